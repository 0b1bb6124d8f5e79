"""What a waiting-time distribution provides, and what follows from that for all of them.

Every distribution is on the unit scale: its mean, or median where marked, is 1. Its argument
`u` is the wait so far times the base rate.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..native import Address, Struct, Vector, inline, kernel
from ..native.kernels import call
from ..native.random import Random, exponential


class Shape(Struct):
    """A distribution with its option set: what the kernels of a distribution work on."""

    prepare: Address
    hazard: Address
    cumulative: Address
    inverse: Address
    ceiling: Address
    draw: Address
    draw_age: Address
    by_cv: bool
    """The option was given as `cv` where `shape` is possible too."""
    option: float
    quantiles: Vector[float]
    # `prepare` sets the rest.
    a: float
    b: float
    c: float
    peak: float
    """Where the hazard is highest; it rises before and falls after. NaN: to be searched for."""
    end: float
    """No wait is longer."""
    has_ties: bool
    """Some wait short of the longest has a probability of its own."""


@dataclass(frozen=True)
class Distribution:
    """One waiting-time distribution. The functions are exported kernels, `twin` excepted."""

    name: str
    prepare: Callable[[Shape], float]
    """Derives the constants from the option. Returns 1 if the option is valid, else 0."""
    hazard: Callable[[Shape, float], float]
    cumulative: Callable[[Shape, float], float]
    """The cumulative hazard: minus the logarithm of the survival function."""
    draw: Callable[[Shape, Random], float]
    draw_age: Callable[[Shape, Random], float] | None
    """An age from the steady state of a renewal process; NaN or None if the mean is infinite."""
    twin: Callable[..., Any] | None
    """Takes `scipy.stats` and the first option's value; gives the same distribution, frozen."""
    inverse: Callable[[Shape, float], float] | None = None
    """The inverse of `cumulative`, if it has a closed form."""
    ceiling: Callable[[Shape, float, float], float] | None = None
    """The highest hazard on an interval, if the hazard has more than one peak."""
    options: tuple[str, ...] = ()
    """Names of which exactly one must be given."""
    valid: str = "above 0"
    aliases: tuple[str, ...] = ()
    takes_quantiles: bool = False
    by_median: bool = False
    bounded: bool = False
    """There is a longest wait."""
    monotone: bool = True
    """u·h(u) never falls, so a higher base rate gives a higher hazard at every age."""


@inline
def hazard(shape: Shape, u: float) -> float:
    return call(shape.hazard, shape, max(u, 1e-300))  # keeps a singular hazard finite


@inline
def is_positive(value: float) -> bool:
    return 0.0 < value < math.inf


@kernel
def prepare(shape: Shape, option: float) -> bool:
    """Set the option, and tell whether it is valid."""
    shape.option, shape.peak, shape.end, shape.has_ties = option, math.nan, math.inf, False
    return call(shape.prepare, shape) == 1.0


@kernel
def peak(shape: Shape) -> float:
    """Where the hazard is highest, by golden section in log u if no formula gave it."""
    if math.isnan(shape.peak):
        low, high = -300.0, 40.0
        for _ in range(90):
            step = 0.381966 * (high - low)
            if hazard(shape, math.exp(low + step)) <= hazard(shape, math.exp(high - step)):
                low += step
            else:
                high -= step
        shape.peak = math.exp(high)
    return shape.peak


@kernel
def ceiling(shape: Shape, low: float, high: float) -> float:
    """The highest hazard between two values of u."""
    if shape.ceiling:
        return call(shape.ceiling, shape, low, high)
    return hazard(shape, min(max(peak(shape), low), high))


@kernel
def _solve_cumulative(shape: Shape, low: float, target: float) -> float:
    """Newton's method on log H against log u, kept inside a bracket."""
    high, u = math.inf, low if low > 0.0 else 1.0
    for _ in range(200):
        value = call(shape.cumulative, shape, u)
        if value < target:
            low = u
        else:
            high = u
        step = math.log(target / value) * value / (u * hazard(shape, u))
        if abs(step) < 1e-13 or high - low <= 1e-15 * low or high < 1e-290:
            break
        u *= math.exp(min(step, 3.0)) if step == step else math.nan
        if not low < u < high:
            u = 2.0 * low if high == math.inf else math.sqrt(max(low, 1e-6 * high)) * high**0.5
    return u


@kernel
def draw_beyond(shape: Shape, random: Random, u: float, weight: float) -> float:
    """Where a wait that has lasted until `u` ends, if its hazard is multiplied by `weight`."""
    if weight == 1.0:
        # A plain draw that happens to be long enough has the right law, and is cheaper.
        drawn = call(shape.draw, shape, random)
        if drawn >= u:
            return drawn
    if u >= shape.end:
        return u
    target = exponential(random) / weight
    if u > 0.0:
        target += call(shape.cumulative, shape, u)
    if shape.inverse:
        return max(u, call(shape.inverse, shape, target))
    return _solve_cumulative(shape, u, target)
