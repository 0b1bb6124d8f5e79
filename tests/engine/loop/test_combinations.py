"""Features that are right alone, and were each seen to go wrong together."""

import math

import numpy as np
import pytest
from scipy import stats
from support import assert_mean, assert_share, at, model

import sbml_regir as sr

GAMMA = stats.gamma(3, scale=1 / 3)
IDLE = "".join(f"\n=> Z{n}; 1e-9" for n in range(50))


@pytest.mark.parametrize("method", ["auto", "regir"])
@pytest.mark.parametrize(
    ("text", "end", "progress"),
    [
        ("A * (1 + time) * (1 + 1e-9 * S); K: => S; 100", 1, 1.5),
        ("A * y * (1 + 1e-9 * S); K: => S; 100; y' = 2; y = 0", 1, 1),
        ("A * piecewise(1, y > 5 && y < 6, 0); y' = 1; y = 0", 10, 1),
    ],
)
def test_progress_under_a_smooth_rate(text, end, progress, method):
    m = model(f"J: A => C; {text}; A = 100", J="wait gamma(shape=3, clock=progress)")
    assert_share(at(m, end, "C", 100, method=method).sum(), 10_000, GAMMA.cdf(progress))


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("piecewise(1, y > 5 && y < 6, 0)", 1),
        ("exp(-100 * (y - 5)^2)", math.sqrt(math.pi) / 10),
        ("max(0, 1 - 50 * abs(y - 5))", 0.02),
    ],
)
@pytest.mark.parametrize("clock", ["y' = 1; y = 0", "y := time"])
def test_a_rate_rule_misses_no_pulse(clock, pulse, area):
    assert model(f"{clock}; z' = {pulse}; z = 0").simulate(0, 50, 2, ["z"])[1, 0] == pytest.approx(
        area, rel=1e-6
    )


@pytest.mark.parametrize("rest", ["", IDLE], ids=["small", "large"])
def test_a_clock_that_changes_its_method_on_the_way(rest):
    text = f"J: A => C; A * (1 + 1e-9 * S); K: G => S; 1e9 * G; G = 1; A = 100{rest}"
    values = at(model(text, J="wait gamma(shape=7 + 2 * S)"), 1, "C", 100)
    assert_share(values.sum(), 10_000, stats.gamma(9, scale=1 / 9).cdf(1))


def test_prefer_reads_age():
    m = model("J: A + B => A + B; 1000 * A; A = 1; B = 2", B="age id - 1", J="prefer B.age")
    m.simulate(0, 3, 2, seed=1, log=True)
    older, time = m.firings["participants"][:, 1] == 2, m.firings["time"]
    assert abs(len(time) - 3000) < 4 * math.sqrt(3000)
    assert_mean(older - (time + 1) / (2 * time + 1), 0)


@pytest.mark.parametrize("weight", ["A.x + 0 * C", "1 + (A.age < 0)", "A.x * (C >= 0)"])
def test_weights_on_a_species_that_is_empty_at_times(weight):
    m = model("K: => A; 1; J: A => C; A", A="property x = 1", J=f"weight {weight}")
    assert_mean(at(m, 3, "A"), 1 - math.exp(-3))


def test_a_catalyst_gets_a_property_that_nothing_reads():
    m = model("J: A => A; A; A = 3", A="property x = 0", J="new.A.x = 1")
    assert m.simulate(0, 50, 2, ["sum(A.x)"], seed=1)[:, 0].tolist() == [0, 3]


def test_a_run_that_starts_late():
    text = "J: A => C; k * A * q; k := piecewise(1, time >= 5, 0.01); A = 100; q = 0"
    m = model(
        f"{text}; at time > 2: q = 1; at time < 5, t0=false: A = 0",
        J="wait gamma(shape=3, clock=frozen)",
    )
    runs = m.ensemble(10, 11, 2, ["C"], runs=100, seed=1)
    assert_share(runs["C"][:, 1].sum(), 10_000, GAMMA.cdf(1))
    assert m.simulate(10, 11, 2, ["C"], seed=1).tolist() == runs.run(0).tolist()


def test_a_bounded_wait_that_cannot_end_is_named():
    with pytest.raises(sr.ModelError, match="pairing=sum"):
        model("J: 2 A => 2 A; A; A = 5", J="wait empirical(0, 1, 2, on=both)")
    m = model("J: A + B => B; A; A = 2; B = 1", J="wait fixed(on=A); prefer A.id > B.id")
    with pytest.raises(sr.SimulationError, match="'J' has reached its longest length"):
        m.simulate(0, 2, 2)


def test_an_earlier_run_leaves_no_trace_in_the_choice_of_partners():
    text = "K: G => G + 20 B; 1; J: A + B => A + C; 3 * A; A = 1; G = 1"
    used = model(text, J="wait gamma(shape=3, on=both)")
    for seed in range(6):
        used.reset()
        fresh = model(text, J="wait gamma(shape=3, on=both)")
        assert np.array_equal(*(np.array(m.simulate(0, 5, 3, seed=seed)) for m in (used, fresh)))


@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
def test_at_a_constant_rate_all_clocks_age_while_a_reactant_is_lacking(clock):
    m = model(
        "J: A + B => C; A; A = 100; at time > 1: B = 200",
        A="age 0.5",
        J=f"wait gamma(shape=3, on=A, clock={clock})",
    )
    assert_share(at(m, 1.2, "C", 100).sum(), 10_000, 1 - GAMMA.sf(1.7) / GAMMA.sf(1.5))


def test_prefer_on_the_first_participant_alone_is_refused():
    with pytest.raises(sr.ModelError, match="second participant, 'B'"):
        model("J: A + B => ; A * B", J="prefer A.id")


@pytest.mark.parametrize("shape", [0.96, 0.99, 0.999])
def test_a_hazard_that_is_barely_infinite_at_age_zero(shape):
    m = model("J: A => C; A; A = 100", J=f"wait gamma(shape={shape})")
    hits = at(m, 1, "C", 100, method="regir").sum()
    assert_share(hits, 10_000, stats.gamma(shape, scale=1 / shape).cdf(1))
