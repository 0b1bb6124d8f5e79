"""Ensembles, their files and plots, lineages and contacts."""

import math
import re
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from support import example, model

import sbml_regir as sr


@pytest.fixture
def runs():
    m = model("J: A => B; k * A; A = 5; k = 1", A="property x = 1", J="wait gamma(shape=2)")
    m.k = 1 / 3
    m.set_individuals("A", {"x": [1, 2, 3]})
    return m.ensemble(0, 4, 5, ["time", "B", "sum(A.x)"], runs=30)


def test_statistics_and_frames(runs):
    assert runs["B"].shape == (30, 5)
    assert runs.quantile(0.9)["B"].tolist() == np.quantile(runs["B"], 0.9, axis=0).tolist()
    assert runs.std()["time"].tolist() == runs.time.tolist()
    frame = runs.to_frame()
    assert list(frame.columns) == ["run", "time", "B", "sum(A.x)"]
    assert frame.groupby("time")["B"].mean().tolist() == pytest.approx(runs.mean()["B"])


def test_a_saved_ensemble_opens_whole_and_can_be_replayed(runs, tmp_path):
    runs.save(tmp_path / "runs")
    loaded = sr.load_results(tmp_path / "runs")
    assert (loaded.seed, loaded.colnames, loaded.versions) == (
        runs.seed,
        runs.colnames,
        runs.versions,
    )
    assert loaded.versions["sbml-regir"] == sr.__version__
    again = sr.load(loaded).ensemble(
        times=loaded.time, selections=loaded.colnames, runs=30, seed=loaded.seed
    )
    assert again.values.tobytes() == loaded.values.tobytes() == runs.values.tobytes()
    with np.load(tmp_path / "runs", allow_pickle=False) as archive:
        assert all(archive[name].dtype != object for name in archive)


def test_files_that_are_not_results(runs, tmp_path):
    runs.save(tmp_path / "runs.npz")
    arrays = dict(np.load(tmp_path / "runs.npz"))
    newer = np.frombuffer(
        arrays["header"].tobytes().replace(b'"version": 1', b'"version": 9'), np.uint8
    )
    for changed, message in (
        ({"header": newer}, "version 9"),
        ({"values": np.array([None])}, "damaged"),
    ):
        np.savez(tmp_path / "bad.npz", **arrays | changed)
        with pytest.raises(sr.ModelError, match=message):
            sr.load_results(tmp_path / "bad.npz")
    (tmp_path / "bad.npz").write_bytes((tmp_path / "runs.npz").read_bytes()[:-50])
    with pytest.raises(sr.ModelError, match="damaged"):
        sr.load_results(tmp_path / "bad.npz")


def test_a_missing_extra_names_its_install_command(runs, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"pip install.*\[pandas\]"):
        runs.to_frame()


@pytest.mark.parametrize("count", [2, 30])
def test_plots_are_labelled_and_every_curve_looks_different(count, tmp_path):
    m = model("".join(f"J{n}: => _X{n}; {n + 1}\n" for n in range(count)))
    title = r"$\frac{ costs $5"
    for ax in (
        m.plot(m.simulate(0, 1, 5), title=title, savefig=tmp_path / "a.svg"),
        m.ensemble(0, 1, 5, m.getFloatingSpeciesIds()).plot(),
    ):
        assert ax.get_xlabel() == "time"
        assert ax.get_ylabel()
        assert len(ax.get_legend().texts) == count
        assert len({(line.get_color(), line.get_linestyle()) for line in ax.lines}) == count
    assert title in (tmp_path / "a.svg").read_text()
    assert len(pyplot.get_fignums()) == 2


def test_waits_are_drawn_against_their_distribution():
    m = model("J: A => A; 4 * A; A = 100", J="wait gamma(shape=3)")
    m.simulate(0, 200, 2, seed=1, log=True)
    logged, density = m.plot_waits("J").lines
    assert density.get_label() == "gamma(shape=3)"
    middles = logged.get_xdata()[:-1] + np.diff(logged.get_xdata()) / 2
    assert logged.get_ydata()[:-1] == pytest.approx(
        np.interp(middles, *density.get_data()), abs=0.25
    )


def test_a_lineage_as_newick_and_clone_sizes():
    m = model("J: C => 2 C; C; C = 1", J="wait fixed")
    m.simulate(0, 2.5, 2, log=True)
    lineage = m.lineage()
    assert re.sub(r"\d+:", ":", lineage.newick()) == "((:0.5,:0.5):1,(:0.5,:0.5):1):1;\n"
    assert lineage.clone_sizes([2.2, 0, 1]).tolist() == [[4], [1], [2]]


def test_a_parent_that_lives_on_has_its_branch_split():
    m = model("J: M => M + D; M; M = 2", J="wait fixed", M="age 0.25 * id", D="age 0")
    m.simulate(0, 2.5, 2, log=True)
    assert m.lineage().newick(0) == "((0:0.5,5:0.5):1,3:1.5):1;\n"
    assert m.lineage().dominance([0.8]).tolist() == [[0.8, 2 / 3, 2]]


def test_clones_by_descent_agree_with_an_inherited_property():
    m = example("b_cells")
    m.simulate(0, 100, 2, seed=1, log=True)
    lineage = m.lineage()
    clones = np.concatenate([m.individuals(name)["clone"] for name in ("B", "BT", "Bdiv")])
    assert (
        lineage.clone_sizes([100])[0].tolist()
        == np.bincount(clones.astype(int), minlength=1000).tolist()
    )
    assert lineage.newick().count(";") == 1000


@pytest.mark.parametrize(
    ("said", "part"), [("", "wait fixed"), ("; delay fixed(mean=0.5)", "wait exp")]
)
def test_contacts_last_as_long_as_their_product_or_delay(said, part):
    m = model(
        "J: 2 A => 2 A + C; A / 20; K: C => ; 2 * C; A = 200",
        J=f"wait gamma(shape=9, on=both){said}",
        K=part,
    )
    m.simulate(0, 30, 2, seed=1, log=True)
    table, firings = m.contacts("J").table, m.firings[m.firings["reaction"] == "J"]
    assert (
        np.column_stack([table["i"], table["j"]]).tolist()
        == np.sort(firings["participants"]).tolist()
    )
    assert table["end"] == pytest.approx(np.minimum(firings["time"] + 0.5, 30))


def test_overlapping_contacts_count_once():
    contacts = sr.Contacts(
        [1, 2, 1, 1, 3], [2, 1, 2, 2, 1], [0, 1, 2, 9, 1], [5, 2, 6, 10, 2], nodes=[7]
    )
    assert contacts.table.tolist() == [(1, 2, 0, 6), (1, 3, 1, 2), (1, 2, 9, 10)]
    graph = contacts.graph()
    assert graph[1][2] == {"contacts": 2, "duration": 7, "score": 1}
    assert graph[1][3]["score"] == pytest.approx(math.log(2) / math.log(8))
    assert (list(contacts.graph(0.4).edges), len(contacts.graph(0.4))) == ([(1, 2)], 4)


def test_the_metrics_of_a_triangle_with_a_tail():
    metrics = sr.Contacts([0, 1, 2, 2], [1, 2, 0, 3], [0] * 4, [1] * 4, nodes=[4]).metrics()
    expected = {
        "clustering": 7 / 15,
        "modularity": 0,
        "transitivity": 0.6,
        "density": 0.4,
        "assortativity": -5 / 7,
    }
    assert metrics == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "120 1 2\n140 2 1\n140 3 1\n200 1 2\n",
        "t,i,j,c\n120,1,2,a\n140,2,1,a\n140,3,1,b\n200,1,2,a",
        "120\t1 2\n140\t2 1\n140\t3 1\n200\t1 2",
    ],
)
def test_reading_a_contact_list(text, tmp_path):
    (tmp_path / "list").write_text(text)
    assert sr.read_contacts(tmp_path / "list").table.tolist() == [
        (1, 2, 0, 2),
        (1, 3, 1, 2),
        (1, 2, 4, 5),
    ]
    assert sr.read_contacts(tmp_path / "list", unit=1).table["end"].tolist() == [40, 40, 100]
