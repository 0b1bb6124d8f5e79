"""Making the rows of new individuals, before they enter a pool."""

import math

from ...native import Scratch, Struct, Table, Vector, inline, kernel
from ..core import Core, Status, copy, evaluate, fail
from .participants import Individuals, Participants, column, is_met
from .pools import BIRTH, FIRST_PROPERTY, ID, PARENT, Fill, Pool


class Product(Struct):
    """An individual that comes out of a firing."""

    pool: int
    identity: int
    """The role that it had, or -1 if it is new."""
    parents: Table[int]
    """The first of these roles that is filled."""
    condition: int
    """It comes out only if this role is filled; -1 for always."""
    burst: int
    """The burst that says how many of it there are, or -1 for one."""
    in_place: bool
    fills: Table[Fill]


class Newborns(Struct):
    slot: int
    width: int
    """A row is put together in these slots of `x`, where formulas can read it."""
    next_id: int
    rows: Scratch[float]
    """The products of the present firing."""


@inline
def _conceive(core: Core, newborns: Newborns, parent: float) -> None:
    x, at = core.x, newborns.slot
    x[at + ID], x[at + PARENT], x[at + BIRTH] = newborns.next_id, parent, core.time
    newborns.next_id += 1


@kernel
def _compute(core: Core, newborns: Newborns, pool: Pool, fill: Fill) -> None:
    value = core.x[newborns.slot + fill.column] = evaluate(core, fill.value)
    if math.isnan(value):
        fail(core, Status.BAD_PROPERTY, pool.spec.slot, float(fill.column))


@kernel
def make_founder(core: Core, newborns: Newborns, pool: Pool, given_at: int) -> None:
    """One without a parent, from its defaults, or from the user's row at `given_at`."""
    _conceive(core, newborns, -1.0)
    for fill in pool.spec.defaults:
        if given_at >= 0 and not math.isnan(pool.given[given_at + fill.column]):
            core.x[newborns.slot + fill.column] = pool.given[given_at + fill.column]
        else:
            _compute(core, newborns, pool, fill)


@inline
def _parent(individuals: Individuals, who: Participants, product: Product) -> float:
    for role in product.parents:
        if individuals.picks[role] >= 0:
            return column(individuals, who, role, ID)
    return -1.0


@inline
def copies(product: Product, sizes: Vector[float]) -> int:
    """The rows that a product has. One that does not come out leaves its row unused."""
    return int(sizes[product.burst]) if product.burst >= 0 else 1


@inline
def _fill(
    core: Core,
    newborns: Newborns,
    individuals: Individuals,
    who: Participants,
    pool: int,
    fill: Fill,
) -> None:
    at = newborns.slot + fill.column
    for donor in fill.donors:
        if individuals.picks[donor.role] >= 0:
            core.x[at] = column(individuals, who, donor.role, donor.column)
            return
    _compute(core, newborns, individuals.pools[pool], fill)
    if fill.shown_at:
        core.x[fill.shown_at] = core.x[at]


@kernel
def make_products(
    core: Core,
    newborns: Newborns,
    individuals: Individuals,
    who: Participants,
    products: Table[Product],
    sizes: Vector[float],
) -> None:
    """From the values before the firing. `sizes` are those of its bursts."""
    x, at, width, rows, turn, turns = core.x, newborns.slot, newborns.width, 0, 0, 1
    for product in products:
        if product.burst >= 0 and sizes[product.burst] > core.limits.individuals:
            fail(core, Status.TOO_MANY_INDIVIDUALS, individuals.pools[product.pool].spec.slot, 0.0)
            return
        rows += copies(product, sizes)
    newborns.rows.resize(rows * width)
    core.pause_at -= rows >> 2
    while turn < turns:
        end = 0
        for product in products:
            start, end = end, end + width * copies(product, sizes)
            for row in range(start, end if is_met(individuals, product.condition) else 0, width):
                if turn:
                    copy(x, at, newborns.rows, row, width)
                elif product.identity >= 0:
                    for index in range(FIRST_PROPERTY):
                        x[at + index] = column(individuals, who, product.identity, index)
                else:
                    _conceive(core, newborns, _parent(individuals, who, product))
                for fill in product.fills:
                    if fill.turn == turn:
                        _fill(core, newborns, individuals, who, product.pool, fill)
                copy(newborns.rows, row, x, at, width)
            for fill in product.fills:
                turns = max(turns, fill.turn + 1)
        turn += 1
