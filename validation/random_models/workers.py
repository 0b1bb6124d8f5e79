"""Checks in processes of their own, so that one that aborts or hangs is only a finding."""

import multiprocessing
import time
from collections.abc import Iterable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

import sbml_regir as sr

from .check import Outcome, check
from .model import Model

STEPS = 5_000_000  # far more than a small model needs, and a stall then says where it is
PATIENCE = 300.0  # seconds for a model; the first one may have to build the engine


class Job(NamedTuple):
    model: Model
    seed: int
    laws: Sequence[str]


def _serve(connection: Connection) -> None:
    sr.limits.firings = STEPS
    while True:
        connection.send(check(*connection.recv()))


class Worker:
    def __init__(self, patience: float = PATIENCE) -> None:
        self.patience = patience
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def give(self, job: Job) -> None:
        self.job, self.deadline = job, time.monotonic() + self.patience
        self.connection.send(job)

    def collect(self) -> list[Outcome]:
        """Wait for the answer. A process that gives none is replaced."""
        try:
            if self.connection.poll(max(0.0, self.deadline - time.monotonic())):
                return self.connection.recv()
            detail = f"no answer within {self.patience:g} s"
        except (EOFError, OSError):
            self.process.join()
            detail = f"the process ended with the code {self.process.exitcode}"
        self.close()
        self._start()
        return [Outcome("process", "failed", detail)]

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def distribute(jobs: Iterable[Job], workers: list[Worker]) -> Iterator[tuple[Job, list[Outcome]]]:
    idle, busy, waiting = list(workers), [], iter(jobs)
    while True:
        while idle and (job := next(waiting, None)):
            busy.append(idle.pop())
            busy[-1].give(job)
        if not busy:
            return
        ready = wait([worker.connection for worker in busy], timeout=1)
        for worker in [w for w in busy if w.connection in ready or w.deadline < time.monotonic()]:
            busy.remove(worker)
            idle.append(worker)
            yield worker.job, worker.collect()
