"""Bands, paths, legends, trees, and the curve that logged waits are drawn against."""

import numpy as np
import pytest
from scipy import integrate
from support import assert_follows, model

import sbml_regir as sr

GAMMA = "wait gamma(shape=3)"


@pytest.fixture(scope="module")
def rare():
    return model("=> P; k; J: P => ; P; k = 0.3; y := -P", J=GAMMA)


def edges(ax):
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    return heights.min(), heights.max()


def test_bands_and_paths(rare):
    e = rare.ensemble(0, 5, 11, ["P", "y"], runs=200, seed=1)
    ax = e.plot("P", band=0.98, paths=2)
    assert edges(ax) == (0, e.quantile(0.99)["P"].max())
    assert ax.get_title() == "Mean and central 98% of 200 runs"
    assert [path[:, 1].tolist() for path in ax.collections[1].get_segments()] == e["P"][:2].tolist()
    assert not e.plot(band=None).collections
    summary = rare.ensemble(0, 5, 11, ["P", "y"], runs=200, seed=1, summary=True)
    for runs in (e, summary):
        top = (e.mean()["P"] + e.std()["P"]).max()
        assert edges(runs.plot("P", band="std")) == pytest.approx((0, top))
        assert edges(runs.plot("y", band="std"))[0] == pytest.approx(-top)
    for runs, options, message in (
        (e, {"band": 90}, "share of the runs"),
        (e, {"paths": -1}, "number of single runs"),
        (summary, {"band": 0.5}, "no quantiles"),
        (summary, {"paths": 1}, "no paths"),
    ):
        with pytest.raises(sr.ModelError, match=message):
            runs.plot(**options)


@pytest.mark.parametrize("summary", [False, True])
def test_no_study_draws_a_count_below_zero(rare, summary):
    options = {"runs": 50, "seed": 1, "summary": summary}
    both = sr.compare(rare, 0, 5, 6, plot=False, **options)
    for study in (both, sr.scan(rare, {"k": [0.2]}, 0, 5, 6, **options)):
        assert edges(study.plot().axes[0])[0] == 0


@pytest.mark.parametrize(("formula", "inside"), [("time", True), ("sin(40 * time)", False)])
def test_a_legend_covers_no_data(formula, inside):
    m = model(f"y := {formula}")
    ax = m.plot(m.simulate(0, 9, 2000, ["time", "y"]))
    ax.figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    assert box.count_contains(ax.transData.transform(ax.lines[0].get_xydata())) == 0
    assert box.overlaps(ax.bbox) == inside


def test_a_tree_and_its_cut():
    m = model("J: C => 2 C; C; C = 1", J="wait fixed")
    m.simulate(0, 1.5, 2, log=True)
    strokes = m.lineage().plot_tree().lines[0].get_xydata().reshape(-1, 4, 2)[:, :3]
    assert sorted(strokes.tolist()) == [
        [[0, 0.5], [0, 0.5], [1, 0.5]],
        [[1, 0.5], [1, 0], [1.5, 0]],
        [[1, 0.5], [1, 1], [1.5, 1]],
    ]
    assert len(m.lineage().plot_tree(1).lines[0].get_xdata()) == 4
    m["init(C)"] = 8
    m.simulate(0, 6.5, 2, log=True)
    note = "155 of 1,016 individuals:\nthe 5 largest of 8 clones, up to time 5"
    assert m.lineage().plot_tree().get_title() == note
    with pytest.raises(sr.ModelError, match="id -3"):
        m.lineage().plot_tree(-3)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("J: A => B; A; K: A => ; 2 * A; L: A => 2 A; A", {"L": "keep A"}),
        ("J: A => B; A; K: A => ; A; L: A => C; A / 2", {"K": "wait weibull(shape=4)"}),
        ("J: A => B; A; K: A => ; A", {"K": "wait fixed"}),
        ("J: A => A + B; A; K: A => ; A", {}),
        ("J: A => B; A; K: C -> A; C - 2 * A", {}),
    ],
)
def test_waits_that_compete_follow_the_curve(text, said):
    m = model(f"{text}; A = 4000", J=GAMMA, **said)
    m.simulate(0, 60, 2, seed=1, log=True)
    waits, curve = m.waiting_times("J"), m.plot_waits("J").lines[1]
    assert "competing with K" in curve.get_label()
    x, y = curve.get_data()
    area = integrate.cumulative_trapezoid(y, x, initial=0)
    assert_follows(waits, lambda t: np.interp(t, x, area))


@pytest.mark.parametrize(
    ("text", "said", "reason"),
    [
        ("J: A => B; A; K: A => ; A * B / 99", {}, "rate of K is not one constant"),
        ("J: A => B; k * A; k = 1; at time > 1: k = 2", {}, "rate of J is not one constant"),
        ("J: A => B; A; K: 2 A => ; A", {}, "clocks have not rung"),
        ("J: A => B; A; at time > 1: A = 5", {}, "an event sets A"),
        ("J: A => A; A; K: A => ; A", {"K": GAMMA}, "while this one restarts"),
        ("J: A => B; A", {"A": "age 1"}, "began before the log"),
    ],
)
def test_no_curve_is_drawn_where_none_is_right(text, said, reason):
    m = model(f"{text}; A = 200", J=GAMMA, **said)
    m.simulate(0, 9, 2, seed=1, log=True)
    (logged,) = m.plot_waits("J").lines
    assert reason in logged.get_label().replace("\n", " ")
