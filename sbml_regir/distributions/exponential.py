"""The exponential distribution, plain and after a dead time. `a` is the lag, `b` the rest."""

from ..native import export
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape


@export
def prepare(shape: Shape) -> float:
    shape.a = shape.peak = shape.option
    shape.b = 1.0 - shape.option
    return 0.0 <= shape.option < 1.0


@export
def hazard(shape: Shape, u: float) -> float:
    return 1.0 / shape.b if u >= shape.a else 0.0


@export
def cumulative(shape: Shape, u: float) -> float:
    return max(u - shape.a, 0.0) / shape.b


@export
def inverse(shape: Shape, value: float) -> float:
    return shape.a + shape.b * value


@export
def draw(shape: Shape, random: Random) -> float:
    return inverse(shape, rng.exponential(random))


@export
def draw_age(shape: Shape, random: Random) -> float:
    u = rng.uniform(random)
    return u if u < shape.a else draw(shape, random)


_KERNELS = (prepare, hazard, cumulative, draw, draw_age)
EXPONENTIAL = Distribution(
    "exponential", *_KERNELS, lambda stats: stats.expon(), inverse, aliases=("exp",)
)
DELAYED_EXPONENTIAL = Distribution(
    "delayed_exponential",
    *_KERNELS,
    lambda stats, lag: stats.expon(lag, 1 - lag),
    inverse,
    options=("lag",),
    valid="at least 0 and below 1",
)
