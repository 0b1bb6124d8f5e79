"""A model as it is understood, before it is run."""

from dataclasses import dataclass, field
from typing import Any

from ..engine import entries
from ..errors import ModelError, SimulationError
from ..loading import checked_run, with_scale
from ..network import Reaction, Stoichiometry
from ..results.stats import as_table
from ..running import preflight
from ..running.run import Run
from ..sbml.source import read_source
from .averages import changed_averages

_COLUMNS = ("reaction", "equation", "split", "clock", "method", "statements")


@dataclass(frozen=True)
class Report:
    """What `check` found. Print it."""

    refused: list[str]
    """Why the model cannot be simulated; empty if it can."""
    scale: float = 1.0
    suggested_scale: float = 1.0
    reactions: list[dict[str, str]] = field(default_factory=list)
    """For each: reaction, equation, split, clock, method and statements."""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """Where memory moves long-run averages too, which is no fault."""

    def __str__(self) -> str:
        parts = []
        if self.reactions:
            parts.append(as_table([_COLUMNS, *([*row.values()] for row in self.reactions)]) + "\n")
        parts += [f"Warning: {warning}" for warning in self.warnings]
        parts += [f"Note: {note}" for note in self.notes]
        parts += [f"Refused: {reason}" for reason in self.refused] or ["Nothing is refused."]
        if self.reactions:
            parts.append(f"Scale: {self.scale:g}. Suggested scale: {self.suggested_scale:g}.")
        return "\n".join(parts)


def _side(side: Stoichiometry) -> str:
    counts = {n: f"{k:g} " if isinstance(k, float) else "(formula) " for n, k in side.items()}
    return " + ".join(f"{count * (count != '1 ')}{name}" for name, count in counts.items())


def _clock(reaction: Reaction) -> str:
    if not reaction.wait:
        return "none"
    carriers = reaction.wait.carriers
    on = ("reaction", carriers and carriers[0][0], "both")[len(carriers)]
    return f"{reaction.wait.clock}, on {on}"


def _rows(run: Run) -> list[dict[str, str]]:
    methods, blueprint = run.stats(0).method, run.blueprint
    return [
        {
            "reaction": r.id,
            "equation": f"{_side(r.reactants)} => {_side(r.products)}".strip(),
            "split": "no" if r.reverse_law is None else "forward and reverse",
            "clock": _clock(r),
            "method": methods[r.id] + ", delay queued" * bool(r.delay),
            "statements": "; ".join(map(str, blueprint.annotations.get(r.id, []))),
        }
        for r in blueprint.network.reactions
    ]


def check(source: Any, scale: float | None = None) -> Report:
    """How a model's reactions are understood, what is refused, and which scale suits it."""
    outline = with_scale(read_source(source).flat(), scale)
    try:
        run = checked_run(outline)
    except ModelError as error:
        return Report(str(error).split("\n"))
    network, refused = run.program.network, []
    warnings = [*network.warnings, *preflight.rounding(run)]
    notes = changed_averages(run.blueprint, [reaction.id for reaction in network.reactions])
    suggested = preflight.suggested_scale(run)
    try:
        run.call(entries.begin, 0.0)  # where `auto` chooses its methods
    except SimulationError as error:
        refused.append(str(error))
    return Report(refused, network.scale, suggested, _rows(run), warnings, notes)
