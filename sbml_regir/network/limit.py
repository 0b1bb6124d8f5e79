"""The limit of infinite scale: reactions become fluxes, and waits and delays groups of cohorts."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sympy import Add, Symbol

from ..errors import ModelError
from .dependence import Dependence, Varies
from .directions import Direction, net_changes, reversed_reaction
from .division import rule_under_way
from .elements import Event, Network, Reaction, Species, Stoichiometry, Wait
from .formula import (
    MET,
    ONE,
    TIME,
    ZERO,
    Expr,
    as_expr,
    divide,
    draws,
    is_op,
    nodes,
    number,
    op,
    substitute,
    symbols,
    traits,
    when,
)
from .memory import SINCE, Flux, Group, Hand, Limit, floor_of
from .signs import Signs


def refusal(reaction: str, why: str) -> ModelError:
    return ModelError(
        f"Reaction '{reaction}' has no deterministic limit here: {why}. Use integrator='hybrid', "
        "under which it stays exact."
    )


def has_memory(wait: Wait | None) -> bool:
    return bool(
        wait and (wait.waiting.distribution.name != "exponential" or wait.clock == "frozen")
    )


def reads_individuals(*formulas: Expr | None) -> bool:
    found = [expr for expr in formulas if expr is not None]
    return bool(traits(*found)) or MET in symbols(*found)


def check_reaction(reaction: Reaction, dependence: Dependence) -> None:
    wait, delay, name = reaction.wait, reaction.delay, reaction.id
    options = [value for timing in (wait, delay) if timing for value in timing.waiting.values]
    if reaction.fate:
        raise refusal(name, f"its `{reaction.fate}` is one firing among infinitely many")
    if reads_individuals(reaction.weight, reaction.prefer):
        raise refusal(name, "its `weight` or `prefer` reads single individuals")
    if reads_individuals(wait and wait.speed, delay and delay.mean, *options):
        raise refusal(name, "its wait or delay reads single individuals")
    if wait and has_memory(wait) and len(wait.carriers) == 2:
        raise refusal(name, "its wait has pair clocks (on=both)")
    if wait and has_memory(wait) and not wait.carriers and reaction.weight is not None:
        raise refusal(name, "a `weight` changes the shape of the reaction's own wait")
    if delay and draws(delay.mean, *delay.waiting.values):
        raise refusal(name, "its delay has a random draw among its options")
    if any(dependence.varies(value) & Varies.IN_RUN for value in options):
        raise refusal(name, "the shape of its wait or delay changes with the state or with time")


def ways(reaction: Reaction, signs: Signs) -> Iterator[tuple[Reaction, Expr]]:
    """Its directions, each with a rate that is never below 0."""
    laws = [(reaction, reaction.law)]
    if reaction.reverse_law is not None:
        laws.append((reversed_reaction(reaction), reaction.reverse_law))
    for way, law in laws:
        turns = not (reaction.bursts or signs.never_negative(law))
        yield way, op("max", law, ZERO) if turns else law
        if turns:
            yield reversed_reaction(way), op("max", -law, ZERO)


def weight_of(reaction: Reaction) -> Expr:
    """A step may go a little beyond the count at which it vanishes, as no single firing would."""
    weight = reaction.weight
    if weight is None or not any(node.is_Add for node in nodes(weight)):
        return ONE if weight is None else weight
    return when(op("lt", weight, number(-0.01)), weight, op("max", weight, ZERO))


def _per_individual(rate: Expr, name: str) -> Expr:
    """It stays finite as the count runs out, so that the flux ends with it."""
    count = Symbol(name)
    if count not in symbols(rate / count):
        return rate / count
    some = op("abs", count) + floor_of(name)
    past = {node: node for node in nodes(rate) if is_op(node, "past")}
    return substitute(rate, past | {count: some}) / some


class _Limit:
    def __init__(self, network: Network) -> None:
        self.network, self.signs, self.limit = network, Signs(network), Limit()
        self.initial, self.events = dict(network.initial), list(network.events)
        self.clocks: dict[str, Group] = {}
        """By reaction."""
        self.groups: dict[str, list[Group]] = defaultdict(list)
        """By species."""
        self.dependence = Dependence(network)
        for reaction in network.reactions:
            check_reaction(reaction, self.dependence)
        self._group_clocks()
        for reaction in network.reactions:
            self._add(reaction)

    def _group_clocks(self) -> None:
        """Clocks that all start at birth share cohorts. One that starts anew needs its own."""
        timed: dict[str, list[tuple[Reaction, bool, bool]]] = defaultdict(list)
        for reaction in self.network.reactions:
            if reaction.wait and reaction.wait.carriers and has_memory(reaction.wait):
                carrier, stays = reaction.wait.carriers[0], Direction(self.network, reaction).stays
                restarts = any(who and who[0] == carrier[0] for who in stays)
                timed[carrier[0]].append((reaction, restarts, carrier not in stays))
        for name, found in timed.items():
            for reaction, restarts, _ in found:
                if restarts and (
                    rivals := [r.id for r, _, ends in found if ends and r is not reaction]
                ):
                    why = f"it restarts a clock on '{name}' while the wait of '{rivals[0]}' goes on"
                    raise refusal(reaction.id, f"{why}, which would take two ages for each")
                if restarts or not self.groups[name]:
                    self.groups[name].append(Group(name))
                self.clocks[reaction.id] = self.groups[name][-1]
            self.limit.groups += self.groups[name]

    def _flow(self, rate: Expr, changes: Stoichiometry) -> int:
        """Gives the number of the flux with the plain changes."""
        fluxes = self.limit.fluxes
        plain = {name: c for name, c in changes.items() if isinstance(c, float) and c}
        fluxes += [Flux(rate * c, {n: 1.0}) for n, c in changes.items() if not isinstance(c, float)]
        fluxes.append(Flux(rate, plain))
        return len(fluxes) - 1

    def _follow(self, rate: Expr) -> None:
        """Steps follow only what changes a variable."""
        self.initial[name := f"#total.{len(self.initial)}"] = ZERO
        self._flow(rate, {name: 1.0})

    def _timed(self, group: Group, hand: Hand) -> Expr:
        """The flux of a new hand."""
        group.hands.append(hand)
        factor, factor_slope, extra, extra_slope = hand.unknowns
        plain = hand.pace * hand.weight * Symbol(group.count)
        if self.dependence.varies(hand.pace * hand.weight) & Varies.IN_RUN:
            self._follow(plain)
        since = op("shared", TIME - SINCE)
        return op("shared", factor + factor_slope * since) * plain + extra + extra_slope * since

    def _own_wait(self, reaction: Reaction, rate: Expr) -> Expr:
        wait = reaction.wait
        assert wait
        hand = Hand(reaction.id, wait.waiting, wait.clock, rate, ONE, f"#renewal.{reaction.id}")
        self.limit.renewals.append(hand)
        if wait.clock == "frozen":  # steps must end where its rate becomes 0, or rises again
            for trigger in (op("le", rate, ZERO), op("lt", hand.unknowns[1], rate)):
                self.events.append(Event(reaction.id, trigger, None, None, True, True, True, ()))
        return rate * hand.unknowns[0]

    def _add(self, reaction: Reaction) -> None:
        stated = reaction.wait or reaction.delay or reaction.weight is not None or reaction.bursts
        if not stated and self.groups.keys().isdisjoint(reaction.species()):
            law = self.network.readable[reaction.id] * number(self.network.scale)
            self._flow(law, net_changes(self.network, reaction.reactants, reaction.products))
            return
        for way, rate in ways(reaction, self.signs):
            self._add_way(Direction(self.network, way), rate)

    def _bursts(self, direction: Direction) -> Stoichiometry:
        return net_changes(self.network, {}, dict(direction.burst_means))

    def _add_way(self, direction: Direction, rate: Expr) -> None:
        reaction, wait = direction.reaction, direction.reaction.wait
        weight, rate = weight_of(reaction), rate * (wait.speed if wait else ONE)
        own = self.clocks.get(reaction.id) if wait else None
        carrier = wait.carriers[0] if wait and own else None
        others = [who for who in direction.roles if who != carrier]
        leaving = Counter(who[0] for who in others if who not in direction.stays)
        for name in leaving:
            if name in self.groups and name in direction.needs() and name != (own and own.count):
                rate = _per_individual(rate, name) * Symbol(name)
        if own and wait:
            pace, leaves = _per_individual(rate, own.count), carrier not in direction.stays
            pace = op("max", pace, ZERO)  # the equations may take a count below zero
            self.limit.needed += [(n, reaction.id) for n in direction.needs() if n != own.count]
            label = f"#wait.{reaction.id}"
            hand = Hand(reaction.id, wait.waiting, wait.clock, pace, weight, label, leaves)
            hand.feeds = bool(reaction.delay) or {*reaction.species()} != {own.count} or not leaves
            rate = self._timed(own, hand)
            restarted = [who for who in direction.stays if who and who[0] == own.count]
            own.inflow.append(number(len(restarted)) * rate)
            own.loss.append(number(len(set(restarted) - {carrier})) * self._share(rate, own.count))
        else:
            rate = self._own_wait(reaction, rate) if has_memory(wait) else rate * weight
        entering: Stoichiometry = {}
        changes = dict(direction.changes)
        if not direction.holds_products:
            new = Counter(o.who[0] for o in direction.outputs if not (o.in_place or o.in_burst))
            entering = _sum({n: float(count) for n, count in new.items()}, self._bursts(direction))
            changes = _sum(changes, self._bursts(direction))
        term = self._flow(rate, changes)
        if own:
            own.hands[-1].term = term
        elif not self.groups.keys().isdisjoint(leaving) and all(c == 0 for c in changes.values()):
            self._follow(rate)
        for name, count in leaving.items():
            for group in self.groups.get(name, ()):
                group.loss.append(number(count) * self._share(rate, name))
        self._enter(rate, entering)
        if reaction.delay:
            self._add_delay(direction, rate)

    @staticmethod
    def _share(rate: Expr, name: str) -> Expr:
        count = Symbol(name)
        return (
            rate / count
            if count in rate.args and rate.is_Mul
            else rate / (op("abs", count) + floor_of(name))
        )

    def _enter(self, rate: Expr, entering: Stoichiometry) -> None:
        for name, count in entering.items():
            for group in self.groups.get(name, ()):
                group.inflow.append(as_expr(count) * rate)

    def _transit(self, reaction: Reaction, rate: Expr) -> tuple[Hand, Expr]:
        """What comes out of a delay that this goes into."""
        delay, name = reaction.delay, f"#transit.{len(self.initial)}"
        assert delay
        waits = op("ne", delay.mean, ZERO)
        self.initial[name], entering = ZERO, when(waits, rate)
        self.limit.groups.append(group := Group(name, [entering]))
        pace = when(waits, divide(ONE, delay.mean), ONE)
        hand = Hand(reaction.id, delay.waiting, "frozen", pace, ONE, name, True)
        leaving = self._timed(group, hand)
        self._flow(entering, {name: 1.0})
        hand.term = self._flow(leaving, {name: -1.0})
        return hand, leaving + when(waits, ZERO, rate)

    def _add_delay(self, direction: Direction, rate: Expr) -> None:
        reaction, network = direction.reaction, self.network
        if network.divides:
            raise refusal(reaction.id, "it has a delay in a cell that divides")
        if not direction.holds_products:
            late, (_, rate) = direction.late(), self._transit(reaction, rate)
            for name in (n for n in late.reaction.reactants if not network.species[n].fixed):
                rate *= op("max", Symbol(name), ZERO) / (op("abs", Symbol(name)) + floor_of(name))
            self._add_way(late, rate)
            return
        held = _sum(direction.late_changes, self._bursts(direction))
        plain: Stoichiometry = {n: c for n, c in held.items() if isinstance(c, float) and c}
        parts = [(rate, plain)] * bool(plain)
        parts += [(rate * c, {n: 1.0}) for n, c in held.items() if not isinstance(c, float)]
        for entering, changes in parts:
            hand, arriving = self._transit(reaction, entering)
            hand.term = self._flow(arriving, changes)
            self._enter(arriving, changes)

    def result(self) -> Network:
        network, cell = self.network, self.network.cell
        if cell and network.divides:
            for name in (n for n in self.groups if rule_under_way(network, n) == "reset"):
                raise refusal(self.groups[name][0].hands[0].reaction, f"a division resets '{name}'")
        if cell:
            dealt = {
                n: replace(p, rule="split")
                for n, p in cell.partitions.items()
                if p.rule == "binomial"
            }
            cell = replace(cell, partitions=cell.partitions | dealt)
        for group in self.limit.groups:
            group.inflow, group.loss = [Add(*group.inflow)], [Add(*group.loss)]
        plain = {
            n: Species(n, s.boundary, s.fixed, s.conversion) for n, s in network.species.items()
        }
        parts = {"initial": self.initial, "events": self.events, "species": plain, "cell": cell}
        return replace(network, **parts, reactions=[], limit=self.limit, stated=network)  # type: ignore[arg-type]


def _sum(a: Stoichiometry, b: Stoichiometry) -> Stoichiometry:
    return a | {n: as_expr(a[n]) + as_expr(c) if a.get(n, 0.0) != 0.0 else c for n, c in b.items()}


def deterministic(network: Network) -> Network:
    """A network without reactions, whose counts need not be whole."""
    return _Limit(network).result()
