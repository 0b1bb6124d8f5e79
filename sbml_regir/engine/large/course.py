"""Taking a group of cohorts along the course that the equations give over one step."""

import math

from ...native import inline, kernel
from ..continuous.polynomials import polynomial
from ..core import START, Core, Status, copy, evaluate, fail, is_rate
from . import cohorts, regrouping, survival
from .ageing import pass_time
from .cohorts import Hand
from .memory import Group

INFLOW, LOSS, COUNT, PACES = range(4)
"""The polynomials of a group's inputs. Each hand has two: its base rate and its weight."""
_NEGLIGIBLE = 21.0
"""The cumulative hazard beyond which too few are left to tell."""
_MOST_STRETCHES = 96
_GAUSS = 0.5 / math.sqrt(3.0)


@inline
def input_at(group: Group, which: int, theta: float) -> float:
    return max(polynomial(group.inputs, 5 * which, theta), 0.0)


@inline
def input_over(group: Group, which: int, a: float, b: float) -> float:
    middle, offset = 0.5 * (a + b), _GAUSS * (b - a)
    return 0.5 * (input_at(group, which, middle - offset) + input_at(group, which, middle + offset))


@kernel
def sample(core: Core, group: Group, node: int) -> None:
    """Note the inputs as `x` gives them, for one of five evenly spaced points of a step."""
    inputs, spec = group.inputs, group.spec
    inputs.resize(5 * (PACES + 2 * len(group.hands)))
    inputs[5 * INFLOW + node], inputs[5 * COUNT + node] = (
        evaluate(core, spec.inflow),
        core.x[spec.count],
    )
    inputs[5 * LOSS + node] = evaluate(core, spec.loss)
    for n in range(len(group.hands)):
        hand, at = group.hands[n].spec, 5 * (PACES + 2 * n) + node
        inputs[at], inputs[at + 5] = evaluate(core, hand.pace), evaluate(core, hand.weight)


@kernel
def fit_inputs(group: Group) -> None:
    """Turn five samples into the quartic through them."""
    p = group.inputs
    for at in range(0, len(p), 5):
        a, b, c, d = p[at + 1] - p[at], p[at + 2] - p[at], p[at + 3] - p[at], p[at + 4] - p[at]
        p[at + 1] = 16.0 * a - 12.0 * b + 16 / 3 * c - d
        p[at + 2] = -208 / 3 * a + 76.0 * b - 112 / 3 * c + 22 / 3 * d
        p[at + 3] = 96.0 * a - 128.0 * b + 224 / 3 * c - 16.0 * d
        p[at + 4] = -128 / 3 * (a + c) + 64.0 * b + 32 / 3 * d


@kernel
def read_hands(core: Core, group: Group) -> None:
    """Their base rates and weights as `x` gives them."""
    for hand in group.hands:
        hand.first = hand.pace = hand.last = evaluate(core, hand.spec.pace)
        hand.weight = evaluate(core, hand.spec.weight)
        if not is_rate(hand.pace):
            fail(core, Status.BAD_PACE, hand.spec.culprit, hand.pace)
        if not is_rate(hand.weight):
            fail(core, Status.BAD_WEIGHT, hand.spec.culprit, hand.weight)


@kernel
def _stretch(group: Group, h: float, a: float, b: float) -> float:
    """Take the trial from one share of the step to another. Gives the mass that is left."""
    for n in range(len(group.hands)):
        hand, which = group.hands[n], PACES + 2 * n
        hand.first, hand.last = input_at(group, which, a), input_at(group, which, b)
        hand.pace, hand.weight = input_over(group, which, a, b), input_over(group, which + 1, a, b)
    middle, offset, dt = 0.5 * (a + b), _GAUSS * (b - a), h * (b - a)
    early, late = input_at(group, INFLOW, middle - offset), input_at(group, INFLOW, middle + offset)
    centre = 0.5 + _GAUSS * (late - early) / (late + early + 1e-300)
    loss = input_over(group, LOSS, a, b)
    left = pass_time(group.trial, group.hands, 0.5 * (early + late) * dt, centre, loss, dt)
    newest = len(group.trial) - cohorts.width_of(group.hands)
    if newest >= 0 and early + late > 0.0 and loss * dt < 1.0:
        group.trial[newest + cohorts.CENTRE] += loss * dt / 12.0  # its older part has lost more
    return left


@inline
def finest(hand: Hand, pace: float, weight: float) -> float:
    return survival.finest(hand.law, weight) / (pace + 1e-300)


@inline
def together(a: float, b: float) -> float:
    """The stretch for two causes, from that for each."""
    return 1.0 / (1.0 / a + 1.0 / b)


@kernel
def _resolution(group: Group, tolerance: float, theta: float) -> float:
    """The longest stretch that one cohort may enter in."""
    dt = math.sqrt(24.0 * tolerance) / (input_at(group, LOSS, theta) + 1e-300)
    for n in range(len(group.hands)):
        pace, weight = (
            input_at(group, PACES + 2 * n, theta),
            input_at(group, PACES + 2 * n + 1, theta),
        )
        dt = together(dt, finest(group.hands[n], pace, weight))
    return dt


@kernel
def start_trial(group: Group) -> None:
    group.trial.resize(len(group.rows))
    copy(group.trial, 0, group.rows, 0, len(group.rows))
    for hand in group.hands:
        hand.rung = 0.0


@kernel
def _decline(group: Group, end: float, age: float, width: float) -> tuple[float, float]:
    """How far survival has fallen at this age, and the least that any flux has, as logarithms."""
    risk = input_at(group, LOSS, end) * age
    for n in range(len(group.hands)):
        hand, weight = group.hands[n], input_at(group, PACES + 2 * n + 1, end)
        u = 0.9 * input_at(group, PACES + 2 * n, end) * age
        reached = min(weight * survival.cumulative(hand.law, u), 1e3) if weight > 0.0 else 0.0
        matters = u * weight > 0.0 and group.spec.outlets[n].feeds
        hand.rise = (reached - hand.reached) / width if matters else math.nan
        hand.reached, risk = reached, risk + reached
    least = risk
    for hand in group.hands:
        flux = math.log(max(hand.rise, 1e-300)) - risk if hand.rise > 0.0 else -math.inf
        hand.peak = max(hand.peak, flux)
        if hand.peak > -math.inf:
            least = min(least, hand.peak - flux)
        elif hand.rise == 0.0:
            least = 0.0
    return risk, max(least, risk - _NEGLIGIBLE)


@kernel
def _graded_mesh(group: Group, tolerance: float, h: float, end: float) -> None:
    """Shares of the step, backwards from `end`: fine for as long as many of that age will ring."""
    dt, mesh, age = _resolution(group, tolerance, end), group.mesh, 0.0
    mesh.truncate(0)
    mesh.append(end)
    width, loss = dt, input_at(group, LOSS, end)
    for hand in group.hands:
        hand.reached, hand.peak = 0.0, -math.inf
    while age < h * end:
        risk, decline = _decline(group, end, age, width)
        coarse = dt * math.exp(0.5 * min(decline - 2.5, 600.0))
        is_plain = age > 100.0 * dt and not (2.5 < loss * age < _NEGLIGIBLE and decline < risk)
        for hand in group.hands:
            is_plain &= hand.law.is_wide or risk > 2.5
        width = max(dt, min(max(coarse, math.sqrt(24.0 * tolerance) * age * is_plain), 3.0 * age))
        age += width
        mesh.append(max(end - age / h, 0.0))


@kernel
def _last_stretch(group: Group, h: float, a: float, b: float, mass: float) -> float:
    """Also note each flux as a factor on the Markovian one."""
    for n in range(len(group.hands)):
        group.following[n].flux = group.hands[n].rung
    left = _stretch(group, h, a, b)
    for n in range(len(group.hands)):
        hand, trend = group.hands[n], group.following[n]
        trend.flux, trend.slope = (hand.rung - trend.flux) / (h * (b - a)), 0.0
        plain = hand.pace * hand.weight * 0.5 * (mass + left)
        trend.factor = trend.flux / plain if plain > 0.0 else 0.0
    return left


@kernel
def follow_course(core: Core, group: Group, tolerance: float, h: float, end: float) -> float:
    """Take the cohorts through a step up to a share of it, into `trial`. Gives their mass.

    That is NaN if the step is too long for it.
    """
    start_trial(group)
    mass, hands = cohorts.total(group.rows, cohorts.width_of(group.hands)), group.hands
    for n in range(len(hands)):
        which = PACES + 2 * n
        hands[n].last = max(input_at(group, which, 0.0), input_at(group, which, end))
        hands[n].weight = input_at(group, which + 1, end)
    regrouping.split(core, group.trial, hands, False)
    group.thirds.resize(3 * len(hands))
    if group.is_fast:
        _graded_mesh(group, tolerance, h, end)
        mesh = group.mesh
        if not mesh[1] < end:
            return math.nan
        for n in range(len(mesh) - 1, 1, -1):
            mass = _stretch(group, h, mesh[n], mesh[n - 1])
        core.pause_at -= (len(mesh) * len(group.trial)) >> 4
        return _last_stretch(group, h, mesh[1], end, mass)
    dt = min(_resolution(group, tolerance, 0.0), _resolution(group, tolerance, end))
    is_empty = mass == 0.0 and input_over(group, INFLOW, 0.0, 1.0) == 0.0
    if h > 2.0 * _MOST_STRETCHES * dt and end == 1.0 and not is_empty:
        return math.nan
    dt = min(dt, 0.4 * math.sqrt(24.0 * tolerance) * (core.time + h - core.x[START]))  # short runs
    each = 1 if is_empty else int(min(h * end / (3.0 * dt), _MOST_STRETCHES)) + 1
    for n in range(3 * each):
        a, b = end * n / (3 * each), end * (n + 1) / (3 * each)
        mass = _stretch(group, h, a, b) if n + 1 < 3 * each else _last_stretch(group, h, a, b, mass)
        for m in range(len(hands) if (n + 1) % each == 0 else 0):
            group.thirds[3 * m + n // each] = hands[m].rung
    core.pause_at -= (3 * each * len(group.trial)) >> 4
    return mass
