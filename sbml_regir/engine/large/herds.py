"""An abundant species with waits, or all in one delay, as cohorts of whole individuals.

Those that will ring in the present tick are *due*: they stay in the count, and fire at random times
within the tick, whose density is linear.
"""

import math

from ...native import Ref, Struct, Table, Vector, inline, kernel
from ...native.kernels import floor
from ...native.random import exponential
from ..core import Core
from . import chance, cohorts, founders, survival
from .cohorts import MASS
from .course import read_hands
from .memory import Group


class HerdSpec(Struct):
    variable: int
    pool: int
    """-1 for a delay."""
    clocks: Table[int]
    """The exact engine's, by hand."""


class Quota(Struct):
    """Of one hand, in the present tick."""

    due: float
    whole: float
    late: float
    """How many were due at its start, and how many of those should have rung before."""
    expected: float
    tilt: float
    """The density of their times ends this much above its mean, and starts as much below."""
    slope: float
    """Of its base rate."""
    weight: float
    gain: float
    """Its weight at the start, and the slope of that."""


class Herd(Struct):
    spec: Ref[HerdSpec]
    group: Group
    quotas: Vector[Quota]
    drawn: Vector[float]
    """By cohort, how many became due."""
    is_pinned: bool
    """Its individuals are being observed."""
    is_formed: bool
    was_formed: bool
    is_leaving: bool
    start: float
    end: float
    span: float
    """The longest that the next tick may be."""
    settled: float
    """The number in the cohorts, less those to be removed from them."""
    removed: float
    loss: float
    """The rate at which reactions in bulk take any one of them, whatever its age."""
    turnover: float
    """The rate at which it changes otherwise than by ringing, as of the last tick."""
    taken: float
    doomed: float
    """How many they take in this leap, and how many of those were due to ring in it."""
    fresh: float
    """Those that have entered in this tick."""
    entry: float
    """When they did so on average, from its start."""


@inline
def due_of(herd: Herd) -> float:
    found = 0.0
    for quota in herd.quotas:
        found += quota.due
    return found


@inline
def size_of(herd: Herd) -> float:
    return herd.settled + herd.fresh + herd.doomed + due_of(herd)


@inline
def _share_by(herd: Herd, n: int, time: float) -> float:
    """Of those who became due for hand n, how many have fired on average."""
    theta = (time - herd.start) / (herd.end - herd.start)
    return theta * (1.0 + herd.quotas[n].tilt * (theta - 1.0))


@kernel
def chance_between(herd: Herd, n: int, start: float, end: float) -> float:
    """That one who is still due at `start` fires by `end`."""
    done = _share_by(herd, n, start)
    return (_share_by(herd, n, end) - done) / (1.0 - done) if end < herd.end and done < 1.0 else 1.0


@kernel
def next_time(core: Core, herd: Herd, n: int) -> float:
    """At which one of those due fires."""
    quota = herd.quotas[n]
    if quota.due <= 0.0 or core.time >= herd.end:
        return core.time if quota.due > 0.0 else math.inf
    done, low = _share_by(herd, n, core.time), 1.0 - quota.tilt
    done -= (1.0 - done) * math.expm1(-exponential(core.random) / quota.due)
    theta = 2.0 * done / (low + math.sqrt(max(low * low + 4.0 * quota.tilt * done, 0.0)) + 1e-300)
    return min(max(herd.start + theta * (herd.end - herd.start), core.time), herd.end)


@kernel
def remove(core: Core, herd: Herd, count: float) -> None:
    """A uniform sample."""
    whole = size_of(herd) - herd.doomed
    count = min(count, whole)
    for quota in herd.quotas:
        hits = chance.among(core.random, count, quota.due, whole)
        whole, quota.due, count = whole - quota.due, quota.due - hits, count - hits
    hits = chance.among(core.random, count, herd.fresh, whole)
    herd.fresh, herd.settled = herd.fresh - hits, herd.settled - (count - hits)
    herd.removed += count - hits


@inline
def _enter(core: Core, herd: Herd, gain: float, since: float) -> None:
    if gain > 0.0:
        herd.fresh += gain
        herd.entry += (0.5 * (since + core.time) - herd.start - herd.entry) * gain / herd.fresh


@kernel
def doom(core: Core, herd: Herd, n: int, ringing: float, since: float) -> float:
    """Of so many who are to ring, those whom a loss has taken in this time."""
    if herd.loss == 0.0:
        return 0.0
    lost = chance.binomial(core.random, ringing, -math.expm1(-herd.loss * since))
    herd.quotas[n].due, herd.doomed = herd.quotas[n].due - lost, herd.doomed + lost
    return lost


@kernel
def follow_leap(core: Core, herd: Herd, start: float) -> None:
    """Those who entered in it meet half of its losses."""
    lost = max(herd.taken - herd.doomed, 0.0)
    herd.taken = herd.doomed = 0.0
    gain = core.x[herd.group.spec.count] - size_of(herd) + lost
    _enter(core, herd, floor(0.5 * gain), start)
    if lost > 0.0:
        remove(core, herd, lost)
    follow_count(core, herd, start)


@kernel
def follow_count(core: Core, herd: Herd, since: float) -> None:
    """What it has gained has entered evenly since that time."""
    gain = core.x[herd.group.spec.count] - size_of(herd)
    if gain < 0.0:
        remove(core, herd, -gain)
    _enter(core, herd, gain, since)


@kernel
def found(core: Core, herd: Herd, tolerance: float) -> None:
    """Give the founders their initial ages."""
    group, rows, left = herd.group, herd.group.rows, herd.group.founders
    for hand in group.hands:
        survival.follow(core, hand.law, hand.spec.options, hand.spec.culprit, tolerance)
    read_hands(core, group)
    herd.settled, group.founders, width = left, -1.0, cohorts.width_of(group.hands)
    if core.status == 0 and len(group.hands) and left > 0.0:
        founders.initial_cohorts(core, group)
    shares = cohorts.total(rows, width)
    for at in range(0, len(rows) if shares != left else 0, width):
        share = rows[at + MASS]
        is_last = at + width == len(rows)
        rows[at + MASS] = left if is_last else chance.binomial(core.random, left, share / shares)
        left, shares = left - rows[at + MASS], shares - share
