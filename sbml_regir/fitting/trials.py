"""Simulating every experiment for many sets of values, side by side."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import ModelError, SimulationError, warn
from ..model.facade import Model, instance_of
from ..results.moments import Moments
from ..running.arguments import whole
from ..running.batch import Batch, Outcome, try_batches
from ..running.path import Path
from ..running.population import Snapshots
from ..study.variants import Variants
from .measurements import Measurements

_VALUES_AT_ONCE = 2e7


class Trial(NamedTuple):
    values: Mapping[str, float]
    seed: int


def derived(seed: int, *keys: int) -> int:
    """Another seed, which the same arguments give again."""
    return int(np.random.SeedSequence([seed, *keys]).generate_state(1, np.uint64)[0]) >> 11


@dataclass(frozen=True)
class Resources:
    workers: int | None = None
    executor: Any = None

    def _group(self, trials: list[Any]) -> Iterator[list[Outcome] | SimulationError]:
        batches = [batch for trial in trials if isinstance(trial, list) for batch in trial]
        outcomes = iter(try_batches(batches, self.workers, self.executor, False) if batches else ())
        for trial in trials:
            own: list[Any] = [next(outcomes) for _ in trial] if isinstance(trial, list) else [trial]
            yield next((each for each in own if isinstance(each, SimulationError)), own)

    def outcomes(
        self, trials: Iterable[list[Batch] | SimulationError]
    ) -> Iterator[list[Outcome] | SimulationError]:
        """For each trial, of each of its batches; or the first error among them."""
        group, size = [], 0
        for trial in trials:
            group.append(trial)
            for batch in trial if isinstance(trial, list) else ():
                size += batch.width * (3 if batch.summary else batch.runs)
            if size > _VALUES_AT_ONCE:
                yield from self._group(group)
                group, size = [], 0
        yield from self._group(group)


@dataclass(frozen=True)
class Culture:
    """How cells were grown, if rows are the cells of a population."""

    cells: int | None
    cap: int | None


def culture_of(
    models: Sequence[Model], population: bool | None, cells: Any, cap: Any
) -> Culture | None:
    if not population and (cells is not None or cap is not None):
        raise ModelError("cells= and cap= need population=True.")
    if population is None and any(instance_of(m).blueprint.network.divides for m in models):
        warn(
            "The model divides, and the data are taken as of lineages, as in a mother machine. "
            "Say so with population=False. For snapshots of a growing culture, which has more "
            "young cells, give population=True."
        )
    elif population is None and any(instance_of(m).blueprint.medium for m in models):
        warn(
            "The model's cells depend on each other, and the data are taken as of one cell alone. "
            "Say so with population=False. For many together, give population=True and cells=."
        )
    sizes = (
        None if n is None else whole(n, name, 1) for name, n in [("cells", cells), ("cap", cap)]
    )
    return Culture(*sizes) if population else None


class Trials:
    """One model under the conditions of the measurements."""

    def __init__(
        self,
        model: Model,
        data: Measurements,
        middle: Mapping[str, float],
        culture: Culture | None,
        resources: Resources,
    ) -> None:
        """`middle` has a valid value for each name that trials set."""
        given = {**data.settings, **middle}
        self.variants = Variants(model, given, given.values())
        self.data, self.culture, self.resources = data, culture, resources
        self.surprises: list[str] = []
        """What the latest trial gives to warn of."""
        instance = self.variants.instance
        self._batch = instance.batch(times=[0], selections=data.selections, seed=0)
        self._own = self.variants.own_values(data.settings)
        if culture:
            self._snapshots(1).check(self._batch)
        for experiment in data.experiments:
            self._check(experiment.condition)

    def _check(self, condition: dict[str, float]) -> None:
        instance = self.variants.instance
        for name in self.variants.options & self.data.settings.keys() - {*self._own, *condition}:
            raise ModelError(f"'{name}' is a formula in the model, so every table must give it.")
        start = self.variants.start({**self._own, **condition})
        if condition:
            instance.check(Path(instance.blueprint, start, 0, instance.integration))

    @property
    def is_certain(self) -> bool:
        return self._batch.compiled.network.is_certain

    def _snapshots(self, kept: int) -> Snapshots:
        assert self.culture
        cells, cap = self.culture.cells, self.culture.cap
        if self._batch.blueprint.medium:
            return Snapshots(cells or 1, cap, kept)
        return Snapshots(cells or cap or kept, cap or kept, kept)

    def _batches(
        self, trial: Trial, runs: Sequence[int], summary: bool, grids: Sequence[np.ndarray]
    ) -> list[Batch] | SimulationError:
        found, whole_runs = [], summary and not (self.culture or self._batch.may_stop)
        for n, (experiment, count) in enumerate(zip(self.data.experiments, runs, strict=True)):
            try:
                start = self.variants.start({**self._own, **experiment.condition, **trial.values})
            except ModelError as error:
                return SimulationError(str(error))
            how: dict[str, Any] = {"runs": 1 if self.is_certain else count, "summary": whole_runs}
            how |= {"runs": 1, "procedure": self._snapshots(count)} if self.culture else {}
            seed = derived(trial.seed, n) if n else trial.seed
            found.append(replace(self._batch, start=start, grid=grids[n], seed=seed, **how))
        return found

    def _cells(self, outcome: Outcome, grid: np.ndarray) -> np.ndarray | Moments:
        values = outcome.result
        if isinstance(values, Moments):
            return values
        if self.culture:
            return values.reshape(-1, len(grid), values.shape[2])
        if outcome.stop_times is not None:
            values[outcome.stop_times[:, None] <= grid] = np.nan
        return values

    def simulate(
        self,
        trials: Iterable[Trial],
        runs: Sequence[int],
        summary: bool,
        grids: Sequence[np.ndarray] | None = None,
    ) -> Iterator[list[Any] | SimulationError]:
        """For each trial and experiment: values by cell, time and selection, NaN for the dead.

        With `summary`, it may be their moments instead. `runs` is by experiment.
        """
        grids = grids or [experiment.grid for experiment in self.data.experiments]
        planned = (self._batches(trial, runs, summary, grids) for trial in trials)
        for found in self.resources.outcomes(planned):
            if isinstance(found, SimulationError):
                yield found
            else:
                self.surprises = [message for outcome in found for message in outcome.surprises]
                yield [*map(self._cells, found, grids)]
