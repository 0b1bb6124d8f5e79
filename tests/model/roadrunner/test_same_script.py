"""Each script runs on a RoadRunner and on a model, and its last line must give the same."""

import ast
import copy
import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from roadrunner import SelectionRecord
from support import OLD_ROADRUNNER, needs_roadrunner_2_12

import sbml_regir as sr

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # see test_differences.py

DECAY = "J: S1 => S2; k * S1; k = 0.1; S1 = 40"
"""By time 1000 all has decayed, so that both simulators agree."""
RICH = """
model demo
    compartment c = 2, e = 4; species Z in c, A in c, B in e, $X in c, $Y in c
    Z := 2 * A; Y := X + 1; y := 2 * k
    J: A + X => 2 B; k * A; K: B => ; q * B; L: => n A; 3
    n = 1; k = 0.5; q = 0.2; d = 3 * k; A = 20; B = 2 * A; X = 3
    E: at A > 1e4: q = 1
end
demo is "Demo"
"""


def plain(value):
    if isinstance(value, np.ndarray):
        names = [list(getattr(value, axis, ())) for axis in ("rownames", "colnames")]
        return "array", names, np.round(np.asarray(value), 9).tolist()
    if isinstance(value, list | tuple):
        return type(value), [plain(item) for item in value]
    return round(value, 9) if isinstance(value, float) else value


def outcome(r, script, **names):
    names |= {"r": r, "m": r.model, "np": np, "S": SelectionRecord}
    names |= {"gillespie": r.getIntegratorByName("gillespie"), "copy": copy, "pickle": pickle}
    *lines, last = ast.parse(script).body
    exec(compile(ast.Module(lines, []), "script", "exec"), names)
    return plain(eval(ast.unparse(last), names))


@pytest.fixture
def same(te, tmp_path):
    def check(text, script):
        names = {"te": te, "file": str(tmp_path / "file.csv")}
        try:
            theirs = outcome(te.loada(text), script, load=te.loada, **names)
        except (AttributeError, RuntimeError, TypeError):
            if OLD_ROADRUNNER:
                pytest.skip("this RoadRunner cannot run the script itself")
            raise
        assert outcome(sr.loada(text), script, load=sr.loada, **names) == theirs

    return check


OF_BOTH = """
getBoundarySpeciesAmounts getBoundarySpeciesConcentrationIds getBoundarySpeciesConcentrations
getBoundarySpeciesIds getCompartmentIds getCompartmentVolumes getConservedMoietyIds
getConservedMoietyValues getFloatingSpeciesAmounts getFloatingSpeciesConcentrationIds
getFloatingSpeciesConcentrations getFloatingSpeciesIds getGlobalParameterIds
getGlobalParameterValues getModelName getNumBoundarySpecies getNumCompartments
getNumConservedMoieties getNumEvents getNumFloatingSpecies getNumGlobalParameters getNumRateRules
getNumReactions getReactionIds getReactionRates getStoichiometryIds getSupportedIdTypes
"""
OF_RUNNER = """
bs dv fs ps rs rv sm sv vs getAlgebraicRuleIds getAssignmentRuleIds getInitialAssignmentIds
getRateRuleIds getBoundarySpeciesAmountsNamedArray getBoundarySpeciesConcentrationsNamedArray
getFloatingSpeciesAmountsNamedArray getFloatingSpeciesConcentrationsNamedArray getCurrentTime
getDependentFloatingSpeciesIds getIndependentFloatingSpeciesIds getExtendedStoichiometryMatrix
getFloatingSpeciesInitialConcentrationIds getFullStoichiometryMatrix getKMatrix getL0Matrix
getLinkMatrix getNrMatrix getProductsStoichiometryMatrix getReactantsStoichiometryMatrix
getReducedStoichiometryMatrix getModelId getNumDepFloatingSpecies getNumIndFloatingSpecies
getNumberOfDependentSpecies getNumberOfIndependentSpecies getRatesOfChange
getRatesOfChangeNamedArray getSelectedValues getSimulationData isModelLoaded validateCurrentSBML
"""
OF_MODEL = """
getAllTimeCourseComponentIds getCompartmentInitVolumes getEventIds getTime getRateRuleSymbols
getFloatingSpeciesConcentrationRates getFloatingSpeciesInitAmountIds getFloatingSpeciesInitAmounts
getFloatingSpeciesInitConcentrationIds getFloatingSpeciesInitConcentrations
"""


@pytest.mark.parametrize("text", [RICH, RICH.replace("y :=", "g' = 1; g = 0; y :=")], ids="ab")
@needs_roadrunner_2_12
def test_getters(te, text):
    ours, theirs = sr.loada(text), te.loada(text)
    calls = [f"r.{name}()" for name in (OF_BOTH + OF_RUNNER).split()]
    calls += [f"m.{name}()" for name in (OF_BOTH + OF_MODEL).split()]
    for r in (ours, theirs):
        r.q, r["B"] = 0.25, 12
    found = {call: (outcome(ours, call), outcome(theirs, call)) for call in calls}
    assert {call: pair for call, pair in found.items() if pair[0] != pair[1]} == {}


@pytest.mark.parametrize(
    "script",
    [
        "r.getBoundary('X'), r.getConstant('k'), r.getHasOnlySubstanceUnits('A')",
        "r.getKineticLaw('J'), r.getReversible('J'), r.getGlobalParameterByName('d')",
        "r.getPersistent('E'), r.getTriggerInitialValue('E'), r.getModel().getValue('[B]')",
        "r.getReactantsStoichiometryMatrix(True), r.getParamPromotedSBML(r.getSBML())[:99]",
        """r["A'"], r["[B]'"], r["stoich(B, J)"], m["stoich(A, J)"], r.A_amt, r.A_conc""",
        "m.getFloatingSpeciesId(2), m.getBoundarySpeciesId(1), m.getCompartmentId(1)",
        "m.getGlobalParameterId(1), m.getEventId(0), m.getEventIndex('E')",
        "m.getCompartmentIndexForFloatingSpecies(1), m.getCompartmentIndexForBoundarySpecies(0)",
        "m.getStoichiometry(1, 0), m.getInitStoichiometry(1, 0), m.getStoichiometryId(1)",
        "m.getStoichiometryIndex('B', 'K'), m.getFloatingSpeciesAmounts([1, 0])",
        "r.getIds(S.FLOATING_AMOUNT), m.getIds(S.GLOBAL_PARAMETER), r.keys(S.COMPARTMENT)",
        "k = S.GLOBAL_PARAMETER; r.values(k), r.items(k), m.values(k), m.items(k), m.keys(k)",
        "k = S.COMPARTMENT; [*r.iterkeys(k), *r.itervalues(k), *r.iteritems(k), *m.iteritems(k)]",
        "[name for name in r.keys() if 'c(' not in name and 'eigen' not in name]",
        "r.setValues({'k': 2, '[A]': 3}); r.setValues(['q'], [4]); r.k, r['A'], r.q",
        "r.setGlobalParameterByName('q', 2); m.setValue('k', 3); m['B'] = 4; r.q, r.k, r.B",
        "m.setFloatingSpeciesAmounts([6.0]), m.setFloatingSpeciesAmounts([1], [8.0]), r.sv()",
        "m.setFloatingSpeciesConcentrations(np.array([1.0, 2.0])), r.getFloatingSpeciesAmounts()",
        "m.setBoundarySpeciesConcentrations([4.0]), r.X",
        "m.setGlobalParameterValues([1], [7.0]), r.q",
        "m.setCompartmentVolumes([1], [8.0]), r.e",
        "m.setFloatingSpeciesInitAmounts([0], [8.0]), r['A'], r['init(A)']",
        "m.setFloatingSpeciesInitConcentrations([0], [8.0]), r.A, r.B",
        "m.setCompartmentInitVolumes([1], [8.0]), r.e, r['init(e)']",
        "m['init(X)'] = 8; r['X'], r['init(X)']",
        "r.setInitConcentration('A', 5); r.resetToOrigin(); r.A, r.B",
        "r.X, r.q, r.A = 5, 5, 5; r.reset(S.BOUNDARY); r.X, r.q, r.A",
        "r.X, r.q, r.A = 5, 5, 5; r.reset(S.TIME | S.FLOATING | S.GLOBAL_PARAMETER); r.X, r.q, r.A",
        "r.e = 8; m.reset(S.COMPARTMENT); r.e",
    ],
)
def test_values(same, script):
    same(RICH, script)


SPENT = "r.k = 0.2; r.gillespie(0, 1000, 2)\n"
STATE = "\nr.S1, r.S2, r.k"


@pytest.mark.parametrize(
    "call",
    [
        "r.reset()",
        "r.resetAll()",
        "r.resetToOrigin()",
        "r.resetParameter()",
        "r.setSeed(-1)",
        "r.setSeed(3); r.k = 0.2; r.gillespie(0, 1000, 2); r.resetSeed()",
        "r.setSeed(-1); r.k = 0.2; r.gillespie(0, 1000, 2); r.resetSeed()",
        "m.reset()",
        *(f"r.reset(S.{flag})" for flag in ("TIME", "FLOATING", "GLOBAL_PARAMETER", "ALL")),
        "r.setSeed(3)",
        "r.setSeed(3, False)",
        "r.setSeed(3, resetModel=False)",
        "gillespie.seed = 3",
        "m.setRandomSeed(3)",
        "m['init(S1)'] = 6",
        "m['init(S1)'] = 6; r.resetToOrigin()",
        "m['init(k)'] = 6",
        "m['init(k)'] = 6; r.resetAll()",
        "r['init(S1)'] = 6; r.setSeed(1)",
        "r.setInitAmount('S1', 6)",
        "r.setInitAmount('S1', 6); r.resetToOrigin()",
        "r.setInitValue('k', 6); r.resetToOrigin()",
        "r.regenerateModel()",
        "r.load(te.antimonyToSBML('J: S1 => S2; k; k = 3; S1 = 2'))",
        "state = r.saveStateS(); r = load('x = 1\\n'); r.loadStateS(state)",
        "r.saveState(file); r = load('x = 1\\n'); r.loadState(file)",
        "r = pickle.loads(pickle.dumps(r))",
        "r = copy.deepcopy(r)",
        "r.exportToSBML(file); r = te.loadSBMLModel(file)",
        "r.exportToSBML(file, current=False); r = te.loadSBMLModel(file)",
        "r.exportToAntimony(file); r = te.loada(open(file).read())",
        "r = te.loada(r.getAntimony(True))",
        "r = te.loada(r.getCurrentAntimony())",
        "text = r.getCurrentSBML(2, 4); assert 'level2/version4' in text; r.load(text)",
    ],
)
@needs_roadrunner_2_12
def test_what_a_call_resets(same, call):
    same(DECAY, SPENT + call + STATE)


CHOSEN = "r.integrator = 'gillespie'; i = r.getIntegrator()\n"
FIXED = CHOSEN + "i.variable_step_size = False\n"


@pytest.mark.parametrize(
    "script",
    [
        "[(r.setSeed(n), r.gillespie(0, 10, 11)[0, 1]) for n in range(4)]",
        "r.setSeed(4); r.getSeed(), r.getSeed('gillespie'), r.seed, gillespie.seed",
        "m.setRandomSeed(5); m.getRandomSeed()",
        "r.setSeed(4); a = r.gillespie(0, 9); r.setSeed(4); np.array_equal(a, r.gillespie(0, 9))",
        "r.integrator.variable_step_size, gillespie.variable_step_size, r.simulate(0, 9).shape",
        "r.integrator.variable_step_size = False; r.gillespie(0, 1000)[:, 1]",
        "gillespie.variable_step_size = False; r.setIntegrator('gillespie'); len(r.simulate(0, 9))",
        "r.gillespie(0, 1, 3); r.integrator = 'gillespie'; r.simulate(1, 9).shape",
        "r.setIntegratorSetting('gillespie', 'max_output_rows', 7); gillespie.max_output_rows",
        CHOSEN + "i.variable_step_size, r.simulate(0, 1000)[:, 1], r.getSimulationData()[:, 2]",
        CHOSEN + "r.simulate(0, 9, 4)[:, 0], r.simulate(9, 10, steps=2)[:, 0]",
        CHOSEN + "r.simulate(0, 1000, np.array(['S2'])), r.timeCourseSelections",
        FIXED + "r.integrator = 'gillespie'; i.variable_step_size, r.gillespie(0, 40)[:, 0]",
        FIXED + "r.simulate()[:, 0], r.simulate(2)[:, 0], r.simulate(times=[0, 1, 4])[:, 0]",
        CHOSEN + "i.max_output_rows = 5; a = r.simulate(0, 99)\n"
        "a[:, 1], r.S1, a[-1, 0] == r.getCurrentTime(), r.simulate(0, 9, 11).shape",
        CHOSEN + "i.minimum_time_step = 3.0; r.simulate(0, 10)[:, 0], r.simulate(0, 9)[:, 0]",
        CHOSEN + "i.minimum_time_step = 3.0; i.max_output_rows = 3; r.simulate(0, 10)[:, 0]",
        CHOSEN + "i.maximum_time_step = 0.5; i.nonnegative = True; r.simulate(0, 1000, 2)[0]",
        CHOSEN + "r.simulate(0, 1e-9, 2); t = r.oneStep(0, 1e-6); r.S1, t > 1e-6",
        CHOSEN + "r.simulate(0, 1000, 2); r.oneStep(1000, 5), r.S1",
        FIXED + "r.simulate(0, 1e-9, 2); r.internalOneStep(0, 999); r.S1, r.oneStep(5, 999), r.S1",
        FIXED + "r.simulate(0, 1, 2); i.integrate(1, 999), r.S1, i.restart(3), r.getCurrentTime()",
        "m.setTime(4); r['time'], r.S1",
        "r.selections = ['S1']; r.resetSelectionLists(); r.selections",
        "r.gillespie(0, 2000, 3, output_file=file); open(file).read()",
        FIXED + "r.simulate(0, 2000, 3, ['time', 'S2'], file); open(file).read()",
        CHOSEN + "i.getName(), i.getSettings(), i.getNumParams(), i.getParamName(2)",
        CHOSEN + "i.hasValue('seed'), i.hasValue('stiff'), sorted(i.getSettingsMap())",
        CHOSEN + "i.setSetting('seed', 3); i.setValues(['maximum_num_steps'], [9])\n"
        "i.getSetting('seed'), i.getValue('maximum_num_steps'), i.getModel().getNumReactions()",
        CHOSEN + "i.Deterministic, i.Stochastic, i.Hybrid, i.Other, i.getDisplayName('seed')",
        FIXED + "i.resetSettings(); i.variable_step_size, i.getParamDisplayName(1)",
        "r.makeIntegrator('gillespie'); r.integratorExists('gillespie')",
        "names = r.getAvailableIntegrators, r.getExistingIntegratorNames\n"
        "['gillespie' in get() for get in (*names, r.getRegisteredIntegratorNames)]",
        "r.getIndependentFloatingSpeciesAmountsV(), r.getDependentFloatingSpeciesAmountsV(), "
        "r.getIndependentFloatingSpeciesConcentrationsV(), "
        "r.getDependentFloatingSpeciesConcentrationsV(), "
        "r.getIndependentFloatingSpeciesAmountsNamedArray(), "
        "r.getDependentFloatingSpeciesAmountsNamedArray(), "
        "r.getIndependentFloatingSpeciesConcentrationsNamedArray(), "
        "r.getDependentFloatingSpeciesConcentrationsNamedArray()",
    ],
)
def test_runs_and_settings(same, script):
    same(DECAY, script)


EVENT = "r.addEvent('E', False, 'S2 > 9', False); r.addEventAssignment('E', 'k', '0')\n"
CHANGES = "r.setConstant('k', False)\n"
HERE = "'default_compartment'"


@pytest.mark.parametrize(
    "edit",
    [
        "r.addParameter('z', 2.0); r.addReaction('K', ['S2'], [], 'z * S2')",
        f"r.addSpecies('Q', {HERE}, 3, forceRegenerate=False); assert len(r.fs()) == 2\n"
        "r.addReaction('K', ['S2'], ['Q'], 'S2', False); r.regenerateModel()",
        "r.addCompartment('c', 2.0); r.addSpeciesConcentration('Q', 'c', 3)",
        f"r.addSpeciesAmount('Q', {HERE}, 3); r.removeSpecies('Q')",
        "r.addCompartment('c', 2.0); r.addParameter('z', 2.0)\n"
        "r.removeCompartment('c'); r.removeParameter('z')",
        "r.removeReaction('J')",
        "r.setKineticLaw('J', '0 * S1'); r.setReversible('J', True)",
        "r.setBoundary('S2', True); r.setHasOnlySubstanceUnits('S1', True)",
        "r.setInitStoichiometryValue('S2', 'J', 3)",
        "r.addInitialAssignment('S1', '7')",
        "r.addInitialAssignment('S1', '7'); r.removeInitialAssignment('S1')",
        CHANGES + "r.addAssignmentRule('k', 'S1 / 10')",
        CHANGES + "r.resetAll(); r.addRateRule('k', '1'); r.removeRules('k')",
        CHANGES + EVENT,
        CHANGES + EVENT + "r.addTrigger('E', 'S2 > 19'); r.addPriority('E', '1')\n"
        "r.setPersistent('E', True); r.setTriggerInitialValue('E', True)",
        CHANGES + EVENT + "r.addDelay('E', '1e9'); r.removeEventAssignments('E', 'k')",
        CHANGES + EVENT + "r.removeEvent('E')",
        "r.setModelName('New'); r.setModelId('new'); r.reset()",
    ],
)
@needs_roadrunner_2_12
def test_edits(same, edit):
    shown = "r.sv(), r.ps(), r.vs(), r.bs(), r.rs(), r.k, r.getModelName(), r.getModelId()"
    same(DECAY, f"{SPENT}{edit}\n{shown}, r.gillespie(0, 1e6, 2)")


@pytest.mark.parametrize(
    "script",
    [
        "r.plot(a, True, 'across', 'up', 'Title')",
        "r.plot(show=False, xlabel='across', ylabel='up', title='Title'); r.show()",
        "r.plot(names=['[S1]', '[S2]'], xlabel='across', logy=True, yscale='linear')",
        "r.plot(a, xlabel='across'); r.plotLegend(); r.showPlot()",
    ],
)
def test_plots(te, script):
    def drawn(r):
        pyplot.close("all")
        te.getPlottingEngine().fig = None
        outcome(r, f"a = r.gillespie(0, 2000, 3)\n{script}")
        ax = pyplot.gca()
        lines = [(line.get_label(), line.get_ydata().tolist()) for line in ax.lines]
        return lines, ax.get_xlabel(), ax.get_title(), ax.get_yscale()

    assert drawn(sr.loada(DECAY)) == drawn(te.loada(DECAY))
