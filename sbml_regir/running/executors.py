"""Dask clients and `concurrent.futures` executors behind one interface."""

import concurrent.futures
import contextlib
import itertools
import math
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import ModelError
from .tasks import ENTRY, Lacking, Task, edition

_CHUNK = 8_000_000
"""Dask warns of a graph of more than 10 MB."""
_UNKNOWN_SLOTS = 128
_LOST = "The executor dropped its tasks: it was closed, they were cancelled, or it lost contact."


class Executor:
    def slots(self) -> int:
        """How many tasks can run at once."""
        raise NotImplementedError

    def submit(self, task: Task, lacking: Lacking | None) -> Any:
        """The task's future. Large inputs are sent only when a worker lacks them."""
        raise NotImplementedError

    def stop(self, futures: list[Any]) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Free what was kept for the tasks. The user's executor stays open."""
        raise NotImplementedError

    def is_lost(self) -> bool:
        return False

    def result(self, future: Any) -> bytes | str:
        if future.cancelled():
            raise ConnectionError(_LOST)
        try:
            return future.result()
        except ImportError as error:
            raise ModelError(
                f"A worker cannot import sbml_regir, or has another version of it ({error}). "
                f"Install sbml_regir {edition()} on every worker, and restart them."
            ) from error
        except concurrent.futures.CancelledError:
            raise ConnectionError(_LOST) from None


class _Dask(Executor):
    def __init__(self, client: Any) -> None:
        if client.asynchronous:
            raise ModelError("executor must be a Dask client without asynchronous=True.")
        self._client, self._slots, self._asked = client, 0, -math.inf
        self._inputs: dict[str, bytes] = {}
        self._uploaded: dict[str, list[Any]] = {}
        self._supplies: dict[str | None, Any] = {}
        """By worker, the last task that took large inputs to it."""

    def slots(self) -> int:
        """Never under 4, so that a cluster that adapts its size sees tasks waiting."""
        if time.monotonic() > self._asked + 1:
            if self.is_lost():
                raise ConnectionError(_LOST)
            self._slots, self._asked = sum(self._client.nthreads().values()), time.monotonic()
        return max(4, self._slots)

    def is_lost(self) -> bool:
        return self._client.status != "running"

    def _upload(self, digest: str) -> list[Any]:
        """As tasks, since what is scattered is lost with its worker, and needs one to be there."""
        if digest not in self._uploaded:
            content = self._inputs[digest]
            self._uploaded[digest] = [
                self._client.submit(bytes, content[at : at + _CHUNK], key=_key("input"))
                for at in range(0, len(content), _CHUNK)
            ]
        return self._uploaded[digest]

    def _supply(self, lacking: Lacking) -> None:
        """Have a worker fetch and keep large inputs, by a task that does nothing else.

        Dask puts a task where its dependencies are, and hardly moves it. So tasks with runs have
        none, and spread evenly. They come back undone until their worker is supplied.
        """
        if earlier := self._supplies.get(lacking.address):
            if not earlier.done():
                return
            self.result(earlier)  # what failed once would fail for ever
        sent = {digest: self._upload(digest) for digest in lacking.needs}
        scope = Task(b"", {digest: self._inputs[digest] for digest in sent}).scope(sent=sent)
        place = {"workers": [lacking.address], "allow_other_workers": True, "priority": 1}
        future = self._client.submit(eval, ENTRY, scope, key=_key("supply"), **place)
        self._supplies[lacking.address] = future

    def submit(self, task: Task, lacking: Lacking | None) -> Any:
        self._inputs |= task.inputs
        if lacking:
            self._supply(lacking)
        return self._client.submit(eval, ENTRY, task.scope(sent={}), key=_key("runs"))

    def stop(self, futures: list[Any]) -> None:
        if futures and not self.is_lost():
            with contextlib.suppress(OSError):
                self._client.cancel(futures)

    def close(self) -> None:
        self.stop([*self._supplies.values(), *itertools.chain(*self._uploaded.values())])


def _key(kind: str) -> str:
    return f"sbml_regir_{kind}-{uuid.uuid4().hex}"


class _Pool(Executor):
    """These cannot stop a task that has begun. So each watches a file, and ends when that goes."""

    def __init__(self, pool: Any) -> None:
        self._pool, self._numbers = pool, itertools.count()
        self._folder = Path(tempfile.mkdtemp(prefix="sbml_regir-"))
        self._leases: dict[Any, Path] = {}
        local = concurrent.futures.ProcessPoolExecutor, concurrent.futures.ThreadPoolExecutor
        self._nearby = isinstance(pool, local)
        client = getattr(pool, "_client", None)  # of `Client.get_executor()`
        self._cluster = _Dask(client) if hasattr(client, "nthreads") else None

    def slots(self) -> int:
        if self._cluster:
            return self._cluster.slots()
        return getattr(self._pool, "_max_workers", None) or _UNKNOWN_SLOTS

    def _file(self, digest: str, content: bytes) -> str:
        if not (path := self._folder / digest).exists():
            path.write_bytes(content)
        return str(path)

    def submit(self, task: Task, lacking: Lacking | None) -> Any:
        sent: dict[str, str | list[bytes]] = {}
        if lacking:
            for digest, content in task.inputs.items():
                sent[digest] = self._file(digest, content) if lacking.sees_files else [content]
        lease = self._folder / str(next(self._numbers))
        lease.touch()
        scope = task.scope(sent=sent, lease=str(lease), nearby=self._nearby)
        future = self._pool.submit(eval, ENTRY, scope)
        self._leases[future] = lease
        return future

    def _end_lease(self, future: Any) -> None:
        if lease := self._leases.pop(future, None):
            with contextlib.suppress(OSError):
                lease.unlink()

    def result(self, future: Any) -> bytes | str:
        self._end_lease(future)
        return super().result(future)

    def stop(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()
            self._end_lease(future)

    def close(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)


def _adapted(executor: Any) -> Executor:
    if hasattr(executor, "get_executor"):
        if hasattr(executor, "nthreads"):
            return _Dask(executor)
        executor = executor.get_executor(pure=False)
    if not hasattr(executor, "submit"):
        raise ModelError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}."
        )
    return _Pool(executor)


@contextlib.contextmanager
def adapted(executor: Any) -> Iterator[Executor]:
    with contextlib.closing(_adapted(executor)) as own:
        try:
            yield own
        except Exception as error:  # any call on a client that is closing may raise anything
            if own.is_lost() and not isinstance(error, ConnectionError):
                raise ConnectionError(_LOST) from error
            raise
