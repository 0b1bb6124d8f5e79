"""The engine's tables for waits and delays in the deterministic limit."""

from ..distributions import new_shape
from ..engine.loop.large.entries import aid_limit
from ..native import library
from ..network.dependence import Varies
from ..network.elements import Network
from ..network.formula import Expr, draws, symbols
from ..network.memory import SINCE, Group, Hand, Waiting, floor_of
from .clocks import KINDS
from .module import Module, Plan
from .slots import Slots


def plan_survival(waiting: Waiting) -> Plan:
    distribution = waiting.distribution
    return {"shape": new_shape(distribution, waiting.option), "is_fixed": distribution.twin is None}


class MemoryPlanner:
    def __init__(self, network: Network, slots: Slots, module: Module, culprits: list[str]) -> None:
        """The reactions that failures may name are added to `culprits`."""
        self._network, self._slots, self._module, self._culprits = network, slots, module, culprits

    def _value(self, expr: Expr) -> object:
        timed = self._slots.with_switches(expr, Varies.TIME, self._network.limit is not None)
        return self._module.value(self._slots.simplified(timed))

    def _shaped(self, hand: Hand) -> Plan:
        self._culprits.append(hand.reaction)
        options = [self._module.value(value) for value in hand.waiting.values]
        return {"options": options, "culprit": len(self._culprits) - 1}

    def _hand(self, hand: Hand) -> Plan:
        rates = {"pace": self._value(hand.pace), "weight": self._value(hand.weight)}
        spec = self._shaped(hand) | rates | {"kind": KINDS[hand.clock]}
        return {"spec": spec, "law": plan_survival(hand.waiting)}

    def _renewal(self, hand: Hand) -> Plan:
        plan = self._shaped(hand) | {"slot": self._slots.of(hand.unknowns[0])}
        if hand.clock == "frozen":
            plan["rate"] = self._value(hand.pace)
        return plan | {"law": plan_survival(hand.waiting)}

    def group(self, group: Group, first_term: int | None = None) -> Plan:
        assert self._network.stated
        species, slots = self._network.stated.species.get(group.count), self._slots
        age = species.age if species else None
        is_plain = age is not None and not draws(age)
        is_plain = is_plain and not any(slots.varies(s) & Varies.INDIVIDUAL for s in symbols(age))
        spec: Plan = {
            "count": slots.named(group.count),
            "age": self._module.value(age) if is_plain else None,
            "stationary": bool(species and species.stationary),
        }
        if first_term is not None:
            spec |= {"inflow": self._value(group.inflow[0]), "loss": self._value(group.loss[0])}
            if self._network.limit and group.count in self._network.limit.floors():
                spec["floor"] = slots.of(floor_of(group.count))
            spec["outlets"] = [
                {"slot": slots.of(h.unknowns[0]), "term": first_term + h.term, "leaves": h.leaves}
                | {"feeds": h.feeds}
                for h in group.hands
            ]
        return {"spec": spec, "hands": [*map(self._hand, group.hands)]}

    def plan(self, variables: list[str], first_term: int) -> Plan:
        """`first_term` is the number of the limit's first flux among all terms."""
        limit, slots = self._network.limit, self._slots
        if not (limit and limit.hands):
            return {"aid": {"has_rows": limit is not None}}
        index = {name: n for n, name in enumerate(variables)}
        renewals = [*map(self._renewal, limit.renewals)]
        floors = [
            {"variable": index.get(name, -1), "slot": slots.of(floor_of(name))}
            for name in limit.floors()
        ]
        needs = []
        for name, reaction in (need for need in limit.needed if need[0] in index):
            needs.append({"variable": index[name], "culprit": len(self._culprits)})
            self._culprits.append(reaction)
        return {
            "aid": {"code": library.address(aid_limit), "integrates": True, "has_rows": True},
            "memory": {
                "groups": [self.group(group, first_term) for group in limit.groups],
                "renewals": renewals,
                "floors": floors,
                "needs": needs,
                "since": slots.of(SINCE),
            },
        }
