"""The main loop: a race between the next Gillespie proposal and everything scheduled.

A proposal stays drawn across output rows, pauses and calls, so none of them alters the path.
"""

import math

from ...distributions.base import hazard
from ...native import inline, kernel
from ...native.random import below, uniform
from .. import delays, events
from ..clocks import clock as clocks
from ..clocks import rejection, schedule
from ..clocks.carriers import hazard_of, own_of, pace_of, place, shape_of
from ..clocks.partners import pick_partner
from ..continuous.windows import open_window, update_switches
from ..core import SLACK, evaluate, fail, just_after, move_to
from ..individuals.participants import forget_picks, pick_rest, show_picks
from ..layout import PROGRESS, Clock, State, Status
from ..output import record
from .firing import fire, refresh_all
from .inner import sprint

_STUCK = 1_000_000
"""Failed attempts at one instant from which a carrier is taken to have no way out."""


@kernel
def _missed(s: State, c: Clock) -> None:
    """Once rejections have cost as much as looking at every choice, look."""
    c.misses += 1
    if c.misses & 63 == 0 and not c.continuous and c.misses - 64 <= clocks.choices(s, c) < c.misses:
        highest = clocks.highest_joint(s, c)
        c.factor, c.joint_high = c.factor * highest / c.joint_high, highest
        clocks.publish(s, c)


@inline
def _attempt(s: State, c: Clock, i: int) -> bool:
    """Complete a proposal whose carrier has rung."""
    channel = s.channels[c.channel]
    forget_picks(s, channel)
    if c.pool >= 0:
        s.picks[c.part] = i
    elif c.partner >= 0:
        s.picks[c.first_part] = below(s.random, s.pools[channel.parts[c.first_part].pool].size)
    if (c.partner >= 0 and not pick_partner(s, c)) or not pick_rest(s, channel):
        return False
    if c.joint.range.code:
        show_picks(s, channel)
        joint = evaluate(s, c.joint.value)
        if not 0.0 <= joint <= c.joint_high * SLACK:
            fail(s, Status.ABOVE_BOUND if joint > 0.0 else Status.BAD_WEIGHT, c.channel, joint)
        if not uniform(s.random) * c.joint_high < joint:
            _missed(s, c)
            return False
    return fire(s, c.channel)


@inline
def _take_proposal(s: State) -> bool:
    k, s.drawn = s.proposal, False
    if k < 0 or s.rate[k] == 0.0:
        return False
    if s.channels[k].clock >= 0 and s.rate[k] > 0.0:
        c = s.clocks[s.channels[k].clock]
        c.proposals += 1
        i = rejection.ringing_carrier(s, c)
        return i >= 0 and _attempt(s, c, i)
    if s.rate[k] < 0.0:
        if s.channels[k].backward < 0:
            fail(s, Status.BAD_PACE, k, s.rate[k])
            return False
        k = s.channels[k].backward
    forget_picks(s, s.channels[k])
    return pick_rest(s, s.channels[k]) and fire(s, k)


@kernel
def _chance_of_thinned(s: State, c: Clock, i: int) -> float:
    """The probability that a scheduled time is a real ring; negative if it was no proposal."""
    bound = c.data[i * c.stride + c.bound_at]
    if bound == schedule.EXACT:
        return 1.0
    if bound == schedule.AT_END:
        arrived = place(s, c, i, pace_of(s, c, i)) >= c.shape.end * (1.0 - 1e-12)
        if arrived or s.window_end <= just_after(s.time):
            return 1.0
        s.span, s.reopen = 0.5 * (s.window_end - s.time), True
    if bound <= 0.0:
        return -1.0
    if c.kind == PROGRESS:  # its bound is per unit of progress
        rate = own_of(c, i) * hazard(shape_of(c, i), place(s, c, i, 1.0))
    else:
        rate = hazard_of(s, c, i)
    if not rate <= bound * (SLACK + 1e-5):  # steep hazards magnify the rounding of time
        fail(s, Status.ABOVE_BOUND, c.channel, rate / bound)
    return 1.0 if rate >= bound else rate / bound


@kernel
def _ring(s: State, c: Clock) -> bool:
    i = c.heap.owners[0]
    chance = c.factor / c.cap
    if c.thinned:
        chance *= _chance_of_thinned(s, c, i)
    if chance < 0.0:
        schedule.plan(s, c, i)
    else:
        c.proposals += 1
        c.tried += 1
        if chance < 1.0 and uniform(s.random) >= chance:
            schedule.rejected(s, c, i)
        elif _attempt(s, c, i):
            return True
        else:
            schedule.plan(s, c, i)
            c.stuck, c.stuck_at = c.stuck + 1 if s.time == c.stuck_at else 0, s.time
            if c.stuck > _STUCK + c.size:
                fail(s, Status.OVERDUE, c.channel, 0.0)
    schedule.announce(s, c)
    return False


@kernel
def _complete_delay(s: State) -> bool:
    k = delays.end_first(s)
    if k < 0:
        return False
    forget_picks(s, s.channels[k])
    return pick_rest(s, s.channels[k]) and fire(s, k)


@kernel
def _take_stop(s: State) -> bool:
    """The end of a window, or the time of a delayed event."""
    switched = update_switches(s)
    executed = events.settle(s)
    if switched or executed:
        refresh_all(s)
    s.reopen = s.continuous
    return executed


@kernel
def run(s: State) -> None:
    """Simulate to the end of the grid, a failure, or `pause_at`."""
    s.pause_at = min(s.pause_at, s.began_at + s.max_steps + 1)
    observed = s.logging or s.every_firing
    while s.status == 0 and s.steps < s.pause_at:
        if s.reopen:
            open_window(s)
        stop = min(s.window_end, s.event_due)
        due = min(stop, min(s.agenda.keys[0], s.transit.keys[0]))
        if s.all_scheduled:
            s.proposal_time = math.inf
        elif not s.drawn:
            s.due = -math.inf if observed else due
            s.calm = min(s.due, s.grid[s.next_row])
            if s.in_lane:
                return
            sprint(s)
        time, row_time = min(due, s.proposal_time), s.grid[s.next_row]
        if s.status:
            break
        if time > row_time:
            record(s, row_time)
            s.next_row += 1
            if s.next_row == len(s.grid):
                s.time, s.status = row_time, Status.DONE.value
            continue
        s.time = time
        s.steps += 1
        move_to(s, time)
        if time == stop:
            changed = _take_stop(s)
        elif time == s.transit.keys[0]:
            changed = _complete_delay(s)
        elif time == due:
            changed = _ring(s, s.clocks[s.agenda.owners[0]])
        else:
            changed = _take_proposal(s)
        if changed and s.every_firing:
            if s.reopen:
                open_window(s)
            record(s, time)
    if s.steps - s.began_at > s.max_steps:
        fail(s, Status.TOO_MANY_STEPS, 0, 0.0)
