"""Writing delays as chains of stages. New species count the firings that are under way."""

from dataclasses import dataclass
from typing import Any

import libsbml

from .chain_parts import add_counter, add_reference, math_of, new_id, node, size_of
from .mathml import own
from .scope import local_parameters, references


@dataclass(frozen=True)
class DelayStages:
    reaction: str
    stages: int
    mean: str
    """A constant formula."""
    held: dict[str, float]
    """The products that come late, each with how many of it the firing gives back at once."""
    after: tuple[dict[str, Any], dict[str, Any]]
    """The reactants and products of an `after` statement."""
    needs: dict[str, Any]
    """The counts without which the `after` is skipped."""


class _Writer:
    def __init__(self, model: Any, plan: DelayStages, scale: float, taken: set[str]) -> None:
        self.model, self.plan, self.scale, self.taken = model, plan, scale, taken
        self.source = model.getReaction(plan.reaction)
        self.mean = own(libsbml.parseL3FormulaWithModel(plan.mean, model))

    def _step(self, stem: str, start: str, *factors: Any) -> Any:
        """A reaction that takes one firing out of a stage."""
        step = self.model.createReaction()
        step.setId(new_id(f"{self.plan.reaction}_{stem}", self.taken))
        step.setReversible(False)
        step.setFast(False)
        add_reference(step.createReactant(), start)
        law, read = step.createKineticLaw(), _names(self.mean)
        pace = node(libsbml.AST_DIVIDE, self.plan.stages, self.mean)
        law.setMath(node(libsbml.AST_TIMES, pace, start, *factors))
        for name, parameter in local_parameters(self.source).items():
            if name in read:
                copy = law.createLocalParameter() if law.getLevel() > 2 else law.createParameter()
                copy.setId(name)
                copy.setValue(parameter.getValue())
        return step

    def _hold_products(self, last: Any) -> None:
        products = self.source.getListOfProducts()
        for name, at_once in self.plan.held.items():
            places = [n for n, each in enumerate(products) if each.getSpecies() == name]
            moved = [products.remove(n) for n in reversed(places)]
            if at_once:
                add_reference(self.source.createProduct(), name, at_once)
                surplus = sum(each.getStoichiometry() for each in moved) - at_once
                add_reference(last.createProduct(), name, surplus)
            else:
                for each in moved:  # with its id, which an initial assignment may set
                    last.addProduct(each)

    def _if_present(self, then: int, otherwise: int) -> Any:
        tests = []
        for name, count in self.plan.needs.items():
            amount = node(libsbml.AST_TIMES, name, size_of(self.model, name))
            least = count * (1 - 1e-9) / self.scale  # a concentration is rounded
            tests.append(node(libsbml.AST_RELATIONAL_GEQ, amount, least))
        test = node(libsbml.AST_LOGICAL_AND, *tests) if tests[1:] else tests[0]
        return node(libsbml.AST_FUNCTION_PIECEWISE, math_of(then), test, otherwise)

    def _list_modifiers(self, step: Any) -> None:
        listed = {each.getSpecies() for each in step.getListOfModifiers()}
        listed |= {each.getSpecies() for _, each in references(step)} | {*local_parameters(step)}
        for name in sorted(_names(step.getKineticLaw().getMath()) - listed):
            if self.model.getSpecies(name) is not None:
                step.createModifier().setSpecies(name)

    def write(self) -> None:
        plan, home = self.plan, self.model.getSpecies(0).getCompartment()
        names = [
            add_counter(self.model, new_id(f"{plan.reaction}_pending_{n + 1}", self.taken), home)
            for n in range(plan.stages)
        ]
        steps = [self._step(f"delay_{n + 1}", name) for n, name in enumerate(names[:-1])]
        for step, target in zip(steps, names[1:], strict=True):
            add_reference(step.createProduct(), target)
        if plan.needs:
            steps.append(self._step("delay_skipped", names[-1], self._if_present(0, 1)))
        condition = [self._if_present(1, 0)] if plan.needs else []
        last = self._step(f"delay_{plan.stages}", names[-1], *condition)
        self._hold_products(last)
        for create, side in zip((last.createReactant, last.createProduct), plan.after, strict=True):
            for name, count in side.items():
                add_reference(create(), name, count)
        add_reference(self.source.createProduct(), names[0])
        for step in (self.source, *steps, last):
            self._list_modifiers(step)


def _names(math: Any) -> set[str]:
    found = {math.getName()} if own(math).getType() == libsbml.AST_NAME else set()
    return found.union(*(_names(math.getChild(n)) for n in range(math.getNumChildren())))


def write_delay(model: Any, plan: DelayStages, scale: float, taken: set[str]) -> None:
    _Writer(model, plan, scale, taken).write()
