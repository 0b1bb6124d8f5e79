"""Random draws in formulas: the functions of SBML's `distrib` package."""

import math

from ..native import export, kernel
from ..native import random as rng
from ..native.kernels import floor, lgamma
from ..native.random import Random
from .core import Core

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
def _log_ratio(kind: int, a: float, b: float, mode: float, step: float) -> float:
    """The log of the density at `mode + step` over that at `mode`; concave in `step`."""
    if kind == _NORMAL:
        return -step * (mode + 0.5 * step)
    if kind == _LAPLACE:
        return -abs(step)
    if kind == _GAMMA:  # of the logarithm of the value
        return a * step - math.exp(mode) * math.expm1(step)
    factorials = lgamma(mode + 1.0) - lgamma(mode + step + 1.0)
    if kind == _POISSON:
        return factorials + step * math.log(a)
    factorials += lgamma(a - mode + 1.0) - lgamma(a - mode - step + 1.0)
    return factorials + step * (math.log(b) - math.log1p(-b))


@kernel
def _reach(kind: int, a: float, b: float, mode: float, sign: float, room: float) -> float:
    """About how far to one side the density has fallen by a factor e, or `room` has run out."""
    reach = 1.0 if kind >= _BINOMIAL else min(1e-300, room)
    while 0.0 < reach < room and _log_ratio(kind, a, b, mode, sign * reach) > -1.0:
        reach *= 2.0
    return reach


@kernel
def _log_concave(
    random: Random, kind: int, a: float, b: float, peak: float, low: float, high: float
) -> float:
    """By rejection under a flat top with exponential flanks (Devroye 1986, VII.2)."""
    if not low <= high:
        return math.nan
    mode = min(max(peak, low), high)
    left, right = (
        _reach(kind, a, b, mode, -1.0, mode - low),
        _reach(kind, a, b, mode, 1.0, high - mode),
    )
    for _ in range(10_000):
        reach = -left if rng.uniform(random) * (left + right) < left else right
        flank = rng.exponential(random) if rng.uniform(random) < 0.5 else 0.0
        step = reach * (1.0 + flank if flank else rng.uniform(random))
        step = floor(step + 0.5) if kind >= _BINOMIAL else step
        inside = low - mode <= step <= high - mode
        if inside and _log_ratio(kind, a, b, mode, step) + flank >= -rng.exponential(random):
            return mode + step
    return math.nan


@kernel
def _exponential_below(random: Random, end: float) -> float:
    return -math.log1p(rng.uniform(random) * math.expm1(-end)) if end > 0.0 else math.nan


@kernel
def _cauchy_between(random: Random, low: float, high: float) -> float:
    sign = -1.0 if high < 0.0 else 1.0  # angles are precise in the upper tail
    first, last = math.atan2(1.0, sign * low), math.atan2(1.0, sign * high)
    return sign / math.tan(first + (last - first) * rng.uniform(random))


@kernel
def _truncated(random: Random, kind: int, a: float, b: float, low: float, high: float) -> float:
    """For an interval that plain draws rarely hit, however far out it lies."""
    if kind == _CAUCHY:
        return a + b * _cauchy_between(random, (low - a) / b, (high - a) / b)
    if kind in (_NORMAL, _LAPLACE):
        return a + b * _log_concave(random, kind, a, b, 0.0, (low - a) / b, (high - a) / b)
    low = max(low, 0.0)
    if kind == _LOGNORMAL:
        ends = (math.log(low) - a) / b, (math.log(high) - a) / b
        return math.exp(a + b * _log_concave(random, _NORMAL, a, b, 0.0, *ends))
    if kind == _EXPONENTIAL:
        return low + _exponential_below(random, a * (high - low)) / a
    if kind == _RAYLEIGH:
        end = (high - low) / a * (0.5 * (abs(high) + low) / a)
        return math.sqrt(low * low + 2.0 * a * a * _exponential_below(random, end))
    if kind in (_GAMMA, _CHISQUARE):
        a, b = (a, b) if kind == _GAMMA else (0.5 * a, 2.0)
        ends = math.log(low / b), math.log(high / b)
        return b * math.exp(_log_concave(random, _GAMMA, a, b, math.log(a), *ends))
    low, high = -floor(-low) + 0.0, floor(high)
    if kind == _POISSON:
        return _log_concave(random, kind, a, b, floor(a), low, high) if a > 0.0 else math.nan
    a, b = (floor(a + 0.5), b) if kind == _BINOMIAL else (1.0, a)
    if not 0.0 < b < 1.0:
        return math.nan
    return _log_concave(random, _BINOMIAL, a, b, floor((a + 1.0) * b), low, min(high, a))


@export
def draw(core: Core, kind: int, a: float, b: float, low: float, high: float) -> float:
    """A draw between `low` and `high`; NaN if the arguments allow none."""
    if not low < high:
        return low if low == high else math.nan
    for _ in range(30):
        value = _plain(core.random, kind, a, b)
        if not (value < low or value > high):
            return value
    value = _truncated(core.random, kind, a, b, low, high)
    return min(max(value, low), high) if abs(value) < math.inf else math.nan
