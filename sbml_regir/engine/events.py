"""SBML events. `pending` holds (time, event, values) for each one that was triggered."""

import math

from ..native import inline, kernel
from ..native.kernels import floor
from ..native.random import uniform
from .continuous.past import remember
from .continuous.windows import update_switches
from .core import copy, evaluate, fail, is_rate
from .individuals import pools
from .layout import Event, State, Status


@inline
def has_flipped(s: State, event: Event) -> bool:
    return (evaluate(s, event.trigger) != 0.0) != event.on


@kernel
def round_counts(s: State) -> None:
    """Make counts whole after they were set from outside a reaction."""
    for whole in s.whole:
        slot = whole.slot
        if s.x[slot] == floor(s.x[slot]) or evaluate(s, whole.value) == 0.0:
            continue
        count = floor(s.x[slot] + 0.5) if abs(s.x[slot]) < 2.0**52 else s.x[slot]
        if abs(count - s.x[slot]) > 1e-9 * max(count, 1.0):
            s.rounded = slot
        s.x[slot] = count
    for slot in s.counted:
        if not is_rate(s.x[slot]):
            fail(s, Status.BAD_COUNT, slot, s.x[slot])


@kernel
def absorb(s: State) -> None:
    """Bring all that follows from the values in `x` up to date, short of rates and clocks."""
    round_counts(s)
    for assignment in s.derived:
        s.x[assignment.slot] = evaluate(s, assignment.value)
    for history in s.histories:
        if history.flow < 0 and history.segments[len(history.segments) - 5] != s.x[history.slot]:
            remember(s, history, s.time)
    update_switches(s)
    for index in range(len(s.pools)):
        pools.match_count(s, index)


@kernel
def _discard(s: State, at: int) -> None:
    size = len(s.pending) - s.pending_width
    copy(s.pending, at, s.pending, at + s.pending_width, size - at)
    s.pending.resize(size)


@kernel
def _check_triggers(s: State) -> None:
    width = s.pending_width
    for index in range(len(s.events)):
        event = s.events[index]
        if not has_flipped(s, event):
            continue
        event.on = not event.on
        if event.on:
            delay = evaluate(s, event.delay) if event.delay.code else 0.0
            if not delay >= 0.0:
                fail(s, Status.BAD_EVENT, index, delay)
            at = len(s.pending)
            if at > width * s.max_individuals:
                fail(s, Status.TOO_MANY_PENDING, 0, 0.0)
            s.pending.resize(at + width)
            s.pending[at], s.pending[at + 1] = s.time + delay, index
            for n in range(len(event.assignments) if event.early_values else 0):
                s.pending[at + 2 + n] = evaluate(s, event.assignments[n].value)
        elif not event.persistent:
            for at in range(len(s.pending) - width, -1, -width):
                if s.pending[at + 1] == index:
                    _discard(s, at)


@kernel
def _most_urgent(s: State) -> int:
    """The due event of highest priority: at random among equals, in order without priorities."""
    chosen, best, equals = -1, -math.inf, 0
    s.event_due = math.inf
    s.pause_at -= len(s.pending) + len(s.events)
    for at in range(0, len(s.pending), s.pending_width):
        event = s.events[int(s.pending[at + 1])]
        s.event_due = min(s.event_due, s.pending[at])
        if s.pending[at] <= s.time:
            priority = evaluate(s, event.priority) if event.priority.code else -math.inf
            if chosen < 0 or priority > best:
                chosen, best, equals = at, priority, 1
            elif priority == best and event.priority.code:
                equals += 1
                if uniform(s.random) * equals < 1.0:
                    chosen = at
    return chosen


@kernel
def _execute(s: State, at: int) -> None:
    event = s.events[int(s.pending[at + 1])]
    count = len(event.assignments)
    for n in range(count):
        if event.assignments[n].implied or not event.early_values:
            s.pending[at + 2 + n] = evaluate(s, event.assignments[n].value)
        if event.assignments[n].factor.code:
            s.pending[at + 2 + n] *= evaluate(s, event.assignments[n].factor)
    for n in range(count):
        s.x[event.assignments[n].slot] = s.pending[at + 2 + n]
    for assignment in event.assignments:
        if assignment.dilution.code:
            s.x[assignment.slot] /= evaluate(s, assignment.dilution)
    _discard(s, at)


@kernel
def settle(s: State) -> bool:
    """Execute every event that is due now, and those it triggers. Tells whether there was any."""
    executed = 0
    while s.status == 0:
        _check_triggers(s)
        at = _most_urgent(s)
        if at < 0 or s.status:
            break
        executed += 1
        if executed > s.max_cascade:
            fail(s, Status.TOO_LONG_CASCADE, int(s.pending[at + 1]), 0.0)
        _execute(s, at)
        absorb(s)
    return executed > 0
