"""Results and idioms, with the real tellurium."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import roadrunner
from matplotlib import pyplot
from support import model, needs_roadrunner_2_12

import sbml_regir as sr

TEXT = "J: S1 => S2; k1 * S1; k1 = 0.1; S1 = 40"


def test_a_result_is_roadrunners_own():
    result = sr.loada(TEXT).simulate(0, 10, 11, seed=1)
    theirs = roadrunner.RoadRunner(sr.loada(TEXT).getSBML()).simulate(0, 10, 11)
    assert isinstance(result, type(theirs))
    assert (result.colnames, str(result[:1])) == (theirs.colnames, str(theirs[:1]))
    assert result["time"].tolist() == theirs["time"].tolist()
    assert pd.DataFrame(result, columns=result.colnames)["[S1]"].tolist() == result["[S1]"].tolist()


@pytest.mark.parametrize(
    "duplicate",
    [copy.copy, copy.deepcopy, lambda a: a.copy(), lambda a: pickle.loads(pickle.dumps(a))],
)
@needs_roadrunner_2_12
def test_a_copy_of_a_result_keeps_its_names(duplicate):
    result = sr.loada(TEXT).simulate(0, 10, 11, seed=1)
    other = duplicate(result)
    assert (type(other), other.colnames) == (type(result), result.colnames)
    assert np.allclose(other, result)
    other[0, 0] = 5
    assert result[0, 0] == 0


@needs_roadrunner_2_12
def test_numpy_compares_results():
    result = sr.loada(TEXT).simulate(0, 10, 11, seed=1)
    theirs = roadrunner.RoadRunner(sr.loada(TEXT).getSBML()).simulate(0, 10, 11)
    for one, other in ((result, theirs), (theirs, result), (np.array(theirs), result)):
        assert not np.allclose(one, other)
        assert np.allclose(one, b=other, atol=40)
        assert np.isclose(one, other)[:, 0].all()
    for derived in (result + 1, result[2:], result.T, np.vstack([result, result])):
        assert np.allclose(derived, derived)
        assert np.array_equal(derived[()], derived)
        np.testing.assert_allclose(derived, derived)
    assert np.vstack([result, result]).colnames == result.colnames


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
def test_tellurium_plots_a_result(te):
    result = sr.loada(TEXT).simulate(0, 10, 11, seed=1)
    for plot in (lambda: te.plotArray(result, show=False), lambda: te.loada(TEXT).plot(result)):
        pyplot.close("all")
        plot()
        drawn = [line.get_ydata().tolist() for line in pyplot.gcf().axes[0].lines]
        assert drawn == [result["[S1]"].tolist(), result["[S2]"].tolist()]


def script(r, te):
    """The ways in which tellurium's documentation runs stochastic simulations."""
    r.integrator = "gillespie"
    r.integrator.seed = 1234
    r.integrator.variable_step_size = False
    r.selections = ["time", *r.getBoundarySpeciesIds(), *r.getFloatingSpeciesIds()]
    results = []
    for _ in range(4):
        r.resetToOrigin()
        results.append(r.simulate(0, 40, steps=20, selections=["time", "S1", "S2"]))
        r.plot(results[-1], show=False, alpha=0.5, xlabel="t", title="Runs")
    te.show()
    r.reset()
    r.setSeed(5)
    r.getIntegrator().setValue("variable_step_size", True)
    r.k1 = 0.2
    return [*results, r.gillespie(0, 1000)], r.k1, r["init(S1)"]


@pytest.mark.filterwarnings("ignore:FigureCanvasAgg")
@needs_roadrunner_2_12
def test_a_script_needs_only_its_loading_line_changed(te):
    ours, *values = script(sr.loada(TEXT), te)
    assert len(pyplot.gca().lines) == 8
    assert len(pyplot.gca().get_legend().texts) == 2
    theirs, *expected = script(te.loada(TEXT), te)
    assert values == expected
    assert [(r.shape, r.colnames) for r in ours] == [(r.shape, r.colnames) for r in theirs]
    assert len({r.tobytes() for r in ours}) == 5
    assert [r.tolist() for r in script(sr.loada(TEXT), te)[0]] == [r.tolist() for r in ours]


def test_current_values_travel_both_ways(te):
    r = te.loada(
        "compartment c = 2; species A in c; J: A => B; k * A; k = 1; d = 2 * k; "
        'A = 2 * d\nJ notes "`regir: wait fixed`"'
    )
    r.k, r.A, r.d = 3, 14, 5
    m = sr.load(r)
    assert (m.k, m.A, m.d, m.annotations) == (3, 14, 5, {"J": "wait fixed"})
    m.k = 0.25
    m.simulate(0, 100, 2)
    back = te.loadSBMLModel(m.getCurrentSBML())
    assert (back.k, back.A, back.B, back.d) == (0.25, 0, 28, 5)


def test_a_scaled_run_overlays_the_ode(te):
    m = model("J: A => B; A; A = 0.5", 1e6)
    ode = te.loadSBMLModel(m.getSBML()).simulate(0, 2, 5)
    assert np.array(m.simulate(0, 2, 5, seed=1)) == pytest.approx(
        np.array(ode), abs=4 * 0.125e-6**0.5
    )
