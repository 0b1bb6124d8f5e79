"""Rate rules, integrated one step at a time; each step leaves a polynomial for its whole length.

Steps are Dormand-Prince 5(4). Once those are held back by stability rather than accuracy, they
become linearly implicit Euler steps with extrapolation (Deuflhard 1985), which suit stiff rules.
"""

import math

import numpy as np

from ...native import kernel
from ..core import evaluate, fail, just_after, polynomial, polynomial_range
from ..layout import LOW, START, TIME, State, Status
from .past import remember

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


@kernel
def _slopes(s: State, row: int, time: float) -> None:
    s.x[TIME] = time
    for n in range(len(s.flows)):
        s.work[row * len(s.flows) + n] = evaluate(s, s.flows[n].value)


@kernel
def _tolerance(s: State, n: int) -> float:
    size = max(abs(s.polynomials[5 * n]), abs(s.x[s.flows[n].slot]))
    return RELATIVE * max(size, FLOOR * s.magnitudes[n])


@kernel
def _worse(error: float, other: float) -> float:
    return max(error, abs(other)) if abs(other) < math.inf else math.inf


@kernel
def _explicit_step(s: State, h: float) -> float:
    """Try a step, and return its error in units of the tolerance."""
    count, k, p = len(s.flows), s.work, s.polynomials
    moved = 0.0
    for stage in range(1, 7):
        moved = 0.0
        for n in range(count):
            slope = 0.0
            for m in range(stage):
                slope += _STAGES[6 * stage + m] * k[m * count + n]
            y = p[5 * n] + h * slope
            moved += (y - s.x[s.flows[n].slot]) ** 2
            s.x[s.flows[n].slot] = y
        _slopes(s, stage, s.time + _NODES[stage] * h)
    error = turned = 0.0
    for n in range(count):
        first, last = h * k[n], h * k[6 * count + n]
        estimate = dense = 0.0
        for m in range(7):
            estimate += h * _ERROR[m] * k[m * count + n]
            dense += h * _DENSE[m] * k[m * count + n]
        error = _worse(error, estimate / _tolerance(s, n))
        turned += (last - h * k[5 * count + n]) ** 2
        rise = s.x[s.flows[n].slot] - p[5 * n]
        if first == last and k[n] == k[2 * count + n] == k[3 * count + n]:
            rise, dense = first, 0.0  # a constant rate gives a straight line, to the last bit
        p[5 * n + 1], p[5 * n + 4] = first, dense
        p[5 * n + 2] = 2.0 * (rise - first) + (rise - last) + dense
        p[5 * n + 3] = (first - rise) + (last - rise) - 2.0 * dense
    if error <= 1.0:  # the last two stages share a time, so they estimate h times an eigenvalue
        s.stiffness = s.stiffness + 1 if turned > 4.0 * moved > 0.0 else max(s.stiffness - 1, 0)
    return error


@kernel
def _jacobian(s: State) -> None:
    count = len(s.flows)
    s.matrix.resize(2 * count * count)
    for m in range(count):
        slot = s.flows[m].slot
        nudge = 1e-8 * _tolerance(s, m) / RELATIVE
        s.x[slot] += nudge
        _slopes(s, 1, s.time)
        s.x[slot] = s.polynomials[5 * m]
        for n in range(count):
            s.matrix[n * count + m] = (s.work[count + n] - s.work[n]) / nudge


@kernel
def _invert(s: State, h: float) -> None:
    """Put the inverse of I - h·J after J. It is near I for small h, so a step that would need
    pivoting fails its error test and shrinks."""
    count, a = len(s.flows), s.matrix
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
    s.pause_at -= at


@kernel
def _extrapolate(s: State, h: float, result: int) -> float:
    """Integrate over h with 1, 2, ... substeps, and extrapolate to none. Returns the error."""
    count, w, error = len(s.flows), s.work, 0.0
    for substeps in range(1, _ORDER + 1):
        _invert(s, h / substeps)
        for n in range(count):
            s.x[s.flows[n].slot] = s.polynomials[5 * n]
        for substep in range(substeps):
            _slopes(s, 1, s.time + h * (substep + 1) / substeps)
            for n in range(count):
                for m in range(count):
                    change = s.matrix[(count + n) * count + m] * w[count + m]
                    s.x[s.flows[n].slot] += change * h / substeps
        error = 0.0
        for n in range(count):
            value, gain = s.x[s.flows[n].slot], 0.0
            for j in range(1, substeps):
                gain = (value - w[(1 + j) * count + n]) * (substeps - j) / j
                w[(1 + j) * count + n] = value
                value += gain
            w[(1 + substeps) * count + n] = w[result * count + n] = value
            error = _worse(error, gain / _tolerance(s, n))
    return error


@kernel
def _implicit_step(s: State, h: float) -> float:
    """Slopes are unreliable in a stiff system, so the polynomial is fitted to values alone."""
    count, w, p, error = len(s.flows), s.work, s.polynomials, 0.0
    for n in range(count):
        s.x[s.flows[n].slot] = p[5 * n]
    _jacobian(s)
    for third in range(1, 4):
        error = max(error, _extrapolate(s, h * third / 3.0, 7 + third))
    for n in range(count):
        a, b, c = (
            w[8 * count + n] - p[5 * n],
            w[9 * count + n] - p[5 * n],
            w[10 * count + n] - p[5 * n],
        )
        p[5 * n + 1] = 9.0 * a - 4.5 * b + c
        p[5 * n + 2] = -22.5 * a + 18.0 * b - 4.5 * c
        p[5 * n + 3], p[5 * n + 4] = 13.5 * (a - b) + 4.5 * c, 0.0
        error = _worse(error, 1e-4 * p[5 * n + 3] / _tolerance(s, n))  # the fit must be close too
    return error


@kernel
def _rate_range(s: State, n: int, h: float, a: float, b: float) -> tuple[float, float]:
    """Bounds on a rate between two shares of the step that is being tried."""
    s.x[TIME + 1], s.x[TIME + 2] = s.time + a * h, s.time + b * h
    for m in range(len(s.flows)):
        slot = s.flows[m].slot
        s.x[slot + 1], s.x[slot + 2] = polynomial_range(s.polynomials, 5 * m, a, b)
    high = evaluate(s, s.driven[n])
    return s.x[LOW], high


@kernel
def _sampled_range(s: State, n: int, h: float) -> tuple[float, float]:
    """Over those points of the step that its error estimate gives a weight, and as much again."""
    low = high = s.work[n]
    for node in (1 / 3, 2 / 3, 1.0) if s.stiffness >= _STIFF else (0.3, 0.8, 1.0):
        s.x[TIME] = s.time + node * h
        for m in range(len(s.flows)):
            s.x[s.flows[m].slot] = polynomial(s.polynomials, 5 * m, node)
        value = evaluate(s, s.flows[n].value)
        low, high = min(low, value), max(high, value)
    return low - (high - low), high + (high - low)


@kernel
def _excess(bounds: tuple[float, float], seen: tuple[float, float]) -> float:
    return max(seen[0] - bounds[0], bounds[1] - seen[1])


@kernel
def _hides_a_pulse(s: State, h: float) -> bool:
    """Whether a rate's range over the step reaches far beyond its samples.

    Interval arithmetic overestimates too. But that excess halves with the interval, whereas a
    pulse keeps its height in the half that holds it.
    """
    for n in range(len(s.flows)):
        if not s.driven[n].code:
            continue
        harmless = 1e-5 * max(abs(s.polynomials[5 * n]), s.magnitudes[n]) / h
        whole = _rate_range(s, n, h, 0.0, 1.0)
        if harmless < whole[1] - whole[0] < math.inf:
            seen = _sampled_range(s, n, h)
            start, length, excess = 0.0, 1.0, _excess(whole, seen)
            floor = max(harmless, 0.1 * excess)
            while excess > floor and length > 0.01:
                length *= 0.5
                excess = _excess(_rate_range(s, n, h, start, start + length), seen)
                second = _excess(_rate_range(s, n, h, start + length, start + 2.0 * length), seen)
                if second > excess:
                    start, excess = start + length, second
            if excess > floor:
                return True
    return False


@kernel
def reset_flows(s: State) -> None:
    count = len(s.flows)
    s.work.resize(_ROWS * count)
    s.polynomials.resize(5 * count)
    s.magnitudes.resize(count)
    for n in range(count):
        s.magnitudes[n] = abs(s.x[s.flows[n].slot]) or 1e-8
    s.step, s.stiffness, s.step_end = 1e-3, 0, -math.inf


@kernel
def take_step(s: State) -> None:
    """Integrate one step from now. Its length does not depend on the output grid."""
    count, now, h = len(s.flows), s.time, s.step
    if now < s.step_end:  # the last step was cut short, so a longer one would be of no use
        h = min(h, s.step_length)
    s.restep = True
    _slopes(s, 0, now)
    for n in range(count):
        y = s.polynomials[5 * n] = s.x[s.flows[n].slot]
        s.magnitudes[n] = max(s.magnitudes[n], abs(y))
        if not abs(y) + abs(s.work[n]) < math.inf:
            fail(s, Status.BAD_FLOW, s.flows[n].slot, s.work[n])
    s.stiffness = 0 if s.stiffness == _RETRY else s.stiffness + (s.stiffness >= _STIFF)
    while s.status == 0:
        shortest = 4.0 * (just_after(now) - now)
        h = (now + max(h, shortest)) - now
        s.overshot = False
        s.pause_at -= count
        error = _implicit_step(s, h) if s.stiffness >= _STIFF else _explicit_step(s, h)
        if error <= 1.0 and h > 2.0 * shortest:
            looks_ahead = s.overshot and h > 1e-4 * (1e-2 + now - s.x[START])
            if looks_ahead or _hides_a_pulse(s, h):
                error = 32.0
        scale = min(max(0.9 * error**-0.2, 0.1), 5.0)
        if error <= 1.0 or h <= 2.0 * shortest:
            if error == math.inf:
                fail(s, Status.BAD_FLOW, s.flows[0].slot, math.inf)
            s.step = min(h * scale, 1.0 + 2.0 * (now + h - s.x[START]))
            break
        h *= scale
    s.step_start, s.step_length, s.step_end, s.restep = now, h, now + h, False
    for history in s.histories:
        if history.flow >= 0:
            remember(s, history, now)
