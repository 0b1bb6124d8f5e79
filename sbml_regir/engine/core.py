"""What every part of the loop needs: formulas, failures and the present moment."""

import math

from ..distributions.base import Shape, prepare
from ..native import Table, Vector, inline, kernel
from ..native.kernels import call, nextafter
from .layout import LOW, TIME, Bounded, Formula, State, Status

SLACK = 1.0 + 1e-7
"""A rate and its bound come from different arithmetic, and may disagree by rounding."""


@inline
def evaluate(s: State, formula: Formula) -> float:
    return call(formula.code, s.x.data, formula.operands, s)


@inline
def enclose(s: State, formula: Bounded) -> tuple[float, float]:
    """Bounds on a formula over the ranges now set in `x`."""
    if formula.range.code:
        high = evaluate(s, formula.range)
        return s.x[LOW], high
    value = evaluate(s, formula.value)
    return value, value


@kernel
def fail(s: State, status: Status, culprit: int, value: float) -> None:
    """Stop the run. The first failure is the one reported."""
    if s.status == 0:
        s.status, s.culprit, s.bad_value = status.value, culprit, value


@inline
def is_rate(value: float) -> bool:
    return 0.0 <= value < math.inf


@inline
def just_after(time: float) -> float:
    return max(nextafter(time, math.inf), time + 1e-280)


@kernel
def copy(target: Vector[float], to: int, source: Vector[float], start: int, count: int) -> None:
    for n in range(count):
        target[to + n] = source[start + n]


@inline
def polynomial(values: Vector[float], at: int, theta: float) -> float:
    inner = values[at + 2] + theta * (values[at + 3] + theta * values[at + 4])
    return values[at] + theta * (values[at + 1] + theta * inner)


@kernel
def polynomial_range(values: Vector[float], at: int, a: float, b: float) -> tuple[float, float]:
    """Bounds on a quartic between a and b: its ends, widened if its slope may change sign."""
    c1, c2, c3, c4 = values[at + 1], values[at + 2], values[at + 3], values[at + 4]
    d = b - a
    slope = c1 + a * (2.0 * c2 + a * (3.0 * c3 + a * 4.0 * c4))
    bend = abs(2.0 * c2 + a * (6.0 * c3 + a * 12.0 * c4))
    bend += d * (abs(6.0 * c3 + a * 24.0 * c4) + d * 12.0 * abs(c4))
    bulge = 0.0 if abs(slope) >= bend * d else bend * d * d / 8.0
    first, last = polynomial(values, at, a), polynomial(values, at, b)
    return min(first, last) - bulge, max(first, last) + bulge


@inline
def move_to(s: State, time: float) -> None:
    """Set time and the integrated variables. It has no effect on the path."""
    s.x[TIME] = time
    for n in range(len(s.flows)):
        theta = (time - s.step_start) / s.step_length
        s.x[s.flows[n].slot] = polynomial(s.polynomials, 5 * n, theta)


@kernel
def set_options(s: State, shape: Shape, options: Table[Formula], channel: int) -> None:
    """Prepare a shape from its formulas."""
    value = 0.0
    if len(options) > 1:
        shape.quantiles.resize(len(options))
        for n in range(len(options)):
            shape.quantiles[n] = evaluate(s, options[n])
    else:
        value = evaluate(s, options[0]) if len(options) else 0.0
        if value == shape.option and shape.end > 0.0:
            return
    if not prepare(shape, value):
        shape.end = 0.0
        fail(s, Status.BAD_OPTION, channel, value)
