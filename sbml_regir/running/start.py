"""What the user has changed about the state from which runs start."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..compiler.individuals import column_of
from ..engine.individuals.pools import BIRTH, FIRST_PROPERTY
from ..errors import ModelError, suggest
from ..network.elements import Species
from ..tables import fitting


@dataclass(frozen=True)
class Start:
    values: dict[str, float] = field(default_factory=dict)
    """By selection, in the model's own units. Of two for one variable, the later holds."""
    individuals: dict[str, np.ndarray] = field(default_factory=dict)
    """By species: rows as in `Pool.given`."""


def individual_rows(species: Species, table: Any) -> np.ndarray:
    """Rows from a dict of columns, a data frame or a structured array."""
    names = getattr(getattr(table, "dtype", None), "names", None)
    if names is None and not hasattr(table, "keys"):
        raise ModelError(
            "Give individuals as a dict of columns, a data frame or a structured array."
        )
    columns = {"age": BIRTH} | {name: column_of(species, name) for name in species.properties}
    given = {}
    for header in names or table.keys():
        found = fitting(str(header), (*columns, "id", "parent"))
        name = found[0] if len(found) == 1 else header
        if name in given:
            raise ModelError(f"The table has several columns for '{name}'.")
        if name not in (*columns, "id", "parent"):
            hint = suggest(str(name), columns)
            raise ModelError(f"'{species.id}' has no property '{name}'. {hint}")
        try:
            given[name] = np.asarray(table[header], dtype=float)
        except (TypeError, ValueError):
            raise ModelError(f"The column '{name}' holds something other than numbers.") from None
    shapes = {values.shape for values in given.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        raise ModelError("The table needs columns of one length, with a row per individual.")
    rows = np.full((shape[0], FIRST_PROPERTY + len(species.properties)), np.nan)
    for name in given.keys() & columns.keys():
        values = rows[:, columns[name]] = given[name]
        if np.isnan(values).any() or (
            name == "age" and not ((values >= 0) & (values < np.inf)).all()
        ):
            raise ModelError(f"The column '{name}' holds a missing or impossible value.")
    return rows
