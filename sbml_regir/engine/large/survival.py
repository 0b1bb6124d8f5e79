"""A distribution as cohorts need it: a quick cumulative hazard, and how finely to cut ages."""

import math

from ...distributions.base import Shape, hazard
from ...native import Scratch, Struct, Table, inline, kernel
from ...native.kernels import call
from ..core import Core, Formula, evaluate, set_options

END = 1.0 - 1e-10
"""Where a fixed wait ends: a little early, so that a row at that very time shows the result."""
_CELLS, _PER_ROOT = 1024, 128.0
_NEAR, _FINER = 32, 32
"""So many cells next to 0, where a power is no cubic, are each cut into so many."""
_UNKNOWN, _DIRECT = -1.0, -2.0


class Survival(Struct):
    shape: Shape
    is_fixed: bool
    options: float
    """A checksum of those for which the rest holds; 0 before the first."""
    tolerance: float
    table: Scratch[float]
    """A cubic for each cell of √u, made when it is first needed."""
    fine: float
    """The widest cohort, in u, that its middle may stand for."""
    relative: float
    """The same as a share of its u."""
    grain: float
    """If some waits tie, the share of all that one cohort releases at once; else 0."""
    is_wide: bool
    """Its waits spread too much to pass on a pulse."""
    weight: float
    mean: float
    variance: float
    """Of the wait whose hazard has this weight; that is 0 until they are measured."""


@inline
def _exactly(law: Survival, u: float) -> float:
    return call(law.shape.cumulative, law.shape, u) if u > 0.0 else 0.0


@inline
def _at_root(law: Survival, position: float) -> float:
    """The fine cells come after the others."""
    position = (position - _CELLS) / _FINER if position >= _CELLS else position
    return _exactly(law, (position / _PER_ROOT) ** 2)


@kernel
def _tabulate(law: Survival, cell: int) -> None:
    """A cell with a kink or a pole stays with the formula."""
    table, at, first = law.table, 4 * cell, _at_root(law, cell)
    a, b = _at_root(law, cell + 1 / 3) - first, _at_root(law, cell + 2 / 3) - first
    c = _at_root(law, cell + 1.0) - first
    table[at], table[at + 1] = first, 9.0 * a - 4.5 * b + c
    table[at + 2], table[at + 3] = -22.5 * a + 18.0 * b - 4.5 * c, 13.5 * (a - b) + 4.5 * c
    for z in (0.15, 0.85):
        found = first + z * (table[at + 1] + z * (table[at + 2] + z * table[at + 3]))
        if not abs(found - _at_root(law, cell + z)) <= law.tolerance * c:
            table[at] = _DIRECT
            return


@inline
def cumulative(law: Survival, u: float) -> float:
    position = math.sqrt(max(u, 0.0)) * _PER_ROOT
    if position < _CELLS - 1:
        position = _CELLS + _FINER * position if position < _NEAR else position
        table, cell = law.table, int(position)
        at, z = 4 * cell, position - cell
        if table[at] == _UNKNOWN:
            _tabulate(law, cell)
        if table[at] >= 0.0:
            return table[at] + z * (table[at + 1] + z * (table[at + 2] + z * table[at + 3]))
    return _exactly(law, u)


@inline
def surviving(law: Survival, u: float) -> float:
    return math.exp(-cumulative(law, u))


@inline
def finest(law: Survival, weight: float) -> float:
    """`fine` under a weight. A hazard that starts flat needs all of it, a rising one its root."""
    if weight <= 1.0 or law.is_fixed:
        return law.fine / math.sqrt(max(weight, 1.0))
    start = weight * cumulative(law, law.fine / weight) / law.fine
    return law.fine / max(math.sqrt(weight), weight * min(start, 1.0))


@kernel
def _width(law: Survival, start: float, tolerance: float) -> float:
    """At which the midpoint rule has the integral of survival, from `start` to anywhere."""
    width = math.sqrt(24.0 * tolerance)
    while width > 10.0 * tolerance:
        error = worst = 0.0
        for n in range(int(3.0 / width)):
            u = start + n * width
            ends = surviving(law, u + 0.2113 * width) + surviving(law, u + 0.7887 * width)
            error += width * (0.5 * ends - surviving(law, u + 0.5 * width))
            worst = max(worst, abs(error))
        rise = 0.0
        for n in range(int(3.0 / width)):  # a step between two samples shows only thus
            u = start + n * width
            rise = max(rise, surviving(law, u) - surviving(law, u + width))
        law.grain = rise * width if law.shape.has_ties else 0.0
        if worst <= 1.1 * tolerance and rise * width <= 30.0 * tolerance - 5.0 * law.grain:
            break
        width *= 0.7
    return width


@kernel
def measure(law: Survival, weight: float) -> None:
    """Its mean and variance. Beyond the last sample, survival is taken to follow a power."""
    if weight == law.weight:
        return
    law.weight = weight
    u, width, left, first, second = 0.0, 1e-9, 1.0, 0.0, 0.0
    while left > 1e-14 and u < 1e12:
        right = math.exp(-weight * cumulative(law, u + width))
        if left - right > 2e-3 and width > 1e-12 * u + 1e-300:
            width *= 0.5
            continue
        middle = math.exp(-weight * cumulative(law, u + 0.5 * width))
        first += width * (left + 4.0 * middle + right) / 6.0
        second += width * (left * u + 4.0 * middle * (u + 0.5 * width) + right * (u + width)) / 3.0
        u, left = u + width, right
        width = min(2.0 * width, 0.05 * u)
    if left > 0.0:
        power = weight * u * hazard(law.shape, u)
        first += left * u / (power - 1.0) if power > 1.0 + 1e-6 else math.inf
        second += 2.0 * left * u * u / (power - 2.0) if power > 2.0 + 1e-6 else math.inf
    law.mean = 1.0 if abs(first - 1.0) < 1e-5 else first
    law.variance = max(second - law.mean**2, 0.0) if second < math.inf else math.inf


@kernel
def make_table(law: Survival) -> None:
    """A copy of a run has none."""
    if len(law.table) == 0:
        law.table.resize(4 * (_CELLS + _NEAR * _FINER))
        for cell in range(len(law.table) // 4):
            law.table[4 * cell] = _UNKNOWN


@kernel
def checksum_of(core: Core, options: Table[Formula]) -> float:
    found = 1.0
    for n in range(len(options)):
        found += evaluate(core, options[n]) * math.sqrt(n + 2.0)
    return found


@kernel
def follow(
    core: Core, law: Survival, options: Table[Formula], culprit: int, tolerance: float
) -> bool:
    """Take the options as they are now. Tells whether they have changed."""
    checksum = checksum_of(core, options)
    changed = checksum != law.options
    if changed or tolerance != law.tolerance:
        law.table.truncate(0)
    make_table(law)
    if changed or tolerance != law.tolerance:
        set_options(core, law.shape, options, culprit)
        law.options, law.tolerance, law.is_wide, law.weight = checksum, tolerance, False, 0.0
        law.relative = law.fine = math.sqrt(24.0 * tolerance)
        if core.status:
            law.options = 0.0
        elif not law.is_fixed:
            law.fine, law.relative = _width(law, 0.0, tolerance), _width(law, 0.2, tolerance)
            law.is_wide = law.shape.end == math.inf and law.relative**2 > 10.0 * tolerance
    return changed
