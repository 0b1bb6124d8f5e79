"""How time passes for a herd.

At the start of each tick, it is drawn how many of each cohort will ring before its end, from a
forecast of the rates. Ticks are as short as that forecast needs. If a rate strays from it, the tick
ends early and those still due go back to their cohorts.
"""

import math

from ...native import inline, kernel
from ..clocks.carriers import FROZEN
from ..core import Core, Status, evaluate, fail
from . import chance, cohorts, regrouping, survival
from .ageing import pass_time, rise_of
from .cohorts import CENTRE, MARKS, MASS
from .course import read_hands, start_trial
from .herds import Herd, due_of, size_of
from .survival import Survival


@kernel
def _ring(core: Core, herd: Herd, at: int, dt: float) -> float:
    """Draw who of a cohort rings within dt. Gives their number."""
    rows, hands = herd.group.rows, herd.group.hands
    cutter, low, high = cohorts.first_to_end(rows, at, hands, dt)
    risk, staying = 0.0, 1.0
    for n in range(len(hands)):
        hands[n].rise = rise_of(rows, at, n, hands[n], rows[at + CENTRE], dt)
        risk += hands[n].rise
    if cutter >= 0:
        staying = (high - low) * cohorts.density(rows[at + CENTRE], 0.5 * (low + high))
    if risk == 0.0 and staying == 1.0:
        return 0.0
    share = -math.expm1(-risk) * 0.5 * (1.0 + staying)
    rung = left = chance.binomial(core.random, rows[at + MASS], share)
    for n in range(len(hands) if rung else 0):
        hits = chance.binomial(core.random, left, hands[n].rise / risk if risk > 0.0 else 0.0)
        herd.quotas[n].due, left, risk = (
            herd.quotas[n].due + hits,
            left - hits,
            risk - hands[n].rise,
        )
    rung -= left
    if cutter >= 0:
        ending = (1.0 - staying) * (1.0 - share / (1.0 + staying)) / (1.0 - share)
        hits = chance.binomial(
            core.random, rows[at + MASS] - rung, ending if staying > 0.0 else 1.0
        )
        herd.quotas[cutter].due, rung = herd.quotas[cutter].due + hits, rung + hits
    rows[at + MASS] -= rung
    return rung


@kernel
def _give_back(core: Core, herd: Herd) -> None:
    """Those who are still due, unless they are late; and take those who were removed meanwhile."""
    rows, width, random = herd.group.rows, cohorts.width_of(herd.group.hands), core.random
    back, drawn, whole = due_of(herd), 0.0, cohorts.total(rows, width)
    for value in herd.drawn:
        drawn += value
    for quota in herd.quotas:
        quota.due = chance.among(random, quota.due, quota.late, quota.whole)
    back -= due_of(herd)
    for n in range(len(rows) // width if back or herd.removed else 0):
        mass, own = rows[n * width + MASS], herd.drawn[n] if n < len(herd.drawn) else 0.0
        gone = chance.among(random, herd.removed, mass, whole) if herd.removed else 0.0
        returning = chance.among(random, back, own, drawn) if back else 0.0
        rows[n * width + MASS] += returning - gone
        herd.removed, whole = herd.removed - gone, whole - mass
        back, drawn = back - returning, drawn - own
    herd.removed = 0.0


@kernel
def end_tick(core: Core, herd: Herd) -> None:
    """Leaves all in cohorts who are not late. The newest have met no hazard yet."""
    rows, hands, dt = herd.group.rows, herd.group.hands, core.time - herd.start
    width, everyone = cohorts.width_of(hands), size_of(herd)
    _give_back(core, herd)
    for n in range(len(hands)):
        hands[n].last = hands[n].first + herd.quotas[n].slope * dt
        hands[n].pace = 0.5 * (hands[n].first + hands[n].last)
    for at in range(0, len(rows), width):
        cutter, low, high = cohorts.first_to_end(rows, at, hands, dt)
        if cutter >= 0 and high > low:
            cohorts.narrow(rows, at, width, low, high)
        cohorts.grow_older(rows, at, hands, dt)
    herd.drawn.truncate(0)
    if herd.fresh > 0.0 and len(hands):
        at = cohorts.append(rows, hands, herd.fresh, 0.0, -dt)
        rows[at + CENTRE] = min(max(herd.entry / dt, 0.0), 1.0) if dt > 0.0 else 0.5
        cohorts.grow_older(rows, at, hands, dt)
    herd.settled, herd.fresh, herd.start = everyone, 0.0, core.time


@kernel
def _length(herd: Herd, tolerance: float) -> tuple[float, bool]:
    """Of a tick, and whether it is for many of one age to end a fixed wait."""
    rows, hands, dt = herd.group.rows, herd.group.hands, math.inf
    for n in range(len(hands)):
        hand, pace, width = hands[n], hands[n].first, survival.finest(hands[n].law, hands[n].weight)
        for at in range(0, len(rows) if hand.spec.kind == FROZEN else 0, cohorts.width_of(hands)):
            pace = max(pace, rows[at + MARKS + 2 * n])
        most = 3.0 * tolerance * width / hand.law.fine  # who rings in its first tick is a tick late
        while -math.expm1(-hand.weight * survival.cumulative(hand.law, width)) * width > most:
            width *= 0.7
        dt = min(dt, width / (pace + 1e-300))
    jump, span = cohorts.time_to_jump(rows, hands)
    return (span, True) if jump <= 0.2 * span else (min(dt, jump), False)


@kernel
def _forecast(herd: Herd, dt: float) -> None:
    """The base rates over the next dt."""
    for n in range(len(herd.group.hands)):
        hand = herd.group.hands[n]
        rise = min(max(herd.quotas[n].slope * dt, -0.5 * hand.first), 0.5 * hand.first)
        hand.pace, hand.last = hand.first + 0.5 * rise, hand.first + rise
        hand.weight = max(herd.quotas[n].weight + 0.5 * herd.quotas[n].gain * dt, 0.0)


@kernel
def _expect(herd: Herd, dt: float) -> None:
    """How many each hand will ring on average, into its `rung`."""
    _forecast(herd, dt)
    start_trial(herd.group)
    pass_time(herd.group.trial, herd.group.hands, 0.0, 0.5, 0.0, dt)


@inline
def _roughness(herd: Herd, law: Survival, rung: float, smooth: float) -> float:
    """By how many a flux may be off a line in any tick: cohorts are noisy, and ties ring whole."""
    return (
        0.02 + (2.0 if law.is_fixed else smooth) * math.sqrt(rung) + 2.0 * law.grain * herd.settled
    )


@kernel
def _is_straight(herd: Herd, dt: float, tolerance: float) -> bool:
    """Whether all fluxes are about linear over dt. It sets their tilts."""
    hands, found, is_wide = herd.group.hands, True, True
    _expect(herd, 0.5 * dt)
    for n in range(len(hands)):
        herd.quotas[n].tilt, is_wide = hands[n].rung, is_wide and hands[n].law.is_wide
    _expect(herd, dt)
    for n in range(len(hands)):
        quota, law, rung = herd.quotas[n], hands[n].law, hands[n].rung
        excess, quota.expected = rung - 2.0 * quota.tilt, rung
        quota.tilt = min(max(2.0 * excess / (rung + 1e-300), -1.0), 1.0)
        found &= abs(excess) <= 0.15 * rung + _roughness(herd, law, rung, 0.0)
    if is_wide or not found:
        return found
    _expect(herd, 0.25 * dt)  # a front within the tick may leave its two halves alike
    for n in range(len(hands)):
        quota, rung = herd.quotas[n], herd.quotas[n].expected
        off = abs(hands[n].rung - 0.25 * rung * (1.0 - 0.75 * quota.tilt))
        found &= off <= 10.0 * tolerance * rung + _roughness(herd, hands[n].law, rung, 0.2)
    return found


@kernel
def _follow_rates(core: Core, herd: Herd, tolerance: float, elapsed: float) -> float:
    """Set the slopes from the last tick. Gives the length over which they would have been right."""
    hands, worst = herd.group.hands, 0.0
    for n in range(len(hands)):
        hand, quota = hands[n], herd.quotas[n]
        pace, weight = evaluate(core, hand.spec.pace), evaluate(core, hand.spec.weight)
        miss = max(
            abs(pace - hand.first - quota.slope * elapsed) / (pace + 1e-300),
            abs(weight - quota.weight - quota.gain * elapsed) / (weight + 1e-300),
        )
        is_smooth = abs(pace - hand.first) <= 0.2 * pace and elapsed > 0.0
        is_smooth &= abs(weight - quota.weight) <= 0.2 * weight
        is_long = core.time >= herd.end or elapsed * pace > 0.1 * hand.law.fine
        if not is_smooth:
            quota.slope = quota.gain = 0.0
        elif is_long or miss > math.sqrt(tolerance):
            quota.slope, quota.gain = (
                (pace - hand.first) / elapsed,
                (weight - quota.weight) / elapsed,
            )
            worst = max(worst, miss)
        quota.weight = weight
    return elapsed * math.sqrt(10.0 * tolerance / worst) if worst > 0.0 else math.inf


@kernel
def begin_tick(core: Core, herd: Herd, tolerance: float, newcomers: float, elapsed: float) -> None:
    """The last cohort has `newcomers`, who entered over the time `elapsed`, without any hazard."""
    group, hands, rows = herd.group, herd.group.hands, herd.group.rows
    width = cohorts.width_of(hands)
    if newcomers > 0.0 and len(hands):
        at = len(rows) - width
        cohorts.grow_older(rows, at, hands, -elapsed)
        _ring(core, herd, at, elapsed)
        cohorts.grow_older(rows, at, hands, elapsed)
    for quota in herd.quotas:
        quota.late = quota.due
    foreseen = _follow_rates(core, herd, tolerance, elapsed)
    for hand in hands:
        changed = survival.follow(core, hand.law, hand.spec.options, hand.spec.culprit, tolerance)
        if changed and hand.spec.kind == FROZEN and herd.settled > 0.0:
            fail(core, Status.FROZEN_SHAPE, hand.spec.culprit, 0.0)
    read_hands(core, group)
    if core.status:
        return
    regrouping.merge(rows, hands, tolerance, True)
    regrouping.split(core, rows, hands, True)
    dt, is_jump = _length(herd, tolerance)
    foreseen = max(foreseen, dt * max(0.02, 300.0 / (herd.settled + 1.0)))  # rates may be noisy
    foreseen = min(foreseen, 2.5 * math.sqrt(tolerance) / (herd.turnover + 1e-300))
    group.jumped_at = core.time if is_jump else group.jumped_at
    is_cut = foreseen < dt and not is_jump
    dt = min(foreseen if is_cut else dt, herd.span)
    while not (_is_straight(herd, dt, tolerance) or is_jump) and core.time + 1e-3 * dt > core.time:
        dt, is_cut = 0.5 * dt, True
    herd.span = 1.5 * dt if is_cut else min(2.0 * herd.span, 1e300)
    herd.end = max(core.time + dt, core.time + 1e-15 * abs(core.time))
    dt = herd.end - core.time
    _forecast(herd, dt)
    for n in range(len(hands)):
        herd.quotas[n].slope = (hands[n].last - hands[n].first) / dt
    for at in range(0, len(rows), width):
        herd.drawn.append(_ring(core, herd, at, dt))
    for quota in herd.quotas:
        quota.whole = quota.due
    herd.settled -= due_of(herd)
    core.pause_at -= len(herd.drawn)


@kernel
def _turnover(herd: Herd, elapsed: float) -> float:
    """From the tick that ends. The next must not be cut short, or its fluxes would be skewed."""
    size, growth = size_of(herd) + herd.removed, herd.fresh - herd.removed
    for quota in herd.quotas:
        growth -= quota.whole - quota.due
    found = herd.removed if herd.removed > 10.0 else 0.0
    found = max(found, max(growth, 0.4 * herd.fresh) if herd.fresh > 100.0 else 0.0)
    share = min(found / (size + 1e-300), 0.2)  # more was an event's doing
    return max(herd.loss, share / elapsed if elapsed > 0.0 else 0.0)


@kernel
def tick(core: Core, herd: Herd, tolerance: float) -> None:
    newcomers, elapsed = herd.fresh, core.time - herd.start
    herd.turnover = _turnover(herd, elapsed)
    end_tick(core, herd)
    begin_tick(core, herd, tolerance, newcomers, elapsed)


@kernel
def has_new_shape(core: Core, herd: Herd) -> bool:
    found = False
    for hand in herd.group.hands:
        found |= survival.checksum_of(core, hand.spec.options) != hand.law.options
    return found


@kernel
def is_outdated(core: Core, herd: Herd, tolerance: float) -> bool:
    """Whether its tick must end."""
    hands, count = herd.group.hands, core.x[herd.group.spec.count]
    stray, elapsed = 4.0 * math.sqrt(tolerance), core.time - herd.start
    for n in range(len(hands)):
        hand = hands[n]
        forecast = hand.first + herd.quotas[n].slope * elapsed
        if not abs(evaluate(core, hand.spec.pace) - forecast) <= stray * forecast:
            return True
        forecast = herd.quotas[n].weight + herd.quotas[n].gain * elapsed
        if not abs(evaluate(core, hand.spec.weight) - forecast) <= stray * forecast:
            return True
    skew = herd.fresh * abs(herd.entry / elapsed - 0.5) if elapsed > 0.0 else 0.0
    return (
        core.time >= herd.end
        or herd.removed > stray * count
        or herd.fresh > 2.0 * stray * count + 100.0
        or skew > 0.04 * herd.fresh + math.sqrt(herd.fresh) + tolerance * count
    )
