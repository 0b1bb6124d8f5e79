"""Arguments of runs, checked once on entry."""

import math
import numbers
import secrets
from typing import Any

import numpy as np

from .._limits import limits
from ..errors import ModelError

_SEEDS = 2**63


def whole(value: Any, name: str, least: int) -> int:
    integral = isinstance(value, numbers.Real) and math.isfinite(value) and value == int(value)  # type: ignore[call-overload]
    if isinstance(value, bool) or not integral or value < least:
        raise ModelError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def seed_or_new(seed: Any) -> int:
    if seed is None:
        return secrets.randbelow(2**53)  # survives a trip through JSON or a float
    if whole(seed, "seed", 0) >= _SEEDS:
        raise ModelError(f"seed must be below 2**63, not {seed}.")
    return int(seed)


def time_grid(
    start: Any, end: Any, points: Any, steps: Any = None, times: Any = None
) -> np.ndarray:
    """The times of the rows, with RoadRunner's defaults."""
    if times is not None:
        if any(given is not None for given in (start, end, points, steps)):
            raise ModelError("Give either times, or start, end and points.")
        try:
            grid = np.array(times, dtype=float)
        except (TypeError, ValueError):
            raise ModelError("times must be a list of numbers.") from None
        if (
            grid.ndim != 1
            or not len(grid)
            or not np.isfinite(grid).all()
            or (np.diff(grid) < 0).any()
        ):
            raise ModelError("times must be a list of finite numbers in rising order.")
        return grid
    start = 0.0 if start is None else start
    for name, value in (("start", start), ("end", 0 if end is None else end)):
        if not (isinstance(value, numbers.Real) and math.isfinite(value)):
            raise ModelError(f"{name} must be a finite number, not {value!r}.")
    end = start + 5.0 if end is None else end
    if not end > start:
        raise ModelError(f"end ({end}) must come after start ({start}).")
    if steps is not None:
        if points is not None:
            raise ModelError("Give either points or steps, not both.")
        points = whole(steps, "steps", 1) + 1
    points = 51 if points is None else whole(points, "points", 2)
    limits.check("result_values", points, "The number of points")
    return np.linspace(start, end, points)
