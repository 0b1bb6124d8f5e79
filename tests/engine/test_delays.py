"""Delays beside other statements, and what a new seed does to all that is under way."""

import copy

import numpy as np
import pytest
from scipy import stats
from support import assert_follows, assert_mean, assert_variance, at, model

GAMMA = stats.gamma(3, scale=1 / 3)


def test_a_delay_beside_a_wait():
    m = model(
        "make: => A; 1; lose: A => ; A; tx: => P; 5",
        tx="delay gamma(mean=1, shape=4)",
        lose="wait gamma(shape=3)",
    )
    assert_mean(at(m, 5, "P"), 20)


def test_a_delay_carries_nothing_of_another_reaction():
    m = model(
        "never: => Q; 0; tx: => P; 1; make: => B; 1 / 2.75",
        tx="wait fixed; delay fixed(mean=1.5)",
        make="wait fixed",
        B="age 0",
    )
    assert m.simulate(0, 5.2, 2, ["P", "Q"])[1].tolist() == [3, 0]


@pytest.mark.parametrize("individuals", [{}, {"G": "age 0"}])
def test_after_needs_all_its_reactants(individuals):
    m = model(
        "J: => P; 1; species G = 0, Q = 0, $E = 0; at time > 3: G = 1",
        J="wait fixed; delay fixed(mean=0.5); after G + E => G + Q",
        **individuals,
    )
    assert m.simulate(0, 5, 2, ["Q"])[1, 0] == 2


def test_after_may_change_a_count_by_a_fraction():
    m = model(
        "J: => P; 1; species Q = 0; at time > 2: P = 0",
        J="wait fixed; delay fixed(mean=0.1); after => 0.5 Q",
    )
    assert m.simulate(0, 3.5, 2, ["Q"])[1, 0] == 1.5


def continued(m, start, end, name, copies=400, **options):
    for seed in range(2, 2 + copies):
        yield copy.copy(m).simulate(start, end, 2, [name], seed=seed, **options)[1, 0]


@pytest.mark.parametrize("method", ["auto", "queue", "regir"])
@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
def test_a_new_seed_draws_running_waits_anew(method, clock):
    m = model("J: A => B; A; A = 100", J=f"wait gamma(shape=3, clock={clock})")
    m.simulate(0, 0.5, 2, seed=1, method=method)
    left = np.fromiter(continued(m, 0.5, 1, "A", method=method), float)
    expected = stats.binom(int(m.A), GAMMA.sf(1) / GAMMA.sf(0.5))
    assert_mean(left, expected.mean())
    assert_variance(left, expected.var())


@pytest.mark.parametrize(
    ("delay", "law"),
    [("gamma(shape=n, mean=d)", GAMMA), ("empirical(0, 1, n - 1, mean=d)", stats.uniform(0, 2))],
)
def test_a_new_seed_draws_delays_anew_from_the_values_at_their_start(delay, law):
    m = model("J: A => B; 1e9 * A; A = 100; n = 3; d = 1", J=f"delay {delay}")
    m.simulate(0, 0.5, 2, seed=1)
    m.n, m.d = 30, 9
    arrived = np.fromiter(continued(m, 10, 10.5, "B"), float) - m.B
    expected = stats.binom(100 - int(m.B), 1 - law.sf(1) / law.sf(0.5))
    assert_mean(arrived, expected.mean())
    assert_variance(arrived, expected.var())


def test_the_log_has_the_delays_that_came_true():
    m = model("J: A => B; 1e9 * A; A = 2000", B="age 0", J="delay gamma(shape=3, mean=1)")
    m.simulate(0, 0.5, 2, seed=1, log=True)
    m.simulate(0.5, 20, 2, seed=2, log=True)
    logged = m.firings["time"] + m.firings["delay"]
    assert logged == pytest.approx(20 - m.individuals("B")["age"])
    assert_follows(m.waiting_times("J"), GAMMA.cdf)
