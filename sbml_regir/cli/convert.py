"""Add waiting times to a model's file, remove them, or expand them into stages."""

import argparse
from pathlib import Path

from ..study.convert import convert
from . import common, console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="IN")
    common.add_pairs(parser, "--wait", "ID=DISTRIBUTION", "such as 'J*=gamma(shape=4)'")
    common.add_pairs(parser, "--annotate", "ID=STATEMENTS", "such as 'B=property affinity = 0'")
    removal = "remove the annotations of matching elements, or of all"
    add("--remove", nargs="?", const="*", action="append", default=[], metavar="ID", help=removal)
    add("--stages", action="store_true", help="write integer gamma waits as plain reactions")
    add("--to", choices=("sbml", "antimony"), help="by default as the output's extension says")
    common.add_scale(parser)
    common.add_outputs(parser, "by default standard output", plot=False)


def execute(arguments: argparse.Namespace) -> int:
    statements: dict[str, str] = {}
    for name, text in arguments.annotate:
        statements[name] = f"{statements.get(name, '')};{text}"
    options = {
        key: getattr(arguments, key) for key in ("remove", "scale", "stages", "to", "overwrite")
    }
    waits = dict(arguments.wait)
    text = convert(arguments.model, arguments.output, wait=waits, annotate=statements, **options)
    if arguments.output is None:
        console.write_model(text)
    return 0
