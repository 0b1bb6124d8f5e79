"""One firing of a channel, and bringing up to date what depends on it."""

import math

from ...native import inline, kernel
from ...native.kernels import floor
from .. import delays, events, tree
from ..clocks import clock as clocks
from ..clocks import schedule
from ..continuous.past import remember
from ..continuous.windows import is_wasteful
from ..core import copy, evaluate, fail
from ..individuals import pools
from ..individuals.participants import column, count_meeting, is_met, show_picks
from ..layout import BIRTH, FIRST_PROPERTY, ID, Channel, Fill, Product, Rate, State, Status


@inline
def update_rate(s: State, rate: Rate) -> None:
    value = s.rate[rate.channel] = evaluate(s, rate.formula)
    tree.put(s.tree, rate.channel, abs(value))


@kernel
def refresh_clock(s: State, k: int) -> None:
    c = s.clocks[k]
    clocks.renew(s, c)
    clocks.measure(s, c)
    if c.continuous and (s.reopen or is_wasteful(s, c)):
        s.reopen = True  # the new window publishes it
    elif s.status == 0:
        clocks.publish(s, c)


@kernel
def refresh_all(s: State) -> None:
    """After a change to anything at all."""
    s.reopen = s.restep = s.continuous
    s.drawn = False
    s.pause_at -= len(s.channels)
    for c in s.clocks:  # first all trees, since a clock's bound reads its partner's
        clocks.renew(s, c)
    for k in range(len(s.clocks)):
        refresh_clock(s, k)
    for rate in s.rates:
        update_rate(s, rate)


@inline
def _parent_of(s: State, channel: Channel, product: Product) -> float:
    for part in product.parents:
        if s.picks[part] >= 0:
            return column(s, channel, part, ID)
    return -1.0


@inline
def _fill(s: State, channel: Channel, product: Product, fill: Fill) -> None:
    for donor in fill.donors:
        if s.picks[donor.part] >= 0:
            s.x[s.newborn + fill.column] = column(s, channel, donor.part, donor.column)
            return
    pools.compute_property(s, product.pool, fill)


@kernel
def _stage_products(s: State, channel: Channel) -> None:
    """Build the products' rows, from the values before the firing."""
    s.staged.resize(len(channel.products) * s.row_width)
    for n in range(len(channel.products)):
        product = channel.products[n]
        if not is_met(s, product.condition):
            continue
        if product.identity >= 0:
            for at in range(FIRST_PROPERTY):
                s.x[s.newborn + at] = column(s, channel, product.identity, at)
        else:
            pools.conceive(s, _parent_of(s, channel, product))
        for fill in product.fills:
            _fill(s, channel, product, fill)
        copy(s.staged, n * s.row_width, s.x, s.newborn, s.row_width)


@kernel
def _log_firing(s: State, k: int, delay: float) -> None:
    channel, at = s.channels[k], len(s.log)
    for value in (s.time, float(k), math.nan, math.nan, delay):
        s.log.append(value)
    for part in range(len(s.picks)):
        present = part < len(channel.parts) and s.picks[part] >= 0
        s.log.append(column(s, channel, part, ID) if present else -1.0)
    for n in range(len(channel.waits)):
        wait = channel.waits[n]
        c, i = s.clocks[wait.clock], s.picks[wait.part] if wait.part >= 0 else 0
        s.log[at + 2 + n] = s.time - c.data[i * c.stride]
    if len(s.log) + len(s.moves) > s.max_values:
        fail(s, Status.TOO_LARGE_RESULT, 0, 0.0)


@kernel
def _fractional_changes(s: State, k: int, apply: bool) -> bool:
    """Test or apply changes that are computed, or not whole. False if a count would go below 0."""
    channel = s.channels[k]
    s.matrix.resize(max(len(s.matrix), len(channel.changes)))  # scratch space
    for n in range(len(channel.changes)):
        change = channel.changes[n]
        if apply:
            s.x[change.slot] = s.matrix[n]
            continue
        amount = evaluate(s, channel.amounts[n]) if len(channel.amounts) else change.amount
        if not abs(amount) < math.inf:
            fail(s, Status.BAD_STOICHIOMETRY, k, amount)
        count = s.x[change.slot] + amount
        nearest = floor(count + 0.5)
        s.matrix[n] = nearest if abs(count - nearest) < 1e-9 * abs(amount) else count
        if not s.matrix[n] >= 0.0:
            return False
    return True


@inline
def _stays(s: State, channel: Channel, part: int) -> bool:
    return channel.parts[part].stays and is_met(s, channel.parts[part].condition)


@kernel
def _move_individuals(s: State, channel: Channel) -> None:
    for part in range(len(channel.parts)):
        if s.picks[part] >= 0 and not _stays(s, channel, part):
            index, i = channel.parts[part].pool, s.picks[part]
            pools.remove(s, index, i)
            for other in range(len(channel.parts)):
                if channel.parts[other].pool == index and s.picks[other] == s.pools[index].size:
                    s.picks[other] = i
    held = channel.delay >= 0 and s.channels[s.delays[channel.delay].completion].carried
    at = 0
    for product in channel.products:
        if s.status:
            return
        comes_out = is_met(s, product.condition)
        if product.in_place:
            if comes_out and not channel.carried:
                pools.rewrite(s, product.pool, s.picks[product.identity], s.staged, at)
        elif comes_out and not held:
            if product.identity < 0:
                s.staged[at + BIRTH] = s.time  # later than when it was staged, after a delay
            pools.add(s, product.pool, s.staged, at)
        at += s.row_width


@kernel
def fire(s: State, k: int) -> bool:
    """Fire a channel with the participants in `picks`. False if it lacks what it consumes."""
    channel = s.channels[k]
    if channel.fractional:
        if not _fractional_changes(s, k, False):
            return False
    else:
        for change in channel.changes:
            if s.x[change.slot] + change.amount < 0.0:
                return False
    show_picks(s, channel)
    if len(channel.products) and not channel.carried:
        _stage_products(s, channel)
    delay = delays.begin(s, k) if channel.delay >= 0 else math.nan
    if s.logging:
        _log_firing(s, k, delay)
    s.fired[k] += 1
    if channel.fractional:
        _fractional_changes(s, k, True)
    else:
        for change in channel.changes:
            s.x[change.slot] += change.amount
    if channel.meetings >= 0:
        count_meeting(s, channel)
    for index in channel.histories:
        remember(s, s.histories[index], s.time)
    if len(channel.parts) or len(channel.products):
        _move_individuals(s, channel)
    for restart in channel.restarts:
        if restart.part < 0 or _stays(s, channel, restart.part):
            c, i = s.clocks[restart.clock], s.picks[restart.part] if restart.part >= 0 else 0
            clocks.start(s, c, i)
            clocks.enlist(s, c, i)
    s.drawn = False
    flipped = False
    if channel.reopens:
        s.reopen = s.restep = True
        flipped = events.update_switches(s)
    for index in channel.triggers:
        flipped |= events.has_flipped(s, s.events[index])
    if flipped:
        events.settle(s)
        refresh_all(s)
    else:
        for index in channel.clocks:
            c = s.clocks[index]
            if c.folded and c.steady and c.scheduled and not c.thinned:
                schedule.announce(s, c)  # no firing can change its pace
            else:
                refresh_clock(s, index)
        for rate in channel.rates:
            update_rate(s, rate)
    return True
