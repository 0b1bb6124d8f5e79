"""What every part may touch: the values that formulas read, time, chance, work and failure."""

import math
from enum import IntEnum

from ..distributions.base import Shape, prepare
from ..native import Address, Struct, Table, Vector, inline, kernel
from ..native.kernels import call, nextafter
from ..native.random import Random

# Fixed slots of the value array `x`. A slot with a range has its bounds in the next two.
TIME, MET = 0, 3
START = 6
"""When the run began."""
LOW = 7
"""Where the range of a formula leaves its lower bound."""
TOTAL = 8
"""Where `choose` leaves the sum of the rates."""
SINKS, SINK_COUNT = 9, 4
"""Targets of changes that only pad a list to a fixed length."""
FIRST_FREE = SINKS + SINK_COUNT

SLACK = 1.0 + 1e-7
"""A rate and its bound come from different arithmetic, and may disagree by rounding."""


class Status(IntEnum):
    """Why the loop came back. `failures` has the message of each one after DONE."""

    RUNNING = 0
    DONE = 1
    BAD_RATE = 2
    BAD_PACE = 3
    BAD_WEIGHT = 4
    BAD_PREFER = 5
    BAD_OPTION = 6
    BAD_DELAY = 7
    BAD_STOICHIOMETRY = 8
    BAD_COUNT = 9
    BAD_PROPERTY = 10
    BAD_AGE = 11
    BAD_EVENT = 12
    BAD_FLOW = 13
    NO_BOUND = 14
    ABOVE_BOUND = 15
    TIES = 16
    TOO_MANY_STEPS = 17
    TOO_MANY_INDIVIDUALS = 18
    TOO_MANY_PENDING = 19
    TOO_LONG_CASCADE = 20
    TOO_LARGE_RESULT = 21
    OVERDUE = 22
    BAD_BURST = 23
    BAD_FRACTION = 24
    FROZEN_SHAPE = 25
    RAN_OUT = 26
    TANGLED = 27
    NO_MEAN = 28
    STALLED = 29
    REVIVED = 30
    CONTESTED = 31


class Formula(Struct):
    """Machine code shared by all formulas of one form, and the slots that this one reads."""

    code: Address
    operands: Address


class Bounded(Struct):
    value: Formula
    range: Formula
    """Returns an upper bound and leaves a lower one in LOW. Absent if the value is its own."""


class Assignment(Struct):
    slot: int
    value: Formula


class Change(Struct):
    slot: int
    amount: float


class Limits(Struct):
    steps: int
    individuals: int
    cascade: int
    values: int


class History(Struct):
    """The past of one variable, which `delay(x, d)` reads. `continuous.past` keeps it."""

    slot: int
    flow: int
    """The variable's rate rule, or -1."""
    reach: Formula
    """How far back a formula can look."""
    segments: Vector[float]
    trial_start: float
    """Its value where the step that is being tried starts; else NaN."""
    overshot: bool
    """That step has asked for a value from within itself."""


class Core(Struct):
    x: Vector[float]
    random: Random
    time: float
    horizon: float
    """The ranges in `x`, and all bounds that come from them, hold until then."""
    histories: Vector[History]
    steps: int
    pause_at: int
    """The value of `steps` at which the loop returns. Work that is no step lowers it."""
    limits: Limits
    status: int
    culprit: int
    bad_value: float


@inline
def evaluate(core: Core, formula: Formula) -> float:
    return call(formula.code, core.x.data, formula.operands, core)


@inline
def evaluate_at(core: Core, formula: Formula, slot: int, value: float) -> float:
    """As if this slot held another value."""
    present, core.x[slot] = core.x[slot], value
    found = evaluate(core, formula)
    core.x[slot] = present
    return found


@inline
def enclose(core: Core, formula: Bounded) -> tuple[float, float]:
    """Bounds on a formula over the ranges now set in `x`."""
    if formula.range.code:
        high = evaluate(core, formula.range)
        return core.x[LOW], high
    value = evaluate(core, formula.value)
    return value, value


@inline
def furthest(low: float, high: float) -> float:
    """The largest magnitude in a range; NaN if either end is."""
    return math.nan if math.isnan(low) or math.isnan(high) else max(-low, high)


@kernel
def fail(core: Core, status: Status, culprit: int, value: float) -> None:
    """Stop the run. The first failure is the one reported."""
    if core.status == 0:
        core.status, core.culprit, core.bad_value = status.value, culprit, value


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


@kernel
def set_options(core: Core, shape: Shape, options: Table[Formula], channel: int) -> None:
    """Prepare a shape from its formulas."""
    value = 0.0
    if len(options) > 1:
        shape.quantiles.resize(len(options))
        for n in range(len(options)):
            shape.quantiles[n] = evaluate(core, options[n])
    else:
        value = evaluate(core, options[0]) if len(options) else 0.0
        if value == shape.option and shape.end > 0.0:
            return
    if not prepare(shape, value):
        shape.end = 0.0
        fail(core, Status.BAD_OPTION, channel, value)
