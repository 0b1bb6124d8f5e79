"""What travels between a client and its workers, and what a worker does with it.

A task is a call of the builtin `eval` on a fixed expression, with strings and bytes as its data.
Any Python can unpickle that, so a scheduler needs nothing of this package. Whatever can fail,
from the import on, fails inside the call, where an executor reports it to the client.
"""

import collections
import functools
import hashlib
import io
import os
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ModelError
from .pieces import Batch, Part, Piece
from .simulator import Stopped, simulate_for

ENTRY = f"__import__({__name__!r}, fromlist=['perform']).perform(edition, **arguments)"
_PACKAGE = Path(__file__).parents[1]
_LARGE = 1 << 16
"""The bytes from which a text or an array is not sent with every task."""
_KEPT_BYTES = 1 << 28


@functools.cache
def edition() -> str:
    """The version, and a digest of the source, which also tells apart two states of one version."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(_PACKAGE).as_posix() for path in _PACKAGE.rglob("*.py")):
        if name.removesuffix(".py").replace("/", "_").isidentifier():  # no editor's backup
            digest.update((_PACKAGE / name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{sys.modules[_PACKAGE.name].__version__} (source {digest.hexdigest()[:8]})"


@dataclass(frozen=True)
class Task:
    work: bytes
    """Empty in a task that only brings inputs."""
    inputs: dict[str, bytes]
    """The large objects that `work` names by their digests, pickled."""

    def scope(self, **more: Any) -> dict[str, Any]:
        """The names for `ENTRY`."""
        arguments = {"work": self.work, "needs": list(self.inputs), **more}
        return {"edition": edition(), "arguments": arguments}


@dataclass(frozen=True)
class Lacking:
    """The reply of a worker that has yet to get a task's large inputs."""

    needs: list[str]
    address: str | None
    """Of a Dask worker."""
    sees_files: bool
    """Whether it can read the client's temporary files."""


class Packer:
    """Makes tasks, and pickles each large input only once."""

    def __init__(self) -> None:
        self._large: dict[int, tuple[object, str, bytes]] = {}
        """By id, which stays unique as the object is held."""

    def _digest(self, inputs: dict[str, bytes], item: object) -> str | None:
        size = len(item) if type(item) is str else item.nbytes if type(item) is np.ndarray else 0
        if size < _LARGE:
            return None
        if id(item) not in self._large:
            pickled = pickle.dumps(item)
            self._large[id(item)] = item, hashlib.sha256(pickled).hexdigest(), pickled
        _, digest, pickled = self._large[id(item)]
        inputs[digest] = pickled
        return digest

    def task(self, seconds: float, batches: Sequence[Batch], pieces: list[Piece]) -> Task:
        packer, stream = self, io.BytesIO()
        inputs: dict[str, bytes] = {}

        class Pickler(pickle.Pickler):
            def persistent_id(self, item: object) -> str | None:
                return packer._digest(inputs, item)

        Pickler(stream).dump((seconds, {p.batch: batches[p.batch] for p in pieces}, pieces))
        return Task(stream.getvalue(), inputs)


def read_reply(reply: bytes | str) -> list[Part] | Lacking:
    if isinstance(reply, str):
        raise ModelError(
            f"A worker has sbml_regir {reply}, and this process has {edition()}. Their results "
            "could differ. Install the same on both, and restart the workers."
        )
    return pickle.loads(reply)


# The worker's side

_kept: collections.OrderedDict[str, tuple[object, int]] = collections.OrderedDict()
"""Large inputs with their sizes, the last used last."""
_lock = threading.Lock()


def _content(digest: str, source: list[bytes] | str | None) -> bytes | None:
    try:
        content = Path(source).read_bytes() if isinstance(source, str) else b"".join(source or ())
    except OSError:
        return None
    return content if hashlib.sha256(content).hexdigest() == digest else None


def _inputs(needs: list[str], sent: dict[str, list[bytes] | str]) -> dict[str, object] | None:
    """The large inputs, if all are at hand. One is sent in chunks, or as the name of a file."""
    with _lock:
        for digest in needs:
            if digest not in _kept:
                if not (content := _content(digest, sent.get(digest))):
                    return None
                _kept[digest] = pickle.loads(content), len(content)
            _kept.move_to_end(digest)
        while len(_kept) > len(needs) and sum(size for _, size in _kept.values()) > _KEPT_BYTES:
            _kept.popitem(last=False)
        return {digest: _kept[digest][0] for digest in needs}


class _Unpickler(pickle.Unpickler):
    def __init__(self, work: bytes, inputs: dict[str, object]) -> None:
        super().__init__(io.BytesIO(work))
        self._inputs = inputs

    def persistent_load(self, digest: str) -> object:
        return self._inputs[digest]


def _on_dask() -> tuple[str | None, Callable[[], bool]]:
    """The address of the Dask worker that runs this thread, and whether it still wants the task.

    Dask does not interrupt a task that is cancelled, or whose client is gone. It only marks it.
    """
    try:
        worker = sys.modules["distributed"].get_worker()
        key = worker.get_current_task()
    except (KeyError, ValueError):
        return None, lambda: True

    def is_wanted() -> bool:
        state = getattr(worker.state.tasks.get(key), "state", "cancelled")
        return state != "cancelled" and worker.status.name not in ("closing", "closed")

    return worker.address, is_wanted


def perform(client_edition: str, **arguments: Any) -> bytes | str:
    """The pickled reply, or else this edition. Other versions call this, so it never changes."""
    return pickle.dumps(_reply(**arguments)) if client_edition == edition() else edition()


def _reply(
    work: bytes,
    needs: list[str],
    sent: dict[str, list[bytes] | str],
    lease: str | None = None,
    nearby: bool = False,
) -> list[Part] | Lacking:
    """The task is wanted while the file `lease` exists, if this worker can see the client's files.

    `nearby` says that it can. If not, it finds out by looking.
    """
    address, is_wanted = _on_dask()
    watched = lease if lease and (nearby or os.path.exists(lease)) else None

    def check() -> None:
        if not is_wanted() or (watched and not os.path.exists(watched)):
            raise Stopped

    if (inputs := _inputs(needs, sent)) is None:
        return Lacking(needs, address, bool(watched))
    if not work:
        return []
    try:
        check()
        seconds, batches, pieces = _Unpickler(work, inputs).load()
        return simulate_for(seconds, batches, pieces, check)
    except Stopped:
        return []  # should the scheduler want it after all, the client hands it out again
