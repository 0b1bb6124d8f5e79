"""The waiting-time distributions. Each module here that defines a `Distribution` adds it."""

import importlib
import pkgutil
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..native import library
from .base import Distribution, Shape

DISTRIBUTIONS: dict[str, Distribution] = {
    value.name: value
    for module in pkgutil.iter_modules(__path__)
    for value in vars(importlib.import_module(f"{__name__}.{module.name}")).values()
    if isinstance(value, Distribution)
}
BY_ANY_NAME = {
    name: distribution
    for distribution in DISTRIBUTIONS.values()
    for name in (distribution.name, *distribution.aliases)
}


def new_shape(distribution: Distribution, option: str | None) -> Shape:
    """The struct through which kernels use a distribution; `option` is the name given."""
    kernels = ("prepare", "hazard", "cumulative", "inverse", "ceiling", "draw", "draw_age")
    addresses = {name: library.address(getattr(distribution, name)) for name in kernels}
    return Shape(by_cv=option == "cv", **addresses)


def prepared(
    distribution: Distribution, option: str | None, values: Sequence[float]
) -> Shape | None:
    """A shape that is ready for use, or None if the values are not valid."""
    shape = new_shape(distribution, option)
    if distribution.takes_quantiles:
        shape.storage = np.array(values, dtype=float)  # lives as long as the shape
        shape.quantiles.data, shape.quantiles.size = shape.storage.ctypes.data, len(values)
    elif values:
        shape.option = values[0]
    return shape if library.compiled(distribution.prepare)(shape) == 1 else None


def frozen(distribution: Distribution, option: str | None, values: Sequence[float]) -> Any:
    """The same distribution as a frozen scipy one, or None for a fixed wait."""
    from scipy import stats

    if distribution.twin is None:
        return None
    if option and option != distribution.options[0]:
        shape = prepared(distribution, option, values)
        assert shape is not None
        values = [shape.a]
    return distribution.twin(stats, *values)
