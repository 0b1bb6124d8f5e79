"""Adding and removing memory, comparing, and going back to plain SBML."""

import warnings

import libsbml
import numpy as np
import pytest
import roadrunner
from support import assert_same_mean, at, example, model, path_of, sbml

import sbml_regir as sr

TEXT = """// My model
model *mine()
  J1: => A; 5   # made here
  J2: A => B; k*A
  K: B => ; B
  k = 1
  J2 notes "Measured in 2020."
end
"""
WAITS = {"J1": "wait gamma(shape=4)", "J2": "wait gamma(shape=4)"}


@pytest.mark.parametrize("output", ["out.xml", "out.ant", "out.xml.gz"])
@pytest.mark.parametrize("source", [TEXT, sbml(TEXT)], ids=["antimony", "sbml"])
def test_by_glob_with_either_format_on_either_side(source, output, tmp_path):
    sr.convert(source, tmp_path / output, wait={"J*": "gamma(shape=4)"})
    m = sr.load(tmp_path / output)
    assert m.annotations == WAITS
    assert "Measured in 2020." in m.getSBML()
    assert (b"<sbml" in (tmp_path / output).read_bytes()) == (output == "out.xml")


@pytest.mark.parametrize(
    "source", [TEXT, sbml(TEXT), TEXT.replace("\n", "\r\n"), "J1: => A; 1\nJ2: A => ; A\n"]
)
def test_nothing_else_changes(source):
    converted = sr.convert(source, wait={"J*": "weibull(shape=2)"}, scale=10)
    converted = sr.convert(converted, wait={"J?": "gamma(shape=4)"})
    assert sr.load(converted).annotations == WAITS | {"model": "scale 10"}
    assert sr.convert(converted, remove="*") == source


def test_the_input_is_replaced_only_on_request(tmp_path):
    (path := tmp_path / "m.ant").write_text(TEXT)
    (tmp_path / "link.ant").symlink_to(path)
    with pytest.raises(sr.ModelError, match="overwrite"):
        sr.convert(path, tmp_path / "link.ant", wait={"K": "fixed"})
    with pytest.raises(sr.ModelError, match="must be above 0"):
        sr.convert(path, path, wait={"K": "gamma(shape=0)"}, overwrite=True)
    assert path.read_text() == TEXT
    sr.convert(path, path, wait={"K": "fixed"}, overwrite=True)
    assert sr.load(path).annotations == {"K": "wait fixed"}


@pytest.mark.parametrize(
    ("text", "wait", "message"),
    [
        ("J: A => B; A; K: A => C; A", "gamma(shape=4)", "competes with K for 'A'"),
        ("J: A => 2 A; A", "gamma(shape=4)", "growth rate"),
        ("J: A => B; A", "pareto(shape=2)", "median"),
        ("J: A => B; A / (1 + B)", "gamma(shape=4)", "changes during a wait"),
    ],
)
def test_a_warning_where_averages_change(text, wait, message):
    with pytest.warns(sr.ModelWarning, match=message):
        sr.convert(text, wait={"J": wait})


def expanded(m):
    with warnings.catch_warnings(action="ignore", category=sr.ModelWarning):
        return sr.convert(m, stages=True)


GAMMA, PROGRESS = "wait gamma(shape=3)", "wait gamma(shape=3, clock=progress, on={})"


@pytest.mark.parametrize(
    ("text", "said", "scale"),
    [
        ("I: => A; 9; J: A => B; k * A; k = 1; A = 5", {"J": GAMMA}, None),
        ("compartment c = 4; species A in c, B in c; J: A => B; c * A; A = 0.5", {"J": GAMMA}, 10),
        (
            "J: A => B; A; K: A => ; A / 2; L: A => C; A; A = 30",
            {"J": GAMMA, "L": "wait gamma(cv=0.5)"},
            None,
        ),
        ("J: B => 2 B; B; B = 3", {"J": GAMMA}, None),
        ("J: G => G + B; 2 * G; K: G => ; G; G = 9", {"J": GAMMA}, None),
        ("J: => B; 2", {"J": GAMMA}, 2),
        ("J: A => n B; A; n = 3; A = 5", {"J": GAMMA}, None),
        ("K: A => 2 A; A; J: A => B; A; A = 5", {"J": GAMMA, "K": "keep A"}, None),
        ("K: A => 2 A; A; J: A => B; A; A = 5", {"J": GAMMA, "K": "renew A"}, None),
        ("J: B => 2 B; B; K: B => ; B; B = 5", {"J": f"{GAMMA}; keep B", "K": GAMMA}, None),
        ("J: A => B; A; A = 5", {"J": "wait exponential(clock=frozen)"}, None),
        ("J: A + E => B; A * E / 9; A = 12; E = 9", {"J": PROGRESS.format("A")}, None),
        ("J: A => B; 9 * A / (2 + A); A = 12", {"J": PROGRESS.format("reaction")}, None),
        ("J: A => B; r; r := A / (1 + B); A = 12", {"J": PROGRESS.format("A")}, None),
    ],
)
def test_stages_are_the_same_process(text, said, scale):
    m = model(text, scale, **said)
    plain = expanded(m)
    document = libsbml.readSBMLFromString(plain)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    assert set(sr.load(plain).annotations) <= {"model"}
    ours, theirs = (at(each, 1.2, "B", 10_000) for each in (m, sr.load(plain)))
    assert_same_mean(ours, theirs)
    assert_same_mean((ours - ours.mean()) ** 2, (theirs - theirs.mean()) ** 2)


def test_roadrunner_runs_the_stages():
    solver = roadrunner.RoadRunner(expanded(model("J: A => D; A; A = 50", J=GAMMA)))
    assert solver.simulate(0, 1, 2, ["D"])[1, 0] == pytest.approx(28.8405, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "said", "message"),
    [
        ("J: A => B; A", "wait gamma(shape=2.5)", "not a whole number"),
        ("J: A => B; A", "wait weibull(shape=2)", "no chain"),
        ("J: A => B; A / (1 + B)", GAMMA, "clock=progress"),
        ("J: A => B; k * A; k = 1; at time > 1: k = 2", GAMMA, "clock=progress"),
        ("J: A => B; A; at time > 1: A = 2", GAMMA, "an event"),
        ("J: A => B; A; K: 2 A => ; A", GAMMA, "exactly one 'A'"),
        ("J: A + C => B; A", PROGRESS.format("A"), "lacks a reactant"),
        ("J: A => B; k * A; k = 1; at time > 1: k = 3", "wait exp(clock=frozen)", "clock=frozen"),
        ("J: => B; 1 + B", "wait exp(clock=frozen)", "clock=frozen"),
        ("J: G => G + B; 1", "wait exp", "needs a 'G'"),
        ("J: 2 A => 2 A + B; A", "wait exp(on=both)", "needs a 'A'"),
        ("J: 2 A => 2 A + B; A", "wait gamma(shape=2, on=A)", "exactly one 'A'"),
        ("s: => A; 5 - A; J: A => B; A; A = 30", GAMMA, "'s'.*backwards"),
        ("s: C -> A; C - A; J: A => B; A", GAMMA, "'s'.*backwards"),
        ("J: A => n B; A; n := 1 + time", GAMMA, "stoichiometry"),
        ("J: A => B; A; y := J", GAMMA, "reads its rate"),
        ("J: A => B; A", "burst geometric", "nothing like"),
    ],
)
def test_stages_are_refused_for_another_process(text, said, message):
    with pytest.raises(sr.ModelError, match=message):
        expanded(model(text, J=said))


def test_compare_with_the_markovian_self():
    m = model(
        "J: A => B; k * A; K: => C; 5; A = 50; k = 3", J="wait fixed", K="delay fixed(mean=9)"
    )
    m.k = 1
    both = sr.compare(m, 0, 0.9, 2, ["time", "A", "C"], runs=2000, seed=1)
    assert both.annotated.mean()[1].tolist() == [0.9, 50, 0]
    plain = model("J: A => B; A; K: => C; 5; A = 50")
    for name in "AC":
        assert_same_mean(both.markovian[name][:, 1], at(plain, 0.9, name))
    figure = both.plot()
    assert [ax.get_ylabel() for ax in figure.axes] == ["A", "C"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["with memory", "Markovian"]
    assert both.to_frame()["A mean Markovian"][1] == both.markovian.mean()["A"][1]


def test_a_scan_is_an_ensemble_at_each_point():
    m = example("hes1")
    before = path_of(m)
    scan = sr.scan(m, {"beta": [5, 10], "elongation.shape": [1, 6]}, 0, 30, 4, runs=20, seed=1)
    assert (len(scan), path_of(m)) == (4, before)
    m.beta = 10
    m.annotate("elongation", "wait gamma(shape=6)")
    assert np.array_equal(scan[10, 6].values, m.ensemble(0, 30, 4, runs=20, seed=1).values)
    assert scan.to_frame().groupby(["beta", "elongation.shape"]).size().tolist() == [80] * 4
    assert len(scan.plot().legends[0].texts) == 4


def test_check_reports_how_reactions_are_understood():
    report = sr.check('J: A -> 2 B; A - B; K: B => ; B; A = 0.002\nK notes "`regir: wait fixed`"')
    assert [list(row.values()) for row in report.reactions] == [
        ["J", "A => 2 B", "forward and reverse", "none", "direct", ""],
        ["K", "B =>", "no", "age, on B", "queue", "wait fixed"],
    ]
    assert (report.refused, report.suggested_scale) == ([], 1e5)
    assert len(sr.check("J: A => B; ; 0 = x - 1; var x; x = 1").refused) == 2


def test_stages_keep_notes_and_take_a_half_life():
    m = model('J: A => B; ln(2) / tau * A; tau = 2; A = 10\nJ notes "Measured."', J=GAMMA)
    assert expanded(m).count("Measured.") == 1


def test_an_option_that_several_statements_have_is_named_by_its_statement():
    def model_with(wait=2, delay=2, p=2, q=2):
        said = f"delay gamma(mean=1, shape={delay}); wait gamma(shape={wait}); "
        said += f"burst negative_binomial(shape={p}, on=P); "
        said += f"burst negative_binomial(shape={q}, on=Q)"
        return model("J: => 3 P + 3 Q; 2", J=said)

    def scanned(name):
        return sr.scan(model_with(), {name: [9]}, 0, 5, 2, runs=20, seed=1)[9].values

    names = {"wait": "wait", "delay": "delay", "burst.P": "p", "burst.Q": "q"}
    for name, keyword in names.items():
        expected = model_with(**{keyword: 9}).ensemble(0, 5, 2, runs=20, seed=1).values
        assert (scanned(f"J.{name}.shape") == expected).all()
    with pytest.warns(sr.ModelWarning, match="'J.delay.shape'.*J.wait.shape, J.burst.P.shape"):
        assert (scanned("J.shape") == scanned("J.delay.shape")).all()
