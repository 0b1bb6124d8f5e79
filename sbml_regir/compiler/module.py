"""Collects a model's formulas and turns them into machine code in one go.

A formula's function takes its slots and numbers from a list of operands, so formulas of one
form share their code: ten thousand mass-action laws compile as one.
"""

import functools
import struct
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..engine import draws
from ..engine.continuous import past as history
from ..engine.layout import LOW, Formula
from ..formula import Expr
from ..native import Struct, Table, library
from ..native.llvm import MachineCode
from ..native.structs import Arena
from .choice import chooser
from .code import DECLARATIONS, Code, constant, lower
from .ranges import RangeCode
from .slots import RANGED, Slots, Varies

_ENGINE = {"past": history.past, "past_range": history.past_range, "draw": draws.draw}
_machine_code = functools.lru_cache(maxsize=32)(MachineCode)


@dataclass(eq=False)
class Pending:
    """A formula whose code has no address yet."""

    function: str
    operands: list[int]


class Module:
    def __init__(self, slots: Slots) -> None:
        self._slots = slots
        self._functions: dict[str, str] = {}
        self._pending: dict[tuple[Expr, Varies], Pending] = {}
        self._formulas: dict[Pending, Formula] = {}
        self._choosers: dict[str, str] = {}
        self._arena = Arena()

    def value(self, expr: Expr | None) -> Pending | None:
        return None if expr is None else self._add(expr, Varies.NEVER)

    def range(self, expr: Expr, over: Varies = RANGED) -> Pending | None:
        """The formula's range over what varies in these ways; None if it reads nothing such."""
        return self._add(expr, over) if self._slots.varies(expr) & over else None

    def bounded(self, expr: Expr | None, over: Varies = RANGED) -> dict[str, Pending | None] | None:
        return (
            None if expr is None else {"value": self.value(expr), "range": self.range(expr, over)}
        )

    def _add(self, expr: Expr, over: Varies) -> Pending:
        if (expr, over) not in self._pending:
            self._pending[expr, over] = self._emit(expr, over)
        return self._pending[expr, over]

    def _emit(self, expr: Expr, over: Varies) -> Pending:
        operands: list[int] = []

        def operand(bits: int, kind: str = "i64") -> str:
            operands.append(bits)
            return code.emit(f"load {kind}, ptr {code.pointer(len(operands) - 1, '%operands')}")

        def engine_call(name: str, named: Expr) -> tuple[str, str]:
            index = int(named) % len(draws.KINDS) if name == "draw" else self._slots.history(named)
            return operand(library.address(_ENGINE[name]), "ptr"), operand(index)

        code = Code(
            lambda symbol: operand(self._slots.of(symbol)),
            lambda value: operand(struct.unpack("q", struct.pack("d", value))[0], "double"),
        )
        code.engine_call = engine_call
        if over:
            low, result = lower(expr, RangeCode(code, lambda s: bool(self._slots.varies(s) & over)))
            code.store(low, LOW)
        else:
            result = lower(expr, code)
        body = "\n".join([*code.lines, f"ret double {result}"])
        return Pending(self._functions.setdefault(body, f"f{len(self._functions)}"), operands)

    def add_choose(self, rates: Sequence[Expr], kept: Mapping[int, Expr]) -> None:
        """Functions that pick a channel without a branch: one that first computes all rates, and
        stores the `kept` formulas in their slots, and one that takes the rates as they stand."""
        code = Code(lambda symbol: str(self._slots.of(symbol)), constant)
        code.spare_slots = self._slots.spare
        memo: dict[Expr, Any] = {}
        values = [lower(rate, code, memo) for rate in rates]
        for slot, expr in kept.items():
            code.store(lower(expr, code, memo), slot)
        for index, value in enumerate(values):
            code.store(value, index, "%rate")
        self._choosers["choose"] = chooser(code, values)
        if kept:
            code = Code(str, constant)
            pointers = (code.pointer(index, "%rate") for index in range(len(rates)))
            values = [code.emit(f"load double, ptr {pointer}") for pointer in pointers]
            self._choosers["choose_again"] = chooser(code, values)

    def compile(self) -> None:
        functions = [
            f"define double @{name}(ptr %x, ptr %operands, ptr %s) nounwind {{\nentry:\n{body}\n}}"
            for body, name in self._functions.items()
        ]
        functions += [
            f"define i64 @{name}(ptr noalias %x, ptr noalias %rate, double %share) nounwind {body}"
            for name, body in self._choosers.items()
        ]
        self._code = _machine_code("\n".join([DECLARATIONS, *functions]))
        self._address: Callable[[str], int] = functools.cache(self._code.address)
        self.choosers = {name: self._address(name) for name in self._choosers}

    def make(self, kind: Any, plan: Any) -> Any:
        """A struct from a dict of fields, or a table from a list; they live as long as this."""
        if isinstance(plan, Pending):
            if plan not in self._formulas:
                operands = self._arena.table(int, plan.operands).data
                self._formulas[plan] = Formula(code=self._address(plan.function), operands=operands)
            return self._formulas[plan]
        if isinstance(plan, list):
            assert issubclass(kind, Table)
            return self._arena.table(kind.item, [self.make(kind.item, item) for item in plan])
        if isinstance(plan, dict):
            assert issubclass(kind, Struct)
            kinds = kind.__annotations__
            given = {name: value for name, value in plan.items() if value not in (None, [])}
            return kind(**{name: self.make(kinds[name], value) for name, value in given.items()})
        return kind() if plan is None else plan
