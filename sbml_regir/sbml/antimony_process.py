"""The Antimony library, kept in a process of its own.

The library reads numbers by the process's locale, holds all modules in one registry that the user
may be using too, aborts on some inputs, and cannot be interrupted. None of that crosses a pipe.
"""

import atexit
import contextlib
import json
import locale
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import ModelError
from . import antimony_worker


class _Worker:
    """Started on first use, and again after it has died."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.process: Any = None
        self._inherited: list[Any] = []

    def start(self) -> bool:
        """Whether it runs. An application that embeds Python may have no interpreter to start."""
        if self.process and self.process.poll() is None:
            return True
        self.stop()
        if getattr(sys, "frozen", False) or not sys.executable:
            return False
        script = Path(antimony_worker.__file__).resolve()
        with contextlib.suppress(OSError):
            self.process = subprocess.Popen(
                [sys.executable, "-S", "-P", script],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                cwd=script.parent,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            return self.ask(_search_path()) is not None
        return False

    def ask(self, request: object) -> dict[str, str] | None:
        """None if the worker dies."""
        answer = None
        try:
            with contextlib.suppress(OSError, ValueError):
                self.process.stdin.write(json.dumps(request).encode() + b"\n")
                self.process.stdin.flush()
                answer = json.loads(self.process.stdout.readline())
        finally:
            if answer is None:  # also after Ctrl-C, lest the answer go to the next question
                self.stop()
        return answer

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()
            with contextlib.suppress(OSError):
                process.stdin.close()
            process.stdout.close()
            process.wait()

    def disown(self) -> None:
        """After a fork: the worker is the parent's, and must see its pipe close with the parent."""
        self.lock = threading.Lock()
        if self.process:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.process.stdin.fileno())
            self.process.returncode = 0
            self._inherited.append(self.process)  # closing its pipes could wait on a lost lock
            self.process = None


def _search_path() -> list[str]:
    """`sys.path`, for a process with another working folder."""
    found = []
    for entry in sys.path:
        with contextlib.suppress(OSError, TypeError):
            found.append(os.path.abspath(entry))
    return found


_worker = _Worker()
atexit.register(_worker.stop)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_worker.disown)


def _in_this_process(request: dict[str, Any]) -> dict[str, str]:
    import antimony

    users = locale.setlocale(locale.LC_NUMERIC)
    locale.setlocale(locale.LC_NUMERIC, "C")
    try:
        antimony.addDirectory(request["folder"])
        return antimony_worker.translate(antimony, request)
    finally:
        locale.setlocale(locale.LC_NUMERIC, users)


def translate(
    text: str, name: str, forms: Sequence[str], *, is_sbml: bool, files: Mapping[str, str]
) -> dict[str, str]:
    """As `antimony_worker.translate`. `files` holds the texts that may be imported, by name."""
    with tempfile.TemporaryDirectory() if files else contextlib.nullcontext("") as folder:
        for file, content in files.items():
            Path(folder, file).write_bytes(content.encode())
        request = {"text": text, "is_sbml": is_sbml, "forms": forms, "folder": folder}
        with _worker.lock:
            answer = _worker.ask(request) if _worker.start() else _in_this_process(request)
    if answer is None:
        raise ModelError(
            f"The Antimony library crashed on {name}. Look for a very large formula, or an odd "
            "note or date."
        )
    return answer
