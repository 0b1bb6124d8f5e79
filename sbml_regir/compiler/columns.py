"""Selections, compiled to the columns of a result."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..engine.output import STATISTICS, Column, Output
from ..errors import UnknownName, suggest
from ..native import Table
from ..network.formula import Expr
from .individuals import column_of
from .module import Module, Plan
from .program import Program

_STATISTICS = {name: code for code, name in enumerate(STATISTICS) if code}
_STATISTIC = re.compile(r"(\w+)\(\s*(\w+)\.(\w+)\s*\)")


@dataclass(frozen=True)
class Columns:
    names: tuple[str, ...]
    table: Table[Column]
    reads_individuals: bool
    module: Module
    """Owns the table and the code."""


def _statistic(program: Program, selection: str, function: str, name: str, trait: str) -> Plan:
    if function not in _STATISTICS:
        raise UnknownName(f"Unknown statistic in '{selection}'. {suggest(function, _STATISTICS)}")
    pool, species = program.pool_of(name), program.network.species[name]
    columns = {"id": "#id", "age": "#birth"} | {key: key for key in species.properties}
    if trait not in columns:
        raise UnknownName(f"'{name}' has no property '{trait}'. {suggest(trait, columns)}")
    return {
        "statistic": _STATISTICS[function],
        "pool": pool,
        "column": column_of(species, columns[trait]),
    }


def compile_columns(program: Program, selections: Sequence[str]) -> Columns:
    module, readable = Module(program.slots), program.network.readable
    plans: list[Plan] = []
    for selection in selections:
        name = "time" if selection.lower() == "time" and selection not in readable else selection
        if name in readable:
            plans.append({"value": module.value(readable[name])})
        elif match := _STATISTIC.fullmatch(name):
            plans.append(_statistic(program, name, *match.groups()))
        else:
            raise program.network.unknown(name)
    return _columns(module, plans, selections)


def compile_values(program: Program, formulas: Sequence[Expr]) -> Columns:
    """Columns without names."""
    module = Module(program.slots)
    return _columns(module, [{"value": module.value(expr)} for expr in formulas], ())


def _columns(module: Module, plans: list[Plan], names: Sequence[str]) -> Columns:
    module.compile()
    table = module.make(Output.__annotations__["columns"], plans)
    return Columns(tuple(names), table, any("pool" in plan for plan in plans), module)
