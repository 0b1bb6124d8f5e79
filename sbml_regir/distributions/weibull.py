"""The Weibull distribution. `a` is the shape, `b` the logarithm of the scale."""

import math

from ..native import export, kernel
from ..native import random as rng
from ..native.kernels import lgamma
from ..native.random import Random
from .base import Distribution, Shape, is_positive


@kernel
def _shape_for(cv: float) -> float:
    low, high = 1e-3, 1e9
    for _ in range(64):
        k = math.sqrt(low * high)
        if lgamma(1.0 + 2.0 / k) - 2.0 * lgamma(1.0 + 1.0 / k) > math.log1p(cv * cv):
            low = k
        else:
            high = k
    return high


@export
def prepare(shape: Shape) -> float:
    shape.a = _shape_for(shape.option) if shape.by_cv else shape.option
    shape.b = -lgamma(1.0 + 1.0 / shape.a)
    shape.peak = math.inf if shape.a > 1.0 else 1.0 if shape.a == 1.0 else 0.0
    return is_positive(shape.option)


@export
def hazard(shape: Shape, u: float) -> float:
    return shape.a * math.exp((shape.a - 1.0) * math.log(u) - shape.a * shape.b)


@export
def cumulative(shape: Shape, u: float) -> float:
    return math.exp(shape.a * (math.log(u) - shape.b))


@export
def inverse(shape: Shape, value: float) -> float:
    return math.exp(shape.b + math.log(value) / shape.a)


@export
def draw(shape: Shape, random: Random) -> float:
    return inverse(shape, rng.exponential(random))


@export
def draw_age(shape: Shape, random: Random) -> float:
    return inverse(shape, rng.gamma(random, 1.0 / shape.a))


WEIBULL = Distribution(
    "weibull",
    prepare,
    hazard,
    cumulative,
    draw,
    draw_age,
    lambda stats, shape: stats.weibull_min(shape, scale=math.exp(-math.lgamma(1 + 1 / shape))),
    inverse,
    options=("shape", "cv"),
)
