"""Distributions over runs: lattices, bins, and what is refused."""

import numpy as np
import pytest
from scipy import stats
from support import assert_counts_follow, assert_share, model

import sbml_regir as sr


def test_counts_are_indexed_by_their_value():
    e = model('=> s1; 10; s1 => ; 0.2 * s1; s1 is "P"').ensemble(0, 10, 3, runs=3000, seed=1)
    found = e.distribution("P", time=5)  # the column is [s1], in a volume of 1
    assert (found.name, found.time, found.edges) == ("P", 5, None)
    assert found.values.tolist() == list(range(len(found.values)))
    samples = np.repeat(found.values, np.rint(3000 * found.probabilities).astype(int))
    assert samples.tolist() == sorted(e["[s1]"][:, 1])
    assert_counts_follow(samples, stats.poisson(50 * (1 - np.exp(-1))).pmf)
    assert e.distribution("[s1]").time == 10
    assert e.distribution("P", 0).probabilities.tolist() == [1]
    x, y = found.plot().lines[0].get_data()
    assert np.diff(x) @ y[1:] == pytest.approx(1)


@pytest.mark.parametrize("scale", [7, 0.01])
def test_the_lattice_is_that_of_one_molecule(scale):
    text = f"compartment c = 3; species P in c; => 2 P; {4 / scale}; y := P / 11"
    m = model(text, scale)
    m.c = 0.3
    e = m.ensemble(0, 1, 2, ["P", "[P]", "y"], runs=500, seed=1)
    for name, step in ("P", 1 / scale), ("[P]", 1 / (0.3 * scale)), ("y", 2 / (3.3 * scale)):
        found = e.distribution(name)
        assert found.edges is None
        assert found.values == pytest.approx(step * np.arange(len(found.values)))
        assert_share(round(500 * found.probabilities[0]), 500, np.exp(-4))
    with pytest.raises(sr.ModelError, match="not among the selections"):
        m.ensemble(0, 1, 2, runs=5).distribution("P")  # [P] is another number here


@pytest.fixture(scope="module")
def dying():
    m = model("J: A => ; A; A = 1; y := 1 / A", A="property x = uniform(0, 1e-9)")
    return m, m.ensemble(times=[0, 1, 90], selections=["A", "mean(A.x)", "y"], runs=900, seed=1)


def test_continuous_values_are_binned_over_the_runs_that_have_them(dying):
    e = dying[1]
    found, alive = e.distribution("mean(A.x)", 1), e["A"][:, 1].sum()
    assert len(found.edges) == len(found.values) + 1
    assert found.probabilities.sum() == pytest.approx(1)
    assert found.plot().get_ylabel() == "probability density"
    low = e.distribution("mean(A.x)", 1, bins=[0, 0.25e-9, 1e-9]).probabilities[0]
    assert_share(round(low * alive), alive, 0.25)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("A", {"time": 1.5}, "no row at time 1.5. Nearest to it: 0 and 1"),
        ("A", {"time": [1]}, "one time"),
        ("mean(A.x)", {}, "no such individuals"),
        ("y", {}, "NaN or infinite"),
        ("A", {"time": 1, "bins": [0, 0.5]}, "leave out"),
        ("A", {"bins": 0}, "number of bins"),
        (["A"], {}, "one selection"),
    ],
)
def test_refusals(dying, name, options, message):
    with pytest.raises(sr.ModelError, match=message):
        dying[1].distribution(name, **options)


def test_summaries_and_stopped_runs(dying):
    m = dying[0]
    summary = m.ensemble(0, 9, 21, ["A"], runs=9, summary=True)
    for what in ("distribution", "autocorrelation", "spectrum"):
        with pytest.raises(sr.ModelError, match=f"summary keeps no runs, so it has no {what}"):
            getattr(summary, what)("A")
    e = m.ensemble(0, 90, 21, ["A"], runs=9, seed=1, until="A < 1")
    assert e.distribution("A").probabilities.tolist() == [1]
    with pytest.warns(sr.ModelWarning, match="9 of the runs stopped"):
        e.distribution("A", 90)
    with pytest.raises(sr.ModelError, match="until= stopped 9"):
        e.spectrum("A")
