"""The Cauchy distribution, cut off at 0. `a` is the scale, `b` is π times the mass kept."""

import math
from typing import Any

from ..native import export
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape, is_positive

_PEAK = 0.42897790896417926  # solves 2z·arccot(z) = 1


@export
def prepare(shape: Shape) -> float:
    shape.a = shape.option
    shape.b = math.atan2(shape.a, -1.0)
    shape.peak = 1.0 + _PEAK * shape.a
    return is_positive(shape.option)


@export
def hazard(shape: Shape, u: float) -> float:
    z = (u - 1.0) / shape.a
    if z > 1e9:
        return 1.0 / (u - 1.0)
    return 1.0 / (shape.a * (1.0 + z * z) * math.atan2(1.0, z))


@export
def cumulative(shape: Shape, u: float) -> float:
    return math.log(shape.b / math.atan2(shape.a, u - 1.0))


@export
def inverse(shape: Shape, value: float) -> float:
    return max(1.0 + shape.a / math.tan(shape.b * math.exp(-value)), 0.0)


@export
def draw(shape: Shape, random: Random) -> float:
    return max(1.0 + shape.a / math.tan(shape.b * (1.0 - rng.uniform(random))), 0.0)


def _twin(stats: Any, cv: float) -> Any:
    whole = stats.cauchy(1, cv)
    kept = whole.sf(0)

    class Cut(stats.rv_continuous):
        def _pdf(self, u: Any) -> Any:
            return whole.pdf(u) / kept

        def _sf(self, u: Any) -> Any:
            return whole.sf(u) / kept

        def _cdf(self, u: Any) -> Any:
            return 1 - self._sf(u)

        def _ppf(self, share: Any) -> Any:
            return whole.isf((1 - share) * kept)

    return Cut(a=0)()


CAUCHY = Distribution(
    "cauchy",
    prepare,
    hazard,
    cumulative,
    draw,
    None,
    _twin,
    inverse,
    options=("cv",),
    by_median=True,
    monotone=False,
)
