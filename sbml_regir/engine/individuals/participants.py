"""The individuals that take part in a firing: drawing them and showing them to formulas."""

from ...native import Struct, Table, Vector, inline, kernel
from ...native.random import below
from ..core import MET, Core
from .meetings import Meetings, cell_of
from .pools import ID, Pool, measure_ranges


class Role(Struct):
    """The place of one individual in a firing."""

    pool: int
    stays: bool
    condition: int
    """It stays only if this role is filled; -1 for always."""
    optional: bool


class Read(Struct):
    """Puts one column of a participant where formulas look for it."""

    role: int
    column: int
    slot: int


class Participants(Struct):
    """Who takes part in a channel, and what its formulas read of them."""

    roles: Table[Role]
    reads: Table[Read]
    meetings: int
    """Its table of `met`, or -1; and the two roles that meet."""
    first: int
    second: int


class Individuals(Struct):
    pools: Vector[Pool]
    meetings: Vector[Meetings]
    picks: Vector[int]
    """By role: the row of the one who fills it in the present firing, or -1."""


@inline
def column(individuals: Individuals, who: Participants, role: int, index: int) -> float:
    pool = individuals.pools[who.roles[role].pool]
    return pool.rows[individuals.picks[role] * pool.spec.width + index]


@inline
def is_taken(individuals: Individuals, who: Participants, role: int) -> bool:
    """Whether another role has the same individual."""
    for other in range(len(who.roles)):
        same_pool = who.roles[other].pool == who.roles[role].pool
        if other != role and same_pool and individuals.picks[other] == individuals.picks[role]:
            return True
    return False


@inline
def is_met(individuals: Individuals, condition: int) -> bool:
    return condition < 0 or individuals.picks[condition] >= 0


@inline
def forget_picks(individuals: Individuals, who: Participants) -> None:
    for role in range(len(who.roles)):
        individuals.picks[role] = -1


@inline
def pick_rest(core: Core, individuals: Individuals, who: Participants) -> bool:
    """Fill the open roles uniformly. False if there are too few individuals."""
    picks = individuals.picks
    for role in range(len(who.roles)):
        if picks[role] < 0:
            size = left = individuals.pools[who.roles[role].pool].size
            for other in range(len(who.roles)):
                left -= picks[other] >= 0 and who.roles[other].pool == who.roles[role].pool
            if left > 0:
                picks[role] = below(core.random, size)
                while left < size and is_taken(individuals, who, role):
                    picks[role] = below(core.random, size)
            elif not who.roles[role].optional:
                return False
    return True


@kernel
def meeting_cell(individuals: Individuals, who: Participants) -> int:
    i, j = column(individuals, who, who.first, ID), column(individuals, who, who.second, ID)
    return cell_of(individuals.meetings[who.meetings], i, j)


@kernel
def show_one(core: Core, individuals: Individuals, who: Participants, role: int, i: int) -> None:
    """Let formulas read individual i in this role, as a value and as a range."""
    for read in who.reads:
        if read.role == role:
            pool = individuals.pools[who.roles[role].pool]
            value = pool.rows[i * pool.spec.width + read.column]
            core.x[read.slot] = core.x[read.slot + 1] = core.x[read.slot + 2] = value


@inline
def show_picks(core: Core, individuals: Individuals, who: Participants) -> None:
    for read in who.reads:
        if individuals.picks[read.role] >= 0:  # `prefer` is asked before a third is drawn
            core.x[read.slot] = column(individuals, who, read.role, read.column)
    if who.meetings >= 0:
        core.x[MET] = individuals.meetings[who.meetings].cells[meeting_cell(individuals, who) + 2]


@kernel
def show_ranges(core: Core, individuals: Individuals, who: Participants) -> None:
    """Let the range of a formula cover every possible choice of participants."""
    for read in who.reads:
        pool = individuals.pools[who.roles[read.role].pool]
        if pool.stale > pool.size:
            measure_ranges(pool)
        core.x[read.slot + 1], core.x[read.slot + 2] = pool.low[read.column], pool.high[read.column]
    if who.meetings >= 0:
        core.x[MET + 2] = individuals.meetings[who.meetings].most
