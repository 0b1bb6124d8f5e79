"""Tables with named columns."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..errors import UnknownName, require, suggest

NamedArray = Any
"""RoadRunner's array with `colnames`."""


def named_array(values: np.ndarray, names: Iterable[str]) -> NamedArray:
    from roadrunner._roadrunner import NamedArray

    array = np.ascontiguousarray(values, dtype=float).view(NamedArray)
    array.colnames = list(names)
    return array


def structured(columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """A structured array; a column with two axes becomes a field of several values."""
    kinds = [(name, values.dtype, values.shape[1:]) for name, values in columns.items()]
    table = np.empty(len(next(iter(columns.values()))), kinds)
    for name, values in columns.items():
        table[name] = values
    return table


def as_frame(columns: Sequence[tuple[str, np.ndarray]]) -> Any:
    frame = require("pandas", "pandas").DataFrame(
        {n: values for n, (_, values) in enumerate(columns)}
    )
    frame.columns = [name for name, _ in columns]  # a dict would drop a species called `run`
    return frame


def is_time(name: str) -> bool:
    return name in ("time", "Time", "TIME")


def column_index(names: Sequence[str], name: str) -> int:
    if name not in names:
        raise UnknownName(f"'{name}' was not among the selections. {suggest(str(name), names)}")
    return names.index(name)
