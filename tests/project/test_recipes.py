"""Each recipe runs by itself without a warning, writes its picture, and has the value it states."""

import re

import numpy as np
import pytest
from scipy import stats
from support import (
    ROOT,
    assert_follows,
    assert_mean,
    assert_same_mean,
    assert_share,
    assert_variance,
)

import sbml_regir as sr

SECTIONS = (ROOT / "docs" / "recipes.md").read_text("utf-8").split("\n## ")[1:]


def bursts(both, **_):
    counts = both.annotated["[N]"][:, -1]
    assert_mean(counts, 12.6844)
    assert_variance(counts, 100.460)
    assert_share(np.sum(counts == 0), len(counts), 0.058191)


def telegraph(both, **_):
    """Poisson, given the time that the gene was on; its autocovariance is exp(-0.2 t) / 4."""
    fixed, exponential = 10 + 50 * (0.4 - 1 + np.exp(-0.4)) / 0.04, 10 + 25 / (0.5 * 0.7)
    for runs, variance in ((both.annotated, fixed), (both.markovian, exponential)):
        assert_mean(runs["[Nascent]"][:, -1], 10)
        assert_variance(runs["[Nascent]"][:, -1], variance)


def interrupted(m, **_):
    assert_share(m["mRNA"], 10_000, 0.4096)
    assert_follows(m.waiting_times("finish"), stats.gamma(4).cdf)


def mixture(m, **_):
    fast, slow = (stats.gamma(16, scale=mean / 16) for mean in (2, 8))
    assert_follows(m.waiting_times("leave"), lambda t: 0.3 * fast.cdf(t) + 0.7 * slow.cdf(t))


def hazard(e, **_):
    for row in (20, 60, 100):
        assert_share(e["A"][:, row].sum(), 50 * e.runs, np.exp(-0.02 * np.expm1(0.1 * e.time[row])))


def passage(e, **_):
    assert_mean(e.stop_times, 7.386393)


def seir(e, **_):
    """By Sellke's construction: each person resists up to an exponential amount of exposure."""
    random = np.random.default_rng(1)
    thresholds = np.sort(random.exponential(size=(1000, 980)))
    exposure = 0.4 / 1000 * random.gamma(4, 5 / 4, (1000, 1000)).cumsum(axis=1)
    assert_same_mean(e["R"][:, -1], 20 + (thresholds > exposure[:, 19:-1]).argmax(axis=1))


def generations(e, counts, **_):
    over = [1, *stats.gamma.cdf(25, 12 * np.arange(1, 5), scale=10 / 12)]
    for n in (1, 2, 3):
        assert_mean(e[counts[n]][:, 50], 20 * 2**n * np.exp(-0.5) * (over[n] - over[n + 1]))


CHECKS = [bursts, telegraph, interrupted, mixture, hazard, passage, seir, generations]


@pytest.mark.parametrize(
    ("section", "check"), [*zip(SECTIONS, CHECKS, strict=True)], ids=[c.__name__ for c in CHECKS]
)
def test_recipe(section, check, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], names := {"sr": sr})
    check(**names)
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"images/(.+)\)", section))
