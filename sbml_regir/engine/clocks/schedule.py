"""Scheduled clocks: each carrier's next time waits in a heap.

While the pace is constant, or is the axis itself, that time is an exact draw (`queue`).
Otherwise it is a proposal from a hazard that bounds the true one for every pace in an envelope:

- the same distribution at the top pace, if u·h(u) never falls. This copes with hazards that
  are infinite at age 0;
- else a constant over the next stretch of age, the paper's bound by age class.

Drawing a carrier's time anew, given its age, is valid at any moment, so envelopes may move
whenever the past suggests it. Near the end of a bounded distribution no envelope gives a finite
bound; such carriers are `watched`, and planned again at each change of pace.
"""

import math

from ...distributions.base import ceiling, draw_beyond, hazard
from ...native import inline, kernel
from ...native.random import exponential
from .. import heap
from ..core import fail, polynomial
from ..layout import PROGRESS, Clock, State, Status
from .carriers import axis, done_of, own_of, shape_of, weight_of

# Stored in place of a bound: the time is no proposal / an exact draw / at the longest wait.
EXPIRY, EXACT, AT_END = 0.0, -1.0, -2.0


@kernel
def _plan_stretch(
    s: State, c: Clock, i: int, low: float, high: float, weight: float, reach: float
) -> float:
    """A time from a constant bound over at most `reach`, or else the end of that stretch."""
    shape, now = shape_of(c, i), axis(s, c)
    age, done = max(now - c.data[i * c.stride + c.mark_at], 0.0), done_of(c, i)
    stretch = min(reach, max(age, 1.0 / high))
    while True:
        bound = high * ceiling(shape, done + low * age, done + high * (age + stretch))
        if bound * weight * stretch <= 1.5 or now + 0.5 * stretch == now:
            break
        stretch *= 0.5
    gap = exponential(s.random) / (bound * weight)
    c.data[i * c.stride + c.bound_at] = bound if gap < stretch else EXPIRY
    return now + min(gap, stretch)


@kernel
def _plan_thinned(s: State, c: Clock, i: int, weight: float) -> float:
    shape, now, at, own = shape_of(c, i), axis(s, c), i * c.stride, own_of(c, i)
    mark, done = c.data[at + c.mark_at], done_of(c, i)
    age, high = max(now - mark, 0.0), c.top * own
    if not c.stepwise:
        time = max(now, mark + draw_beyond(shape, s.random, high * age, weight) / high)
        c.data[at + c.bound_at] = high * hazard(shape, high * (time - mark))
        return time
    reach = (0.999 * shape.end - done) / high - age
    if reach > 1e-4 * age:
        return _plan_stretch(s, c, i, c.bottom * own, high, weight, reach)
    if not c.data[at + c.watched_at]:
        c.data[at + c.watched_at] = 1.0
        c.watched.append(i)
    low = high
    if c.kind != PROGRESS:
        low, high = c.pace_low * own, c.pace_high * own
    if low == high:
        c.data[at + c.bound_at] = EXACT
        u = draw_beyond(shape, s.random, done + high * age, weight)
        return max(now, mark + (u - done) / high) if high > 0.0 else math.inf
    reach = shape.end / high - age
    if reach > 1e-3 * (s.window_end - now) and reach > 1e-13 * age:
        return _plan_stretch(s, c, i, low, high, weight, 0.9 * reach)
    c.data[at + c.bound_at] = AT_END
    return now


@kernel
def next_time(s: State, c: Clock, i: int) -> float:
    """Draw when a carrier next needs attention, on the clock's axis."""
    weight = c.cap * weight_of(s, c, i) if c.weight.code else c.cap
    pace = c.top * own_of(c, i)
    if not (pace > 0.0 and weight > 0.0):
        return math.inf
    if c.shape.has_ties and (c.thinned or weight != 1.0 or c.joint.range.code or c.by_hazard):
        fail(s, Status.TIES, c.channel, 0.0)
        return math.inf
    if c.thinned:
        return _plan_thinned(s, c, i, weight)
    now, mark, done = axis(s, c), c.data[i * c.stride + c.mark_at], done_of(c, i)
    u = draw_beyond(shape_of(c, i), s.random, done + pace * max(now - mark, 0.0), weight)
    return max(now, mark + (u - done) / pace)


@inline
def plan(s: State, c: Clock, i: int) -> None:
    heap.change(c.heap, i, next_time(s, c, i))


@kernel
def plan_all(s: State, c: Clock) -> None:
    """Centre the envelope on the present, and draw every time anew."""
    room = 1.0 + c.margin if c.pace.range.code or not c.steady else 1.0
    c.bottom, c.top = c.pace_low / room, c.pace_high * room
    if c.kind == PROGRESS:
        c.bottom = c.top = 1.0
    c.cap = c.factor if c.steady_joint else c.factor * (1.0 + c.margin)
    c.tried = c.wasted = 0
    s.pause_at -= c.size
    heap.clear(c.heap)
    for i in range(c.size):
        heap.push(c.heap, i, next_time(s, c, i))


@kernel
def _plan_watched(s: State, c: Clock) -> None:
    count = 0
    for i in c.watched:  # it may list a place twice, or one that has been vacated
        if i < c.size and c.data[i * c.stride + c.watched_at]:
            c.data[i * c.stride + c.watched_at] = 0.0
            c.watched[count] = i
            count += 1
    c.watched.resize(count)
    for n in range(count):
        plan(s, c, c.watched[n])
    for n in range(count, len(c.watched)):
        c.watched[n - count] = c.watched[n]
    c.watched.resize(len(c.watched) - count)


@kernel
def _integral_reaches(s: State, c: Clock, key: float) -> float:
    """When the integrated pace reaches `key` within the present step, by bisection."""
    at = 0
    while s.flows[at].slot != c.integral:
        at += 1
    low, high = s.time, s.step_end
    if polynomial(s.polynomials, 5 * at, 1.0) < key:
        return math.inf
    while True:
        middle = 0.5 * (low + high)
        if not low < middle < high:
            break
        if polynomial(s.polynomials, 5 * at, (middle - s.step_start) / s.step_length) < key:
            low = middle
        else:
            high = middle
    return high


@inline
def announce(s: State, c: Clock) -> None:
    """Put the clock's earliest time on the agenda."""
    due = math.inf if c.asleep else c.heap.keys[0]
    if c.kind == PROGRESS and due < math.inf:
        if c.integral:
            due = _integral_reaches(s, c, due)
        else:
            due = max(s.time, c.progress_time + (due - c.progress) / c.pace_high)
    if len(s.clocks) == 1:
        s.agenda.keys[0] = due
    else:
        heap.change(s.agenda, c.index, due)


@kernel
def follow(s: State, c: Clock) -> None:
    """Bring the schedule in line with new bounds on the pace and the joint factor."""
    slept, c.asleep = c.asleep, c.pace_high == 0.0 or c.factor == 0.0
    if not c.asleep:
        outside = c.factor > c.cap
        if c.kind != PROGRESS:
            outside |= c.pace_high > c.top
            outside |= c.pace_low < c.bottom and (c.stepwise or not c.thinned)
        if outside:
            if c.tried < c.size and c.cap > 0.0 and not slept:
                c.margin = min(max(2.0 * c.margin, 1e-3), 1.0)
            plan_all(s, c)
        else:
            # Times that passed during sleep were proposals with no chance.
            while slept and c.heap.keys[0] < axis(s, c):
                plan(s, c, c.heap.owners[0])
            if len(c.watched):
                _plan_watched(s, c)
    announce(s, c)


@kernel
def rejected(s: State, c: Clock, i: int) -> None:
    """Plan past a rejected proposal; narrow the envelope once waste would pay for that."""
    c.wasted += 1
    if c.wasted > 2 * c.size + 16:
        c.margin *= 0.5
        plan_all(s, c)
        if c.continuous:
            s.span, s.reopen = 0.5 * min(s.span, s.window_end - s.time), True
    else:
        plan(s, c, i)
