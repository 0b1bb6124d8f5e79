"""The structs of a compiled model and of a run. Tables are the model's; vectors are the run's."""

from enum import IntEnum

from ..distributions.base import Shape
from ..native import Address, Struct, Table, Vector
from ..native.random import Random
from .heap import Heap
from .tree import Tree

# Fixed slots of the value array `x`. A slot with a range has its bounds in the next two.
TIME, MET = 0, 3
START = 6
"""When the run began."""
LOW = 7
"""Where the range of a formula leaves its lower bound."""
TOTAL = 8
"""Where `choose` leaves the sum of the rates."""
SINKS, SINK_COUNT = 9, 4
"""Targets of changes that only pad a list to a fixed length."""
FIRST_FREE = SINKS + SINK_COUNT

# The columns of an individual's row; its properties follow.
ID, PARENT, BIRTH, FIRST_PROPERTY = range(4)
AUTO, REGIR, QUEUE = range(3)
AGE, PROGRESS, FROZEN = range(3)
VALUE, MEAN, STD, MIN, MAX, SUM = range(6)
RECOUNT = 1 << 40
"""A value of `Clock.stale` at which its extremes are found anew, whatever its size."""
FIRING_FIELDS = ("time", "channel", "wait", "second_wait", "delay")
"""A row of the firing log; the participants' ids follow."""
MOVE_FIELDS = ("time", "firing", "id", "parent", "pool", "sign")


class Status(IntEnum):
    """Why the loop came back. `failures` has the message of each one after DONE."""

    RUNNING = 0
    DONE = 1
    BAD_RATE = 2
    BAD_PACE = 3
    BAD_WEIGHT = 4
    BAD_PREFER = 5
    BAD_OPTION = 6
    BAD_DELAY = 7
    BAD_STOICHIOMETRY = 8
    BAD_COUNT = 9
    BAD_PROPERTY = 10
    BAD_AGE = 11
    BAD_EVENT = 12
    BAD_FLOW = 13
    NO_BOUND = 14
    ABOVE_BOUND = 15
    TIES = 16
    TOO_MANY_STEPS = 17
    TOO_MANY_INDIVIDUALS = 18
    TOO_MANY_PENDING = 19
    TOO_LONG_CASCADE = 20
    TOO_LARGE_RESULT = 21
    OVERDUE = 22


class Formula(Struct):
    """Machine code shared by all formulas of one form, and the slots that this one reads."""

    code: Address
    operands: Address


class Bounded(Struct):
    value: Formula
    range: Formula
    """Returns an upper bound and leaves a lower one in LOW. Absent if the value is its own."""


class Assignment(Struct):
    slot: int
    value: Formula


class Switch(Struct):
    """A formula that moves in jumps as time passes, and the slot that holds its value."""

    slot: int
    formula: Bounded


class Change(Struct):
    slot: int
    amount: float


class Rate(Struct):
    channel: int
    formula: Formula


class Read(Struct):
    """Puts one column of a participant where formulas look for it."""

    part: int
    column: int
    slot: int


class Part(Struct):
    """A participant of a channel."""

    pool: int
    stays: bool
    condition: int
    """It stays only if this participant is present; -1 for always."""
    optional: bool
    """The channel fires without it too; its pick is then -1."""


class Donor(Struct):
    part: int
    column: int


class Fill(Struct):
    """How a product gets one property: from the first donor that is present, else by formula."""

    column: int
    donors: Table[Donor]
    value: Formula


class Product(Struct):
    pool: int
    identity: int
    """The participant that it is, or -1 if it is new."""
    parents: Table[int]
    """The first of these participants that is present."""
    condition: int
    """It comes out only if this participant is present; -1 for always."""
    in_place: bool
    fills: Table[Fill]


class Carried(Struct):
    """A clock as carried by one participant, or by the reaction if `part` is -1."""

    clock: int
    part: int


class Channel(Struct):
    """One way in which the state can jump."""

    changes: Table[Change]
    rates: Table[Rate]
    """The rates that it alters. Empty in models that recompute them all."""
    simple: bool
    """Nothing below concerns it, so the inner loop can fire it."""
    light: bool
    """It only takes and makes bare individuals whose clocks are `folded`, so `lean` can fire it."""
    reopens: bool
    """It alters an input of a rate rule or switch."""
    fractional: bool
    clock: int
    """The clock whose proposals it carries, or -1 if its rate is exact."""
    backward: int
    """The channel to fire while the rate is negative."""
    amounts: Table[Formula]
    """The changes, if stoichiometry is computed at each firing."""
    needs: Table[Change]
    """The counts without which an `after` is skipped."""
    clocks: Table[int]
    triggers: Table[int]
    histories: Table[int]
    parts: Table[Part]
    reads: Table[Read]
    products: Table[Product]
    waits: Table[Carried]
    """The waits that end when it fires."""
    restarts: Table[Carried]
    meetings: int
    """Its table of `met`, or -1."""
    delay: int
    carried: bool
    """It ends a delay, and its products were made when that began."""


class Delay(Struct):
    shape: Shape
    options: Table[Formula]
    mean: Formula
    completion: int


class Meetings(Struct):
    """A hash table of (lower id, higher id, count)."""

    cells: Vector[float]
    used: int
    most: float
    first: int
    second: int


class Pool(Struct):
    """The individuals of one species, as rows without gaps."""

    slot: int
    width: int
    clocks: Table[int]
    defaults: Table[Fill]
    age: Formula
    stationary: bool
    ranged: bool
    """Some bound needs the range of its columns."""
    given: Vector[float]
    """Initial rows from the user, with age for birth and NaN for a default."""
    size: int
    rows: Vector[float]
    low: Vector[float]
    high: Vector[float]
    stale: int
    """Removals since the ranges were last exact; until then they are too wide, never narrow."""


class Clock(Struct):
    """A channel whose rate varies between firings or between individuals.

    Carrier i proposes at pace·own·h(u)·weight, where u is its place on the unit distribution;
    the other participants are then drawn, and the firing is accepted in proportion to `joint`.
    """

    index: int
    channel: int
    pool: int
    """-1 if the reaction itself is the one carrier."""
    part: int
    kind: int
    rings: bool
    """False if its carriers are only ever chosen as partners."""
    is_wait: bool
    memoryless: bool
    monotone: bool
    continuous: bool
    """Its pace or joint factor changes between firings."""
    steady: bool
    """No firing changes its pace."""
    steady_joint: bool
    shape_follows_state: bool
    rate_slot: int
    """Holds the rate of its proposals; if it is folded, the supremum of the hazard instead."""
    folded: int
    """If not 0, the slot where `choose` leaves its pace, from which it computes that rate too."""
    integral: int
    """The slot where a continuous pace is integrated, or 0."""
    pace: Bounded
    own: Formula
    weight: Formula
    joint: Bounded
    appeal: Formula
    """A carrier's own factor in being chosen as a partner."""
    prefer: Bounded
    options: Table[Formula]
    inputs: Table[int]
    """Slots whose change makes what is stored per carrier out of date."""
    partner: int
    """The clock that holds the second participant's data, or -1 if it is drawn uniformly."""
    first_part: int
    """The participant that chooses: the carrier, if there is one."""
    partner_part: int
    by_hazard: bool
    """Partners are chosen in proportion to their hazard."""
    is_chosen_by_hazard: bool
    # Where each number lies among a carrier's `stride`; 0, the start, stands in for unused ones.
    stride: int
    mark_at: int
    done_at: int
    own_at: int
    option_at: int
    bound_at: int
    watched_at: int
    # The rest belongs to the run.
    shape: Shape
    size: int
    data: Vector[float]
    seen: Vector[float]
    scheduled: bool
    thinned: bool
    """Scheduled times are proposals, not yet firings."""
    stepwise: bool
    fading: bool
    asleep: bool
    pace_low: float
    pace_high: float
    joint_high: float
    factor: float
    """The bound on all that multiplies a carrier's rate."""
    supremum: float
    squeeze: Vector[float]
    lot: float
    level: float
    """The next proposal's carrier as a share of all, and the level that its hazard must pass."""
    tree: Tree
    heap: Heap
    bottom: float
    top: float
    cap: float
    """Scheduled times hold while the pace is within bottom..top and `factor` is under `cap`."""
    margin: float
    tried: int
    wasted: int
    misses: int
    stuck: int
    stuck_at: float
    watched: Vector[int]
    progress: float
    progress_time: float
    choice: Tree
    earliest: float
    fastest: float
    furthest: float
    stale: int
    proposals: int


class EventAssignment(Struct):
    slot: int
    value: Formula
    factor: Formula
    """Turns the value into what is stored, with the sizes from before the event."""
    dilution: Formula
    """Divides what is stored, once compartments have their new sizes."""
    implied: bool
    """It only keeps an amount as it was, so its value is always taken at execution."""


class Event(Struct):
    trigger: Formula
    delay: Formula
    priority: Formula
    assignments: Table[EventAssignment]
    persistent: bool
    initially: bool
    early_values: bool
    on: bool


class History(Struct):
    """The past of one variable, as (start, length, five coefficients) per segment."""

    slot: int
    flow: int
    segments: Vector[float]


class Column(Struct):
    statistic: int
    value: Formula
    pool: int
    column: int


class State(Struct):
    """A run of a model."""

    x: Vector[float]
    random: Random
    time: float
    steps: int
    pause_at: int
    status: int
    drawn: bool
    proposal: int
    proposal_time: float
    due: float
    """When the inner loop must hand over to something scheduled."""
    calm: float
    """That, or the time of the next row if it is sooner."""
    in_lane: bool
    """The general loop returns where it would enter the inner one, for `lanes` to go on."""
    choose: Address
    """Recomputes all rates and picks a channel. Absent in large models, which use `tree`."""
    choose_again: Address
    """Picks among the rates as they stand."""
    lean: bool
    """No folded clock is scheduled."""
    all_scheduled: bool
    """Every channel is a scheduled clock, so there are no proposals to draw."""
    foreseen: int
    """The folded clock whose next test the inner loop works out ahead, or -1."""
    rate: Vector[float]
    tree: Tree
    fired: Vector[int]
    channels: Table[Channel]
    rates: Table[Rate]
    initial: Table[Assignment]
    derived: Table[Assignment]
    counted: Table[int]
    whole: Table[Assignment]
    """The counted slots, each with a formula that is true if it only holds whole numbers."""
    given: Vector[float]
    """Initial values from the user, by slot; NaN where the model's own holds."""
    method: int
    clocks: Vector[Clock]
    pools: Vector[Pool]
    agenda: Heap
    picks: Vector[int]
    newborn: int
    """The slots where a product's row is put together."""
    row_width: int
    staged: Vector[float]
    next_id: int
    meetings: Vector[Meetings]
    delays: Vector[Delay]
    transit: Heap
    cargo: Vector[float]
    cargo_width: int
    cargo_rows: int
    free_tickets: Vector[int]
    events: Vector[Event]
    pending: Vector[float]
    pending_width: int
    event_due: float
    continuous: bool
    flows: Table[Assignment]
    switches: Table[Switch]
    smooth_clocks: Table[int]
    driven: Table[Formula]
    """Per flow, the range of its rate; absent if that cannot hold a pulse."""
    reopen: bool
    restep: bool
    span: float
    window_end: float
    step: float
    step_start: float
    step_length: float
    step_end: float
    stiffness: int
    work: Vector[float]
    matrix: Vector[float]
    polynomials: Vector[float]
    magnitudes: Vector[float]
    histories: Vector[History]
    memory: Formula
    """How far back `delay` can look."""
    overshot: bool
    columns: Table[Column]
    grid: Table[float]
    every_firing: bool
    next_row: int
    rows: Vector[float]
    logging: bool
    log: Vector[float]
    moves: Vector[float]
    seed: int
    run: int
    last_run: int
    started: bool
    began_at: int
    max_steps: int
    max_individuals: int
    max_cascade: int
    max_values: int
    culprit: int
    bad_value: float
    rounded: int
    """A slot to which an event gave a fractional count, or 0."""
