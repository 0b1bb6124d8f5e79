"""What must hold of every model. A law gives the difference that it has found, if any."""

import math
import pickle
from collections.abc import Callable
from copy import deepcopy
from unittest import mock

import numpy as np

import sbml_regir as sr
from sbml_regir.compiler import bands
from sbml_regir.running import simulator

from . import experiments, large, text, variants
from .generator import is_small
from .generator.dice import Dice
from .model import TIMES, Event, Model
from .reference import Unspecified
from .samplers import RUNS, Loaded, reference, reference_colonies, reference_slack, seed_for, tidy
from .statistics import Difference, Sampler, differ


class Subject(Loaded):
    """The model under test, with the sample that most laws compare with."""

    def __init__(self, model: Model, seed: int) -> None:
        super().__init__(model)
        self.label = str(seed)
        self.selections = model.selections()
        self.usual = self.sampler(self.selections, self.label)

    def paths(self, path: Callable[[int], list], runs: int) -> Sampler:
        """A sampler of single paths, each from its own seed."""

        def sample(size: int) -> np.ndarray:
            rows = [path(seed_for(self.label, size, run)) for run in range(runs * size)]
            return tidy(np.array(rows), self.selections)

        return sample

    def go(self, engine: sr.Model, times: list[float], **options: object) -> list:
        """The rows after the first time."""
        if "die" in self.model.fates:
            raise Unspecified("a path that dies cannot go on")
        result = engine.simulate(times=times, selections=self.named(self.selections), **options)
        return np.array(result)[1:].tolist()

    def fresh(self) -> sr.Model:
        self.engine.resetAll()
        return self.engine


TIES = ("first", "last", "random")
Law = Callable[[Subject, Dice], Difference | None]


def follows_reference(s: Subject, dice: Dice) -> Difference | None:
    expected = reference(s.model, s.selections, s.label)
    return differ(s.usual, expected, s.selections, reference_slack(s.model))


def population(s: Subject, dice: Dice) -> Difference | None:
    """Sums over all cells show what a lineage does not: sisters, the medium and the dead."""
    if not s.model.is_cell:
        return None
    ours, slack = s.colonies(s.selections, s.label), 4 * reference_slack(s.model)
    first, last, any_ = (reference_colonies(s.model, s.selections, s.label + t, t) for t in TIES)
    found = differ(ours, any_, s.selections, slack)
    if found and differ(first, last, s.selections, slack):
        raise Unspecified("the order of things at one instant matters")
    return found


def unchanged_by(change: Callable[[Model, Dice], None]) -> Law:
    def law(s: Subject, dice: Dice) -> Difference | None:
        variant = deepcopy(s.model)
        change(variant, dice)
        if text.antimony(variant) == text.antimony(s.model):
            return None
        changed = Loaded(variant).sampler(s.selections, s.label + "changed")
        return differ(changed, s.usual, s.selections)

    return law


def time_unit(s: Subject, dice: Dice) -> Difference | None:
    variant, unit = deepcopy(s.model), dice.pick(1 / 1024, 1 / 8, 64.0, 4096.0)
    variants.other_time_unit(variant, unit)
    changed = Loaded(variant).sampler(s.selections, s.label + "unit", unit=unit)
    return differ(changed, s.usual, s.selections, 1e-5)


def method(name: str) -> Law:
    def law(s: Subject, dice: Dice) -> Difference | None:
        return differ(s.sampler(s.selections, s.label + name, name), s.usual, s.selections, 1e-5)

    return law


def pieces(s: Subject, dice: Dice) -> Difference | None:
    """A path depends on its seed alone, also if it is logged, cut up and pickled on the way."""
    for run in range(8):
        seed, log = seed_for(s.label, run), run % 2 == 1
        whole = s.go(s.fresh(), [0, *TIMES], seed=seed)
        engine = s.fresh()
        rows = s.go(engine, [0, TIMES[0]], seed=seed, log=log)
        engine = pickle.loads(pickle.dumps(engine))
        rows += s.go(engine, [*TIMES[:2]], log=log) + s.go(engine, [*TIMES[1:]], log=log)
        if not np.allclose(rows, whole, rtol=1e-6, atol=1e-6, equal_nan=True):
            return Difference(0.0, f"with the seed {seed} and log={log}: {rows}, not {whole}")
    return None


def reseeding(s: Subject, dice: Dice) -> Difference | None:
    """What a new seed draws anew, it draws given the ages so far."""

    def path(seed: int) -> list:
        rows = s.go(s.fresh(), [0, TIMES[0]], seed=seed)
        rows += s.go(s.engine, [*TIMES[:2]], seed=seed + 1)
        return rows + s.go(s.engine, [*TIMES[1:]], seed=seed + 2)

    s.usual(1)
    return differ(s.paths(path, 300), s.usual, s.selections, 1e-5)


def copies(s: Subject, dice: Dice) -> Difference | None:
    """Copies of a path of which nothing is decided yet go on like new paths."""
    variant, early = deepcopy(s.model), 1e-12
    variants.with_certain_start(variant)
    t = Subject(variant, seed_for(s.label, "copies"))
    t.go(t.engine, [0, early], seed=1)
    saved = pickle.dumps(t.engine)
    t.fresh()
    continued = t.paths(lambda seed: t.go(pickle.loads(saved), [early, *TIMES], seed=seed), 80)
    return differ(continued, t.usual, t.selections, 1e-5)


def until(s: Subject, dice: Dice) -> Difference | None:
    """A run stops when an event would see the same trigger, is not disturbed, and replays."""
    name, level = dice.choice(s.model.counted), float(dice.number(0.2, 4)) / s.model.scale
    trigger = f"{name} {dice.choice('<>>')} {level}"
    if any(not event.initially and name in event.assignments for event in s.model.events):
        raise Unspecified("`until` looks only after the events of the start")
    options = {"until": s.prefix + trigger, "progress": False}
    for run in range(6):
        whole = s.go(s.fresh(), [0, TIMES[-1]], seed=(seed := seed_for(s.label, run)))
        stop = s.fresh().simulate(0, TIMES[-1], 2, ["time"], seed=seed, **options)[-1, 0]
        rows = s.go(s.engine, [stop, TIMES[-1]]) if stop < TIMES[-1] else whole
        if not np.allclose(rows, whole, rtol=1e-5, atol=1e-5, equal_nan=True):
            return Difference(0.0, f"with the seed {seed} and {trigger}: {rows}, not {whole}")

    def stops(size: int) -> np.ndarray:
        seed, runs = seed_for(s.label, "until", size), RUNS * size
        e = s.fresh().ensemble(0, TIMES[-1], 2, runs=runs, seed=seed, workers=1, **options)
        e.replay(runs // 2, log=True)  # it is refused if the run comes out otherwise
        return np.fmin(e.stop_times[:, None], TIMES)[..., None]

    variant = deepcopy(s.model)
    variant.parameters["first"] = "100"
    variant.events.append(Event(trigger, {"first": "min(first, time)"}, initially=False))
    seen = Loaded(variant).sampler(["first"], s.label + "event")
    return differ(stops, lambda size: np.minimum(seen(size), np.c_[list(TIMES)]), ["first"], 1e-5)


def in_bands(s: Subject, dice: Dice) -> Difference | None:
    """What holds of a small model holds of it among many reactions, where rates are bounds."""
    variant = deepcopy(s.model)
    variants.many_idle_reactions(variant, dice)
    # These models' counts are too small for bands on laws, and their idle reactions share a hub.
    listed = dice.pick(-1, -1, 1000)
    with mock.patch.multiple(bands, WIDE_FROM=0.0, LISTED_FROM=0.0, MOST_LISTED=listed):
        t = Subject(variant, seed_for(s.label, "bands"))
        found = differ(t.sampler(s.selections, t.label), s.usual, s.selections) or pieces(t, dice)
        return found or (population if s.model.is_cell else until)(t, dice)


def blend(s: Subject, dice: Dice) -> Difference | None:
    """A kink that never binds keeps speeds from being blended, and changes nothing else."""
    name, samplers = dice.choice(s.model.counted), []
    selections = [name, "Crowd", "sum(Crowd.age)", "sum(Crowd.p*Crowd.age)", "max(Crowd.age)"]
    for wrapped in ("{}", "min({}, 9)"):
        variants.with_crowd(variant := deepcopy(s.model), name, wrapped)
        samplers.append(Loaded(variant).sampler(selections, s.label + wrapped))
    return differ(*samplers, selections)


def lanes(s: Subject, dice: Dice) -> Difference | None:
    """Vector lanes change no bit. The variant has only such statements as they may serve."""
    variant, found = deepcopy(s.model), []
    variants.with_plain_waits_only(variant)
    if not is_small(variant):
        raise Unspecified("with plain waits, the model does not stay small")
    engine, options = Loaded(variant).engine, {"runs": 40, "workers": 1, "progress": False}
    options |= {"seed": seed_for(s.label, "lanes"), "method": dice.pick("auto", "regir")}
    for threshold in (math.inf, -1):
        with mock.patch.object(simulator, "_LANES_PAY", threshold):
            found.append(engine.ensemble(times=[0, *TIMES], **options).values)
    return None if np.array_equal(*found, equal_nan=True) else Difference(0.0, "lanes differ")


def _converted(model: Model, dice: Dice, attempts: int = 4) -> tuple[Model, str]:
    """The first variant that is not refused. The last refusal is passed on."""
    variant = deepcopy(model)
    if model.is_cell:
        raise Unspecified("plain SBML has no cells")
    variants.with_stages_only(variant, dice)
    if attempts > 1 and not any(r.wait or r.delay for r in variant.reactions):
        return _converted(model, dice, attempts - 1)
    try:
        return variant, sr.convert(text.source(variant), stages=True, to="sbml")
    except sr.ModelError as error:
        if attempts == 1 or "stages" not in str(error):
            raise
        return _converted(model, dice, attempts - 1)


def stages(s: Subject, dice: Dice) -> Difference | None:
    variant, plain = _converted(s.model, dice)
    counts = variant.selections(individuals=False)
    staged = Loaded(variant, sr.load(plain, variant.scale)).sampler(counts, s.label + "stages")
    return differ(staged, Loaded(variant).sampler(counts, s.label), counts)


def markovian(s: Subject, dice: Dice) -> Difference | None:
    variant = deepcopy(s.model)
    variants.without_memory(variant)
    if not is_small(variant):
        raise Unspecified("without memory, the model does not stay small")
    counts = variant.selections(individuals=False)
    ours = Loaded(variant, sr.markovian(s.fresh())).sampler(counts, s.label + "markovian")
    return differ(ours, reference(variant, counts, s.label), counts, reference_slack(variant))


def at_large(compare: Callable, plan: Callable[[Model, Dice], experiments.Experiment]) -> Law:
    return lambda s, dice: compare(s.model, s.label, dice, plan(s.model, dice))


# With the share of models that each is applied to. Those that load another model cost more.
LAWS: dict[str, tuple[Law, float]] = {
    "reference": (follows_reference, 1),
    "population": (population, 1),
    "regir": (method("regir"), 1),
    "queue": (method("queue"), 1),
    "pieces": (pieces, 1),
    "wait-exponential": (unchanged_by(variants.wait_exponential), 0.25),
    "age-zero": (unchanged_by(variants.age_zero), 0.25),
    "unread-property": (unchanged_by(variants.unread_property), 0.15),
    "weight-one": (unchanged_by(variants.weight_one), 0.25),
    "idle-reaction": (unchanged_by(variants.idle_reaction), 0.15),
    "many-idle-reactions": (unchanged_by(variants.many_idle_reactions), 0.15),
    "in-bands": (in_bands, 0.15),
    "blend": (blend, 0.08),
    "lanes": (lanes, 0.2),
    "order": (unchanged_by(variants.other_order), 0.15),
    "time-unit": (time_unit, 0.2),
    "reseeding": (reseeding, 0.25),
    "copies": (copies, 0.2),
    "until": (until, 0.25),
    "stages": (stages, 0.7),
    "markovian": (markovian, 0.15),
    "limit": (at_large(large.limit, experiments.as_it_is), 0.3),
    "limit-threshold": (at_large(large.limit, experiments.with_threshold), 0.1),
    "limit-setting": (at_large(large.limit, experiments.with_setting), 0.1),
    "hybrid": (at_large(large.hybrid, experiments.as_it_is), 0.3),
    "hybrid-threshold": (at_large(large.hybrid, experiments.with_threshold), 0.1),
    "hybrid-setting": (at_large(large.hybrid, experiments.with_setting), 0.1),
    "hybrid-fast": (at_large(large.hybrid, experiments.with_fast_reactions), 0.1),
    "huge": (at_large(large.huge, experiments.with_fast_reactions), 0.1),
}
