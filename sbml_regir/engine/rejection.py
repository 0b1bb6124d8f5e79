"""REGIR (Pélissier et al.) for hazards with a supremum: constant work per proposal.

The clock is one more Gillespie channel, at the rate all its carriers would have at that
supremum. As the bound holds at every age, thinning is exact for any number of carriers.
"""

import math

from ..distributions.base import ceiling, hazard
from ..native import inline, kernel
from ..native.kernels import prefetch
from ..native.random import uniform
from . import tree
from .basics import SLACK, fail
from .carriers import pace_of, place
from .layout import Clock, State, Status

_CELLS, _PER_UNIT = 512, 64.0


@kernel
def clear_squeeze(c: Clock) -> None:
    """Forget the table of hazard bounds. A shape that keeps changing goes without one."""
    c.squeeze.resize(0 if c.shape_follows_state else 2 * _CELLS)
    for n in range(len(c.squeeze)):
        c.squeeze[n] = -1.0


@kernel
def _under_hazard(s: State, c: Clock, u: float, level: float) -> bool:
    if u < _CELLS / _PER_UNIT and len(c.squeeze) and c.squeeze[2 * int(u * _PER_UNIT)] < 0.0:
        cell = int(u * _PER_UNIT)
        left, right = cell / _PER_UNIT, (cell + 1) / _PER_UNIT
        # A hazard with one peak is lowest at an end of the cell.
        c.squeeze[2 * cell] = min(hazard(c.shape, left), hazard(c.shape, right)) / SLACK
        c.squeeze[2 * cell + 1] = ceiling(c.shape, left, right) * SLACK
    value = hazard(c.shape, u)
    if not value <= c.supremum * SLACK:
        fail(s, Status.ABOVE_BOUND, c.channel, value / c.supremum)
    return level < value


@inline
def is_under_hazard(s: State, c: Clock, u: float, level: float) -> bool:
    """Most levels are settled by the table, without a special function."""
    if u < _CELLS / _PER_UNIT and len(c.squeeze):
        at = 2 * int(u * _PER_UNIT)
        if level < c.squeeze[at]:
            return True
        if level > c.squeeze[at + 1] >= 0.0:
            return False
    return _under_hazard(s, c, u, level)


@inline
def next_lot(s: State, c: Clock) -> None:
    """The next lot is drawn early, so that its carrier is in the cache when its turn comes."""
    c.lot = uniform(s.random)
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
    next_lot(s, c)
    if i < 0 or (c.memoryless and not c.pace.range.code):
        return i
    level, pace = uniform(s.random) * c.supremum, s.x[c.folded] if c.folded else c.pace_high
    if c.pace.range.code:
        pace = pace_of(s, c, i)
        if pace > c.pace_high * SLACK:
            fail(s, Status.ABOVE_BOUND, c.channel, pace / c.pace_high)
        level = level * c.pace_high / pace if pace > 0.0 else math.inf
    if c.memoryless:
        return i if level < 1.0 else -1
    return i if is_under_hazard(s, c, place(s, c, i, pace), level) else -1
