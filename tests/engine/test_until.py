"""Stopping at a condition, and replaying single runs."""

import concurrent.futures
import copy
import math

import numpy as np
import pytest
from scipy import linalg, stats
from support import ROOT, assert_follows, assert_mean, example, model

import sbml_regir as sr
from sbml_regir.cli import main

GENE = "=> P; 10; P => ; 0.2 * P"


def test_the_first_passage_of_a_birth_death_process():
    times = model(GENE).ensemble(0, 200, 2, runs=20_000, seed=1, until="P >= 40").stop_times
    deaths = 0.2 * np.arange(40)
    rates = np.diag(-10 - deaths) + np.diag(np.full(39, 10.0), 1) + np.diag(deaths[1:], -1)
    step, left, shares = linalg.expm(rates * 0.01), np.eye(40)[0], []
    for _ in range(6000):
        shares.append(1 - left.sum())
        left = left @ step
    assert_mean(times, 7.386393)
    assert_follows(times, lambda t: np.interp(t, np.arange(6000) * 0.01, shares))


MODELS = {
    "counts": lambda: model(GENE),
    "large": lambda: model(GENE + "".join(f"\n=> Z{n}; 1e-9" for n in range(50))),
    "wait": lambda: model("=> P; 10; J: P => ; P / (5 + P / 99)", J="wait gamma(shape=3)"),
    "delay": lambda: model("J: => 3 P; 3; P => ; P / 5", J="delay fixed(mean=1); burst poisson"),
    "smooth": lambda: model("=> P; 10 + y * (1 + sin(time)); P => ; 0.2 * P; y' = P / 999; y = 1"),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("until", ["P >= 30", "P + time >= 30.5"])
def test_it_leaves_the_path_alone(name, until):
    m = MODELS[name]()
    whole = np.array(copy.copy(m).gillespie(0, 30, ["time", "P"], seed=1))
    stop = copy.copy(m).simulate(0, 30, 2, seed=1, until=until)[-1, 0]
    rows = np.array(m.simulate(0, 30, 301, ["time", "P"], seed=1, until=until))
    assert rows[:, 0].tolist() == [*np.linspace(0, 30, 301)[: len(rows) - 1], stop]
    assert rows[-2, 0] < stop <= rows[-2, 0] + 0.1
    assert (rows[:, 1] == whole[np.searchsorted(whole[:, 0], rows[:, 0], "right") - 1, 1]).all()
    before = whole[whole[:, 0] < stop]
    if "time" in until:
        assert rows[-1].sum() >= 30.5 > (before[:-1, 1] + before[1:, 0]).max(initial=0)
    else:
        assert rows[-1, 1] >= 30 > before[:, 1].max()
    assert m.simulate(stop, 30, 2)[-1].tolist() == whole[-1].tolist()


@pytest.mark.parametrize(
    ("text", "until", "time"),
    [
        ("x = 1", "time >= 2.5", 2.5),
        ("y' = y; y = 1", "y > 20", math.log(20)),
        ("y' = 1; y = 0", "exp(-1e6 * (y - 7)^2) > 0.5", 7 - math.sqrt(math.log(2) / 1e6)),
        ("x = 0; at time > 3: x = 1; at x > 0: x = 0", "x == 1", 3),
        ("x = 1", "x", 0),
        ("compartment c = 4; species S in c = 2; S' = 1", "S >= 5", 3),
        ("function f(a)\n 2 * a\nend\nx = 3", "time >= f(x)", 6),
    ],
)
def test_it_is_found_exactly(text, until, time):
    for rows in (
        model(text).simulate(0, 10, 4, until=until),
        model(text).gillespie(0, 10, until=until),
    ):
        assert rows[-1, 0] == pytest.approx(time, rel=1e-8)
        assert (np.diff(rows[:, 0]) >= 0).all()


def test_all_that_is_due_at_that_instant_happens():
    m = model("J: A => B; A; A = 9", J="wait fixed")
    assert m.simulate(0, 2, 3, ["time", "B"], until="B > 0").tolist() == [[0, 0], [1, 9]]


def test_a_stopped_run_keeps_its_state_and_costs_nothing(monkeypatch):
    monkeypatch.setattr(sr.limits, "firings", 1000)
    m = model("J: X => 2 X; X; K: X => ; X / 2; X = 1", X="age 0")
    e = m.ensemble(0, 500, 501, ["time", "X", "max(X.age)"], runs=400, seed=1, until="X >= 20")
    stopped = ~np.isnan(e.stop_times)
    assert e["X"][:, -1].tolist() == (20 * stopped).tolist()
    assert stats.binomtest(int(stopped.sum()), 400, 0.5).pvalue > 1e-4
    assert (e["time"] == e.time).all()
    assert (e["max(X.age)"][stopped, -1] == e["max(X.age)"][stopped, -2]).all()
    first = m.simulate(0, 500, 501, e.colnames, seed=1, until="X >= 20")
    assert np.array_equal(np.array(first), np.array(e.run(0)), equal_nan=True)


def test_summaries_executors_scans_and_files(tmp_path):
    m, options = (
        model("=> P; k; P => ; 0.2 * P; k = 10"),
        {"runs": 300, "seed": 1, "until": "P > 35"},
    )
    e = m.ensemble(0, 6, 4, **options)
    assert 0 < np.isnan(e.stop_times).sum() < 300
    e.save(tmp_path / "e.npz")
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        others = [
            m.ensemble(0, 6, 4, summary=True, executor=pool, **options),
            sr.scan(m, {"k": [10, 20]}, 0, 6, 4, **options)[10],
            sr.load_results(tmp_path / "e.npz"),
        ]
    for other in others:
        assert np.array_equal(other.stop_times, e.stop_times, equal_nan=True)
        assert other.replay(7)["time"] == np.fmin(e.stop_times[7], 6)
    assert np.array_equal(e.to_frame()["stop_time"][::4], e.stop_times, equal_nan=True)


def test_on_the_command_line(tmp_path, capsys):
    (path := tmp_path / "m.ant").write_text(GENE)
    command = ["run", str(path), "--end", "99", "--points", "2", "--seed", "1", "--until", "P>=40"]
    assert main(command) == 0
    stop = model(GENE).simulate(0, 99, 2, seed=1, until="P >= 40")[1, 0]
    assert capsys.readouterr().out == f"time,[P]\n0,0\n{float(stop)!r},40\n"
    assert main([*command, "--runs", "3"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith(f"run,time,[P],stop_time\n0,0,0,{float(stop)!r}\n")
    assert "3 of 3 runs stopped" in err


@pytest.mark.parametrize(
    ("until", "message"),
    [
        ("Q > 1", "has no 'Q'"),
        ("P = 4", "not a formula"),
        (40, "a formula such as"),
        ("uniform(0, 1) > P", "random draw"),
        ("delay(P, 1) > 1", "a rule of the model"),
        ("P.age > 1", "individuals cannot be read"),
    ],
)
def test_a_bad_condition_leaves_the_model_as_it_was(until, message):
    m = model(GENE)
    for run in (m.simulate, m.ensemble):
        with pytest.raises(sr.ModelError, match=message):
            run(0, 1, until=until)
    assert m.simulate(0, 1, 2)[0, 1] == 0


@pytest.mark.parametrize("method", ["auto", "regir"])
def test_replay_gives_the_log_and_lineage_of_any_run(method):
    m = example("growing_cells")
    m.jitter = 0.2
    m.set_individuals("Cell", {"age": [0, 0.5]})
    e = m.ensemble(1, 5, 5, ["Cell", "mean(Cell.cycle)"], runs=20, seed=3, method=method)
    run = e.replay(17, log=True)
    assert run.individuals("Cell")["cycle"].mean() == pytest.approx(e["mean(Cell.cycle)"][17, -1])
    assert run.lineage().clone_sizes(e.time).sum(axis=1).tolist() == e["Cell"][17].tolist()
    assert run.jitter == 0.2
    assert run.simulate(5, 6, 2)[0, 0] == e["Cell"][17, -1]
    with pytest.raises(sr.ModelError, match="from 0 to 19"):
        e.replay(20)


def test_a_replay_that_comes_out_otherwise_is_refused():
    e = model(GENE).ensemble(0, 5, 3, runs=2, seed=1)
    e.values[1, -1, -1] += 1
    with pytest.raises(sr.ModelError, match="cannot be replayed"):
        e.replay(1)
    stored = map(sr.load_results, sorted((ROOT / "tests" / "released").rglob("*.npz")))
    with pytest.raises(sr.ModelError, match="sbml-regir 0.1.0"):
        next(found for found in stored if isinstance(found, sr.Summary)).replay(0)


def test_a_variable_that_equals_time_stops_with_the_run():
    m = model("J: => P; 1; y := time")
    e = m.ensemble(0, 80, 5, ["time", "y"], runs=2, seed=1, until="P >= 2")
    assert e["y"][:, -1].tolist() == e.stop_times.tolist()
    assert e["time"][:, -1].tolist() == [80, 80]
    assert e.replay(0).y == e.stop_times[0]


def test_a_logical_word_is_told_its_sign():
    with pytest.raises(sr.ModelError, match="write &&"):
        model("J: => P; 1").simulate(0, 1, 2, until="P >= 2 and time > 8")
