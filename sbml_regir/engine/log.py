"""The log of firings, and of the individuals that entered and left their pools."""

import math

from ..native import Struct, Vector, kernel
from .core import Core, Status, fail
from .individuals.participants import Individuals, Participants, column
from .individuals.pools import ID, PARENT

FIRING_FIELDS = ("time", "channel", "wait", "second_wait", "delay")
"""A row of the firings; the participants' ids follow."""
WAIT, DELAY = FIRING_FIELDS.index("wait"), FIRING_FIELDS.index("delay")
MOVE_FIELDS = ("time", "firing", "id", "parent", "pool", "sign")
_FIELDS = len(FIRING_FIELDS)


class Log(Struct):
    on: bool
    firings: Vector[float]
    moves: Vector[float]


@kernel
def note_firing(
    core: Core, log: Log, individuals: Individuals, who: Participants, k: int, delay: float
) -> None:
    for value in (core.time, float(k), math.nan, math.nan, delay):
        log.firings.append(value)
    for role in range(len(individuals.picks)):
        filled = role < len(who.roles) and individuals.picks[role] >= 0
        log.firings.append(column(individuals, who, role, ID) if filled else -1.0)
    if len(log.firings) + len(log.moves) > core.limits.values:
        fail(core, Status.TOO_LARGE_RESULT, 0, 0.0)


@kernel
def note_move(core: Core, log: Log, individuals: Individuals, k: int, i: int, sign: float) -> None:
    """Individual i enters (1) or leaves (-1) pool k, in the last logged firing."""
    rows, at = individuals.pools[k].rows, i * individuals.pools[k].spec.width
    firing = len(log.firings) // (_FIELDS + len(individuals.picks)) - 1.0
    for value in (core.time, firing, rows[at + ID], rows[at + PARENT], float(k), sign):
        log.moves.append(value)
