"""Each distribution against scipy, whose parameters are derived here from the specification."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from support import assert_follows, assert_mean, assert_share, assert_survival, model

import sbml_regir as sr
from sbml_regir.distributions import DISTRIBUTIONS, frozen, prepared
from sbml_regir.native import library


def weibull(shape):
    return stats.weibull_min(shape, scale=1 / special.gamma(1 + 1 / shape))


def weibull_with_cv(cv):
    return weibull(optimize.brentq(lambda shape: weibull(shape).std() - cv, 0.2, 50))


def lognormal(cv):
    variance = math.log(1 + cv**2)
    return stats.lognorm(variance**0.5, scale=math.exp(-variance / 2))


class CutCauchy(stats.rv_continuous):
    def _sf(self, u):
        return stats.cauchy.sf(u, 1, 0.3) / stats.cauchy.sf(0, 1, 0.3)

    def _cdf(self, u):
        return 1 - self._sf(u)

    def _pdf(self, u):
        return stats.cauchy.pdf(u, 1, 0.3) / stats.cauchy.sf(0, 1, 0.3)


REFERENCES = {
    "exponential": stats.expon(),
    **{f"gamma(shape={a})": stats.gamma(a, scale=1 / a) for a in (0.3, 1, 3, 50)},
    "gamma(cv=0.5)": stats.gamma(4, scale=0.25),
    **{f"weibull(shape={a})": weibull(a) for a in (0.3, 1, 2, 50)},
    "weibull(cv=0.4)": weibull_with_cv(0.4),
    **{f"lognormal(cv={cv})": lognormal(cv) for cv in (0.05, 0.5, 3)},
    **{f"normal(cv={cv})": stats.truncnorm(-1 / cv, np.inf, 1, cv) for cv in (0.02, 0.8)},
    "cauchy(cv=0.3)": CutCauchy(a=0)(),
    **{f"pareto(shape={a})": stats.pareto(a, scale=0.5 ** (1 / a)) for a in (0.76, 3)},
    "lomax(shape=2.5)": stats.lomax(2.5, scale=1 / (2**0.4 - 1)),
    "delayed_exponential(lag=0.6)": stats.expon(0.6, 0.4),
    "empirical(1, 2, 4, 11)": stats.rv_histogram(
        ([1, 1, 1], np.array([1, 2, 4, 11]) / 4), density=False
    )(),
}


def parts(said):
    name, _, listed = said.rstrip(")").partition("(")
    option, _, values = listed.rpartition("=")
    return DISTRIBUTIONS[name], option or None, [float(v) for v in values.split(",") if v]


def logged_waits(said, count, method, end):
    m = model(f"J: A => ; 2 * A; A = {count}", J=f"wait {said}")
    m.seed, waits = 1, []
    for _ in range(3000 // count):
        m.reset()
        m.simulate(0, end / 2, 2, method=method, log=True)
        waits.append(2 * m.waiting_times("J"))
    return np.concatenate(waits)


def test_every_distribution_has_a_reference():
    assert {parts(said)[0].name for said in REFERENCES} | {"fixed"} == set(DISTRIBUTIONS)


@pytest.mark.parametrize("count", [1, 10, 1000])
@pytest.mark.parametrize("method", ["regir", "queue"])
@pytest.mark.parametrize("said", REFERENCES)
def test_waits_from_the_engine(said, method, count):
    reference = REFERENCES[said]
    waits = logged_waits(said, count, method, reference.ppf(0.99))
    assert_share(len(waits), 3000, 0.99)
    assert_follows(waits, lambda u: reference.cdf(u) / 0.99)


@pytest.mark.parametrize("said", REFERENCES)
def test_auto_with_a_rate_that_might_change(said):
    """B is never made, but the compiler cannot know that, so waits cannot be scheduled exactly."""
    m = model("J: A => ; A * (1 + B); K: => B; k; k = 0; A = 100", J=f"wait {said}")
    assert_survival(m, "A", REFERENCES[said].ppf(np.linspace(0.05, 0.95, 10)), REFERENCES[said].sf)


def test_the_test_tells_a_near_distribution_apart():
    waits = logged_waits("gamma(shape=3)", 1000, "regir", 100)
    with pytest.raises(AssertionError):
        assert_follows(waits, stats.gamma(4, scale=0.25).cdf)


@pytest.mark.parametrize("said", REFERENCES)
def test_delays(said):
    m = model(
        "J: => A; 3000",
        J=f"delay {said.partition('(')[0]}({said.partition('(')[2][:-1]}, SCALE=2)".replace(
            "(, ", "("
        ).replace("SCALE", "median" if parts(said)[0].by_median else "mean"),
    )
    m.simulate(0, 1, 2, seed=1, log=True)
    assert_follows(m.waiting_times("J") / 2, REFERENCES[said].cdf)


@pytest.mark.parametrize("said", REFERENCES)
def test_hazards_far_into_the_tails(said):
    distribution, reference = parts(said)[0], REFERENCES[said]
    shape = prepared(*parts(said))
    places = [*reference.ppf([1e-6, 0.1, 0.5, 0.9, 0.999])]
    if said.startswith(("gamma", "weibull", "lognormal", "pareto", "lomax", "exp", "delayed")):
        places += [*reference.isf([1e-20, 1e-100, 1e-200])]
    if said.startswith("normal"):
        places += [1 + z * reference.args[3] for z in (10, 25, 200)]
    for u in places:
        hazard = math.exp(reference.logpdf(u) - reference.logsf(u))
        assert library.compiled(distribution.hazard)(shape, u) == pytest.approx(hazard, rel=1e-6)
        cumulative = library.compiled(distribution.cumulative)(shape, u)
        assert cumulative == pytest.approx(-reference.logsf(u), rel=1e-6, abs=1e-12)


def test_the_gamma_hazard_where_the_survival_function_underflows():
    shape = prepared(DISTRIBUTIONS["gamma"], "shape", [3])
    x = 3 * 5000
    expected = 3 * (x**2 / 2) / (1 + x + x**2 / 2)  # Erlang's closed form
    assert library.compiled(DISTRIBUTIONS["gamma"].hazard)(shape, 5000) == pytest.approx(expected)


@pytest.mark.parametrize("said", REFERENCES)
def test_the_twin_for_plots_and_fits(said):
    places = REFERENCES[said].ppf([0.1, 0.5, 0.9])
    assert frozen(*parts(said)).cdf(places) == pytest.approx([0.1, 0.5, 0.9])


@pytest.mark.parametrize("said", [s for s in REFERENCES if "cauchy" not in s and "0.76" not in s])
def test_stationary_ages(said):
    reference = REFERENCES[said]
    m = model("J: A => A; 2 * A; A = 5000", J=f"wait {said}", A="age stationary")
    m.seed = 1
    ages = 2 * m.individuals("A")["age"]
    for u in reference.ppf([0.3, 0.7, 0.99]):
        share = integrate.quad(reference.sf, 0, u, limit=200)[0] / reference.mean()
        assert_share((ages < u).sum(), 5000, share)


def test_a_stationary_population_fires_at_a_steady_rate():
    m = model("J: A => A + B; A; A = 100", J="wait normal(cv=0.1)", A="age stationary")
    assert_mean(m.ensemble(0, 0.3, 2, ["B"], runs=500, seed=1)["B"][:, 1], 30)


def test_a_fixed_wait():
    m = model("J: A => B; A / 2; A = 7", J="wait fixed")
    assert m.simulate(times=[0, 1.999, 2], selections=["B"])["B"].tolist() == [0, 0, 7]
    with pytest.raises(sr.ModelError, match="'J'.*fixed"):
        m.simulate(0, 1, 2, method="regir")


@pytest.mark.parametrize(
    "said",
    ["gamma(shape=0)", "gamma(cv=-1)", "weibull(shape=-2)", "normal(cv=0)", "pareto(shape=1/0)"]
    + ["delayed_exponential(lag=1)", "empirical(2, 1)", "empirical(-1, 1)", "gamma(shape=k - 2)"],
)
def test_impossible_options(said):
    with pytest.raises(sr.ModelError, match="reaction 'J'.*must be"):
        model("J: A => ; k * A; k = 1", J=f"wait {said}")
