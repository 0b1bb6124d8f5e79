"""Cohorts are fine enough for what comes, in the limit and in the hybrid."""

import numpy as np
import pytest
from hybrid_support import final
from scipy import integrate, stats
from support import ERRORS, model

pytestmark = pytest.mark.parametrize("integrator", ["deterministic", "hybrid"])


def assert_near(samples, mean, share=1e-3):
    assert abs(samples.mean() - mean) <= share * mean + ERRORS * stats.sem(samples)


def test_an_age_clock_that_starts_after_a_rest(integrator):
    law = stats.weibull_min(3, scale=1 / stats.weibull_min(3).mean())
    rested = integrate.quad(lambda age: np.exp(law.logsf(age + 0.5) - law.logsf(age)), 0, 6)[0]
    mean = 1e4 * (rested + integrate.quad(law.sf, 0, 0.5)[0])
    m = model("=> A; 1e4; J: A => B; k*A; k = 0; at time > 100: k = 1", J="wait weibull(shape=3)")
    found = final(m, 100.5, "A", 200, integrator=integrator)
    assert_near(found, mean)
    assert found.var() < mean * (1 + ERRORS * np.sqrt(2 / 200))


@pytest.mark.parametrize(
    ("wait", "ended"),
    [("gamma(shape=4, ", stats.gamma(4, scale=1 / 4).cdf), ("fixed(", lambda t: float(t > 1))],
)
def test_a_progress_clock_that_starts_after_a_rest(wait, ended, integrator):
    text = "=> A; 1e3; J: A => B; k*A; k = 0; at time > 100: k = 1"
    found = final(
        model(text, J=f"wait {wait}clock=progress)"), 101.002, "B", 50, integrator=integrator
    )
    assert_near(found, 1e5 * ended(1.002) + 1e3 * integrate.quad(ended, 0, 1.002, points=[1])[0])


@pytest.mark.parametrize("cv", [3, 10])
def test_a_hazard_that_is_very_steep_at_age_0(cv, integrator):
    alive = stats.gamma(1 / cv**2, scale=cv**2).sf
    m = model("=> A; 5e4; J: A => ; A; A = 5e4", J=f"wait gamma(cv={cv})")
    found = final(m, 2, "A", 20, integrator=integrator)
    assert_near(found, 5e4 * (alive(2) + integrate.quad(alive, 0, 2)[0]))


def test_growth_by_a_wait_that_may_end_at_once(integrator):
    m = model("J: C => 2 C; C; C = 1e6", J="wait gamma(shape=1)")
    assert_near(final(m, 4, "C", 10, integrator=integrator), 1e6 * np.exp(4), 3e-3)


def test_a_weight_that_vanishes_at_a_capacity(integrator):
    m = model("J: C => 2 C; C; C = 2000", J="wait gamma(shape=4); weight 1 - C/2e4")
    assert_near(final(m, 30, "C", 20, integrator=integrator), 2e4)


@pytest.mark.parametrize("shape", [0.5, 1, 1.2])
def test_a_count_that_grows_fast_beside_its_delay(shape, integrator):
    m = model("J: => B; 1e8", J=f"delay gamma(mean=100, shape={shape})")
    mean = 1e8 * integrate.quad(stats.gamma(shape, scale=100 / shape).cdf, 0, 8)[0]
    share = 1e-3 if integrator == "deterministic" else 1e-2 if shape < 1 else 3e-3
    assert_near(final(m, 8, "B", 5, integrator=integrator), mean, share)


def test_a_large_weight_on_a_flat_hazard(integrator):
    m = model("=> A; 3e8; J: A => ; A; A = 0", J="wait weibull(shape=1); weight 300")
    assert_near(final(m, 0.2, "A", 10, integrator=integrator), 1e6)
