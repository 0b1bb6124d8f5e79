"""The engine's tables for the reactions that may go in bulk."""

from collections.abc import Iterator

from ..engine.bursts import KINDS
from ..engine.core import SINKS
from ..engine.large.streams import DRIVING, UNREAD, WATCHED
from ..engine.loop.large.entries import aid_hybrid
from ..native import library
from ..network.bulk import Stream, Yield
from ..network.dependence import Varies
from ..network.elements import Network
from ..network.formula import Expr, symbols
from ..network.memory import Flux, Group
from .clocks import ClockPlan
from .equations import plan_equations
from .memory import MemoryPlanner, plan_survival
from .module import Module, Plan
from .slots import Slots
from .watches import WatchPlanner


class BulkPlanner:
    def __init__(
        self,
        network: Network,
        slots: Slots,
        module: Module,
        culprits: list[str],
        pools: dict[str, int],
        clocks: list[ClockPlan],
    ) -> None:
        assert network.bulk
        self._network, self._bulk, self._slots, self._module = network, network.bulk, slots, module
        self._culprits, self._pools = culprits, pools
        self._memory = MemoryPlanner(network, slots, module, culprits)
        self._clocks = {c.direction.reaction.id: c.index for c in reversed(clocks) if c.wait}
        self._herds = {name: n for n, name in enumerate(self._bulk.herds)}
        needed = sorted({name for stream in self._bulk.streams for name in stream.needs})
        names = dict.fromkeys([*slots.counted, *self._herds, *needed])
        self._variables = {name: n for n, name in enumerate(names)}
        self._waits: list[Plan] = []

    def _rate(self, stream: Stream) -> Expr:
        return self._slots.simplified(self._slots.with_switches(stream.flux.rate, Varies.TIME))

    def _flux(self, stream: Stream) -> Flux:
        """What it yields has a place in the Jacobian too."""
        places = dict.fromkeys((each.species for each in stream.yields), 0.0)
        return Flux(self._rate(stream), places | stream.flux.changes)

    def _yield(self, stream: Stream, each: Yield) -> Plan:
        formulas = {key: getattr(each, key) for key in ("mean", "shape", "conversion")}
        return {
            "variable": self._variables[each.species],
            "share": [*self._flux(stream).changes].index(each.species),
            "kind": KINDS.index(each.kind),
            "reads": [self._slots.of(s) for s in symbols(each.mean) if s.name in self._variables],
        } | {key: self._module.value(expr) for key, expr in formulas.items()}

    def _stream(self, stream: Stream) -> Plan:
        module, herds, named = self._module, self._herds, self._slots.named
        self._culprits.append(stream.reaction)
        if waiting := stream.own_wait:
            options = [module.value(value) for value in waiting.values]
            clock = self._clocks[stream.reaction]
            self._waits.append({"options": options, "clock": clock, "law": plan_survival(waiting)})
        herd, hand = stream.timer or ("", 0)
        return {
            "switch": named(stream.switch) if stream.switch else SINKS,
            "needs": [self._variables[name] for name in stream.needs],
            "touches": [herds[name] for name in stream.needs if name in herds],
            "takes_part": [herds[name] for name in stream.takes_part],
            "yields": [self._yield(stream, each) for each in stream.yields],
            "losses": [{"herd": herds[name], "count": n} for name, n in stream.losses.items()],
            "wants": [{"slot": named(name), "amount": n} for name, n in stream.wants.items()],
            "herd": herds.get(herd, -1),
            "hand": hand,
            "ends_delay": stream.switch is None,
            "renewal": len(self._waits) - 1 if waiting else -1,
            "delay": herds[stream.transit] if stream.transit else -1,
            "under_way": module.value(stream.under_way),
            "range": module.bounded(self._rate(stream), Varies.SMOOTHLY),
            "culprit": len(self._culprits) - 1,
        }

    def _herd(self, group: Group) -> Plan:
        pool = self._pools.get(group.count, -1)
        clocks = [self._clocks[hand.reaction] for hand in group.hands if pool >= 0]
        return {
            "spec": {"variable": self._variables[group.count], "pool": pool, "clocks": clocks},
            "group": self._memory.group(group),
            "quotas": [{}] * len(group.hands),
        }

    def _watches(self) -> list[Plan]:
        stated, planner = self._network.stated, WatchPlanner(self._variables, self._module)
        assert stated
        found = planner.jumps(stated.formulas()[len(stated.initial) :])
        for event in stated.events:
            read = symbols(*(assignment.value for assignment in event.assignments))
            if any(symbol.name in stated.set_by_events for symbol in read):
                found += planner.jumps([event.trigger], counted=True)
        for n, stream in enumerate(self._bulk.streams):
            found += planner.curves(self._rate(stream), n)
            found += [plan for each in stream.yields for plan in planner.yields(each.mean)]
        return found + [plan for rate in self._bulk.exact_rates for plan in planner.curves(rate)]

    def _loops(self) -> Iterator[Plan]:
        rules = self._network.rate_rules
        for k, stream in enumerate(self._bulk.streams):
            changes = {each.species: 1.0 for each in stream.yields} | stream.flux.changes
            for symbol in (s for s in symbols(stream.flux.rate) if s.name in rules):
                for name in (s.name for s in symbols(rules[symbol.name]) if s.name in changes):
                    yield {
                        "variable": self._variables[name],
                        "rule": self._module.value(rules[symbol.name]),
                        "slot": self._slots.of(symbol),
                        "stream": k,
                        "amount": changes[name],
                    }

    def plan(self) -> Plan:
        bulk, variables = self._bulk, [*self._variables]
        fluxes = [*map(self._flux, bulk.streams)]
        drawn = {
            y.species
            for s in bulk.streams
            for y in s.yields
            if y.kind != "computed" and y.conversion is None
        }
        spec = {
            "equations": plan_equations(variables, fluxes, self._slots, self._module),
            "streams": [*map(self._stream, bulk.streams)],
            "readers": [
                WATCHED if name in bulk.watched else DRIVING if name in bulk.driving else UNREAD
                for name in variables
            ],
            "drawn": [name in drawn for name in variables],
            "integrated": [name in bulk.integrated for name in variables],
            "watches": self._watches(),
            "loops": [*self._loops()],
        }
        return {
            "aid": {"code": library.address(aid_hybrid), "reviews": True},
            "leaps": {
                "spec": spec,
                "flows": [{}] * len(fluxes),
                "levels": [{}] * len(variables),
                "herds": [*map(self._herd, bulk.herds.values())],
                "waits": self._waits,
                "has_delays": any(stream.transit for stream in bulk.streams),
            },
        }
