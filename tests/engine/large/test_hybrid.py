"""The hybrid against theory and exact runs: means to 1%, variances to 10%, beyond their errors."""

import pickle

import numpy as np
import pytest
from hybrid_support import assert_like, assert_moments, final, sampled
from scipy import integrate, stats
from support import (
    ERRORS,
    assert_counts_follow,
    assert_mean,
    assert_same_counts,
    assert_same_mean,
    assert_share,
    example,
    model,
)

import sbml_regir as sr


@pytest.mark.parametrize(
    ("text", "end", "mean", "fano"),
    [
        ("=> A; 1e6; A => ; A", 3, 1e6 * (1 - np.exp(-3)), 1),
        ("=> A; 1e9; A => ; A; A = 1e9", 300, 1e9, 1),
        ("A => ; A; A = 1e6", 2, 1e6 * np.exp(-2), 1 - np.exp(-2)),
        ("=> A; 1e5; A => B; 1e7*A; B => A; 1e7*B; B => ; B; A = 1e5; B = 1e5", 20, 1e5, 1),
        ("A => 2 A; A; A = 2000", 5, 2000 * np.exp(5), np.exp(5) - 1),
        ("=> A; 1e5*(1 + sin(5*time))", 2, 1e5 * (2 + (1 - np.cos(10)) / 5), 1),
        ("=> A; piecewise(1e7, time > 1 && time < 1.01, 0); A = 0", 2, 1e5, 1),
    ],
)
def test_plain_counts(text, end, mean, fano):
    samples = final(model(text), end, "A", 3000)
    assert_moments(samples, mean, mean * fano)


def test_a_species_that_becomes_rare_is_exact_again():
    counts = final(model("A => ; A; A = 1e7"), 15, "A", 3000)
    assert_counts_follow(counts, stats.binom(10**7, np.exp(-15)).pmf)


@pytest.mark.parametrize(
    ("said", "variance"),
    [
        ("geometric", 110),
        ("shifted_geometric", 90),
        ("poisson", 10),
        ("negative_binomial(shape=2)", 60),
    ],
)
def test_bursts(said, variance):
    counts = final(model("b: => 10 A; 1e4", b=f"burst {said}"), 2, "A", 3000)
    assert_moments(counts, 2e5, 2e4 * (variance + 100))
    assert (counts % 1 == 0).all()


@pytest.mark.parametrize(
    ("said", "alive"),
    [
        ("gamma(shape=4", stats.gamma(4, scale=0.5).sf),
        ("lognormal(cv=2", stats.lognorm(np.sqrt(np.log(5)), scale=2 / np.sqrt(5)).sf),
        ("fixed(", lambda t: float(t < 2)),
    ],
)
def test_abundant_species_keep_their_memory(said, alive):
    held, more = 2e4 * integrate.quad(alive, 0, 3, points=[2])[0], ", " * (said[-1] != "(")
    runs = sampled(
        model("=> A; 2e4; J: A => B; A/2", J=f"wait {said})".replace("()", "")), 3, ["A", "B"]
    )
    assert_moments(runs["A"][:, 1], held, held)
    assert_moments(runs["B"][:, 1], 6e4 - held, 6e4 - held)
    late = final(model("J: => B; 2e4", J=f"delay {said}{more}mean=2)"), 3, "B")
    assert_moments(late, 6e4 - held, 6e4 - held)


@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
def test_ages_pass_into_cohorts_and_back(clock):
    """A rises through the line, falls through it, and dies out under a rate that changes."""
    text = "=> A; piecewise(3000, time < 1, 0); J: A => B; A*(0.6 + time/5); A => ; 0.2*A"
    m = model(text, J=f"wait gamma(shape=6, clock={clock})")
    ours, exact = (sampled(m, 3, ["A", "B"], 500, kind, 4) for kind in ("hybrid", "exact"))
    for name in "AB":
        for row in (1, 2, 3):
            assert_like(ours[name][:, row], exact[name][:, row])
    m.simulate(0, 3, 2, integrator="hybrid", seed=1)
    assert 0 < m.stats.bulk["J"] < m.stats.firings["J"]


def test_competing_waits_and_initial_ages():
    m = model(
        "J: A => B; A; K: A => C; A/1.5; A = 1e6",
        J="wait gamma(shape=3)",
        K="wait fixed",
        A="age uniform(0, 1)",
    )
    limit = m.simulate(0, 1, 2, ["B", "C"], integrator="deterministic")
    for name in "BC":
        mean = limit[name][-1]
        assert_moments(final(m, 1, name, 500), mean, mean * (1 - mean / 1e6))


def test_rare_products_of_abundant_individuals_come_one_by_one():
    m = model("J: A => B; A/40; B => ; 30*B; A = 3e4", J="wait weibull(shape=2)")
    law = stats.weibull_min(2, scale=40 / stats.weibull_min(2).mean())
    mean = 3e4 * integrate.quad(lambda t: law.pdf(t) * np.exp(-30 * (3 - t)), 0, 3)[0]
    assert_counts_follow(final(m, 3, "B", 2000), stats.poisson(mean).pmf)


def test_a_reactions_own_wait():
    assert_moments(final(model("J: => B; 1e5", J="wait gamma(shape=4)"), 5, "B"), 5e5, 5e5 / 4)


def test_a_telegraph_gene_with_a_million_proteins():
    text = "Off => On; Off; On => Off; On; Off = 1; On => On + M; 20*On; M => ; M"
    text += "; make: M => M + P; 1e5*M; P => ; P"
    runs = sampled(m := model(text), 12, ["M", "P"], 3000)
    # The spectrum of On has the rate 2, and passes through two stages of rate 1.
    assert_moments(runs["P"][:, 1], 1e6, 1e6 + 1e10 * (10 / 2 + 100 * 2 / 9))
    exact = final(model(text.partition("; make")[0]), 12, "M", 3000, integrator="exact")
    assert_same_counts(*(np.bincount(np.int64(v), minlength=60) for v in (runs["M"][:, 1], exact)))
    m.simulate(0, 12, 2, integrator="hybrid", seed=1)
    assert [name for name, method in m.stats.method.items() if method == "bulk"] == ["make", "_J4"]
    assert "in bulk" in str(m.stats)


def test_an_epidemic_from_one_case_among_ten_million():
    text = "hit: S + I => 2 I; 2*S*I/1e7; rec: I => R; I; S = 9999999; I = 1"
    runs = sampled(model(text, hit="keep I", rec="wait fixed"), 60, ["S", "I", "R"], 600, points=7)
    assert (runs["S"] + runs["I"] + runs["R"] == 1e7).all()
    sizes = runs["R"][:, -1]
    small, share = sizes < 1000, 0.79681213  # solves z = 1 - exp(-2z)
    assert_share(small.sum(), 600, 1 - share)
    borel = stats.poisson.pmf(np.arange(1, 200) - 1, 2 * np.arange(1, 200)) / np.arange(1, 200)
    assert_counts_follow(sizes[small] - 1, lambda n: borel[n] / borel.sum())
    variance = 1e7 * share * (1 - share) / (1 - 2 * (1 - share)) ** 2
    assert_moments(sizes[~small], 1e7 * share, variance)


def test_hes1():
    m = example("hes1")
    m.beta = 3000
    ours, exact = (sampled(m, 60, ["N", "M", "P"], 250, kind) for kind in ("hybrid", "exact"))
    for name in "NMP":
        assert_like(ours[name][:, 1], exact[name][:, 1])


def test_rare_reactions_follow_abundant_counts():
    m = model("=> A; 1e6; A => ; A; => B; 5e-6*A")
    assert_counts_follow(final(m, 2, "B", 3000), stats.poisson(5 * (1 + np.exp(-2))).pmf)


def test_counts_stay_whole_positive_and_conserved():
    text = "E + S => C; 1e-3*E*S; C => E + S; 10*C; C => E + P; 5*C; P => Q; 3e4; E = 5000; S = 1e6"
    runs = sampled(model(text), 80, [*"ESCPQ"], 4, points=81)
    assert (runs["E"] + runs["C"] == 5000).all()
    assert (runs["S"] + runs["C"] + runs["P"] + runs["Q"] == 1e6).all()
    assert runs.values.min() == 0
    assert (runs.values % 1 == 0).all()


def test_a_lineage():
    counts = final(model("=> P; 2e5", model="divide gamma(mean=1, shape=4)"), 15, "P", 2000)
    assert abs(counts.mean() - 3.25e5) < ERRORS * stats.sem(counts)


def test_with_nothing_abundant_it_is_the_exact_run():
    for m in (example("hes1"), model("=> A; 300; A => ; A")):
        ours, exact = (sampled(m, 40, None, 200, kind, 5).values for kind in ("hybrid", "exact"))
        assert np.array_equal(ours, exact)


def test_what_needs_single_individuals_stays_exact():
    text = "J: A => ; A; A = 5000; K: => P; 1e7; P => ; P"
    m = model(text, A="property x = uniform(0, 2)", J="weight A.x")
    mean = 5000 * (1 - np.exp(-2)) / 2
    assert_moments(final(m, 1, "A", 200), mean, mean * (1 - mean / 5000))
    m.simulate(0, 1, 2, integrator="hybrid")
    assert ("K" in m.stats.bulk, "J" in m.stats.bulk) == (True, False)


def test_individuals_are_kept_only_if_they_are_observed():
    m = model("J: A => ; A; A = 9000", J="wait gamma(shape=3)")
    assert m.simulate(0, 1, 2, ["max(A.age)"], integrator="hybrid")[-1, 0] == 1
    m.reset()
    m.simulate(0, 1, 2, ["A"], integrator="hybrid")
    with pytest.raises(sr.ModelError, match="'A' went in bulk"):
        m.individuals("A")


def test_a_path_goes_on_after_a_copy_and_under_a_new_name_for_the_time():
    m = sr.loada("=> A; 1e5; J: A => B; A/2", integrator="hybrid")
    m.annotate("J", "wait fixed")
    m.simulate(0, 1, 2, seed=1)
    copy = pickle.loads(pickle.dumps(m))
    assert np.array_equal(copy.simulate(1, 3, 3), m.simulate(1, 3, 3))
    assert m.simulate(0, 1, 2, ["A", "B"])[-1] == pytest.approx([2e5, 2e5], abs=ERRORS * 450)


def test_a_seed_fixes_it_for_any_workers():
    m = model("=> A; 5000; A => ; A; A => A + B; A/1000; B => ; B")
    one, three = (sampled(m, 3, None, 300, workers=n) for n in (1, 3))
    assert np.array_equal(one.values, three.values)
    assert one["[B]"][17, -1] == one.replay(17).B


@pytest.mark.parametrize(
    ("law", "said"),
    [
        ("A*(1 + 5*B)", "wait gamma(shape=4)"),
        ("A*(1 + 5*B)", "wait gamma(shape=4, clock=progress)"),
        ("A/(0.01 + A)", "wait gamma(shape=4)"),
        ("A", "wait gamma(shape=4); weight 1 + 5*B"),
    ],
)
def test_a_wait_whose_rate_follows_an_abundant_count(law, said):
    m = model(f"J: A => B; {law}; A = 1; B = 0.01", 1e8, J=said)
    limit = m.simulate(0, 0.8, 9, ["A"], integrator="deterministic")["A"]
    assert sampled(m, 0.8, ["A"], 5, points=9)["A"].mean(axis=0) == pytest.approx(limit, abs=3e-3)


def test_nothing_arrives_before_a_fixed_delay_has_passed():
    m = model("J: A => B; 50*A; A = 1e7; B = 0", J="delay fixed(mean=1)")
    runs = sampled(m, 1.2, ["B"], 20, points=121)
    assert (runs["B"][:, :100] == 0).all()
    assert abs(runs["B"] / 1e7 - stats.expon(1, 1 / 50).cdf(runs.time)).max() < 3e-3


def test_cohorts_of_more_than_a_double_can_count():
    m = model("=> A; 1; J: A => B; A; A = 1; B = 0", 1e17, J="wait gamma(shape=4)")
    limit = m.simulate(0, 4, 2, ["A"], integrator="deterministic")[-1, 0]
    assert final(m, 4, "A", 2) == pytest.approx(limit, 1e-3)


def test_an_event_at_the_start_takes_founders():
    text = "J: A => ; A; A = 20000; at time >= 0, t0 = false: A = 10000"
    left = stats.gamma(4, scale=1 / 4).sf(1)
    found = final(model(text, J="wait gamma(shape=4)"), 1, "A", 300)
    assert_moments(found, 1e4 * left, 1e4 * left * (1 - left), slack=5e-3)


def test_a_law_that_turns_negative_in_bulk_is_named():
    with pytest.warns(sr.ModelWarning, match="'J' turned negative"):
        final(model("J: A => B; 2*(A - B); A = 5000; B = 20000"), 1, "A", 2)


@pytest.mark.parametrize("wait", ["gamma(shape=3, clock=progress,", "fixed(clock=frozen,"])
def test_waits_go_on_while_a_rare_reactant_lacks(wait):
    m = model("J: A + C => ; A; => C; 40; A = 1500; C = 0", J=f"wait {wait} on=A)")
    for name in "AC":
        assert_same_mean(*(final(m, 1.5, name, 400, integrator=i) for i in ("hybrid", "exact")))


@pytest.mark.parametrize("catalysts", [0, 2])
def test_an_after_that_needs_a_constant_catalyst(catalysts):
    text = f"J: B => B; B; A => ; 0; C => C; 0; A = 2000; B = 1e5; C = {catalysts}"
    made = final(model(text, J="delay fixed(mean=0.5); after C => C + A"), 1, "A", 20) - 2000
    assert_mean(made, 5e4 * (catalysts > 0))


@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
def test_carriers_that_are_all_taken_away(clock):
    text = "J: C => B; 7000 + C; C = 3e4; B = 0; at time > 0.3: C = 0"
    m = model(text, J=f"wait gamma(shape=3, clock={clock})")
    assert_like(final(m, 1, "B", 200), final(m, 1, "B", 200, integrator="exact"))


def test_a_timed_event_while_nothing_leaps_and_a_delay_is_empty():
    text = "J: B => A; k*B; B = 2000; A = 0; k = 0; at sin(4*time) > 0.4: k = 0.1"
    m = model(text, J="wait gamma(shape=2); delay fixed(mean=5)")
    left = stats.gamma(2, scale=5).sf
    assert_mean(final(m, 1, "B", 100), 2000 * left(1) / left(np.arcsin(0.4) / 4))
