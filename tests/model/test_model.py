"""One model: its values, seeds and continued runs."""

import copy
import ctypes
import pickle

import numpy as np
import pytest
from support import example, held_bytes, model, path_of

import sbml_regir as sr
from sbml_regir.native.structs import snapshot
from sbml_regir.running.run import Run

RICH = """
J: A => B; k * A * (1 + 0.5 * sin(time)); K: B => A; 2 * B; L: 2 A => 2 A + C; A / 9
M: C => ; g * C + delay(B, 0.5) / 9; g' = C / 9 - g; g = 0
at 0.3 after B > 8: k = 0.8; A = 20; k = 1
"""
SAID = {
    "A": "property x = uniform(0, 1); age uniform(0, 1)",
    "J": "wait gamma(shape=2)",
    "K": "delay weibull(shape=2, mean=0.7)",
    "L": "wait lognormal(cv=1, on=both); prefer 1 + met",
}


@pytest.fixture(params=["rich", "plain", "hes1"])
def any_model(request):
    if request.param == "hes1":
        return example("hes1")
    return model(RICH, **SAID) if request.param == "rich" else model("J: => A; 9; K: A => ; A")


def test_the_path_depends_on_the_seed_alone(any_model):
    m, names = any_model, any_model.selections

    def last(*grid, call=m.simulate, **options):
        m.reset()
        return call(*grid, seed=3, **options)[-1].tolist()

    expected = last(0, 8, 2)
    assert last(0, 8, 1001) == last(0, 8, 5, log=True) == last(0, 8, call=m.gillespie) == expected
    assert last(0, 8, 2, [*names, *m.getReactionIds()])[: len(names)] == expected
    assert m.ensemble(0, 8, 3, names, runs=3, seed=3).values[0, -1].tolist() == expected
    last(0, 3, 4, names)
    assert m.simulate(3, 8, 2)[-1].tolist() == expected


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_goes_on_as_the_original(any_model, duplicate):
    any_model.simulate(0, 3, 2, seed=1, log=True)
    other = duplicate(any_model)
    ours, theirs = (m.simulate(3, 9, 4, log=True).tolist() for m in (any_model, other))
    assert ours == theirs
    assert other.firings.tobytes() == any_model.firings.tobytes()


def test_another_start_relabels_time_and_keeps_ages_and_delays():
    m = model(
        "J: A => B; A / 5; K: S => P; 1e9 * S; A = 1; S = 1",
        J="wait fixed",
        K="delay fixed(mean=6)",
    )
    m.simulate(0, 4, 2)
    assert m.simulate(times=[0, 0.9, 1.1, 2.1], selections=["B", "P"]).tolist() == [
        [0, 0],
        [0, 0],
        [1, 0],
        [1, 1],
    ]


def test_a_change_of_method_on_the_way_keeps_ages():
    m = model("J: A => ; A; A = 200", J="wait normal(cv=0.01)")
    m.simulate(0, 0.9, 2, seed=1, method="queue")
    assert m.simulate(0.9, 1.1, 2, ["A"], method="regir")["A"].tolist() == [200, 0]


def test_seeds():
    m = model("J: => A; 1000")

    def three_paths():
        return [
            (m.reset(), m.simulate(0, 1, 3)[1:, 1].tolist(), m.stats.seed)[1:] for _ in range(3)
        ]

    m.seed = 7
    first = three_paths()
    m.seed = 7
    assert three_paths() == first
    assert len({str(path) for path, _ in first}) == 3
    for path, seed in (*first, *three_paths()):
        m.reset()
        assert m.simulate(0, 1, 3, seed=seed)[1:, 1].tolist() == path
    assert model("x = 1").seed != model("x = 1").seed


def test_how_long_each_value_lasts():
    m = model(
        "compartment c = 2; species A in c; J: A => ; k * A; k = 1; A = 5; d = 3 * k; "
        "at time > 1: k = 7"
    )
    program = m._instance.blueprint.program
    m.k, m["[A]"] = 2, 4
    assert (m.k, m.d, m.A, m["A"]) == (2, 6, 4, 8)
    m.simulate(0, 2, 2, seed=1)
    assert (m.k, m.time, m["init(k)"]) == (7, 2, 1)
    m.reset()
    assert (m.k, m.A, m.time) == (2, 5, 0)
    m["init([A])"] = 3
    m.resetAll()
    assert (m.k, m.A, sr.load(m.getSBML()).A) == (1, 3, 3)
    m.resetToOrigin()
    assert m.A == 5
    assert m._instance.blueprint.program is program


def test_setting_values_on_the_way():
    m = model("J: A => B; k * A; A = 5; k = 0.1", J="wait fixed(clock=progress)")
    m.simulate(0, 5, 2)
    m.k, m.A = 0.5, 7
    assert m.simulate(times=[5, 5.9, 6.1, 7.1], selections=["B"])["B"].tolist() == [0, 0, 5, 7]


def test_an_ensemble_starts_anew_and_leaves_the_model_alone():
    m = model("J: A => B; k * A; A = 50; k = 1")
    m.simulate(0, 1, 2, seed=1)
    m.k, before = 0, (m.A, m.time, m.selections)
    assert (m.ensemble(0, 1, 2, ["A"], runs=5)["A"] == 50).all()
    assert (m.A, m.time, m.selections) == before


def test_the_log_and_the_stats():
    m = example("hes1")
    m.simulate(0, 720, 2, seed=1, log=True)
    names, counts = np.unique(m.firings["reaction"], return_counts=True)
    assert dict(zip(names, counts, strict=True)) == m.stats.firings
    assert m.stats.method == dict.fromkeys(names, "direct") | {"elongation": "regir"}
    assert (
        m.stats.proposals["elongation"]
        > m.stats.firings["elongation"]
        == len(m.waiting_times("elongation"))
    )
    assert "elongation" in str(m.stats)
    m.simulate(720, 730, 2)
    with pytest.raises(sr.ModelError, match="log=True"):
        m.waiting_times("elongation")


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda m: m.simulate(5, 1), "must come after"),
        (lambda m: m.simulate(0, float("inf")), "finite"),
        (lambda m: m.simulate(0, 1, 1), "points must be"),
        (lambda m: m.simulate(0, 1, 2.5), "points must be"),
        (lambda m: m.simulate(0, 1, 5, steps=4), "not both"),
        (lambda m: m.simulate(0, 1, 10**12), "result_values"),
        (lambda m: m.simulate(0, 1, 2, ["AA"]), "Did you mean 'A'"),
        (lambda m: m.simulate(0, 1, 2, ["mean(A.x)"]), "has no property 'x'"),
        (lambda m: m.simulate(0, 1, 2, seed=-5), "seed must be"),
        (lambda m: m.simulate(0, 1, 2, method="REGIR"), "Did you mean 'regir'"),
        (lambda m: m.ensemble(0, 1, 2, runs=0), "runs must be"),
        (lambda m: m.ensemble(0, 1, 1000, runs=10**9), "summary=True"),
        (lambda m: m.ensemble(0, 1, 2, executor=3), "executor must be"),
        (lambda m: setattr(m, "kk", 1), "Did you mean 'k'"),
        (lambda m: setattr(m, "k", "fast"), "must be a number"),
        (lambda m: setattr(m, "A", -1), "cannot be set"),
        (lambda m: setattr(m, "J", 1), "computed"),
        (lambda m: m.plot(), "simulate first"),
        (lambda m: sr.load(m, scale=0), "scale must be"),
    ],
)
def test_bad_arguments(action, message):
    m = model("J: A => B; k * A; A = 50; k = 1")
    expected = path_of(copy.copy(m))
    with pytest.raises(sr.ModelError, match=message):
        action(m)
    assert path_of(m) == expected


@pytest.mark.parametrize(
    ("text", "said", "message"),
    [
        ("J: => X; sqrt(3 - X) + 9", {}, "rate of reaction 'J' is nan"),
        ("J: => X; 9 / (3 - X)", {}, "rate of reaction 'J' is inf"),
        (
            "J: A => A + X; sqrt(3 - X) + 9; A = 1",
            {"J": "wait gamma(shape=2)"},
            "rate of reaction 'J' is nan",
        ),
        ("J: => X; sqrt(1 - time)", {}, "reaction 'J'"),
        ("J: => X; 9", {"J": "wait gamma(shape=3 - X)"}, "reaction 'J' cannot take shape=0"),
        ("J: => X; 9", {"J": "delay fixed(mean=1 - X)"}, "delay of reaction 'J' is -"),
        ("J: => X; 9", {"X": "property p = ln(2 - id)"}, "property 'p' of a new 'X'"),
        ("J: => X; 1; E: at time > 1: X = -1", {}, "count of 'X' would be -1"),
        ("y' = y^2; y = 1", {}, "rate rule for 'y'"),
        ("J: X => 2 X; X; X = 10", {}, "'X' has reached.*limits.firings"),
        ("J: X => 2 X; X; X = 10", {"J": "wait gamma(shape=2)"}, "'X' exceeds.*limits.individuals"),
        ("J: => X; 1e5", {"J": "delay fixed(mean=9)"}, "delays under way.*limits.individuals"),
        (
            "x = 0; at time > 1: x = 1; E: at x > 0: x = -1; F: at x < 0: x = 1",
            {},
            "each other.*limits.cascade",
        ),
    ],
)
def test_a_failure_is_named_and_reset_mends_it(text, said, message, monkeypatch):
    monkeypatch.setattr(sr.limits, "firings", 1e6)
    monkeypatch.setattr(sr.limits, "individuals", 1e5)
    m = model(text, **said)
    expected = path_of(m, 0.01)
    m.reset()
    for call in (m.simulate, m.ensemble):
        with pytest.raises(sr.SimulationError, match=message):
            call(0, 100, 2, seed=1)
    with pytest.raises(sr.SimulationError, match="reset"):
        m.simulate(0, 1)
    assert path_of(m, 0.01) == expected


@pytest.mark.parametrize("options", [{"log": True, "points": 2}, {}])
def test_the_limit_on_what_is_recorded(options, monkeypatch):
    monkeypatch.setattr(sr.limits, "result_values", 1e4)
    with pytest.raises(sr.SimulationError, match="limits.result_values"):
        model("J: => X; 1e6").gillespie(0, 1, **options)


def test_an_ensemble_starts_as_the_path_did():
    m = model("J: A => B; A; A = 100")
    m.A = 30
    m.simulate(0, 1, 2)
    m.A = 5
    assert m.ensemble(0, 1, 2, ["A"], runs=1)["A"][0, 0] == 30


def test_an_export_says_that_it_lacks_pending_products():
    m = model("J: A => B; 10 * A; A = 100", J="delay fixed(mean=5)")
    m.simulate(0, 2, 2, seed=1)
    with pytest.warns(sr.ModelWarning, match="under way"):
        m.getCurrentSBML()


def test_a_run_is_small_and_leaves_the_model_alone():
    m = model(
        "make: => A; 20 / (1 + (B / 9)^h); J: A => B; A; K: B => ; B / 5; h = 2.5",
        make="delay gamma(shape=2, mean=1)",
        J="wait gamma(shape=3)",
    )
    tables = m._instance.blueprint.program.module._arena._blocks
    before = [block.tobytes() for block in tables]
    m.simulate(0, 50, 2, seed=1, method="regir")
    assert [block.tobytes() for block in tables] == before
    other = copy.copy(m)
    state = other._instance.path.run.state
    assert ctypes.sizeof(state) + held_bytes(snapshot(state)) < 5000
    assert len(state.direct.powers) == 0 < len(m._instance.path.run.state.direct.powers)
    rest = (each.simulate(50, 99, 9, method="regir").tolist() for each in (m, other))
    assert next(rest) == next(rest)


def test_loading_computes_the_initial_values_once(monkeypatch):
    calls, call = [], Run.call
    monkeypatch.setattr(Run, "call", lambda run, entry: calls.append(entry) or call(run, entry))
    assert model("J: A => ; A; A = 2").A == 2
    assert [entry.__name__ for entry in calls] == ["initial_values"]
