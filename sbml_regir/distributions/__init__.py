"""The waiting-time distributions. Each module here that defines a `Distribution` adds it."""

import importlib
import pkgutil
from collections.abc import Sequence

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


def prepared(distribution: Distribution, option: str | None, value: float) -> Shape | None:
    """A shape without quantiles, ready for use; None if the option's value is not valid."""
    shape = new_shape(distribution, option)
    shape.option = value
    return shape if library.compiled(distribution.prepare)(shape) == 1 else None


def frozen(distribution: Distribution, option: str | None, values: Sequence[float]) -> object:
    """The same distribution as a frozen scipy one, or None for a fixed wait."""
    from scipy import stats

    if distribution.twin is None:
        return None
    if option and option != distribution.options[0]:
        shape = prepared(distribution, option, values[0])
        assert shape is not None
        values = [shape.a]
    return distribution.twin(stats, *values)
