"""Bursts: products whose number is drawn at each firing."""

import math

from ..native import Struct, inline, kernel
from ..native import random as rng
from ..native.kernels import floor
from .core import Core, Formula, Status, evaluate, fail, is_rate

KINDS = ("geometric", "shifted_geometric", "poisson", "negative_binomial", "computed")
"""The last is a stoichiometry that is not drawn, but must be kept through a delay."""
_GEOMETRIC, _SHIFTED, _POISSON, _NEGATIVE_BINOMIAL, _COMPUTED = range(5)


class Burst(Struct):
    kind: int
    slot: int
    scale: Formula
    """The mean; for a geometric burst, that of the exponential whose whole part it is."""
    shape: Formula
    conversion: Formula


@kernel
def _other_size(core: Core, burst: Burst, mean: float) -> float:
    if burst.kind == _NEGATIVE_BINOMIAL:
        shape = evaluate(core, burst.shape)
        mean *= rng.gamma(core.random, shape) / shape if 0.0 < shape < math.inf else math.nan
    if burst.kind == _COMPUTED or not is_rate(mean):
        return mean
    return rng.poisson(core.random, mean)


@inline
def draw_size(core: Core, burst: Burst, channel: int) -> float:
    """By how much the count rises."""
    size = evaluate(core, burst.scale)
    if burst.kind <= _SHIFTED:
        size = floor(size * rng.exponential(core.random)) + burst.kind
    else:
        size = _other_size(core, burst, size)
    if burst.conversion.code:
        size *= evaluate(core, burst.conversion)
    if is_rate(size):
        return size
    fail(
        core,
        Status.BAD_STOICHIOMETRY if burst.kind == _COMPUTED else Status.BAD_BURST,
        channel,
        size,
    )
    return 0.0
