"""Stoichiometries with an id."""

import pytest
from support import assert_mean, at, model

import sbml_regir as sr

TEXT = "b: => n P; 2; n = 3"


def test_it_can_be_set_scanned_and_written():
    m = model(TEXT)
    m.n = 5
    assert_mean(at(m, 10, "P"), 100)
    assert sr.load(m.getCurrentSBML()).n == 5
    scan = sr.scan(m, {"n": [1, 2.5]}, 0, 10, 2, ["P"], runs=50, seed=1)
    assert (2.5 * scan[1]["P"]).tolist() == scan[2.5]["P"].tolist()
    m.resetAll()
    assert m.n == 3


def test_on_the_way_and_among_the_reactants():
    m = model("J: n A => B; n; n = 1; A = 10", J="wait fixed(on=reaction)")
    m.simulate(0, 1.5, 2)
    m.n = 4
    assert m.simulate(1.5, 9, 2, ["A", "B"])[1].tolist() == [1, 3]


def test_events_round_a_count_while_it_is_whole():
    m = model("b: => n P; 0; n = 3; P = 5; at time > 1: P = P / 4")
    with pytest.warns(sr.ModelWarning, match="rounded"):
        assert m.simulate(0, 2, 2, ["P"])[1, 0] == 1
    m.reset()
    m.n = 0.5
    assert m.simulate(0, 2, 2, ["P"])[1, 0] == 1.25


def test_with_individuals_it_stays_a_number():
    m = model(f"{TEXT}; d: P => ; P / 99", d="wait fixed")
    assert_mean(at(m, 10, "P"), 60)
    with pytest.raises(sr.ModelError, match="stoichiometry of 'P'.*has individuals"):
        m.n = 5


@pytest.mark.parametrize("rules", ["n := poisson(4)", "n := 1 + size; size := poisson(4)"])
def test_a_drawn_one_is_a_burst(rules):
    with pytest.raises(sr.ModelError, match="`burst poisson`") as caught:
        model(f"b: => n P; 0.5; {rules}")
    assert "initial assignment" not in str(caught.value)


def test_it_is_not_set_where_a_delay_would_no_longer_hold_the_species():
    m = model("J: X => n X; X; X = 100; n = 3", J="delay fixed(mean=10); renew X")
    with pytest.raises(sr.ModelError, match="could become a catalyst"):
        m.n = 1
    kept = model("J: X => n X; X; X = 100; n = 3", J="delay fixed(mean=10); keep X")
    kept.n = 1
    assert kept.simulate(0, 20, 3)["[X]"].tolist() == [100] * 3
