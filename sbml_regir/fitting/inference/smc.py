"""pyABC's sequential Monte Carlo (Toni et al. 2009), with our distance, thresholds and workers."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyabc

from ...errors import SimulationError
from ..axes import SPAN, Scores
from ..trials import derived
from .deviations import Deviations
from .distance import projection_for
from .posterior import GOAL, Particles

_KEPT = 0.3
"""The share of a generation that the next threshold lets through."""
_FIRST_SHARE = 0.05
_MOST_AT_ONCE = 1024


def _point(parameter: Any) -> np.ndarray:
    return np.array([parameter[str(n)] for n in range(len(parameter))])


class _Course:
    """What pyABC's parts share. It plans each generation from the one before."""

    def __init__(
        self,
        deviations: Deviations,
        particles: int,
        budget: int,
        seed: int,
        count: Callable[[int], object],
    ) -> None:
        self.deviations, self.particles, self.budget = deviations, particles, budget
        self.seed, self._count = seed, count
        self.trials = self.failed = 0
        self.size, self.share, self.rate = max(particles // 2, 20), _FIRST_SHARE, 1.0
        self.threshold, self.is_last = math.inf, False
        self.tried: list[tuple[int, np.ndarray, np.ndarray]] = []
        """The model, point and deviations of each trial of this generation."""
        self.proposed: tuple[int, np.ndarray] = 0, np.empty(0)
        self.answer = np.full(deviations.match.size, np.nan)
        """What a model gives pyABC when it is called next."""

    def simulated(self, proposals: list[tuple[int, np.ndarray]], share: float) -> np.ndarray:
        seeds = (derived(self.seed, 3, self.trials + n) for n in range(len(proposals)))
        asked = [(*each, seed) for each, seed in zip(proposals, seeds, strict=True)]
        found = self.deviations.simulated(asked, share)
        self.trials += len(found)
        self.failed += int(np.isnan(found[:, 0]).sum())
        self._count(len(found))
        return found

    def model(self, number: int) -> Any:
        def answer(parameter: Any) -> dict[str, np.ndarray]:
            self.proposed = number, _point(parameter)
            return {"deviations": self.answer}

        return pyabc.FunctionModel(answer, name=str(number))

    def learn(self, accepted: list[Any]) -> None:
        models, points, rows = zip(*self.tried, strict=True)
        if np.isnan(rows).all():
            raise SimulationError(
                f"No trial gave data. {self.deviations.failure or 'All were NaN.'}"
            )
        found = projection_for(np.array(models), [*points], np.array(rows), self.share)
        kept = np.array([particle.sum_stat["deviations"] for particle in accepted])
        self.distance = found.allowing(kept)
        distances, repeats = self.distance(kept), 30 + 5 * found.basis.shape[1]
        if np.quantile(np.minimum(distances, 1e100), _KEPT) < 5 and self._left() > 10 * repeats:
            best = accepted[distances.argmin()]
            same = self.simulated([(best.m, _point(best.parameter))] * repeats, 1.0)
            self.distance = self.distance.in_units_of(same)

    def _left(self) -> int:
        return self.budget - self.trials

    def plan(self, distances: np.ndarray, weights: np.ndarray) -> None:
        """The last generation is the one within reach of the goal, or of the budget's end."""
        order = np.argsort(distances)[: np.isfinite(distances).sum()]
        distances, shares = distances[order], np.cumsum(weights[order]) / weights[order].sum()
        at_goal = np.append(0, shares)[np.searchsorted(distances, GOAL, "right")]
        two_more = (self.size + 2 * self.particles) / (0.7 * self.rate)
        self.is_last = at_goal >= 0.6 * _KEPT or two_more > self._left()
        self.threshold = GOAL if self.is_last else distances[np.searchsorted(shares, _KEPT)]
        self.threshold = max(self.threshold, GOAL)
        # While the threshold is far above the noise, fewer cells do as well.
        self.share = 1.0 if self.is_last else float(np.clip(9 / self.threshold**2, _FIRST_SHARE, 1))
        self.size = self.particles if self.is_last else self.size


class _Distance(pyabc.Distance):
    def __init__(self, course: _Course) -> None:
        super().__init__()
        self._course = course

    def initialize(self, t: int, get_sample: Any, **_: Any) -> None:
        self.update(t, get_sample)

    def update(self, t: int, get_sample: Any, **_: Any) -> bool:
        if not self._course.is_last:
            self._course.learn(get_sample().accepted_particles)
        return True

    def __call__(self, x: Any, x_0: Any, t: Any = None, par: Any = None) -> float:
        return float(self._course.distance(x["deviations"]))


class _Thresholds(pyabc.Epsilon):
    def __init__(self, course: _Course) -> None:
        super().__init__()
        self._course, self.by_generation = course, dict[int, float]()

    def initialize(self, t: int, get_weighted_distances: Any, **_: Any) -> None:
        self.update(t, get_weighted_distances)

    def update(self, t: int, get_weighted_distances: Any, **_: Any) -> None:
        if not self._course.is_last:
            found = get_weighted_distances()
            self._course.plan(found["distance"].to_numpy(float), found["w"].to_numpy(float))
            self.by_generation[t] = self._course.threshold

    def __call__(self, t: int) -> float:
        return self.by_generation.get(t, self._course.threshold)


class _Sizes(pyabc.populationstrategy.PopulationStrategy):
    def __init__(self, course: _Course) -> None:
        super().__init__()
        self._course = course

    def __call__(self, t: Any = None) -> int:
        return self._course.size


class _Switch(pyabc.transition.ModelPerturbationKernel):
    """pyABC's own, without making a scipy distribution at each call."""

    def pmf(self, n: int, m: int) -> float:
        stay = self.probability_to_stay
        return stay if n == m else (1 - stay) / (self.nr_of_models - 1)

    def rvs(self, m: int) -> int:
        models = range(self.nr_of_models)
        return int(np.random.choice(models, p=[self.pmf(n, m) for n in models]))


class _SideBySide(pyabc.sampler.Sampler):
    """Has pyABC's proposals simulated many at a time.

    pyABC proposes, simulates and judges in one call. So each call is made twice under one seed: to
    see the proposal, and, if its data set came near enough, to have that weighed.
    """

    def __init__(self, course: _Course, thresholds: _Thresholds) -> None:
        super().__init__()
        self._course, self._thresholds = course, thresholds

    def _call(self, simulate_one: Any, key: tuple[int, int], answer: np.ndarray) -> Any:
        np.random.seed(np.random.SeedSequence([self._course.seed, 4, *key]).generate_state(4))
        self._course.answer = answer
        return simulate_one()

    def _try(self, simulate_one: Any, t: int, count: int) -> np.ndarray:
        course, proposals = self._course, []
        unknown = np.full_like(course.answer, np.nan)
        for number in range(len(course.tried), len(course.tried) + count):
            self._call(simulate_one, (t + 1, number), unknown)
            proposals.append(course.proposed)
        rows = course.simulated(proposals, course.share)
        course.tried += [(*each, row) for each, row in zip(proposals, rows, strict=True)]
        return rows

    def sample_until_n_accepted(
        self, n: int, simulate_one: Any, t: int, *, all_accepted: bool = False, **_: Any
    ) -> Any:
        course, sample = self._course, self._create_empty_sample()
        course.tried, distances, near = [], np.empty(0), 0
        is_planned = all_accepted or t in self._thresholds.by_generation
        while is_planned and near < n and course.trials < course.budget:
            wanted = math.ceil((n - near) * (len(distances) + 1) / (near + 1))
            most = min(4 * len(distances) + n, _MOST_AT_ONCE, course.budget - course.trials)
            rows = self._try(simulate_one, t, min(wanted, most))
            found = np.zeros(len(rows)) if all_accepted else course.distance(rows)
            distances = np.append(distances, found)
            near = int((distances <= course.threshold).sum())
        if near < n <= np.isfinite(distances).sum():  # the budget is spent: take the nearest
            course.threshold, course.is_last = np.sort(distances)[n - 1] * (1 + 1e-9), True
            self._thresholds.by_generation[t] = course.threshold
        for k in np.flatnonzero(distances <= course.threshold)[:n]:
            sample.append(self._call(simulate_one, (t + 1, k), course.tried[k][2]))
        self.nr_evaluations_ = len(distances)
        course.rate, sample.ok = n / max(len(distances), 1), sample.n_accepted == n
        return sample


class _Prior(pyabc.DistributionBase):
    """Over the unit box; scipy's distributions would take longer than a small simulation."""

    def __init__(self, axes: Any) -> None:
        self._is_normal = np.array([isinstance(axis, Scores) for axis in axes.values()], bool)

    def rvs(self) -> Any:
        size = len(self._is_normal)
        point = np.where(
            self._is_normal, np.random.normal(0.5, 1 / SPAN, size), np.random.rand(size)
        )
        return pyabc.Parameter({str(n): u for n, u in enumerate(point)})

    def pdf(self, x: Any) -> float:
        z = SPAN * (_point(x) - 0.5)
        normal = SPAN / math.sqrt(2 * math.pi) * np.exp(-z * z / 2)
        return float(np.where(self._is_normal, normal, abs(z) <= SPAN / 2).prod())


class _AnyModel:
    """The prior over the models, likewise."""

    def __init__(self, count: int) -> None:
        self._count = count

    def rvs(self) -> int:
        return np.random.randint(self._count)

    def pmf(self, model: int) -> float:
        return 1 / self._count


def sample(
    deviations: Deviations, particles: int, budget: int, seed: int, count: Callable[[int], object]
) -> Particles:
    course, candidates = _Course(deviations, particles, budget, seed, count), deviations.candidates
    thresholds, numbers = _Thresholds(course), range(len(candidates))
    smc = pyabc.ABCSMC(
        [*map(course.model, numbers)],
        [_Prior(candidate.axes) for candidate in candidates],
        _Distance(course),
        _Sizes(course),
        model_prior=_AnyModel(len(candidates)),
        model_perturbation_kernel=_Switch(len(candidates), 0.7),
        # Wider than the default, which is for densities: the weights stay even in the tails.
        transitions=[pyabc.MultivariateNormalTransition(scaling=2) for _ in candidates],
        eps=thresholds,
        sampler=_SideBySide(course, thresholds),
    )
    smc.new("sqlite://", {})
    history = smc.run()
    if history.max_t < 0:
        raise SimulationError(
            f"The budget of {budget:,} trials did not suffice for one generation. "
            f"{deviations.failure or 'Raise it.'}"
        )
    last = history.get_population().particles
    weights = np.array([particle.weight for particle in last])
    return Particles(
        np.array([particle.m for particle in last]),
        [_point(particle.parameter) for particle in last],
        weights / weights.sum(),
        np.array([np.atleast_1d(particle.sum_stat["deviations"]) for particle in last]),
        thresholds(history.max_t),
        course.trials,
        course.failed,
    )
