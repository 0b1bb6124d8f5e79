"""The deterministic limit against libroadrunner, and the hybrid against exact runs and peers."""

import contextlib
import time
import warnings

import numpy as np
import roadrunner

import sbml_regir as sr
from validation import DATA, biomodels, limits
from validation.hybrid import EPIDEMIC, TELEGRAPH, epidemic_with_memory

from . import peers
from .scaling import example
from .timing import Work, race, report


def _least(work: Work) -> float:
    times = []
    for seed in range(3):
        began = time.perf_counter()
        work(seed)
        times.append(time.perf_counter() - began)
    return min(times)


def _solving(model: sr.Model | roadrunner.RoadRunner, end: float) -> Work:
    options = {"progress": False} if isinstance(model, sr.Model) else {}

    def work(seed: int) -> float:
        model.resetAll()
        return model.simulate(0, end, 101, **options)[-1, 0]

    return work


def deterministic() -> None:
    if not DATA.is_dir():
        print(f"The deterministic limit: skipped, since SBML_REGIR_DATA is absent: {DATA}")
        return
    warnings.simplefilter("ignore", sr.ModelWarning)
    ratios = []
    for path in limits.solved_by_roadrunner():
        both = sr.load(path, integrator="deterministic"), roadrunner.RoadRunner(str(path))
        with contextlib.suppress(RuntimeError):  # at its default tolerances
            ours, theirs = (_least(_solving(model, 100)) for model in both)
            ratios.append(ours / theirs)
    detail = f"{len(ratios)} models, from {min(ratios):.2f} to {max(ratios):.1f}"
    report("BioModels, over libroadrunner", np.exp(np.mean(np.log(ratios))), most=3, detail=detail)
    seconds = {}
    for name, end, scale in biomodels.network_settings():
        with contextlib.suppress(sr.ModelError):  # one has fast reactions
            model = sr.load(biomodels.FOLDER / f"{name}.xml", scale, integrator="deterministic")
            for reaction in model.getReactionIds()[:12]:
                model.unannotate()
                with contextlib.suppress(sr.ModelError):  # it has several reactants
                    model.annotate(reaction, "wait gamma(shape=3)")
                    seconds[name, reaction] = _least(_solving(model, end))
    slowest = max(seconds, key=seconds.__getitem__)
    detail = (
        f"{' '.join(slowest)}; the median of {len(seconds)} is {np.median([*seconds.values()]):.2g}"
    )
    report("Gene networks with a gamma wait, most seconds", seconds[slowest], most=1, detail=detail)


def _cases() -> dict[str, tuple[sr.Model, float, str]]:
    return {
        "Telegraph gene": (sr.loada(TELEGRAPH), 20, "P"),
        "Epidemic": (epidemic_with_memory(), 40, "R"),
        "Hes1 at β = 100,000": (example("hes1", beta=1e5), 720, "M"),
    }


def _runs(model: sr.Model, end: float, name: str, integrator: str, runs: int = 1) -> Work:
    """The seed is fixed, so that the same epidemics die out in each lap."""
    options = {"runs": runs, "seed": 1, "workers": 1, "progress": False, "integrator": integrator}
    return lambda seed: model.ensemble(0, end, 101, [name], **options)[name][:, -1].mean()


def hybrid() -> None:
    for label, (model, end, name) in _cases().items():
        works = {kind: _runs(model, end, name, kind, 2) for kind in ("exact", "hybrid")}
        exact, ours = (laps.time / 2 for laps in race(works, 1, 1).values())
        detail = f"{exact:.2g} s and {1e3 * ours:.2g} ms a run"
        report(f"{label}: hybrid, times as fast as exact", exact / ours, least=100, detail=detail)
    rare = {"Hes1 at β = 10": example("hes1", beta=10), "A gene": sr.loada("=> P; 50; P => ; P")}
    for label, model in rare.items():
        works = {kind: _runs(model, 200, "P", kind, 400) for kind in ("exact", "hybrid")}
        exact, ours = (laps.time for laps in race(works).values())
        report(f"{label}, with nothing abundant: hybrid over exact", ours / exact, most=1.5)


def hybrid_peers() -> None:
    markovian = {
        "Telegraph gene": (TELEGRAPH, 4, "P"),
        "Epidemic from 100 cases": (
            EPIDEMIC.replace("9999999; I = 1", "9999900; I = 100"),
            40,
            "R",
        ),
    }
    for label, (text, end, name) in markovian.items():
        task = peers.Task(sr.convert(text, to="sbml"), end, 101, name)
        for peer, make in (("COPASI", peers.copasi), ("GillesPy2", peers.gillespy2)):
            what = f"{label}: times as fast as {peer}'s hybrid"
            works = {"ours": peers.ours(task, hybrid=True), peer: make(task, hybrid=True)}
            try:
                ours, theirs = race(works, 1, 3).values()
            except TimeoutError:
                print(f"{what}: a run of it takes more than {peers.PATIENCE} s", flush=True)
                continue
            spreads = " and ".join(f"{np.std(laps.values):.3g}" for laps in (ours, theirs))
            detail = (
                f"{1e3 * ours.time:.2g} and {1e3 * theirs.time:.3g} ms; the means "
                f"{'agree' if ours.agrees_with(theirs) else 'DIFFER'}; deviations {spreads}"
            )
            report(what, theirs.time / ours.time, least=1, detail=detail)
