"""From reactions to channels: one for each way in which the state can jump."""

from dataclasses import dataclass, field

from sympy import Symbol

from ..formula import MET, ZERO, Expr, all_of, as_expr, op, symbols, traits, when
from ..network import Individual, Network, Reaction, Species, Stoichiometry
from .clocks import ClockPlan, ClockPlanner
from .module import Module
from .signs import Signs, is_multiple
from .slots import Slots, Varies
from .ways import Output, Plan, Way, column_of, for_newborn, is_whole, reversed_reaction


@dataclass(eq=False)
class ChannelPlan:
    way: Way
    direction: str
    """`forward`, `reverse` (of a split law), `backward` (a law turned negative) or `late`."""
    changes: Stoichiometry
    rate: Expr | None = None
    """None if the channel is never drawn, but fired on behalf of another."""
    clock: ClockPlan | None = None
    clocks: list[ClockPlan] = field(default_factory=list)
    """All clocks of its direction."""
    backward: "ChannelPlan | None" = None
    completion: "ChannelPlan | None" = None
    carried: bool = False
    index: int = -1

    def formulas(self) -> list[Expr]:
        """Those that may read its participants."""
        reaction = self.way.reaction
        found = [expr for clock in self.clocks for expr in clock.formulas()]
        found += [expr for values in reaction.assignments.values() for expr in values.values()]
        if reaction.delay:
            found += [reaction.delay.mean, *reaction.delay.waiting.values]
        return [] if self.carried else found


class ChannelPlanner:
    def __init__(self, network: Network, slots: Slots) -> None:
        self._network, self._slots, self._signs = network, slots, Signs(network)
        self.timing = ClockPlanner(slots, self._signs)
        self.clocks: list[ClockPlan] = []
        self.drawn: list[ChannelPlan] = []
        self._others: list[ChannelPlan] = []
        self._fractional: dict[str, list[Expr]] = {}
        for way in (Way(network, reaction) for reaction in network.reactions):
            for name, change in way.all_changes():
                if not is_whole(change):
                    self._fractional.setdefault(name, []).append(as_expr(change))
        for reaction in network.reactions:
            self._add(reaction, reaction.law, "forward")
            if reaction.reverse_law is not None:
                self._add(reversed_reaction(reaction), reaction.reverse_law, "reverse")
        self.channels = self.drawn + self._others
        self.rates = [channel.rate for channel in self.drawn]
        for index, channel in enumerate(self.channels):
            channel.index = index

    def is_fractional(self, name: str) -> bool:
        return name in self._fractional

    def stays_whole(self, name: str) -> Expr:
        """Whether reactions change a count by whole numbers only, as their parameters stand."""
        changes = self._fractional.get(name, [])
        moving = any(symbol.name in self._network.set_by_events for symbol in symbols(*changes))
        if moving or any(map(self._slots.varies, changes)):
            return ZERO
        return all_of(op("eq", op("floor", change), change) for change in changes)

    def _add(self, reaction: Reaction, law: Expr, direction: str) -> None:
        law = self._slots.with_switches(law, Varies.TIME)
        way = Way(self._network, reaction)
        if direction != "backward":
            back = Way(self._network, reversed_reaction(reaction))
        completion = self._completion(way)
        annotated = reaction.wait or reaction.weight is not None or reaction.prefer is not None
        if annotated or self._slots.varies(law) & Varies.SMOOTHLY:
            turns = not self._signs.never_negative(law)
            clocks = self.timing.plan(way, way.unless_undefined(law), turns)
            self._add_clocks(way, clocks, direction, completion)
            if turns and direction != "backward":
                self._add(back.reaction, op("max", -law, ZERO), "backward")
            return
        channel = ChannelPlan(way, direction, way.changes, completion=completion)
        law = self._slots.simplified(way.unless_undefined(law))
        needs = way.needs()
        gate = way.gate()
        if direction != "backward":
            channel.backward = ChannelPlan(back, "backward", back.changes)
            self._others.append(channel.backward)
            gate = when(op("lt", law, ZERO), back.gate(), gate)
        # Mass action stops by itself. Should its constant be set negative, `fire` does the check.
        stops = all(
            need == 1.0 and is_multiple(law, Symbol(name)) and name not in self._fractional
            for name, need in needs.items()
        )
        plain = stops and self._signs.never_negative(law)
        channel.rate = law if plain else when(gate, law)
        self.drawn.append(channel)

    def _completion(self, way: Way) -> ChannelPlan | None:
        if not way.reaction.delay:
            return None
        if way.holds_products:
            self._others.append(ChannelPlan(way, "late", way.late_changes, carried=True))
        else:
            self._others.append(ChannelPlan(way.late(), "late", way.late().changes))
        return self._others[-1]

    def _add_clocks(
        self, way: Way, clocks: list[ClockPlan], direction: str, completion: ChannelPlan | None
    ) -> None:
        for clock in clocks:
            self.timing.place(clock, len(self.clocks), len(self.drawn) - (not clock.rings))
            self.clocks.append(clock)
            if clock.rings:
                plan = ChannelPlan(way, direction, way.changes, clock.rate, clock, clocks)
                plan.completion = completion
                self.drawn.append(plan)


def reads_met(channel: ChannelPlan) -> bool:
    return bool(channel.way.reaction.involved) and MET in symbols(*channel.formulas())


def touched(channel: ChannelPlan) -> list[str]:
    """The species whose individuals a firing can alter."""
    way = channel.way
    moved = [who for who in way.parts if who not in way.stays] + [out.who for out in way.outputs]
    return [name for name, _ in moved]


def individual_fields(
    channel: ChannelPlan, slots: Slots, module: Module, pools: dict[str, int]
) -> Plan:
    """The fields of `layout.Channel` that concern individuals."""
    way, species = channel.way, channel.way.network.species
    parts = way.parts

    def part(who: Individual | None) -> int:
        return parts.index(who) if who else -1

    def product(output: Output) -> Plan:
        made = species[output.who[0]]
        assigned = way.reaction.assignments.get(output.who, {})
        fills = [fill(made, name, value, []) for name, value in assigned.items()]
        for name, donors in way.sources(output).items():
            fills.append(fill(made, name, made.properties[name], donors))
        return {
            "pool": pools[made.id],
            "identity": part(output.identity),
            "parents": [*map(part, way.parents(output))],
            "condition": -1 if channel.carried else part(way.condition(output.who)),
            "in_place": output.in_place,
            "fills": fills,
        }

    def fill(made: Species, name: str, value: Expr, donors: list[Individual]) -> Plan:
        return {
            "column": column_of(made, name),
            "donors": [
                {"part": part(who), "column": column_of(species[who[0]], name)} for who in donors
            ],
            "value": module.value(for_newborn(made, value)),
        }

    fields: Plan = {"products": [product(output) for output in way.outputs]}
    if channel.carried:
        return fields
    timed = {c.carrier[0] if c.carrier else None: c.index for c in channel.clocks if c.wait}
    wait = way.reaction.wait if timed else None
    return fields | {
        "parts": [
            {
                "pool": pools[who[0]],
                "stays": who in way.stays,
                "condition": part(way.condition(who)) if who in way.stays else -1,
                "optional": who in way.optional,
            }
            for who in parts
        ],
        "reads": [
            {
                "part": parts.index(trait[:2]),
                "column": column_of(species[trait.species], trait.name),
                "slot": slots.of(trait.symbol),
            }
            for trait in traits(*channel.formulas())
        ],
        "waits": [
            {"clock": timed[who and who[0]], "part": part(who)}
            for who in ((wait.carriers or (None,)) if wait else ())
        ],
        "restarts": [
            {"clock": timed[who and who[0]], "part": part(who)}
            for who in (None, *(who for who in parts if who in way.stays))
            if (who and who[0]) in timed
        ],
    }


def change_fields(channel: ChannelPlan, slots: Slots, module: Module) -> Plan:
    way, is_after = channel.way, channel.direction == "late" and not channel.carried
    computed = not all(isinstance(change, float) for change in channel.changes.values())
    return {
        "changes": [
            {"slot": slots.named(name), "amount": 0.0 if computed else change}
            for name, change in channel.changes.items()
        ],
        "needs": [
            {"slot": slots.named(name), "amount": amount}
            for name, amount in (way.reaction.reactants.items() if is_after else ())
            if not way.network.species[name].fixed
        ],
        "amounts": [module.value(as_expr(c)) for c in channel.changes.values() if computed],
    }
