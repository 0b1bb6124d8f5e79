"""The `sbml-regir` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from .. import __version__
from ..errors import ModelError, SimulationError
from . import check, console, convert, fit, run


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sbml-regir",
        description="Simulate SBML and Antimony models with non-exponential waiting times.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (run, check, convert, fit):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser


def _execute(arguments: argparse.Namespace) -> int:
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: print(f"Warning: {text}", file=sys.stderr)
            status = arguments.execute(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the output names a pipe, whose reader has seen enough
        return 0
    except (ModelError, SimulationError, ImportError, OSError, MemoryError) as error:
        print(f"sbml-regir: {str(error) or 'memory ran out.'}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("sbml-regir: interrupted.", file=sys.stderr)
        return 130


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0, 2 for bad input, or 130 after Ctrl-C."""
    with console.guarded():
        return _execute(_parser().parse_args(argv))
