"""Choosing the second participant of a firing, without listing pairs."""

import math

from ...distributions.base import ceiling
from ...native import kernel
from ...native.random import below, uniform
from .. import tree
from ..core import SLACK, enclose, evaluate, fail, is_rate
from ..individuals.participants import is_taken, show_carrier, show_picks, show_ranges
from ..layout import PROGRESS, Clock, State, Status
from .carriers import axis, hazard_of, own_of, place, shape_of

_HUGE = 1e250
"""Stands for an infinite hazard, so that sums stay finite."""


@kernel
def _appeal(s: State, c: Clock, j: int) -> float:
    if not c.appeal.code:
        return 1.0
    show_carrier(s, s.channels[c.channel], c.part, j)
    appeal = evaluate(s, c.appeal)
    if not is_rate(appeal):
        preferred = s.channels[c.channel].clock
        status = Status.BAD_PREFER if s.clocks[preferred].prefer.value.code else Status.BAD_WEIGHT
        fail(s, status, c.channel, appeal)
        return 0.0
    return appeal


@kernel
def offer(s: State, c: Clock, j: int) -> None:
    """Set how often carrier j is proposed as a partner.

    Under a fading hazard this includes the highest hazard that j can still reach. That bound
    stays valid as j ages, and is tightened whenever j is turned down.
    """
    weight = _appeal(s, c, j)
    if c.is_chosen_by_hazard and weight * own_of(c, j) > 0.0:
        weight *= own_of(c, j)
        if c.fading:
            weight *= min(ceiling(shape_of(c, j), place(s, c, j, c.pace_high), math.inf), _HUGE)
    elif c.is_chosen_by_hazard:
        weight = 0.0
    tree.put(c.choice, j, weight)


@kernel
def note_extremes(c: Clock, j: int) -> None:
    c.earliest = min(c.earliest, c.data[j * c.stride + c.mark_at])
    c.fastest = max(c.fastest, own_of(c, j))
    if c.done_at:
        c.furthest = max(c.furthest, c.data[j * c.stride + c.done_at])


@kernel
def _hazard_ceiling(s: State, c: Clock) -> float:
    """What multiplies the offered weights so that they bound the hazards at this instant."""
    if c.fading:
        return c.pace_high
    if c.option_at:
        return math.inf
    c.stale += 1
    if 8 * c.stale > c.size:
        c.stale, c.earliest, c.fastest, c.furthest = 0, math.inf, 0.0, 0.0
        for j in range(c.size):
            note_extremes(c, j)
    reach = c.fastest * (axis(s, c) - c.earliest)
    reach = c.furthest + reach if c.kind == PROGRESS else c.pace_high * reach
    return c.pace_high * ceiling(c.shape, 0.0, reach)


@kernel
def _preference(s: State, c: Clock) -> float:
    show_picks(s, s.channels[c.channel])
    value = evaluate(s, c.prefer.value)
    if not is_rate(value):
        fail(s, Status.BAD_PREFER, c.channel, value)
        return 0.0
    return value


@kernel
def _choose_by_scan(s: State, c: Clock, biased: bool) -> int:
    """One pass over all partners: the way out when rejection finds none."""
    other, channel = s.clocks[c.partner], s.channels[c.channel]
    chosen, total = -1, 0.0
    s.pause_at -= other.size
    for j in range(other.size):
        s.picks[c.partner_part] = j
        if not (biased and is_taken(s, channel, c.partner_part)):
            weight = _appeal(s, other, j)
            if c.by_hazard:
                weight *= min(hazard_of(s, other, j), _HUGE)
            if biased:
                weight *= _preference(s, c)
            total += weight
            if uniform(s.random) * total < weight:
                chosen = j
    return chosen


@kernel
def _choose(s: State, c: Clock, biased: bool) -> int:
    """A partner in proportion to appeal, to hazard if wanted, and to `prefer` if `biased`."""
    other, channel = s.clocks[c.partner], s.channels[c.channel]
    offered = other.choice.capacity > 0
    top_hazard = _hazard_ceiling(s, other) if c.by_hazard else 1.0
    top_preference = 1.0
    if biased:
        show_ranges(s, channel)
        show_carrier(s, channel, c.first_part, s.picks[c.first_part])
        low, high = enclose(s, c.prefer)
        top_preference = high if low >= 0.0 else max(high, -low)
    if top_hazard * top_preference == 0.0 or (offered and other.choice.total == 0.0):
        return -1
    for _ in range(other.size + 8 if top_hazard * top_preference < math.inf else 0):
        s.pause_at -= 1
        j = tree.find(other.choice, uniform(s.random)) if offered else below(s.random, other.size)
        s.picks[c.partner_part] = j
        if j < 0 or (biased and is_taken(s, channel, c.partner_part)):
            continue
        if biased:
            preference = _preference(s, c)
            if preference > top_preference * SLACK:
                fail(s, Status.ABOVE_BOUND, c.channel, preference / top_preference)
            if uniform(s.random) * top_preference >= preference:
                continue
        if not c.by_hazard:
            return j
        bound = top_hazard * (other.choice.sums[j] if offered else 1.0)
        chance = _appeal(s, other, j) * min(hazard_of(s, other, j), _HUGE * top_hazard) / bound
        if chance > SLACK:
            fail(s, Status.ABOVE_BOUND, c.channel, chance)
        if uniform(s.random) < chance:
            return j
        if other.fading:
            offer(s, other, j)
    return _choose_by_scan(s, c, biased)


@kernel
def pick_partner(s: State, c: Clock) -> bool:
    """Set the second participant. False if the proposal is an empty event."""
    biased = c.prefer.value.code != 0
    if biased and c.by_hazard and c.partner == c.index:
        # Meeting itself is part of the carrier's rate, which `prefer` must leave as it is.
        plain = _choose(s, c, False)
        if plain < 0 or plain == s.picks[c.part]:
            return False
    j = s.picks[c.partner_part] = _choose(s, c, biased)
    return j >= 0 and not is_taken(s, s.channels[c.channel], c.partner_part)
