"""The inner loop: Gillespie's direct method, and REGIR for clocks that need nothing else.

It uses the same random numbers in the same order as the general loop, so a path does not depend
on which of the two fires a channel.
"""

import math

from ..native import inline, kernel
from ..native.kernels import apart, call_int, prefetch
from ..native.random import below, exponential, uniform
from . import rejection, tree
from .basics import fail
from .firing import update_rate
from .layout import BIRTH, FIRST_PROPERTY, ID, PARENT, TOTAL, Channel, Clock, Pool, State, Status


@kernel
def _fail_on_rate(s: State) -> None:
    worst = 0
    for k in range(len(s.rate)):
        if not abs(s.rate[k]) <= abs(s.rate[worst]) and not math.isnan(s.rate[worst]):
            worst = k
    fail(s, Status.BAD_RATE, worst, s.rate[worst])


@inline
def _ringing(s: State, c: Clock, time: float) -> int:
    """`rejection.ringing_carrier` for a folded clock."""
    i = int(c.lot * c.size)
    c.proposals += 1
    rejection.next_lot(s, c)
    if c.memoryless:
        return i
    level, u = uniform(s.random) * c.supremum, s.x[c.folded] * (time - c.data[i * c.stride])
    return i if rejection.is_under_hazard(s, c, u, level) else -1


@inline
def _remove(s: State, pool: Pool, i: int) -> None:
    last = pool.size = pool.size - 1
    for column in range(FIRST_PROPERTY):
        pool.rows[i * FIRST_PROPERTY + column] = pool.rows[last * FIRST_PROPERTY + column]
    for k in pool.clocks:
        c = s.clocks[k]
        c.size, c.data[i * c.stride] = last, c.data[last * c.stride]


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
def _move_individuals(s: State, channel: Channel, time: float) -> bool:
    """What a light channel does besides changing counts. False if the proposal is rejected."""
    i, parent = 0, -1.0
    if channel.clock >= 0:
        c = s.clocks[channel.clock]
        i = _ringing(s, c, time)
        if i < 0:
            return False
        if len(channel.restarts):
            c.data[i * c.stride] = time
    if len(channel.parts):
        pool = s.pools[channel.parts[0].pool]
        if channel.clock < 0:
            i = below(s.random, pool.size)
        parent = pool.rows[i * FIRST_PROPERTY + ID]
        if not channel.parts[0].stays:
            _remove(s, pool, i)
    for product in channel.products:
        _add(s, s.pools[product.pool], parent if product.parent >= 0 else -1.0, time)
    return True


@inline
def _prefetch_eight(s: State, first: int) -> None:
    """A large model's channels do not fit in the cache, so all candidates are sent for early."""
    for offset in (0, 1, 2, 3, 4, 5, 6, 7):
        prefetch(s.channels, first + offset)


@apart
def sprint(s: State, calm: float) -> None:
    """Fire until a proposal needs the general loop or comes after `calm`; that is left drawn."""
    x, rate, channels, time, steps = s.x, s.rate, s.channels, s.time, s.steps
    choose = s.choose
    while True:
        share, gap = uniform(s.random), exponential(s.random)
        if choose:
            k = call_int(choose, x.data, rate.data, share)
            total, choose = x[TOTAL], s.choose
        else:
            block, rest = tree.find_block(s.tree, share)
            _prefetch_eight(s, block)
            k, total = tree.find_within(s.tree, block, rest), s.tree.total
        after = time + gap / total
        if not (after <= calm and total < math.inf and k >= 0 and steps < s.pause_at):
            break
        channel = channels[k]
        if not choose:  # its rates and their operands follow its changes in memory
            prefetch(channel.changes, 4)
            prefetch(channel.changes, 8)
        if not (channel.simple and rate[k] > 0.0):
            if not (channel.light and s.lean and rate[k] > 0.0):
                break
            if not _move_individuals(s, channel, after):
                time, steps, choose = after, steps + 1, s.choose_again
                continue
        for change in channel.changes:
            x[change.slot] += change.amount
        for dependent in channel.rates:
            update_rate(s, dependent)
        s.fired[k] += 1
        time, steps = after, steps + 1
    s.time, s.steps, s.drawn, s.proposal, s.proposal_time = time, steps, True, k, after
    if not total < math.inf:
        _fail_on_rate(s)
