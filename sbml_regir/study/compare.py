"""A model beside its Markovian self."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import ModelError
from ..language.statements import Statement
from ..model.facade import Model
from ..results import plots
from ..results.arrays import as_frame
from ..running.ensembles import ensembles, planned, split_options
from .variants import fresh

_KEPT = ("on", "pairing", "speed")


def _without_memory(statements: list[Statement]) -> list[Statement]:
    found = []
    for statement in statements:
        if statement.kind == "wait":
            kept = {key: value for key, value in statement.fields.items() if key in _KEPT}
            found.append(Statement("wait", {"distribution": "exponential", **kept}))
        elif statement.kind != "delay":
            found.append(statement)
        elif any(other.kind == "after" for other in statements):
            found.append(Statement("delay", {"distribution": "fixed", "mean": "0"}))
    return found


def markovian(model: Model) -> Model:
    """A copy with every wait exponential and no delays. Properties and weights stay."""
    other, blueprint = fresh(model), model._blueprint
    changed = {name: _without_memory(found) for name, found in blueprint.annotations.items()}
    other._adopt(blueprint.with_annotations(changed))
    return other


@dataclass(frozen=True)
class Comparison:
    """The ensembles of a model and of its Markovian self."""

    annotated: Any
    markovian: Any

    def plot(self, selections: Any = None, **options: Any) -> Any:
        """Draw the mean and spread of both, a panel per selection. Returns the figure."""
        pairs = zip(
            self.annotated._curves(selections), self.markovian._curves(selections), strict=True
        )
        panels = {
            ours.label: [replace(ours, label="with memory"), replace(plain, label="Markovian")]
            for ours, plain in pairs
        }
        title = f"Mean ± standard deviation of {self.annotated.runs:,} runs each"
        return plots.draw_panels(panels, **{"title": title, **options})

    def _table(self) -> list[tuple[str, np.ndarray]]:
        plain = self.markovian._moment_table()[1:]
        return self.annotated._moment_table() + [(f"{name} Markovian", v) for name, v in plain]

    def to_frame(self) -> Any:
        """A pandas frame of the means and deviations of both."""
        return as_frame(self._table())


def compare(model: Model, *grid: Any, plot: bool = True, **options: Any) -> Comparison:
    """Simulate a model and its Markovian self, and plot both unless `plot` is false.

    The other arguments are those of `Model.ensemble`.
    """
    plain = markovian(model)
    if not any(reaction.wait or reaction.delay for reaction in model._blueprint.network.reactions):
        raise ModelError("The model has no wait or delay, so it is its own Markovian self.")
    what, where = split_options(options)
    if what.get("seed") is None and model._seed_is_fresh:
        what["seed"] = model._seed
    batch = planned(model._blueprint, model._values.now(), model._selections, *grid, **what)
    plain._blueprint.selections(batch.selections)  # refused here, and not on a worker
    both = [batch, replace(batch, blueprint=plain._blueprint)]
    comparison = Comparison(*ensembles(both, model._warn_once, **where))
    if plot:
        comparison.plot()
    return comparison
