"""A network whose reactions can be taken from the exact engine, to go in bulk.

What single individuals matter to never is; nor then are the species whose individuals it needs.
"""

from collections import Counter
from dataclasses import replace

from sympy import Symbol

from ..errors import ModelError
from .bulk import Bulk, Stream, Yield
from .dependence import Dependence, Varies
from .directions import Direction, net_changes, reversed_reaction
from .elements import Network, Reaction, Stoichiometry
from .formula import (
    ONE,
    ZERO,
    Expr,
    as_expr,
    divide,
    is_op,
    nodes,
    op,
    symbols,
    traits,
    when,
)
from .limit import check_reaction, has_memory, ways, weight_of
from .memory import Flux, Group, Hand
from .signs import Signs


def _carrier(reaction: Reaction) -> str | None:
    wait = reaction.wait
    return wait.carriers[0][0] if wait and wait.carriers and has_memory(wait) else None


def _names(*formulas: Expr | None) -> set[str]:
    return {symbol.name for symbol in symbols(*(f for f in formulas if f is not None))}


class _Hybrid:
    def __init__(self, network: Network) -> None:
        self.network, self.signs, self.dependence = network, Signs(network), Dependence(network)
        self.bulk, self.initial = Bulk(), dict(network.initial)
        self.reactions = [reaction for reaction in network.reactions if self._is_simple(reaction)]
        self.pinned = self._pinned()
        while True:
            self.reactions = [r for r in self.reactions if self.pinned.isdisjoint(self._moved(r))]
            kept = {reaction.id for reaction in self.reactions}
            rest = (reaction for reaction in network.reactions if reaction.id not in kept)
            if (needed := {name for r in rest for name in self._roles(r)}) <= self.pinned:
                break
            self.pinned |= needed
        for name, species in network.species.items():
            if species.has_individuals and name not in self.pinned:
                self.bulk.herds[name] = Group(name)
        for reaction in self.reactions:
            self._add(reaction)

    def _directions(self, reaction: Reaction) -> list[Direction]:
        found = [Direction(self.network, way) for way, _ in ways(reaction, self.signs)]
        return found + [d.late() for d in found if d.reaction.delay and not d.holds_products]

    def _roles(self, reaction: Reaction) -> set[str]:
        return {who[0] for direction in self._directions(reaction) for who in direction.roles}

    def _moved(self, reaction: Reaction) -> set[str]:
        """The species whose individuals it makes, takes, changes or is timed by."""
        found = (
            {who[0] for who in reaction.wait.carriers}
            if _carrier(reaction) and reaction.wait
            else set()
        )
        for direction in self._directions(reaction):
            found.update(who[0] for who in direction.roles if who not in direction.stays)
            found.update(output.who[0] for output in direction.outputs)
        return found

    def _is_simple(self, reaction: Reaction) -> bool:
        try:
            check_reaction(reaction, self.dependence)
        except ModelError:
            return False
        wait, direction = reaction.wait, Direction(self.network, reaction)
        shapes = [burst.shape for burst in reaction.bursts.values() if burst.shape is not None]
        late = [*direction.late_changes.values(), *direction.burst_means.values(), *shapes]
        amounts = [*map(as_expr, [*late, *direction.changes.values()])]
        if traits(*shapes) or any(self.dependence.varies(a) & Varies.SMOOTHLY for a in amounts):
            return False
        if wait and has_memory(wait) and not wait.carriers:
            is_plain = wait.clock != "frozen" and not wait.waiting.distribution.by_median
            if not is_plain or self._roles(reaction):
                return False
        if not reaction.delay:
            return True
        read = _names(*map(as_expr, late))
        moves = any(self.dependence.varies(as_expr(each)) & Varies.IN_RUN for each in late)
        is_instant = reaction.delay.mean == 0
        return not (
            moves or read & self.network.set_by_events or self.network.divides or is_instant
        )

    def _pinned(self) -> set[str]:
        network = self.network
        found = {trait.species for trait in traits(*network.formulas())}
        for name, species in network.species.items():
            age = nodes(species.age) if species.age is not None else []
            is_odd = sum(is_op(node, "draw") for node in age) > 1 or any(
                node.is_Symbol and node.name[0] in ".+" for node in age
            )
            if species.has_individuals and (species.properties or is_odd or network.divides):
                found.add(name)
        timed = Counter(filter(None, map(_carrier, network.reactions)))
        for reaction in network.reactions:
            directions = self._directions(reaction)
            if own := _carrier(reaction):  # the exact engine may time it while others are cohorts
                found |= self._roles(reaction) - {own}
                wait = reaction.wait
                may_be_overdue = wait and wait.clock != "age" and wait.waiting.distribution.bounded
                if may_be_overdue and directions[0].gate(own) != ONE:
                    found.add(own)
                if timed[own] > 1 and any(who and who[0] == own for who in directions[0].stays):
                    found.add(own)
            if reaction.delay and reaction.delay.late:
                found.update(who[0] for who in directions[-1].roles)
        return found

    def _stream(
        self, direction: Direction, rate: Expr, changes: Stoichiometry, late: bool
    ) -> Stream:
        """With the bursts, unless a delay holds them and this is not its end."""
        reaction, species = direction.reaction, self.network.species
        plain = {name: c for name, c in changes.items() if isinstance(c, float) and c}
        yields = [Yield(n, "computed", c) for n, c in changes.items() if not isinstance(c, float)]
        for name, burst in reaction.bursts.items() if late == direction.holds_products else ():
            mean, conversion = direction.burst_means[name], species[name].conversion
            yields.append(Yield(name, burst.distribution, mean, burst.shape, conversion))
        self.bulk.streams.append(stream := Stream(reaction.id, Flux(rate, plain), yields))
        return stream

    def _add_way(self, direction: Direction, rate: Expr) -> None:
        reaction, wait, name = (
            direction.reaction,
            direction.reaction.wait,
            _carrier(direction.reaction),
        )
        weight = weight_of(reaction)
        rate = direction.unless_undefined(rate) * (wait.speed if wait else ONE)
        stream = self._stream(direction, rate * weight, direction.changes, late=False)
        stream.wants = {n: need for n, need in direction.needs().items() if isinstance(need, float)}
        carrier = wait.carriers[0] if wait and name else None
        stream.losses = Counter(
            who[0]
            for who in direction.roles
            if who != carrier and (who not in direction.stays or who[0] == name)
        )
        if wait and name:
            pace = rate / Symbol(name)
            if Symbol(name) in symbols(pace):
                pace = when(op("lt", ZERO, Symbol(name)), pace)
            if wait.clock == "age":
                pace = when(direction.gate(name), pace)
            else:  # it runs on while a reactant lacks
                weight = when(direction.gate(name), weight)
            hands = self.bulk.herds[name].hands
            stream.timer = name, len(hands)
            hands.append(Hand(reaction.id, wait.waiting, wait.clock, pace, weight, ""))
        elif wait and has_memory(wait):
            stream.own_wait = wait.waiting

    def _add_delay(self, reaction: Reaction, start: Stream) -> tuple[str, Expr]:
        delay, direction = reaction.delay, Direction(self.network, reaction)
        assert delay
        self.initial[name := f"#transit.{reaction.id}"] = ZERO
        start.flux.changes[name] = 1.0
        pace = divide(ONE, op("max", delay.mean, Symbol("=1e-300")))
        hand = Hand(reaction.id, delay.waiting, "frozen", pace, ONE, "")
        self.bulk.herds[name] = Group(name, hands=[hand])
        changes = net_changes(self.network, *delay.late) if delay.late else direction.late_changes
        end = self._stream(direction, Symbol(name) * pace, changes, late=True)
        taken = delay.late[0] if delay.late else {}
        end.wants = {n: need for n, need in taken.items() if not self.network.species[n].fixed}
        end.needs = [*{*end.flux.changes, *(each.species for each in end.yields), *end.wants}]
        end.flux.changes[name], end.timer, end.takes_part = -1.0, (name, 0), [name]
        return name, start.flux.rate * delay.mean

    def _add(self, reaction: Reaction) -> None:
        first, moved = len(self.bulk.streams), self._moved(reaction) | self._roles(reaction)
        stated = reaction.wait or reaction.delay or reaction.weight is not None
        if stated or reaction.bursts or moved - self.pinned:
            for way, rate in ways(reaction, self.signs):
                self._add_way(Direction(self.network, way), rate)
        else:  # a rate below 0 runs it backwards
            self._add_way(Direction(self.network, reaction), reaction.law)
            if reaction.reverse_law is not None:
                back = Direction(self.network, reversed_reaction(reaction))
                self._add_way(back, reaction.reverse_law)
        own = self.bulk.streams[first:]
        needs = {name for s in own for name in (*s.flux.changes, *(y.species for y in s.yields))}
        needs.update(name for s in own for name in (*s.losses, *(s.timer or ())[:1]))
        amounts = (f for s in own for y in s.yields for f in (y.mean, y.shape, y.conversion))
        needs |= _names(*amounts) & self.dependence.changed  # a leap takes them at one value
        if own[0].own_wait and reaction.wait and reaction.wait.clock == "age":
            # It ages while its rate is 0, so that rate must be steady.
            needs |= _names(own[0].flux.rate) & self.dependence.changed
        delay = self._add_delay(reaction, own[0]) if reaction.delay else (None, None)
        self.initial[switch := f"#exact.{reaction.id}"] = ONE
        for stream in own:
            stream.switch, stream.needs = switch, sorted(needs)
            stream.takes_part = sorted(self._roles(reaction) - self.pinned)
            stream.transit, stream.under_way = delay

    def _switched(self, reaction: Reaction) -> Reaction:
        if (switch := f"#exact.{reaction.id}") not in self.initial:
            return reaction
        back = None if reaction.reverse_law is None else reaction.reverse_law * Symbol(switch)
        return replace(reaction, law=reaction.law * Symbol(switch), reverse_law=back)

    def result(self) -> Network:
        network, bulk = self.network, self.bulk
        bulk.watched = _names(*(event.trigger for event in network.events))
        bulk.integrated = _names(*network.rate_rules.values())
        everything = nodes(*network.formulas(), *network.readable.values())
        bulk.watched |= _names(*(node.args[0] for node in everything if is_op(node, "past")))
        rest = replace(network, reactions=[r for r in network.reactions if self._switched(r) is r])
        of_rest = (expr for reaction in rest.reactions for expr in reaction.formulas())
        bulk.exact_rates = [*network.rate_rules.values(), *of_rest]
        bulk.driving = _names(*(f for f in rest.formulas() if f not in network.initial.values()))
        bulk.driving |= _names(
            *(f for s in bulk.streams for y in s.yields for f in (y.mean, y.shape))
        )
        reactions = [*map(self._switched, network.reactions)]
        return replace(
            network, initial=self.initial, reactions=reactions, bulk=bulk, stated=network
        )


def hybrid(network: Network) -> Network:
    return _Hybrid(network).result()
