"""Spellings that could mean two things warn, until either reading is stated."""

import math

import pytest
from support import assert_mean, at, model

import sbml_regir as sr

SIR = "J: S + I => 2 I; 0.2 * S * I / 1000; rec: I => R; I / 10; S = 980; I = 20"
LOSS = "J: => N; 1; d: N => ; N / 10"
CASES = [
    (SIR, {"rec": "wait fixed"}, ["keep I", "renew I"]),
    (SIR, {"rec": "wait gamma(shape=2)", "J": "wait gamma(shape=2, on=I)"}, ["keep I", "renew I"]),
    (SIR, {"J": "weight exp(-I.age)"}, ["keep I", "renew I"]),
    (SIR, {"I": "property x = 0", "J": "new.I.x = uniform(0, 1)"}, ["renew I"]),
    ("J: X => 2 X; X; d: X => ; X", {"d": "wait weibull(shape=3)"}, ["keep X", "renew X"]),
    ("J: 2 X => X; X; d: X => ; X", {"d": "wait fixed"}, ["keep X", "renew X"]),
    ("J: X => 2 X; X", {"J": "delay fixed(mean=2)"}, ["keep X", "renew X"]),
    (LOSS, {"J": "delay fixed(mean=15); after N =>"}, ["after any N =>"]),
    (SIR, {"I": "property x = 0", "J": "keep I; new.I.x = 1"}, []),
]


@pytest.mark.parametrize(("text", "said", "readings"), CASES)
def test_a_warning_names_the_readings(text, said, readings):
    with pytest.warns(sr.ModelWarning) as caught:
        m = model(text, **said)
    (message,) = (str(warning.message) for warning in caught)
    assert sr.check(m).warnings == [message]
    assert f"Warning: {message}" in str(sr.check(m))
    for reading in readings:
        assert f"`{reading}" in message
        m.annotate("J", reading)
        assert sr.check(m).warnings == []


def test_annotating_warns_too():
    m = model(SIR)
    with pytest.warns(sr.ModelWarning, match="keep I"):
        m.annotate("rec", "wait fixed")
    with pytest.warns(sr.ModelWarning) as caught:
        sr.convert(SIR, wait={"rec": "fixed"})
    assert any("keep I" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("J: X => 2 X; X; d: X => ; X", {"J": "wait gamma(shape=4)", "d": "wait fixed"}),
        ("J: X + $N => 2 X; X; d: X => ; X", {"J": "wait gamma(shape=4, on=X)"}),
        ("J: X => 2 X; X", {"J": "weight X.age"}),
        ("J: G => G + M; G; d: G => ; G", {"J": "delay fixed(mean=1)", "d": "wait fixed"}),
        ("J: => N; 1", {"J": "delay fixed(mean=15); after N =>"}),
        (SIR, {"rec": "wait exponential", "I": "property x = 1; age 0"}),
        (SIR, {"rec": "wait fixed", "J": "new.I[1] is I"}),
    ],
)
def test_ordinary_models_do_not_warn(text, said):
    assert sr.check(model(text, **said)).warnings == []


@pytest.mark.filterwarnings("ignore::sbml_regir.ModelWarning")
def test_the_released_meanings_stay():
    held = model("J: X => 2 X; X; X = 100", J="delay fixed(mean=2)")
    assert_mean(at(held, 1, "X"), 100 / math.e)
    stated, plain = (model(LOSS, J=f"delay fixed(mean=15); after {a} N =>") for a in ("any", ""))
    assert at(stated, 99, "N").tolist() == at(plain, 99, "N").tolist()
    assert sr.load(stated.getSBML()).annotations["J"].endswith("after any N =>")
    assert_mean(at(model(f"{LOSS}; K: N => ; N / 15", K="wait fixed"), 99, "N"), 7.769)


def test_a_species_may_be_called_any():
    m = model("J: => any; 1", J="delay fixed(mean=1); after any => 2 any")
    assert m.annotations["J"].endswith("after any => 2 any")


def test_check_notes_where_averages_move():
    report = sr.check(model("J: A => B; A; K: A => C; A", J="wait gamma(shape=4)"))
    assert report.warnings == []
    assert "competes with K for 'A'" in report.notes[0]
    assert report.notes[0] in str(report)
