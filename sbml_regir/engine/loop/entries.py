"""The kernels that Python calls. Each returns the status."""

import math

from ...native import export, kernel
from ...native.random import seed_stream
from .. import counts, delays, direct, draws, events, log, tree
from ..clocks import carriers, clock, rejection
from ..continuous import flows, past
from ..continuous.windows import update_switches
from ..core import START, TIME, Status, evaluate
from ..individuals import meetings
from ..individuals.pools import BIRTH, measure_ranges
from ..output import repeat_row, write_row
from . import general, membership, updates
from .lanes import Lanes, take_round
from .state import State

__all__ = ["draws"]  # formulas call it, so it must be compiled with the rest


@export
def initial_values(s: State) -> int:
    """The first half of starting a run: every value in `x`, not yet rounded."""
    core, origin = s.core, s.origin
    core.status, origin.steps = 0, core.steps
    seed_stream(core.random, origin.seed, origin.run)
    core.time = core.x[TIME] = core.x[START] = 0.0
    for history in core.histories:
        history.segments.truncate(0)
        history.trial_start = math.nan
    for assignment in s.spec.initial:
        given = origin.given[assignment.slot] if len(origin.given) else math.nan
        core.x[assignment.slot] = evaluate(core, assignment.value) if math.isnan(given) else given
    return core.status


@kernel
def _clear(s: State) -> None:
    s.newborns.next_id, s.window.span, s.core.horizon = 0, 1.0, math.inf
    delays.clear(s.delays)
    if not s.direct.spec.choose:
        tree.reserve(s.direct.tree, 0, len(s.direct.rates))
    for table in s.individuals.meetings:
        table.used, table.most = 0, 0.0
        meetings.empty(table, 16)
    for pool in s.individuals.pools:
        pool.size = 0
        measure_ranges(pool)
    clock.reset(s.core, s.clocks)


@kernel
def _refreshed(s: State) -> int:
    if s.core.status == 0:
        updates.refresh_all(s)
    return s.core.status


@export
def begin(s: State, time: float) -> int:
    """The second half: whole counts, individuals, and the events of the first instant, `time`."""
    core, individuals = s.core, s.individuals
    _clear(s)
    for counted in s.counts.counted:
        core.x[counted.slot] = counts.nearest(core.x[counted.slot])
    updates.derive(s)
    for history in core.histories:
        past.remember(core, history, -math.inf)
    update_switches(core, s.window)
    events.reset(core, s.events)  # SBML defines triggers at time 0; one that has risen since, fires
    core.time = core.x[TIME] = core.x[START] = time
    flows.reset(core, s.flows)
    update_switches(core, s.window)
    for index in range(len(individuals.pools)):
        membership.populate(s, index)
    for each in s.clocks.all:
        if each.carriers.spec.pool < 0:
            carriers.start(core, individuals, each.carriers, 0)
    for each in s.clocks.all:
        updates.rebuild(s, each)
    if core.status == 0 and updates.settle(s):
        for each in s.clocks.all:  # frozen waits are drawn from the values that those events set
            c = each.carriers
            for i in range(c.size if c.spec.kind == carriers.FROZEN else 0):
                carriers.read_at_age_zero(core, individuals, c, i)
                clock.enlist(core, individuals, each, i)
    s.origin.started, s.until.time = True, math.inf
    return _refreshed(s)


@export
def rebuild(s: State) -> int:
    """Follow a change of method."""
    for each in s.clocks.all:
        updates.rebuild(s, each)
    return _refreshed(s)


@export
def reseed(s: State) -> int:
    """Go on with another stream. Of the future, nothing that the old one drew ahead is kept."""
    seed_stream(s.core.random, s.origin.seed, s.origin.run)
    if s.core.status == 0:
        delays.redraw(s.core, s.delays, s.log)
        rebuild(s)
    return Status.RUNNING.value  # a failure has been reported before, or will be by `advance`


@export
def absorb(s: State) -> int:
    """Follow values that Python wrote into `x`."""
    updates.absorb(s)
    updates.settle(s)
    return _refreshed(s)


@export
def shift_time(s: State, time: float) -> int:
    """Call the present moment `time`. Ages, and the time left to all that is pending, stay."""
    core, by = s.core, time - s.core.time
    core.time = core.x[TIME] = time
    core.x[START] += by
    s.flows.end = -math.inf
    delays.shift(s.delays, s.newborns, by)
    for at in range(0, len(s.events.pending), s.events.spec.width):
        s.events.pending[at] += by
    for history in core.histories:
        for at in range(0, len(history.segments), past.WIDTH):
            history.segments[at] += by
    for pool in s.individuals.pools:
        for i in range(pool.size):
            pool.rows[i * pool.spec.width + BIRTH] += by
        measure_ranges(pool)
    for each in s.clocks.all:
        clock.shift(each, by)
    return absorb(s)


@export
def log_living(s: State) -> int:
    """Open the log of moves with everyone present."""
    for index in range(len(s.individuals.pools)):
        for i in range(s.individuals.pools[index].size):
            log.note_move(s.core, s.log, s.individuals, index, i, 1.0)
    return s.core.status


@export
def observe(s: State) -> int:
    """Append a row for the present moment."""
    write_row(s.core, s.output, s.individuals)
    return s.core.status


@export
def advance(s: State) -> int:
    direct.make_scratch(s.direct)  # a copy of a run has none
    for each in s.clocks.all:
        if not each.scheduled:
            rejection.make_scratch(each.rejection)
    general.run(s)
    return s.core.status


@kernel
def _advance_runs(s: State, for_lanes: bool) -> None:
    core, origin = s.core, s.origin
    while core.status == 0 and core.steps < core.pause_at:
        if not origin.started:
            s.output.next_row, s.stops.for_lanes = 0, for_lanes
            core.pause_at -= len(s.spec.initial)
            direct.make_scratch(s.direct)
            initial_values(s)
            begin(s, s.output.grid[0])
        general.run(s)
        if core.status == Status.DONE.value and s.until.condition.formula.value.code:
            s.until.times.append(s.until.time)
            if s.until.time < math.inf:
                repeat_row(core, s.output)
        if core.status == Status.DONE.value and origin.run < origin.last_run:
            core.status, origin.started = 0, False
            origin.run += 1
        elif s.stops.for_lanes:
            break


@export
def advance_runs(s: State) -> int:
    """Simulate runs from their start, one after another, up to `last_run`."""
    s.stops.for_lanes = False
    _advance_runs(s, False)
    return s.core.status


@export
def advance_lanes(lanes: Lanes) -> int:
    """`advance_runs` for several states at once, until one of them is done, fails or pauses."""
    while True:
        for s in lanes.states:
            _advance_runs(s, True)
            if s.core.status or s.core.steps >= s.core.pause_at:
                return s.core.status
        take_round(lanes)
