"""How far the abundant counts may move before a trigger or a law sees too much of a change."""

import math

from ...native import inline, kernel
from ..core import Core, Formula, evaluate, evaluate_at
from .jacobian import damping
from .streams import COUNTED, CURVE, EQUALITY, IN_BULK, KINK, Leaps, Level, Watch


@kernel
def _differs(core: Core, formula: Formula, slot: int, first: float, second: float) -> bool:
    return (
        abs(evaluate_at(core, formula, slot, first) - evaluate_at(core, formula, slot, second))
        > 0.0
    )


@inline
def _finest(count: float) -> float:
    """A change that is lost in the count's noise."""
    return max(1.0, 0.03 * math.sqrt(count))


@kernel
def _approach(core: Core, level: Level, watch: Watch, slot: int, tolerance: float) -> None:
    count = core.x[slot]
    least = max(_finest(count), 0.1 * tolerance * count)
    least = max(0.3, 1e-10 * count) if watch.kind == COUNTED else least
    reach, found = min(min(level.clearance, level.leeway), 0.25 * count), math.inf
    while reach > least and _differs(core, watch.formula, slot, count - reach, count + reach):
        reach = max(0.5 * reach, least)
        found = max(watch.share * reach, least)
    if watch.kind == KINK:
        level.leeway = min(level.leeway, found)
    else:
        level.clearance = min(level.clearance, found)


@kernel
def _follow_curve(core: Core, level: Level, watch: Watch, slot: int, tolerance: float) -> None:
    """The exact engine holds a rate through a leap, so it must change no faster than a square."""
    count, value, share = core.x[slot], evaluate(core, watch.formula), 0.25 * math.sqrt(tolerance)
    reach = first = min(share * count, level.leeway)
    least, most = _finest(count), 2.0 * share * watch.share * abs(value)
    while True:
        up = evaluate_at(core, watch.formula, slot, count + reach) - value
        down = evaluate_at(core, watch.formula, slot, count - reach) - value
        if reach == first and up + down != 0.0:
            level.curvature = max(level.curvature, abs(up + down) / (abs(value) * reach**2))
        if reach <= least or not max(abs(up), abs(down)) > most:
            return
        reach = max(0.5 * reach, least)
        level.leeway = min(level.leeway, reach)


@kernel
def _follow_bow(core: Core, leaps: Leaps, watch: Watch, slot: int, share: float) -> None:
    """Noise shifts the mean of a rate that is no line across it, and a leap misses that."""
    level, count, value = leaps.levels[watch.variable], core.x[slot], evaluate(core, watch.formula)
    relaxes = 2.0 * leaps.span * abs(damping(leaps, watch.variable))
    reach = min(
        3.0 * math.sqrt(max(count, leaps.span * level.noise / (1.0 + relaxes))), 0.5 * count
    )
    up = evaluate_at(core, watch.formula, slot, count + reach)
    down = evaluate_at(core, watch.formula, slot, count - reach)
    off, size = abs(up + down - 2.0 * value), (abs(up) + abs(down) + abs(value)) / 3.0
    if off > 0.0 and not 0.0 < off * leaps.span < 1e-3:
        level.bow = max(level.bow, share * off / (size * reach**2))


@kernel
def _follow_bend(core: Core, leaps: Leaps, watch: Watch, slot: int) -> None:
    """A leap takes a rate in bulk for a straight line."""
    level, count, value = leaps.levels[watch.variable], core.x[slot], evaluate(core, watch.formula)
    reach, least = min(math.sqrt(leaps.tolerance) * count, level.leeway), _finest(count)
    while reach > least:
        up = evaluate_at(core, watch.formula, slot, count + reach) - value
        down = evaluate_at(core, watch.formula, slot, count - reach) - value
        allowed = 12.0 * leaps.tolerance * abs(value) + math.sqrt(leaps.tolerance) * abs(up - down)
        if not abs(up + down) > allowed or 0.0 < abs(up + down) * leaps.span < 1e-3:
            return
        reach = level.leeway = max(0.5 * reach, least)


@kernel
def _look(core: Core, leaps: Leaps, watch: Watch) -> None:
    level, slot = leaps.levels[watch.variable], leaps.spec.equations.slots[watch.variable]
    if not level.is_abundant:
        return
    if not watch.formula.code:
        reach = watch.share * leaps.tolerance * core.x[slot]
        level.leeway = min(level.leeway, max(reach, _finest(core.x[slot])))
    elif watch.kind != CURVE:
        _approach(core, level, watch, slot, leaps.tolerance)
    elif (
        watch.stream >= 0
        and leaps.flows[watch.stream].mode == IN_BULK
        and leaps.spec.streams[watch.stream].herd < 0
    ):
        _follow_bend(core, leaps, watch, slot)
        _follow_bow(core, leaps, watch, slot, 1.0)
    else:
        _follow_curve(core, level, watch, slot, leaps.tolerance)
        _follow_bow(core, leaps, watch, slot, 0.25)


@kernel
def measure(core: Core, leaps: Leaps) -> None:
    for level in leaps.levels:
        level.clearance, level.leeway, level.curvature, level.bow = math.inf, math.inf, 0.0, 0.0
    for watch in leaps.of_until:
        _look(core, leaps, watch)
    for watch in leaps.spec.watches:
        _look(core, leaps, watch)


@kernel
def _meet(core: Core, leaps: Leaps, watch: Watch, least: float) -> None:
    slot = leaps.spec.equations.slots[watch.variable]
    if watch.kind == EQUALITY and core.x[slot] > least:
        leaps.levels[watch.variable].stays_exact |= _differs(core, watch.formula, slot, least, 1e30)


@kernel
def hold_equalities(core: Core, leaps: Leaps, least: float) -> None:
    """A count stays exact while it is compared with a value above this, which a leap could miss."""
    for level in leaps.levels:
        level.stays_exact = False
    for watch in leaps.of_until:
        _meet(core, leaps, watch, least)
    for watch in leaps.spec.watches:
        _meet(core, leaps, watch, least)
