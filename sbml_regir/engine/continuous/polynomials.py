"""Quartics over the share θ of a step, as five coefficients from `at` on."""

from ...native import Vector, inline, kernel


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
