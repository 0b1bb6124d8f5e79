"""Warnings where a call does not do what it does in RoadRunner.

They go to scripts that have chosen the integrator, as only those written for tellurium do.
"""

import functools

from ...errors import listing
from ...network import formula
from ...network.elements import Network
from ...running.blueprint import Blueprint
from ..instance import Instance


def _tell(instance: Instance, found: dict[str, list[str]]) -> None:
    said = [text.format(listing(names)) for text, names in found.items() if names]
    instance.warn_once([f"Unlike in RoadRunner, {text}" for text in said])


def _reads(*formulas: formula.Expr) -> set[str]:
    return {symbol.name for symbol in formula.symbols(*formulas)}


def _unguarded(network: Network) -> list[str]:
    """Reactions that use up a species of which their law knows nothing."""
    return [
        reaction.id
        for reaction in network.reactions
        if any(
            not network.species[name].fixed and name not in reaction.products
            for name in reaction.reactants.keys() - _reads(reaction.law)
        )
    ]


def of_model(instance: Instance) -> None:
    network = instance.blueprint.network
    found = {
        "each direction of a reversible law fires on its own, which gives more noise than their "
        "net rate: {}.": [r.id for r in network.reactions if r.reverse_law is not None],
        "a reaction stops when it runs out of reactants, even if its law does not: {}.": (
            _unguarded(network)
        ),
        "an event fires at its exact time, not with the next reaction: {}.": [
            event.id for event in network.events if formula.TIME in formula.symbols(event.trigger)
        ],
    }
    _tell(instance, found)


@functools.lru_cache(maxsize=2)
def _followers(blueprint: Blueprint) -> dict[str, list[str]]:
    """For each variable, those whose initial assignments read it."""
    found: dict[str, list[str]] = {}
    for name, value in blueprint.network.initial.items():
        for read in _reads(value):
            found.setdefault(read, []).append(name)
    return found


def of_setting(instance: Instance, variable: str) -> None:
    """Before a value is set."""
    if instance.settings.chosen and not instance.path.begun:
        text = f"initial assignments follow '{variable}' at once, without a reset: {{}}."
        _tell(instance, {text: _followers(instance.blueprint).get(variable, [])})


def of_initial_value(instance: Instance) -> None:
    if instance.settings.chosen:
        text = "setting an initial value keeps what was set of {}. Call resetAll() to drop that."
        _tell(instance, {text: [*instance.values.parameters]})


def of_seed(instance: Instance) -> None:
    values = instance.values
    if instance.settings.chosen and (instance.path.begun or values.parameters or values.state):
        _tell(instance, {"{} does not reset the model. setSeed does.": ["`model.seed = `"]})


def of_reset(instance: Instance) -> None:
    if instance.settings.chosen and instance.path.begun:
        network = instance.blueprint.network
        targets = {a.variable for event in network.events for a in event.assignments}
        moving = {s.id for s in network.species.values() if not s.boundary} | {*network.rate_rules}
        _tell(instance, {"a reset undoes what events have done to {}.": sorted(targets - moving)})


def of_origin(instance: Instance) -> None:
    if instance.settings.chosen:
        values = instance.values
        lost = [k for k, value in values.initial.items() if values.lasting.get(k) != value]
        text = "resetToOrigin forgets what model['init(...)'] set: {}. setInitValue lasts."
        _tell(instance, {text: [name for name in lost if name not in values.passing]})
