"""Random draws in formulas: the functions of SBML's `distrib` package."""

import math

from ..distributions.normal import standard_cumulative
from ..native import export, kernel
from ..native import random as rng
from ..native.kernels import floor
from ..native.random import Random
from .layout import State

KINDS = (
    *("uniform", "normal", "lognormal", "exponential", "gamma", "chisquare"),
    *("rayleigh", "cauchy", "laplace", "bernoulli", "binomial", "poisson"),
)
(_UNIFORM, _NORMAL, _LOGNORMAL, _EXPONENTIAL, _GAMMA, _CHISQUARE) = range(6)
(_RAYLEIGH, _CAUCHY, _LAPLACE, _BERNOULLI, _BINOMIAL, _POISSON) = range(6, 12)


@kernel
def _plain(random: Random, kind: int, a: float, b: float) -> float:
    if not (abs(a) < math.inf and abs(b) < math.inf):
        return math.nan
    if kind == _UNIFORM and a <= b:
        return a + (b - a) * rng.uniform(random)
    if kind == _NORMAL and b >= 0.0:
        return a + b * rng.normal(random)
    if kind == _LOGNORMAL and b >= 0.0:
        return math.exp(a + b * rng.normal(random))
    if kind == _EXPONENTIAL and a > 0.0:
        return rng.exponential(random) / a
    if kind == _GAMMA and a > 0.0 and b > 0.0:
        return b * rng.gamma(random, a)
    if kind == _CHISQUARE and a > 0.0:
        return 2.0 * rng.gamma(random, 0.5 * a)
    if kind == _RAYLEIGH and a > 0.0:
        return a * math.sqrt(2.0 * rng.exponential(random))
    if kind == _CAUCHY and b > 0.0:
        return a + b * math.tan(math.pi * (rng.uniform(random) - 0.5))
    if kind == _LAPLACE and b > 0.0:
        return a + b * (rng.exponential(random) - rng.exponential(random))
    if kind == _BERNOULLI and 0.0 <= a <= 1.0:
        return 1.0 if rng.uniform(random) < a else 0.0
    if kind == _BINOMIAL and a >= 0.0 and abs(a - floor(a + 0.5)) < 1e-6 and 0.0 <= b <= 1.0:
        return rng.binomial(random, floor(a + 0.5), b)
    if kind == _POISSON and a >= 0.0:
        return rng.poisson(random, a)
    return math.nan


@kernel
def _normal_between(random: Random, low: float, high: float) -> float:
    """By bisection on the cumulative hazard, for an interval that plain draws rarely hit."""
    sign = 1.0
    if high < 0.0:
        sign, low, high = -1.0, -high, -low
    low = max(low, -40.0)
    high = min(high, max(low, 0.0) + 40.0)
    first = standard_cumulative(low)
    target = first - math.log1p(rng.uniform(random) * math.expm1(first - standard_cumulative(high)))
    for _ in range(70):
        middle = 0.5 * (low + high)
        if standard_cumulative(middle) < target:
            low = middle
        else:
            high = middle
    return sign * high


@export
def draw(s: State, kind: int, a: float, b: float, low: float, high: float) -> float:
    """A draw between `low` and `high`; NaN if the arguments allow none."""
    if not low < high:
        return low if low == high else math.nan
    for _ in range(100 if kind == _NORMAL else 1_000_000):
        value = _plain(s.random, kind, a, b)
        if not (value < low or value > high):
            return value
    if kind == _NORMAL and b > 0.0:
        return a + b * _normal_between(s.random, (low - a) / b, (high - a) / b)
    return math.nan
