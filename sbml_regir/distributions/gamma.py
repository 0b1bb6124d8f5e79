"""The gamma distribution. `a` is the shape, `b` its log-gamma."""

import math

from ..native import export, kernel
from ..native import random as rng
from ..native.kernels import lgamma
from ..native.random import Random
from .base import Distribution, Shape, is_positive


@kernel
def _log_kernel(shape: Shape, x: float) -> float:
    return shape.a * math.log(x) - x - shape.b


@kernel
def _lower_tail(shape: Shape, x: float) -> float:
    """The regularised incomplete gamma function by its series, for x below a + 1."""
    n = shape.a
    total = term = 1.0 / n
    while term > 1e-17 * total:
        n += 1.0
        term *= x / n
        total += term
    return total * math.exp(_log_kernel(shape, x))


@kernel
def _upper_ratio(a: float, x: float) -> float:
    """Γ(a, x) / (x^a e^-x) by its continued fraction, which cannot underflow in the tail."""
    b = x + 1.0 - a
    c, d = math.inf, 1.0 / b
    ratio = d
    for n in range(1, 100_000):
        numerator = n * (a - n)
        b += 2.0
        d = 1.0 / (numerator * d + b)
        c = b + numerator / c
        ratio *= c * d
        if abs(c * d - 1.0) < 1e-15:
            break
    return ratio


@export
def prepare(shape: Shape) -> float:
    shape.a = 1.0 / (shape.option * shape.option) if shape.by_cv else shape.option
    shape.b = lgamma(shape.a)
    shape.peak = math.inf if shape.a >= 1.0 else 0.0
    return shape.option > 0.0 and is_positive(shape.a)


@export
def hazard(shape: Shape, u: float) -> float:
    x = shape.a * u
    if x > 1e300:
        return shape.a
    if x < shape.a + 1.0:
        return math.exp(_log_kernel(shape, x) - math.log(u)) / (1.0 - _lower_tail(shape, x))
    return 1.0 / (u * _upper_ratio(shape.a, x))


@export
def cumulative(shape: Shape, u: float) -> float:
    x = shape.a * u
    if x < shape.a + 1.0:
        return -math.log1p(-_lower_tail(shape, x))
    return -_log_kernel(shape, x) - math.log(_upper_ratio(shape.a, x))


@export
def draw(shape: Shape, random: Random) -> float:
    return rng.gamma(random, shape.a) / shape.a


@export
def draw_age(shape: Shape, random: Random) -> float:
    return rng.uniform(random) * rng.gamma(random, shape.a + 1.0) / shape.a


GAMMA = Distribution(
    "gamma",
    prepare,
    hazard,
    cumulative,
    draw,
    draw_age,
    lambda stats, shape: stats.gamma(shape, scale=1 / shape),
    options=("shape", "cv"),
    aliases=("erlang",),
)
