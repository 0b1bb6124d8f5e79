"""The general loop: a race between the next proposal and everything scheduled.

A proposal stays drawn across output rows, pauses and calls, so none of them alters the path.
"""

import math

from ...native import inline, kernel
from ...native.random import uniform
from .. import delays, until
from ..clocks import bounds, rejection, schedule
from ..clocks.clock import Clock
from ..continuous.flows import move_to
from ..continuous.windows import update_switches
from ..core import Status, fail
from ..individuals.participants import forget_picks, pick_rest
from . import inner, updates
from .firing import fire
from .state import State


@kernel
def _fire_with_anyone(s: State, k: int) -> bool:
    who = s.spec.channels[k].participants
    forget_picks(s.individuals, who)
    return pick_rest(s.core, s.individuals, who) and fire(s, k)


@kernel
def _attempt(s: State, clock: Clock, i: int) -> bool:
    """Complete a proposal whose carrier has rung."""
    core, individuals, c = s.core, s.individuals, clock.carriers
    if not bounds.pick_all(core, individuals, s.clocks, clock, i):
        return False
    if c.spec.joint.range.code and not bounds.accepts_picks(core, individuals, c):
        if bounds.tightened(core, individuals, clock):
            updates.publish(s, clock)
        return False
    return fire(s, c.spec.channel)


@inline
def _take_proposal(s: State) -> bool:
    k, s.direct.drawn = s.direct.channel, False
    if k < 0 or s.direct.rates[k] == 0.0:
        return False
    channel, rate = s.spec.channels[k], s.direct.rates[k]
    if channel.clock >= 0 and rate > 0.0:
        clock = s.clocks.all[channel.clock]
        clock.proposals += 1
        i = rejection.ringing_carrier(s.core, s.individuals, clock.carriers, clock.rejection)
        return i >= 0 and _attempt(s, clock, i)
    if rate < 0.0 and channel.backward < 0:
        fail(s.core, Status.BAD_PACE, k, rate)
        return False
    return _fire_with_anyone(s, channel.backward if rate < 0.0 else k)


@kernel
def _ring(s: State, clock: Clock) -> bool:
    """The earliest time of a scheduled clock has come."""
    core, individuals, c, q = s.core, s.individuals, clock.carriers, clock.schedule
    i, chance = q.heap.owners[0], c.factor / q.cap
    if q.thinned:
        chance *= schedule.chance(core, individuals, s.window, c, i)
    if chance < 0.0:
        schedule.plan(core, individuals, c, q, i)
    else:
        clock.proposals += 1
        q.tried += 1
        if chance < 1.0 and uniform(core.random) >= chance:
            schedule.rejected(core, individuals, s.window, c, q, i)
        elif _attempt(s, clock, i):
            return True
        else:
            schedule.unanswered(core, individuals, c, q, i)
    updates.announce(s, clock)
    return False


@kernel
def _take_stop(s: State) -> bool:
    """The end of a window, or the time of a delayed event."""
    switched = update_switches(s.core, s.window)
    executed = updates.settle(s)
    if switched or executed:
        updates.refresh_all(s)
    s.window.outdated = s.window.spec.needed
    return executed


@kernel
def run(s: State) -> None:
    """Simulate to the end of the grid, a failure, or `pause_at`."""
    core, direct, output, agenda = s.core, s.direct, s.output, s.clocks.agenda
    core.pause_at = min(core.pause_at, s.origin.steps + core.limits.steps + 1)
    timed = s.until.condition.formula.range.code != 0
    observed = s.log.on or output.every_firing or timed
    while core.status == 0 and core.steps < core.pause_at:
        if s.window.outdated:
            updates.open_window(s)
        until.check(core, s.until, core.time)
        stop = min(core.horizon, s.events.due)
        due = min(stop, min(agenda.keys[0], s.delays.queue.keys[0]))
        if s.clocks.scheduled == len(direct.rates) > 0:  # there are no proposals to draw
            direct.time = math.inf
        elif not direct.drawn:
            s.stops.scheduled = -math.inf if observed or s.until.time < math.inf else due
            s.stops.any = min(s.stops.scheduled, output.grid[output.next_row])
            if s.stops.for_lanes:
                return
            inner.race(s)
        time, row_time = min(due, direct.time), output.grid[output.next_row]
        if core.status:
            break
        if timed and s.until.time == math.inf:
            until.look_ahead(core, s.until, s.flows, s.window, min(time, row_time))
        if s.until.time < time and s.until.time <= row_time:
            if not (output.every_firing and len(output.rows) and output.time == s.until.time):
                inner.record(s, s.until.time)
            core.time, core.status = s.until.time, Status.DONE.value
            break
        if time > row_time:
            inner.record(s, row_time)
            output.next_row += 1
            if output.next_row == len(output.grid):
                core.time, core.status = row_time, Status.DONE.value
            continue
        core.time = time
        core.steps += 1
        move_to(core, s.flows, time)
        if time == stop:
            changed = _take_stop(s)
        elif time == s.delays.queue.keys[0]:
            k = delays.end_first(core, s.delays, s.newborns, s.counts)
            changed = k >= 0 and _fire_with_anyone(s, k)
        elif time == due:
            changed = _ring(s, s.clocks.all[agenda.owners[0]])
        else:
            changed = _take_proposal(s)
        if changed and output.every_firing:
            if s.window.outdated:
                updates.open_window(s)
            inner.record(s, time)
    if core.steps - s.origin.steps > core.limits.steps:
        fail(core, Status.TOO_MANY_STEPS, 0, 0.0)
