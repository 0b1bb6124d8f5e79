"""Each distribution is its cumulative hazard, -ln(survival), at a base rate of 1."""

import random
from collections.abc import Callable
from functools import lru_cache
from math import atan, exp, inf, lgamma, log, log1p, pi, sqrt

from scipy.optimize import brentq
from scipy.special.cython_special import gammaincc, log_ndtr

Hazard = Callable[[float], float]


def _minus_log(survival: float) -> float:
    return -log(survival) if survival > 0 else inf


def _gamma(shape: float) -> Hazard:
    return lambda x: _minus_log(gammaincc(shape, shape * x))


def _weibull(shape: float) -> Hazard:
    mean = exp(lgamma(1 + 1 / shape))
    return lambda x: (x * mean) ** shape


def _weibull_shape(cv: float) -> float:
    return brentq(lambda k: lgamma(1 + 2 / k) - 2 * lgamma(1 + 1 / k) - log1p(cv**2), 0.1, 100)


def _lognormal(cv: float) -> Hazard:
    sigma = sqrt(log1p(cv**2))
    return lambda x: -log_ndtr(-log(x) / sigma - sigma / 2) if x > 0 else 0.0


def _normal(cv: float) -> Hazard:
    return lambda x: log_ndtr(1 / cv) - log_ndtr((1 - x) / cv)


def _cauchy(cv: float) -> Hazard:
    return lambda x: -log((pi / 2 - atan((x - 1) / cv)) / (pi / 2 + atan(1 / cv)))


def _empirical(quantiles: tuple[float, ...]) -> Hazard:
    parts = len(quantiles) - 1
    mean = (sum(quantiles) - (quantiles[0] + quantiles[-1]) / 2) / parts

    def hazard(x: float) -> float:
        x *= mean
        if x <= quantiles[0]:
            return 0.0
        for i in range(parts):
            if x < quantiles[i + 1]:
                left = (quantiles[i + 1] - x) / (quantiles[i + 1] - quantiles[i])
                return -log((parts - i - 1 + left) / parts)
        return inf

    return hazard


def fixed(x: float) -> float:
    return 0.0 if x < 1 - 1e-12 else inf  # those that are due together ring together


FAMILIES: dict[tuple[str, str | None], Callable[..., Hazard]] = {
    ("exponential", None): lambda _: lambda x: x,
    ("gamma", "shape"): _gamma,
    ("gamma", "cv"): lambda cv: _gamma(cv**-2),
    ("weibull", "shape"): _weibull,
    ("weibull", "cv"): lambda cv: _weibull(_weibull_shape(cv)),
    ("lognormal", "cv"): _lognormal,
    ("normal", "cv"): _normal,
    ("cauchy", "cv"): _cauchy,
    ("pareto", "shape"): lambda a: lambda x: max(0.0, a * log(x) + log(2)) if x > 0 else 0.0,
    ("lomax", "shape"): lambda a: lambda x: a * log1p(x * (2 ** (1 / a) - 1)),
    ("delayed_exponential", "lag"): lambda lag: lambda x: max(0.0, x - lag) / (1 - lag),
    ("fixed", None): lambda _: fixed,
    ("empirical", None): _empirical,
}


@lru_cache(maxsize=1024)
def unit(family: str, option: str | None, value: float | tuple[float, ...]) -> Hazard:
    return FAMILIES[family, option](value)


def reach(hazard: Hazard, level: float, low: float = 0.0, high: float = 1.0) -> float:
    """Where, beyond `low`, the cumulative hazard reaches a level."""
    if hazard is fixed:
        return 1.0
    while hazard(high) < level:
        low, high = high, 2 * high
    return brentq(lambda x: min(hazard(x) - level, 10.0), low, high, xtol=1e-12)


def stationary_age(hazard: Hazard, rng: random.Random) -> float:
    """In a steady state, ages have a density in proportion to the survival function."""
    oldest = reach(hazard, 16)
    while hazard(age := rng.uniform(0, oldest)) > rng.expovariate(1):
        pass
    return age
