"""Single firings that the exact engine cannot make, since their individuals are in cohorts."""

import math

from ....native import kernel
from ....native.random import below, exponential
from ...large import herds, leaping
from ...large.streams import draw_yield, mean_of
from .. import membership
from ..state import State
from .rates import read_rate


@kernel
def draw_single(s: State) -> None:
    """And so find when the next step is due."""
    core, leaps = s.core, s.leaps
    s.aid.due, leaps.next_single = leaps.end, -1
    for k in leaps.singles:
        stream = leaps.spec.streams[k]
        if stream.herd >= 0:
            time = herds.next_time(core, leaps.herds[stream.herd], stream.hand)
        else:
            read_rate(s, k)
            rate = leaping.rate_at(leaps.flows[k], 0.5 * (core.time + leaps.end))
            time = core.time + exponential(core.random) / max(rate, 0.0)
        if time <= s.aid.due and time < math.inf:
            s.aid.due, leaps.next_single = time, k


@kernel
def fire_single(s: State, k: int) -> None:
    """Individuals that are to be added follow from the counts."""
    core, leaps, x = s.core, s.leaps, s.core.x
    stream, term, slots = (
        leaps.spec.streams[k],
        leaps.spec.equations.terms[k],
        leaps.spec.equations.slots,
    )
    lacks = False
    for share in term.shares:
        lacks |= x[slots[share.variable]] + share.amount < 0.0
    for each in stream.yields:
        lacks |= x[slots[each.variable]] + mean_of(core, each) < 0.0
    for need in stream.wants:
        lacks |= x[need.slot] < need.amount
    if stream.herd >= 0:
        if herds.doom(core, leaps.herds[stream.herd], stream.hand, 1.0, core.time - leaps.start):
            return
        leaps.herds[stream.herd].quotas[stream.hand].due -= 1.0
    if lacks and not stream.ends_delay:
        leaps.end = core.time if stream.herd >= 0 else leaps.end
        return
    for loss in stream.losses:
        pool = leaps.herds[loss.herd].spec.pool
        for _ in range(0 if lacks or leaps.herds[loss.herd].is_formed else int(loss.count)):
            if s.individuals.pools[pool].size:
                membership.remove(s, pool, below(core.random, s.individuals.pools[pool].size))
    if lacks:  # an `after` is skipped
        x[leaps.herds[stream.herd].group.spec.count] -= 1.0
        return
    for loss in stream.losses:
        if leaps.herds[loss.herd].is_formed:
            herds.remove(core, leaps.herds[loss.herd], loss.count)
    for share in term.shares:
        x[slots[share.variable]] += share.amount
    for each in stream.yields:
        x[slots[each.variable]] += draw_yield(core, each, 1.0, stream.culprit)
    leaps.flows[k].singly += 1.0
    for herd in leaps.herds:
        if herd.is_formed:
            herds.follow_count(core, herd, core.time)
