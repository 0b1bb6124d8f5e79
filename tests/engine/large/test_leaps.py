"""What a leap must not take for constant, straight or over."""

import numpy as np
import pytest
from hybrid_support import assert_like, assert_moments, final, sampled
from scipy import integrate, linalg, stats
from support import ERRORS, assert_mean, model


def linear_noise(slopes, noise, end):
    """The covariance that grows from 0 about a fixed point."""

    def gained(time):
        spread = linalg.expm(time * np.array(slopes))
        return spread @ noise @ spread.T

    return integrate.quad_vec(gained, 0, end)[0]


def test_doses_keep_their_times():
    m = model("J: => 5000 D; 1/12; D => ; 0.1*D; D = 5000", J="wait fixed")
    runs = sampled(m, 20, ["D"], 200, points=3)["D"]
    assert_mean(runs[:, 1], 5000 * np.exp(-1))
    assert_mean(runs[:, 2], 5000 * (np.exp(-2) + np.exp(-0.8)))


@pytest.mark.parametrize(
    ("text", "wait"),
    [
        ("J: => A; 1", "lognormal(cv=2)"),
        ("J: => A; 2000", "lomax(shape=1.5)"),
        ("J: B -> A; 2 - A/1e4; B = 1e4", "gamma(shape=4)"),
    ],
)
def test_a_reactions_own_wait_that_rings_too_seldom_for_a_mean(text, wait):
    m = model(f"{text}; A = 1e4", J=f"wait {wait}")
    assert_like(*(final(m, 3, "A", integrator=name) - 9990 for name in ("hybrid", "exact")))


@pytest.mark.parametrize(
    ("text", "end", "mean"),
    [
        ("A => B; A; B => ; 100*B; A = 3000", 3, -3e5 * np.expm1(-3)),
        ("=> M; 1000; M => A; 100*M; A = 1500", 4, 6e5 + 1e5 * (8 - 0.04 + 1e-4)),
        ("=> M; 1000; M => 100 A; 10*M; A => ; A; M = 100; A = 1e5", 5, 5e7),
        ("J: => A; 1000; A = 1500", 2, 3e5 + 1e5 * 1.9**2 / 2),
    ],
)
def test_rates_in_bulk_follow_what_exact_firings_do_to_abundant_counts(text, end, mean):
    said = {"J": "delay fixed(mean=0.1)"} if "J:" in text else {}
    assert_mean(final(model(f"{text}; => P; 100*A; P = 1e4", **said), end, "P", 200) - 1e4, mean)


@pytest.mark.parametrize(
    ("size", "mean"), [("1 + 5*G", 2 + 5 * (2 + np.expm1(-10) / 5)), ("1 + 5*time", 12)]
)
def test_bursts_whose_size_changes_within_a_leap(size, mean):
    m = model(f"=> G; 5; G => ; 5*G; J: => n P; 2000; n := {size}; P = 1e4", J="burst poisson")
    assert_mean(final(m, 2, "P", 300) - 1e4, 2000 * mean)


@pytest.mark.parametrize("stiff", ["", "; => Z; 1e10; Z => ; 1e6*Z; Z = 1e4"])
def test_noise_winds_up_an_oscillator_at_rest(stiff):
    m = model(f"X => 2 X; X; X + Y => 2 Y; X*Y/1e6; Y => ; Y; X = 1e6; Y = 1e6{stiff}")
    variance = linear_noise([[0, -1], [1, 0]], 1e6 * np.array([[2, -1], [-1, 2]]), 10)[0, 0]
    assert_moments(final(m, 10, "X", 2000), 1e6, variance)


@pytest.mark.parametrize("size", [1, 10])
def test_noise_winds_up_a_ring_of_three(size):
    text = "; ".join(
        f"J{a}: => {size} {a}; {2e6 / size}/(1 + ({b}/1e6)^4); {a} => ; {a}; {a} = 1e6"
        for a, b in ("XZ", "YX", "ZY")
    )
    m = model(text, **{f"J{a}": "burst poisson" for a in "XYZ" if size > 1})
    noise = 1e6 * (2 + size * (size > 1)) * np.eye(3)
    variance = linear_noise(-np.eye(3) - 2 * np.roll(np.eye(3), 1, axis=0), noise, 20)[0, 0]
    assert_moments(final(m, 20, "X", 2000), 1e6, variance)


@pytest.mark.parametrize(("power", "speed"), [(2, 1000), (8, 10)])
def test_a_bent_rate_of_a_fast_count(power, speed):
    text = f"=> X; 1500*{speed}; X => ; {speed}*X; X = 1500; => P; 1e6*(X/1500)^{power}; P = 2000"
    mean = 5e7 * (1 + power * (power - 1) / 3000)
    variance = mean * (1 + mean / 50 * power**2 * 2 / (1500 * speed))
    assert_moments(final(model(text), 50, "P", 600) - 2000, mean, variance, slack=3e-3)


@pytest.mark.parametrize("inflow", [1e4, 1e8])
@pytest.mark.parametrize(
    ("wait", "loss", "share"),
    [
        ("fixed", 5, np.exp(-5)),
        ("gamma(shape=2)", 10, 6.0**-2),
        ("gamma(shape=4)", 10, 3.5**-4),
        ("gamma(shape=0.4)", 3, 8.5**-0.4),
    ],
)
def test_a_wait_that_few_live_to_end(wait, loss, share, inflow):
    m = model(f"=> A; {inflow}; A => ; {loss}*A; J: A => B; A; A = 0; B = 0", J=f"wait {wait}")
    made = np.diff(sampled(m, 6, ["B"], 20, points=3)["B"])[:, 1]
    assert abs(made.mean() / (3 * inflow * share) - 1) < 3e-3 + ERRORS / np.sqrt(
        60 * inflow * share
    )


def test_a_rate_rule_that_a_rare_species_turns_on():
    m = model("=> G; 0.2*(1 - G); y' = G; => X; 1e8*(0.1 + y); y = 0; G = 0; X = 2000")
    runs = sampled(m, 5, ["X", "y"], 100)
    assert runs["X"][:, 1] == pytest.approx(1e8 * (0.5 + runs["y"][:, 1] ** 2 / 2), rel=2e-3)


def test_a_rate_that_reads_time_and_a_rare_count():
    m = model("=> M; 2e4; M => ; 100*M; => X; 1e5*M*exp(time/2); M = 200; X = 1e9")
    assert_mean(final(m, 2, "X", 50) - 1e9, 4e7 * np.expm1(1))


def test_an_exact_reaction_reads_a_fast_count_that_drains_slowly():
    text = "A => B; 1000*A; B => A; 1000*B; B => ; 2*B; => Y; 0.1*A; A = 3000; B = 3000; Y = 0"
    found = final(model(text), 1, "Y")
    assert abs(found.mean() + 300 * np.expm1(-1)) < 1.2 + ERRORS * stats.sem(found)


def test_feedback_on_the_size_of_bursts():
    m = model("J: => b P; 1e5; P => ; P; b := 200/(1 + (P/1e7)^4); P = 1e7", J="burst geometric")
    assert_moments(final(m, 20, "P", 2000), 1e7, (1e5 * 20_100 + 1e7) / 6)


def test_feedback_through_a_rate_rule():
    m = model("=> X; u; X => ; X; u' = 400*(1e6 - X); u = 1e6; X = 1e6")
    variance = linear_noise([[-1, 1], [-400, 0]], np.diag([2e6, 0]), 2)[0, 0]
    assert_moments(final(m, 2, "X", 300), 1e6, variance)


@pytest.mark.parametrize("trigger", ["time > 5", "4 after time > 1"])
def test_an_event_sees_the_noise_of_a_fast_count(trigger):
    m = model(f"=> X; 1e7; X => ; 1000*X; X = 1e4; y = 0; at {trigger}: y = X")
    assert_moments(final(m, 10, "y", 3000), 1e4, 1e4)


def test_an_age_clock_that_a_rare_species_gates():
    text = "=> G; 20*(1 - G); G => ; 20*G; J: => X; 200*G; G = 1; X = 2000"
    m = model(text, J="wait gamma(shape=4, on=reaction)")
    assert_like(*(final(m, 50, "X", 200, integrator=name) for name in ("hybrid", "exact")))


def test_until_beside_a_delay_that_starts_empty():
    m = model("J: => B; 1e6; B = 2000", J="delay fixed(mean=1)")
    assert sampled(m, 3, ["B"], 5, until="B > 1e6").stop_times == pytest.approx(1.998, abs=5e-3)
