"""The reference against closed forms, and its distributions against scipy's."""

import numpy as np
import pytest
from scipy import integrate, stats
from support import assert_mean

from validation.random_models.model import (
    After,
    Delay,
    Distribution,
    Event,
    Model,
    Reaction,
    Species,
    Wait,
)
from validation.random_models.reference import Simulator
from validation.random_models.reference.distributions import unit

GAMMA, FIXED = Distribution("gamma", "shape", "3"), Distribution("fixed")
survival = stats.gamma(3, scale=1 / 3).sf


def at(time, name, *reactions, runs=600, a=None, **more):
    species = {"A": a or Species("4"), "B": Species("0")}
    simulator = Simulator(Model(species, list(reactions), **more), seed=1)
    return simulator.sample([name], runs, [time]).ravel()


def decay(law="A", **more):
    return Reaction("J", ["A"], ["B"], law, **more)


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        (("gamma", "cv", 0.5), stats.gamma(4, scale=1 / 4)),
        (("weibull", "shape", 2), stats.weibull_min(2, scale=2 / np.sqrt(np.pi))),
        (("weibull", "cv", 1), stats.expon()),
        (("lognormal", "cv", 1), stats.lognorm(np.sqrt(np.log(2)), scale=np.sqrt(0.5))),
        (("normal", "cv", 0.5), stats.truncnorm(-2, np.inf, 1, 0.5)),
        (("pareto", "shape", 1), stats.pareto(1, scale=0.5)),
        (("lomax", "shape", 1), stats.lomax(1)),
        (("delayed_exponential", "lag", 0.25), stats.expon(0.25, 0.75)),
        (("empirical", None, (1, 2, 3)), stats.uniform(0.5, 1)),
    ],
)
def test_distributions(key, expected):
    x = [0.1, 0.6, 1.0, 1.4]
    assert [unit(*key)(value) for value in x] == pytest.approx(-expected.logsf(x))


@pytest.mark.parametrize(
    ("clock", "hazard"),
    [
        ("frozen", -np.log(survival(0.5))),
        ("progress", -np.log(survival(1.0))),
        # ∫ λ h(λ t) dt, where the unit gamma's hazard is its density over its survival
        ("age", None),
    ],
)
def test_clocks_under_a_rising_rate(clock, hazard):
    def rate(t):
        x = (0.5 + t) * t
        return (0.5 + t) * stats.gamma(3, scale=1 / 3).pdf(x) / survival(x)

    hazard = hazard or integrate.quad(rate, 0, 1)[0]
    assert_mean(
        at(1, "A", decay("A*(0.5 + time)", wait=Wait(GAMMA, clock=clock))), 4 / np.e**hazard
    )


def test_a_stationary_start_loses_individuals_at_the_equilibrium_rate():
    left = at(0.5, "A", decay(wait=Wait(GAMMA)), a=Species("4", age="stationary"))
    assert_mean(left, 4 * integrate.quad(survival, 0.5, np.inf)[0])


def test_a_weight_multiplies_the_hazard():
    left = at(1, "A", decay(wait=Wait(GAMMA), weight="0.5", ceiling=2))
    assert_mean(left, 4 * survival(1) ** 0.5)


@pytest.mark.parametrize("pairing", ["sum", "product"])
def test_exponential_pairs_meet_at_the_propensity(pairing):
    wait = Wait(Distribution("exponential"), "both", pairing=pairing)
    assert_mean(at(1, "B", Reaction("J", ["A", "A"], ["A", "A", "B"], "3", wait=wait)), 3)


def test_a_reaction_is_blocked_only_by_its_net_change():
    assert_mean(at(1, "A", Reaction("J", ["A", "A"], ["A"], "A*A"), a=Species("1")), 1 / np.e)


def test_a_delay_holds_all_but_what_is_kept():
    birth = {"name": "J", "reactants": ["A"], "products": ["A", "A"], "law": "A"}
    assert_mean(at(1, "A", Reaction(**birth, delay=Delay(FIXED, "2"))), 4 / np.e)
    assert_mean(at(3, "A", Reaction(**birth, delay=Delay(FIXED, "2"), keep=["A"])), 8)


def test_after_follows_the_delay():
    make = Reaction("J", [], ["B"], "3", delay=Delay(FIXED, "0.5"), after=After(["B"], []))
    assert_mean(at(2, "B", make), 1.5)


def test_a_rate_rule_triggers_a_delayed_event():
    more = {"parameters": {"V": "1", "k": "1", "x": "1"}, "rates": {"x": "x"}}
    stop = Event("x > 2", {"k": "0"}, delay="0.3")
    assert_mean(at(2, "A", decay("k*A"), events=[stop], **more), 4 * np.exp(-np.log(2) - 0.3))
