"""Changing a model's structure. A real RoadRunner edits the text, which is then compiled."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any

from ...language.outline import Outline
from ...running.blueprint import Blueprint
from ...sbml.source import read_source
from ..instance import Instance
from ..values import Values
from . import access, twin

METHODS = """
    addAssignmentRule addCompartment addDelay addEvent addEventAssignment addInitialAssignment
    addParameter addPriority addRateRule addReaction addSpecies addSpeciesAmount
    addSpeciesConcentration addTrigger removeCompartment removeEvent removeEventAssignments
    removeInitialAssignment removeParameter removeReaction removeRules removeSpecies setBoundary
    setConstant setHasOnlySubstanceUnits setInitStoichiometryValue setKineticLaw setModelId
    setModelName setPersistent setReversible setTriggerInitialValue"""
_RESET_ALL = ("removeInitialAssignment", "setInitStoichiometryValue")
_LABELS = ("setModelId", "setModelName")


def _become(instance: Instance, blueprint: Blueprint, values: Values) -> None:
    before, instance.values = instance.values, values
    try:
        instance.adopt(blueprint)
    except BaseException:
        instance.values = before
        raise
    instance.selections = tuple(blueprint.network.default_selections)


def load(instance: Instance, source: Any) -> None:
    _become(instance, Blueprint(read_source(source).flat()), Values())
    instance.settings.edits.clear()


def regenerate(instance: Instance) -> None:
    """Carry out the edits that are waiting: all of them, or after an error none."""
    edits, instance.settings.edits = instance.settings.edits, []
    if not edits:
        access.reset(
            instance,
        )
        return
    runner = twin.runner_of(instance.blueprint.text)
    for name, args, kwargs in edits:
        twin.called(name, getattr(runner, name), *args, **kwargs)
    blueprint = Blueprint(Outline(runner.getSBML()))
    old, new = instance.blueprint.network, blueprint.network

    def stays(selection: str) -> bool:
        """What was set of it holds unless the edit gave it another initial value, or a rule."""
        name = old.writable[selection][0]
        return selection in new.writable and old.initial[name] == new.initial.get(name)

    kept = {
        layer: {name: value for name, value in found.items() if stays(name)}
        for layer, found in vars(instance.values).items()
    }
    _become(instance, blueprint, dataclasses.replace(instance.values, **kept | {"state": {}}))


def _is_put_off(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    from roadrunner import RoadRunner

    signature = inspect.signature(getattr(RoadRunner, name))
    if "args" in signature.parameters:  # a wrapper around the method that has the signature
        signature = inspect.signature(getattr(RoadRunner, f"_{name}"))
    return not signature.bind(None, *args, **kwargs).arguments.get("forceRegenerate", True)


def editing(name: str) -> Callable[..., None]:
    """A method of a view that makes this edit."""

    def edit(view: Any, *args: Any, **kwargs: Any) -> None:
        instance: Instance = view._instance
        put_off, selections, begun = (
            _is_put_off(name, args, kwargs),
            instance.selections,
            instance.path.begun,
        )
        instance.settings.edits.append((name, args, kwargs))
        if not put_off:
            regenerate(instance)
            if name in _RESET_ALL:
                access.reset_all(instance)
        if name in _LABELS:
            instance.selections = selections
            instance.warn_once([f"Unlike in RoadRunner, {name} resets the model."] * begun)

    return edit
