"""Individuals entering and leaving a species."""

import math

from ...native import Table, Vector, inline, kernel
from ...native.kernels import call
from ...native.random import below
from ..clocks import clock as clocks
from ..core import copy, evaluate, fail, is_rate
from ..layout import BIRTH, FIRING_FIELDS, FIRST_PROPERTY, ID, PARENT, Fill, Pool, State, Status
from .participants import widen_ranges

_FIRING_WIDTH = len(FIRING_FIELDS)


@kernel
def log_move(s: State, index: int, i: int, sign: float) -> None:
    """Note that individual i enters (1) or leaves (-1) a pool, in the last logged firing."""
    pool = s.pools[index]
    firing = len(s.log) // (_FIRING_WIDTH + len(s.picks)) - 1.0
    at = i * pool.width
    for value in (s.time, firing, pool.rows[at + ID], pool.rows[at + PARENT], float(index), sign):
        s.moves.append(value)


@inline
def conceive(s: State, parent: float) -> None:
    """Begin the row of a new individual in the newborn slots."""
    s.x[s.newborn + ID], s.x[s.newborn + PARENT], s.x[s.newborn + BIRTH] = s.next_id, parent, s.time
    s.next_id += 1


@kernel
def compute_property(s: State, index: int, fill: Fill) -> None:
    value = s.x[s.newborn + fill.column] = evaluate(s, fill.value)
    if math.isnan(value):
        fail(s, Status.BAD_PROPERTY, index, float(fill.column))


@inline
def _append(s: State, index: int, source: Vector[float], at: int) -> int:
    pool = s.pools[index]
    i = pool.size
    pool.size += 1
    pool.rows.resize(pool.size * pool.width)
    copy(pool.rows, i * pool.width, source, at, pool.width)
    if pool.size > s.max_individuals:
        fail(s, Status.TOO_MANY_INDIVIDUALS, pool.slot, 0.0)
    if pool.ranged:
        widen_ranges(pool, i)
    if s.logging:
        log_move(s, index, i, 1.0)
    return i


@kernel
def add(s: State, index: int, source: Vector[float], at: int) -> None:
    """Add the individual whose row is at `source[at]`, and start its clocks."""
    i = _append(s, index, source, at)
    for k in s.pools[index].clocks:
        clocks.start(s, s.clocks[k], i)
        clocks.enlist(s, s.clocks[k], i)


@kernel
def remove(s: State, index: int, i: int) -> None:
    """Remove individual i; the last one takes its place."""
    pool = s.pools[index]
    if s.logging:
        log_move(s, index, i, -1.0)
    pool.size -= 1
    pool.stale += 1
    copy(pool.rows, i * pool.width, pool.rows, pool.size * pool.width, pool.width)
    pool.rows.truncate(pool.size * pool.width)
    for k in pool.clocks:
        clocks.drop(s.clocks[k], i)


@kernel
def _default_row(s: State, index: int, fills: Table[Fill], given_at: int) -> None:
    conceive(s, -1.0)
    given = s.pools[index].given
    for fill in fills:
        if given_at >= 0 and not math.isnan(given[given_at + fill.column]):
            s.x[s.newborn + fill.column] = given[given_at + fill.column]
        else:
            compute_property(s, index, fill)


@kernel
def _can_hold(s: State, pool: Pool) -> bool:
    if s.x[pool.slot] > s.max_individuals:
        fail(s, Status.TOO_MANY_INDIVIDUALS, pool.slot, 0.0)
    return s.status == 0


@kernel
def match_count(s: State, index: int) -> None:
    """Follow a count that was set from outside: remove a uniform sample, or add new ones."""
    pool = s.pools[index]
    while _can_hold(s, pool) and pool.size != s.x[pool.slot]:
        if pool.size > s.x[pool.slot]:
            remove(s, index, below(s.random, pool.size))
        else:
            _default_row(s, index, pool.defaults, -1)
            add(s, index, s.x, s.newborn)
        s.pause_at -= 1


@kernel
def _initial_age(s: State, pool: Pool, i: int) -> float:
    if pool.age.code:
        return evaluate(s, pool.age)
    for k in pool.clocks:
        c = s.clocks[k]
        if pool.stationary and c.is_wait:
            rate = clocks.base_rate(s, c, i)
            return call(c.shape.draw_age, c.shape, s.random) / rate if s.status == 0 else 0.0
    return 0.0


@kernel
def populate(s: State, index: int) -> None:
    """Create the initial individuals. Their clocks are enlisted by a later `rebuild`."""
    pool = s.pools[index]
    while _can_hold(s, pool) and pool.size < s.x[pool.slot]:
        given_at = pool.size * pool.width if pool.size * pool.width < len(pool.given) else -1
        _default_row(s, index, pool.defaults, given_at)
        i = _append(s, index, s.x, s.newborn)
        for k in pool.clocks:
            clocks.start(s, s.clocks[k], i)
        age = pool.given[given_at + BIRTH] if given_at >= 0 else math.nan
        if math.isnan(age):
            age = _initial_age(s, pool, i)
        if not is_rate(age):
            fail(s, Status.BAD_AGE, pool.slot, age)
        elif age > 0.0:
            pool.rows[i * pool.width + BIRTH] -= age
            for k in pool.clocks:
                clocks.base_rate(s, s.clocks[k], i)
                clocks.backdate(s.clocks[k], i, age)
    s.pause_at -= pool.size


@kernel
def rewrite(s: State, index: int, i: int, source: Vector[float], at: int) -> None:
    """Give individual i new properties."""
    pool = s.pools[index]
    properties = pool.width - FIRST_PROPERTY
    copy(pool.rows, i * pool.width + FIRST_PROPERTY, source, at + FIRST_PROPERTY, properties)
    pool.stale += 1
    if pool.ranged:
        widen_ranges(pool, i)
    for k in pool.clocks:
        clocks.reconsider(s, s.clocks[k], i)
