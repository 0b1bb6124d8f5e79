"""Formulas over individuals, and products that read each other."""

import numpy as np
import pytest
from scipy import stats
from support import assert_counts_follow, model

import sbml_regir as sr

DIVISION = "J: C => 2 C; C; C = 1; limit = 1"


def test_statistics_take_any_formula():
    m = model(DIVISION, C="property g = 0", J="wait gamma(shape=4); new.C.g = C.g + 1")
    names = ["sum(C.g == 4)", "sum(2^-C.g)", "mean(min(C.age, limit / 2))", "max(C.g * time)"]
    row = m.simulate(0, 5, 2, names, seed=1)[1]
    cells = m.individuals("C")
    expected = (
        (cells["g"] == 4).sum(),
        1,
        np.minimum(cells["age"], 0.5).mean(),
        5 * cells["g"].max(),
    )
    assert row == pytest.approx(expected)


def test_runs_without_individuals_are_skipped():
    e = model("J: A => ; A; A = 1", A="age 0").ensemble(0, 1, 2, ["mean(A.age > 0.5)"], seed=1)
    assert np.isnan(e.values).any()
    assert e.mean()[1, 0] == 1


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ("sum(C.h > 1)", "no property 'h'"),
        ("sum(C.g + D.id)", "one species.*C, D"),
        ("sum(C.g + uniform(0, 1))", "random draw"),
        ("median(C.g)", "Unknown statistic"),
        ("sum(C.g > limt)", "Did you mean 'limit'"),
    ],
)
def test_a_bad_statistic(selection, message):
    with pytest.raises(sr.ModelError, match=message):
        model(f"{DIVISION}; D => ; 0", C="property g = 0", D="age 0").selections = [selection]


@pytest.mark.parametrize(("first", "second"), [(1, 2), (2, 1)])
@pytest.mark.parametrize("delay", ["", "; delay fixed(mean=0.5)"])
def test_sisters_share_one_draw(first, second, delay):
    m = model(
        "J: M => 2 C; 1e9 * M; M = 2000",
        M="property n = 10",
        C="property n = 0; property twin = 0; property twice = 2 * n",
        J=f"new.C[{first}].n = binomial(M.n, 0.3); new.C[{second}].n = M.n - new.C[{first}].n; "
        f"new.C[{second}].twin = id; new.C[{first}].twin = new.C[{second}].twin{delay}",
    )
    for each in (m, sr.load(m.getSBML()), sr.loada(m.getAntimony())):
        each.simulate(0, 1, 2, seed=1)
        pairs = each.individuals("C").reshape(-1, 2)
        assert set(pairs["n"].sum(axis=1)) == {10}
        assert (pairs["id"][:, second - 1] == pairs["twin"].T).all()
        assert (pairs["twice"] == 2 * pairs["n"]).all()
    assert_counts_follow(pairs["n"][:, first - 1], stats.binom(10, 0.3).pmf)


def test_each_copy_reads_its_own():
    m = model(
        DIVISION,
        C="property a = 1; property b = 1",
        J="new.C.a = uniform(1, 2); new.C.b = 1 / new.C.a",
    )
    m.simulate(0, 4, 2, seed=1)
    cells = m.individuals("C")
    assert len(set(cells["a"])) == len(cells) > 2
    assert (cells["b"] == 1 / cells["a"]).all()


def test_in_a_submodel():
    part = 'J: M => 2 C; 9 * M; M = 1\nC notes "`regir: property n = 0`"\n'
    part += 'J notes "`regir: new.C[1].n = 3; new.C[2].n = 1 + new.C[1].n`"'
    m = sr.loada(f"model part()\n{part}\nend\nmodel *top()\ns: part()\nend\n")
    assert m.simulate(0, 9, 2, ["sum(s_C.n)"], seed=1)[1, 0] == 7


@pytest.mark.parametrize(
    ("said", "message"),
    [
        ("new.C[2].n = new.C[1].n; new.C[1].n = 1", "No earlier `new`"),
        ("new.C.n = 1; new.D.n = new.C.n", r"ambiguous. Write new.C\[1\].n"),
        ("new.C.n = 1; new.C[1].n = new.C[1].n + 1", "in a circle"),
        ("new.D.n = 1; weight new.D.n", "Only a later `new`"),
    ],
)
def test_what_a_new_cannot_read(said, message):
    with pytest.raises(sr.ModelError, match=message):
        model("J: C => 2 C + D; C", C="property n = 0", D="property n = 0", J=said)
