"""A Dask cluster on this machine, against as many local threads."""

import signal
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import sbml_regir as sr
from sbml_regir.running.threads import cores

from . import EXAMPLES, HERE
from .timing import Work, race, report

Job = Callable[..., object]
"""Takes the keywords of `ensemble`."""


def _timed(job: Job, client: Any) -> tuple[float, float]:
    def work(executor: Any) -> Work:
        return lambda seed: float(job(seed=seed, executor=executor, progress=False) is not None)

    laps = race({"here": work(None), "there": work(client)}, seconds=1, rounds=3)
    return laps["here"].time, laps["there"].time


def _cheap_jobs() -> dict[str, Job]:
    decay = sr.loada("J: A => ; k * A; A = 20; k = 1")
    hes1, cells = (sr.load(EXAMPLES / name) for name in ("hes1.ant", "b_cells.ant"))
    cells.set_individuals("B", {"affinity": np.linspace(0, 1, 200_000)})
    rates = {"k": np.linspace(1, 2, 500)}
    return {
        "1,000 runs of Hes1": lambda **o: hes1.ensemble(0, 720, 73, runs=1000, **o),
        "A million decays, summary": lambda **o: decay.ensemble(runs=10**6, summary=True, **o),
        "200,000 decays, 160 MB": lambda **o: decay.ensemble(runs=200_000, **o),
        "A scan of 500 points": lambda **o: sr.scan(decay, rates, runs=20, **o),
        "200,000 individuals": lambda **o: cells.ensemble(0, 1e-4, 2, runs=32, **o),
    }


def _seconds_to_free(client: Any) -> float:
    """From Ctrl-C in runs of minutes until no thread of the cluster is at work."""
    endless, pressed = sr.loada("J: => X; 1 + sin(time) / 2"), []

    def press() -> None:
        pressed.append(time.perf_counter())
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Timer(1.5, press).start()
    try:
        endless.ensemble(0, 1e12, 2, executor=client, progress=False)
    except KeyboardInterrupt:
        while any(client.run(lambda dask_worker: len(dask_worker.active_keys)).values()):
            time.sleep(0.01)
    return time.perf_counter() - pressed[0]


def cluster() -> None:
    from distributed import Client, LocalCluster

    shape = {"n_workers": cores(), "threads_per_worker": 1, "host": "127.0.0.1"}
    with LocalCluster(**shape, dashboard_address=None) as own, Client(own) as client:
        for name, job in _cheap_jobs().items():
            here, there = _timed(job, client)
            what = f"{name}: on Dask, over twice the local time plus a second"
            report(what, there / (2 * here + 1), most=1, detail=f"{there:.3f} and {here:.3f} s")
        vilar = sr.load(HERE / "vilar.ant")
        here, there = _timed(lambda **o: vilar.ensemble(0, 200, 201, runs=256, **o), client)
        what = "256 runs of the Vilar oscillator: on Dask, over the local time"
        report(what, there / here, most=1.3, detail=f"{there:.2f} and {here:.2f} s")
        report("From Ctrl-C to free workers, in seconds", _seconds_to_free(client), most=2)
