"""A model at a large scale, and what is done to it there."""

import re
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from .generator.dice import Dice
from .model import TIMES, Distribution, Event, Model, Reaction, Species
from .reference import Unspecified
from .samplers import Loaded
from .variants import DRAW


class Experiment(NamedTuple):
    """What is done to an enlarged model, and how its runs are made."""

    change: Callable[[Model], None] = lambda model: None
    until: str | None = None
    setting: tuple[str, float] | None = None
    """A value that is multiplied on the way, by a factor."""


def _reads_individuals(model: Model, formula: str | None) -> bool:
    own = {name for species in model.species.values() for name in species.properties}
    words = set(re.findall(r"[A-Za-z]\w*", formula or ""))
    return bool(re.search(r"[\w\]]\.[a-z]", formula or "") or words & {*own, "age", "id", "met"})


def without_single_individuals(model: Model) -> None:
    """Leave what has a limit: all alike but for their age, and no shape that follows the state."""
    for r in model.reactions:
        r.sets, r.prefer, r.fate = {}, None, None
        r.weight = None if _reads_individuals(model, r.weight) else r.weight
        for burst in r.bursts.values():
            burst.shape = burst.shape and "2"
        for timing in filter(None, (r.wait, r.delay)):
            d = timing.distribution
            if re.search("[A-Za-z]", d.value or ""):
                timing.distribution = Distribution(
                    d.family, d.option, "0.6" if d.option != "shape" else "2.5"
                )
        if r.wait:
            r.wait.speed = None if _reads_individuals(model, r.wait.speed) else r.wait.speed
            if r.on == "both":
                r.wait.on, r.wait.pairing = r.reactants[0], None
            r.weight = None if r.on == "reaction" else r.weight
            if r.on == "reaction" and (d := r.wait.distribution).family in ("pareto", "lomax"):
                r.wait.distribution = Distribution(d.family, "shape", "3.5")  # or the limit is far
        if r.delay and (_reads_individuals(model, r.delay.mean) or DRAW.search(r.delay.mean)):
            r.delay.mean = "0.7"
    for species in model.species.values():
        species.age = "0.4" if _reads_individuals(model, species.age) else species.age
    for species in model.species.values():
        species.properties = {}
    carriers = [name for r in model.reactions for name in r.carriers]
    for name in (name for name, species in model.species.items() if species.age == "stationary"):
        model.species[name].age = "stationary" if carriers.count(name) == 1 else None


def _latch_triggers(model: Model) -> None:
    """Near its threshold, noise makes a trigger flicker at any scale, but not in the limit."""
    counts = re.compile(rf"\b({'|'.join([*model.species, *model.rules, *model.rates])})\b")
    for n, event in enumerate([event for event in model.events if counts.search(event.trigger)]):
        model.parameters[latch := f"latch{n}"] = "0"
        model.events.append(Event(event.trigger, {latch: "1"}, initially=False))
        event.trigger, event.initially = f"{latch} > 0", False


def enlarged(
    model: Model, factor: int, experiment: Experiment, *, plain: bool, latched: bool
) -> Loaded:
    """With a factor that ends in 1, the levels in triggers stay between whole counts."""
    variant = deepcopy(model)
    variant.scale *= factor
    for species in variant.species.values():
        species.age, species.table = None if species.table else species.age, None
    for r in variant.reactions:  # exactly, each change of their rate would plan them all anew
        if (
            r.wait
            and r.wait.distribution.family in ("fixed", "empirical")
            and r.wait.clock != "frozen"
        ):
            r.wait.clock = "progress"
    experiment.change(variant)
    if latched:
        _latch_triggers(variant)
    if plain:
        without_single_individuals(variant)
    if any(r.fate for r in variant.reactions):
        raise Unspecified("a fate that comes ever sooner with the scale")
    if model.is_cell and not variant.is_cell:
        variant.fraction = "0.5"  # its formulas may read the cell
    return Loaded(variant)


def with_fast_reactions(model: Model, dice: Dice) -> Experiment:
    """A species gets a fast turnover, or a fast exchange with a store."""
    name, speed, is_stored = dice.choice(model.counted), dice.pick(0, 5, 20), dice.chance(0.5)

    def add(variant: Model) -> None:
        store = ["Store"] * is_stored
        variant.species |= {each: Species("1") for each in store}
        variant.reactions += [
            Reaction("leave", [name], store, f"{speed} * {name}"),
            Reaction("enter", store, [name], " * ".join([str(speed), *store])),
        ]

    return Experiment(add) if speed else Experiment()


def as_it_is(model: Model, dice: Dice) -> Experiment:
    return Experiment()


def _a_constant(model: Model, dice: Dice) -> str:
    return dice.choice([name for name in model.parameters if name[0] == "k"])


def with_threshold(model: Model, dice: Dice) -> Experiment:
    """A count crosses a level, which stops the run, fires an event or changes a law."""
    name, other = dice.choice(model.counted), dice.choice(model.counted)
    m = enlarged(model, 101, Experiment(), plain=True, latched=True)
    read = f"[{m.prefix}{name}]" if model.species[name].concentration else m.prefix + name
    path = m.engine.ensemble(0, TIMES[-1], 9, [read], runs=4, seed=1, progress=False)[read].mean(0)
    far = path[np.nanargmax(abs(path - path[0]))]
    if abs(far - path[0]) < 0.3:
        raise Unspecified("the count hardly moves")
    level = path[0] + float(dice.number(0.2, 0.7)) * (far - path[0])
    condition, k = f"{name} {'<>'[int(far > path[0])]} {level:.4f}", _a_constant(model, dice)
    assignment = dice.pick({k: f"0.3*{k}"}, {other: "0"}, {other: f"2*{other}"})
    stepped = dice.randrange(len(model.reactions))

    def add_event(variant: Model) -> None:
        variant.parameters["armed"] = "1"
        variant.events.append(Event(f"{condition} && armed > 0", assignment | {"armed": "0"}))

    def add_step(variant: Model) -> None:
        variant.reactions[stepped].law += f" * piecewise(0.3, {condition}, 1)"

    return dice.pick(Experiment(until=condition), Experiment(add_event), Experiment(add_step))


def with_setting(model: Model, dice: Dice) -> Experiment:
    if "die" in model.fates:
        raise Unspecified("a path that dies cannot go on")
    name = dice.choice([*model.counted, _a_constant(model, dice)])
    return Experiment(setting=(name, dice.pick(0, 0.4, 2)))


def by_event(experiment: Experiment) -> Experiment:
    """The same setting, made by the model itself."""
    name, factor = experiment.setting
    event = Event(f"time > {TIMES[0]}", {name: f"{factor}*{name}"})
    return Experiment(lambda variant: variant.events.append(event))
