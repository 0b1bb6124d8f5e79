"""Making the rows of new individuals, before they enter a pool."""

import math

from ...native import Scratch, Struct, Table, inline, kernel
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


@kernel
def make_products(
    core: Core,
    newborns: Newborns,
    individuals: Individuals,
    who: Participants,
    products: Table[Product],
) -> None:
    """From the values before the firing."""
    x, at = core.x, newborns.slot
    newborns.rows.resize(len(products) * newborns.width)
    for n in range(len(products)):
        product = products[n]
        if not is_met(individuals, product.condition):
            continue
        if product.identity >= 0:
            for index in range(FIRST_PROPERTY):
                x[at + index] = column(individuals, who, product.identity, index)
        else:
            _conceive(core, newborns, _parent(individuals, who, product))
        for fill in product.fills:
            for donor in fill.donors:
                if individuals.picks[donor.role] >= 0:
                    x[at + fill.column] = column(individuals, who, donor.role, donor.column)
                    break
            else:
                _compute(core, newborns, individuals.pools[product.pool], fill)
        copy(newborns.rows, n * newborns.width, x, at, newborns.width)
