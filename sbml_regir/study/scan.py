"""Ensembles over a grid of values."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._limits import limits
from ..errors import ModelError, UnknownName, listing
from ..language.names import names_in
from ..model.facade import Model, instance_of, replay
from ..results import plots
from ..results.arrays import as_frame
from ..results.bands import Band
from ..results.ensemble import curves_of, table_of, title_of
from ..running.ensembles import ensembles, split_options
from .variants import Variants


def _is_near(value: float, other: Any) -> bool:
    return isinstance(other, float | int) and math.isclose(value, other, rel_tol=1e-12)


class Scan(Mapping[tuple[float, ...], Any]):
    """An ensemble for each combination of values, which come in the order of `parameters`."""

    def __init__(self, parameters: list[str], ensembles: dict[tuple[float, ...], Any]) -> None:
        self.parameters, self._ensembles = parameters, ensembles

    def __getitem__(self, values: Any) -> Any:
        key = values if isinstance(values, tuple) else (values,)
        if key in self._ensembles:
            return self._ensembles[key]
        for point, ensemble in self._ensembles.items():  # 0.3 may be 0.30000000000000004 there
            if len(point) == len(key) and all(map(_is_near, point, key)):
                return ensemble
        raise UnknownName(
            f"The scan over {self.parameters} has no point {key}: {listing(map(str, self))}."
        )

    def __iter__(self) -> Iterator[tuple[float, ...]]:
        return iter(self._ensembles)

    def __len__(self) -> int:
        return len(self._ensembles)

    def to_frame(self) -> Any:
        """The ensembles' frames one below the other, with a column for each parameter."""
        tables = []
        for values, ensemble in self.items():
            table = table_of(ensemble)
            columns = [np.full(len(table[0][1]), value) for value in values]
            tables.append([*zip(self.parameters, columns, strict=True), *table])
        stacked = zip(*tables, strict=True)
        return as_frame([(c[0][0], np.concatenate([v for _, v in c])) for c in stacked])

    def plot(
        self, selections: Any = None, *, band: Band = "auto", paths: int = 0, **options: Any
    ) -> Any:
        """Draw each point as `Ensemble.plot` does, a panel per selection. Returns the figure."""
        panels: dict[str, list[plots.Curve]] = {}
        for values, ensemble in self.items():
            names = map(names_in(ensemble.sbml).label, self.parameters)
            label = ", ".join(f"{n} = {v:g}" for n, v in zip(names, values, strict=True))
            for curve in curves_of(ensemble, selections, band, paths):
                panels.setdefault(curve.label, []).append(replace(curve, label=label))
        title = f"{title_of(ensemble, band)} each"
        return plots.draw_panels(panels, **{"title": title, **options})


def scan(
    model: Model, parameters: Mapping[str, Sequence[float]], *grid: Any, **options: Any
) -> Scan:
    """An ensemble for every combination of values, all with one seed. The model stays as it is.

    A name is anything that can be set, or an option of a wait or delay such as "J.shape". The
    other arguments are those of `Model.ensemble`. All points are simulated side by side.
    """
    try:
        axes = [list(dict.fromkeys(map(float, values))) for values in parameters.values()]
    except (AttributeError, TypeError, ValueError):
        axes = []
    if not axes or not all(axes):
        raise ModelError("Give the values to scan as a dict of lists, such as {'k': [1, 2, 4]}.")
    variants = Variants(model, parameters, (axis[0] for axis in axes))
    what, where = split_options(options)
    varied = variants.instance
    batch = varied.batch(*grid, **what)
    size = (3 if batch.summary else batch.runs) * batch.width * math.prod(map(len, axes))
    limits.check("result_values", size, "The size of the scan (see summary=True)")
    points = list(itertools.product(*axes))
    starts = [
        instance_of(variants.set(dict(zip(parameters, p, strict=True)))).values.now()
        for p in points
    ]
    found = ensembles([replace(batch, start=s) for s in starts], varied.warn_once, replay, **where)
    return Scan(list(parameters), dict(zip(points, found, strict=True)))
