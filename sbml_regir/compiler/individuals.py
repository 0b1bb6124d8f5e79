"""The engine's tables for individuals: pools, participants and products."""

from ..engine.individuals.pools import BIRTH, FIRST_PROPERTY, ID
from ..network.directions import Direction, Output
from ..network.elements import Individual, Network, Species
from ..network.formula import MET, Expr, newborn, substitute, symbols, traits
from .module import Module, Plan
from .slots import Slots


def column_of(species: Species, name: str) -> int:
    built_in = {"#id": ID, "#birth": BIRTH}
    return (
        built_in[name] if name in built_in else FIRST_PROPERTY + [*species.properties].index(name)
    )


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
        """The formula, reading the individual being made by column rather than by name."""
        names = ("#id", *species.properties)
        columns = {newborn(name): newborn(str(column_of(species, name))) for name in names}
        return None if expr is None else self._module.value(substitute(expr, columns))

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
        assigned = direction.reaction.assignments.get(output.who, {})
        fills = [self._fill(made, *named) for named in assigned.items()]
        for name, donors in direction.sources(output).items():
            found = [
                {"role": role(w), "column": column_of(self._species[w[0]], name)} for w in donors
            ]
            fills.append(self._fill(made, name, made.properties[name]) | {"donors": found})
        return {
            "pool": self.pools[made.id],
            "identity": role(output.identity),
            "parents": [*map(role, direction.parents(output))],
            "condition": -1 if delivered else role(direction.condition(output.who)),
            "in_place": output.in_place,
            "fills": fills,
        }

    def _role(self, direction: Direction, who: Individual) -> Plan:
        stays = who in direction.stays
        return {
            "pool": self.pools[who[0]],
            "stays": stays,
            "condition": direction.role(direction.condition(who)) if stays else -1,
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
