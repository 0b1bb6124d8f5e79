"""Turning a species' individuals into cohorts, and back."""

from ....native import kernel
from ....native.random import uniform
from ... import heap
from ...clocks import carriers
from ...clocks.carriers import FROZEN, PROGRESS
from ...individuals.newborns import make_founder
from ...large import cohorts, survival, ticks
from ...large.cohorts import CENTRE, MARKS, MASS, OLD
from ...large.course import read_hands
from ...large.herds import Herd
from .. import membership, updates
from ..state import State


@kernel
def empty_pool(s: State, index: int) -> None:
    for i in range(s.individuals.pools[index].size - 1, -1, -1):
        membership.remove(s, index, i)


@kernel
def open_herd(s: State, herd: Herd) -> None:
    herd.is_formed = herd.was_formed = True
    herd.group.rows.truncate(0)
    herd.drawn.truncate(0)
    herd.settled = herd.removed = herd.fresh = herd.loss = herd.turnover = herd.doomed = 0.0
    herd.start, herd.end, herd.span = s.core.time, s.core.time, 1e300
    for quota in herd.quotas:
        quota.due = quota.late = quota.whole = quota.slope = quota.gain = 0.0
    if herd.spec.pool >= 0:
        s.individuals.pools[herd.spec.pool].is_in_cohorts = True


@kernel
def gather(s: State, herd: Herd, tolerance: float) -> None:
    core, rows, hands, order = s.core, herd.group.rows, herd.group.hands, s.leaps.order
    open_herd(s, herd)
    for hand in hands:
        survival.follow(core, hand.law, hand.spec.options, hand.spec.culprit, tolerance)
    read_hands(core, herd.group)
    herd.settled = s.individuals.pools[herd.spec.pool].size
    heap.clear(order)
    for i in range(int(herd.settled) if len(hands) else 0):
        heap.push(order, i, carriers.get(s.clocks.all[herd.spec.clocks[0]].carriers, i, 0))
    while order.size:
        i, age = order.owners[0], core.time - order.keys[0]
        heap.remove(order, i)
        at = cohorts.append(rows, hands, 1.0, age, age)
        for n in range(len(hands)):
            c = s.clocks.all[herd.spec.clocks[n]].carriers
            is_frozen = c.spec.kind == FROZEN
            mark = carriers.speed_of(c, i) if is_frozen else carriers.place(core, c, i, 1.0)
            rows[at + MARKS + 2 * n] = rows[at + MARKS + 2 * n + 1] = mark
    empty_pool(s, herd.spec.pool)


@kernel
def scatter(s: State, herd: Herd) -> None:
    """The exact engine must have the laws of its waits back."""
    core, index, rows, hands = s.core, herd.spec.pool, herd.group.rows, herd.group.hands
    pool = s.individuals.pools[index]
    ticks.end_tick(core, herd)
    for quota in herd.quotas:  # the late
        cohorts.append(rows, hands, quota.due, 0.0, 0.0)
    herd.is_formed = pool.is_in_cohorts = False
    for at in range(0, len(rows), cohorts.width_of(hands)):
        centre = rows[at + CENTRE]
        for _ in range(int(rows[at + MASS])):
            z = uniform(core.random)
            z = z if 2.0 * uniform(core.random) < cohorts.density(centre, z) else 1.0 - z
            make_founder(core, s.newborns, pool, -1)
            membership.add(s, index, core.x, s.newborns.slot)
            for n in range(len(hands)):
                c, i = s.clocks.all[herd.spec.clocks[n]].carriers, pool.size - 1
                mark = cohorts.between(rows, at + MARKS + 2 * n, z)
                carriers.put(c, i, 0, core.time - cohorts.between(rows, at + OLD, z))
                if c.spec.kind == PROGRESS:
                    carriers.put(c, i, c.spec.at.mark, carriers.axis(core, c) - mark)
                elif c.spec.kind == FROZEN:
                    carriers.put(c, i, c.spec.at.speed, mark)
    membership.match_count(s, index)
    for k in pool.spec.clocks:
        updates.rebuild(s, s.clocks.all[k])
