"""A model beside its Markovian self."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import ModelError
from ..language.statements import Statement
from ..model.facade import Model, instance_of, replay
from ..results import plots
from ..results.arrays import as_frame
from ..results.ensemble import curves_of, table_of
from ..running.ensembles import ensembles, split_options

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
    other = instance_of(model).sibling()
    changed = {name: _without_memory(found) for name, found in other.blueprint.annotations.items()}
    other.adopt(other.blueprint.with_annotations(changed))
    return Model(other)


@dataclass(frozen=True)
class Comparison:
    """The ensembles of a model and of its Markovian self."""

    annotated: Any
    markovian: Any

    def plot(self, selections: Any = None, **options: Any) -> Any:
        """Draw the mean and spread of both, a panel per selection. Returns the figure."""
        pairs = zip(
            *(curves_of(runs, selections) for runs in (self.annotated, self.markovian)), strict=True
        )
        panels = {
            ours.label: [replace(ours, label="with memory"), replace(plain, label="Markovian")]
            for ours, plain in pairs
        }
        title = f"Mean ± standard deviation of {self.annotated.runs:,} runs each"
        return plots.draw_panels(panels, **{"title": title, **options})

    def to_frame(self) -> Any:
        """A pandas frame of the means and deviations of both."""
        return as_frame(table_of_both(self))


def table_of_both(both: Comparison) -> list[tuple[str, np.ndarray]]:
    ours, plain = (table_of(runs, summarised=True) for runs in (both.annotated, both.markovian))
    return ours + [(f"{name} Markovian", values) for name, values in plain[1:]]


def compare(model: Model, *grid: Any, plot: bool = True, **options: Any) -> Comparison:
    """Simulate a model and its Markovian self, and plot both unless `plot` is false.

    The other arguments are those of `Model.ensemble`.
    """
    instance, plain = instance_of(model), instance_of(markovian(model)).blueprint
    if not any(
        reaction.wait or reaction.delay for reaction in instance.blueprint.network.reactions
    ):
        raise ModelError("The model has no wait or delay, so it is its own Markovian self.")
    what, where = split_options(options)
    batch = instance.batch(*grid, **what)
    plain.selections(batch.selections)  # refused here, and not on a worker
    both = [batch, replace(batch, blueprint=plain)]
    comparison = Comparison(*ensembles(both, instance.warn_once, replay, **where))
    if plot:
        comparison.plot()
    return comparison
