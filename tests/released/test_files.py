"""Files that a release wrote open whole, and mean what they meant. None is ever written again."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from support import ERRORS

import sbml_regir as sr

HERE = Path(__file__).parent
RUNS = 500
# A later version may advise on a spelling, as long as its meaning stays.
pytestmark = pytest.mark.filterwarnings("ignore::sbml_regir.ModelWarning")


def each(kind):
    cases = [
        pytest.param(path.parent / name, recorded, id=f"{path.parts[-3]}-{name}")
        for path in sorted(HERE.glob(f"*/{kind}/recorded.json"))
        for name, recorded in json.loads(path.read_text()).items()
    ]
    return pytest.mark.parametrize(("stem", "recorded"), cases)


def moved(m, recorded):
    """The selections whose means differ from the release's by more than chance allows."""
    names = list(recorded["mean"])
    runs = m.ensemble(times=recorded["times"], selections=names, runs=RUNS, seed=2, progress=False)
    mean, std = (np.transpose([*recorded[key].values()]) for key in ("mean", "std"))
    # Half an error more for the many comparisons, and three counts for the rarest events.
    allowed = (ERRORS + 0.5) * std * np.sqrt(1 / RUNS + 1 / recorded["runs"]) + 3 / RUNS
    holds = (abs(np.array(runs.mean()) - mean) <= allowed).all(axis=0)
    return [name for name, held in zip(names, holds, strict=True) if not held]


@pytest.mark.parametrize("suffix", [".xml", ".ant"])
@each("models")
def test_a_model_means_the_same(stem, recorded, suffix):
    m = sr.load(stem.with_suffix(suffix))
    assert m.annotations == recorded["annotations"]
    assert moved(m, recorded) == []


@each("models")
def test_the_annotation_alone_says_the_same(stem, recorded):
    text = re.sub("(?s)<notes>.*?</notes>", "", stem.with_suffix(".xml").read_text("utf-8"))
    assert sr.load(text).annotations == recorded["annotations"]


def test_another_meaning_would_be_noticed():
    folder = HERE / "0.1.0" / "models"
    m = sr.load(folder / "clocks.xml")
    m.annotate("J0", "wait gamma(shape=5, clock=progress)")
    assert moved(m, json.loads((folder / "recorded.json").read_text())["clocks"]) == ["A0"]


@each("results")
def test_saved_results_open_whole(stem, recorded):
    runs = sr.load_results(stem.with_suffix(".npz"))
    assert type(runs).__name__.lower() == stem.name
    assert {key: getattr(runs, key) for key in recorded["attributes"]} == recorded["attributes"]
    assert np.array(runs.mean()) == pytest.approx(np.array(recorded["mean"]))
    assert np.array(runs.std()) == pytest.approx(np.array(recorded["std"]))
    m = sr.load(runs)
    assert m.annotations == recorded["annotations"]
    table = m.individuals("A")
    assert {key: table[key].tolist() for key in recorded["individuals"]} == recorded["individuals"]
    then = {
        key: dict(zip(runs.colnames[1:], np.transpose(recorded[key])[1:], strict=True))
        for key in ("mean", "std")
    }
    assert moved(m, then | {"times": runs.time, "runs": runs.runs}) == []


def test_the_first_files_of_format_1_open():
    folder = HERE / "format-1"
    ensemble, summary = (sr.load_results(folder / f"{k}-1.npz") for k in ("ensemble", "summary"))
    assert ensemble["B"].tolist() == [[0, 1, 2]] * 3
    assert summary.mean()["B"].tolist() == [0, 1, 2]
    assert (summary.seed, summary.runs, summary.settings["k"]) == (7, 3, 0.5)
    assert sr.load(ensemble).individuals("A")["age"].tolist() == [0, 1]
    assert sr.load(folder / "annotated-1.xml").annotations == json.loads(
        (folder / "annotated-1.json").read_text()
    )
