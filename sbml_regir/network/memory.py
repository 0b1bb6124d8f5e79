"""The parts of a deterministic limit, as plain data."""

from dataclasses import dataclass, field

from sympy import Symbol

from ..distributions import Distribution
from .formula import Expr, symbols

SINCE = Symbol("#since")
"""The start of the present step."""
_FLOOR = "#floor."


def floor_of(name: str) -> Expr:
    """An amount that is nothing beside those that this variable has had."""
    return Symbol(_FLOOR + name)


@dataclass(frozen=True)
class Waiting:
    """A distribution with its options."""

    distribution: Distribution
    option: str | None
    values: tuple[Expr, ...]


@dataclass(frozen=True)
class Flux:
    """A term of differential equations."""

    rate: Expr
    changes: dict[str, float]
    """What it is multiplied by in each variable's slope."""


@dataclass
class Hand:
    """A wait or delay, for all of one count at once."""

    reaction: str
    waiting: Waiting
    clock: str
    pace: Expr
    weight: Expr
    label: str
    leaves: bool = False
    feeds: bool = True
    """Its flux changes more than this count, and so matters however small it is."""
    term: int = -1
    """The flux by which errors in its own are judged."""

    @property
    def unknowns(self) -> list[Expr]:
        """What the cohorts decide of its flux; see `engine.large.memory`."""
        return [Symbol(f"{self.label}.{n}") for n in range(4)]


@dataclass
class Group:
    """The cohorts of one count."""

    count: str
    inflow: list[Expr] = field(default_factory=list)
    loss: list[Expr] = field(default_factory=list)
    """Terms of the number that enter per time, and of the rate at which anyone leaves."""
    hands: list[Hand] = field(default_factory=list)


@dataclass
class Limit:
    fluxes: list[Flux] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    renewals: list[Hand] = field(default_factory=list)
    """The waits of reactions themselves."""
    needed: list[tuple[str, str]] = field(default_factory=list)
    """The other reactants of waits, each with its reaction."""

    @property
    def hands(self) -> list[Hand]:
        return [hand for group in self.groups for hand in group.hands] + self.renewals

    def formulas(self) -> list[Expr]:
        found = [flux.rate for flux in self.fluxes]
        found += [term for group in self.groups for term in (*group.inflow, *group.loss)]
        return found + [f for h in self.hands for f in (h.pace, h.weight, *h.waiting.values)]

    def floors(self) -> list[str]:
        """The variables whose floor is read."""
        names = (symbol.name for symbol in symbols(*self.formulas()))
        return [name.removeprefix(_FLOOR) for name in names if name.startswith(_FLOOR)]

    def unknowns(self) -> list[Expr]:
        """All that the engine sets for each step."""
        found = [symbol for hand in self.hands for symbol in hand.unknowns]
        return [SINCE, *found, *map(floor_of, self.floors())] if found else []
