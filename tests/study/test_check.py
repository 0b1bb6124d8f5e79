"""What `check` tells of the cost of a run."""

import pytest

import sbml_regir as sr


def test_firings_at_the_start_count_both_directions_at_the_scale():
    report = sr.check("J: A -> B; 2 * A - 3 * B; K: => A; 4; A = 5; B = 1", scale=10)
    assert report.firing_rates == pytest.approx({"J": 130, "K": 40})
    assert report.firing_rate == pytest.approx(170)
    assert "Firings per unit of time at the start: 170." in str(report)
    assert " ".join(report.reactions[0]) == "reaction equation split clock method statements"


@pytest.mark.parametrize(
    ("unit", "amount", "scale"),
    [
        ("1e-21 mole", 0.5, 602.214076),
        ("1e-9 mole", 0.5, None),
        ("1e-21 mole", 1e-6, None),
        ("1e-21 gram", 0.5, None),
        ("1000 item", 0.5, 1000),
    ],
)
def test_the_scale_of_the_declared_units(unit, amount, scale):
    report = sr.check(f"unit substance = {unit}; J: A => ; A; A = {amount}")
    assert report.unit_scale == pytest.approx(scale)
    assert ("declared units imply" in str(report)) == (scale is not None)
