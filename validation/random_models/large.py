"""Laws for large counts: at a large scale, the exact mean is the limit, and a hybrid is exact."""

import pickle
import re
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple
from unittest import mock

import numpy as np

import sbml_regir as sr

from .generator.dice import Dice
from .model import TIMES, Distribution, Event, Model, Reaction, Species
from .reference import Unspecified
from .samplers import Loaded, seed_for
from .statistics import Difference
from .variants import DRAW

_ERRORS = 5.5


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


def _enlarged(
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


def _names(m: Loaded, experiment: Experiment) -> list[str]:
    return ["time"] if experiment.until else [*m.model.species, *m.model.rates]


def _set_on_the_way(m: Loaded, experiment: Experiment, seed: int, **options: object) -> list:
    (name, factor), engine = experiment.setting, m.engine
    options["selections"], (name,) = m.named(_names(m, experiment)), m.named([name])
    engine.resetAll()
    first = engine.simulate(times=[0, TIMES[0]], seed=seed, **options)
    if seed % 50 == 0:
        engine = pickle.loads(pickle.dumps(engine))
    engine[name] = np.round(engine[name] * factor * m.model.scale) / m.model.scale
    return [first[-1], *engine.simulate(times=TIMES, **options)[1:]]


def _sample(
    m: Loaded, experiment: Experiment, runs: int, label: str, **options: object
) -> np.ndarray:
    options["progress"], seed = False, seed_for(label, runs)
    if experiment.setting:
        return np.array([_set_on_the_way(m, experiment, seed + n, **options) for n in range(runs)])
    options |= {"times": [0, *TIMES], "workers": 1, "seed": seed, "runs": runs}
    if experiment.until:
        stops = m.engine.ensemble(until=m.prefix + experiment.until, **options).stop_times
        return np.fmin(stops[:, None], TIMES)[..., None]
    return m.engine.ensemble(selections=m.named(_names(m, experiment)), **options).values[:, 1:]


def _compared(
    names: list[str], ours: np.ndarray, exact: np.ndarray, slack: np.ndarray, what: str
) -> Difference | None:
    error = np.sqrt(ours.var(0) / len(ours) + exact.var(0) / len(exact))
    excess = abs(ours.mean(0) - exact.mean(0)) / (_ERRORS * error + slack)
    row, column = np.unravel_index(np.nan_to_num(excess, nan=np.inf).argmax(), excess.shape)
    if excess[row, column] <= 1:
        return None
    name, (a, b) = (
        names[column],
        (v.mean(0)[row, column] for v in (ours, exact)),
    )
    return Difference(0.0, f"{name} at t = {TIMES[row]:.2f}: {what} is {a:.5g}, not {b:.5g}")


def _require_counts(values: np.ndarray, least: float) -> None:
    if values.min() < least:
        raise Unspecified("the limit goes below zero, where the exact model is blocked")


def _require_no_exhaustion(m: Loaded) -> None:
    names = m.named([*m.model.species])
    below = " || ".join(f"{name} < -1e-5" for name in names)
    options = {"runs": 8, "seed": 1, "integrator": "cvode", "progress": False, "until": below}
    _require_counts(m.engine.ensemble(0, TIMES[-1], 2, names, **options).values, -1e-7)


def limit(model: Model, label: str, dice: Dice, experiment: Experiment) -> Difference | None:
    """What a finite scale does to a mean must shrink with the scale."""
    for factor, runs in ((301, 30), (5001, 30)):
        m = _enlarged(model, factor, experiment, plain=True, latched=True)
        _require_no_exhaustion(m)
        ours = _sample(m, experiment, runs, label, integrator="deterministic")
        _require_counts(ours[..., : len(model.species)], -1e-5)
        exact = _sample(m, experiment, runs, label + "exact")
        slack = 2e-3 * abs(exact).max(axis=(0, 1)) + 0.3 / np.sqrt(m.model.scale)
        if not (found := _compared(_names(m, experiment), ours, exact, slack, "the mean")):
            return None
    return found


def hybrid(model: Model, label: str, dice: Dice, experiment: Experiment) -> Difference | None:
    """With the line so low that species keep crossing it."""
    plain, abundant, latched = dice.chance(0.7), dice.pick(100, 300), dice.chance(0.5)
    m = _enlarged(model, 201, experiment, plain=plain, latched=latched)
    names = _names(m, experiment)
    for runs in (100, 800):
        ours = _sample(m, experiment, runs, label, integrator="hybrid", abundant=abundant)
        exact = _sample(m, experiment, runs, label + "exact")
        if (ours[..., : len(model.species)] < 0).any() and (exact >= 0).all():
            return Difference(0.0, "a count is below zero")
        size = abs(exact).mean(0).max(0)
        found = _compared(names, ours, exact, 0.01 * size + 0.5 / m.model.scale, "the mean")
        squares = [(v - v.mean(0)) ** 2 for v in (ours, exact)]
        slack = 0.1 * squares[1].mean(0) + (2e-3 * size + 0.5 / m.model.scale) ** 2
        if not (found := found or _compared(names, *squares, slack, "the variance")):
            return None
    return found


def _require_bulk(m: Loaded) -> None:
    with mock.patch.multiple(sr.limits, firings=100_000, individuals=10_000):
        try:
            m.engine.ensemble(0, TIMES[-1], 2, runs=4, seed=1, integrator="hybrid", progress=False)
        except (sr.ModelError, sr.SimulationError) as error:
            if "exceeds the limit" in str(error):
                raise Unspecified("too much stays exact") from error
            raise


def _in_short_leaps(m: Loaded, names: list[str], runs: int, label: str) -> np.ndarray:
    times = np.union1d(np.arange(0, TIMES[-1], 0.005), TIMES)
    options = {"runs": runs, "seed": seed_for(label, "short", runs), "workers": 1, "times": times}
    found = m.engine.ensemble(
        selections=m.named(names), integrator="hybrid", progress=False, **options
    )
    return found.values[:, np.searchsorted(times, TIMES)]


def huge(model: Model, label: str, dice: Dice, experiment: Experiment) -> Difference | None:
    """Beyond exact runs, the mean is the limit, and the variance that of short leaps."""
    m = _enlarged(model, 100_001, experiment, plain=True, latched=True)
    names = _names(m, experiment)
    _require_no_exhaustion(m)
    _require_bulk(m)
    for runs in (30, 240):
        ours = _sample(m, experiment, runs, label, integrator="hybrid")
        exact = _sample(m, experiment, runs, label + "limit", integrator="deterministic")
        size = abs(exact).mean(0)
        slack = 0.01 * size + 1e-3 * size.max(0) + 20 / m.model.scale
        if not (found := _compared(names, ours, exact, slack, "the mean")):
            fine = _in_short_leaps(m, names, runs, label)
            squares = [(v - v.mean(0)) ** 2 for v in (ours, fine)]
            slack = 0.1 * squares[1].mean(0) + (1e-3 * size.max(0) + 0.5 / m.model.scale) ** 2
            found = _compared(names, *squares, slack, "the variance")
        if not found:
            return None
    return found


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
    m = _enlarged(model, 101, Experiment(), plain=True, latched=True)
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
