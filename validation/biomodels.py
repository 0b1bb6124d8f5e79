"""Curated models from BioModels, unedited."""

import csv
from pathlib import Path

import numpy as np
import roadrunner

import sbml_regir as sr

from . import DATA

FOLDER = DATA / "biomodels"
_FIRINGS = 200_000
_LONGEST = 100.0


def files() -> list[Path]:
    return sorted(FOLDER.glob("BIOMD*"))


def judge_runs(path: Path) -> str:
    """Run at the suggested scale, for ever longer, until it has fired often or reached t = 100."""
    model = sr.load(path, sr.check(path).suggested_scale)
    counted = model._blueprint.program.counted
    start, end = 0.0, 1e-12
    model.seed = 1
    while start < _LONGEST and sum(model.stats.firings.values()) < _FIRINGS:
        result = np.array(model.simulate(start, end, 5, ["time", *counted]))
        if not (result >= 0).all():
            return f"a count is {result.min()} before time {end}"
        start, end = end, min(2 * end, _LONGEST)
    return ""


def gene_networks() -> list[Path]:
    return [next(FOLDER.glob(f"{name}.*")) for name in _settings()]


def _settings() -> dict[str, dict[str, str]]:
    if not FOLDER.is_dir():
        return {}
    with (FOLDER / "gene_networks.tsv").open() as stream:
        return {row["id"]: row for row in csv.DictReader(stream, delimiter="\t")}


def judge_against_ode(path: Path, runs: int = 16) -> str:
    """Over a tenth of the suggested time, at 1,000 times the suggested scale.

    The mean must lie within five standard errors of the ODE solution, plus 2% of the species'
    largest value and two molecules for what a finite scale does to a mean.
    """
    settings = _settings()[path.name.partition(".")[0]]
    scale, end = 1000 * float(settings["scale"]), float(settings["end_time"]) / 10
    model = sr.load(path, scale)
    names = model.getFloatingSpeciesIds()
    try:
        solver = roadrunner.RoadRunner(model.getSBML())
    except RuntimeError as error:
        raise NotImplementedError(f"libroadrunner cannot solve it: {str(error)[:70]}") from None
    solver.integrator.absolute_tolerance = 1e-9 / scale
    expected = np.array(solver.simulate(0, end, 21, names))
    ensemble = model.ensemble(0, end, 21, names, runs=runs, seed=1, progress=False)
    error = np.array(ensemble.std()) / np.sqrt(runs)
    allowed = 5 * error + 0.02 * abs(expected).max(axis=0) + 2 / scale
    excess = abs(np.array(ensemble.mean()) - expected) / allowed
    row, column = np.unravel_index(excess.argmax(), excess.shape)
    if not excess.max() <= 1:
        found = ensemble.mean()[row, column]
        return f"{names[column]} is {found:.5g} in row {row}, not {expected[row, column]:.5g}"
    return ""
