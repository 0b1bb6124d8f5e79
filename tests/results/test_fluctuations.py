"""Autocorrelations, spectra and periods against those of known processes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats
from support import LEVEL, assert_mean, model

import sbml_regir as sr

BIRTH_DEATH = "=> P; 10; J: P => ; 0.2 * P"


@pytest.fixture(scope="module")
def plain():
    return model(BIRTH_DEATH).ensemble(0, 100, 201, runs=2000, seed=1)


def batches(e, count=40):
    """Independent parts, whose spread gives the standard error."""
    return [replace(e, values=v, runs=len(v)) for v in np.split(e.values, count)]


def holding(e, values):
    """An ensemble with these values of P, one unit of time apart."""
    time = np.arange(values.shape[1], dtype=float)
    return replace(e, values=values[:, :, None], runs=len(values), time=time, colnames=["P"])


def test_the_natural_call_gives_the_exponential(plain):
    found = [part.autocorrelation("P") for part in batches(plain)]
    assert (found[0].after, found[0].lags[-1], found[0].values[0]) == (50, 25, 1)
    for at in (1, 5, 10, 20, 50):  # subtracting each run's own mean would bias these by up to 0.2
        assert_mean([each.values[at] for each in found], np.exp(-0.2 * found[0].lags[at]))


def test_the_spectrum_is_a_lorentzian_whose_integral_is_the_variance():
    e = model(BIRTH_DEATH).ensemble(0, 550, 1101, runs=400, seed=1)
    found = [part.spectrum("P", after=50) for part in batches(e)]
    f = found[0].frequencies
    aliases = f[:, None] + 2.0 * np.arange(-2000, 2001)  # the grid folds these onto each other
    lorentzian = (4 * 50 * 0.2 / (0.2**2 + (2 * np.pi * aliases) ** 2)).sum(axis=1)
    for band in (slice(2, 10), slice(10, 50), slice(50, None)):
        assert_mean([np.mean(each.power[band] / lorentzian[band]) for each in found], 1)
    assert_mean([integrate.trapezoid(each.power, f) for each in found], 50)
    assert np.isnan([each.period for each in found]).all()


@pytest.mark.parametrize("what", ["autocorrelation", "spectrum"])
def test_a_transient_is_reported(plain, what):
    with pytest.warns(sr.ModelWarning, match="mean of 'P' still drifts after time 0"):
        getattr(plain, what)("P", after=0)
    walks = np.random.default_rng(1).normal(size=(400, 100)).cumsum(axis=1)
    with pytest.warns(sr.ModelWarning, match="variance of 'P' still drifts"):
        getattr(holding(plain, walks), what)("P")
    with pytest.warns(sr.ModelWarning, match="independent values"):
        getattr(holding(plain, walks[:1]), what)("P")


@pytest.mark.parametrize("runs", [1, 50])
def test_the_period_of_runs_in_phase(runs):
    m = model("=> P; 100 * (1 + sin(2 * pi * time / 7.3)); P => ; P")
    found = m.ensemble(0, 400, 801, runs=runs, seed=1).spectrum("P")
    # A tenth of the 0.27 that lies between the periods of neighbouring frequencies.
    assert found.period == pytest.approx(7.3, abs=0.027)
    assert found.plot().lines[0].get_label() == f"P, period {found.period:.3g}"


def test_one_run_of_a_delayed_feedback_shows_its_period():
    m = model("J: => X; 10 / (1 + (X / 10)^4); X => ; 0.2 * X", J="delay fixed(mean=10)")
    e = m.ensemble(0, 1000, 1001, runs=20, seed=1)
    periods = [part.spectrum("X").period for part in batches(e, 20)]
    assert_mean(periods, e.spectrum("X").period)
    assert 20 < e.spectrum("X").period < 40  # between two and four delays


def test_the_period_of_a_noisy_resonance(plain):
    """x[n] = a x[n-1] + b x[n-2] + noise peaks where cos ω = a (b - 1) / 4b."""
    from scipy import signal

    a, b = 1.6, -0.9
    noise = np.random.default_rng(1).normal(size=(1000, 600))
    e = holding(plain, signal.lfilter([1], [1, -a, -b], noise))
    periods = [part.spectrum("P").period for part in batches(e, 20)]
    assert_mean(periods, 2 * np.pi / np.arccos(a * (b - 1) / (4 * b)))


def test_harmonics_side_lobes_and_noise_are_no_period(plain):
    pulses = np.tile(np.arange(400) % 19 == 0, (3, 1)).astype(float)
    assert holding(plain, pulses).spectrum("P").period == pytest.approx(19, rel=0.01)
    both = sr.compare(model(BIRTH_DEATH, J="wait fixed"), 0, 100, 201, runs=500, seed=1, plot=False)
    assert np.isnan(both.spectrum("P").annotated.period)
    white = np.random.default_rng(1).normal(size=(60, 2, 300))
    found = sum(np.isfinite(holding(plain, each).spectrum("P").period) for each in white)
    assert stats.binom.sf(found - 1, 60, 1e-3) > LEVEL


def test_a_comparison_shows_what_the_mean_hides():
    both = sr.compare(model(BIRTH_DEATH, J="wait fixed"), 0, 100, 101, runs=800, seed=1, plot=False)
    parts = map(type(both), batches(both.annotated), batches(both.markovian))
    pairs = [part.autocorrelation("P") for part in parts]
    assert_mean([pair.annotated.values[3] for pair in pairs], 1 - 3 / 5)  # those that still live
    assert_mean([pair.markovian.values[3] for pair in pairs], np.exp(-3 / 5))
    for pair in (pairs[0], both.spectrum("P"), both.distribution("P", time=50)):
        assert [line.get_label() for line in pair.plot().lines] == ["with memory", "Markovian"]


def test_refusals(plain):
    noise = np.random.default_rng(1).normal(size=(5, 40))
    for e, options, message in (
        (plain, {"after": 99}, "At least 8 times"),
        (plain, {"after": "late"}, "after is the time"),
        (replace(plain, time=plain.time**2), {}, "not evenly spaced"),
        (holding(plain, np.where(noise > 1, np.nan, noise)), {}, "NaN or infinite"),
        (holding(plain, 0 * noise + 3), {}, "stays at 3"),
    ):
        with pytest.raises(sr.ModelError, match=message):
            e.autocorrelation("P", **options)
