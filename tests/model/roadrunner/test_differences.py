"""Where RoadRunner does otherwise or cannot be asked, and what its calls do to memory."""

import copy
import pickle

import pytest
from support import model

import sbml_regir as sr

DECAY = "J: S1 => S2; k * S1; k = 0.1; S1 = 40"


@pytest.mark.parametrize(
    ("text", "lines", "message"),
    [
        ("J: A -> B; A - B; A = 9", "", "reversible law.*: J"),
        ("J: A => ; 5; A = 9", "", "runs out of reactants.*: J"),
        ("A = 0; E: at time > 1: A = 1", "", "exact time.*: E"),
        ("J: A => ; A; A = n; n = 9", "r.n = 3", "follow 'n' at once.*: A"),
        (DECAY, "r.k = 1; r['init(S1)'] = 3", "keeps what was set of k"),
        (DECAY, "r['init(S1)'] = 3; r.resetToOrigin()", "forgets.*: S1"),
        (DECAY, "r.simulate(); r.seed = 3", "does not reset"),
        (DECAY + "; at S2 > 1: k = 1", "r.simulate(); r.reset()", "events have done to k"),
    ],
)
def test_a_script_that_chose_the_integrator_is_told(text, lines, message):
    exec(lines, {"r": model(text)})  # a warning would be an error
    with pytest.warns(sr.ModelWarning, match=f"Unlike in RoadRunner.*{message}"):
        exec(f"r.integrator = 'gillespie'\n{lines}", {"r": model(text)})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("r.integrator.nonnegative = False", "stays on"),
        ("r.integrator.maximum_time_step = 0.1; r.simulate(0, 9, 4)", "has no effect"),
        ("r.integrator.max_output_rows = 3; r.gillespie(0, 99)", "stopped at time.*3 rows"),
        ("r.k = 1; r.setSeed(1)", "resets all values, also k"),
        ("r.simulate(); r.setModelName('New')", "setModelName resets"),
    ],
)
def test_any_script_is_told(lines, message):
    with pytest.warns(sr.ModelWarning, match=message):
        exec(lines, {"r": model(DECAY)})


def test_what_agrees_is_not_warned_of():
    r = model(DECAY)
    r.integrator, r.conservedMoietyAnalysis = "gillespie", False
    r.seed, r.integrator.max_output_rows = 1, 42
    r.model["init(S2)"] = 1
    r.setInitAmount("S1", 40)
    assert len(r.simulate(0, 1000)) == 42
    r.resetToOrigin()
    assert r.sv().tolist() == [40, 0]


@pytest.mark.filterwarnings("ignore:The run stopped")
@pytest.mark.parametrize("rows", [1, 2, 7, 20_000])
def test_limits_and_single_steps_keep_the_path(rows):
    m = model("M: => A; 9000; J: A => ; A", J="wait gamma(shape=3)")
    whole = m.gillespie(0, 3, seed=1).tolist()
    m.setSeed(1)
    m.integrator.max_output_rows = rows
    assert m.gillespie(0, 3).tolist() == whole[:rows]
    for row in whole[rows : rows + 3]:
        assert [m.internalOneStep(m.time, 1e-9), m.A] == row


def test_maximum_num_steps():
    """RoadRunner 2.12 fails on any value from Python, so this follows its description."""
    m = model("J: => A; 1", J="wait fixed")
    m.integrator.maximum_num_steps = 5
    assert m.simulate(0, 12.3, 4, log=True)["[A]"].tolist() == [0, 4, 8, 12]
    assert len(m.firings) == 12
    for end in (17.5, 1e12):
        m.reset()
        with pytest.raises(sr.SimulationError, match="5 firings.*maximum_num_steps"):
            m.simulate(0, end, 4)


def test_setting_the_seed_mends_a_failed_run():
    m = model("J: => X; 9 / (3 - X)")
    with pytest.raises(sr.SimulationError):
        m.simulate(0, 99)
    m.setSeed(1)
    assert m.simulate(0, 1e-9, 2)["[X]"].tolist() == [0, 0]


def test_ages_outlast_a_reset_of_parameters_a_new_time_and_a_saved_state():
    m = model("J: A => B; A / 5; A = 1; k = 1", J="wait fixed")
    m.simulate(0, 2, 2)
    m.resetParameter()
    assert m.oneStep(0, 1) == 1
    m.model.setTime(10)
    other = model(DECAY)
    other.loadStateS(m.saveStateS())
    assert other.internalOneStep(10, 0.1) == pytest.approx(12)


def test_an_edit_keeps_the_statements():
    m = model("J: A => B; A / 5; A = 1", 10, J="wait fixed")
    m.setKineticLaw("J", "A / 2")
    assert m.simulate(times=[0, 1.9, 2.1])["[B]"].tolist() == [0, 0, 1]
    assert m.annotations == {"model": "scale 10", "J": "wait fixed"}


def test_methods_that_roadrunner_cannot_call_from_python():
    executable = model("J: $X => A; k; k = 1; X = 2; d := k; A = k").model
    for name in ("setBoundarySpeciesInitAmounts", "setBoundarySpeciesInitConcentrations"):
        assert getattr(executable, name)([len(name)]) == 1
        assert executable.getBoundarySpeciesInitAmounts().tolist() == [len(name)]
        assert executable.getBoundarySpeciesInitConcentrations().tolist() == [len(name)]
    assert (executable.setBoundarySpeciesAmounts([5]), executable["X"]) == (1, 5)
    executable.setGlobalParameterInitValues([3])
    assert executable.getGlobalParameterInitValues().tolist() == [3, 3]
    assert (executable.getAssignmentRuleIds(), len(executable)) == (("d",), len(executable.items()))
    with pytest.raises(sr.ModelError, match="getConservedMoietyId failed"):
        executable.getConservedMoietyId(0)


def test_the_integrator_describes_itself():
    i = model(DECAY).integrator
    i.updateSettings({"seed": 5, "variable_step_size": True})
    assert (i.getValueAsString("variable_step_size"), i.getIntegrationMethod()) == ("true", 1)
    assert i.getHint("seed") == i.getDescription("seed") == i.getParamHint(0) == i.getParamDesc(0)
    assert all("seed: 5" in text for text in (i.toRepr(), i.toString(), i.getSettingsRepr()))
    assert i.settingsPyDictRepr().startswith("'seed': 5, ")
    for other in (copy.deepcopy(i), pickle.loads(pickle.dumps(i))):
        assert other.getSettingsMap() == i.getSettingsMap()


def test_names_label_a_plot():
    m = model(DECAY)
    m.simulate()
    for options in ({"names": ["a", "b"]}, {"labels": ["t", "a", "b"]}):
        assert [line.get_label() for line in m.plot(**options).lines] == ["a", "b"]
