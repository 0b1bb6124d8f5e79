"""Evenly spaced quantiles, linear in between. `a` is the number of segments."""

import math
from typing import Any

import numpy as np

from ..native import export, kernel
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape, is_positive


@export
def prepare(shape: Shape) -> float:
    q = shape.quantiles
    shape.a = len(q) - 1
    mean = 0.0
    for n in range(len(q) - 1):
        if not 0.0 <= q[n] <= q[n + 1]:
            return 0.0
        shape.has_ties |= q[n] == q[n + 1]
        mean += 0.5 * (q[n] + q[n + 1]) / shape.a
    for n in range(len(q)):
        q[n] /= mean
    shape.peak, shape.end = math.inf, q[len(q) - 1]
    return is_positive(mean)


@kernel
def _segment(shape: Shape, u: float) -> int:
    """The last segment that starts at or before u."""
    low, high = 0, len(shape.quantiles) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if shape.quantiles[middle] <= u:
            low = middle
        else:
            high = middle
    return low


@kernel
def _remaining(shape: Shape, n: int, u: float) -> float:
    """The survival function over the density, within segment n."""
    q = shape.quantiles
    return (shape.a - 1.0 - n) * (q[n + 1] - q[n]) + (q[n + 1] - min(u, q[n + 1]))


@export
def hazard(shape: Shape, u: float) -> float:
    return 0.0 if u < shape.quantiles[0] else 1.0 / _remaining(shape, _segment(shape, u), u)


@export
def ceiling(shape: Shape, low: float, high: float) -> float:
    highest = 0.0
    if high >= shape.quantiles[0]:
        for n in range(_segment(shape, low), _segment(shape, high) + 1):
            highest = max(highest, 1.0 / _remaining(shape, n, high))  # it rises within a segment
    return highest


@export
def cumulative(shape: Shape, u: float) -> float:
    q = shape.quantiles
    if u < q[0] or u >= shape.end:
        return 0.0 if u < q[0] else math.inf
    n = _segment(shape, u)
    return math.log(shape.a * (q[n + 1] - q[n]) / _remaining(shape, n, u))


@kernel
def _quantile(shape: Shape, share: float) -> float:
    q, position = shape.quantiles, share * shape.a
    n = min(int(position), len(q) - 2)
    return q[n] + (position - n) * (q[n + 1] - q[n])


@export
def inverse(shape: Shape, value: float) -> float:
    return _quantile(shape, -math.expm1(-value))


@export
def draw(shape: Shape, random: Random) -> float:
    return _quantile(shape, rng.uniform(random))


@export
def draw_age(shape: Shape, random: Random) -> float:
    while True:
        u = rng.uniform(random) * shape.end
        if u < draw(shape, random):
            return u


def _twin(stats: Any, *quantiles: float) -> Any:
    edges = np.array(quantiles) + np.arange(len(quantiles)) * 1e-12 * quantiles[-1]  # parts ties
    edges /= np.mean(edges[1:] + edges[:-1]) / 2
    return stats.rv_histogram((np.ones(len(edges) - 1), edges), density=False)()


EMPIRICAL = Distribution(
    "empirical",
    prepare,
    hazard,
    cumulative,
    draw,
    draw_age,
    _twin,
    inverse,
    ceiling,
    valid="finite, not negative, in rising order and not all 0",
    takes_quantiles=True,
    bounded=True,
    monotone=False,
)
