"""The progress bar of one path."""

import re
import signal
import time

import pytest
from support import model

import sbml_regir as sr
from sbml_regir.running import progress

TEXT = "J: => A; 1e5; K: A => ; A"


@pytest.mark.parametrize("call", ["simulate", "gillespie"])
def test_a_forced_bar_ends_full_and_leaves_the_path_alone(call, capsys):
    m = model(TEXT)
    hidden = getattr(m, call)(2, 3, seed=1, progress=False).tolist()
    assert capsys.readouterr() == ("", "")
    m.reset()
    assert getattr(m, call)(2, 3, seed=1, progress=True).tolist() == hidden
    out, err = capsys.readouterr()
    assert (out, "100/100" in err) == ("", True)


def test_a_short_call_makes_no_bar(monkeypatch, capsys):
    m = model(TEXT)
    m.simulate(0, 1e-3, 2)
    monkeypatch.setattr(progress, "progress_bar", None)
    monkeypatch.setattr(progress, "_QUIET", 60)  # however busy the machine is
    m.simulate(0, 1, 2)
    assert capsys.readouterr() == ("", "")


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
@pytest.mark.parametrize("option", [None, False])
def test_a_long_call_shows_a_bar_after_a_second(option, capsys, monkeypatch):
    monkeypatch.setattr(sr.limits, "firings", 1e15)
    m = model(TEXT)
    m.simulate(0, 1e-3, 2)
    shown, began = [], time.perf_counter()

    def look(*_):
        shown.append((time.perf_counter() - began, capsys.readouterr().err))
        if shown[-1][1] or shown[-1][0] > (1.6 if option is False else 20):
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGALRM, look)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
        with pytest.raises(KeyboardInterrupt):
            m.simulate(0, 1e7, 2, progress=option)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    seconds, text = shown[-1]
    assert seconds >= 1
    assert bool(re.search(r"\d+/100", text)) == (option is None)
