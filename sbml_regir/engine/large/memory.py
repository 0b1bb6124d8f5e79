"""Waits and delays in the limit of infinite scale.

The equations hold the counts; a group of cohorts holds the ages within one count, and so decides
the fluxes of its waits.
"""

from ...native import Ref, Scratch, Struct, Table, Vector
from ..core import Formula
from .cohorts import Hand
from .survival import Survival


class Outlet(Struct):
    """The flux of one hand."""

    slot: int
    """The first of four: factor, its slope, extra, and its slope."""
    term: int
    leaves: bool
    feeds: bool


class GroupSpec(Struct):
    count: int
    inflow: Formula
    loss: Formula
    outlets: Table[Outlet]
    age: Formula
    stationary: bool
    floor: int
    """The slot of its count's floor, or 0."""


class Trend(Struct):
    """What is known of a flux at the end of a step."""

    flux: float
    slope: float
    factor: float


class Group(Struct):
    spec: Ref[GroupSpec]
    hands: Vector[Hand]
    rows: Vector[float]
    """The cohorts at the start of the step in force."""
    trial: Vector[float]
    """Those at its end."""
    inputs: Vector[float]
    trends: Vector[Trend]
    following: Vector[Trend]
    thirds: Scratch[float]
    """By hand, how many it has rung by each third of a step."""
    mesh: Scratch[float]
    given: Vector[float]
    """The initial ages, if a formula does not give them: a share and two edges for each."""
    founders: float
    """Their count, until they have cohorts; then negative."""
    matched: float
    """The count when the cohorts were last made to fit it."""
    jumped_at: float
    """When many of one age last ended a fixed wait."""
    is_fast: bool
    is_starved: bool
    """A law that does not vanish with the count has used it up. Ages then play no part."""
    flips: int
    """How often that has changed of late. A heavy tail can keep it at the brink."""
    residual: float
    relaxation: float
    """Of the last repetition of a step: how far it was off, and the share of that corrected."""


class Renewal(Struct):
    """A reaction's own wait. In the limit it is over at once, and only its mean is left."""

    options: Table[Formula]
    culprit: int
    slot: int
    """The first of two: its firings per unit of its rate, and the rate that would revive it."""
    law: Survival
    rate: Formula
    """Only if it is frozen."""
    peak: float
    stopped_at: float
    """Of that rate so far; and how long after the start it became 0, or infinity."""


class Floor(Struct):
    """A slot for an amount that is nothing beside those that a variable has had."""

    variable: int
    slot: int


class Need(Struct):
    variable: int
    culprit: int


class Memory(Struct):
    groups: Vector[Group]
    renewals: Vector[Renewal]
    floors: Table[Floor]
    needs: Table[Need]
    since: int
    """The slot for the start of the step."""
    tolerance: float
    has_step: bool
    jumps: int
    """The steps in a row that were too short to be judged."""
    steps: int
    checked_at: float
    """The time when it was last asked whether they get anywhere."""
    is_tied: bool
    """An event came at a group's `jumped_at`. This also serves the hybrid."""
