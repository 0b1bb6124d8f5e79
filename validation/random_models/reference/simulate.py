"""The loop."""

import random
import re
from collections.abc import Sequence
from math import floor

import numpy as np

from ..model import TIMES, Model
from .clocks import Channel
from .distributions import stationary_age
from .events import Events
from .formulas import Formulas
from .state import State, Unspecified, scoped

STEP = 1 / 16  # laws may jump in time only at multiples of this


class Simulator:
    def __init__(
        self, model: Model, seed: int, step: float = STEP, ties: str = "random", most: int = 20_000
    ) -> None:
        self.model, self.step, self.ties, self.most = model, step, ties, most
        self.rng = random.Random(seed)
        self.formulas = Formulas(model.functions, self.rng)
        self.channels = [Channel(reaction) for reaction in model.reactions]
        self.fixed = [c for c in self.channels if c.wait.distribution.family == "fixed"]
        read = [*model.rules.values()]
        for c in self.channels:
            read += [c.reaction.law, c.wait.speed or "", c.wait.distribution.value or ""]
        text = " ".join(read)
        periodic = any("sin" in event.trigger for event in model.events)
        self.varies = bool(model.rates or periodic or re.search(r"\b(time|age)\b", text))
        self.lags = [(x, float(d)) for x, d in re.findall(r"delay\((\w+), ([\d.]+)\)", text)]
        self.firings = 0

    def sample(
        self, selections: list[str], runs: int, times: Sequence[float] = TIMES
    ) -> np.ndarray:
        """Indexed by run, time and selection."""
        return np.array([self._run(selections, times) for _ in range(runs)], float)

    def _run(self, selections: list[str], times: Sequence[float]) -> list[list[float]]:
        state = State(self.model, self.formulas, self.rng, self.ties)
        events, rows, steps = Events(state), [], 0
        self._found(state)
        if sum(iter(events.execute_one, False)):
            for channel in self.channels:
                channel.thaw(state)
                channel.start_clocks(state, state.values(), initial=True)
        for time in times:
            while state.time < time:
                if not events.execute_one():
                    self._remember(state)
                    self._step(state, events.next_stop(self._next_stop(state, time)))
                v = state.values()
                for channel in self.channels:
                    channel.start_clocks(state, v)
                if (steps := steps + 1) > self.most:
                    raise Unspecified("the run does not stay small")
            rows.append([_select(state, selection) for selection in selections])
        return rows

    def _found(self, state: State) -> None:
        """The ages and clocks of the initial individuals."""
        state.history = {name: [(-1.0, state.values()[name])] for name, _ in self.lags}
        v = state.values()
        for name, pool in state.pools.items():
            species = self.model.species[name]
            if species.table and "age" in species.table:
                for one, age in zip(pool, species.table["age"], strict=True):
                    one.born = -age
            elif species.age == "stationary":
                waits = [c for c in self.channels if name in c.carriers]
                if len(waits) != 1 or waits[0].forward.blocked(state, v):
                    raise Unspecified(f"{name} has not one wait that can end")
                for of, one, rate, hazard in waits[0].bases(state, scoped(waits[0].reaction, v)):
                    if rate == 0:
                        raise Unspecified(f"{name} has no steady state")
                    if of == name:
                        one.born = -stationary_age(hazard, self.rng) / rate
            elif species.age:
                for one in pool:
                    one.born = -self.formulas[species.age](v, one.properties)
        for channel in self.channels:
            channel.start_clocks(state, v, initial=True)

    def _remember(self, state: State) -> None:
        """Record what `delay(x, d)` will read, and stop when it reads it."""
        for name, changes in state.history.items():
            if (value := state.values()[name]) != changes[-1][1]:
                changes.append((state.time, value))
                state.under_way += [(state.time + d, _nothing) for x, d in self.lags if x == name]

    def _next_stop(self, state: State, end: float) -> float:
        end = min([end, *(due for due, _ in state.under_way)])
        if self.varies:
            end = min(end, (floor(state.time / self.step) + 1) * self.step)
            # The end of a fixed wait has no spread that would hide an error, so creep up on it.
            for channel in self.fixed:
                left = channel.until_fixed(state, state.values())
                end = min(end, state.time + max(left / 3, self.step / 32))
        return end

    def _step(self, state: State, end: float) -> None:
        """Go on to the first ring or arrival, or else to `end`."""
        span = end - state.time
        middle = state.values(state.time + span / 2)
        rings, all_hands = [], []
        for channel in self.channels:
            v = scoped(channel.reaction, middle)
            all_hands.append(hands := channel.hands(state, v))
            rings += [(*ring, channel) for ring in channel.rings(state, v, hands, span)]
        soonest = min([span, *(ring[0] for ring in rings)])
        for channel, hands in zip(self.channels, all_hands, strict=True):
            channel.advance(hands, soonest)
        now = end if soonest == span else state.time + soonest
        state.parameters, state.time = state.drifted(now), now
        arrivals = [item for item in state.under_way if item[0] <= now + 1e-12]
        ready = arrivals + [ring for ring in rings if ring[0] <= soonest + 1e-12]
        if not ready:
            return
        chosen = state.first_of(ready)
        if len(chosen) == 2:
            state.under_way.remove(chosen)
            chosen[1]()
            return
        _, change, hand, channel = chosen
        v = scoped(channel.reaction, state.values())
        forward = change is channel.forward
        picks = channel.participants(state, v, hand) if forward else change.fill(state, {})
        if picks is not None:
            change.fire(state, v, picks)
            self.firings += 1


def _nothing() -> None:
    pass


def _select(state: State, selection: str) -> float:
    if selection in state.parameters:
        return state.parameters[selection]
    if selection in state.model.species:
        return state.count(selection) / state.model.scale
    statistic, name, *_ = re.findall(r"\w+", selection)
    formula = state.formulas[selection.removeprefix(statistic)]
    values = [formula({}, {(name, 1): one.seen(state.time)}) for one in state.pools[name]]
    return sum(values) if statistic == "sum" else max(values, default=0.0)
