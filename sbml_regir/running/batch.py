"""Many runs, on threads or on an executor.

Run n always uses stream n of the seed, and moments are merged block by block in order. So the
result is the same to the last bit however the work is shared out.
"""

import collections
import concurrent.futures
import contextlib
import copy
import os
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._limits import Limits, limits
from ..compiler.lanes import is_eligible
from ..engine import entries
from ..engine.lanes import WIDTH
from ..engine.layout import State
from ..errors import ModelError, SimulationError
from ..results.moments import Moments
from .arguments import whole
from .blueprint import Blueprint
from .lanes import LaneRunner
from .run import Run
from .start import Start

_BLOCK_VALUES = 1 << 17
_LANES_PAY = 2e6
"""The firings in a batch from which vector lanes save more time than compiling them takes."""
_TASK_BLOCKS = 16
"""The most blocks in one task for an executor."""


@dataclass(frozen=True)
class Batch:
    blueprint: Blueprint
    start: Start
    grid: np.ndarray
    selections: tuple[str, ...]
    seed: int
    method: str
    runs: int
    summary: bool
    shares: int = 16
    """The least number of blocks. It decides how a summary rounds, so there it never changes."""
    limits: Limits = field(default_factory=lambda: copy.copy(limits))

    @property
    def block(self) -> int:
        """How many runs are simulated in one go."""
        fitting = _BLOCK_VALUES // (len(self.grid) * len(self.selections))
        size = max(1, min(self.runs // self.shares, fitting, 64 if self.summary else 1024))
        return size - size % WIDTH or size


class _Stopped(Exception):
    """Another thread has failed, or the user has pressed Ctrl-C."""


class _Worker:
    def __init__(self, batch: Batch, between: Callable[[], object] = bool) -> None:
        self._batch, self._between = batch, between
        self._columns = batch.blueprint.columns(batch.selections)
        self._run = self._new_run()
        self._lanes: LaneRunner | None = None
        self._may_use_lanes = is_eligible(batch.blueprint.program)

    def _new_run(self, memory: State | None = None) -> Run:
        batch = self._batch
        run = Run(batch.blueprint, batch.limits, memory)
        run.state.method, run.state.seed = batch.blueprint.method_code(batch.method), batch.seed
        run.prepare(batch.start)
        return run

    def surprises(self) -> list[str]:
        runs = (self._run, *(self._lanes.runs if self._lanes else ()))
        return [message for run in runs for message in run.surprises()]

    def _simulate(self, numbers: range, lanes: LaneRunner | None) -> list[np.ndarray]:
        """Views of the rows, which the next call overwrites."""
        batch, runs = self._batch, lanes.runs if lanes else [self._run]
        for n, run in enumerate(runs):
            share = numbers[n * len(numbers) // len(runs) : (n + 1) * len(numbers) // len(runs)]
            run.state.run, run.state.last_run, run.state.started = share[0], share[-1], False
            run.aim(batch.grid, self._columns)
        if lanes:
            lanes.advance(self._between)
        rows = []
        for run in runs:
            try:
                rows.append(run.finish(entries.advance_runs, self._between))
            except SimulationError as error:
                raise SimulationError(
                    f"{error} (Run {run.state.run} of seed {batch.seed}.)"
                ) from None
        return rows

    def block(self, first: int) -> np.ndarray | Moments:
        batch, rows = self._batch, []
        numbers = range(first, min(first + batch.block, batch.runs))
        if self._may_use_lanes and len(numbers) >= WIDTH and not self._lanes:
            # Lanes need code of their own. The first run tells whether that will pay.
            if "foresight" not in vars(batch.blueprint):
                rows, numbers = [self._simulate(numbers[:1], None)[0].copy()], numbers[1:]
                self._may_use_lanes = self._run.state.steps * batch.runs > _LANES_PAY
            self._lanes = LaneRunner(self._new_run) if self._may_use_lanes else None
        rows += self._simulate(numbers, self._lanes if len(numbers) >= WIDTH else None)
        values = np.concatenate(rows).reshape(-1, len(batch.grid), len(batch.selections))
        return Moments.of(values, batch.selections) if batch.summary else values


Outcome = tuple[list[Any], list[str]]
"""The blocks of one task, and what to warn of."""


def simulate_blocks(batch: Batch, firsts: range) -> Outcome:
    """One task for an executor."""
    worker = _Worker(batch)
    return [worker.block(first) for first in firsts], worker.surprises()


def _in_order(
    executor: Any, task: Callable[..., Outcome], tasks: Iterator[tuple[Any, ...]], ahead: int
) -> Iterator[Outcome]:
    """The outcomes of the tasks, with only so many submitted ahead that memory stays bounded."""
    waiting: collections.deque[Any] = collections.deque()

    def next_outcome() -> Outcome:
        while not concurrent.futures.wait([waiting[0]], timeout=0.2).done:
            pass  # a wait without a timeout ignores Ctrl-C on Windows
        return waiting.popleft().result()

    try:
        for arguments in tasks:
            waiting.append(executor.submit(task, *arguments))
            if len(waiting) >= ahead:
                yield next_outcome()
        while waiting:
            yield next_outcome()
    finally:
        for future in waiting:
            future.cancel()


def _on_threads(batch: Batch, firsts: range, workers: int) -> Iterator[Outcome]:
    stop, local = threading.Event(), threading.local()

    def check() -> None:
        if stop.is_set():
            raise _Stopped

    def task(first: int) -> Outcome:
        check()
        if not hasattr(local, "worker"):
            local.worker = _Worker(batch, check)
        return [local.worker.block(first)], local.worker.surprises()

    if workers == 1:
        yield from map(task, firsts)
        return
    with concurrent.futures.ThreadPoolExecutor(workers) as threads:
        try:
            yield from _in_order(threads, task, ((first,) for first in firsts), 8 * workers)
        finally:
            stop.set()


def _on_executor(batch: Batch, firsts: range, executor: Any) -> Iterator[Outcome]:
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise ModelError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    size = max(1, min(len(firsts) // 256, _TASK_BLOCKS))
    tasks = ((batch, firsts[at : at + size]) for at in range(0, len(firsts), size))
    return _in_order(executor, simulate_blocks, tasks, 256)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def progress_bar(total: int, unit: str, progress: bool | None) -> Iterator[Callable[[int], object]]:
    if progress is False:
        yield bool
        return
    from tqdm import tqdm

    with tqdm(total=total, unit=unit, delay=0 if progress else 1, leave=bool(progress)) as bar:
        yield bar.update


def simulate_batch(
    batch: Batch, workers: int | None, executor: Any, progress: bool | None
) -> tuple[np.ndarray | Moments, list[str]]:
    """All values, or their moments; and what to warn of."""
    batch.blueprint.method_code(batch.method)
    shape = batch.runs, len(batch.grid), len(batch.selections)
    size = (1 if batch.summary else shape[0]) * shape[1] * shape[2]
    limits.check("result_values", size, "The size of the result (see summary=True)")
    workers = _cores() if workers is None else whole(workers, "workers", 1)
    if not batch.summary:
        batch = replace(batch, shares=8 * workers if executor is None else 256)
    firsts = range(0, batch.runs, batch.block)
    if executor is None:
        outcomes = _on_threads(batch, firsts, min(workers, len(firsts)))
    else:
        outcomes = _on_executor(batch, firsts, executor)
    result = (
        Moments.of(np.empty((0, *shape[1:])), batch.selections)
        if batch.summary
        else np.empty(shape)
    )
    surprises: dict[str, None] = {}
    done = 0
    with progress_bar(batch.runs, "run", progress) as count, contextlib.closing(outcomes):  # type: ignore[type-var]
        for blocks, found in outcomes:
            surprises |= dict.fromkeys(found)
            for block in blocks:
                size = min(batch.block, batch.runs - done)
                if isinstance(result, Moments):
                    result = result.merged(block)
                else:
                    result[done : done + size] = block
                done += size
                count(size)
    return result, list(surprises)
