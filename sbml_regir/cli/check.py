"""Show how a model is understood, what is refused, and a suitable scale."""

import argparse
from pathlib import Path

from ..study.check import check
from . import common


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL")
    common.add_scale(parser)


def execute(arguments: argparse.Namespace) -> int:
    report = check(arguments.model, arguments.scale)
    print(report)
    return 2 if report.refused else 0
