"""A step of equations with memory."""

import math

from ...native import kernel
from ..clocks.carriers import FROZEN
from ..continuous import flows as stepping
from ..continuous.equations import Flows, show_share, show_start
from ..continuous.polynomials import polynomial
from ..core import START, Core, Status, evaluate, fail
from . import cohorts, founders, survival
from .coupling import check_jump, check_starved, choose_way, correct, is_starved
from .course import COUNT, fit_inputs, read_hands, sample
from .memory import Memory, Renewal

_TRIES, _PATIENCE = 12, 2000


@kernel
def begin(core: Core, memory: Memory) -> None:
    memory.has_step, memory.jumps, memory.steps = False, 0, 0
    memory.checked_at = core.time
    for renewal in memory.renewals:
        renewal.peak, renewal.stopped_at = 0.0, math.inf
    for group in memory.groups:
        group.founders = max(core.x[group.spec.count], 0.0)
        group.jumped_at, group.flips = -math.inf, 0
        group.rows.truncate(0)
        group.inputs.truncate(0)
        group.trends.resize(len(group.hands))
        group.following.resize(len(group.hands))
        for trend in group.trends:
            trend.flux = trend.slope = trend.factor = 0.0


@kernel
def _follow_renewal(core: Core, renewal: Renewal) -> None:
    """Whether a frozen wait outlives a rate of 0 is decided by a few firings, at any scale."""
    survival.follow(core, renewal.law, renewal.options, renewal.culprit, 1e-3)
    survival.measure(renewal.law, 1.0)
    if renewal.law.mean == math.inf:
        fail(core, Status.NO_MEAN, renewal.culprit, 0.0)
    rate = evaluate(core, renewal.rate) if renewal.rate.code else 1.0
    if renewal.stopped_at >= core.time - core.x[START]:
        renewal.stopped_at = math.inf if rate > 0.0 else core.time - core.x[START]
        renewal.peak = max(renewal.peak, rate)
    reviving = 1e-9 * renewal.peak if renewal.peak > 0.0 else math.inf
    goes_on = renewal.stopped_at == math.inf
    if not goes_on and rate > reviving:
        fail(core, Status.REVIVED, renewal.culprit, 0.0)
    core.x[renewal.slot] = 1.0 / renewal.law.mean if goes_on else 0.0
    core.x[renewal.slot + 1] = 0.0 if goes_on else reviving


@kernel
def _catch_up(core: Core, flows: Flows, memory: Memory) -> None:
    """With the last step, and then with all that has been set since."""
    tolerance = memory.tolerance
    for floor in memory.floors:
        size = flows.magnitudes[floor.variable] if floor.variable >= 0 else 1e-200
        core.x[floor.slot] = min(1e-3 * tolerance, 1e-7) * size
    for need in memory.needs:
        count = core.x[flows.spec.slots[need.variable]]
        least = 10.0 * tolerance * flows.magnitudes[need.variable]
        for group in memory.groups:  # below 0, a law that ends with the count makes up for the rest
            if group.is_starved and group.spec.count == flows.spec.slots[need.variable]:
                least = 0.03 * core.x[group.spec.floor]
        if count < -least:
            fail(core, Status.RAN_OUT, need.culprit, count)
    for renewal in memory.renewals:
        _follow_renewal(core, renewal)
    for group in memory.groups:
        expected = 0.0 if group.is_starved else group.matched
        for hand in group.hands:
            survival.make_table(hand.law)
        if memory.has_step and not group.is_starved:
            theta = (core.time - flows.start) / flows.length
            expected = founders.finish_step(core, group, tolerance, flows.length, theta)
        for hand in group.hands:
            changed = survival.follow(
                core, hand.law, hand.spec.options, hand.spec.culprit, tolerance
            )
            if changed and hand.spec.kind == FROZEN and len(group.rows):
                fail(core, Status.FROZEN_SHAPE, hand.spec.culprit, 0.0)
        read_hands(core, group)
        if core.status == 0:
            founders.match_count(core, group, expected, tolerance)
        group.matched = core.x[group.spec.count]
        was_starved, group.is_starved = group.is_starved, is_starved(core, group)
        group.flips += group.is_starved != was_starved
        if group.is_starved:
            group.rows.truncate(0)
            check_starved(core, group)
    memory.has_step = False


@kernel
def follow_setting(core: Core, flows: Flows, memory: Memory) -> None:
    """If a count has been set, its cohorts follow at once."""
    for group in memory.groups:
        expected, count = group.matched, core.x[group.spec.count]
        if memory.has_step:
            expected = polynomial(group.inputs, 5 * COUNT, (core.time - flows.start) / flows.length)
        if group.founders >= 0.0:
            expected = group.founders
        if abs(count - expected) > 1e-9 * max(abs(count), abs(expected)):
            _catch_up(core, flows, memory)
            return


@kernel
def _try(core: Core, flows: Flows, memory: Memory, h: float, is_jump: bool) -> tuple[float, float]:
    """Gives the errors of the equations and of the fluxes, in units of what is allowed."""
    show_start(core, flows)
    for group in memory.groups:
        read_hands(core, group)
        choose_way(core, group, memory.tolerance, h)
    ours = error = 0.0
    for attempt in range(_TRIES):
        error = stepping.try_step(core, flows, h)
        if core.status or (error > 1.0 and (attempt or error > 1e3) and not is_jump):
            return error, 0.0
        for node in range(5):
            show_share(core, flows, h, 0.25 * node)
            for group in memory.groups:
                sample(core, group, node)
        mismatch = ours = 0.0
        for group in memory.groups:
            fit_inputs(group)
            if is_jump:
                check_jump(core, group, memory.tolerance, h)
            off, left = correct(core, flows, group, memory.tolerance, h, is_jump)
            mismatch = max(mismatch, off) if off < math.inf else math.inf
            ours = max(ours, left) if left < math.inf else math.inf
        if mismatch <= 1.0 or (ours > 1.0 and (attempt or ours > 10.0)):
            return error, ours
    return error, 8.0


@kernel
def _check_progress(core: Core, memory: Memory) -> None:
    """A wait whose rate for each individual has no bound is the likeliest cause of a stall."""
    memory.steps += 1
    if memory.steps % _PATIENCE:
        return
    is_stalled = abs(core.time - memory.checked_at) < 1e-7 * (core.time - core.x[START])
    memory.checked_at = core.time
    for group in memory.groups:
        if (is_stalled and group.spec.floor) or 10 * group.flips > _PATIENCE:
            fail(core, Status.STALLED, group.hands[0].spec.culprit, 0.0)
        group.flips = 0


@kernel
def take_step(core: Core, flows: Flows, memory: Memory) -> None:
    now, wanted = core.time, stepping.prepare_step(core, flows)
    _catch_up(core, flows, memory)
    _check_progress(core, memory)
    core.x[memory.since], brief, jump, span = now, stepping.shortest_step(now), math.inf, 0.0
    brief = max(brief, 1e-100)  # its square must not vanish
    for group in memory.groups:
        left, takes = cohorts.time_to_jump(group.rows, group.hands)
        if left <= max(0.2 * takes, stepping.shortest_step(now)):
            group.jumped_at = now
        jump, span = (left, takes) if left < jump else (jump, span)
        if len(group.rows):
            brief = max(brief, 1e-10 * min(group.rows[cohorts.OLD], wanted * 1e6))
    h = span if jump <= max(0.2 * span, stepping.shortest_step(now)) else min(wanted, jump)
    brief, error, factor, is_limited = max(brief, span if h == span else 0.0), 0.0, 1.0, h < wanted
    is_jump = False
    while core.status == 0:
        h = stepping.fitted(now, h)
        is_jump = h <= 1.01 * brief
        error, ours = _try(core, flows, memory, h, is_jump)
        factor = min(stepping.growth(error), max(0.9 * (ours + 1e-9) ** -0.4, 0.1))
        if max(error, ours) <= 1.0 or is_jump:
            break
        h, is_limited = h * factor, False
    memory.jumps = memory.jumps + 1 if is_jump else 0
    for group in memory.groups:
        if memory.jumps > 10_000 and len(group.rows):
            fail(core, Status.TANGLED, group.hands[0].spec.culprit, 0.0)
    stepping.accept_step(core, flows, h, error, wanted if is_limited else h * factor)
    memory.has_step = core.status == 0
