"""The calls into the Antimony library, and the script that serves them over a pipe.

As a script it runs without the package, and so imports nothing from it.
"""

import json
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, BinaryIO

_STACK_BYTES = 16 << 20


def _text(function: Callable[..., str | None], *arguments: str) -> str:
    """The library works on bytes, and may cut a character in two where it quotes one."""
    try:
        return (function(*arguments) or "").encode(errors="replace").decode()
    except UnicodeDecodeError as error:
        return error.object.decode(errors="replace")


def translate(antimony: Any, request: dict[str, Any]) -> dict[str, str]:
    """Load `text`, which is Antimony or with `is_sbml` SBML, and give it in each of `forms`."""
    load = antimony.loadSBMLString if request["is_sbml"] else antimony.loadAntimonyString
    try:
        if load(request["text"]) < 0:
            return {"invalid": _text(antimony.getLastError)}
        module = antimony.getMainModuleName()
        answer = {
            form: _text(getattr(antimony, f"get{form}String"), module) for form in request["forms"]
        }
        return answer | {"error": _text(antimony.getLastError)}
    finally:
        antimony.clearDirectories()
        antimony.clearPreviousLoads()


def _send(answers: BinaryIO, answer: dict[str, str]) -> None:
    answers.write(json.dumps(answer).encode() + b"\n")
    answers.flush()


def _work(antimony: Any, requests: "queue.Queue[bytes]", answers: BinaryIO) -> None:
    home = os.getcwd()
    try:
        while True:
            request = json.loads(requests.get())
            os.chdir(request["folder"] or home)  # on Windows the library opens only ASCII paths
            answer = translate(antimony, request)
            os.chdir(home)
            _send(answers, answer)
    finally:
        os._exit(1)  # whatever went wrong, the parent must not wait for ever


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the library prints at times
    sys.path[:] = json.loads(sys.stdin.buffer.readline())
    import antimony

    _send(answers, {})
    requests: queue.Queue[bytes] = queue.Queue()
    threading.stack_size(_STACK_BYTES)
    threading.Thread(target=_work, args=(antimony, requests, answers), daemon=True).start()
    for line in sys.stdin.buffer:
        requests.put(line)
    os._exit(0)  # the parent is gone, perhaps in the middle of a translation


if __name__ == "__main__":
    _serve()
