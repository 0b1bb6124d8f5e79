"""Statements in notes and annotations, and on their way through Antimony."""

import re

import libsbml
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from support import ROOT, example, model, path_of, sbml

import sbml_regir as sr
from sbml_regir.distributions import DISTRIBUTIONS
from sbml_regir.language.statements import FIELDS

SCHEMA = ROOT / "annotations" / "regir-1.xsd"
PLAIN = sbml("J: A => B; k * A; A = 20; k = 1")
WAIT = "wait gamma(shape=3)"
BLOCK = '<annotation><r:regir xmlns:r="urn:sbml-regir:1">{}</r:regir></annotation>'
NOTES = '<notes><body xmlns="http://www.w3.org/1999/xhtml">{}</body></notes>'


def carrying(xml, text=PLAIN):
    return text.replace("<listOfReactants>", f"{xml}<listOfReactants>")


def assert_valid(text):
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0, document.getErrorLog().toString()
    schema = etree.XMLSchema(file=str(SCHEMA))
    blocks = list(etree.fromstring(text.encode()).iter("{urn:sbml-regir:1}regir"))
    assert blocks
    for block in blocks:
        schema.assertValid(block)


@pytest.mark.parametrize(
    "xml",
    [
        BLOCK.format('<r:wait distribution="gamma" shape="3"/>'),
        NOTES.format(f"<p>See <b>this</b>. <code>regir: {WAIT}</code> More.</p>"),
        NOTES.format(f"<p>REGIR: a method. `regir: {WAIT};`</p>"),
        NOTES.format(f"<p>regir: {WAIT}</p><p>Made with sbml_regir: a tool.</p>"),
        NOTES.format("<p><code>Regir:wait\n GAMMA(shape = 3.0)</code></p>")
        + BLOCK.format('<r:wait shape="3" distribution="erlang"/>'),
    ],
)
def test_either_carrier_is_read(xml):
    assert sr.load(carrying(xml)).annotations == {"J": WAIT}


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        (
            NOTES.format("<p>`regir: wait fixed`</p>")
            + BLOCK.format('<r:wait distribution="exp"/>'),
            "wait fixed.*wait exponential",
        ),
        (NOTES.format("<p>regir: weight a<i>b</i>c</p>"), "backticks"),
        (BLOCK.format("<r:wiat/>"), "Did you mean 'wait'"),
        (BLOCK.format('<r:wait distribution="gamma" shap="3"/>'), "Did you mean 'shape'"),
        (BLOCK.format('<r:wait distribution="gamma" shape="3, on=A"/>'), "own attribute"),
        (BLOCK.format(WAIT), "one element per statement"),
        (BLOCK.format("").replace(":1", ":2"), "urn:sbml-regir:1"),
        ('<r:regir xmlns:r="urn:sbml-regir:1"/>', "belongs in an <annotation>"),
    ],
)
def test_nothing_is_silently_ignored(xml, message):
    with pytest.raises(sr.ModelError, match=message):
        sr.load(carrying(xml))


def test_a_statement_on_the_wrong_element():
    with pytest.raises(sr.ModelError, match="parameter 'k'.*belongs on a reaction"):
        model("J: A => B; k * A; k = 1", k=WAIT)


@pytest.mark.parametrize(
    "xml",
    [
        "",
        NOTES.format("<p>Mine é &amp; yours</p>")
        + '<annotation><a:b xmlns:a="urn:a"/></annotation>',
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_writing_and_removing_leaves_every_other_byte(xml, newline):
    original = carrying(xml).replace("\n", newline)
    m = sr.load(original)
    for element, text in (("J", "wait fixed"), ("J", WAIT), ("A", "age 1"), ("model", "scale 2")):
        m.annotate(element, text)
    assert m.annotations == {"model": "scale 2", "A": "age 1", "J": WAIT}
    assert_valid(m.getSBML())
    m.unannotate()
    assert m.getSBML() == original


def test_the_schema_knows_what_the_parser_knows():
    text = SCHEMA.read_text()
    assert set(re.findall(r'enumeration value="(\w+)"', text)) == set(DISTRIBUTIONS)
    assert set(re.findall(r'element name="(\w+)"', text)) == {"regir", *FIELDS}
    assert set(re.findall(r'attribute name="(\w+)"', text)) == {
        f for fs in FIELDS.values() for f in fs
    }


@pytest.mark.parametrize("name", ["hes1", "b_cells", "contacts", "growing_cells"])
def test_the_examples_survive_trips_through_antimony(name):
    m = travelled = example(name)
    for _ in range(2):
        travelled = sr.load(sr.loada(travelled.getAntimony()).getSBML())
    assert travelled.annotations == m.annotations
    assert path_of(travelled, names=m.selections) == path_of(m)


def test_a_trip_through_antimony_by_tellurium(te):
    m = sr.load(PLAIN)
    m.annotate("J", "wait gamma(shape=k*k*3); weight A.id < 10 && k > 0")
    assert sr.loada(te.loadSBMLModel(m.getSBML()).getAntimony()).annotations == m.annotations


def test_antimony_renames_local_parameters_and_reserved_words():
    local = '<listOfLocalParameters><localParameter id="a" value="3"/></listOfLocalParameters>'
    text = re.sub(r"\bk\b", "gamma", PLAIN).replace("</kineticLaw>", f"{local}</kineticLaw>")
    m = sr.load(text)
    m.annotate("J", "wait gamma(shape=a + gamma)")
    assert path_of(sr.loada(m.getAntimony())) == path_of(m)


FORMULAS = st.recursive(
    st.sampled_from(["k", "2.5", "1e-3", "A.x", "A.id", "pi"]),
    lambda inner: (
        st.builds(
            "({} {} {})".format,
            inner,
            st.sampled_from(["+", "*", "<", ">=", "&&", "||", "^"]),
            inner,
        )
        | st.builds("max({}, {})".format, inner, inner)
    ),
    max_leaves=6,
)
TIMINGS = st.sampled_from(
    ["gamma(cv=0.5", "lomax(shape=k", "empirical(0, 1, 2 * k", "delayed_exponential(lag=0.5"]
)


@settings(max_examples=40)
@given(TIMINGS, FORMULAS, FORMULAS, st.sampled_from(["age", "progress", "frozen"]))
def test_annotations_survive_writing_and_reading(timing, first, second, clock):
    m = sr.load(PLAIN, 10)
    m.annotate("[AB]", "property x = uniform(0, 1); age 2")
    m.annotate("J", f"wait {timing}, clock={clock}, speed={first}); weight {second}; new.B is A")
    m.annotate("J", f"new.B.x = {first}; delay normal(cv=0.1, mean={second})")
    assert_valid(m.getSBML())
    for text in (m.getSBML(), m.getAntimony(), re.sub(r"(?s)<notes>.*?</notes>", "", m.getSBML())):
        assert sr.load(text).annotations == m.annotations
