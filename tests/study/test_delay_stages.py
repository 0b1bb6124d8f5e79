"""Integer gamma delays as chains of plain reactions."""

import warnings

import libsbml
import numpy as np
import pytest
import roadrunner
from scipy import stats
from support import assert_same_mean, model

import sbml_regir as sr

DELAY, WAIT = "delay gamma(shape=3, mean=0.8)", "wait gamma(shape=2)"
IN_CELL = "compartment c = 4; species A in c, B in c; "


def expanded(m):
    with warnings.catch_warnings(action="ignore", category=sr.ModelWarning):
        return sr.convert(m, stages=True)


@pytest.mark.parametrize(
    ("text", "said", "scale"),
    [
        (IN_CELL + "J: A => 2 B + C; c * A; A = 0.5", {"J": DELAY}, 10),
        ("J: A => n B; A / (1 + B); n = 3; A = 9", {"J": "delay gamma(cv=0.5, mean=n / 4)"}, None),
        ("J: A => A + B; 2 * A; K: A => ; A; A = 9", {"J": f"{WAIT}; {DELAY}"}, None),
        ("J: A => B; 2 * A; K: B => ; 2 * B; A = 20", {"J": f"{WAIT}; {DELAY}", "K": WAIT}, None),
        ("J: A => 3 A + B; A; A = 4", {"J": f"{WAIT}; {DELAY}; keep A"}, None),
        ("J: A => 2 A + B; 2 * A; A = 4", {"J": f"{DELAY}; renew A"}, None),
        ("J: => A + B; 9", {"J": f"{WAIT}; delay exponential(mean=1)"}, None),
        ("species B; J: => A; 9", {"J": f"{DELAY}; after => 2 B"}, None),
        (IN_CELL + "J: => A; 3; A => ; c * A", {"J": f"{DELAY}; after any 2 A => B"}, 3),
        ("species B; J: => C; 9; A => ; A; A = 1", {"J": f"{DELAY}; after any A => A + B"}, None),
    ],
)
def test_the_same_process(text, said, scale):
    m = model(text, scale, **said)
    plain = expanded(m)
    document = libsbml.readSBMLFromString(plain)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    chain = sr.load(plain)
    assert set(chain.annotations) <= {"model"}
    both = [each.ensemble(0, 1.2, 2, ["A", "B"], runs=8000, seed=1) for each in (m, chain)]
    for name in "AB":
        ours, theirs = (e[name][:, 1] for e in both)
        assert_same_mean(ours, theirs)
        assert_same_mean((ours - ours.mean()) ** 2, (theirs - theirs.mean()) ** 2)
    assert np.isfinite(roadrunner.RoadRunner(plain).gillespie(0, 1)).all()


def test_roadrunner_solves_the_chain_and_follows_the_mean_as_a_parameter():
    m = model("J: A => B; A; A = 50; tau = 1", J="delay gamma(shape=3, mean=tau)")
    solver = roadrunner.RoadRunner(expanded(m))
    solver.tau = 3  # then the reaction and the three stages all have the rate 1
    assert solver.simulate(0, 4, 2, ["B"])[1, 0] == pytest.approx(50 * stats.gamma(4).cdf(4), 1e-4)


def test_the_mean_may_be_a_local_parameter():
    document = libsbml.readSBMLFromString(sr.convert("J: => B; 5\n", to="sbml"))
    local = document.getModel().getReaction(0).getKineticLaw().createLocalParameter()
    local.setId("tau"), local.setValue(2)
    m = sr.load(document)
    m.annotate("J", "delay exponential(mean=tau)")
    made = roadrunner.RoadRunner(expanded(m)).simulate(0, 2, 2, ["B"])[1, 0]
    assert made == pytest.approx(10 / np.e, rel=1e-4)  # 5 (t - τ (1 - exp(-t/τ)))


@pytest.mark.parametrize(
    ("text", "said", "message"),
    [
        ("J: A => B; A", "delay fixed(mean=1)", "fixed delay is no chain"),
        ("J: A => B; A", "delay gamma(shape=2.5, mean=1)", "delay, 2.5, is not a whole number"),
        ("J: A => B; A", "delay gamma(shape=2, mean=1 + B)", "mean of its delay"),
        ("J: A => B; A", "delay gamma(shape=2, mean=uniform(1, 2))", "mean of its delay"),
        ("J: A => n B; A; n := 1 + time", DELAY, "how many 'B'"),
        ("J: A => B; A; y := rateOf(B)", DELAY, "reads a rate"),
        ("J: => A; 5 - A", DELAY, "backwards"),
        ("J: A => A + B; A", f"{WAIT}; {DELAY}; after any A =>", "stages of its own"),
    ],
)
def test_another_process_is_refused(text, said, message):
    with pytest.raises(sr.ModelError, match=f"'J' cannot be expanded.*{message}"):
        expanded(model(text, J=said))
