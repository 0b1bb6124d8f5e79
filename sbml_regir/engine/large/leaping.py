"""A leap: the firings in bulk over a stretch of time.

Firings are drawn from the rates at its start, and corrected by the trapezoidal rule in its linearly
implicit form. That is of the second order in the mean, is stable however stiff the reactions, and
keeps their stationary variance at any length (Cao and Petzold 2005).
"""

import math

from ...native import inline, kernel
from ...native.kernels import floor
from ...native.random import normal
from ..continuous import sparse
from ..core import Core
from . import chance, herds
from .jacobian import assemble, damp
from .streams import Flow, Leaps, draw_yield, mean_of


@kernel
def _draw(core: Core, leaps: Leaps, k: int) -> float:
    stream, exposure = leaps.spec.streams[k], leaps.flows[k].exposure
    if stream.herd >= 0:
        herd = leaps.herds[stream.herd]
        share = herds.chance_between(herd, stream.hand, leaps.start, core.time)
        ringing = chance.binomial(core.random, herd.quotas[stream.hand].due, share)
        return ringing - herds.doom(
            core, herd, stream.hand, ringing, 0.5 * (core.time - leaps.start)
        )
    if stream.renewal >= 0:
        law = leaps.waits[stream.renewal].law
        spread = math.sqrt(max(exposure, 0.0) * law.variance / law.mean**3)
        return exposure / law.mean + spread * normal(core.random)
    return math.copysign(chance.poisson(core.random, abs(exposure)), exposure)


@kernel
def _add_changes(core: Core, leaps: Leaps, k: int, count: float) -> None:
    for share in leaps.spec.equations.terms[k].shares:
        core.x[leaps.spec.equations.slots[share.variable]] += share.amount * count


@kernel
def _keep_from_below_zero(core: Core, leaps: Leaps) -> None:
    """Take back firings, never parts of one, so that all conservation laws hold."""
    slots, short = leaps.spec.equations.slots, True
    for _ in range(200):
        short = False
        for k in leaps.bulk:
            flow = leaps.flows[k]
            for share in leaps.spec.equations.terms[k].shares:
                lack = -core.x[slots[share.variable]]
                if lack > 0.0 and share.amount * flow.count < 0.0:
                    back = min(-floor(-lack / abs(share.amount)), abs(flow.count))
                    back, short = math.copysign(back, flow.count), True
                    _add_changes(core, leaps, k, -back)
                    flow.count -= back
        if not short:
            return


@inline
def rate_at(flow: Flow, time: float) -> float:
    return flow.rate + flow.slope * (time - flow.since)


@inline
def expose(core: Core, flow: Flow) -> None:
    """Bring its exposure up to now."""
    flow.exposure += rate_at(flow, 0.5 * (flow.since + core.time)) * (core.time - flow.since)
    flow.rate, flow.since = rate_at(flow, core.time), core.time


@kernel
def leap(core: Core, leaps: Leaps) -> None:
    """Fire in bulk what has come due since the last one."""
    h, equations, work, variables = (
        core.time - leaps.start,
        leaps.spec.equations,
        leaps.work,
        len(leaps.levels),
    )
    assemble(core, leaps)
    for n in range(2 * variables):
        work[n] = 0.0
    for k in leaps.bulk:
        flow, stream = leaps.flows[k], leaps.spec.streams[k]
        expose(core, flow)
        flow.count = _draw(core, leaps, k)
        for share in equations.terms[k].shares:
            work[share.variable] += share.amount * flow.count
        for each in stream.yields:
            total = draw_yield(core, each, flow.count, stream.culprit)
            work[each.variable] += total
            work[variables + each.variable] += total - flow.count * mean_of(core, each)
    sparse.factor(equations.pattern, leaps.matrix, 2.0 / h)
    damp(leaps, h, 0, 0)
    at = 0
    for k in leaps.bulk:
        flow, stream, partials = leaps.flows[k], leaps.spec.streams[k], equations.terms[k].partials
        for n in range(len(partials) if stream.herd < 0 else 0):
            flow.count += 0.5 * h * leaps.slopes[at] * work[partials[n].variable]
            at += 1
        if stream.renewal >= 0:
            due = flow.count + flow.rest
            flow.count = max(floor(due), 0.0)
            flow.rest = due - flow.count
        elif stream.herd < 0:
            flow.count = chance.rounded(core.random, flow.count)
        for each in stream.yields:
            work[variables + each.variable] += flow.count * mean_of(core, each)
    for k in leaps.bulk:
        _add_changes(core, leaps, k, leaps.flows[k].count)
    for n in range(variables):
        gain, slot = work[variables + n], equations.slots[n]
        if gain != 0.0:
            is_whole = abs(gain - floor(gain + 0.5)) < 1e-6 or not leaps.spec.drawn[n]
            core.x[slot] = max(
                core.x[slot] + (gain if is_whole else chance.rounded(core.random, gain)), 0.0
            )
    _keep_from_below_zero(core, leaps)
    for k in leaps.bulk:
        flow = leaps.flows[k]
        flow.went_back |= flow.exposure < -10.0
        flow.in_bulk, flow.exposure = flow.in_bulk + abs(flow.count), 0.0
        if leaps.spec.streams[k].herd >= 0:
            leaps.herds[leaps.spec.streams[k].herd].quotas[
                leaps.spec.streams[k].hand
            ].due -= flow.count
    for k in leaps.bulk:
        for loss in leaps.spec.streams[k].losses:
            herd = leaps.herds[loss.herd]
            herd.taken += loss.count * max(leaps.flows[k].count, 0.0) * herd.is_formed
    for herd in leaps.herds:
        if herd.is_formed:
            herds.follow_leap(core, herd, leaps.start)
    leaps.start = core.time
    core.pause_at -= len(leaps.bulk)
