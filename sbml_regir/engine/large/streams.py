"""The reactions that may go in bulk, and what is known of them at present."""

import math

from ...native import Ref, Scratch, Struct, Table, Vector, inline, kernel
from ...native import random as rng
from ..bursts import KINDS
from ..continuous.equations import Equations
from ..continuous.sparse import Matrix
from ..core import Bounded, Change, Core, Formula, Status, evaluate, fail, is_rate
from ..heap import Heap
from . import chance
from .herds import Herd
from .survival import Survival

EXACT, SINGLY, IN_BULK = range(3)
"""By the exact engine; one by one but from here, since its individuals are in cohorts; in leaps."""
UNREAD, READ, DRIVING, WATCHED = range(4)
"""Who reads a count: nobody, reactions in bulk only, exact ones too, or a trigger."""
KINK, STEP, COUNTED, EQUALITY, CURVE = range(5)
"""A step is counted if it matters how often it is crossed."""
_GEOMETRIC, _SHIFTED, _POISSON, _NEGATIVE_BINOMIAL, _COMPUTED = range(len(KINDS))


class Yield(Struct):
    """A change that is drawn or computed at each firing."""

    variable: int
    share: int
    """Its place among those of the term, where it has an amount of 0 or a plain change."""
    kind: int
    mean: Formula
    shape: Formula
    conversion: Formula
    reads: Table[int]
    """The slots of the counts in its mean."""


class Loss(Struct):
    """Individuals that a firing takes at random."""

    herd: int
    count: float


class Stream(Struct):
    """One direction of a reaction, or the end of a delay. Its rate and changes are a `Term`."""

    switch: int
    """The slot of a factor on its law that is 1 while the exact engine fires it; else a sink."""
    needs: Table[int]
    """The variables that must be abundant for it to go in bulk."""
    touches: Table[int]
    """The herds among those."""
    takes_part: Table[int]
    """The herds whose individuals the exact engine would look for."""
    yields: Table[Yield]
    losses: Table[Loss]
    wants: Table[Change]
    """The least counts at which it fires."""
    herd: int
    hand: int
    """That which times it; the herd is -1 if none does."""
    ends_delay: bool
    delay: int
    """The herd of the delay that its reaction starts, or -1."""
    renewal: int
    """Its own wait, or -1."""
    under_way: Formula
    """The mean number in its delay."""
    range: Bounded
    """Of its rate, if that moves between firings."""
    culprit: int


class OwnWait(Struct):
    options: Table[Formula]
    clock: int
    law: Survival


class Watch(Struct):
    """A formula that jumps as this count passes a kink or step; or a rate that is curved in it."""

    kind: int
    variable: int
    formula: Formula
    """Absent if it reads individuals, chance or the past, and so cannot be tried out."""
    share: float
    """Of the usual way that this count may go; without a formula, that way in tolerances."""
    stream: int
    """Whose rate it is, or -1."""


class Loop(Struct):
    """A rate rule reads a count, and a stream that changes the count reads the rule's variable."""

    variable: int
    rule: Formula
    slot: int
    stream: int
    amount: float


class LeapsSpec(Struct):
    equations: Equations
    streams: Table[Stream]
    readers: Table[int]
    """By variable: who reads it, apart from the streams."""
    drawn: Table[bool]
    """By variable: a burst makes it, in whole numbers."""
    integrated: Table[bool]
    """By variable: a rate rule reads it, so leaps must resolve its noise."""
    watches: Table[Watch]
    loops: Table[Loop]


class Flow(Struct):
    """The present state of a stream."""

    mode: int
    rate: float
    slope: float
    since: float
    """Its rate at that time, and how it moves with time."""
    strayed: float
    """By how much single firings have changed the rate in this leap."""
    exposure: float
    """The integral of its rate from the last leap to that time."""
    room: float
    """How many firings more or fewer than planned are of little account."""
    count: float
    rest: float
    """The part of its own wait that has passed."""
    in_bulk: float
    singly: float
    """Its firings so far."""
    went_back: bool


class Level(Struct):
    """The present state of a count."""

    is_abundant: bool
    reader: int
    noise: float
    """The variance that it gains per time."""
    drift: float
    clearance: float
    """How far it may move, by drift or noise, without passing a step."""
    leeway: float
    """How far it may drift."""
    curvature: float
    """The largest of an exact rate in it, relative to that rate."""
    bow: float
    """The same of any rate, across the count's noise."""
    bend: float
    """How far from a line any rate in bulk is: 1 for a square or a product."""
    feedback: float
    """The rate at which it answers a change by ways that the Jacobian lacks."""
    first: float
    seen: float
    reach: float
    """Its value at the start of the leap, after the last single firing, and how far that may be."""
    stays_exact: bool


class Leaps(Struct):
    spec: Ref[LeapsSpec]
    flows: Vector[Flow]
    levels: Vector[Level]
    herds: Vector[Herd]
    waits: Vector[OwnWait]
    of_until: Table[Watch]
    abundant: float
    tolerance: float
    bulk: Vector[int]
    singles: Vector[int]
    sensitive: Vector[int]
    """Lists of streams. The last are those in bulk whose rate reads a rare count."""
    slopes: Vector[float]
    """Of the rates in bulk, by each variable that they read."""
    start: float
    end: float
    """Of the present leap."""
    span: float
    """The length that the next leap would like."""
    calm: float
    is_swinging: bool
    trusted: int
    """A length that resolves all oscillations; whether one bounds it; for how many more leaps."""
    next_single: int
    taken: int
    has_leapt: bool
    """The exact engine has yet to hear of it."""
    has_delays: bool
    reads_time: bool
    """A rate in bulk moves between firings."""
    order: Heap
    matrix: Matrix
    work: Scratch[float]


@inline
def mean_of(core: Core, each: Yield) -> float:
    return evaluate(core, each.mean) * (
        evaluate(core, each.conversion) if each.conversion.code else 1.0
    )


@kernel
def variance_of(core: Core, each: Yield) -> float:
    """Of what one firing yields."""
    mean = evaluate(core, each.mean)
    if each.kind == _COMPUTED:
        return 0.0
    if each.kind == _NEGATIVE_BINOMIAL:
        return mean + mean * mean / evaluate(core, each.shape)
    return (
        mean
        if each.kind == _POISSON
        else mean * (mean + (1.0 if each.kind == _GEOMETRIC else -1.0))
    )


@kernel
def draw_yield(core: Core, each: Yield, firings: float, culprit: int) -> float:
    """The sum over so many firings. That of geometric or gamma-mixed ones is gamma-mixed."""
    mean = evaluate(core, each.mean)
    if each.kind == _COMPUTED or firings <= 0.0:
        if not abs(mean) < math.inf:
            fail(core, Status.BAD_STOICHIOMETRY, culprit, mean)
        return firings * mean_of(core, each)
    least = 1.0 * (each.kind == _SHIFTED)
    shape = evaluate(core, each.shape) if each.kind == _NEGATIVE_BINOMIAL else 1.0
    if not (is_rate(mean - least) and 0.0 < shape < math.inf):
        fail(core, Status.BAD_BURST, culprit, mean)
        return 0.0
    mixed = firings if each.kind == _POISSON else rng.gamma(core.random, firings * shape) / shape
    total = least * firings + chance.poisson(core.random, (mean - least) * mixed)
    return total * (evaluate(core, each.conversion) if each.conversion.code else 1.0)
