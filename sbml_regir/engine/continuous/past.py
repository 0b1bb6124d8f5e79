"""Past values, for SBML's `delay(x, d)`."""

import math

from ...native import export, kernel
from ..core import copy, evaluate, fail, polynomial, polynomial_range
from ..layout import LOW, TIME, History, State, Status

_WIDTH = 7


@kernel
def _segment_at(history: History, time: float) -> int:
    """The offset of the last segment that starts at or before `time`; negative if forgotten."""
    low, high = -1, len(history.segments) // _WIDTH
    while high - low > 1:
        middle = (low + high) >> 1
        if history.segments[_WIDTH * middle] <= time:
            low = middle
        else:
            high = middle
    return _WIDTH * low


@kernel
def remember(s: State, history: History, since: float) -> None:
    """Record the variable from `since` on: its present value, or the present step of its flow."""
    segments = history.segments
    at = len(segments)
    if at and segments[at - _WIDTH] >= since:
        at -= _WIDTH
    elif at == segments.capacity // _WIDTH * _WIDTH and at > 64 * _WIDTH:
        needed = _segment_at(history, since - 2.0 * evaluate(s, s.memory))
        if 2 * needed > at:
            at -= needed
            copy(segments, 0, segments, needed, at)
        if at > s.max_values:
            fail(s, Status.TOO_LARGE_RESULT, 0, 0.0)
    segments.resize(at)
    for value in (since, math.inf, s.x[history.slot], 0.0, 0.0, 0.0, 0.0):
        segments.append(value)
    if history.flow >= 0 and since > -math.inf:
        segments[at + 1] = s.step_length
        copy(segments, at + 2, s.polynomials, 5 * history.flow, 5)


@kernel
def _theta(history: History, at: int, time: float) -> float:
    length = history.segments[at + 1]
    return 0.0 if length == math.inf else max(time - history.segments[at], 0.0) / length


@export
def past(s: State, index: int, time: float) -> float:
    """A variable's value at `time`. NaN for the future, or for a time that was forgotten."""
    history = s.histories[index]
    if not time < s.x[TIME] or len(history.segments) == 0:
        return s.x[history.slot] if time <= s.x[TIME] else math.nan
    at = _segment_at(history, time)
    if at < 0:
        return math.nan
    if history.flow >= 0 and s.restep and time > s.time:
        # The step being tried needs its own result. It is told to shrink; if it cannot, a
        # straight line to the stage's value will do.
        s.overshot = True
        now = s.polynomials[5 * history.flow]
        return now + (s.x[history.slot] - now) * (time - s.time) / (s.x[TIME] - s.time)
    return polynomial(history.segments, at + 2, _theta(history, at, time))


@export
def past_range(s: State, index: int, early: float, late: float) -> float:
    """Bounds on `past`: returns the upper, and leaves the lower in LOW."""
    history = s.histories[index]
    low, high = math.inf, -math.inf
    if len(history.segments) == 0:
        low = high = s.x[history.slot]
    at = max(_segment_at(history, early), 0)
    while at < len(history.segments) and history.segments[at] <= late:
        until = late
        if at + _WIDTH < len(history.segments):
            until = min(late, history.segments[at + _WIDTH])
        a, b = _theta(history, at, early), _theta(history, at, until)
        bottom, top = polynomial_range(history.segments, at + 2, a, b)
        low, high = min(low, bottom), max(high, top)
        at += _WIDTH
    s.x[LOW] = low
    return high
