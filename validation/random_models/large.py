"""Laws for large counts: at a large scale, the exact mean is the limit, and a hybrid is exact."""

import pickle
from unittest import mock

import numpy as np

import sbml_regir as sr

from .experiments import Experiment, by_event, enlarged
from .generator.dice import Dice
from .model import TIMES, Model
from .reference import Unspecified
from .samplers import Loaded, seed_for
from .statistics import Difference

_ERRORS = 5.5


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


def _require_no_exhaustion(m: Loaded) -> None:
    names = m.named([*m.model.species])
    below = " || ".join(f"{name} < -1e-5" for name in names)
    options = {"runs": 8, "seed": 1, "integrator": "cvode", "progress": False, "until": below}
    if m.engine.ensemble(0, TIMES[-1], 2, names, **options).values.min() < -1e-7:
        raise Unspecified("the limit goes below zero, where the exact model is blocked")


def limit(model: Model, label: str, dice: Dice, experiment: Experiment) -> Difference | None:
    """What a finite scale does to a mean must shrink with the scale."""
    if experiment.setting:
        _require_no_exhaustion(enlarged(model, 1, by_event(experiment), plain=True, latched=True))
    for factor, runs in ((301, 30), (5001, 30)):
        m = enlarged(model, factor, experiment, plain=True, latched=True)
        _require_no_exhaustion(m)
        ours = _sample(m, experiment, runs, label, integrator="deterministic")
        exact = _sample(m, experiment, runs, label + "exact")
        slack = 2e-3 * abs(exact).max(axis=(0, 1)) + 0.3 / np.sqrt(m.model.scale)
        if not (found := _compared(_names(m, experiment), ours, exact, slack, "the mean")):
            return None
    return found


def hybrid(model: Model, label: str, dice: Dice, experiment: Experiment) -> Difference | None:
    """With the line so low that species keep crossing it."""
    plain, abundant, latched = dice.chance(0.7), dice.pick(100, 300), dice.chance(0.5)
    m = enlarged(model, 201, experiment, plain=plain, latched=latched)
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
    m = enlarged(model, 100_001, experiment, plain=True, latched=True)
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
