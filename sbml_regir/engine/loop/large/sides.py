"""Which reactions go in bulk, as counts cross the line."""

from ....native import kernel
from ...clocks.clock import restart
from ...core import evaluate
from ...large import survival, thresholds, ticks
from ...large.streams import DRIVING, EXACT, IN_BULK, READ, SINGLY, WATCHED, mean_of, variance_of
from .. import updates
from ..state import State
from .gathering import gather, open_herd, scatter

_STAYS = 0.8
"""An abundant species stays so down to this share of the line, so that it does not flicker."""
OF_COHORTS = 0.1
"""Their share of the tolerance."""


@kernel
def look_at_counts(s: State) -> tuple[bool, bool]:
    """Tells whether any has crossed the line, and whether any is abundant."""
    leaps, crossed, found = s.leaps, False, False
    thresholds.hold_equalities(s.core, leaps, _STAYS * leaps.abundant)
    for n in range(len(leaps.levels)):
        level, count = leaps.levels[n], s.core.x[leaps.spec.equations.slots[n]]
        line = leaps.abundant * (_STAYS if level.is_abundant else 1.0)
        is_abundant = count > line and not level.stays_exact
        crossed, found = crossed or is_abundant != level.is_abundant, found or is_abundant
        level.is_abundant = is_abundant
    return crossed, found


@kernel
def _is_a_blur(s: State, k: int, line: float) -> bool:
    """Whether single rings of a reaction's own wait are lost to sight. A leap has no phase."""
    core, leaps, grid = s.core, s.leaps, s.output.grid
    stream, term = leaps.spec.streams[k], leaps.spec.equations.terms[k]
    wait, row = leaps.waits[stream.renewal], min(max(s.output.next_row, 1), len(grid) - 1)
    survival.follow(core, wait.law, wait.options, stream.culprit, 1e-3)
    survival.measure(wait.law, 1.0)
    rings = abs(evaluate(core, term.value)) * (grid[row] - grid[max(row - 1, 0)]) / wait.law.mean
    found = rings > line * max(wait.law.variance / wait.law.mean**2, 1.0) ** 2
    for share in term.shares:
        found &= share.amount**2 < 0.1 * core.x[leaps.spec.equations.slots[share.variable]]
    for each in stream.yields:
        count = core.x[leaps.spec.equations.slots[each.variable]]
        found &= mean_of(core, each) ** 2 < 0.1 * count + variance_of(core, each)
    return found


@kernel
def _wants_bulk(s: State, k: int) -> bool:
    leaps, stream = s.leaps, s.leaps.spec.streams[k]
    line = leaps.abundant * (_STAYS if leaps.flows[k].mode == IN_BULK else 1.0)
    for n in stream.needs:
        if not leaps.levels[n].is_abundant:
            return False
    for index in stream.touches:
        if leaps.herds[index].spec.pool >= 0 and leaps.herds[index].is_pinned:
            return False
    if stream.renewal >= 0 and not _is_a_blur(s, k, line):
        return False
    if stream.under_way.code:
        return evaluate(s.core, stream.under_way) > line
    return len(stream.needs) > 0 or stream.herd >= 0


@kernel
def _set_modes(s: State) -> bool:
    """Tells whether any has changed. Leaps pay only if they take most of the firings."""
    leaps, x, ours, others, formed = s.leaps, s.core.x, 0.0, 0.0, False
    for herd in leaps.herds:
        formed |= herd.is_formed
    for k in range(len(leaps.flows)):
        flow, rate = leaps.flows[k], abs(evaluate(s.core, leaps.spec.equations.terms[k].value))
        is_backward = k > 0 and leaps.spec.streams[k].switch == leaps.spec.streams[k - 1].switch
        flow.count = leaps.flows[k - 1].count if is_backward else _wants_bulk(s, k)
        ours, others = (ours + rate, others) if flow.count else (ours, others + rate)
    pays, changed = formed or ours > others * (0.25 if s.aid.active else 1.0), False
    for k in range(len(leaps.flows)):
        stream, flow, mode = leaps.spec.streams[k], leaps.flows[k], EXACT
        for index in stream.takes_part:
            mode = SINGLY if leaps.herds[index].is_formed else mode
        is_idle = stream.herd >= 0 and not leaps.herds[stream.herd].is_formed
        mode = EXACT if is_idle else IN_BULK if flow.count and pays else mode
        if mode == EXACT and flow.mode != EXACT and stream.renewal >= 0:
            restart(s.core, s.individuals, s.clocks.all[leaps.waits[stream.renewal].clock], 0)
        changed, flow.mode, x[stream.switch] = changed or mode != flow.mode, mode, mode == EXACT
    return changed


@kernel
def _list_streams(s: State) -> None:
    leaps, terms = s.leaps, s.leaps.spec.equations.terms
    watches = s.until.condition.formula.value.code != 0
    for n in range(len(leaps.levels)):
        leaps.levels[n].reader = WATCHED if watches else leaps.spec.readers[n]
    leaps.bulk.truncate(0)
    leaps.singles.truncate(0)
    leaps.sensitive.truncate(0)
    for k in range(len(leaps.flows)):
        mode, stream, reads_rare = leaps.flows[k].mode, leaps.spec.streams[k], False
        for partial in terms[k].partials:
            level = leaps.levels[partial.variable]
            level.reader = max(
                level.reader, READ if mode == IN_BULK or stream.herd >= 0 else DRIVING
            )
            reads_rare |= not level.is_abundant
        for share in terms[k].shares:  # it must be seen to run out
            level = leaps.levels[share.variable]
            level.reader = max(level.reader, READ * (share.amount < 0.0))
        for each in stream.yields:
            level = leaps.levels[each.variable]
            level.reader = max(level.reader, READ * (mean_of(s.core, each) < 0.0))
        if mode == SINGLY:
            leaps.singles.append(k)
        elif mode == IN_BULK:
            leaps.bulk.append(k)
            if reads_rare and stream.herd < 0:
                leaps.sensitive.append(k)


@kernel
def change_sides(s: State) -> bool:
    """After a leap. Tells whether the exact engine must hear of a change."""
    leaps, core, tolerance = s.leaps, s.core, OF_COHORTS * s.leaps.tolerance
    leaving = changed = False
    for herd in leaps.herds:
        is_wanted = leaps.levels[herd.spec.variable].is_abundant and not herd.is_pinned
        if herd.spec.pool < 0:
            herd.is_formed &= core.x[herd.group.spec.count] > 0.0
        elif is_wanted and not herd.is_formed:
            gather(s, herd, tolerance)
            ticks.begin_tick(core, herd, tolerance, 0.0, 0.0)
            changed = True
        elif herd.is_formed and not is_wanted:
            herd.is_formed, herd.is_leaving, leaving = False, True, True
    for _ in range(2):  # the delay of a stream that is no longer exact needs cohorts, and an end
        changed |= _set_modes(s)
        for k in range(len(leaps.flows)):
            index = leaps.spec.streams[k].delay
            if index >= 0 and leaps.flows[k].mode != EXACT and not leaps.herds[index].is_formed:
                open_herd(s, leaps.herds[index])
                ticks.begin_tick(core, leaps.herds[index], tolerance, 0.0, 0.0)
    if changed or leaving:
        updates.derive(s)
    for herd in leaps.herds:
        if herd.is_leaving:
            herd.is_leaving = False
            scatter(s, herd)
    _list_streams(s)
    s.aid.active = len(leaps.bulk) + len(leaps.singles) > 0
    for herd in leaps.herds:
        s.aid.active |= herd.is_formed
    return changed or leaving
