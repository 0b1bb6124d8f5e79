"""Leaps in bulk, in turns with the exact engine.

Between two leaps the exact engine runs with the abundant counts as they stand, while the rates in
bulk are summed over whatever it does to the rare ones. A leap comes before each row and event.
"""

import math

from ....native import kernel
from ...core import just_after
from ...large import herds, jacobian, leaping, lengths, survival, swings, thresholds, ticks
from ...large.streams import EXACT
from .. import updates
from ..state import State
from . import sides
from .gathering import empty_pool, open_herd
from .rates import follow_rate, follow_time, read_rate
from .sides import OF_COHORTS
from .singles import draw_single, fire_single

_IDLE = 2048
"""The exact steps between two looks at the counts, while nothing goes in bulk."""


@kernel
def begin(s: State) -> None:
    """Abundant founders never become individuals."""
    leaps = s.leaps
    s.aid.active, s.aid.review_at, s.aid.shift, leaps.span = False, s.core.steps, 0.0, 0.0
    leaps.bulk.truncate(0)
    leaps.singles.truncate(0)
    leaps.sensitive.truncate(0)
    leaps.taken = leaps.trusted = 0
    for level in leaps.levels:
        level.is_abundant = False
    for flow in leaps.flows:
        flow.mode, flow.exposure, flow.rest = EXACT, 0.0, 0.5
    for herd in leaps.herds:
        herd.is_formed = herd.was_formed = False
        herd.group.jumped_at = -math.inf
        herd.group.founders, count = -1.0, s.core.x[herd.group.spec.count]
        if herd.spec.pool >= 0:
            s.individuals.pools[herd.spec.pool].is_in_cohorts = False
            if count > leaps.abundant and not herd.is_pinned:
                open_herd(s, herd)
                herd.group.founders = count


@kernel
def resume(s: State) -> None:
    """Follow a new name for the present time, and make what a copy of a run lacks."""
    leaps, by = s.leaps, s.aid.shift
    leaps.end += by
    if by != 0.0:
        leaps.start = s.core.time  # it has stood at a row, up to date
        for flow in leaps.flows:
            flow.since = s.core.time
    s.aid.shift = 0.0
    for herd in leaps.herds:
        herd.start, herd.end = min(herd.start + by, s.core.time), herd.end + by
        for hand in herd.group.hands:
            survival.make_table(hand.law)


@kernel
def catch_up(s: State) -> None:
    """Something is about to read or set counts. All is planned anew after that."""
    if s.core.time > s.leaps.start and len(s.leaps.bulk):
        leaping.leap(s.core, s.leaps)
        s.leaps.has_leapt = True
    s.leaps.start = s.leaps.end = s.aid.due = s.core.time


@kernel
def after_step(s: State) -> None:
    """Of the exact engine, or a single firing."""
    core, leaps = s.core, s.leaps
    if core.time >= leaps.end or s.cell.fate or (leaps.reads_time and s.flows.outdated):
        s.aid.due, leaps.next_single = core.time, -1
        return
    for k in leaps.bulk if lengths.follow_counts(core, leaps) else leaps.sensitive:
        if leaps.spec.streams[k].herd < 0:
            follow_rate(s, k)
    for herd in leaps.herds:
        if herd.is_formed:
            if herd.spec.pool >= 0:
                empty_pool(s, herd.spec.pool)
            herds.follow_count(core, herd, core.time)
            if ticks.is_outdated(core, herd, OF_COHORTS * s.leaps.tolerance):
                leaps.end = core.time
    draw_single(s)


@kernel
def _next_row(s: State) -> float:
    grid, row = s.output.grid, s.output.next_row
    while row < len(grid) and grid[row] <= s.core.time:
        row += 1
    return grid[row] if row < len(grid) else s.core.time + 1.0


@kernel
def _plan(s: State) -> None:
    """Leaps shrink by halves towards a row or event, so that fast counts have their noise there."""
    core, leaps, now, row = s.core, s.leaps, s.core.time, _next_row(s)
    leaps.start, leaps.end, leaps.reads_time = now, now, False
    if s.window.outdated:
        updates.open_window(s)
    for k in leaps.bulk:
        read_rate(s, k)
    jacobian.linearise(core, leaps)
    thresholds.measure(core, leaps)
    brief, end, least = 0.7 / (jacobian.fastest(leaps) + 1e-300), row, math.inf
    wanted = leaps.span or min(brief, row - now)
    for herd in leaps.herds:
        end = min(end, herd.end) if herd.is_formed else end
    stop = min(min(row, s.events.due), core.horizon if len(s.window.spec.switches) else row)
    h = min(wanted, end - now, max(0.5 * (stop - now), brief))
    h = swings.longest(core, leaps, h)
    h = follow_time(s, h) if s.window.spec.needed else h
    excess = lengths.excess(core, leaps, h)
    leaps.span = max(h * min(2.0, 0.9 / (excess + 1e-9)), wanted if excess < 0.5 else 0.0)
    while excess > 1.0 and now + 0.1 * h > now:
        leaps.span = h = h * max(0.8 / excess, 0.1)
        excess = lengths.excess(core, leaps, h)
    leaps.end = end if now + 1.001 * h >= end else max(now + h, just_after(now))
    for k in leaps.bulk:
        flow, stream = leaps.flows[k], leaps.spec.streams[k]
        if stream.range.range.code:
            read_rate(s, k)
            leaps.reads_time = True
        flow.room, flow.strayed = lengths.room_of(core, leaps, k), 0.0
        least = min(least, flow.room)
    lengths.note_counts(core, leaps)
    s.aid.review_at = core.steps + int(min(max(4.0 * least, 32.0), _IDLE))
    draw_single(s)


@kernel
def _tick(s: State) -> None:
    core, tolerance = s.core, OF_COHORTS * s.leaps.tolerance
    for herd in s.leaps.herds:
        if not herd.is_formed or core.status:
            continue
        if herd.group.founders >= 0.0:
            herds.found(core, herd, tolerance)
        if herd.spec.pool >= 0:
            empty_pool(s, herd.spec.pool)
        jump = core.x[herd.group.spec.count] > 10.0 + (1.0 + 1e-12) * herds.size_of(herd)
        if jump:  # from outside, so they are all of one age
            ticks.tick(core, herd, tolerance)
        herds.follow_count(core, herd, core.time)
        if jump or ticks.is_outdated(core, herd, tolerance) or ticks.has_new_shape(core, herd):
            ticks.tick(core, herd, tolerance)


@kernel
def follow_setting(s: State) -> None:
    s.leaps.trusted = 0
    for herd in s.leaps.herds:
        count = herd.group.founders if herd.group.founders >= 0.0 else herds.size_of(herd)
        if herd.is_formed and s.core.x[herd.group.spec.count] != count:
            _tick(s)
            return


@kernel
def review(s: State) -> None:
    """End the leap, let reactions change sides, and plan the next."""
    leaps, core = s.leaps, s.core
    s.aid.review_at = core.steps + _IDLE
    if s.aid.active:
        catch_up(s)
        if leaps.has_leapt or core.time >= core.horizon:  # a new window would pass over a switch
            leaps.has_leapt = False
            updates.follow_change(s)
    if s.cell.fate or core.status:
        return
    _tick(s)
    crossed, found = sides.look_at_counts(s)
    has_herds = False
    for herd in leaps.herds:
        has_herds |= herd.is_formed or herd.spec.pool < 0
    if not (found or has_herds or s.aid.active):
        return
    leaps.taken += 1
    if crossed or not s.aid.active or leaps.taken % 16 == 0 or leaps.has_delays:
        was_active = s.aid.active
        if sides.change_sides(s) and core.status == 0:
            updates.refresh_all(s)
            leaps.trusted = 0
        leaps.span *= was_active
    if s.aid.active and core.status == 0:
        _plan(s)


@kernel
def take_step(s: State) -> None:
    k = s.leaps.next_single
    s.leaps.next_single = -1
    if k < 0 or s.core.time == s.leaps.start == s.leaps.end:
        review(s)
        return
    fire_single(s, k)
    updates.absorb(s)
    updates.follow_triggers(s)
    if s.core.status == 0:
        updates.refresh_all(s)
        after_step(s)
