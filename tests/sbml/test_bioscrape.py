"""bioscrape's propensities, which differ from the laws that it writes beside them."""

import pytest
from support import assert_mean, at, needs_data, sbml

import sbml_regir as sr
from validation import DATA


def annotated(equation, content):
    text = sbml(
        f"J: {equation}; 99 + 0 * R * D; species R = 5, D = 3; A = 4; k = 10; K = 10; n = 2"
    )
    xml = f"<annotation><BioscrapeAnnotation>{content}</BioscrapeAnnotation></annotation>"
    return text.replace("<listOfReactants>", xml + "<listOfReactants>")


@pytest.mark.parametrize(
    ("equation", "settings", "rate"),
    [
        ("A =>", "type=hillnegative k=k K=K n=n s1=R", 8),
        ("A =>", "type=hillpositive k=k K=10.0 n=2e0 s1=R", 2),
        ("A =>", "type=proportionalhillnegative k=k K=K n=n s1=R d=D", 24),
        ("A =>", "type=proportionalhillpositive k=k K=K n=n s1=R d=D", 6),
        ("2 A =>", "type=massaction k=k", 120),
        ("3 A + R =>", "type=massaction k=0.5", 60),
        ("A =>", "type=massaction k=k species=R*R", 200),
        ("A =>", "type=general", 99),
    ],
)
def test_the_propensity_is_the_law(equation, settings, rate):
    m = sr.load(annotated(equation, f"<PropensityType> {settings}</PropensityType>"))
    for each in (m, sr.load(m.getSBML()), sr.loada(m.getAntimony())):
        assert each["J"] == pytest.approx(rate)


@pytest.mark.parametrize(
    "settings", ["type=other k=k", "type=hillpositive k=k", "type=massaction k=a+b"]
)
def test_an_unknown_propensity_is_refused(settings):
    with pytest.raises(sr.ModelError, match="bioscrape propensity of reaction 'J'"):
        sr.load(annotated("A =>", f"<PropensityType> {settings}</PropensityType>"))


def test_a_delayed_catalyst_is_not_waited_for():
    delay = "<DelayType> type=fixed reactants=R products=R,D delay=1</DelayType>"
    assert sr.load(annotated("A =>", delay)).annotations["J"].endswith("after => D")


@needs_data
@pytest.mark.parametrize(
    ("file", "time", "name", "mean"), [("hill", 10, "X", 80), ("dimer", 2, "A", 1.754)]
)
def test_its_own_files(file, time, name, mean):
    assert_mean(at(sr.load(DATA / "other-tools" / f"bioscrape_{file}.xml"), time, name), mean)
