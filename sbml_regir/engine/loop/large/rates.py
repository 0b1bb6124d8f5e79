"""The rates of the streams, as time and single firings move them within a leap."""

import math

from ....native import kernel
from ...continuous.equations import move_to
from ...continuous.windows import show_interval
from ...core import Status, enclose, evaluate, fail
from ...large import leaping
from ...large.streams import EXACT
from ..state import State

_GAUSS = 0.5 / math.sqrt(3.0)


@kernel
def read_rate(s: State, k: int) -> None:
    """One that moves with time becomes a line over what is left of the leap."""
    core, flow, value = s.core, s.leaps.flows[k], s.leaps.spec.equations.terms[k].value
    flow.slope, flow.since, left = 0.0, core.time, s.leaps.end - core.time
    if s.leaps.spec.streams[k].range.range.code and left > 0.0:
        move_to(core, s.flows, core.time + (0.5 - _GAUSS) * left)
        early = evaluate(core, value)
        move_to(core, s.flows, core.time + (0.5 + _GAUSS) * left)
        flow.slope = (evaluate(core, value) - early) / (2.0 * _GAUSS * left)
        flow.rate = early - flow.slope * (0.5 - _GAUSS) * left
        move_to(core, s.flows, core.time)
    else:
        flow.rate = evaluate(core, value)
    if not abs(flow.rate) < math.inf:
        fail(core, Status.BAD_RATE, s.leaps.spec.streams[k].culprit, flow.rate)
        flow.rate = flow.slope = 0.0


@kernel
def follow_rate(s: State, k: int) -> None:
    """After a single firing. The leap must end before the change tells too much."""
    flow = s.leaps.flows[k]
    leaping.expose(s.core, flow)
    flow.strayed -= flow.rate
    read_rate(s, k)
    flow.strayed += flow.rate
    if flow.strayed != 0.0:
        s.leaps.end = min(s.leaps.end, s.core.time + flow.room / abs(flow.strayed))


@kernel
def follow_time(s: State, h: float) -> float:
    """A length over which no rate changes much with time."""
    core, leaps, now = s.core, s.leaps, s.core.time
    h = min(h, core.horizon - now)
    for k in range(len(leaps.flows)):
        bounded = leaps.spec.streams[k].range
        while leaps.flows[k].mode != EXACT and bounded.range.code and now + 0.25 * h > now:
            show_interval(core, s.flows, now, now + h)
            low, high = enclose(core, bounded)
            if (
                high - low <= math.sqrt(leaps.tolerance) * max(high, -low)
                or (high - low) * h < 0.01
            ):
                break
            h *= 0.5
    show_interval(core, s.flows, s.window.start, core.horizon)
    return h
