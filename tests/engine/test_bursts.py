"""Bursts, alone and with delays, individuals and scale."""

import copy
import math

import numpy as np
import pytest
from scipy import stats
from support import (
    assert_counts_follow,
    assert_mean,
    assert_same_mean,
    assert_share,
    assert_variance,
    at,
    model,
)

import sbml_regir as sr

MEAN = 3.46
LAWS = {
    "geometric": stats.geom(1 / (1 + MEAN), -1),
    "shifted_geometric": stats.geom(1 / MEAN),
    "poisson": stats.poisson(MEAN),
    "negative_binomial(shape=0.7)": stats.nbinom(0.7, 0.7 / (0.7 + MEAN)),
}
ONCE = f"J: G => {MEAN} P; 1e9 * G; G = 1"


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("", {}),
        ("; delay fixed(mean=0.5)", {}),
        ("; delay gamma(shape=9, mean=0.1)", {"P": "age 0"}),
    ],
)
def test_the_size_of_one_burst(name, more, said):
    m = model(ONCE, J=f"burst {name}{more}", **said)
    assert_counts_follow(at(m, 1, "sum(P.id >= 0)" if said else "P", 10_000), LAWS[name].pmf)


def test_bursts_with_a_fixed_lifetime_are_compound_poisson():
    m = model(f"b: => {MEAN} N; 0.0282; d: N => ; N / 130", b="burst geometric", d="wait fixed")
    counts, bursts, size = at(m, 200, "N", 50_000), np.arange(1, 60), 1 / (1 + MEAN)

    def chance(n):
        some = stats.nbinom.pmf(n[:, None], bursts, size) @ stats.poisson.pmf(bursts, 0.0282 * 130)
        return some + (n == 0) * math.exp(-0.0282 * 130)

    assert_mean(counts, 12.6844)
    assert_variance(counts, 100.460)
    assert_share((counts == 0).sum(), len(counts), 0.058191)
    assert_counts_follow(counts, chance)


@pytest.mark.parametrize("rest", ["", "".join(f"\n=> Z{n}; 1e-9" for n in range(50))], ids=len)
def test_a_bursty_gene_is_negative_binomial_in_the_inner_loop(rest):
    m = model(f"J: G => G + n M; 2 * G; M => ; M; G = 1; n = 5{rest}", J="burst geometric")
    assert m._instance.blueprint.program.template.spec.channels[0].bursts_only
    assert_counts_follow(at(m, 15, "M", 10_000), stats.nbinom(2, 1 / 6).pmf)
    inner, general = (copy.copy(m).simulate(0, 50, 9, seed=1, log=log) for log in (False, True))
    assert inner.tolist() == general.tolist()


def test_the_mean_is_read_at_the_firing_and_a_delayed_burst_arrives_together():
    m = model(
        "J: => n P; 1; n := piecewise(40, time < 1.5, 0); seen = 0; at P > 0: seen = P",
        J="wait fixed; delay gamma(shape=4, mean=2); burst poisson",
        P="property x = uniform(0, 1)",
    )
    m.simulate(0, 1.2, 2, seed=1)
    m.simulate(10, 40, 2, seed=2)
    made = m.individuals("P")
    assert m.seen == len(made) == len(set(made["x"])) > 15
    assert len(set(made["age"])) == 1


def test_a_delay_holds_a_computed_stoichiometry_as_it_was():
    m = model(
        "J: n A => k B; 1e9; A = 3; n := k; k = 3; at time > 1: k = 4", J="delay fixed(mean=2)"
    )
    assert m.simulate(0, 5, 2, ["A", "B"])[1].tolist() == [0, 3]


def test_the_mean_can_be_set_and_the_shape_scanned():
    m = model(
        "J: => n P; 1; d: P => ; P / 9; n = 2",
        J="wait fixed; burst negative_binomial(shape=1)",
        d="wait fixed",
    )
    m.n = 4
    scan = sr.scan(m, {"J.shape": [1, 8]}, 0, 1.5, 2, ["P"], runs=4000, seed=1)
    for (shape,), runs in scan.items():
        assert_variance(runs["P"][:, 1], 4 + 16 / shape)


def test_scale_counts_molecules_and_markovian_keeps_bursts():
    m = model("J: => 4 P; 1", 10, J="burst poisson; delay fixed(mean=9)")
    plain = sr.markovian(m)
    assert plain.annotations["J"] == "burst poisson"
    assert_mean(at(plain, 1, "P"), 4)
    assert_variance(at(plain, 1, "P"), 10 * (4 + 16) / 100)


@pytest.mark.parametrize("said", [{}, {"X": "property g = 0"}])
def test_on_both_sides(said):
    text = "J: X + G => 3 X; 1e9 * G; X = 1; G = 1"
    with pytest.warns(sr.ModelWarning, match="`keep X`.*`renew X`"):
        m = model(text, J="burst poisson", **said)
    for reading, law in (("renew", stats.poisson(3)), ("keep", stats.poisson(2, 1))):
        m.annotate("J", f"{reading} X" + "; new.X.g = X.g + 1" * bool(said))
        assert_counts_follow(at(m, 1, "X"), law.pmf)
    if said:
        assert set(at(m, 1, "sum(X.g == 0)")) == {1}


def test_two_bursts_and_a_plain_product():
    m = model(
        "J: G => 2 A + 5 B + C; 1e9 * G; G = 1",
        A="age 0",
        C="age 0",
        J="burst poisson(on=B); burst geometric(on=A)",
    )
    assert_same_mean(at(m, 1, "A"), at(m, 1, "sum(A.age > 0)"))
    assert_variance(at(m, 1, "A"), 6)
    assert_variance(at(m, 1, "B"), 5)
    assert set(at(m, 1, "C")) == {1}


@pytest.mark.parametrize("to", ["sbml", "antimony"])
def test_convert_writes_it_and_a_new_one_replaces_it(to):
    m = sr.load(sr.convert(ONCE, annotate={"J": "burst Geometric"}, to=to))
    m.annotate("J", "burst negative_binomial(on=P, shape=2)")
    assert sr.load(m.getSBML()).annotations == {"J": "burst negative_binomial(shape=2, on=P)"}


@pytest.mark.parametrize(
    ("text", "said", "message"),
    [
        ("J: => 2 A + 2 B; 1", "burst poisson", "on= one of A, B"),
        ("J: G => G + 2 A; 1", "burst poisson(on=G)", "gains no 'G'"),
        ("J: A => ; A", "burst poisson", "makes nothing"),
        ("J: => 2 A; 1", "burst geometric(mean=3)", "is the stoichiometry"),
        ("J: => 2 A; 1", "burst negative_binomial", "shape=F"),
        ("J: => 2 A; 1", "burst negative_binomial(shape=0)", "above 0"),
        ("J: => 0.5 A; 1", "burst shifted_geometric", "1 for shifted_geometric"),
        ("J: => 2 A; 1", "burst gamma", "Valid here: geometric"),
        ("J: B -> 2 A; B - A", "burst poisson", "cannot run backwards"),
        ("J: B => 2 A; B", "burst poisson; new.A is B", "all of them are new"),
    ],
)
def test_refusals(text, said, message):
    with pytest.raises(sr.ModelError, match=message):
        model(text, J=said)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("J: => n A; 9; n := 1 - time", "burst of reaction 'J'"),
        ("J: => n A; 9; n := 3 - A", "burst of reaction 'J'"),
        ("J: => 2 A; 1 - A", "base rate of reaction 'J'"),
    ],
)
def test_what_turns_negative_is_an_error(text, message):
    with pytest.raises(sr.SimulationError, match=message):
        at(model(text, J="burst geometric"), 50, "A", 50)


@pytest.mark.parametrize("mean", [0.8, 1])
@pytest.mark.parametrize("individuals", [{}, {"X": "age 0"}])
def test_a_branching_process_need_not_grow(mean, individuals):
    m = model(f"J: X => {mean} X; X; X = 20", J="burst poisson; renew X", **individuals)
    counts = at(m, 1, "X")
    assert_mean(counts, 20 * math.exp(mean - 1))
    one = model(f"J: X => {mean} X; X; X = 1", J="renew X; burst poisson", **individuals)
    assert 0 in at(one, 1, "X")


def test_a_fractional_product_with_individuals_is_told_of_bursts():
    with pytest.raises(sr.ModelError, match="give the reaction a `burst` first"):
        model("make: => 3.46 N; 1; decay: N => ; N", decay="wait fixed")
