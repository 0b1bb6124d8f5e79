"""Files that are dear to make: one process makes each, while the others wait for it."""

import contextlib
import hashlib
import os
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

from ..files import written_whole

_PATIENCE = 600.0
"""Seconds after which a process that holds the lock is taken to be suspended."""


def _folders() -> list[Path]:
    """Where to keep the code, best first."""
    if chosen := os.environ.get("SBML_REGIR_CACHE"):
        return [Path(chosen)]
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    home = Path(base or os.path.expanduser("~/.cache"))
    return [home / "sbml_regir", Path(__file__).parents[1] / "__pycache__"]


def _read_intact(paths: list[Path]) -> bytes | None:
    for path in paths:
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if stored[:32] == hashlib.sha256(stored[32:]).digest():
                return stored[32:]
    return None


def _is_writable(folder: Path) -> bool:
    """By trying. On Windows, a lock that may not be made looks like one that is taken."""
    trial = folder / uuid.uuid4().hex
    try:
        folder.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system frees this lock when its holder dies.

    It only saves work, since files are replaced whole. So a failure to lock is no error.
    """
    import filelock

    lock = filelock.FileLock(path)
    with contextlib.suppress(OSError, NotImplementedError):
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            print("sbml_regir: waiting for another process to build the engine.", file=sys.stderr)
            lock.acquire(timeout=_PATIENCE, poll_interval=0.2)
    try:
        yield
    finally:
        lock.release()


def _store(content: bytes, paths: list[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError, ValueError):
            with written_whole(path) as partial:
                partial.write_bytes(hashlib.sha256(content).digest() + content)
            return
    print(
        "sbml_regir: the engine could not be cached. Set SBML_REGIR_CACHE to a writable folder.",
        file=sys.stderr,
    )


def cached(name: str, make: Callable[[], bytes]) -> bytes:
    """The content of the cache's file of this name, from `make` if it is missing or damaged."""
    paths = [folder / name for folder in _folders()]
    if content := _read_intact(paths):
        return content
    writable = [path for path in paths if _is_writable(path.parent)]
    lock = writable[0].with_suffix(".lock") if writable else None
    with _locked(lock) if lock else contextlib.nullcontext():
        if not (content := _read_intact(paths)):
            _store(content := make(), writable)
    if lock:
        with contextlib.suppress(OSError):
            lock.unlink()  # whoever still waits for it will find the content
    return content
