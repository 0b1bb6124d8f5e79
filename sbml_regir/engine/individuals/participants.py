"""The individuals that take part in a firing: drawing them and showing them to formulas."""

import math

from ...native import inline, kernel
from ...native.random import below, scramble
from ..core import copy, fail
from ..layout import ID, MET, Channel, Meetings, Pool, State, Status


@inline
def column(s: State, channel: Channel, part: int, index: int) -> float:
    pool = s.pools[channel.parts[part].pool]
    return pool.rows[s.picks[part] * pool.width + index]


@inline
def is_taken(s: State, channel: Channel, part: int) -> bool:
    """Whether another participant is the same individual."""
    for other in range(len(channel.parts)):
        same_pool = channel.parts[other].pool == channel.parts[part].pool
        if other != part and same_pool and s.picks[other] == s.picks[part]:
            return True
    return False


@inline
def is_met(s: State, condition: int) -> bool:
    """Whether the participant that a product depends on is present."""
    return condition < 0 or s.picks[condition] >= 0


@inline
def forget_picks(s: State, channel: Channel) -> None:
    for part in range(len(channel.parts)):
        s.picks[part] = -1


@inline
def pick_rest(s: State, channel: Channel) -> bool:
    """Draw uniformly the participants not yet chosen. False if there are too few."""
    for part in range(len(channel.parts)):
        if s.picks[part] < 0:
            size = left = s.pools[channel.parts[part].pool].size
            for other in range(len(channel.parts)):
                left -= (
                    s.picks[other] >= 0 and channel.parts[other].pool == channel.parts[part].pool
                )
            if left > 0:
                s.picks[part] = below(s.random, size)
                while left < size and is_taken(s, channel, part):
                    s.picks[part] = below(s.random, size)
            elif not channel.parts[part].optional:
                return False
    return True


@kernel
def show_carrier(s: State, channel: Channel, part: int, index: int) -> None:
    """Let formulas read one individual, as a value and as a range."""
    for read in channel.reads:
        if read.part == part:
            pool = s.pools[channel.parts[part].pool]
            value = pool.rows[index * pool.width + read.column]
            s.x[read.slot] = s.x[read.slot + 1] = s.x[read.slot + 2] = value


@inline
def show_picks(s: State, channel: Channel) -> None:
    for read in channel.reads:
        if s.picks[read.part] >= 0:  # `prefer` is asked before a third participant is drawn
            s.x[read.slot] = column(s, channel, read.part, read.column)
    if channel.meetings >= 0:
        table = s.meetings[channel.meetings]
        s.x[MET] = table.cells[_cell_of_picks(s, channel, table) + 2]


@inline
def widen_ranges(pool: Pool, index: int) -> None:
    for n in range(pool.width):
        value = pool.rows[index * pool.width + n]
        pool.low[n], pool.high[n] = min(pool.low[n], value), max(pool.high[n], value)


@kernel
def measure_ranges(pool: Pool) -> None:
    pool.stale = 0
    pool.low.resize(pool.width)
    pool.high.resize(pool.width)
    for n in range(pool.width):
        pool.low[n], pool.high[n] = math.inf, -math.inf
    for index in range(pool.size):
        widen_ranges(pool, index)


@kernel
def show_ranges(s: State, channel: Channel) -> None:
    """Let the range of a formula cover every possible choice of participants."""
    for read in channel.reads:
        pool = s.pools[channel.parts[read.part].pool]
        if pool.stale > pool.size:
            measure_ranges(pool)
        s.x[read.slot + 1], s.x[read.slot + 2] = pool.low[read.column], pool.high[read.column]
    if channel.meetings >= 0:
        s.x[MET + 2] = s.meetings[channel.meetings].most


@kernel
def _cell(table: Meetings, low: float, high: float) -> int:
    """Where a pair is, or would go."""
    mask = len(table.cells) // 3 - 1
    n = int(scramble((int(low) << 31) ^ int(high)) >> 1) & mask
    while table.cells[3 * n + 2] and (table.cells[3 * n] != low or table.cells[3 * n + 1] != high):
        n = (n + 1) & mask
    return 3 * n


@kernel
def _cell_of_picks(s: State, channel: Channel, table: Meetings) -> int:
    i, j = column(s, channel, table.first, ID), column(s, channel, table.second, ID)
    at = _cell(table, min(i, j), max(i, j))
    table.cells[at], table.cells[at + 1] = min(i, j), max(i, j)  # still free while its count is 0
    return at


@kernel
def empty_meetings(table: Meetings, cells: int) -> None:
    table.cells.resize(3 * cells)
    for n in range(3 * cells):
        table.cells[n] = 0.0


@kernel
def count_meeting(s: State, channel: Channel) -> None:
    table = s.meetings[channel.meetings]
    at = _cell_of_picks(s, channel, table) + 2
    table.used += table.cells[at] == 0.0
    table.cells[at] += 1.0
    table.most = max(table.most, table.cells[at])
    size = len(table.cells)
    if 6 * table.used > size:
        if size > s.max_values:
            fail(s, Status.TOO_LARGE_RESULT, 0, 0.0)
        old = s.matrix  # scratch space
        old.resize(size)
        copy(old, 0, table.cells, 0, size)
        empty_meetings(table, 2 * size // 3)
        for at in range(0, size, 3):
            if old[at + 2]:
                copy(table.cells, _cell(table, old[at], old[at + 1]), old, at, 3)
