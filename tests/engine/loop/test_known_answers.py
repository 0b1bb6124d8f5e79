"""Small models that trip other simulators. The values follow from the master equation."""

import math

import numpy as np
import pytest
from scipy import stats
from support import assert_follows, assert_mean, assert_share, assert_variance, at, model

import sbml_regir as sr


@pytest.mark.parametrize(
    ("text", "time", "name", "mean"),
    [
        ("J: X => ; 5; X = 3", 0.4, "X", 1.2180),
        ("compartment c = 4; species S in c; J: S => ; 0.5*S*c; S = 5", 2, "S", 20 / math.e),
        ("compartment c = 4; species S in c; J: S => ; 0.5*S*c; S = 5", 2, "[S]", 5 / math.e),
        ("J: X => Y; X; K: => Z; 2; X = 0.3/0.1", 20, "Z", 40),
        ("k' = 2; k = 0; J: => X; k", 3, "X", 9),
        ("J: => X; k; k = 0; E: at (time >= 2): k = 10", 3, "X", 10),
        ("J: A => ; A; E: at (time >= 0), t0=false: A = 30", 1, "A", 30 / math.e),
        ("J: A => B; A; A = 10; tot := A + 2*B", 1, "tot", 20 - 10 / math.e),
        ("J: X => ; 0.1*X; X = 1", 1, "X", math.exp(-0.1)),
        ("J: => X; c; c = b/2; b = 6*a; a = 2", 2, "X", 12),
        ("J: => X; 4; K: => Y; delay(X, 1)", 3, "Y", 8),
        ("J: => X; piecewise(10, rem(time, 2) < 0.5, 0)", 7, "X", 20),
        ("J: => X; 1000 * exp(-((time - 5) / 0.001)^2)", 50, "X", math.sqrt(math.pi)),
        ("J: => X; 3 * (1 + sin(20 * time))", 2, "X", 6 + 0.15 * (1 - math.cos(40))),
        ("J: => X; 5 * floor(time)", 3.5, "X", 22.5),
        ("J: => X; 5; y' = X; y = 0", 2, "y", 10),
        ("compartment c = 1; c' = c; species X in c; J: => X; 3 * c", 1, "X", 3 * (math.e - 1)),
        ("J: => 0.5 X; 10", 2, "X", 10),
        ("J: => n X; 3; n := 2 + 2 * (time > 1)", 2, "X", 18),
        ("J: X => ; X; X = 10; K: => Y; -rateOf(X)", 1, "Y", 10 - 10 / math.e),
        ("J: => X; k; k = uniform(2, 6)", 1, "X", 4),
        ("J: => X; 3; at 1 after X >= 1: y = 1; y = 0", 1.5, "y", 1 - math.exp(-1.5)),
    ],
)
def test_means(text, time, name, mean):
    assert_mean(at(model(text), time, name, 20_000), mean)


@pytest.mark.parametrize(
    ("text", "time", "values"),
    [
        ("J: X => ; 5; X = 3", 10, {"X": 0}),
        ("J: 2 X => D; X*X; X = 5", 100, {"X": 1, "D": 2}),
        ("J: X => Y; X; K: => Z; 2; X = 0.3/0.1", 20, {"Y": 3}),
        ("k' = 2; k = 0; J: => X; k", 3, {"k": 6}),
        ("J: A => ; A; E: at (time >= 0): A = 30", 1, {"A": 0}),
        ("J: => X; k; k = 50; E: at (X >= 7): k = 0", 5, {"X": 7}),
        ("J: 1.5 X => Y; 9; X = 4", 50, {"X": 1, "Y": 2}),
        ("J: $S + E + X => E + Y; 9; X = 4; S = 0; E = 0", 50, {"Y": 4, "S": 0}),
        (
            "J: => X; 100; n = 0; at X >= 5: X = 0, n = n + 1; at n >= 3: n = 0, m = 1; m = 0",
            9,
            {"m": 1},
        ),
        ("at sin(time) + cos(time) + time / 1e4 > 1.5: y = 1; y = 0", 900, {"y": 1}),
        ("at time - last >= 0.01: last = time, n = n + 1; last = 0; n = 0", 20.005, {"n": 2000}),
    ],
)
def test_certain_outcomes(text, time, values):
    runs = model(text).ensemble(0, time, 11, list(values), runs=50, seed=1)
    assert (runs.values >= 0).all()
    for name, value in values.items():
        assert runs[name][:, -1] == pytest.approx(np.full(50, value))


def test_a_fractional_start_is_rounded_with_one_warning():
    with pytest.warns(sr.ModelWarning, match=r"X \(2.5 to 3\).*scale=100\b") as caught:
        m = model("J: X => ; X; X = 2.5; $S = 0.3")
    assert len(caught) == 1
    assert (m.X, m.S) == (3, 0.3)


def test_a_reversible_law_keeps_its_noise():
    values = at(model("J: A -> B; A - B; A = 20"), 10, "A", 20_000)
    assert_mean(values, 10)
    assert_variance(values, 5)


def test_a_law_that_turns_negative_runs_backwards_with_one_warning():
    m = model("J: A => B; A - B; A = 0; B = 20")
    with pytest.warns(sr.ModelWarning, match="'J' turned negative") as caught:
        assert (at(m, 50, "A", 100) == 10).all()
        m.simulate(0, 50, 2, seed=1, log=True)
    assert len(caught) == 1
    assert m.firings["backward"].tolist() == [True] * 10


def test_a_timed_law_that_turns_negative():
    with pytest.warns(sr.ModelWarning, match="backwards"):
        values = at(model("J: => X; 20 * cos(time); X = 100"), 4, "X")
    assert_mean(values, 100 + 20 * math.sin(4))


def test_a_wait_on_a_split_reaction_times_the_forward_part():
    m = model("J: A -> B; 2 * A - 5 * B; A = 50", J="wait gamma(shape=4)")
    m.simulate(0, 200, 2, seed=1, log=True)
    assert_follows(m.waiting_times("J"), stats.gamma(4, scale=0.125).cdf)


@pytest.mark.parametrize("points", [2, 301])
def test_time_in_a_law_gives_a_poisson_count_on_any_grid(points):
    values = model("f := 2*time; J: => X; f").ensemble(0, 3, points, ["X"], runs=8000, seed=1)["X"]
    assert_mean(values[:, -1], 9)
    assert_variance(values[:, -1], 9)


def test_a_row_per_firing_reaches_the_end():
    result = model("J: => X; 15000").gillespie(0, 10, seed=1)
    assert result[-1, 0] == 10
    assert abs(len(result) - 150_000) < 4 * math.sqrt(150_000)
    assert (np.diff(result[:-1, 1]) == 1).all()


def test_a_gamma_wait_gives_a_binomial_count():
    values = at(model("J: A => D; A; A = 50", J="wait gamma(shape=3)"), 1, "D", 20_000)
    assert_share(values.sum(), 50 * 20_000, 28.8405 / 50)
    assert_variance(values, 28.8405 * (1 - 28.8405 / 50))


def test_a_narrow_wait_has_no_stale_bound():
    m = model("J: A => A; A; A = 10", J="wait normal(cv=0.1)")
    m.simulate(0, 10_000, 2, seed=1, log=True, method="regir")
    assert_mean(m.waiting_times("J"), 1)  # to 0.0013; a stale bound gives 1.004


def test_the_scale_sets_the_noise_and_leaves_the_units():
    values = at(model("J: => X; 2; K: X => ; X; X = 0.5", 100), 20, "X")
    assert_mean(values, 2)
    assert_variance(values, 0.02)


def test_a_large_network_follows_its_dependencies():
    text = "".join(f"J{n}: X{n} => X{n + 1}; X{n}\n" for n in range(80)) + "X0 = 200"
    assert_share(at(model(text), 60, "X60", 100).sum(), 20_000, stats.poisson(60).pmf(60))


def test_stiff_rate_rules():
    m = model("x' = -1e7 * (x - cos(time)); x = 1; y' = x; y = 0")
    assert m.simulate(0, 10, 2, ["y"])[1, 0] == pytest.approx(math.sin(10), abs=1e-5)


def test_a_trigger_on_a_rate_rule_divides_a_growing_compartment():
    m = model(
        "compartment c = 1; c' = c; species X in c; at c >= 2: c = c / 2, n = n + 1; "
        "n = 0; J: => X; 0"
    )
    rows = m.gillespie(0, 3, ["time", "n"])
    assert rows["time"][1:-1] == pytest.approx(np.log(2) * np.arange(1, 5), rel=1e-7)


def test_an_event_removes_a_uniform_sample_and_adds_new_individuals():
    text = "J: A => ; A; A = 4000; at time >= 0.5: A = 1000; at time >= 0.75: A = A + 500"
    m = model(text, J="wait fixed", A="property x = id / 4000")
    m.simulate(0, 0.9, 2, seed=1)
    old, new = np.split(m.individuals("A"), [1000])
    assert_follows(old["x"], "uniform")
    assert (old["age"], new["age"]) == (pytest.approx(0.9), pytest.approx(0.15))
    assert m.simulate(times=[0.9, 1, 1.75], selections=["A"])["A"].tolist() == [1500, 500, 0]


def test_draws_are_new_in_each_run_and_follow_the_seed():
    m = model("a = normal(3, 2); b = a")
    runs = m.ensemble(0, 1, 2, ["a", "b"], runs=2000, seed=4)
    assert_follows(runs["a"][:, 0], stats.norm(3, 2).cdf)
    assert (runs["a"] == runs["b"]).all()
    m.seed = 4
    assert m.a == m.simulate(0, 1, 2, ["a"])[0, 0] == runs["a"][0, 0]
