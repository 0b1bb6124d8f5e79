"""Who takes part in a firing, who stays, and when a lacking reactant blocks it."""

import math

import numpy as np
import pytest
from scipy import stats
from support import assert_mean, assert_same_mean, assert_share, at, model

import sbml_regir as sr

SIR = "hit: S + I => 2 I; 0.2 * S * I / 1000; rec: I => R; I / 10; S = 980; I = 20"


@pytest.mark.parametrize("weight", ["", "; weight 1 + 0 * A[2].id"])
@pytest.mark.parametrize("method", ["regir", "queue"])
def test_all_that_take_part_restart(weight, method):
    m = model("J: 2 A => 2 A + C; A; A = 2", J=f"wait gamma(shape=4, on=A){weight}")
    # A renewal process whose gaps are the shorter of two waits.
    grid = np.linspace(0, 20, 200_001)
    survival = stats.gamma(4, scale=1 / 4).sf(grid) ** 2
    mean, square = (np.sum((f * survival)[1:] + (f * survival)[:-1]) / 2e4 for f in (1, 2 * grid))
    assert_mean(at(m, 10, "C", method=method), 10 / mean + square / (2 * mean**2) - 1)


@pytest.mark.parametrize(
    "said",
    [
        {},
        {"A": "age 0"},
        {"A": "property x = 1", "J": "new.A.x = 2"},
        {"A": "age 0", "J": "keep A"},
        {"J": "wait exponential(on=A)"},
        {"J": "wait exponential(on=A); keep A"},
        {"J": "weight 1 + 0 * A[1].age; keep A"},
    ],
    ids=str,
)
def test_individuals_do_not_block(said):
    m = model("J: 2 A => A; A * A; A = 1", **said)
    assert_share(at(m, 1, "A").sum(), 4000, math.exp(-1))
    m.simulate(0, 99, 2, seed=1)
    assert not said or len(m.individuals("A")) == 0


@pytest.mark.parametrize("said", ["weight 1", "keep A", "renew A"])
@pytest.mark.parametrize(
    "equation", ["A => A + B", "A => 2 A + B", "3 A => 2 A + B", "3 A => A + B", "2 A => 3 A + B"]
)
@pytest.mark.parametrize("count", [0, 1, 2])
def test_counts_and_individuals_follow_one_rule(equation, count, said):
    text = f"J: {equation}; 2; A = {count}"
    m = model(text, J=said, A="property x = 1", B="property x = 2")
    for ours, plain in (("sum(A.x)", "A"), ("B", "B")):
        assert_same_mean(at(m, 1, ours, 1000), at(model(text), 1, plain, 1000))


def test_an_absent_reactant_passes_nothing_on():
    said = {name: f"property x = {n}" for n, name in enumerate("GHP", 1)}
    m = model(
        "J: G + H => G + H + P; 50; G = 0; H = 0; at time > 1: H = 1; at time > 2: G = 1", **said
    )
    m.simulate(0, 3, 2, seed=1)
    made = m.individuals("P")
    assert made["x"].tolist() == np.ceil(made["age"]).tolist()
    assert set(made["parent"][made["x"] == 3]) == {-1}
    assert set(made["parent"][made["x"] == 2]) == set(m.individuals("H")["id"])


@pytest.mark.parametrize("said", ["weight A[2].id >= 0", "new.A is A[1]", "wait exp(on=both)"])
def test_a_statement_can_need_both(said):
    m = model("J: 2 A => A; A * A; A = 1", J=said)
    assert m.simulate(0, 99, 2, ["A"], seed=1)[1, 0] == 1


def test_prefer_with_a_third_participant():
    m = model(
        "J: A + B + C => A + B + C; 2000; A = 1; B = 2; C = 2",
        B="property x = id",
        J="prefer B.x + 0 * A.id; new.C.y = C.id",
        C="property y = 0",
    )
    m.simulate(0, 1, 2, seed=1, log=True)
    second = m.firings["participants"][:, 1]
    assert_share((second == 2).sum(), len(second), 2 / 3)


@pytest.mark.parametrize("recovery", ["fixed", "gamma(shape=3)"])
def test_an_infector_that_is_kept_gives_the_final_size_of_theory(recovery):
    m = model(SIR, 100, rec=f"wait {recovery}", hit="keep I")
    assert_mean(at(m, 400, "R", 20), 803.5, 0.05)


def test_keep_makes_only_the_surplus_new():
    m = model(
        "J: S + I => 2 I; S * I; S = 3; I = 1",
        S="age 5",
        I="property depth = 0",
        J="keep I; new.I[2].depth = I.depth + 1; new.I is S",
    )
    m.simulate(0, 50, 2, seed=1)
    found = m.individuals("I")
    assert found["id"].tolist() == [0, 1, 2, 3]
    assert found["age"].tolist() == [55, 55, 55, 50]
    assert found["depth"][3] == 0 < found["depth"][:3].min()


@pytest.mark.parametrize("individuals", [{}, {"X": "age 0"}])
def test_a_delay_does_not_hold_what_is_kept(individuals):
    m = model("b: X => 2 X; X; X = 100", b="delay fixed(mean=2); keep X", **individuals)
    assert set(at(m, 1, "X", 50)) == {100}
    assert_mean(at(m, 3, "X", 500), 200)


def test_keep_with_a_computed_stoichiometry_and_backwards():
    m = model("b: X => n X; X; X = 100; n = 3", b="delay fixed(mean=2); keep X")
    assert_mean(at(m, 3, "X", 500), 300)
    m = model("J: X => 2 X; X * (1 - X); X = 9", X="age 0", J="keep X")
    with pytest.warns(sr.ModelWarning, match="backwards"):
        m.simulate(0, 99, 2, seed=1)
    assert m.individuals("X")["age"].tolist() == [99]


def test_keep_and_renew_exclude_each_other():
    m = model(SIR, hit="keep I")
    m.annotate("hit", "renew I")
    assert m.annotations == {"hit": "renew I"}
    for said, message in (
        ("keep I; renew I", "conflict"),
        ("keep S", "not both a reactant and a product"),
        ("keep I; new.I[1] is S", r"I\[1\] stays who it is"),
    ):
        with pytest.raises(sr.ModelError, match=message):
            m.annotate("hit", said)


def test_one_that_becomes_an_earlier_copy_stays_when_the_last_reactant_is_absent():
    m = model("J: 3 C => 2 C; 8; C = 2", J="new.C[1] is C[2]")
    before = set(m.individuals("C")["id"])
    m.simulate(0, 10, 2, seed=1)
    after = m.individuals("C")
    assert m.C == len(after) == 1
    assert set(after["id"]) < before
