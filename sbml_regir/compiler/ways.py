"""One direction of a reaction: which counts change, who takes part, and who comes out."""

from dataclasses import dataclass, replace
from typing import Any

from sympy import Symbol

from ..engine.layout import BIRTH, FIRST_PROPERTY, ID
from ..errors import ModelError
from ..formula import ZERO, Expr, all_of, as_expr, newborn, nodes, op, substitute, symbols, when
from ..network import Individual, Network, Reaction, Species, Stoichiometry

Plan = dict[str, Any]
"""The fields of an engine struct, before `Module.make`."""


def column_of(species: Species, name: str) -> int:
    built_in = {"#id": ID, "#birth": BIRTH}
    return (
        built_in[name] if name in built_in else FIRST_PROPERTY + [*species.properties].index(name)
    )


def newborn_column(column: int) -> Expr:
    return newborn(str(column))


def for_newborn(species: Species, expr: Expr) -> Expr:
    """The formula, reading the individual being made by column rather than by name."""
    names = ("#id", *species.properties)
    return substitute(expr, {newborn(n): newborn_column(column_of(species, n)) for n in names})


def reversed_reaction(reaction: Reaction) -> Reaction:
    """The reaction from right to left, without annotations."""
    return Reaction(reaction.id, reaction.products, reaction.reactants, [], reaction.law)


def net_changes(
    network: Network, reactants: Stoichiometry, products: Stoichiometry
) -> Stoichiometry:
    changes: Stoichiometry = {}
    for name in {**reactants, **products}:
        species = network.species[name]
        gain, loss = products.get(name, 0.0), reactants.get(name, 0.0)
        if isinstance(gain, float) and isinstance(loss, float):
            change = gain - loss
        else:
            change = as_expr(gain) - as_expr(loss)
        if not species.fixed and change != 0:
            converted = species.conversion is not None
            changes[name] = as_expr(change) * species.conversion if converted else change
    return changes


def is_whole(change: float | Expr) -> bool:
    return isinstance(change, float) and change.is_integer()


@dataclass(frozen=True)
class Output:
    """An individual that comes out of a firing."""

    who: Individual
    identity: Individual | None
    in_place: bool


class Way:
    def __init__(self, network: Network, reaction: Reaction) -> None:
        self.network, self.reaction = network, reaction
        self.changes = net_changes(network, reaction.reactants, reaction.products)
        self.late_changes: Stoichiometry = {}
        """What comes after the delay."""
        self.holds_products = reaction.delay is not None and reaction.delay.late is None
        if self.holds_products:
            self.late_changes = net_changes(network, {}, self._unless_catalyst(reaction.products))
            self.changes = net_changes(network, self._unless_catalyst(reaction.reactants), {})
        self._find_individuals()

    def late(self) -> "Way":
        """The changes of an `after` statement, as a reaction of their own."""
        assert self.reaction.delay and self.reaction.delay.late
        plain = reversed_reaction(self.reaction)
        reactants, products = self.reaction.delay.late
        return Way(self.network, replace(plain, reactants=reactants, products=products))

    def _is_catalyst(self, name: str) -> bool:
        same = self.reaction.reactants.get(name) == self.reaction.products.get(name)
        return same or self.network.species[name].fixed

    def _unless_catalyst(self, side: Stoichiometry) -> Stoichiometry:
        return {name: amount for name, amount in side.items() if not self._is_catalyst(name)}

    def _individuals(self, side: Stoichiometry) -> list[Individual]:
        found = []
        for name, amount in side.items():
            species = self.network.species[name]
            if species.has_individuals:
                converted = species.conversion is not None and not self._is_catalyst(name)
                if not is_whole(amount) or not 0 <= amount <= 1000 or converted:
                    raise ModelError(
                        f"Reaction '{self.reaction.id}' changes '{name}', which has individuals, "
                        "so its stoichiometry must be a fixed whole number up to 1000, without a "
                        f"conversion factor. Change that, or the annotation that involves '{name}'."
                    )
                found += [(name, copy) for copy in range(int(amount))]
        return found

    def _find_individuals(self) -> None:
        reaction, species = self.reaction, self.network.species
        inputs = self._individuals(reaction.reactants)
        inputs += [who for who in reaction.involved if who not in inputs]
        claimed = set(reaction.identities.values())
        kept = [
            who
            for who in inputs
            if (self._is_catalyst(who[0]) or who[0] not in reaction.reactants)
            and who[0] not in reaction.renewed
            and who not in claimed
            and who not in reaction.identities
        ]
        self.outputs = [Output(who, who, True) for who in kept if who in reaction.assignments]
        for who in self._individuals(reaction.products):
            if who not in kept and not species[who[0]].fixed:
                source = reaction.identities.get(who)
                held = self.holds_products and not self._is_catalyst(who[0])
                in_place = source is not None and source[0] == who[0] and not held
                self.outputs.append(Output(who, source, in_place))
                if self.holds_products and not held and not in_place:
                    raise ModelError(
                        f"Reaction '{reaction.id}' has a delay, which does not hold its catalyst "
                        f"'{who[0]}', so that must stay the same individual."
                    )
        self.stays = {*kept, *(out.identity for out in self.outputs if out.in_place)}
        self._inputs = inputs
        donors = {d for out in self.outputs for d in self.sources(out).values() if d is not None}
        needed = {*reaction.involved, *donors, *(who for who in inputs if who not in self.stays)}
        needed |= {out.identity for out in self.outputs if out.identity}
        parents = {self.parent(out) for out in self.outputs}
        self.parts = [who for who in inputs if who in needed or who in parents]
        self.optional = set(self.parts) - needed

    def sources(self, output: Output) -> dict[str, Individual | None]:
        """For each property that no statement sets: who passes it on, or None for the default."""
        species, assigned = self.network.species, self.reaction.assignments.get(output.who, {})
        donors = [who for who in self._inputs if who[0] in self.reaction.reactants]
        donors = [output.identity, *donors] if output.identity else donors
        return {
            name: next((who for who in donors if name in species[who[0]].properties), None)
            for name in species[output.who[0]].properties
            if name not in assigned
        }

    def parent(self, output: Output) -> Individual | None:
        """The first reactant that shares a property with a new individual, else the first."""
        if output.identity:
            return None
        species = self.network.species
        donors = [who for who in self._inputs if who[0] in self.reaction.reactants]
        own = species[output.who[0]].properties.keys()
        related = [who for who in donors if own & species[who[0]].properties.keys()]
        return next(iter(related + donors), None)

    def needs(self) -> Stoichiometry:
        """The least count of each species at which it can fire."""
        needs = {
            name: -change
            for name, change in self.changes.items()
            if not isinstance(change, float) or change < 0
        }
        for name in dict(who for who in self.parts if who not in self.optional):
            needs[name] = float(sum(who[0] == name for who in set(self.parts) - self.optional))
        return needs

    def unless_undefined(self, law: Expr) -> Expr:
        """The law, but 0 where it is 0/0 because it divides by a catalyst that is absent."""
        divisors = symbols(*(node.base for node in nodes(law) if node.is_Pow and node.exp < 0))
        absent = [
            op("eq", Symbol(name), ZERO)
            for name in self.reaction.reactants
            if self._is_catalyst(name) and Symbol(name) in divisors
        ]
        for condition in absent:
            law = when(op("and", condition, op("ne", law, law)), ZERO, law)
        return law

    def gate(self, carrier: str | None = None) -> Expr:
        """Whether it can fire. A clock's carrier need not be counted: without one none rings."""
        return all_of(
            op("le", as_expr(need), Symbol(name))
            for name, need in self.needs().items()
            if not (name == carrier and need == 1.0)
        )
