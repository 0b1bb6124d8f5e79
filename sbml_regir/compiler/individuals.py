"""The engine's tables for individuals: pools, participants and products."""

import graphlib

from ..engine.individuals.pools import BIRTH, FIRST_PROPERTY, ID
from ..errors import ModelError
from ..network.directions import Direction, Output
from ..network.elements import Individual, Network, Reaction, Species
from ..network.formula import MET, Expr, newborn, sister, substitute, symbols, traits
from .module import Module, Plan
from .slots import Slots


def column_of(species: Species, name: str) -> int:
    built_in = {"#id": ID, "#birth": BIRTH}
    return (
        built_in[name] if name in built_in else FIRST_PROPERTY + [*species.properties].index(name)
    )


def by_column(species: Species, expr: Expr) -> Expr:
    """The formula, reading the row in the newborns' slots by column rather than by name."""
    names = ("#id", "#birth", *species.properties)
    return substitute(expr, {newborn(n): newborn(str(column_of(species, n))) for n in names})


def _turns(reaction: Reaction) -> dict[tuple[Individual, str], int]:
    """For each assignment, the pass in which all that it reads has been set."""
    reads: dict[tuple[Individual, str], list[tuple[Individual, str]]] = {}
    for who, values in reaction.assignments.items():
        for name, value in values.items():
            read = set(symbols(value))
            reads[who, name] = [key for key in reaction.sisters if sister(*key) in read]
            reads[who, name] += [(who, other) for other in values if newborn(other) in read]
    turns: dict[tuple[Individual, str], int] = {}
    try:
        for key in graphlib.TopologicalSorter(reads).static_order():
            turns[key] = max((turns[other] + 1 for other in reads[key]), default=0)
    except graphlib.CycleError:
        raise ModelError(
            f"The `new` statements of reaction '{reaction.id}' read each other in a circle. One "
            "that is read counts with its last value."
        ) from None
    return turns


class IndividualPlanner:
    def __init__(self, network: Network, slots: Slots, module: Module) -> None:
        self._species, self._slots, self._module = network.species, slots, module
        pooled = [species for species in network.species.values() if species.has_individuals]
        self.pools = {species.id: index for index, species in enumerate(pooled)}
        self.meetings: dict[str, int] = {}
        self.width = FIRST_PROPERTY + max((len(s.properties) for s in pooled), default=0)
        self.slot = slots.spare(self.width)
        for column in range(self.width):
            slots.alias(newborn(str(column)), self.slot + column)

    def _for_newborn(self, species: Species, expr: Expr | None) -> object:
        return None if expr is None else self._module.value(by_column(species, expr))

    def pool(self, name: str, clocks: list[int], ranged: bool) -> Plan:
        species = self._species[name]
        return {
            "slot": self._slots.named(name),
            "width": FIRST_PROPERTY + len(species.properties),
            "clocks": clocks,
            "defaults": [self._fill(species, *named) for named in species.properties.items()],
            "age": self._for_newborn(species, species.age),
            "stationary": species.stationary,
            "ranged": ranged,
        }

    def _fill(self, species: Species, name: str, value: Expr) -> Plan:
        return {"column": column_of(species, name), "value": self._for_newborn(species, value)}

    def product(self, direction: Direction, output: Output, delivered: bool) -> Plan:
        made, role = self._species[output.who[0]], direction.role
        reaction, turns, fills = direction.reaction, _turns(direction.reaction), []
        for name, value in reaction.assignments.get(output.who, {}).items():
            key = output.who, name
            shown_at = self._slots.of(sister(*key)) if key in reaction.sisters else 0
            fills.append(self._fill(made, name, value) | {"turn": turns[key], "shown_at": shown_at})
        last = max((fill["turn"] for fill in fills), default=0)  # a default may read any of them
        for name, donors in direction.sources(output).items():
            found = [
                {"role": role(w), "column": column_of(self._species[w[0]], name)} for w in donors
            ]
            fills.append(
                self._fill(made, name, made.properties[name]) | {"donors": found, "turn": last}
            )
        return {
            "pool": self.pools[made.id],
            "identity": role(output.identity),
            "parents": [*map(role, direction.parents(output))],
            "condition": -1 if delivered else role(direction.condition(output.who)),
            "burst": [*reaction.bursts].index(made.id) if output.in_burst else -1,
            "in_place": output.in_place,
            "fills": fills,
        }

    def _role(self, direction: Direction, who: Individual) -> Plan:
        stays = who in direction.stays
        product = next((out.who for out in direction.outputs if out.identity == who), who)
        return {
            "pool": self.pools[who[0]],
            "stays": stays,
            "condition": direction.role(direction.condition(product)) if stays else -1,
            "optional": who in direction.optional,
        }

    def participants(self, direction: Direction, formulas: list[Expr]) -> Plan:
        """`formulas` are all that may read them."""
        reaction, role = direction.reaction, direction.role
        plan: Plan = {
            "roles": [self._role(direction, who) for who in direction.roles],
            "reads": [
                {
                    "role": role(trait[:2]),
                    "column": column_of(self._species[trait.species], trait.name),
                    "slot": self._slots.of(trait.symbol),
                }
                for trait in traits(*formulas)
            ],
            "meetings": -1,
        }
        if reaction.involved and MET in symbols(*formulas):
            plan["meetings"] = self.meetings.setdefault(reaction.id, len(self.meetings))
            plan["first"], plan["second"] = map(role, reaction.involved[:2])
        return plan
