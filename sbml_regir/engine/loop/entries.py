"""The kernels that Python calls. Each returns the status."""

import math

from ...native import export, kernel
from ...native.kernels import floor
from ...native.random import seed_stream
from .. import delays, draws, events, heap, tree
from ..clocks import clock as clocks
from ..continuous.flows import reset_flows
from ..continuous.past import remember
from ..continuous.windows import update_switches
from ..core import evaluate
from ..individuals import pools
from ..individuals.participants import empty_meetings, measure_ranges
from ..layout import BIRTH, FROZEN, PROGRESS, RECOUNT, START, TIME, State, Status
from ..output import write_row
from . import general as loop
from .firing import refresh_all
from .lanes import Lanes, take_round

__all__ = ["draws"]  # formulas call it, so it must be compiled with the rest


@export
def initial_values(s: State) -> int:
    """The first half of starting a run: every value in `x`, not yet rounded."""
    s.status, s.began_at = 0, s.steps
    seed_stream(s.random, s.seed, s.run)
    s.drawn = False
    s.time = s.x[TIME] = s.x[START] = 0.0
    for history in s.histories:
        history.segments.resize(0)
    for assignment in s.initial:
        given = s.given[assignment.slot]
        s.x[assignment.slot] = evaluate(s, assignment.value) if math.isnan(given) else given
    return s.status


@kernel
def _clear(s: State) -> None:
    s.next_id, s.span = 0, 1.0
    s.event_due = s.window_end = math.inf
    s.pending.resize(0)
    s.free_tickets.resize(0)
    heap.clear(s.transit)
    heap.clear(s.agenda)
    if not s.choose:
        tree.reserve(s.tree, 0, len(s.rate))
    for table in s.meetings:
        table.used, table.most = 0, 0.0
        empty_meetings(table, 16)
    for pool in s.pools:
        pool.size = 0
        measure_ranges(pool)
    for c in s.clocks:
        heap.push(s.agenda, c.index, math.inf)
        clocks.reset(s, c)


@export
def rebuild(s: State) -> int:
    """Follow a change of method."""
    for c in s.clocks:
        clocks.rebuild(s, c)
    if s.status == 0:
        refresh_all(s)
    return s.status


@export
def reseed(s: State) -> int:
    """Go on with another stream. Of the future, nothing that the old one drew ahead is kept."""
    seed_stream(s.random, s.seed, s.run)
    if s.status == 0:
        delays.redraw(s)
        rebuild(s)
    return Status.RUNNING.value  # a failure has been reported before, or will be by `advance`


@export
def begin(s: State, time: float) -> int:
    """The second half: whole counts, individuals, and the events of the first instant, `time`."""
    _clear(s)
    for slot in s.counted:
        s.x[slot] = floor(s.x[slot] + 0.5) if abs(s.x[slot]) < 2.0**52 else s.x[slot]
    events.round_counts(s)
    for assignment in s.derived:
        s.x[assignment.slot] = evaluate(s, assignment.value)
    for history in s.histories:
        remember(s, history, -math.inf)
    update_switches(s)
    for event in s.events:  # SBML defines triggers at time 0; one that has risen since, fires
        event.on = event.initially and evaluate(s, event.trigger) != 0.0
    s.time = s.x[TIME] = s.x[START] = time
    reset_flows(s)
    update_switches(s)
    for index in range(len(s.pools)):
        pools.populate(s, index)
        if s.pools[index].ranged:
            measure_ranges(s.pools[index])
    for c in s.clocks:
        if c.pool < 0:
            clocks.start(s, c, 0)
    for c in s.clocks:
        clocks.rebuild(s, c)
    if s.status == 0 and events.settle(s):
        for c in s.clocks:  # frozen waits are drawn from the values that those events set
            for i in range(c.size if c.kind == FROZEN else 0):
                clocks.read_carrier(s, c, i)
                clocks.enlist(s, c, i)
    if s.status == 0:
        refresh_all(s)
    s.started = True
    return s.status


@export
def absorb(s: State) -> int:
    """Follow values that Python wrote into `x`."""
    events.absorb(s)
    if s.status == 0:
        events.settle(s)
    if s.status == 0:
        refresh_all(s)
    return s.status


@export
def shift_time(s: State, time: float) -> int:
    """Call the present moment `time`. Ages, and the time left to all that is pending, stay."""
    by = time - s.time
    s.time = s.x[TIME] = time
    s.x[START] += by
    s.step_end = -math.inf
    delays.shift(s, by)
    for at in range(0, len(s.pending), s.pending_width):
        s.pending[at] += by
    for history in s.histories:
        for at in range(0, len(history.segments), 7):
            history.segments[at] += by
    for pool in s.pools:
        for i in range(pool.size):
            pool.rows[i * pool.width + BIRTH] += by
        measure_ranges(pool)
    for c in s.clocks:
        c.progress_time += by
        for i in range(c.size if c.stride else 0):
            c.data[i * c.stride] += by
        for n in range(c.heap.size if c.kind != PROGRESS else 0):
            c.heap.keys[n] += by
        c.stale = RECOUNT
    return absorb(s)


@export
def log_living(s: State) -> int:
    """Open the log of moves with everyone present."""
    for index in range(len(s.pools)):
        for i in range(s.pools[index].size):
            pools.log_move(s, index, i, 1.0)
    return s.status


@export
def observe(s: State) -> int:
    """Append a row for the present moment."""
    write_row(s, s.time)
    return s.status


@export
def advance(s: State) -> int:
    loop.run(s)
    return s.status


@kernel
def _advance_runs(s: State, in_lane: bool) -> None:
    while s.status == 0 and s.steps < s.pause_at:
        if not s.started:
            s.next_row, s.in_lane = 0, in_lane
            s.pause_at -= len(s.initial)
            initial_values(s)
            begin(s, s.grid[0])
        loop.run(s)
        if s.status == Status.DONE.value and s.run < s.last_run:
            s.status, s.started = 0, False
            s.run += 1
        elif s.in_lane:
            break


@export
def advance_runs(s: State) -> int:
    """Simulate runs from their start, one after another, up to `last_run`."""
    s.in_lane = False
    _advance_runs(s, False)
    return s.status


@export
def advance_lanes(lanes: Lanes) -> int:
    """`advance_runs` for several states at once, until one of them is done, fails or pauses."""
    while True:
        for s in lanes.states:
            _advance_runs(s, True)
            if s.status or s.steps >= s.pause_at:
                return s.status
        take_round(lanes)
