"""Hold random models against a reference simulator and against laws."""

import argparse
import sys

from .laws import LAWS
from .runner import run
from .workers import PATIENCE


def main() -> int:
    parser = argparse.ArgumentParser("python -m validation.random_models", description=__doc__)
    parser.add_argument("first", type=int, help="the seed of the first model")
    parser.add_argument("end", type=int, nargs="?", help="the seed after the last one")
    parser.add_argument("--workers", type=int, default=1, help="processes")
    parser.add_argument("--laws", help=f"'all', or some of {', '.join(LAWS)}; else a seeded few")
    parser.add_argument("--shrink", action="store_true", help="print failing models made smaller")
    parser.add_argument("--patience", type=float, default=PATIENCE, help="seconds for a model")
    given = parser.parse_args()
    laws = list(LAWS) if given.laws == "all" else given.laws.split(",") if given.laws else []
    if unknown := [law for law in laws if law not in LAWS]:
        parser.error(f"there is no law '{unknown[0]}'")
    seeds = range(given.first, given.first + 1 if given.end is None else given.end)
    if not seeds or given.workers < 1:
        parser.error("at least one model and one worker are needed")
    models = run(
        seeds, workers=given.workers, laws=laws, smaller=given.shrink, patience=given.patience
    )
    return 1 if models["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
