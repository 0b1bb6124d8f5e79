"""Selections, compiled to the columns of a result."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..engine import layout
from ..engine.layout import Column, State
from ..errors import ModelError, UnknownName, suggest
from ..native import Table
from .module import Module
from .program import Program
from .ways import Plan, column_of

_STATISTICS = {name: getattr(layout, name.upper()) for name in ("mean", "std", "min", "max", "sum")}
_STATISTIC = re.compile(r"(\w+)\(\s*(\w+)\.(\w+)\s*\)")


@dataclass(frozen=True)
class Columns:
    names: tuple[str, ...]
    table: Table[Column]
    module: Module
    """Owns the table and the code."""


def _statistic(program: Program, selection: str, function: str, name: str, trait: str) -> Plan:
    if function not in _STATISTICS:
        raise UnknownName(f"Unknown statistic in '{selection}'. {suggest(function, _STATISTICS)}")
    if name not in program.pools:
        raise UnknownName(
            f"'{selection}' needs a species with individuals. {suggest(name, program.pools)}"
        )
    species = program.network.species[name]
    columns = {"id": "#id", "age": "#birth"} | {key: key for key in species.properties}
    if trait not in columns:
        raise UnknownName(f"'{name}' has no property '{trait}'. {suggest(trait, columns)}")
    return {
        "statistic": _STATISTICS[function],
        "pool": program.pools.index(name),
        "column": column_of(species, columns[trait]),
    }


def compile_columns(program: Program, selections: Sequence[str]) -> Columns:
    module, readable = Module(program.slots), program.network.readable
    plans: list[Plan] = []
    for selection in selections:
        if not isinstance(selection, str):
            raise ModelError(f"A selection must be a name, not {selection!r}.")
        name = "time" if selection.lower() == "time" and selection not in readable else selection
        if name in readable:
            plans.append({"value": module.value(readable[name])})
        elif match := _STATISTIC.fullmatch(name):
            plans.append(_statistic(program, name, *match.groups()))
        else:
            raise UnknownName(f"The model has no '{name}'. {suggest(name, readable)}")
    module.compile()
    return Columns(tuple(selections), module.make(State.__annotations__["columns"], plans), module)
