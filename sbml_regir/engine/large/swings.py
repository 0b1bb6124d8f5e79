"""Keeping leaps short beside what oscillates or grows, even if only noise excites it.

A leap of length h multiplies a deviation by R = (I - hJ/2)⁻¹ (I + hJ/2). A mode that only relaxes,
however fast, has its eigenvalue of R in [-1, 1], where the Chebyshev polynomials stay within 1. So
the growth of T(R) v with the degree shows the others, and needs no eigenvalues.
"""

import math

from ...native import kernel
from ..continuous import sparse
from ..core import Core
from .jacobian import damp
from .streams import Leaps

_DEGREE, _TRUSTED = 16, 8
"""The second is the number of leaps for which a finding holds."""


@kernel
def _norm(core: Core, leaps: Leaps) -> float:
    """Of J, for relative changes. No mode is faster."""
    pattern, slots, found = leaps.spec.equations.pattern, leaps.spec.equations.slots, 0.0
    for n in range(len(leaps.levels)):
        row, total = pattern.rows[n], 0.0
        for at in range(row.start, row.end if leaps.levels[n].noise else 0):
            total += abs(leaps.matrix.entries[at]) * core.x[slots[pattern.columns[at]]]
        found = max(found, total / max(core.x[slots[n]], 1.0))
    return found


@kernel
def _angle(core: Core, leaps: Leaps, h: float) -> float:
    """About the most by which a mode turns in a leap, in radians, up to 1 and again beyond 4."""
    count, work, slots = len(leaps.levels), leaps.work, leaps.spec.equations.slots
    sparse.factor(leaps.spec.equations.pattern, leaps.matrix, 2.0 / h)
    for n in range(count):
        work[n] = math.sin((n + 1.0) ** 2) * core.x[slots[n]] * (leaps.levels[n].noise > 0.0)
    largest = halfway = 1e-300
    for degree in range(1, _DEGREE + 1):
        damp(leaps, h, 0, 2)
        for n in range(count):
            image = 2.0 * work[2 * count + n] - work[n]
            following = 2.0 * image - work[count + n] if degree > 1 else image
            work[count + n], work[n] = work[n], following
            largest = max(largest, abs(following) / max(core.x[slots[n]], 1.0))
        halfway = largest if 2 * degree == _DEGREE else halfway
    angle = (2.0 * math.log(largest / halfway) / _DEGREE) ** 2
    return angle if angle < 4.0 else 4.0


@kernel
def _look(core: Core, leaps: Leaps, wanted: float) -> None:
    """From short to long, since a mode is out of sight again once it turns many times in a leap."""
    most = min(7.0 * math.sqrt(leaps.tolerance), 0.5)  # the variance is off by a quarter of most²
    leaps.calm, leaps.is_swinging = 0.5 * most / (_norm(core, leaps) + 1e-300), False
    while leaps.calm < wanted and not leaps.is_swinging:
        h = min(12.0 * leaps.calm, 2.0 * wanted)
        angle = _angle(core, leaps, h)
        while angle > most and h > leaps.calm:
            h, leaps.is_swinging = h * 0.9 * most / angle, True
            angle = _angle(core, leaps, h)
        leaps.calm = max(h, leaps.calm)
    leaps.trusted = _TRUSTED


@kernel
def longest(core: Core, leaps: Leaps, wanted: float) -> float:
    """The length of the next leap, at most."""
    leaps.trusted -= 1
    if leaps.trusted < 0 or (wanted > leaps.calm and not leaps.is_swinging):
        _look(core, leaps, wanted)
    return min(wanted, leaps.calm)
