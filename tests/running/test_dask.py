"""A Dask cluster of separate processes, whose scheduler cannot import the package."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from support import example, model

import sbml_regir as sr
from sbml_regir.running import simulator, tasks

distributed = pytest.importorskip("distributed")

QUIET = {"seed": 1, "progress": False}
BLOCK = "import sys; sys.modules['sbml_regir'] = None"
SERVE = """
import asyncio, distributed
async def serve():
    async with distributed.{}, host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0"
    ) as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(serve())
"""


@contextlib.contextmanager
def node(call, prelude="", **environment):
    command = [sys.executable, "-c", prelude + SERVE.format(call)]
    options = {"stdout": subprocess.PIPE, "text": True, "env": os.environ | environment}
    with subprocess.Popen(command, **options) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.fixture(scope="module")
def client():
    """Of one worker with two threads and low limits."""
    low = {"SBML_REGIR_MAX_FORMULA_DEPTH": "6", "SBML_REGIR_MAX_FIRINGS": "3"}
    with (
        node("Scheduler(port=0", BLOCK) as address,
        node(f"Worker({address!r}, nthreads=2", **low),
        distributed.Client(address, set_as_default=False) as client,
    ):
        yield client


def bits(result):
    return b"".join(array.tobytes() for array in result._arrays().values())


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def busy_threads(client):
    return sum(client.run(lambda dask_worker: len(dask_worker.active_keys)).values())


@pytest.mark.parametrize("summary", [False, True])
def test_the_client_s_limits_hold_and_no_bit_changes(client, summary):
    m = model("J: => X; 9 + sin(cos(sin(cos(sin(cos(X))))))")
    options = {"runs": 300, "summary": summary, **QUIET}
    for executor in (client, client.get_executor()):
        assert bits(m.ensemble(executor=executor, **options)) == bits(m.ensemble(**options))
    assert set(client.run(eval, "__import__('sbml_regir').limits.firings").values()) == {3}


def test_errors_reach_the_client_and_spare_the_worker(client, monkeypatch):
    workers, m = client.run(os.getpid), model("J: => X; 1000")
    monkeypatch.setattr(sr.limits, "firings", 50)
    with pytest.raises(sr.SimulationError, match="'firings' of 50.*Run 0 of"):
        m.ensemble(executor=client)
    random_size = model("compartment c = uniform(1, 2); species X in c = 0; J: => X; 1")
    random_size._instance.values.state["[X]"] = 3.0  # the client would refuse this before any task
    with pytest.raises(sr.ModelError, match="random size"):
        random_size.ensemble(executor=client)
    monkeypatch.setattr(tasks, "edition", lambda: "9.9")
    with pytest.raises(sr.ModelError, match="A worker has sbml_regir"):
        m.ensemble(executor=client)
    assert client.run(os.getpid) == workers


def test_a_worker_without_the_package(client):
    with node(f"Worker({client.scheduler.address!r}, nthreads=1", BLOCK) as bare:
        with pytest.raises(sr.ModelError, match="cannot import sbml_regir"):
            model("J: => X; 1").ensemble(executor=client.get_executor(workers=[bare]))
        assert client.submit(abs, -1, workers=[bare]).result(30) == 1
    until(lambda: len(client.nthreads()) == 1)


def test_a_large_table_is_sent_once(client, monkeypatch):
    m, sent, submit = example("b_cells"), [], client.submit
    m.set_individuals("B", {"affinity": np.linspace(0, 1, 200_000)})

    def counting(*task, **options):
        sent.append(len(distributed.protocol.pickle.dumps(task)))
        return submit(*task, **options)

    monkeypatch.setattr(client, "submit", counting)
    scan = m, {"k_apoptosis": [0.1, 0.2]}, 0, 1e-4, 2
    expected = [*map(bits, sr.scan(*scan, runs=3, **QUIET).values())]
    for _ in range(2):
        assert [*map(bits, sr.scan(*scan, runs=3, executor=client, **QUIET).values())] == expected
    assert [
        size > m._instance.values.individuals["B"].nbytes for size in sent if size > 30_000
    ] == [True]
    until(lambda: not any(client.has_what().values()))


@pytest.mark.parametrize("how", ["Ctrl-C", "the client closes"])
def test_workers_are_freed_in_the_middle_of_a_run(client, how, monkeypatch):
    monkeypatch.setattr(sr.limits, "firings", 1e18)
    m = model("J: => X; 1e7")
    m.ensemble(0, 1e-6, 2, executor=client, **QUIET)
    with distributed.Client(client.scheduler.address, set_as_default=False) as own:

        def interrupt():
            until(lambda: busy_threads(client) == 2)
            signal.raise_signal(signal.SIGINT) if how == "Ctrl-C" else own.close()

        threading.Timer(0.3, interrupt).start()
        with pytest.raises(KeyboardInterrupt if how == "Ctrl-C" else ConnectionError):
            m.ensemble(0, 1e9, 2, executor=own, **QUIET)
        until(lambda: busy_threads(client) == 0)


def test_dear_runs_with_a_large_table_fill_a_hundred_threads(monkeypatch):
    m, options = example("b_cells"), {"runs": 100, "summary": True, **QUIET}
    m.set_individuals("B", {"affinity": np.random.default_rng().random(4000)})
    expected = bits(m.ensemble(0, 1e-3, 2, **options))
    everyone, block = threading.Barrier(100, timeout=60), simulator.Simulator._block

    def meet(*arguments):
        everyone.wait()
        return block(*arguments)

    monkeypatch.setattr(simulator.Simulator, "_block", meet)
    shape = {"n_workers": 4, "threads_per_worker": 25, "processes": False}
    loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**shape, **loopback) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert bits(m.ensemble(0, 1e-3, 2, executor=client, **options)) == expected


def test_a_scheduler_that_dies_is_an_error():
    with contextlib.ExitStack() as scheduler:
        address = scheduler.enter_context(node("Scheduler(port=0"))
        with distributed.Client(address, set_as_default=False, timeout=3) as client:
            threading.Timer(0.5, scheduler.close).start()
            with pytest.raises(ConnectionError):
                model("J: => X; 1").ensemble(executor=client, **QUIET)
