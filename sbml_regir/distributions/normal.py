"""The normal distribution, cut off at 0. `a` is the cv, `b` the cumulative hazard cut away."""

import math

from ..native import export, kernel
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape, is_positive

_ROOT_2, _ROOT_2PI = math.sqrt(2.0), math.sqrt(2.0 * math.pi)


@kernel
def standard_hazard(z: float) -> float:
    """The hazard of the standard normal; a continued fraction where erfc would underflow."""
    if z < 20.0:
        return 2.0 * math.exp(-0.5 * z * z) / (_ROOT_2PI * math.erfc(z / _ROOT_2))
    fraction = z
    for n in range(12):
        fraction = z + (12 - n) / fraction
    return fraction


@kernel
def standard_cumulative(z: float) -> float:
    """The cumulative hazard of the standard normal."""
    if z < 0.0:
        return -math.log1p(-0.5 * math.erfc(-z / _ROOT_2))
    return 0.5 * z * z + math.log(_ROOT_2PI * standard_hazard(z))


@export
def prepare(shape: Shape) -> float:
    shape.a = shape.option
    shape.b = standard_cumulative(-1.0 / shape.a)
    shape.peak = math.inf
    return is_positive(shape.option)


@export
def hazard(shape: Shape, u: float) -> float:
    return standard_hazard((u - 1.0) / shape.a) / shape.a


@export
def cumulative(shape: Shape, u: float) -> float:
    return max(standard_cumulative((u - 1.0) / shape.a) - shape.b, 0.0)


@export
def draw(shape: Shape, random: Random) -> float:
    while True:
        u = 1.0 + shape.a * rng.normal(random)
        if u > 0.0:
            return u


@export
def draw_age(shape: Shape, random: Random) -> float:
    # A uniform part of a length-biased wait, whose density u·φ(z) lies under (1 + a|z|)·φ(z).
    while True:
        z = rng.normal(random)
        if rng.uniform(random) * (1.0 + 2.0 * shape.a / _ROOT_2PI) > 1.0:
            z = math.copysign(math.sqrt(2.0 * rng.exponential(random)), z)
        u = 1.0 + shape.a * z
        if rng.uniform(random) * (1.0 + shape.a * abs(z)) < u:
            return rng.uniform(random) * u


NORMAL = Distribution(
    "normal",
    prepare,
    hazard,
    cumulative,
    draw,
    draw_age,
    lambda stats, cv: stats.truncnorm(-1 / cv, math.inf, 1, cv),
    options=("cv",),
    aliases=("gaussian",),
)
