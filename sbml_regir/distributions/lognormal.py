"""The lognormal distribution. `a` and `b` are the mean and deviation of the logarithm."""

import math

from ..native import export
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape, is_positive
from .normal import standard_cumulative, standard_hazard


@export
def prepare(shape: Shape) -> float:
    variance = math.log1p(shape.option * shape.option)
    shape.a, shape.b = -0.5 * variance, math.sqrt(variance)
    return shape.option > 0.0 and is_positive(variance)


@export
def hazard(shape: Shape, u: float) -> float:
    if u == math.inf:
        return 0.0
    return standard_hazard((math.log(u) - shape.a) / shape.b) / (shape.b * u)


@export
def cumulative(shape: Shape, u: float) -> float:
    return standard_cumulative((math.log(u) - shape.a) / shape.b)


@export
def draw(shape: Shape, random: Random) -> float:
    return math.exp(shape.a + shape.b * rng.normal(random))


@export
def draw_age(shape: Shape, random: Random) -> float:
    return rng.uniform(random) * draw(shape, random) * math.exp(shape.b * shape.b)


LOGNORMAL = Distribution(
    "lognormal",
    prepare,
    hazard,
    cumulative,
    draw,
    draw_age,
    lambda stats, cv: stats.lognorm(math.sqrt(math.log1p(cv**2)), scale=(1 + cv**2) ** -0.5),
    options=("cv",),
)
