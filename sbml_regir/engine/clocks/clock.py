"""Keeping a clock up to date with its carriers and with the state, under either method."""

import math

from ...distributions.base import ceiling, peak
from ...native import inline, kernel
from .. import heap, tree
from ..core import copy, enclose, evaluate, fail, is_rate, set_options
from ..individuals.participants import forget_picks, is_taken, show_carrier, show_picks, show_ranges
from ..layout import AGE, FROZEN, PROGRESS, QUEUE, RECOUNT, REGIR, Clock, State, Status
from . import partners, rejection, schedule
from .carriers import axis, own_of, shape_of, weight_of

_MOST_PROPOSALS = 8.0
"""Beyond this supremum, `auto` expects scheduling to beat rejection."""


@kernel
def read_carrier(s: State, c: Clock, i: int) -> None:
    """Store the carrier's own speed and shape."""
    at = i * c.stride
    show_carrier(s, s.channels[c.channel], c.part, i)
    if c.done_at:
        now = axis(s, c)
        c.data[at + c.done_at] += c.data[at + c.own_at] * (now - c.data[at + c.mark_at])
        c.data[at + c.mark_at] = now
    if c.own_at:
        own = c.data[at + c.own_at] = evaluate(s, c.own)
        if not is_rate(own):
            fail(s, Status.BAD_PACE, c.channel, own)
            c.data[at + c.own_at] = 0.0
    if c.option_at:
        set_options(s, c.shape, c.options, c.channel)
        c.data[at + c.option_at] = c.shape.option


@kernel
def enlist(s: State, c: Clock, i: int) -> None:
    """Enter a carrier in whatever picks among carriers."""
    if s.status:
        return
    if c.scheduled:
        if i < c.heap.size:
            schedule.plan(s, c, i)
        else:
            heap.push(c.heap, i, schedule.next_time(s, c, i))
    elif rejection.uses_tree(c):
        tree.put(c.tree, i, own_of(c, i) * (weight_of(s, c, i) if c.weight.code else 1.0))
    if c.choice.capacity:
        partners.offer(s, c, i)
    if c.is_chosen_by_hazard:
        partners.note_extremes(c, i)


@inline
def start(s: State, c: Clock, i: int) -> None:
    """Start carrier i at age 0; i may be one past the last. `enlist` must follow."""
    if i == c.size:
        c.size += 1
        c.data.resize(c.size * c.stride)
    at = i * c.stride
    for n in range(1, c.stride):
        c.data[at + n] = 0.0
    if c.stride:
        c.data[at] = s.time
    if c.mark_at:
        c.data[at + c.mark_at] = axis(s, c)
    if c.own_at or c.option_at:
        read_carrier(s, c, i)


@kernel
def backdate(c: Clock, i: int, age: float) -> None:
    """Give a carrier an age, as if the present pace had always held."""
    if c.stride:
        c.data[i * c.stride] -= age
    if c.mark_at:
        c.data[i * c.stride + c.mark_at] -= age * c.pace_high


@kernel
def reconsider(s: State, c: Clock, i: int) -> None:
    """Follow a change in the carrier's properties."""
    if c.kind != FROZEN:
        read_carrier(s, c, i)
    enlist(s, c, i)


@kernel
def _drop_leaf(weights: tree.Tree, i: int, last: int) -> None:
    tree.put(weights, i, weights.sums[last])
    tree.put(weights, last, 0.0)


@inline
def drop(c: Clock, i: int) -> None:
    """Remove carrier i; the last one takes its place, as in the pool."""
    last = c.size = c.size - 1
    copy(c.data, i * c.stride, c.data, last * c.stride, c.stride)
    c.data.truncate(last * c.stride)
    if c.scheduled:
        heap.remove(c.heap, i)
        if i != last:
            heap.rename(c.heap, last, i)
            if c.watched_at and c.data[i * c.stride + c.watched_at]:
                c.watched.append(i)
    elif rejection.uses_tree(c):
        _drop_leaf(c.tree, i, last)
    if c.choice.capacity:
        _drop_leaf(c.choice, i, last)


@kernel
def choices(s: State, c: Clock) -> float:
    """How many ways there are to choose the participants that formulas can read."""
    count = 1.0
    for part in s.channels[c.channel].parts:
        count *= 1 if part.optional else max(s.pools[part.pool].size, 1)
    return count


@kernel
def highest_joint(s: State, c: Clock) -> float:
    """The joint factor's true maximum, from every choice of participants."""
    channel, highest = s.channels[c.channel], 0.0
    for choice in range(int(choices(s, c))):
        distinct = True
        forget_picks(s, channel)
        for part in range(len(channel.parts)):
            if not channel.parts[part].optional:
                size = s.pools[channel.parts[part].pool].size
                s.picks[part], choice = choice % max(size, 1), choice // max(size, 1)
                distinct &= size > 0 and not is_taken(s, channel, part)
        if distinct:
            show_picks(s, channel)
            value = evaluate(s, c.joint.value)
            if not is_rate(value):
                fail(s, Status.BAD_WEIGHT, c.channel, value)
            highest = max(highest, value)
        s.pause_at -= 1
    return highest


@kernel
def _measure_joint(s: State, c: Clock) -> None:
    for part in s.channels[c.channel].parts:
        if s.pools[part.pool].size == 0 and not part.optional:  # and a range over nobody is void
            c.joint_high = c.factor = 0.0
            return
    low, high = enclose(s, c.joint)
    # A negative weight must get its proposals too, or the error in it would never show.
    c.joint_high = high if low >= 0.0 or not c.joint.range.code else max(-low, high)
    if c.joint.range.code and not c.continuous and not is_rate(c.joint_high):
        c.joint_high = highest_joint(s, c) if choices(s, c) < 1e8 else math.inf
    c.factor, c.misses = c.joint_high, 0
    if c.partner >= 0 and not (c.by_hazard or c.prefer.value.code) and c.factor > 0.0:
        other = s.clocks[c.partner]
        c.factor *= other.choice.total / (other.size - (other.pool == c.pool))


@inline
def measure(s: State, c: Clock) -> None:
    """Bound the pace and the joint factor, over all participants and the present window."""
    if c.kind == PROGRESS:
        c.progress, c.progress_time = axis(s, c), s.time
    if c.joint.range.code or c.pace.range.code:
        show_ranges(s, s.channels[c.channel])
    c.pace_low = c.pace_high = 1.0
    if c.pace.value.code:
        low, high = enclose(s, c.pace)
        c.pace_low, c.pace_high = (
            max(low, 0.0),
            high if low >= 0.0 or high < 0.0 else max(-low, high),
        )
    if c.joint.value.code:
        _measure_joint(s, c)
    if c.size == 0 and c.pace.range.code:  # a range over nobody means nothing
        c.pace_low = c.pace_high = 0.0


@kernel
def _fail_unbounded(s: State, c: Clock) -> None:
    if not is_rate(c.pace_high):
        exact = not c.pace.range.code or c.pace_high < 0.0 or len(s.channels[c.channel].reads) == 0
        fail(s, Status.BAD_PACE if exact else Status.NO_BOUND, c.channel, c.pace_high)
    else:
        fail(s, Status.NO_BOUND if c.joint.range.code else Status.BAD_WEIGHT, c.channel, c.factor)


@inline
def publish(s: State, c: Clock) -> None:
    """Act on what `measure` found."""
    if not (is_rate(c.pace_high) and is_rate(c.factor)):
        _fail_unbounded(s, c)
    elif c.scheduled:
        schedule.follow(s, c)
    elif c.folded:
        s.x[c.rate_slot] = c.supremum
    elif c.rings:
        s.x[c.rate_slot] = rate = rejection.proposal_rate(c)
        if not s.choose:
            s.rate[c.channel] = rate
            tree.put(s.tree, c.channel, rate)


@kernel
def _choose_method(s: State, c: Clock) -> None:
    supremum = math.inf if c.option_at else ceiling(c.shape, 0.0, math.inf)
    if len(c.squeeze) == 0 or (len(c.inputs) and not c.shape_follows_state):
        rejection.clear_squeeze(c)
    c.supremum = supremum
    exact = c.kind != AGE or c.steady
    if not c.is_wait or not c.rings or (c.memoryless and not exact):
        c.scheduled = False
    elif s.method == QUEUE or s.method == REGIR:
        c.scheduled = s.method == QUEUE or not supremum < 1e12
    else:
        c.scheduled = not c.memoryless and (exact or not supremum <= _MOST_PROPOSALS)
    s.lean, scheduled = True, 0
    for other in s.clocks:
        s.lean &= not (other.folded and other.scheduled)
        scheduled += other.scheduled
    s.all_scheduled = scheduled == len(s.rate)
    singular = c.monotone and (c.option_at != 0 or peak(c.shape) == 0.0)
    c.stepwise = (s.method == REGIR and not singular) or (not exact and not c.monotone)
    c.thinned = c.stepwise or not exact
    fixed_places = exact and not c.pace.range.code and not c.option_at
    c.fading = c.is_chosen_by_hazard and fixed_places and peak(c.shape) < math.inf


@kernel
def _inputs_changed(s: State, c: Clock) -> bool:
    changed = False
    for n in range(len(c.inputs)):
        changed |= c.seen[n] != s.x[c.inputs[n]]
        c.seen[n] = s.x[c.inputs[n]]
    return changed


@kernel
def rebuild(s: State, c: Clock) -> None:
    """Derive anew all that is stored about the carriers. Their ages stay."""
    _inputs_changed(s, c)
    if not c.option_at:
        set_options(s, c.shape, c.options, c.channel)
    if s.status:
        return
    _choose_method(s, c)
    measure(s, c)
    c.cap, c.asleep, c.stale = 0.0, True, RECOUNT
    rejection.next_lots(s, c)
    heap.clear(c.heap)
    heap.change(s.agenda, c.index, math.inf)
    s.x[c.rate_slot] = 0.0
    if c.rings and not s.choose:  # it may be scheduled from now on
        s.rate[c.channel] = 0.0
        tree.put(s.tree, c.channel, 0.0)
    if rejection.uses_tree(c) and not c.scheduled:
        tree.reserve(c.tree, 0, c.size)
    c.choice.capacity = 0
    if c.appeal.code or c.fading or (c.is_chosen_by_hazard and c.own_at):
        tree.reserve(c.choice, 0, c.size)
    s.pause_at -= c.size
    for i in range(c.size):
        reconsider(s, c, i)


@inline
def renew(s: State, c: Clock) -> None:
    """Rebuild the clock if what it stores per carrier is out of date."""
    if len(c.inputs) and _inputs_changed(s, c):
        rebuild(s, c)


@kernel
def reset(s: State, c: Clock) -> None:
    """Make the clock ready for a run's first individuals."""
    c.size = c.proposals = c.stuck = 0
    c.scheduled, c.margin = False, 0.05
    c.progress, c.progress_time, c.pace_high = 0.0, s.time, 0.0
    c.joint_high = c.factor = 1.0
    c.watched.resize(0)
    c.seen.resize(len(c.inputs))
    if c.integral:
        s.x[c.integral] = 0.0


@kernel
def base_rate(s: State, c: Clock, i: int) -> float:
    """The carrier's λ0 now. It leaves the shape and the pace ready for `backdate`."""
    show_carrier(s, s.channels[c.channel], c.part, i)
    if not c.option_at:
        set_options(s, c.shape, c.options, c.channel)
    shape_of(c, i)
    c.pace_high = evaluate(s, c.pace.value) if c.pace.value.code else 1.0
    return c.pace_high * own_of(c, i)
