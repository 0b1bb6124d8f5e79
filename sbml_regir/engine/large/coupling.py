"""Making the equations and the cohorts agree on each flux.

Over a step, the equations take the flux of a wait as

    (factor + its slope · t) · (the Markovian flux) + extra + its slope · t,

the cohorts follow the course that results, and the step is repeated until both agree. While a step
is short beside the waits, only `extra` is used. Once individuals come and go many times within a
step, only `factor` is, which is then nearly constant: so fast waits do not hold steps back.
"""

import math

from ...native import inline, kernel
from ..clocks.carriers import AGE
from ..continuous.equations import Flows, size_of
from ..continuous.polynomials import polynomial
from ..core import START, Core, Formula, Status, evaluate, evaluate_at, fail
from . import survival
from .cohorts import Hand
from .course import COUNT, LOSS, PACES, finest, follow_course, input_at, input_over, together
from .memory import Group, Outlet


@kernel
def _drain(core: Core, group: Group, count: float) -> float:
    """The rate at which an individual would leave, at this count and without memory."""
    rate = evaluate_at(core, group.spec.loss, group.spec.count, count)
    for hand in group.hands:
        rate += evaluate_at(core, hand.spec.pace, group.spec.count, count)
    return rate


@kernel
def is_starved(core: Core, group: Group) -> bool:
    scarce = 100.0 * core.x[group.spec.floor]
    if not (group.spec.floor and core.x[group.spec.count] < scarce):
        return False
    is_constant = scarce < 1e-150  # no equation moves it, so formulas do not follow it either
    return is_constant or _drain(core, group, scarce) > 2.0 * _drain(core, group, 10.0 * scarce)


@kernel
def _starved_factor(hand: Hand) -> float:
    """Its waits are over at once, so only their mean is left."""
    if not hand.weight > 0.0:
        return 1.0
    survival.measure(hand.law, hand.weight)
    return 1.0 / (hand.weight * hand.law.mean)


@inline
def _persists(core: Core, group: Group, each: Formula) -> bool:
    """Whether a rate for each individual comes from a law that does not vanish with the count."""
    slot, scarce = group.spec.count, 100.0 * core.x[group.spec.floor]
    at_more = evaluate_at(core, each, slot, 10.0 * scarce)
    return evaluate_at(core, each, slot, scarce) > 2.0 * at_more


@kernel
def check_starved(core: Core, group: Group) -> None:
    """All that enter leave at once. The waits play no part in that only if there is one way out."""
    spec, count = group.spec, core.x[group.spec.count]
    inflow, outflow = evaluate(core, spec.inflow), evaluate(core, spec.loss) * count
    ways = 1 * _persists(core, group, spec.loss)
    for n in range(len(group.hands)):
        hand, leaves = group.hands[n], spec.outlets[n].leaves
        flux = hand.pace * hand.weight * count * _starved_factor(hand)
        inflow, outflow = (inflow, outflow + flux) if leaves else (inflow - flux, outflow)
        ways += hand.weight > 0.0 and _persists(core, group, hand.spec.pace)
    stays = outflow > 0.99 * inflow
    if ways > 1 and stays and inflow * (core.time - core.x[START]) > 1e3 * core.x[spec.floor]:
        fail(core, Status.CONTESTED, group.hands[0].spec.culprit, 0.0)


@kernel
def choose_way(core: Core, group: Group, tolerance: float, h: float) -> None:
    """Set the fluxes as the last step suggests."""
    spec, x = group.spec, core.x
    loss, count, wide = max(evaluate(core, spec.loss), 0.0), x[spec.count], True
    turnover, dt = loss * count, math.sqrt(24.0 * tolerance) / (loss + 1e-300)
    for n in range(len(group.hands)):
        hand = group.hands[n]
        turnover, wide = turnover + group.trends[n].flux, wide and hand.law.is_wide
        dt = together(dt, finest(hand, hand.first, hand.weight))
    group.is_fast = h > 24.0 * dt and (h * turnover > count > 0.0 or (wide and h > 48.0 * dt))
    group.residual, group.relaxation = 0.0, 1.0
    for n in range(len(group.hands)):
        slot, trend = spec.outlets[n].slot, group.trends[n]
        if group.is_starved:
            group.is_fast, trend.flux, trend.slope = True, 0.0, 0.0
            trend.factor = _starved_factor(group.hands[n])
        x[slot], x[slot + 1] = trend.factor if group.is_fast else 0.0, 0.0
        x[slot + 2] = 0.0 if group.is_fast else trend.flux
        x[slot + 3] = 0.0 if group.is_fast else max(trend.slope, -trend.flux / h)


@kernel
def _scale_of(flows: Flows, outlet: Outlet, count: float) -> float:
    """What an error in the number that a hand has rung is relative to."""
    least = math.inf
    for share in flows.spec.terms[outlet.term].shares:
        end = polynomial(flows.polynomials, 5 * share.variable, 1.0)
        least = min(least, size_of(flows, share.variable, end) / abs(share.amount))
    return max(least if least < math.inf else 0.0, 0.1 * count) + 1e-300


@kernel
def _relaxation(core: Core, group: Group, h: float) -> float:
    """Aitken's. A flux may act on itself at once, as when it moves the end of a fixed wait."""
    residual = 0.0
    for n in range(len(group.hands)):
        slot = group.spec.outlets[n].slot
        residual += group.thirds[3 * n + 2] - h * (core.x[slot + 2] + 0.5 * h * core.x[slot + 3])
    if group.residual != 0.0 and residual != group.residual:
        share = group.relaxation * group.residual / (group.residual - residual)
        group.relaxation = min(max(share, 0.01), 3.0) if share > 0.0 else 1.0
    group.residual = residual
    return group.relaxation


@kernel
def _correct_extras(
    core: Core, flows: Flows, group: Group, tolerance: float, h: float, is_jump: bool
) -> tuple[float, float]:
    x, thirds, mismatch, error = core.x, group.thirds, 0.0, 0.0
    count = max(input_at(group, COUNT, 0.0), input_at(group, COUNT, 1.0))
    share = _relaxation(core, group, h)
    for n in range(len(group.hands)):
        outlet = group.spec.outlets[n]
        a, b, all_ = thirds[3 * n], thirds[3 * n + 1], thirds[3 * n + 2]
        if n == 0 and outlet.leaves and len(group.rows) == 0:  # what rounding has left
            rest = group.inputs[5 * COUNT]
            a, b, all_ = a + rest / 3.0, b + 2.0 * rest / 3.0, all_ + rest
        tilt = 0.0 if is_jump else min(max(2.25 * (all_ - a - b), -abs(all_)), abs(all_))
        first, rise = h * x[outlet.slot + 2], 0.5 * h * h * x[outlet.slot + 3]
        scale = _scale_of(flows, outlet, count)
        off = abs(first + rise - all_) / (abs(all_) + 1e-3 * scale) + abs(rise - tilt) / scale
        bend = max(abs(a - all_ / 3.0 + tilt / 4.5), abs(b - all_ / 1.5 + tilt / 4.5))
        mismatch, error = (
            max(mismatch, off / (0.3 * tolerance)),
            max(error, (bend - group.hands[n].law.grain * count) / scale),
        )
        x[outlet.slot + 2] += share * ((all_ - tilt) / h - x[outlet.slot + 2])
        x[outlet.slot + 3] += (1.0 if is_jump else share) * (
            2.0 * tilt / (h * h) - x[outlet.slot + 3]
        )
        trend = group.following[n]
        trend.flux, trend.slope = max(all_ + tilt, 0.0) / h, 2.0 * tilt / (h * h)
        if is_jump:
            trend.flux, trend.factor = group.trends[n].flux, group.trends[n].factor
    return mismatch, 0.0 if is_jump else error / tolerance


@kernel
def _correct_factors(
    core: Core, flows: Flows, group: Group, tolerance: float, h: float, mass: float
) -> tuple[float, float]:
    x, count, everyone = core.x, input_at(group, COUNT, 1.0), 0.0
    mismatch = error = 0.0
    for n in range(len(group.hands)):
        everyone += group.following[n].factor * group.hands[n].pace
    for n in range(len(group.hands)):
        slot, factor = group.spec.outlets[n].slot, group.following[n].factor
        scale = max(factor, 1e-3 * everyone / (group.hands[n].pace + 1e-300)) + 1e-300
        # A flux that would not tell in all the time so far need not be known closely.
        plain = group.hands[n].pace * group.hands[n].weight * count * (core.time + h - x[START])
        scale = max(scale, 0.3 * _scale_of(flows, group.spec.outlets[n], 0.0) / (plain + 1e-300))
        mismatch = max(mismatch, abs(x[slot] + h * x[slot + 1] - factor) / (scale * tolerance))
        error = max(error, ((factor - x[slot]) / scale) ** 2 / (0.1 * tolerance))
        group.following[n].factor = x[slot] + h * x[slot + 1]  # a jump would start a transient
        x[slot + 1] = (factor - x[slot]) / h
    floor = 1e-4 * input_at(group, COUNT, 0.0) + 1e-300
    return mismatch, max(error, abs(mass - count) / (8.0 * tolerance * max(count, floor)))


@kernel
def correct(
    core: Core, flows: Flows, group: Group, tolerance: float, h: float, is_jump: bool
) -> tuple[float, float]:
    """Set the fluxes to what the cohorts give along the step that was tried.

    Gives how far they were from that, and the error that their form leaves, in units of what is
    allowed.
    """
    if group.is_starved:
        return 0.0, 0.0
    mass = follow_course(core, group, tolerance, h, 1.0)
    if math.isnan(mass):
        return 0.0, 30.0
    if group.is_fast:
        return _correct_factors(core, flows, group, tolerance, h, mass)
    return _correct_extras(core, flows, group, tolerance, h, is_jump)


@kernel
def check_jump(core: Core, group: Group, tolerance: float, h: float) -> None:
    """Many ring at one instant. That must not change who else does, as the order would matter."""
    count, lost = input_at(group, COUNT, 0.0), input_over(group, LOSS, 0.0, 1.0) * h
    for n in range(0 if group.is_fast else len(group.hands)):
        hand, which = group.hands[n], PACES + 2 * n
        slows = input_at(group, which, 1.0) < (1.0 - 1e-9) * input_at(group, which, 0.0)
        is_many = h * core.x[group.spec.outlets[n].slot + 2] > tolerance * count > 0.0
        stops = slows and input_at(group, which, 1.0) == 0.0
        is_many &= hand.law.is_fixed or hand.law.shape.has_ties
        if is_many and (lost > tolerance or stops or (slows and hand.spec.kind == AGE)):
            fail(core, Status.TANGLED, hand.spec.culprit, 0.0)
