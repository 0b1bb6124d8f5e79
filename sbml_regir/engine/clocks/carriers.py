"""Where one carrier of a clock stands on its distribution, and its hazard there.

All three kinds of clock share one form. With `own` the carrier's own factor:

    age       u = pace·own·(t - start)            hazard = pace·own·h(u)
    progress  u = done + own·(∫pace dt - mark)    hazard = pace·own·h(u)
    frozen    as `age`, with pace 1 and the whole base rate at the start in `own`
"""

from ...distributions.base import Shape, hazard, prepare
from ...native import inline, kernel
from ..core import evaluate, fail, is_rate
from ..individuals.participants import show_carrier
from ..layout import PROGRESS, Clock, State, Status


@inline
def axis(s: State, c: Clock) -> float:
    """Now, on the axis along which the clock's carriers advance."""
    if c.kind != PROGRESS:
        return s.time
    if c.integral:
        return s.x[c.integral]
    return c.progress + c.pace_high * (s.time - c.progress_time)


@inline
def own_of(c: Clock, i: int) -> float:
    return c.data[i * c.stride + c.own_at] if c.own_at else 1.0


@inline
def done_of(c: Clock, i: int) -> float:
    return c.data[i * c.stride + c.done_at] if c.done_at else 0.0


@inline
def shape_of(c: Clock, i: int) -> Shape:
    if c.option_at and c.data[i * c.stride + c.option_at] != c.shape.option:
        prepare(c.shape, c.data[i * c.stride + c.option_at])
    return c.shape


@inline
def place(s: State, c: Clock, i: int, pace: float) -> float:
    """The carrier's u."""
    elapsed = own_of(c, i) * max(axis(s, c) - c.data[i * c.stride + c.mark_at], 0.0)
    return done_of(c, i) + elapsed if c.kind == PROGRESS else pace * elapsed


@kernel
def _varying_pace(s: State, c: Clock, i: int) -> float:
    show_carrier(s, s.channels[c.channel], c.part, i)
    pace = evaluate(s, c.pace.value)
    if not is_rate(pace):
        fail(s, Status.BAD_PACE, c.channel, pace)
    return pace


@inline
def pace_of(s: State, c: Clock, i: int) -> float:
    """The pace at this instant, which may differ between carriers."""
    return _varying_pace(s, c, i) if c.pace.range.code else c.pace_high


@kernel
def hazard_of(s: State, c: Clock, i: int) -> float:
    pace = pace_of(s, c, i)
    rate = pace * own_of(c, i)
    return rate * hazard(shape_of(c, i), place(s, c, i, pace)) if rate > 0.0 else 0.0


@kernel
def weight_of(s: State, c: Clock, i: int) -> float:
    """The part of the reaction's weight that depends on this carrier alone."""
    show_carrier(s, s.channels[c.channel], c.part, i)
    weight = evaluate(s, c.weight)
    if not is_rate(weight):
        fail(s, Status.BAD_WEIGHT, c.channel, weight)
        return 0.0
    return weight
