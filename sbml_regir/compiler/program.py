"""A compiled model: the engine's tables, and what is needed to name their entries."""

import copy
import functools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from sympy import Symbol

from .. import formula
from ..distributions import new_shape
from ..engine import layout
from ..engine.delays import OPTIONS
from ..engine.layout import FIRST_PROPERTY, SINK_COUNT, SINKS, State
from ..errors import UnknownName, suggest
from ..formula import ZERO, Expr, is_op, number, op
from ..network import Event, Network, Species
from .channels import (
    ChannelPlan,
    ChannelPlanner,
    change_fields,
    individual_fields,
    reads_met,
    touched,
)
from .module import Module
from .slots import Slots, Varies
from .ways import Plan, Way, column_of, for_newborn, newborn_column

_SMALL = 48, 260
"""Up to this many channels and operations, recomputing every rate beats following dependencies."""
COSTLY = ("exp", "log", "log10", "sin", "cos", "tan", "tanh", "tgamma", "fmod")


@dataclass(frozen=True)
class ChannelInfo:
    reaction: str
    direction: str
    clock: int
    """-1 for a plain channel."""
    parts: tuple[str, ...]


@dataclass
class Program:
    network: Network
    slots: Slots
    template: State
    """The tables that all runs share."""
    parts: dict[str, list[Any]]
    """The structs that each run copies, by their field in `State`."""
    channels: list[ChannelInfo]
    rates: list[Expr]
    """Of the channels that are drawn, which come first."""
    pools: list[str]
    counted: list[str]
    participants: int
    """The most that any channel has."""
    module: Module

    @functools.cached_property
    def names(self) -> dict[int, str]:
        return {self.slots.named(name): name for name in self.network.initial}

    def pool_of(self, species: str) -> int:
        if species in self.pools:
            return self.pools.index(species)
        if species in self.network.species:
            raise UnknownName(
                f"'{species}' is a plain count without individuals. To follow them, annotate it "
                "with `age 0`, or give it a property or a wait."
            )
        hint = suggest(str(species), self.network.species)
        raise UnknownName(f"The model has no species '{species}'. {hint}")


def _changed_species(network: Network) -> set[str]:
    ways = (Way(network, reaction) for reaction in network.reactions)
    return {name for way in ways for name, _ in way.all_changes()}


class _Dependents:
    """Which items of some list read each slot."""

    def __init__(self, reads: Iterable[Iterable[int]]) -> None:
        self._readers: dict[int, list[int]] = defaultdict(list)
        for index, slots in enumerate(reads):
            for slot in slots:
                self._readers[slot].append(index)

    def of(self, slots: Iterable[int]) -> list[int]:
        return sorted({index for slot in slots for index in self._readers.get(slot, ())})


class _Compiler:
    def __init__(self, network: Network) -> None:
        self.network = network
        changed = _changed_species(network)
        self.slots = slots = Slots(network, changed)
        self.module = Module(slots)
        pooled = [species for species in network.species.values() if species.has_individuals]
        self.pools = {species.id: index for index, species in enumerate(pooled)}
        self.counted = [name for name in network.species if name in changed or name in self.pools]
        self.row_width = FIRST_PROPERTY + max((len(s.properties) for s in pooled), default=0)
        self.newborn = slots.spare(self.row_width)
        for column in range(self.row_width):
            slots.alias(newborn_column(column), self.newborn + column)
        self.planner = ChannelPlanner(network, slots)
        self.clocks = self.planner.clocks
        self.flows = {Symbol(name): rate for name, rate in network.rate_rules.items()}
        self.flows |= {c.integral: c.pace for c in self.clocks if c.integral is not None}
        self.flows = {y: slots.with_switches(f, Varies.TIME, True) for y, f in self.flows.items()}
        self.triggers = [self._trigger(event) for event in network.events]
        self.delays: list[Plan] = []
        self.meetings: dict[str, Plan] = {}
        self.small = self._is_small()
        for clock in self.clocks if self.small else ():
            self.planner.timing.fold(clock)

    def _trigger(self, event: Event) -> Expr:
        trigger = self.slots.with_switches(event.trigger, Varies.IN_RUN)
        if self.slots.varies(trigger) & Varies.SMOOTHLY:  # a number taken as a truth value
            return self.slots.switch(op("ne", event.trigger, ZERO))
        return trigger

    def _is_small(self) -> bool:
        rates = self.planner.rates
        return len(rates) <= _SMALL[0] and _SMALL[1] >= sum(
            20 if is_op(node, *COSTLY) else max(len(node.args) - 1, 0)
            for node in formula.nodes(*rates)
        )

    def _look_back(self) -> Expr:
        """Give every variable that `delay` reads a history; returns the longest delay."""
        network, longest = self.network, ZERO
        for node in formula.nodes(*network.formulas(), *network.readable.values()):
            if is_op(node, "past"):
                self.slots.history(node.args[0])
                lag = formula.TIME - node.args[1]
                moves = any(symbol.name in network.set_by_events for symbol in formula.symbols(lag))
                moves |= bool(self.slots.varies(lag))
                longest = op("max", longest, number(math.inf) if moves else lag)
        return longest

    def _index_dependencies(self) -> None:
        slots, timing = self.slots, self.planner.timing
        self._rates = _Dependents([] if self.small else map(slots.read_by, self.planner.rates))
        self._triggers = _Dependents(map(slots.read_by, self.triggers))
        self._histories = _Dependents([slots.of(symbol)] for symbol in slots.histories)
        self._smooth_inputs = set(slots.read_by(*self.flows.values(), *slots.switches))
        self._by_count = _Dependents(
            slots.read_by(clock.pace, clock.joint, *timing.stored(clock)) for clock in self.clocks
        )
        self._by_pool = _Dependents(
            [self.pools[name] for name, _ in clock.way.parts] for clock in self.clocks
        )

    def _rate(self, index: int) -> Plan:
        """With operands of its own, which then lie next to the table that lists it."""
        return {
            "channel": index,
            "formula": copy.copy(self.module.value(self.planner.rates[index])),
        }

    def _delay(self, channel: ChannelPlan) -> int:
        delay = channel.way.reaction.delay
        if not (delay and channel.completion):
            return -1
        self.delays.append(
            {
                "shape": new_shape(delay.waiting.distribution, delay.waiting.option),
                "options": [self.module.value(value) for value in delay.waiting.values],
                "mean": self.module.value(delay.mean),
                "completion": channel.completion.index,
            }
        )
        return len(self.delays) - 1

    def _meetings(self, channel: ChannelPlan) -> int:
        if not reads_met(channel):
            return -1
        reaction = channel.way.reaction
        first, second = map(channel.way.parts.index, reaction.involved[:2])
        self.meetings[reaction.id] = {"first": first, "second": second}
        return [*self.meetings].index(reaction.id)

    def _channel(self, channel: ChannelPlan) -> Plan:
        changed = [self.slots.named(name) for name in channel.changes]
        clocks = {*self._by_count.of(changed), *(clock.index for clock in channel.clocks)}
        clocks.update(self._by_pool.of(self.pools[name] for name in touched(channel)))
        # A clock's bound may read its partner's tree, so partners are brought up to date first.
        order = sorted(clocks, key=lambda index: (self.clocks[index].rings, index))
        extras = individual_fields(channel, self.slots, self.module, self.pools) | {
            "clocks": order,
            "triggers": self._triggers.of(changed),
            "histories": self._histories.of(changed),
            "reopens": not self._smooth_inputs.isdisjoint(changed),
            "fractional": any(map(self.planner.is_fractional, channel.changes)),
        }
        numbers = {"delay": self._delay(channel), "meetings": self._meetings(channel)}
        return change_fields(channel, self.slots, self.module) | {
            "rates": [self._rate(index) for index in self._rates.of(changed)],
            "simple": not any(extras.values()) and max(numbers.values()) < 0,
            "light": self._is_light(channel, extras, numbers),
            "clock": channel.clock.index if channel.clock else -1,
            "backward": channel.backward.index if channel.backward else -1,
            "carried": channel.carried,
            **extras,
            **numbers,
        }

    def _is_light(self, channel: ChannelPlan, extras: Plan, numbers: Plan) -> bool:
        way, clock = channel.way, channel.clock
        moved = [*way.parts, *(output.who for output in way.outputs)]
        allowed = ("clocks", "parts", "products", "waits", "restarts")
        return (
            self.small
            and max(numbers.values()) < 0
            and not any(value for name, value in extras.items() if name not in allowed)
            and all(self.clocks[index].folded for index in extras["clocks"])
            and not any(self.network.species[name].properties for name, _ in moved)
            and not any(output.identity for output in way.outputs)
            and not way.optional
            and (
                way.parts == [clock.carrier] * bool(clock.carrier) if clock else len(way.parts) < 2
            )
        )

    def _channels(self) -> list[Plan]:
        self._index_dependencies()
        plans = [self._channel(channel) for channel in self.planner.channels]
        simple = [
            plan for plan in plans[: len(self.planner.rates)] if plan["simple"] or plan["light"]
        ]
        width = min(max((len(plan["changes"]) for plan in simple), default=0), SINK_COUNT)
        for plan in simple:  # equal lengths make the loop over changes predictable
            plan["changes"] += [{"slot": SINKS + n} for n in range(width - len(plan["changes"]))]
        return plans

    def _pool(self, species: Species) -> Plan:
        def value(expr: Expr | None) -> Any:
            return None if expr is None else self.module.value(for_newborn(species, expr))

        bounded = [e for c in self.clocks for e in (c.pace, c.joint, c.prefer) if e is not None]
        return {
            "slot": self.slots.named(species.id),
            "width": FIRST_PROPERTY + len(species.properties),
            "clocks": [c.index for c in self.clocks if c.carrier and c.carrier[0] == species.id],
            "defaults": [
                {"column": column_of(species, name), "value": value(default)}
                for name, default in species.properties.items()
            ],
            "age": value(species.age),
            "stationary": species.stationary,
            "ranged": any(trait.species == species.id for trait in formula.traits(*bounded)),
        }

    def _event(self, event: Event, trigger: Expr) -> Plan:
        value = self.module.value
        return {
            "trigger": value(trigger),
            "delay": value(event.delay),
            "priority": value(event.priority),
            "assignments": [
                {
                    "slot": self.slots.named(assignment.variable),
                    "value": value(assignment.value),
                    "factor": None if assignment.factor == 1 else value(assignment.factor),
                    "dilution": value(assignment.dilution),
                    "implied": assignment.implied,
                }
                for assignment in event.assignments
            ],
            "persistent": event.persistent,
            "initially": event.initially,
            "early_values": event.early_values,
        }

    def _assignments(self, pairs: Iterable[tuple[Expr, Expr]]) -> list[Plan]:
        return [{"slot": self.slots.of(y), "value": self.module.value(f)} for y, f in pairs]

    def _continuous(self) -> Plan:
        slots, module = self.slots, self.module
        smooth = [c.index for c in self.clocks if self.planner.timing.is_continuous(c)]
        driven = [_may_pulse(slots, rate) for rate in self.flows.values()]
        return {
            "continuous": bool(smooth or self.flows or slots.switches),
            "smooth_clocks": smooth,
            "flows": self._assignments(self.flows.items()),
            "driven": [
                module.range(rate) if watched else None
                for rate, watched in zip(self.flows.values(), driven, strict=True)
            ],
            "switches": [
                {"slot": slots.of(symbol), "formula": module.bounded(expr)}
                for expr, symbol in slots.switches.items()
            ],
        }

    def program(self) -> Program:
        network, slots, module, planner = self.network, self.slots, self.module, self.planner
        memory = self._look_back()
        channels = self._channels()
        assigned = max((len(event.assignments) for event in network.events), default=0)
        held = [len(c.way.outputs) for c in planner.channels if c.carried]
        cargo_rows = OPTIONS + max((len(delay["options"]) for delay in self.delays), default=0)
        shared = self._continuous() | {
            "channels": channels,
            "rates": [] if self.small else [self._rate(n) for n in range(len(planner.rates))],
            "initial": self._assignments((Symbol(y), f) for y, f in network.initial.items()),
            "derived": self._assignments((y, f) for f, y in slots.derived.items()),
            "counted": [slots.named(name) for name in self.counted],
            "whole": self._assignments((Symbol(n), planner.stays_whole(n)) for n in self.counted),
            "memory": module.value(memory),
            "foreseen": next((c.index for c in self.clocks if c.folded and c.has_memory), -1),
            "newborn": self.newborn,
            "row_width": self.row_width,
            "cargo_rows": cargo_rows,
            "cargo_width": cargo_rows + self.row_width * max(held, default=0),
            "pending_width": 2 + assigned,
        }
        flow_of = {symbol: index for index, symbol in enumerate(self.flows)}
        parts = {
            "clocks": [planner.timing.fields(clock, module, self.pools) for clock in self.clocks],
            "pools": [self._pool(network.species[name]) for name in self.pools],
            "events": list(map(self._event, network.events, self.triggers)),
            "delays": self.delays,
            "meetings": list(self.meetings.values()),
            "histories": [
                {"slot": slots.of(y), "flow": flow_of.get(y, -1)} for y in slots.histories
            ],
        }
        if self.small:
            paces = {c.folded: c.pace for c in self.clocks if c.folded}
            module.add_choose(
                [c.clock.full_rate() if c.clock else c.rate for c in planner.drawn], paces
            )
        module.compile()
        slots.seal()
        kinds = layout.State.__annotations__
        return Program(
            network,
            slots,
            module.make(State, shared | module.choosers),
            {name: [module.make(kinds[name].item, p) for p in of] for name, of in parts.items()},
            [_describe(channel) for channel in planner.channels],
            planner.rates,
            list(self.pools),
            self.counted,
            max((len(channel.way.parts) for channel in planner.channels), default=0),
            module,
        )


def _may_pulse(slots: Slots, rate: Expr) -> bool:
    """Whether a rate is more than a polynomial of time and integrated variables."""
    found = formula.nodes(rate)
    curved = (n for n in found if isinstance(n, formula.Op) or (n.is_Pow and n.exp < 0))
    moves = any(slots.varies(n) & Varies.SMOOTHLY and not is_op(n, "shared") for n in curved)
    return moves and not any(is_op(node, "past") for node in found)


def _describe(channel: ChannelPlan) -> ChannelInfo:
    clock = channel.clock.index if channel.clock else -1
    parts = tuple(name for name, _ in channel.way.parts)
    return ChannelInfo(channel.way.reaction.id, channel.direction, clock, parts)


def compile_network(network: Network) -> Program:
    return _Compiler(network).program()
