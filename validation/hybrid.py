"""The hybrid against exact runs at full size. These take about an hour of one core."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import stats

import sbml_regir as sr

TELEGRAPH = """Off => On; Off; On => Off; On; On => On + M; 20*On; M => ; M
M => M + P; 100000*M; P => ; P; Off = 1; On = 0; M = 0; P = 0
"""
EPIDEMIC = "hit: S + I => 2 I; S*I/5000000; rec: I => R; I; S = 9999999; I = 1; R = 0\n"
MEAN, VARIANCE, ERRORS, LEVEL, RARE = 0.01, 0.1, 4, 1e-3, 1000
MORE = 10  # hybrid runs for each exact one


class Case(NamedTuple):
    model: sr.Model
    times: list[float]
    names: list[str]
    runs: int
    is_linear: bool = False
    """Then the limit is the exact mean."""


def epidemic_with_memory() -> sr.Model:
    model = sr.loada(EPIDEMIC)
    model.annotate("hit", "keep I")
    model.annotate("rec", "wait gamma(shape=4)")
    return model


def cases() -> dict[str, Case]:
    hes1 = sr.load(Path(__file__).parents[1] / "examples" / "hes1.ant")
    hes1.beta = 1e5
    return {
        "Telegraph gene": Case(sr.loada(TELEGRAPH), [2, 6], ["On", "M", "P"], 4000, True),
        "Epidemic": Case(sr.loada(EPIDEMIC), [4, 16, 40], ["I", "R"], 4000),
        "Epidemic with a gamma recovery": Case(epidemic_with_memory(), [3, 6], ["I", "R"], 20_000),
        "Hes1 at β = 100,000": Case(hes1, [1, 4, 20, 60, 100], ["N", "M", "P"], 2400),
    }


def sample(case: Case, integrator: str) -> np.ndarray:
    """By run, time and name."""
    runs, seed = (case.runs, 1) if integrator == "exact" else (MORE * case.runs, 2)
    options = {"runs": runs, "seed": seed, "integrator": integrator, "progress": False}
    found = case.model.ensemble(times=[0, *case.times], selections=case.names, **options)
    return found.values[:, 1:]


def _relative(ours: np.ndarray, exact: np.ndarray) -> tuple[float, float]:
    """The difference of the means, and its standard error."""
    size = exact.mean() + 1e-300
    return ours.mean() / size - 1, np.hypot(stats.sem(ours), stats.sem(exact)) / size


def _chance(ours: np.ndarray, exact: np.ndarray) -> float:
    """Of a χ² test over up to twenty classes of like size."""
    cuts = np.unique(np.quantile(exact, np.linspace(0, 1, 21)[1:-1], method="lower"))
    classes = (np.searchsorted(cuts, values) for values in (ours, exact))
    table = np.array([np.bincount(each, minlength=len(cuts) + 1) for each in classes])
    return stats.chi2_contingency(table[:, table.any(axis=0)]).pvalue


def _judged(label: str, ours: np.ndarray, exact: np.ndarray) -> Iterator[tuple[str, bool]]:
    """Where a count is rare in some runs only, the others are judged apart too."""
    if np.count_nonzero(exact) < 100:  # too few for a standard error
        return
    mean = _relative(ours, exact)
    variance = _relative((ours - ours.mean()) ** 2, (exact - exact.mean()) ** 2)
    line = f"{label} = {exact.mean():.4g}: "
    line += "mean {:+.3%} ± {:.3%}, variance {:+.1%} ± {:.1%}".format(*mean, *variance)
    holds = abs(mean[0]) <= MEAN + ERRORS * mean[1]
    holds &= abs(variance[0]) <= VARIANCE + ERRORS * variance[1]
    if np.mean(exact < RARE) < 0.1:
        yield line, holds
        return
    chance = _chance(ours, exact)
    yield f"{line}, χ² p = {chance:.2g}", holds and chance > LEVEL
    yield from _judged(f"{label}, if abundant", ours[ours >= RARE], exact[exact >= RARE])


def _has_the_mean_of_the_limit(case: Case) -> bool:
    ours = sample(case._replace(runs=10 * case.runs), "hybrid")
    limit = sample(case._replace(runs=1), "deterministic")[0]
    off, error = ours.mean(axis=0) / limit - 1, stats.sem(ours) / limit
    print(f"  Means against the limit: within {abs(off).max():.2%}, ± {error.max():.2%}")
    return bool((abs(off) <= MEAN).all())


def agrees() -> bool:
    found = True
    for label, case in cases().items():
        print(f"{label}, against {case.runs} exact runs:", flush=True)
        ours, exact = sample(case, "hybrid"), sample(case, "exact")
        for row, column in np.ndindex(exact.shape[1:]):
            name = f"{case.names[column]}({case.times[row]})"
            for line, holds in _judged(name, ours[:, row, column], exact[:, row, column]):
                print(f"  {line}{'' if holds else ': wrong'}", flush=True)
                found &= holds
        found &= not case.is_linear or _has_the_mean_of_the_limit(case)
    return found
