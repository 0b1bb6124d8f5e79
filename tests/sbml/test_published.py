"""The quick part of `python -m validation`, and other tools' own files."""

import pytest
from support import assert_mean, at, needs_data

import sbml_regir as sr
from validation import DATA, biomodels, suite

pytestmark = [needs_data, pytest.mark.filterwarnings("ignore::sbml_regir.ModelWarning")]
SLOW = ("00005", "00023")


def test_the_semantic_suite():
    faults = {case.name: suite.judge_semantic(case) for case in suite.cases("semantic")}
    assert len(faults) > 200
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_the_stochastic_suite_at_fewer_runs():
    cases = [case for case in suite.cases("stochastic") if case.name not in SLOW]
    faults = {case.name: suite.judge_stochastic(case, 1000) for case in cases}
    assert {name: fault for name, fault in faults.items() if fault} == {}


@pytest.mark.parametrize("number", [12, 24, 78, 157, 493])
def test_gene_networks_follow_their_ode(number):
    assert biomodels.judge_against_ode(biomodels.FOLDER / f"BIOMD{number:010}.xml", 6) == ""


def test_the_repressilator_takes_a_wait():
    m = sr.load(biomodels.FOLDER / "BIOMD0000000012.xml")
    m.annotate("Reaction1", "wait gamma(shape=4)")
    assert len(m.plot(m.simulate(0, 600, 601, seed=1)).lines) == 6
    assert sr.loada(m.getAntimony()).annotations == m.annotations


@pytest.mark.parametrize(
    ("file", "time", "name", "mean"),
    [
        ("fixed", 5, "Job", 20),
        ("fixed", 5, "Done", 30),
        ("gaussian", 4, "Leaf", 117.647),
        ("gamma", 4, "Rna", 20.068),
    ],
)
def test_files_written_by_bioscrape(file, time, name, mean):
    assert_mean(at(sr.load(DATA / "other-tools" / f"bioscrape_{file}_delay.xml"), time, name), mean)


def test_a_file_written_by_regir():
    m = sr.load(DATA / "other-tools" / "regir_stem_cell.sbml")
    m.simulate(0, 1000, 2, seed=1, log=True)
    waits = m.waiting_times("Differentiation_ESC_EPI")
    assert_mean(waits, 1 / m.r0)
    assert_mean((waits * m.r0 - 1) ** 2, 1 / 27.6)
