"""From a new process to a first result."""

import os
import subprocess
import sys
import tempfile
import time

from . import EXAMPLES
from .timing import Work, race, report

_OURS = (
    "import sbml_regir as sr; sr.loada(open({!r}, encoding='utf-8').read()).gillespie(0, 720, 721)"
)
_THEIRS = _OURS.replace("sbml_regir", "tellurium")


def _process(code: str, **environment: str) -> Work:
    command = [sys.executable, "-c", code.format(str(EXAMPLES / "hes1.ant"))]
    return lambda seed: subprocess.run(command, env=os.environ | environment, check=True).returncode


def startup() -> None:
    ours, theirs = (
        laps.time for laps in race({"ours": _process(_OURS), "te": _process(_THEIRS)}).values()
    )
    detail = f"{ours:.2f} and {theirs:.2f} s"
    report(
        "A new process to its first result, over tellurium", ours / theirs, most=1.3, detail=detail
    )


def first_run() -> None:
    with tempfile.TemporaryDirectory() as empty:
        began = time.perf_counter()
        _process(_OURS, SBML_REGIR_CACHE=empty)(0)
        report(
            "The first run ever, in seconds",
            time.perf_counter() - began,
            most=33,
            detail="about 30",
        )
