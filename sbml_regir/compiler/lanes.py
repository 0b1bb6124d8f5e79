"""LLVM IR that fires several runs at once, for `engine.lanes`.

Every operation is the scalar one, in the same order, so each lane gets the same bits.
"""

import functools
import math
import re
from dataclasses import dataclass
from typing import Any

from .. import formula
from ..engine.loop.lanes import STEPS, WIDTH
from ..formula import is_op
from ..native.llvm import MachineCode
from .choice import running_sums
from .code import DECLARATIONS, Code, constant, lower
from .program import COSTLY, Program

_NUMBERS, _TRUTHS = f"<{WIDTH} x double>", f"<{WIDTH} x i1>"


@dataclass(frozen=True)
class Foresight:
    address: int
    slots: list[int]
    code: MachineCode


class _VectorCode(Code):
    def emit(self, instruction: str, repeat: bool = False) -> str:
        if not instruction.startswith(("getelementptr", "extractelement", "insertelement", "call")):
            instruction = instruction.replace("double", _NUMBERS).replace("i1 ", f"{_TRUTHS} ")
            instruction = re.sub(r"(?<= )(0x\w+|\d\.0)\b", r"splat (double \1)", instruction)
            instruction = instruction.replace(", true", ", splat (i1 true)")
            instruction += ", align 8" * instruction.startswith("load")
        return super().emit(instruction, repeat)

    def _spread(self, value: str) -> str:
        return value if value.startswith("%") else f"splat (double {value})"

    def store(self, value: str, slot: Any, base: str = "%x") -> None:
        self.lines.append(
            f"store {_NUMBERS} {self._spread(value)}, ptr {self.pointer(slot, base)}, align 8"
        )

    def call(self, function: str, *args: str) -> str:
        vectors = [f"{_NUMBERS} {self._spread(arg)}" for arg in args]
        if function.startswith("llvm."):
            return self.emit(f"call {_NUMBERS} @{function[:-3]}v{WIDTH}f64({', '.join(vectors)})")
        result = "poison"
        for lane in range(WIDTH):
            value = super().call(
                function, *(self.emit(f"extractelement {v}, i32 {lane}") for v in vectors)
            )
            result = self.emit(f"insertelement {_NUMBERS} {result}, double {value}, i32 {lane}")
        return result

    def _power(self, base: str, exponent: str) -> str:
        quick, is_quick = self._quick_power(base, exponent)
        everywhere = self.emit(f"call i1 @llvm.vector.reduce.and.v{WIDTH}i1({_TRUTHS} {is_quick})")
        return self._branch(
            everywhere,
            quick,
            lambda: self.select(is_quick, quick, self.call("pow", base, exponent)),
        )


def is_eligible(program: Program) -> bool:
    """Whether the model is small, and its firings change nothing but counts."""
    state = program.template
    if not (state.choose and program.rates) or program.parts["clocks"] or len(state.flows):
        return False
    # Calls into the C library go lane by lane, and without the scalar code's memory of powers.
    if 2 * sum(is_op(node, *COSTLY, "power") for node in formula.nodes(*program.rates)) > len(
        program.rates
    ):
        return False
    return all(state.channels[k].simple for k in range(len(program.rates)))


def compile_foresight(program: Program) -> Foresight:
    """A function of the values and the trace, as `Lanes` describes them."""
    slots = {program.slots.of(symbol): None for symbol in formula.symbols(*program.rates)}
    offsets = {slot: WIDTH * (n + 1) for n, slot in enumerate(slots)}
    code = _VectorCode(lambda symbol: str(offsets[program.slots.of(symbol)]), constant, "step")
    memo: dict[Any, Any] = {}
    rates = [lower(rate, code, memo) for rate in program.rates]
    sums, total = running_sums(code, rates)
    share, gap = (code.emit(f"load double, ptr {code.pointer(n, '%row')}") for n in (0, WIDTH))
    target, add = code.apply("mul", total, share), functools.partial(code.apply, "add")

    def summed(values: list[str]) -> str:
        while len(values) > 1:
            values = [*values[2:], add(values[0], values[1])]
        return values[0] if values else "0.0"

    passed = summed([code.apply("le", value, target) for value in sums])
    k = code.select(code.compare("olt", passed, last := constant(len(rates) - 1.0)), passed, last)
    is_chosen = [code.compare("oeq", k, constant(float(n))) for n in range(len(rates))]
    changes: dict[int, list[str]] = {}
    for chosen, channel in zip(is_chosen, program.template.channels, strict=False):
        for change in (change for change in channel.changes if change.slot in offsets):
            changes.setdefault(change.slot, []).append(
                code.select(chosen, constant(change.amount), "0.0")
            )
    counts = {
        offsets[slot]: add(code.load(offsets[slot]), summed(terms))
        for slot, terms in changes.items()
    }
    rate = summed(
        [code.select(chosen, rate, "0.0") for chosen, rate in zip(is_chosen, rates, strict=True)]
    )
    plain = code.logic(
        "and", code.compare("ogt", rate, "0.0"), code.compare("olt", total, constant(math.inf))
    )
    time = add(code.load(0), code.apply("div", gap, total))
    for offset, value in (counts | {0: time}).items():
        code.store(value, offset)
    code.store(code.select(plain, k, constant(-1.0)), 0, "%row")
    code.store(time, WIDTH, "%row")
    body = "\n".join(code.lines)
    machine = MachineCode(f"""{DECLARATIONS}
        define i64 @foresee(ptr noalias %x, ptr noalias %trace) nounwind {{
        entry:
            br label %step
        step:
            %at = phi i64 [0, %entry], [%next, %again]
            %row = getelementptr double, ptr %trace, i64 %at
            {body}
            br label %again
        again:
            %next = add i64 %at, {2 * WIDTH}
            %more = icmp ult i64 %next, {2 * WIDTH * STEPS}
            br i1 %more, label %step, label %done
        done:
            ret i64 0
        }}""")
    return Foresight(machine.address("foresee"), list(slots), machine)
