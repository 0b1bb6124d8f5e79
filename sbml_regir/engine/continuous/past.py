"""Past values, for SBML's `delay(x, d)`. A segment is a start, a length and a polynomial."""

import math

from ...native import export, kernel
from ..core import LOW, TIME, Core, History, Status, copy, evaluate, fail
from .polynomials import polynomial, polynomial_range

WIDTH = 7


@kernel
def _segment_at(history: History, time: float) -> int:
    """The offset of the last segment that starts at or before `time`; negative if forgotten."""
    low, high = -1, len(history.segments) // WIDTH
    while high - low > 1:
        middle = (low + high) >> 1
        if history.segments[WIDTH * middle] <= time:
            low = middle
        else:
            high = middle
    return WIDTH * low


@kernel
def remember(core: Core, history: History, since: float) -> int:
    """Record the variable's present value from `since` on. Returns the offset of that segment."""
    segments = history.segments
    at = len(segments)
    if at and segments[at - WIDTH] >= since:
        at -= WIDTH
    elif at == segments.capacity // WIDTH * WIDTH and at > 64 * WIDTH:
        needed = _segment_at(history, since - 2.0 * evaluate(core, history.reach))
        if 2 * needed > at:
            at -= needed
            copy(segments, 0, segments, needed, at)
        if at > core.limits.values:
            fail(core, Status.TOO_LARGE_RESULT, 0, 0.0)
    segments.truncate(at)
    for value in (since, math.inf, core.x[history.slot], 0.0, 0.0, 0.0, 0.0):
        segments.append(value)
    return at


@kernel
def _theta(history: History, at: int, time: float) -> float:
    length = history.segments[at + 1]
    return 0.0 if length == math.inf else max(time - history.segments[at], 0.0) / length


@export
def past(core: Core, index: int, time: float) -> float:
    """A variable's value at `time`. NaN for the future, or for a time that was forgotten."""
    history, x = core.histories[index], core.x
    if not time < x[TIME] or len(history.segments) == 0:
        return x[history.slot] if time <= x[TIME] else math.nan
    at = _segment_at(history, time)
    if at < 0:
        return math.nan
    start = history.trial_start
    if time > core.time and not math.isnan(start):
        # The step being tried needs its own result. It is told to shrink; if it cannot, a
        # straight line to the stage's value will do.
        history.overshot = True
        return start + (x[history.slot] - start) * (time - core.time) / (x[TIME] - core.time)
    return polynomial(history.segments, at + 2, _theta(history, at, time))


@export
def past_range(core: Core, index: int, early: float, late: float) -> float:
    """Bounds on `past`: returns the upper, and leaves the lower in LOW."""
    history = core.histories[index]
    low, high = math.inf, -math.inf
    if len(history.segments) == 0:
        low = high = core.x[history.slot]
    at = max(_segment_at(history, early), 0)
    while at < len(history.segments) and history.segments[at] <= late:
        until = late
        if at + WIDTH < len(history.segments):
            until = min(late, history.segments[at + WIDTH])
        a, b = _theta(history, at, early), _theta(history, at, until)
        bottom, top = polynomial_range(history.segments, at + 2, a, b)
        low, high = min(low, bottom), max(high, top)
        at += WIDTH
    core.x[LOW] = low
    return high
