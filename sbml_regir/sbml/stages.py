"""Writing waits as chains of stages.

The species keeps its total count, so every formula and selection means what it did. New species
count those of its individuals that are past their first stage; the rest are in it.
"""

import itertools
import re
from dataclasses import dataclass
from typing import Any

import libsbml

from ..errors import ModelError
from .chain_parts import add_counter, add_reference, math_of, new_id, node, size_of
from .delay_stages import DelayStages, write_delay
from .document import parse, text_of
from .mathml import own
from .scope import local_parameters, references

State = tuple[int, ...]
"""The stage of each wait, from 0."""


@dataclass(frozen=True)
class Stages:
    species: str | None
    """None if the reaction carries the clock."""
    waits: dict[str, int]
    """The number of stages, by reaction."""
    removers: list[str]
    """The reactions that end an individual's life, with or without a wait."""


def _without_factor(law: Any, name: str) -> Any:
    """The law with one factor `name` replaced by 1, or None if it has no such factor."""
    if own(law).getType() == libsbml.AST_NAME:
        return math_of(1) if law.getName() == name else None
    children = [law.getChild(n) for n in range(law.getNumChildren())]
    above = {libsbml.AST_TIMES: children, libsbml.AST_DIVIDE: children[:1]}.get(law.getType(), [])
    for at, child in enumerate(above):
        if (rest := _without_factor(child, name)) is not None:
            return node(law.getType(), *children[:at], rest, *children[at + 1 :])
    return None


class _Writer:
    def __init__(self, model: Any, plan: Stages, scale: float, taken: set[str]) -> None:
        self.model, self.plan, self.scale, self.taken = model, plan, scale, taken
        self.states = list(itertools.product(*map(range, plan.waits.values())))
        self.owner = model.getSpecies(plan.species) if plan.species else None
        stem = plan.species or next(iter(plan.waits))
        self.names = {state: self._add_species(stem, state) for state in self.states[1:]}

    def _new_id(self, stem: str, state: State) -> str:
        return new_id(f"{stem}_stage_{'_'.join(str(stage + 1) for stage in state)}", self.taken)

    def _add_species(self, stem: str, state: State) -> str:
        home = (self.owner or self.model.getSpecies(0)).getCompartment()
        return add_counter(self.model, self._new_id(stem, state), home)

    def _rate(self, reaction: Any, state: State, times: int) -> Any:
        """The reaction's law, for the individuals in one state."""
        law, owner = reaction.getKineticLaw().getMath(), self.owner
        if owner is None:
            total, each = math_of(1 / self.scale), node(libsbml.AST_TIMES, law, self.scale)
        else:
            name, size = owner.getId(), size_of(self.model, owner.getId())
            total = node(libsbml.AST_TIMES, name, size)
            rest = None if name in local_parameters(reaction) else _without_factor(law, name)
            if rest is None:
                present = node(libsbml.AST_RELATIONAL_GT, name, 0)
                rest = node(
                    libsbml.AST_FUNCTION_PIECEWISE, node(libsbml.AST_DIVIDE, law, name), present, 0
                )
            each = node(libsbml.AST_DIVIDE, rest, size)
        if any(state):
            return node(libsbml.AST_TIMES, times, each, self.names[state])
        later: list[Any] = [*self.names.values()] or [0]
        first = node(
            libsbml.AST_MINUS, total, node(libsbml.AST_PLUS, *later) if later[1:] else later[0]
        )
        # Rounding may leave a trace of a molecule where there is none.
        some = node(libsbml.AST_RELATIONAL_GT, first, 1e-9 / self.scale)
        return node(
            libsbml.AST_TIMES, times, each, node(libsbml.AST_FUNCTION_PIECEWISE, first, some, 0)
        )

    def _add_step(self, source: Any, state: State, target: State, times: int, fires: bool) -> Any:
        """A copy of `source` that moves one individual between states."""
        step = source.clone()
        step.setId(self._new_id(source.getId(), state))
        step.setReversible(False)
        step.getKineticLaw().setMath(self._rate(source, state, times))
        law = step.getKineticLaw()
        lists = (step.getListOfReactants(), step.getListOfProducts(), step.getListOfModifiers())
        for element in (
            step,
            law,
            *local_parameters(step).values(),
            *lists,
            *itertools.chain(*lists),
        ):
            if any(state):  # the first stage inherits what describes the reaction
                element.unsetAnnotation(), element.unsetMetaId(), element.unsetNotes()
        for _, reference in references(step):
            reference.unsetId()
        if not fires:
            step.getListOfReactants().clear()
            step.getListOfProducts().clear()
        for create, end in ((step.createReactant, state), (step.createProduct, target)):
            if any(end):
                add_reference(create(), self.names[end])
        listed = {
            r.getSpecies() for r in (*step.getListOfModifiers(), *(r for _, r in references(step)))
        }
        read = [r.getSpecies() for _, r in references(source)] + [*self.names.values()] * (
            not any(state)
        )
        for name in dict.fromkeys(read):
            if name not in listed:
                step.createModifier().setSpecies(name)
        self.model.getListOfReactions().append(step)

    def write(self) -> None:
        waits, first = list(self.plan.waits), self.states[0]
        for name in dict.fromkeys([*waits, *self.plan.removers]):
            source, stages = self.model.getReaction(name), self.plan.waits.get(name, 1)
            for state in self.states:
                target, fires = first, True
                if name in waits:
                    at = waits.index(name)
                    target = (*state[:at], (state[at] + 1) % stages, *state[at + 1 :])
                    fires = target[at] == 0
                if fires and name in self.plan.removers:
                    target = first
                self._add_step(source, state, target, stages, fires)
            self.model.removeReaction(name)


def with_stages(text: str, plans: list[Stages], delays: list[DelayStages], scale: float) -> str:
    document = parse(text)
    model = document.getModel()
    taken = set(re.findall(r"\w+", text))
    used = set(re.findall(r"""(?:<ci[^>]*>\s*|\b(?:variable|symbol)=["'])(\w+)""", text))
    rewritten = [name for plan in plans for name in (*plan.waits, *plan.removers)]
    for name in rewritten + [delay.reaction for delay in delays if any(delay.held.values())]:
        if any(reference.getId() in used for _, reference in references(model.getReaction(name))):
            raise ModelError(
                f"'{name}' cannot be expanded into stages: a formula reads or sets its "
                "stoichiometry, which would have to be that of every stage."
            )
    for delay in delays:  # first, so that each stage of a wait starts the delay
        write_delay(model, delay, scale, taken)
    for plan in plans:
        _Writer(model, plan, scale, taken).write()
    return text_of(document)
