"""The inner loop: Gillespie's direct method, and REGIR for clocks that need nothing else.

It uses the same random numbers in the same order as the general loop, so a path does not depend
on which of the two fires a channel.
"""

import math

from ...native import inline, kernel
from ...native.kernels import apart, call_int, prefetch
from ...native.random import below, exponential, uniform
from .. import tree
from ..clocks import rejection
from ..core import fail
from ..layout import BIRTH, FIRST_PROPERTY, ID, PARENT, TOTAL, Channel, Clock, Pool, State, Status
from ..output import record
from .firing import update_rate


@kernel
def _fail_on_rate(s: State) -> None:
    worst = 0
    for k in range(len(s.rate)):
        if not abs(s.rate[k]) <= abs(s.rate[worst]) and not math.isnan(s.rate[worst]):
            worst = k
    fail(s, Status.BAD_RATE, worst, s.rate[worst])


@inline
def _next_test(s: State, c: Clock, time: float) -> tuple[int, float, int]:
    """A folded clock's next carrier, its place, and the table's verdict. Nothing is drawn."""
    i = int(c.lot * c.size)
    u = max(0.0, s.x[c.folded] * (time - c.data[i * c.stride]))
    return i, u, rejection.verdict(c, u, c.level)


@inline
def _remove(s: State, pool: Pool, i: int) -> None:
    last = pool.size = pool.size - 1
    for column in range(FIRST_PROPERTY):
        pool.rows[i * FIRST_PROPERTY + column] = pool.rows[last * FIRST_PROPERTY + column]
    pool.rows.truncate(last * FIRST_PROPERTY)
    for k in pool.clocks:
        c = s.clocks[k]
        c.size, c.data[i * c.stride] = last, c.data[last * c.stride]
        c.data.truncate(last * c.stride)


@inline
def _add(s: State, pool: Pool, parent: float, time: float) -> None:
    i, at = pool.size, pool.size * FIRST_PROPERTY
    pool.size = i + 1
    pool.rows.resize(at + FIRST_PROPERTY)
    pool.rows[at + ID], pool.rows[at + PARENT], pool.rows[at + BIRTH] = s.next_id, parent, time
    s.next_id += 1
    for k in pool.clocks:
        c = s.clocks[k]
        c.size = i + 1
        c.data.resize(c.size * c.stride)
        c.data[i * c.stride] = time
    if i >= s.max_individuals:
        s.time, s.pause_at = time, 0
        fail(s, Status.TOO_MANY_INDIVIDUALS, pool.slot, 0.0)


@inline
def _move_individuals(s: State, channel: Channel, i: int, time: float) -> None:
    """What a light channel does besides changing counts; i is the carrier, if it has a clock."""
    parent = -1.0
    if len(channel.restarts):
        c = s.clocks[channel.clock]
        c.data[i * c.stride] = time
    if len(channel.parts):
        pool = s.pools[channel.parts[0].pool]
        if channel.clock < 0:
            i = below(s.random, pool.size)
        parent = pool.rows[i * FIRST_PROPERTY + ID]
        if not channel.parts[0].stays:
            _remove(s, pool, i)
    for product in channel.products:
        _add(s, s.pools[product.pool], parent if len(product.parents) else -1.0, time)


@apart
def record_before(s: State, time: float) -> None:
    """Record the rows before `time`, short of the last."""
    while (
        s.next_row + 1 < len(s.grid)
        and s.grid[s.next_row] < min(time, s.due)
        and s.steps < s.pause_at
    ):
        record(s, s.grid[s.next_row])
        s.next_row += 1
    s.calm = min(s.due, s.grid[s.next_row])


@inline
def _prefetch_eight(s: State, first: int) -> None:
    """A large model's channels do not fit in the cache, so all candidates are sent for early."""
    for offset in (0, 1, 2, 3, 4, 5, 6, 7):
        prefetch(s.channels, first + offset)


@inline
def _race(s: State, small: bool, light: bool) -> None:
    """`small` and `light` are constants, so each caller gets a loop without the others' tests."""
    x, rate, channels, time, steps = s.x, s.rate, s.channels, s.time, s.steps
    choose = s.choose
    while True:
        share, gap = uniform(s.random), exponential(s.random)
        if small:
            k = call_int(choose, x.data, rate.data, share)
            total, choose = x[TOTAL], s.choose
        else:
            block, rest = tree.find_block(s.tree, share)
            _prefetch_eight(s, block)
            k, total = tree.find_within(s.tree, block, rest), s.tree.total
        after = time + gap / total
        if after > s.calm:
            record_before(s, after)
        if not (after <= s.calm and total < math.inf and k >= 0 and steps < s.pause_at):
            break
        channel = channels[k]
        if not small:  # its rates and their operands follow its changes in memory
            prefetch(channel.changes, 4)
            prefetch(channel.changes, 8)
        # Whether a proposal is accepted is found for one clock before it is known to be that
        # clock's: both are hard to predict, and the processor would wait for each in turn.
        i, u, verdict = 0, 0.0, 0
        if light and s.foreseen >= 0 and s.clocks[s.foreseen].size:
            i, u, verdict = _next_test(s, s.clocks[s.foreseen], after)
        if not (channel.simple and rate[k] > 0.0):
            if not (light and channel.light and rate[k] > 0.0):
                break
            if channel.clock >= 0:
                c = s.clocks[channel.clock]
                if channel.clock != s.foreseen:
                    i, u, verdict = _next_test(s, c, after)
                level = c.level
                c.proposals += 1
                rejection.next_lots(s, c)
                if not (c.memoryless or rejection.is_under_hazard(s, c, u, level, verdict)):
                    time, steps, choose = after, steps + 1, s.choose_again
                    continue
            _move_individuals(s, channel, i, after)
        for change in channel.changes:
            x[change.slot] += change.amount
        if not small:
            for dependent in channel.rates:
                update_rate(s, dependent)
        s.fired[k] += 1
        time, steps = after, steps + 1
    s.time, s.steps, s.drawn, s.proposal, s.proposal_time = time, steps, True, k, after
    if not total < math.inf:
        _fail_on_rate(s)


@apart
def _race_of_counts(s: State) -> None:
    _race(s, True, False)


@apart
def _race_with_clocks(s: State) -> None:
    _race(s, True, True)


@apart
def _race_on_tree(s: State) -> None:
    _race(s, False, False)


@inline
def sprint(s: State) -> None:
    """Fire until a proposal needs the general loop or comes after `due`; that is left drawn."""
    if not s.choose:
        _race_on_tree(s)
    elif s.lean and len(s.clocks):
        _race_with_clocks(s)
    else:
        _race_of_counts(s)
