"""REGIR (Pélissier et al.) for hazards with a supremum: constant work per proposal.

The clock is one more Gillespie channel, at the rate all its carriers would have at that
supremum. As the bound holds at every age, thinning is exact for any number of carriers.
"""

import math

from ...distributions.base import ceiling, hazard
from ...native import inline, kernel
from ...native.kernels import prefetch, select
from ...native.random import uniform
from .. import tree
from ..core import SLACK, fail
from ..layout import Clock, State, Status
from .carriers import pace_of, place

_CELLS, _PER_UNIT = 512, 64.0


@inline
def _cell(u: float) -> int:
    return int(select(u * _PER_UNIT < _CELLS, u * _PER_UNIT, float(_CELLS)))


@kernel
def clear_squeeze(c: Clock) -> None:
    """Forget the table of hazard bounds. Its last cell, for all later ages, is never filled."""
    c.squeeze.resize(2 * _CELLS + 2)
    for cell in range(_CELLS + 1):
        c.squeeze[2 * cell], c.squeeze[2 * cell + 1] = -1.0, math.inf


@kernel
def _under_hazard(s: State, c: Clock, u: float, level: float) -> bool:
    cell = _cell(u)
    if cell < _CELLS and c.squeeze[2 * cell] < 0.0 and not c.shape_follows_state:
        left, right = cell / _PER_UNIT, (cell + 1) / _PER_UNIT
        # A hazard with one peak is lowest at an end of the cell.
        c.squeeze[2 * cell] = min(hazard(c.shape, left), hazard(c.shape, right)) / SLACK
        c.squeeze[2 * cell + 1] = ceiling(c.shape, left, right) * SLACK
    value = hazard(c.shape, u)
    if not value <= c.supremum * SLACK:
        fail(s, Status.ABOVE_BOUND, c.channel, value / c.supremum)
    return level < value


@inline
def verdict(c: Clock, u: float, level: float) -> int:
    """What the table says of a level: 1 if below the hazard, -1 if above, else 0."""
    at = 2 * _cell(u)
    return (level < c.squeeze[at]) - (level > c.squeeze[at + 1])


@inline
def is_under_hazard(s: State, c: Clock, u: float, level: float, known: int) -> bool:
    """`known` is the verdict, which settles most levels without a special function."""
    return known > 0 or (known == 0 and _under_hazard(s, c, u, level))


@inline
def next_lots(s: State, c: Clock) -> None:
    """They are drawn early, so that the carrier is in the cache when its turn comes."""
    c.lot, c.level = uniform(s.random), uniform(s.random) * c.supremum
    prefetch(c.data, int(c.lot * c.size) * c.stride)


@inline
def uses_tree(c: Clock) -> bool:
    return c.own_at != 0 or c.weight.code != 0


@inline
def proposal_rate(c: Clock) -> float:
    carriers = c.tree.total if uses_tree(c) else float(c.size)
    return c.pace_high * c.supremum * c.factor * carriers if carriers > 0.0 else 0.0


@inline
def ringing_carrier(s: State, c: Clock) -> int:
    """Propose a carrier and test its hazard. Returns it, or -1 if it is rejected."""
    i = tree.find(c.tree, c.lot) if uses_tree(c) else int(c.lot * c.size)
    level, pace = c.level, s.x[c.folded] if c.folded else c.pace_high
    next_lots(s, c)
    if i < 0 or (c.memoryless and not c.pace.range.code):
        return i
    if c.pace.range.code:
        pace = pace_of(s, c, i)
        if pace > c.pace_high * SLACK:
            fail(s, Status.ABOVE_BOUND, c.channel, pace / c.pace_high)
        if not pace > 0.0:
            return -1
        level *= c.pace_high / pace
    if c.memoryless:
        return i if level < 1.0 else -1
    u = place(s, c, i, pace)
    return i if is_under_hazard(s, c, u, level, verdict(c, u, level)) else -1
