"""A wait of exactly 1."""

import math

from ..native import export
from ..native import random as rng
from ..native.random import Random
from .base import Distribution, Shape


@export
def prepare(shape: Shape) -> float:
    shape.peak, shape.end = math.inf, 1.0
    return 1.0


@export
def hazard(shape: Shape, u: float) -> float:
    """The cumulative hazard too: nothing before the end, and everything at it."""
    return 0.0 if u < 1.0 else math.inf


@export
def inverse(shape: Shape, value: float) -> float:
    return 1.0


@export
def draw(shape: Shape, random: Random) -> float:
    return 1.0


@export
def draw_age(shape: Shape, random: Random) -> float:
    return rng.uniform(random)


FIXED = Distribution(
    "fixed", prepare, hazard, hazard, draw, draw_age, None, inverse, bounded=True, monotone=False
)
