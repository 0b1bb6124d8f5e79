"""When a reaction's clocks ring, and whom they bring together."""

import re
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from ..model import Distribution, Reaction, Wait
from .distributions import Hazard, fixed, reach
from .firing import Change, Picks, backward, others
from .state import Clock, Individual, State, Unspecified, Values, scoped


class Hand(NamedTuple):
    """A clock as it stands: the unit wait is at `position`, and goes on at `rate`."""

    species: str
    carrier: Individual
    position: float
    rate: float
    hazard: Hazard

    def intensity(self) -> float:
        x, dx = self.position, 1e-7
        if self.hazard(x + dx) == inf:
            return 1e12  # overdue, and so ahead of all that are not
        return self.rate * (self.hazard(x + dx) - self.hazard(x)) / dx


class Channel:
    """A reaction with its clocks.

    Clocks ring too often, by the ceiling of the weight, and each ring is then accepted with the
    chance weight / ceiling. The two pairings are written as rings of single individuals too.
    """

    def __init__(self, reaction: Reaction) -> None:
        self.reaction = reaction
        self.forward, self.backward = Change(reaction), backward(reaction)
        self.wait = reaction.wait or Wait(Distribution("exponential"))
        self.carriers = reaction.carriers
        self.pairing = (self.wait.pairing or "product") if reaction.on == "both" else None
        self.alike = self.pairing is not None and len(self.carriers) == 1

    def propensities(self, state: State, v: Values) -> tuple[float, float]:
        """Forwards and backwards."""
        r, scale = self.reaction, state.model.scale
        law = scale * state.formulas[r.law](v)
        back = scale * state.formulas[r.back](v) if r.back else 0.0
        return max(law, 0.0), back + max(-law, 0.0)

    def bases(
        self, state: State, v: Values, initial: bool = False
    ) -> Iterator[tuple[str, Individual, float, Hazard]]:
        """Each carrier with its base rate and distribution, by the present values."""
        wait, propensity = self.wait, self.propensities(state, v)[0] * (1 + self.alike)
        personal = wait.speed or re.search("[a-z]", wait.distribution.value or "")
        hazard = None if personal else state.hazard(wait.distribution, v, None)
        for name in self.carriers or [""]:
            pool = state.pools[name] if name else [state.own_clocks]
            for one in pool:
                if hazard:
                    yield name, one, propensity / len(pool), hazard
                    continue
                w = one.seen(one.born if initial and wait.clock == "frozen" else v["time"])
                rate = propensity / len(pool) * state.formulas[wait.speed or "1"](v, w)
                yield name, one, rate, state.hazard(wait.distribution, v, w)

    def start_clocks(self, state: State, v: Values, initial: bool = False) -> None:
        """Give a clock to each carrier that has none. Founders' clocks have their age."""
        key, kind = self.reaction.name, self.wait.clock
        pools = [state.pools[name] for name in self.carriers] or [[state.own_clocks]]
        if not self.reaction.wait or all(key in one.clocks for pool in pools for one in pool):
            return
        for _, one, rate, hazard in self.bases(state, scoped(self.reaction, v), initial):
            if key not in one.clocks:
                start = one.born if initial else state.time
                frozen = (rate, hazard) if kind == "frozen" else None
                one.clocks[key] = Clock(start, rate * (state.time - start), frozen)

    def thaw(self, state: State) -> None:
        """Forget frozen clocks, which take the values after the events of the first instant."""
        pools = [state.pools[name] for name in self.carriers] or [[state.own_clocks]]
        for pool in pools if self.wait.clock == "frozen" else ():
            for one in pool:
                one.clocks.pop(self.reaction.name, None)

    def hands(self, state: State, v: Values) -> list[Hand]:
        hands, key, by_progress = [], self.reaction.name, self.wait.clock == "progress"
        for name, one, *present in self.bases(state, v) if self.reaction.wait else ():
            clock = one.clocks[key]
            rate, hazard = clock.frozen or present
            position = clock.progress if by_progress else rate * (state.time - clock.start)
            hands.append(Hand(name, one, position, rate, hazard))
        return hands

    def advance(self, hands: list[Hand], span: float) -> None:
        if self.wait.clock == "progress":
            for hand in hands:
                hand.carrier.clocks[self.reaction.name].progress += hand.rate * span

    def rings(
        self, state: State, v: Values, hands: list[Hand], span: float
    ) -> Iterator[tuple[float, Change, Hand | None]]:
        """How long until each clock rings, if that may be within the span."""
        draw, factor = state.rng.expovariate, self.reaction.ceiling
        ahead, back = self.propensities(state, v)
        if back > 0 and not self.backward.blocked(state, v):
            yield draw(back), self.backward, None
        if self.forward.blocked(state, v):
            return
        if not self.reaction.wait and ahead > 0:
            yield draw(ahead * factor), self.forward, None
        if self.pairing == "sum":
            factor /= 2
        elif self.alike:
            factor *= len(hands) / (len(hands) - 1) / 2
        elif self.pairing:
            hands = [hand for hand in hands if hand.species == self.carriers[0]]
        for hand in hands:
            _, _, x, rate, hazard = hand
            level = hazard(x) + draw(factor)
            if hazard(x) == inf and rate > 0:
                yield 0.0, self.forward, hand
            elif hazard(x + rate * span) > level:
                yield (reach(hazard, level, x, x + rate * span) - x) / rate, self.forward, hand

    def until_fixed(self, state: State, v: Values) -> float:
        """How long until a fixed wait that is still running would end, at the present rates."""
        hands = self.hands(state, scoped(self.reaction, v))
        running = [hand for hand in hands if hand.rate > 0 and not fixed(hand.position)]
        return min(((1 - hand.position) / hand.rate for hand in running), default=inf)

    def participants(self, state: State, v: Values, hand: Hand | None) -> Picks | None:
        """Those who take part after a ring, or None if the ring is not accepted."""
        r, change, rng = self.reaction, self.forward, state.rng
        picks: Picks = {(hand.species, 1): hand.carrier} if hand and hand.species else {}
        if r.prefer or self.pairing == "product":
            picks = picks or {change.slots[0]: rng.choice(state.pools[change.slots[0][0]])}
            first, second = change.pair(*picks)
            shares = dict.fromkeys(others(state, second, picks), 1.0)
            if self.pairing == "product":
                hazards = {h.carrier: h.intensity() for h in self.hands(state, v)}
                shares = {one: hazards[one] for one in shares}
                total = sum(shares.values())
                if rng.random() * (total + self.alike * hazards[picks[first]]) >= total:
                    return None
            for one in shares if r.prefer else ():
                w = change.names(state, picks | {second: one})
                shares[one] *= state.formulas[r.prefer or ""](v, w)
            picks[second] = rng.choices(list(shares), list(shares.values()))[0]
        change.fill(state, picks)
        weight = state.formulas[r.weight](v, change.names(state, picks)) if r.weight else 1.0
        if not 0 <= weight <= r.ceiling:
            raise Unspecified(f"the weight {weight} of {r.name} is beyond its ceiling")
        return picks if rng.random() * r.ceiling < weight else None
