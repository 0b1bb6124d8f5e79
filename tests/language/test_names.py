"""A model with opaque ids is used by its names."""

import numpy as np
import pytest

import sbml_regir as sr
from sbml_regir.cli import main

TEXT = """
compartment c1 = 2, c2 = 1
substanceOnly species s1 in c1, s2 in c1, s3 in c2, s4 in c2
re1: s1 => s2; p1 * s1
re2: s2 + s4 => s3 + s4; p2 * s2
s1 = 40; s2 = 0; s3 = 0; s4 = 3; p1 = 0.5; p2 = 0.1; p3 = 4; p4 = 7; p5 = 9
c1 is "cytosol"; c2 is "nucleus"; s1 is "drug (free), [1]"; s2 is "X"; s3 is "X"; s4 is "pore"
re1 is "drug uptake"; re2 is "entry"; p1 is "kon"; p2 is "p1"; p3 is "steps"; p4 is "size"
p5 is "seed"
"""
DRUG = "drug (free), [1]"
LOCAL = """<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="c" size="1"/></listOfCompartments>
<listOfSpecies><species id="s" name="A" compartment="c" initialAmount="5"/></listOfSpecies>
<listOfReactions><reaction id="r" name="loss" reversible="false">
<listOfReactants><speciesReference species="s"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>q</ci></math>
<listOfParameters><parameter id="q" name="kf" value="2"/></listOfParameters></kineticLaw>
</reaction></listOfReactions></model></sbml>"""


@pytest.fixture
def m():
    return sr.loada(TEXT)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_values(m):
    m.kon, m[f"init({DRUG})"], m["nucleus.X"], m.pore_amt = 2, 10, 6, 5
    assert (m["p1"], m["s1"], m[f"[{DRUG}]"], m["s3"], m.pore) == (2, 10, 5, 6, 5)
    assert "kon" in m and "X" not in m and "kon" in dir(m)
    m.setInitValue("pore", 8)
    m.model["init(kon)"] = 3
    assert (m["init(s4)"], m["init(p1)"]) == (8, 3)


def test_ids_and_the_model_s_own_attributes_win(m):
    m.seed = 3
    assert (m["p1"], m.seed, m["seed"]) == (0.5, 3, 9)


def test_errors_list_candidates_and_suggest_names(m):
    listed = r"ambiguous.*s2 \('cytosol.X'\).*s3 \('nucleus.X'\)"
    for use in (m.__getitem__, m.individuals, lambda x: m.annotate("entry", f"weight {x}")):
        with pytest.raises(sr.ModelError, match=listed):
            use("X")
    with pytest.raises(AttributeError, match=listed):
        _ = m.X
    for use in (m.__getitem__, m.individuals, lambda x: m.annotate("entry", f"weight '{x}'")):
        with pytest.raises(sr.ModelError, match="Did you mean 'pore'"):
            use("pores")


@pytest.mark.parametrize(
    ("element", "written", "stored"),
    [
        ("drug up*", f'wait gamma(shape=steps, on="{DRUG}")', "wait gamma(shape=p3, on=s1)"),
        ("entry", "keep pore; weight pore.age * kon * p1", "keep s4; weight s4.age * p1 * p1"),
        ("entry", "new.nucleus.X is 'cytosol.X'", "new.s3 is s2"),
        ("entry", "delay fixed(mean=1); after => 2pore", "delay fixed(mean=1); after => 2s4"),
        (
            "pore",
            "property size = 'size'; property b = size",
            "property size = p4; property b = size",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:The memory of reaction")
def test_statements_are_stored_with_ids(m, element, written, stored):
    m.annotate(element, written)
    [(id_, found)] = m.annotations.items()
    assert found == stored
    assert sr.load(sr.convert(TEXT, annotate={element: written})).annotations == {id_: stored}
    noted = sr.loada(TEXT + f'{id_} notes "`regir: {written.replace(chr(34), chr(39))}`"')
    assert noted.annotations == sr.loada(noted.getAntimony()).annotations == {id_: stored}
    m.unannotate(element)
    assert m.annotations == {}


def test_notes_by_name_in_a_submodel():
    inner = (
        f"model cell()\n{TEXT}re1 notes \"`regir: wait gamma(shape=steps, on='{DRUG}')`\"\nend\n"
    )
    m = sr.loada(inner + "model top()\nb: cell()\nend\n")
    assert m.annotations["b_re1"] == "wait gamma(shape=b_p3, on=b_s1)"


def test_local_parameters():
    m = sr.load(LOCAL)
    m["loss.kf"] = 3
    m.annotate("loss", "wait gamma(shape=kf)")
    assert (m["r.q"], m["loss.q"], m.annotations) == (3, 3, {"r": "wait gamma(shape=q)"})


def test_a_name_that_is_also_a_glob_of_ids():
    m = sr.loada('r1: A => ; A; J: A => ; A; J is "r*"')
    with pytest.warns(sr.ModelWarning, match="use 'J'"):
        m.annotate("r*", "wait fixed")
    assert [*m.annotations] == ["r1"]


def test_individuals_and_logs(m):
    m.annotate("entry", "wait gamma(shape=2, on=both)")
    m.set_individuals("pore", {"age": [1, 3]})
    m["s1"] = 40  # Antimony 2 took the initial value for a concentration
    r = m.simulate(0, 30, 4, ["time", "mean(pore.age)", DRUG], seed=1, log=True)
    assert r.colnames == ["time", "mean(pore.age)", DRUG] and r[0].tolist() == [0, 2, 40]
    assert len(m.individuals("pore")) == 2 == len(m.lineage("pore").clone_sizes([30])[0])
    assert np.array_equal(m.waiting_times("entry"), m.waiting_times("re2"))
    m.annotate("nucleus.X", "age 0")
    m.simulate(0, 30, 4, seed=1, log=True)
    assert len(m.contacts("entry", species="nucleus.X")) == m["s3"] > 0
    assert m.plot_waits("re2").get_title() == "entry"


def test_results_keep_ids_and_plots_show_names(m, tmp_path):
    labels = [f"[{DRUG}]", "[cytosol.X]", "[nucleus.X]", "[pore]"]
    m.ensemble(0, 2, 3, runs=3).save(tmp_path / "e.npz")
    e = sr.load_results(tmp_path / "e.npz")
    assert e.colnames == m.simulate(0, 2, 3).colnames == ["time", "[s1]", "[s2]", "[s3]", "[s4]"]
    assert np.array_equal(e[labels[0]], e["[s1]"])
    assert legend(e.plot()) == legend(m.plot()) == labels
    assert legend(m.plot(ordinates=["[s1]", "[pore]"])) == [labels[0], "[pore]"]
    with pytest.raises(KeyError, match=r"Did you mean '\[pore\]'"):
        e["pore"]
    assert m.ensemble(0, 1, 2, ["pore"], runs=1)["s4"].tolist() == [[3, 3]]


def test_scans_and_fits(m):
    m.annotate("re1", "wait gamma(shape=2)")
    named = sr.scan(m, {"kon": [1], "drug uptake.shape": [5]}, 0, 1, 3, runs=3, seed=1)
    plain = sr.scan(m, {"p1": [1], "re1.shape": [5]}, 0, 1, 3, runs=3, seed=1)
    assert np.array_equal(named[1, 5].values, plain[1, 5].values)
    assert plain.plot(["[pore]"]).legends[0].texts[0].get_text() == "kon = 1, drug uptake.shape = 5"
    with pytest.raises(sr.ModelError, match="same value"):
        sr.scan(m, {"kon": [1], "p1": [2]}, 0, 1, 3)
    options = {"runs": 2, "seed": 1, "generations": 1}
    fits = [
        sr.fit_parameters(m, {"time": [1, 2], column: [25, 9]}, {name: (0.1, 2)}, **options)
        for column, name in ((DRUG, "kon"), ("s1", "p1"))
    ]
    assert fits[0].values["kon"] == fits[1].values["p1"] == fits[0].model.p1
    assert fits[1].plot().axes[0].get_ylabel() == DRUG
    with pytest.raises(sr.ModelError, match="ambiguous"):
        sr.fit_parameters(m, {"time": [1], "X": [1]}, {"kon": (0.1, 2)})


def test_command_line(tmp_path, capsys):
    (path := tmp_path / "m.ant").write_text(TEXT)
    main(["run", str(path), "--end", "1", "--set", f"{DRUG}=7", "--select", DRUG, "pore,kon"])
    assert capsys.readouterr().out.splitlines()[:2] == [f'time,"{DRUG}",pore,kon', "0,7,3,0.5"]


def test_check_prints_names_and_keeps_ids(m):
    m.annotate("drug uptake", "delay fixed(mean=steps)")
    report = sr.check(m)
    assert report.reactions[0]["equation"] == "s1 => s2" and report.names["re2"] == "entry"
    for shown in (f'"{DRUG}" => cytosol.X', "mean=steps", "reaction 'drug uptake'"):
        assert shown in str(report)
