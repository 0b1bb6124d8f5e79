"""Waits whose rate changes while they run."""

import math

import numpy as np
import pytest
import roadrunner
from scipy import integrate, stats
from support import (
    assert_follows,
    assert_mean,
    assert_same_mean,
    assert_share,
    assert_survival,
    assert_variance,
    at,
    example,
    model,
)

import sbml_regir as sr

UNITS = {
    "gamma(shape=3": stats.gamma(3, scale=1 / 3),
    "gamma(shape=0.4": stats.gamma(0.4, scale=2.5),
    "weibull(shape=0.5": stats.weibull_min(0.5, scale=0.5),
    "normal(cv=0.2": stats.truncnorm(-5, np.inf, 1, 0.2),
    "pareto(shape=2": stats.pareto(2, scale=0.5**0.5),
}
RATES = {
    "event": ("k = 0.5; at time >= 0.6: k = 2", lambda t: 0.5 if t < 0.6 else 2),
    "falling event": ("k = 1.2; at time >= 0.6: k = 0.4", lambda t: 1.2 if t < 0.6 else 0.4),
    "switch": ("k := piecewise(0.5, time < 0.6, 2)", lambda t: 0.5 if t < 0.6 else 2),
    "smooth": ("k := 1 + 0.8 * sin(3 * time)", lambda t: 1 + 0.8 * math.sin(3 * t)),
    "rate rule": ("k = 0.5; k' = 0.7 * k", lambda t: 0.5 * math.exp(0.7 * t)),
    "firing": (
        'k := 0.5 + 1.5 * G; F: H => G; H / 0.6; H = 1\nF notes "`regir: wait fixed`"',
        lambda t: 0.5 if t < 0.6 else 2,
    ),
}
TIMES = [0.05, 0.3, 0.6, 0.7, 0.9, 1.2, 1.6]


def integral(function, end):
    return integrate.quad(function, 0, end, points=[0.6] * (end > 0.6), limit=300)[0]


def survival(clock, unit, rate):
    """The closed forms of the specification."""

    def hazard(t):
        return rate(t) * math.exp(unit.logpdf(rate(t) * t) - unit.logsf(rate(t) * t))

    return {
        "age": lambda t: math.exp(-integral(hazard, t)),
        "progress": lambda t: unit.sf(integral(rate, t)),
        "frozen": lambda t: unit.sf(rate(0) * t),
    }[clock]


@pytest.mark.parametrize("change", RATES)
@pytest.mark.parametrize("said", UNITS)
@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
def test_each_clock_has_its_closed_form(clock, said, change):
    text, rate = RATES[change]
    m = model(f"J: A => ; k * A; A = 40; {text}", J=f"wait {said}, clock={clock})")
    expected = dict(zip(TIMES, map(survival(clock, UNITS[said], rate), TIMES), strict=True))
    methods = ["auto"] + ["regir"] * (change != "firing")
    methods += ["queue"] * (clock != "age" or "event" in change)
    for method in methods:
        assert_survival(m, "A", TIMES, expected.get, runs=400, method=method)


def test_queue_refuses_what_it_cannot_schedule():
    with pytest.raises(sr.ModelError, match="'elongation'.*clock=age"):
        example("hes1").simulate(0, 1, 2, method="queue")


@pytest.mark.parametrize("said", ["fixed(", "empirical(1, 3, "])
def test_bounded_waits_with_a_rising_rate(said):
    """With clock=age a wait ends, at the latest, when rate × age reaches the longest wait."""
    m = model("J: A => ; (1 + time) * A; A = 500", J=f"wait {said}clock=age)")
    m.simulate(0, 3, 2, seed=1, log=True)
    waits = m.waiting_times("J")
    if said == "fixed(":
        assert waits == pytest.approx(np.full(500, (5**0.5 - 1) / 2))
    else:

        def hazard(t):
            return (1 + t) / (1.5 - (1 + t) * t)

        first = (3**0.5 - 1) / 2
        assert_follows(
            waits, np.vectorize(lambda t: 1 - math.exp(-integrate.quad(hazard, first, t)[0]))
        )


@pytest.mark.parametrize("method", ["regir", "queue"])
def test_an_integer_gamma_is_its_chain_of_stages_in_roadrunner(method):
    rate = "(0.3 + B / 10)"
    chain = roadrunner.RoadRunner(
        sr.convert(
            f"A1 => A2; 3*{rate}*A1; A2 => A3; 3*{rate}*A2; A3 => B; 3*{rate}*A3; A1 = 20\n",
            to="sbml",
        )
    )
    chain.setIntegrator("gillespie")
    chain.integrator.variable_step_size, chain.integrator.seed = False, 1
    theirs = []
    for _ in range(3000):
        chain.reset()
        theirs.append(chain.simulate(0, 2, 2, ["B"])[1, 0])
    m = model(f"J: A => B; {rate} * A; A = 20", J="wait gamma(shape=3, clock=progress)")
    ours = at(m, 2, "B", 20_000, method=method)
    assert_same_mean(ours, theirs)
    assert_same_mean((ours - ours.mean()) ** 2, (theirs - np.mean(theirs)) ** 2)


@pytest.mark.parametrize("method", ["auto", "regir"])
def test_competing_waits_split_as_theory_says(method):
    m = model(
        "J: A => B; A; K: A => C; 0.7 * A; L: A => D; 0.2 * A; A = 30000",
        J="wait gamma(shape=5)",
        K="wait weibull(shape=0.5)",
    )
    first, second = stats.gamma(5, scale=0.2), stats.weibull_min(0.5, scale=0.5 / 0.7)
    chance = integrate.quad(lambda t: first.pdf(t) * second.sf(t) * math.exp(-0.2 * t), 0, 30)[0]
    assert_share(m.simulate(0, 30, 2, ["B"], seed=1, method=method)[1, 0], 30000, chance)


@pytest.mark.parametrize("method", ["regir", "queue"])
@pytest.mark.parametrize(
    ("text", "on"),
    [("J: => X; 4", ""), ("J: $S => X; 2 * S; S = 2", ""), ("J: G => G + X; 4 * G; G = 1", "")]
    + [
        ("J: => X; 4 * G; species G = 1", ", on=G"),
        ("J: A + B => A + B + X; A * B; A = 2; B = 2", ", on=reaction"),
    ],
)
def test_who_carries_the_clock(text, on, method):
    m = model(text, J=f"wait gamma(shape=2.5{on})")
    m.simulate(0, 1000, 2, seed=1, log=True, method=method)
    gaps = np.diff(m.firings["time"], prepend=0)
    assert gaps == pytest.approx(m.waiting_times("J"))
    assert_follows(gaps, stats.gamma(2.5, scale=0.1).cdf)


def test_a_catalyst_restarts_only_that_clock():
    m = model(
        "J: A => A + X; 50 * A; K: A => ; A; A = 30",
        J="wait gamma(shape=2)",
        K="wait gamma(shape=6)",
    )
    assert_survival(m, "A", [0.5, 1, 1.5], stats.gamma(6, scale=1 / 6).sf)


def test_a_shape_that_follows_the_state():
    m = model("J: A => ; A; A = 40; a = 8; at time >= 0.6: a = 2", J="wait gamma(shape=a)")
    before, after = stats.gamma(8, scale=1 / 8), stats.gamma(2, scale=0.5)
    for method in ("regir", "queue"):
        assert_survival(
            m,
            "A",
            TIMES[1:],
            lambda t: before.sf(min(t, 0.6)) * after.sf(max(t, 0.6)) / after.sf(0.6),
            method=method,
        )


def test_a_wait_that_lacks_its_other_reactant_does_not_fire():
    m = model("J: A + B => C; A; A = 10; B = 3", J="wait gamma(shape=2, on=A)")
    assert m.simulate(0, 100, 2, ["A", "B", "C"], seed=1)[1].tolist() == [7, 0, 3]


def test_a_delay_holds_products_but_not_catalysts():
    m = model("J: G + S => G + P; 0.01 * G * S; G = 100; S = 200", J="delay fixed(mean=2)")
    runs = m.ensemble(0, 3, 4, ["G", "S", "P"], runs=500, seed=1)
    assert (runs["G"] == 100).all()
    assert (runs["P"][:, :3] == 0).all()
    assert (runs["P"][:, 3] == 200 - runs["S"][:, 1]).all()
    assert_mean(runs["S"][:, 1], 200 / math.e)


HES1 = {  # from an independent simulation of 20,000 runs: N, M and P as (mean, deviation)
    (0, 30): [(354.5, 22.0), (182.9, 13.5), (14.01, 3.91)],
    (0, 120): [(6.52, 5.18), (76.3, 10.9), (50.07, 8.39)],
    (0, 360): [(63.0, 40.5), (123.9, 39.0), (35.69, 8.79)],
    (0.1, 30): [(566.3, 25.5), (25.62, 4.91), (2.21, 1.56)],
    (0.1, 120): [(1522.6, 221), (129.1, 19.0), (29.50, 6.82)],
    (0.1, 360): [(44.6, 72.5), (109.8, 75.4), (57.5, 26.1)],
}


@pytest.mark.parametrize("energy", [0, 0.1])
def test_hes1(energy):
    m = example("hes1")
    m.energy = energy
    runs = m.ensemble(
        times=[0, 30, 120, 360], selections=["N", "M", "P"], runs=5000, seed=1, progress=False
    )
    for row, time in enumerate([30, 120, 360], 1):
        for name, (mean, deviation) in zip("NMP", HES1[energy, time], strict=True):
            values = runs[name][:, row]
            rounding = 10.0 ** -len(str(mean).partition(".")[2]) / math.sqrt(12)
            assert_mean(values, mean, math.hypot(deviation / math.sqrt(20_000), rounding))
            spread = np.std((values - values.mean()) ** 2) / math.sqrt(20_000)
            assert_variance(values, deviation**2, math.hypot(spread, 0.002 * deviation**2))


@pytest.mark.parametrize("event", ["k = 1", "k = 9; at time >= 0, t0 = false: k = 1"])
def test_a_founders_frozen_clock_started_at_age_zero(event):
    said = "wait exponential(clock=frozen, speed=0.5 + age)"
    m = model(f"J: A => ; k * A; A = 10; {event}", J=said, A="age 2")
    assert_mean(at(m, 1, "A"), 10 * math.exp(-0.5))


@pytest.mark.parametrize(
    ("clock", "k", "left"), [("progress", 0, 1), ("progress", 1e-9, 0), ("frozen", 0, 0)]
)
def test_an_overdue_wait_needs_a_rate_unless_it_is_frozen(clock, k, left):
    text = f"J: A + F => ; k * A; A = 1; F = 0; k = 1; at time > 2: F = 1, k = {k}"
    m = model(text, J=f"wait fixed(on=A, clock={clock})")
    assert m.simulate(0, 3, 2, ["A"])[-1, 0] == left
