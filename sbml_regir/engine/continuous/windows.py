"""Windows: stretches of time over which every rate has a bound and no switch changes.

Bounds come from interval arithmetic, so neither a rate nor a trigger can slip through between
samples. A window's end is a stop of its own, and owes nothing to the output grid.
"""

import math

from ...native import inline, kernel
from ..clocks import clock as clocks
from ..core import enclose, evaluate, just_after, move_to, polynomial_range
from ..layout import START, TIME, Clock, State
from .flows import take_step

_WASTE = 8.0
"""Rejections per window that cost about as much as opening one."""


@kernel
def _show_interval(s: State, start: float, end: float) -> None:
    s.x[TIME + 1], s.x[TIME + 2] = start, end
    for n in range(len(s.flows)):
        a, b = (start - s.step_start) / s.step_length, (end - s.step_start) / s.step_length
        slot = s.flows[n].slot
        s.x[slot + 1], s.x[slot + 2] = polynomial_range(s.polynomials, 5 * n, a, b)


@kernel
def _differs(s: State, n: int, value: float) -> bool:
    held = s.x[s.switches[n].slot]
    return value != held and not (math.isnan(value) and math.isnan(held))


@kernel
def _first_change(s: State, n: int, end: float) -> float:
    """A time up to `end` before which switch n holds: its first change, to the last bit."""
    start, stride, tries, unsettled = s.time, end - s.time, 0, 0
    while start < end:
        stop = min(max(start + stride, just_after(start)), end)
        _show_interval(s, start, stop)
        low, high = enclose(s, s.switches[n].formula)
        tries += 1
        if low == high and not _differs(s, n, low):
            if tries > 1000:
                return stop
            start, stride, unsettled = stop, 2.0 * stride, 0
            continue
        # A range that never settles, as that of x >= x, is judged by ever sparser samples.
        finest = max(just_after(start) - start, 1e-24 * (end - s.time)) * 1.25**unsettled
        if stop - start > finest:
            stride = 0.5 * (stop - start)
            continue
        unsettled += 1
        move_to(s, stop)
        if _differs(s, n, evaluate(s, s.switches[n].formula.value)):
            for _ in range(64):
                middle = 0.5 * (start + stop)
                if not start < middle < stop:
                    break
                move_to(s, middle)
                if _differs(s, n, evaluate(s, s.switches[n].formula.value)):
                    stop = middle
                else:
                    start = middle
            return stop
        start, stride = stop, 2.0 * stride
    return end


@kernel
def update_switches(s: State) -> bool:
    """Give each switch its present value, and tell whether any changed."""
    changed = False
    for n in range(len(s.switches)):
        value = evaluate(s, s.switches[n].formula.value)
        changed |= _differs(s, n, value)
        s.x[s.switches[n].slot] = value
    return changed


@inline
def _waste_rate(c: Clock) -> float:
    """An estimate of the rejections per time that a shorter window could save."""
    slack = c.pace_high if c.joint.range.code else c.pace_high - c.pace_low
    return slack * c.factor * c.size if c.size else 0.0


@inline
def is_wasteful(s: State, c: Clock) -> bool:
    return not _waste_rate(c) * (s.window_end - s.time) <= 4.0 * _WASTE


@kernel
def open_window(s: State) -> None:
    now = s.time
    end = max(now + s.span, just_after(now))
    if len(s.flows):
        if s.restep or now >= s.step_end:
            take_step(s)
        end = min(end, s.step_end)
    while s.status == 0:
        move_to(s, now)
        _show_interval(s, now, end)
        waste = 0.0
        for k in s.smooth_clocks:
            clocks.measure(s, s.clocks[k])
            waste += _waste_rate(s.clocks[k])
        if waste * (end - now) <= _WASTE + len(s.smooth_clocks) or end <= just_after(now):
            break
        end = max(now + 0.25 * (end - now), just_after(now))
    if end < s.step_end or not len(s.flows):
        s.span = min(2.0 * (end - now), 1.0 + 2.0 * (now - s.x[START]))
    for n in range(len(s.switches)):
        end = _first_change(s, n, end)
        s.pause_at -= 10
    move_to(s, now)
    _show_interval(s, now, end)
    s.window_end, s.reopen, s.restep, s.drawn = end, False, False, False
    for k in s.smooth_clocks:
        clocks.publish(s, s.clocks[k])
