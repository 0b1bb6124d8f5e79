"""Prints how many cases pass, are refused and are wrong. Exits with 1 if any is wrong."""

import argparse
import functools
import signal
import sys
import time
import warnings
from collections import defaultdict

import sbml_regir as sr

from . import DATA, biomodels, hybrid, inference, limits, petab_cases, suite

SETS = {
    "stochastic": (lambda: suite.cases("stochastic"), suite.judge_stochastic),
    "semantic": (lambda: suite.cases("semantic"), suite.judge_semantic),
    **{
        name: (biomodels.files, functools.partial(limits.judge_reaching, integrator=name))
        for name in ("exact", "hybrid", "deterministic")
    },
    "reactions": (lambda: suite.cases("reactions"), limits.judge_case),
    "roadrunner": (limits.solved_by_roadrunner, limits.judge_against_roadrunner),
    "ode": (biomodels.gene_networks, biomodels.judge_against_ode),
    "petab": (petab_cases.cases, petab_cases.judge),
}
CHECKS = {"coverage": inference.coverage, "full-size": hybrid.agrees}
NAMES = (*SETS, *CHECKS)


def _verdict(judge, path):
    try:
        fault = judge(path)
    except (sr.ModelError, sr.SimulationError) as error:
        return "refused", str(error)
    return ("wrong", fault) if fault else ("passed", "")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    parser.add_argument(
        "sets", nargs="*", help=f"of {', '.join(NAMES)}; by default all but the last"
    )
    parser.add_argument("--only", default="", help="cases whose name holds this text")
    arguments = parser.parse_args()
    if not DATA.is_dir() or not set(arguments.sets) <= set(NAMES):
        parser.error(f"choose among {', '.join(NAMES)}, and point SBML_REGIR_DATA at the data")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # also in the background
    warnings.simplefilter("ignore", sr.ModelWarning)
    wrong = 0
    for name in arguments.sets or NAMES[:-1]:
        if name in CHECKS:
            wrong += not CHECKS[name]()
            continue
        listed, judge = SETS[name]
        counts = defaultdict(int, passed=0, refused=0, wrong=0)
        began = time.perf_counter()
        for path in (path for path in listed() if arguments.only in path.name):
            verdict, reason = _verdict(judge, path)
            counts[verdict] += 1
            if reason:
                print(f"  {path.name} {verdict}: {reason[:220]}", flush=True)
        figures = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        print(f"{name}: {figures} ({time.perf_counter() - began:.0f} s)", flush=True)
        wrong += counts["wrong"]
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
