"""Leaps do not pass over what a trigger or a law would see."""

import numpy as np
import pytest
from hybrid_support import assert_like, assert_moments, final, sampled
from scipy import stats
from support import (
    ERRORS,
    assert_counts_follow,
    assert_mean,
    assert_same_mean,
    model,
)


def test_events_and_until_see_abundant_counts():
    m = model("=> A; 1e6; A => ; A; seen = 0; at A > 5e5: seen = time; at time > 1: A = floor(A/2)")
    runs = sampled(m, 1.5, ["A", "seen"], 200)
    assert runs["seen"][:, 1].max() > 1  # it rises through the threshold again
    assert runs["A"][:, 1].mean() == pytest.approx(
        1e6 * (1 - (1 + np.exp(-1)) / 2 * np.exp(-0.5)), rel=1e-3
    )
    stops = sampled(m, 1.5, ["A"], 200, until="A > 3e5").stop_times
    assert stops.mean() == pytest.approx(-np.log(0.7), rel=5e-3)


@pytest.mark.parametrize("start", [1200, 2000])
def test_a_step_in_a_law(start):
    m = model(f"=> X; 2000; => Y; piecewise(10000, X > 2000, 0); X = {start}; Y = 2000")
    assert_like(final(m, 1, "Y"), final(m, 1, "Y", integrator="exact"))


def test_a_threshold_that_only_noise_reaches():
    m = model("=> X; 2e4; X => ; 10*X; X = 2000; Y = 0; => Y; piecewise(100, X > 2060, 0)")
    assert_like(final(m, 2, "Y", 500), final(m, 2, "Y", integrator="exact"))
    ours, exact = (
        sampled(m, 300, ["X"], 500, integrator, until="X > 2130").stop_times
        for integrator in ("hybrid", "exact")
    )
    assert_same_mean(ours, exact)


def test_no_leap_passes_over_an_equality():
    m = model("=> X; 2e4; X = 0; y = 0; at X == 5000: y = 1")
    assert (final(m, 1, "y", 50) == 1).all()
    assert (final(model("=> X; 2e4; X = 0"), 1, "X", 50, until="X == 7000") == 7000).all()
    m = model("X => ; X; X = 1e6")
    assert np.isfinite(sampled(m, 99, ["X"], 5, until="X == 0").stop_times).all()


def test_a_rate_rule_integrates_the_noise_of_a_fast_count():
    m = model("=> X; 2e6; X => ; 1000*X; X = 2000; y = 0; y' = X")
    assert_moments(final(m, 0.5, "y", 600), 1000, 2 * 2000 * 0.5 / 1000)


@pytest.mark.parametrize(
    ("condition", "time"),
    [
        ("A > 3e7 && A < 3.001e7", 10),
        ("abs(A - 3e7) < 1e4", 9.99),
        ("A > 3e7 && time > 9.99", 10),
        ("A + C > 6e7", 10),
        ("(A - 3e7)^2 < 1e8", 9.99),
    ],
)
def test_narrow_and_compound_conditions(condition, time):
    text, late = "=> A; 1e6; => C; 1e6; A = 2e7; C = 2e7; y = 0", 3e-3
    stops = sampled(model(text), 20, ["A"], 100, until=condition).stop_times
    fired = final(model(f"{text}; at {condition}: y = time"), 20, "y", 100)
    for found in (stops, fired):
        assert abs(found.mean() - time - late / 2) < late / 2 + ERRORS * stats.sem(found)


@pytest.mark.parametrize(
    ("text", "end", "mean"),
    [
        ("A => ; A/1000; A = 1e6; => P; (1e6 - A)/100", 10, 1e7 * (0.01 + np.expm1(-0.01))),
        ("=> A; 1e5; A = 2e6; => P; max(0, A - 3e6)/100", 11, 500.05),
        ("=> A; 1e5; A => ; 10*A; A = 1e4; => P; (A - 1e4)^2/100", 4, 395),
        ("=> A; 1000; A = 2e4; => P; delay(A, 1)/100", 20, 5805),
        ("=> A; 1000; A = 2e4; at rem(A, 100) > 50: P = P + 1", 20, 200),
        ("A => ; A; A = 1e6; => P; 4000*(A/1e6)^8", 1, 500 * -np.expm1(-8)),
    ],
)
def test_exact_steps_that_feel_small_changes_of_an_abundant_count(text, end, mean):
    found = final(model(f"{text}; P = 0"), end, "P", 400)
    assert abs(found.mean() - mean) < 0.01 * mean + ERRORS * stats.sem(found)


@pytest.mark.parametrize(
    ("made", "said"),
    [
        ("=> P; 1e7*exp(-((X - 5e5)/1e3)^2)", {}),
        ("=> P; 1e7/(1 + exp((X - 5e5)/1e3))", {}),
        ("=> P; 1e7*(X/5e5)^8", {}),
        ("J: => n P; 1e6; n := 10/(1 + (9e5/X)^50)", {"J": "burst poisson"}),
    ],
)
def test_reactions_in_bulk_that_are_steep_in_a_count(made, said):
    m = model(f"X => ; X; X = 1e6; {made}; P = 1e4", **said)
    limit = m.simulate(0, 1, 2, ["P"], integrator="deterministic")[-1, 0]
    found = final(m, 1, "P", 300)
    assert abs(found.mean() - limit) < 3e-3 * limit + ERRORS * stats.sem(found)


def test_a_threshold_that_is_a_property():
    text = "X => ; X; J: A => ; 8*A; X = 1e6; A = 2000"
    found = final(model(text, A="property q = 9e5", J="weight X > A.q"), 0.2, "A", 300)
    assert_moments(found, 2000 * 0.9**8, 2000 * 0.9**8 * (1 - 0.9**8))


def test_an_event_that_counts_crossings():
    """After the first, each comes with the odds of a step down to one up."""
    crossings = final(model("=> X; 2e4; X => ; X; X = 0; n = 0; at X > 1e4: n = n + 1"), 1, "n")
    assert_counts_follow(crossings - 1, stats.geom(0.5, loc=-1).pmf)


def test_a_kink_within_the_noise():
    m = model("=> X; 2e4; X => ; 10*X; X = 2000; => P; 1000*max(0, X - 2000); P = 2000")
    found = np.diff(m.ensemble(times=[0, 1, 6], runs=300, seed=1, integrator="hybrid")["[P]"])[:, 1]
    assert_mean(
        found, 5000 * stats.poisson(2000).expect(lambda x: x - 2000, lb=2000, maxcount=9999)
    )


@pytest.mark.parametrize("integrator", ["deterministic", "hybrid"])
@pytest.mark.parametrize(
    ("factor", "progress"),
    [
        ("piecewise(5, X > 9e7 && X < 1.1e8, 0)", 1),
        ("60*exp(-((1e8 - X)/1e6)^2)", 0.6 * np.sqrt(np.pi)),
    ],
)
def test_a_wait_that_runs_only_in_a_window_of_a_count(factor, progress, integrator):
    text = f"=> X; 1e8; X = 1e7; J: A => B; {factor}*A; A = 1e6; B = 2000"
    m = model(text, J="wait gamma(shape=4, clock=progress)")
    found = final(m, 2, "A", 10, integrator=integrator).mean()
    assert found == pytest.approx(1e6 * stats.gamma(4, scale=1 / 4).sf(progress), rel=3e-3)


def test_an_exact_rate_that_is_the_square_of_the_noise():
    m = model("=> A; 2e4; A => ; 10*A; A = 2000; => P; (A - 2000)^2/20; P = 0")
    assert_mean(final(m, 4, "P", 2000), 395)
