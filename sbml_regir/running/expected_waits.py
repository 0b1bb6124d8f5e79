"""The distribution that a reaction's logged waits should have, where one can be named."""

from collections.abc import Iterator

import numpy as np
from sympy import Symbol

from ..distributions import frozen
from ..network.directions import Direction, reversed_reaction
from ..network.elements import Reaction, Waiting
from ..network.formula import ONE, Expr, divide, symbols
from ..results.waits import Expected, Timer
from .log import Log
from .run import Run

_NEGLIGIBLE = 0.01
"""A share of the waits that does not show in a histogram."""


class _NoCurve(Exception):
    """Says why."""


def _ends_stay(way: Direction, species: str) -> bool:
    copies = range(int(way.reaction.reactants.get(species, 0)))
    return any((species, copy) not in way.stays for copy in copies)


class _Forecast:
    def __init__(self, run: Run, log: Log) -> None:
        self.run, self.network = run, run.program.network
        self.start, self.firings = log.start, log.firings()

    def _label(self, name: str) -> str:
        return self.network.names.label(name)

    def _varies(self, expr: Expr) -> bool:
        set_by_event = any(s.name in self.network.set_by_events for s in symbols(expr))
        return set_by_event or bool(self.run.program.slots.varies(expr))

    def _timer(self, name: str, waiting: Waiting | None, rate: Expr) -> Timer:
        from scipy import stats

        formulas = [rate, *(waiting.values if waiting else ())]
        if any(map(self._varies, formulas)):
            what = "rate" if self._varies(rate) else "shape"
            raise _NoCurve(f"the {what} of {self._label(name)} is not one constant")
        pace, *values = self.run.observe(self.run.blueprint.values(formulas))
        if waiting is None:
            return Timer("exponential", stats.expon(), pace)
        option = f"({waiting.option}={values[0]:g})" if waiting.option else ""
        unit = frozen(waiting.distribution, waiting.option, values)
        return Timer(waiting.distribution.name + option, unit, pace)

    def _clock(self, reaction: Reaction, species: str | None) -> Timer:
        """When the reaction would take one individual, or else fire, if nothing came between."""
        wait, name = reaction.wait, self._label(reaction.id)
        carriers = ((species, 0),) if species else ()
        if wait and len(wait.carriers) == 2:
            raise _NoCurve(f"a wait of {name} also depends on the partners' clocks")
        if reaction.weight is not None or reaction.prefer is not None:
            raise _NoCurve(f"{name} prefers some individuals")
        if (wait and wait.carriers != carriers) or reaction.reactants.get(species or "", 1) != 1:
            raise _NoCurve(f"{name} takes individuals whose clocks have not rung")
        for other in Direction(self.network, reaction).needs():
            if other != species and self._varies(Symbol(other)):
                raise _NoCurve(f"{name} may have to wait for {self._label(other)}")
        rate = reaction.law / Symbol(species) if species else reaction.law
        if wait is None:
            return self._timer(reaction.id, None, rate)
        return self._timer(reaction.id, wait.waiting, rate * wait.speed)

    def _rivals(self, own: Reaction, species: str) -> Iterator[Reaction]:
        """The other ways for an individual to leave the species."""
        if species in self.network.set_by_events:
            raise _NoCurve(f"an event sets {self._label(species)}")
        ran_backwards = set(self.firings["reaction"][self.firings["backward"]])
        for reaction in self.network.reactions:
            way, name = Direction(self.network, reaction), self._label(reaction.id)
            if reaction is not own and _ends_stay(way, species):
                yield reaction
            if reaction.delay and reaction.delay.late and _ends_stay(way.late(), species):
                raise _NoCurve(f"the `after` of {name} also takes {self._label(species)}")
            if reaction.id in ran_backwards and species in reaction.products:
                back = reversed_reaction(reaction)
                if not _ends_stay(Direction(self.network, back), species):
                    continue
                if reaction.reverse_law is None:
                    raise _NoCurve(f"{name} also takes {self._label(species)}, running backwards")
                back.law = reaction.reverse_law
                yield back

    def _check_starts(self, reaction: Reaction) -> None:
        """A wait that was under way when the log began is in it for being long."""
        own = self.firings[(self.firings["reaction"] == reaction.id) & ~self.firings["backward"]]
        early = own["time"] - own["wait"] < self.start - 1e-9 * (abs(own["time"]) + own["wait"])
        if np.count_nonzero(early) > _NEGLIGIBLE * len(own):
            raise _NoCurve(f"{np.count_nonzero(early):,} of the waits began before the log did")

    def expected(self, reaction: Reaction) -> Expected:
        if not reaction.wait:
            assert reaction.delay
            rate = divide(ONE, reaction.delay.mean)
            return Expected(self._timer(reaction.id, reaction.delay.waiting, rate))
        species = reaction.wait.carriers[0][0] if reaction.wait.carriers else None
        own = self._clock(reaction, species)
        self._check_starts(reaction)
        if species is None:
            return Expected(own)
        restarts = (species, 0) in Direction(self.network, reaction).stays
        rivals = []
        for rival in self._rivals(reaction, species):
            timer, name = self._clock(rival, species), self._label(rival.id)
            if restarts and timer.label != "exponential":
                raise _NoCurve(f"the clock of {name} goes on while this one restarts")
            rivals += [(name, timer)] if timer.rate > 0 else []
        running = self.run.state.individuals.pools[self.run.program.pool_of(species)].size
        return Expected(own, rivals, running)


def expected_waits(run: Run, log: Log, name: str) -> Expected | str:
    """That of a reaction's waits, or else of its delays; or the reason why there is none."""
    try:
        expected = _Forecast(run, log).expected(run.program.network.reaction(name))
    except _NoCurve as reason:
        return str(reason)
    rate = expected.own.rate
    return expected if 0 < rate < np.inf else f"its rate is now {rate:g}"
