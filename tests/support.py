"""Statistical assertions. Each fails a right simulator about once in 10^4 seeds or less."""

from importlib.metadata import version
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sbml_regir as sr
from validation import DATA

ROOT = Path(__file__).parents[1]
LEVEL = 1e-4
ERRORS = 4.0  # standard errors; the two-sided chance is 6e-5

OLD_ROADRUNNER = tuple(map(int, version("libroadrunner").split(".")[:2])) < (2, 12)
needs_roadrunner_2_12 = pytest.mark.skipif(
    OLD_ROADRUNNER,
    reason="older RoadRunners lack methods or differ, and their arrays are passed on as they are",
)
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"SBML_REGIR_DATA is absent: {DATA}")


def model(text, scale=None, **annotations):
    notes = "".join(f'\n{name} notes "`regir: {said}`"' for name, said in annotations.items())
    return sr.loada(text + notes + "\n", scale)


def example(name):
    return sr.load(ROOT / "examples" / f"{name}.ant")


def at(m, time, name, runs=4000, **options):
    """A selection's value at one time, in each run."""
    return m.ensemble(0, time, 2, [name], runs=runs, seed=1, progress=False, **options)[name][:, 1]


def assert_mean(samples, expected, reference_error=0.0):
    samples = np.asarray(samples, float)
    error = np.hypot(samples.std(ddof=1) / np.sqrt(len(samples)), reference_error)
    assert abs(samples.mean() - expected) <= ERRORS * error + 1e-12, (
        samples.mean(),
        expected,
        error,
    )


def assert_variance(samples, expected, reference_error=0.0):
    samples = np.asarray(samples, float)
    assert_mean((samples - samples.mean()) ** 2, expected, reference_error)


def assert_same_mean(ours, theirs):
    assert_mean(ours, np.mean(theirs), stats.sem(theirs))


def assert_share(hits, trials, chance):
    assert stats.binomtest(int(hits), int(trials), float(np.clip(chance, 0, 1))).pvalue > LEVEL, (
        hits / trials,
        chance,
    )


def assert_follows(samples, cdf):
    assert stats.kstest(samples, cdf).pvalue > LEVEL


def assert_same_counts(ours, theirs):
    """Two histograms over the same classes."""
    table = np.array([ours, theirs]).reshape(2, -1)
    rare = table.sum(axis=0) < 20
    table = np.column_stack([table[:, ~rare], table[:, rare].sum(axis=1)])
    assert stats.chi2_contingency(table[:, table.any(axis=0)]).pvalue > LEVEL


def assert_survival(m, name, times, survival, runs=200, **options):
    """The independent individuals of a species die as a survival function says."""
    grid = np.concatenate([[0], times])
    counts = m.ensemble(times=grid, selections=[name], runs=runs, seed=1, progress=False, **options)
    alive = counts[name].sum(axis=0)
    chances = -np.diff([1, *map(survival, times), 0])
    deaths = -np.diff([*alive, 0])
    assert not deaths[chances < 1e-12].any()
    for dead, chance in zip(np.cumsum(deaths), np.cumsum(chances), strict=True):
        exact = stats.binomtest(int(dead), int(alive[0]), min(chance, 1.0))
        assert exact.pvalue > LEVEL / len(chances), (deaths, chances * alive[0])


def sbml(text):
    return sr.convert(text + "\n", to="sbml")


def path_of(m, end=3, names=None):
    """A fingerprint of the process: one seeded path."""
    m.reset()
    return np.array(m.simulate(0, end, 7, names, seed=5)).tolist()


def held_bytes(value):
    if isinstance(value, dict | list):
        return sum(map(held_bytes, value.values() if isinstance(value, dict) else value))
    return getattr(value, "nbytes", 0)


def assert_counts_follow(samples, pmf):
    """Whole numbers from 0 up, by χ². Rare values and the unseen tail are pooled."""
    seen = np.bincount(np.asarray(samples).astype(int))
    expected = len(samples) * pmf(np.arange(len(seen)))
    assert not seen[expected == 0].any()
    common = expected >= 10
    rest = max(len(samples) - expected[common].sum(), 1e-9)
    pooled = [*seen[common], seen[~common].sum()], [*expected[common], rest]
    assert stats.chisquare(*pooled).pvalue > LEVEL
