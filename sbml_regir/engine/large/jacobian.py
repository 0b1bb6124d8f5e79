"""The rates in bulk as straight lines about the present counts."""

import math

from ...native import inline, kernel
from ..continuous import sparse
from ..continuous.equations import add_partial
from ..core import Core, Formula, evaluate, evaluate_at
from .streams import IN_BULK, Leaps, Loop, Stream, mean_of, variance_of


@inline
def _pace(leaps: Leaps, stream: Stream) -> float:
    """The firings per unit of its kinetic law."""
    return 1.0 / leaps.waits[stream.renewal].law.mean if stream.renewal >= 0 else 1.0


@inline
def _slope(core: Core, formula: Formula, value: float, slot: int) -> float:
    """A law may have a step at this very count, and that is no slope."""
    count = core.x[slot]
    step = count * (1.0 + 1e-7) - count
    rise = evaluate_at(core, formula, slot, count + step) - value
    if abs(rise) > 1e-6 * abs(value):
        before = value - evaluate_at(core, formula, slot, count - step)
        rise = before if abs(before) < abs(rise) else rise
    return rise / step


@inline
def _note_slopes(core: Core, leaps: Leaps, k: int) -> None:
    equations, pace = leaps.spec.equations, _pace(leaps, leaps.spec.streams[k])
    term, first, reads = equations.terms[k], len(leaps.slopes), 0
    value = evaluate(core, term.value)
    for partial in term.partials:
        slope = 0.0
        if leaps.levels[partial.variable].is_abundant:
            slope = _slope(core, term.value, value, equations.slots[partial.variable])
        leaps.slopes.append(slope * pace if abs(slope) < math.inf else 0.0)
        reads += slope != 0.0
    for n in range(len(term.partials)):
        variable, slope = term.partials[n].variable, leaps.slopes[first + n]
        if slope != 0.0:
            order = min(abs(slope * core.x[equations.slots[variable]] / (pace * value)), 10.0)
            bend = (order - 1.0) ** 2 + (reads > 1)
            leaps.levels[variable].bend = max(leaps.levels[variable].bend, bend * min(order, 1.0))


@kernel
def _note_loop(core: Core, leaps: Leaps, loop: Loop) -> None:
    """The rule sees the count half a leap late, which takes ω²h/2 from the loop's damping."""
    equations, value = leaps.spec.equations, core.x[loop.slot]
    rate, step = equations.terms[loop.stream].value, 1e-6 * abs(value) + 1e-12
    square = (evaluate_at(core, rate, loop.slot, value + step) - evaluate(core, rate)) / step
    square *= _slope(core, loop.rule, evaluate(core, loop.rule), equations.slots[loop.variable])
    square = abs(square * loop.amount)
    if 0.0 < square < math.inf:
        relaxes = abs(damping(leaps, loop.variable)) + 0.02 * math.sqrt(square)
        leaps.levels[loop.variable].feedback += square / relaxes


@kernel
def linearise(core: Core, leaps: Leaps) -> None:
    """Note the slopes of the rates in bulk, and the drift and noise of each count."""
    leaps.slopes.truncate(0)
    for level in leaps.levels:
        level.drift = level.noise = level.bend = level.feedback = 0.0
    for herd in leaps.herds:
        herd.loss = 0.0
    for k in leaps.bulk:
        term, stream = leaps.spec.equations.terms[k], leaps.spec.streams[k]
        if stream.herd >= 0:
            herd = leaps.herds[stream.herd]
            rate = herd.quotas[stream.hand].due / max(herd.end - core.time, 1e-300)
        else:
            rate = leaps.flows[k].rate * _pace(leaps, stream)
            _note_slopes(core, leaps, k)
        for share in term.shares:
            leaps.levels[share.variable].drift += share.amount * rate
            leaps.levels[share.variable].noise += share.amount**2 * abs(rate)
        for each in stream.yields:
            level, mean = leaps.levels[each.variable], mean_of(core, each)
            level.drift += mean * rate
            level.noise += (mean * mean + variance_of(core, each)) * abs(rate)
            for slot in each.reads:
                change = _slope(core, each.mean, evaluate(core, each.mean), slot) * core.x[slot]
                size = core.x[leaps.spec.equations.slots[each.variable]]
                level.feedback += abs(rate * change) / max(size, leaps.abundant)
        for loss in stream.losses:
            herd = leaps.herds[loss.herd]
            if len(herd.quotas):
                herd.loss += loss.count * max(rate, 0.0) / max(core.x[herd.group.spec.count], 1.0)
    assemble(core, leaps)
    for loop in leaps.spec.loops:
        if leaps.flows[loop.stream].mode == IN_BULK:
            _note_loop(core, leaps, loop)


@kernel
def assemble(core: Core, leaps: Leaps) -> None:
    equations, at = leaps.spec.equations, 0
    sparse.clear(equations.pattern, leaps.matrix)
    leaps.work.resize(3 * len(leaps.levels))
    for k in leaps.bulk:
        term, stream = equations.terms[k], leaps.spec.streams[k]
        for n in range(len(term.partials) if stream.herd < 0 else 0):
            add_partial(term, term.partials[n], leaps.matrix, leaps.slopes[at])
            for each in stream.yields:
                place = term.partials[n].places[each.share]
                leaps.matrix.entries[place] += mean_of(core, each) * leaps.slopes[at]
            at += 1


@inline
def damping(leaps: Leaps, n: int) -> float:
    return -leaps.matrix.entries[leaps.spec.equations.pattern.rows[n].diagonal]


@kernel
def fastest(leaps: Leaps) -> float:
    """The highest rate at which a count relaxes or runs away."""
    found = 0.0
    for n in range(len(leaps.levels)):
        found = max(found, abs(damping(leaps, n)))
    return found


@kernel
def damp(leaps: Leaps, h: float, source: int, target: int) -> None:
    """Rows of `work`: the target becomes (I - h/2 J)⁻¹ times the source."""
    count = len(leaps.levels)
    for n in range(count):
        leaps.work[target * count + n] = leaps.work[source * count + n] * 2.0 / h
    sparse.solve(leaps.spec.equations.pattern, leaps.matrix, leaps.work, target * count)
