"""Changing counts: by a firing, or from outside a reaction."""

import math

from ..native import Scratch, Struct, Table, inline, kernel
from ..native.kernels import floor
from .bursts import Burst, draw_size
from .core import Assignment, Change, Core, Formula, Status, evaluate, fail, is_rate


class Changes(Struct):
    all: Table[Change]
    fractional: bool
    """Some count that they change need not be whole."""
    amounts: Table[Formula]
    """In place of the changes' own, if stoichiometry is computed at each firing."""
    bursts: Table[Burst]


class Counts(Struct):
    counted: Table[Assignment]
    """The slots of counts, each with a formula that is true if it only holds whole numbers."""
    rounded: int
    """A slot that was given a fractional count, or 0."""
    results: Scratch[float]
    sizes: Scratch[float]
    """Of the present firing's bursts."""


@inline
def _sum(count: float, amount: float) -> float:
    """Fractions that add up to a whole number give exactly that."""
    whole = floor(count + amount + 0.5)
    return whole if abs(count + amount - whole) < 1e-9 * abs(amount) else count + amount


@kernel
def _try_fractional(core: Core, counts: Counts, changes: Changes, channel: int) -> bool:
    counts.results.resize(len(changes.all))
    for n in range(len(changes.all)):
        change = changes.all[n]
        amount = evaluate(core, changes.amounts[n]) if len(changes.amounts) else change.amount
        if not abs(amount) < math.inf:
            fail(core, Status.BAD_STOICHIOMETRY, channel, amount)
        counts.results[n] = _sum(core.x[change.slot], amount)
        if not counts.results[n] >= 0.0:
            return False
    return True


@inline
def can_apply(core: Core, counts: Counts, changes: Changes, channel: int) -> bool:
    """False if a count would go below 0."""
    if changes.fractional:
        return _try_fractional(core, counts, changes, channel)
    for change in changes.all:  # noqa: SIM110  a kernel has no generators
        if core.x[change.slot] + change.amount < 0.0:
            return False
    return True


@inline
def apply(core: Core, counts: Counts, changes: Changes) -> None:
    """What `can_apply` has allowed."""
    for n in range(len(changes.all)):
        slot, amount = changes.all[n].slot, changes.all[n].amount
        core.x[slot] = counts.results[n] if changes.fractional else core.x[slot] + amount


@kernel
def draw_bursts(core: Core, counts: Counts, changes: Changes, channel: int) -> None:
    counts.sizes.truncate(0)
    for burst in changes.bursts:
        counts.sizes.append(draw_size(core, burst, channel))


@kernel
def apply_bursts(core: Core, counts: Counts, changes: Changes) -> None:
    for n in range(len(changes.bursts)):
        slot = changes.bursts[n].slot
        core.x[slot] = _sum(core.x[slot], counts.sizes[n])


@inline
def nearest(count: float) -> float:
    return floor(count + 0.5) if abs(count) < 2.0**52 else count


@kernel
def make_whole(core: Core, counts: Counts) -> None:
    """After they were set from outside a reaction."""
    for counted in counts.counted:
        slot, count = counted.slot, nearest(core.x[counted.slot])
        if count != core.x[slot] and evaluate(core, counted.value) != 0.0:
            if abs(count - core.x[slot]) > 1e-9 * max(count, 1.0):
                counts.rounded = slot
            core.x[slot] = count
        if not is_rate(core.x[slot]):
            fail(core, Status.BAD_COUNT, slot, core.x[slot])
