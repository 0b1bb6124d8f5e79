"""Power laws with median 1. `a` is the tail index, `b` the scale, `c` the shift towards 0.

The Lomax distribution is the Pareto distribution shifted to start at 0.
"""

import math

from ..native import export
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape, is_positive

_LOG_2 = math.log(2.0)


@export
def prepare_pareto(shape: Shape) -> float:
    shape.a, shape.c = shape.option, 0.0
    shape.b = shape.peak = math.exp(-_LOG_2 / shape.a)
    return is_positive(shape.option) and shape.b > 0.0


@export
def prepare_lomax(shape: Shape) -> float:
    shape.a, shape.peak = shape.option, 0.0
    shape.b = shape.c = 1.0 / math.expm1(_LOG_2 / shape.a)
    return is_positive(shape.option) and shape.b > 0.0


@export
def hazard(shape: Shape, u: float) -> float:
    return shape.a / (u + shape.c) if u >= shape.peak else 0.0


@export
def cumulative(shape: Shape, u: float) -> float:
    return shape.a * math.log1p(max(u - shape.peak, 0.0) / shape.b)


@export
def inverse(shape: Shape, value: float) -> float:
    return shape.peak + shape.b * math.expm1(value / shape.a)


@export
def draw(shape: Shape, random: Random) -> float:
    return inverse(shape, rng.exponential(random))


@export
def draw_age(shape: Shape, random: Random) -> float:
    if shape.a <= 1.0:
        return math.nan
    u = rng.uniform(random) * (shape.peak + shape.b / (shape.a - 1.0))
    if u < shape.peak:
        return u
    return shape.peak + shape.b * math.expm1(rng.exponential(random) / (shape.a - 1.0))


_KERNELS = (hazard, cumulative, draw, draw_age)
PARETO = Distribution(
    "pareto",
    prepare_pareto,
    *_KERNELS,
    lambda stats, shape: stats.pareto(shape, scale=2 ** (-1 / shape)),
    inverse,
    options=("shape",),
    by_median=True,
)
LOMAX = Distribution(
    "lomax",
    prepare_lomax,
    *_KERNELS,
    lambda stats, shape: stats.lomax(shape, scale=1 / math.expm1(_LOG_2 / shape)),
    inverse,
    options=("shape",),
    by_median=True,
)
