"""Rate rules, integrated one step at a time; each step leaves a polynomial for its whole length.

Steps are Dormand-Prince 5(4). Once those are held back by stability rather than accuracy, they
become linearly implicit Euler steps with extrapolation (Deuflhard 1985), which suit stiff rules.
"""

import math

import numpy as np

from ...native import Ref, Scratch, Struct, Table, Vector, inline, kernel
from ..core import (
    LOW,
    START,
    TIME,
    Assignment,
    Core,
    Formula,
    Status,
    copy,
    evaluate,
    fail,
    just_after,
)
from .past import remember
from .polynomials import polynomial, polynomial_range

RELATIVE = 1e-9
"""The error allowed per step, relative to the value."""
FLOOR = 1e-4
"""Values below this share of a variable's largest size so far count as that large."""

_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
_STAGES = np.array(
    [
        [0, 0, 0, 0, 0, 0],
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [44 / 45, -56 / 15, 32 / 9, 0, 0, 0],
        [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729, 0, 0],
        [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656, 0],
        [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
    ]
).ravel()
_ERROR = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_DENSE = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)
_ROWS = 12
"""Rows of `work`, each one number per flow."""
_STIFF, _RETRY = 30, 230
"""Values of `stiffness` from which steps are implicit, and at which explicit ones are retried."""
_ORDER = 4


class FlowsSpec(Struct):
    rules: Table[Assignment]
    ranges: Table[Formula]
    """Per rule, the range of its rate; absent if that cannot hold a pulse."""


class Flows(Struct):
    spec: Ref[FlowsSpec]
    outdated: bool
    """Something has changed what the present step was computed from."""
    start: float
    length: float
    end: float
    polynomials: Vector[float]
    next_length: float
    stiffness: int
    magnitudes: Vector[float]
    work: Scratch[float]
    matrix: Scratch[float]


@inline
def move_to(core: Core, flows: Flows, time: float) -> None:
    """Set time and the integrated variables. It has no effect on the path."""
    core.x[TIME] = time
    for n in range(len(flows.spec.rules)):
        theta = (time - flows.start) / flows.length
        core.x[flows.spec.rules[n].slot] = polynomial(flows.polynomials, 5 * n, theta)


@kernel
def show_ranges(core: Core, flows: Flows, a: float, b: float) -> None:
    """Let formulas read the integrated variables between two shares of the step."""
    for n in range(len(flows.spec.rules)):
        slot = flows.spec.rules[n].slot
        core.x[slot + 1], core.x[slot + 2] = polynomial_range(flows.polynomials, 5 * n, a, b)


@kernel
def time_of_reaching(core: Core, flows: Flows, slot: int, value: float) -> float:
    """When a rising variable reaches a value within the present step, by bisection."""
    n, low, high = 0, core.time, flows.end
    while flows.spec.rules[n].slot != slot:
        n += 1
    if polynomial(flows.polynomials, 5 * n, 1.0) < value:
        return math.inf
    while low < 0.5 * (low + high) < high:
        middle = 0.5 * (low + high)
        if polynomial(flows.polynomials, 5 * n, (middle - flows.start) / flows.length) < value:
            low = middle
        else:
            high = middle
    return high


@kernel
def _slopes(core: Core, flows: Flows, row: int, time: float) -> None:
    core.x[TIME] = time
    for n in range(len(flows.spec.rules)):
        flows.work[row * len(flows.spec.rules) + n] = evaluate(core, flows.spec.rules[n].value)


@kernel
def _tolerance(core: Core, flows: Flows, n: int) -> float:
    size = max(abs(flows.polynomials[5 * n]), abs(core.x[flows.spec.rules[n].slot]))
    return RELATIVE * max(size, FLOOR * flows.magnitudes[n])


@kernel
def _worse(error: float, other: float) -> float:
    return max(error, abs(other)) if abs(other) < math.inf else math.inf


@kernel
def _explicit_step(core: Core, flows: Flows, h: float) -> float:
    """Try a step, and return its error in units of the tolerance."""
    count, k, p = len(flows.spec.rules), flows.work, flows.polynomials
    moved = 0.0
    for stage in range(1, 7):
        moved = 0.0
        for n in range(count):
            slope = 0.0
            for m in range(stage):
                slope += _STAGES[6 * stage + m] * k[m * count + n]
            y = p[5 * n] + h * slope
            moved += (y - core.x[flows.spec.rules[n].slot]) ** 2
            core.x[flows.spec.rules[n].slot] = y
        _slopes(core, flows, stage, core.time + _NODES[stage] * h)
    error = turned = 0.0
    for n in range(count):
        first, last = h * k[n], h * k[6 * count + n]
        estimate = dense = 0.0
        for m in range(7):
            estimate += h * _ERROR[m] * k[m * count + n]
            dense += h * _DENSE[m] * k[m * count + n]
        error = _worse(error, estimate / _tolerance(core, flows, n))
        turned += (last - h * k[5 * count + n]) ** 2
        rise = core.x[flows.spec.rules[n].slot] - p[5 * n]
        if first == last and k[n] == k[2 * count + n] == k[3 * count + n]:
            rise, dense = first, 0.0  # a constant rate gives a straight line, to the last bit
        p[5 * n + 1], p[5 * n + 4] = first, dense
        p[5 * n + 2] = 2.0 * (rise - first) + (rise - last) + dense
        p[5 * n + 3] = (first - rise) + (last - rise) - 2.0 * dense
    if error <= 1.0:  # the last two stages share a time, so they estimate h times an eigenvalue
        flows.stiffness = (
            flows.stiffness + 1 if turned > 4.0 * moved > 0.0 else max(flows.stiffness - 1, 0)
        )
    return error


@kernel
def _jacobian(core: Core, flows: Flows) -> None:
    count = len(flows.spec.rules)
    flows.matrix.resize(2 * count * count)
    for m in range(count):
        slot = flows.spec.rules[m].slot
        nudge = 1e-8 * _tolerance(core, flows, m) / RELATIVE
        core.x[slot] += nudge
        _slopes(core, flows, 1, core.time)
        core.x[slot] = flows.polynomials[5 * m]
        for n in range(count):
            flows.matrix[n * count + m] = (flows.work[count + n] - flows.work[n]) / nudge


@kernel
def _invert(core: Core, flows: Flows, h: float) -> None:
    """Put the inverse of I - h·J after J. It is near I for small h, so a step that would need
    pivoting fails its error test and shrinks."""
    count, a = len(flows.spec.rules), flows.matrix
    at = count * count
    for n in range(at):
        a[at + n] = (n % (count + 1) == 0) - h * a[n]
    for m in range(count):
        pivot, a[at + m * count + m] = 1.0 / a[at + m * count + m], 1.0
        for j in range(count):
            a[at + m * count + j] *= pivot
        for n in range(count):
            times = a[at + n * count + m]
            if n != m and times != 0.0:
                a[at + n * count + m] = 0.0
                for j in range(count):
                    a[at + n * count + j] -= times * a[at + m * count + j]
    core.pause_at -= at


@kernel
def _extrapolate(core: Core, flows: Flows, h: float, result: int) -> float:
    """Integrate over h with 1, 2, ... substeps, and extrapolate to none. Returns the error."""
    count, w, error = len(flows.spec.rules), flows.work, 0.0
    for substeps in range(1, _ORDER + 1):
        _invert(core, flows, h / substeps)
        for n in range(count):
            core.x[flows.spec.rules[n].slot] = flows.polynomials[5 * n]
        for substep in range(substeps):
            _slopes(core, flows, 1, core.time + h * (substep + 1) / substeps)
            for n in range(count):
                for m in range(count):
                    change = flows.matrix[(count + n) * count + m] * w[count + m]
                    core.x[flows.spec.rules[n].slot] += change * h / substeps
        error = 0.0
        for n in range(count):
            value, gain = core.x[flows.spec.rules[n].slot], 0.0
            for j in range(1, substeps):
                gain = (value - w[(1 + j) * count + n]) * (substeps - j) / j
                w[(1 + j) * count + n] = value
                value += gain
            w[(1 + substeps) * count + n] = w[result * count + n] = value
            error = _worse(error, gain / _tolerance(core, flows, n))
    return error


@kernel
def _implicit_step(core: Core, flows: Flows, h: float) -> float:
    """Slopes are unreliable in a stiff system, so the polynomial is fitted to values alone."""
    count, w, p, error = len(flows.spec.rules), flows.work, flows.polynomials, 0.0
    for n in range(count):
        core.x[flows.spec.rules[n].slot] = p[5 * n]
    _jacobian(core, flows)
    for third in range(1, 4):
        error = max(error, _extrapolate(core, flows, h * third / 3.0, 7 + third))
    for n in range(count):
        a, b, c = (
            w[8 * count + n] - p[5 * n],
            w[9 * count + n] - p[5 * n],
            w[10 * count + n] - p[5 * n],
        )
        p[5 * n + 1] = 9.0 * a - 4.5 * b + c
        p[5 * n + 2] = -22.5 * a + 18.0 * b - 4.5 * c
        p[5 * n + 3], p[5 * n + 4] = 13.5 * (a - b) + 4.5 * c, 0.0
        error = _worse(
            error, 1e-4 * p[5 * n + 3] / _tolerance(core, flows, n)
        )  # the fit must be close too
    return error


@kernel
def _rate_range(
    core: Core, flows: Flows, n: int, h: float, a: float, b: float
) -> tuple[float, float]:
    """Bounds on a rate between two shares of the step that is being tried."""
    core.x[TIME + 1], core.x[TIME + 2] = core.time + a * h, core.time + b * h
    show_ranges(core, flows, a, b)
    high = evaluate(core, flows.spec.ranges[n])
    return core.x[LOW], high


@kernel
def _sampled_range(core: Core, flows: Flows, n: int, h: float) -> tuple[float, float]:
    """Over those points of the step that its error estimate gives a weight, and as much again."""
    low = high = flows.work[n]
    for node in (1 / 3, 2 / 3, 1.0) if flows.stiffness >= _STIFF else (0.3, 0.8, 1.0):
        core.x[TIME] = core.time + node * h
        for m in range(len(flows.spec.rules)):
            core.x[flows.spec.rules[m].slot] = polynomial(flows.polynomials, 5 * m, node)
        value = evaluate(core, flows.spec.rules[n].value)
        low, high = min(low, value), max(high, value)
    return low - (high - low), high + (high - low)


@kernel
def _excess(bounds: tuple[float, float], seen: tuple[float, float]) -> float:
    return max(seen[0] - bounds[0], bounds[1] - seen[1])


@kernel
def _hides_a_pulse(core: Core, flows: Flows, h: float) -> bool:
    """Whether a rate's range over the step reaches far beyond its samples.

    Interval arithmetic overestimates too. But that excess halves with the interval, whereas a
    pulse keeps its height in the half that holds it.
    """
    for n in range(len(flows.spec.rules)):
        if not flows.spec.ranges[n].code:
            continue
        harmless = 1e-5 * max(abs(flows.polynomials[5 * n]), flows.magnitudes[n]) / h
        whole = _rate_range(core, flows, n, h, 0.0, 1.0)
        if harmless < whole[1] - whole[0] < math.inf:
            seen = _sampled_range(core, flows, n, h)
            start, length, excess = 0.0, 1.0, _excess(whole, seen)
            floor = max(harmless, 0.1 * excess)
            while excess > floor and length > 0.01:
                length *= 0.5
                excess = _excess(_rate_range(core, flows, n, h, start, start + length), seen)
                second = _excess(
                    _rate_range(core, flows, n, h, start + length, start + 2.0 * length), seen
                )
                if second > excess:
                    start, excess = start + length, second
            if excess > floor:
                return True
    return False


@kernel
def reset(core: Core, flows: Flows) -> None:
    count = len(flows.spec.rules)
    flows.polynomials.resize(5 * count)
    flows.magnitudes.resize(count)
    for n in range(count):
        flows.magnitudes[n] = abs(core.x[flows.spec.rules[n].slot]) or 1e-8
    flows.next_length, flows.stiffness, flows.end = 1e-3, 0, -math.inf


@kernel
def _overshot(core: Core) -> bool:
    """Whether `delay` has looked into the step that is being tried, since this was last asked."""
    found = False
    for history in core.histories:
        found, history.overshot = found or history.overshot, False
    return found


@kernel
def take_step(core: Core, flows: Flows) -> None:
    """Integrate one step from now. Its length does not depend on the output grid."""
    count, now, h = len(flows.spec.rules), core.time, flows.next_length
    if now < flows.end:  # the last step was cut short, so a longer one would be of no use
        h = min(h, flows.length)
    flows.work.resize(_ROWS * count)
    for history in core.histories:
        history.trial_start = core.x[history.slot] if history.flow >= 0 else math.nan
    _slopes(core, flows, 0, now)
    for n in range(count):
        y = flows.polynomials[5 * n] = core.x[flows.spec.rules[n].slot]
        flows.magnitudes[n] = max(flows.magnitudes[n], abs(y))
        if not abs(y) + abs(flows.work[n]) < math.inf:
            fail(core, Status.BAD_FLOW, flows.spec.rules[n].slot, flows.work[n])
    flows.stiffness = (
        0 if flows.stiffness == _RETRY else flows.stiffness + (flows.stiffness >= _STIFF)
    )
    while core.status == 0:
        shortest = 4.0 * (just_after(now) - now)
        h = (now + max(h, shortest)) - now
        _overshot(core)
        core.pause_at -= count
        error = (
            _implicit_step(core, flows, h)
            if flows.stiffness >= _STIFF
            else _explicit_step(core, flows, h)
        )
        if error <= 1.0 and h > 2.0 * shortest:
            looks_ahead = _overshot(core) and h > 1e-4 * (1e-2 + now - core.x[START])
            if looks_ahead or _hides_a_pulse(core, flows, h):
                error = 32.0
        scale = min(max(0.9 * error**-0.2, 0.1), 5.0)
        if error <= 1.0 or h <= 2.0 * shortest:
            if error == math.inf:
                fail(core, Status.BAD_FLOW, flows.spec.rules[0].slot, math.inf)
            flows.next_length = min(h * scale, 1.0 + 2.0 * (now + h - core.x[START]))
            break
        h *= scale
    flows.start, flows.length, flows.end, flows.outdated = now, h, now + h, False
    for history in core.histories:
        if history.flow >= 0:
            history.trial_start, at = math.nan, remember(core, history, now)
            history.segments[at + 1] = h
            copy(history.segments, at + 2, flows.polynomials, 5 * history.flow, 5)
