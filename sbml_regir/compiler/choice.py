"""LLVM IR that picks a channel in proportion to its rate, without a branch."""

import itertools

from ..engine.core import TOTAL
from .code import Code

_LANES, _FEW = 4, 7
_VECTOR = f"<{_LANES} x double>"


def running_sums(code: Code, rates: list[str]) -> tuple[list[str], str]:
    """The sums that a share of the total must pass to leave each channel behind, and the total.

    Few rates are added pairwise, and many in the order of `_pick_among_many`.
    """

    def add(a: str, b: str) -> str:
        return code.apply("add", a, b)

    def pairwise(values: list[str]) -> list[str]:
        if len(values) == 1:
            return values
        left, right = pairwise(values[: len(values) // 2]), pairwise(values[len(values) // 2 :])
        return left + [add(left[-1], value) for value in right]

    sizes = [code.apply("abs", rate) for rate in rates]
    if len(rates) <= _FEW:
        *sums, total = pairwise(sizes)
        return sums, total
    depth = -(-len(rates) // _LANES)
    sizes += ["0.0"] * (_LANES * depth - len(rates))
    a, b, c, d = ([*itertools.accumulate(sizes[n * depth :][:depth], add)] for n in range(_LANES))
    half = add(a[-1], b[-1])
    before = ((b, a[-1]), (c, half), (d, add(c[-1], half)))
    sums = a + [add(value, start) for part, start in before for value in part]
    return sums, add(half, add(c[-1], d[-1]))


def chooser(code: Code, rates: list[str]) -> str:
    """The body of a function of `%share`, which returns the channel and stores the total."""
    pick = _pick_among_many if len(rates) > _FEW else _pick_among_few
    total, chosen = pick(code, rates or ["0.0"])
    code.store(total, TOTAL)
    return "\n".join(["{", "entry:", *code.lines, f"ret i64 {chosen}", "}"])


def _pick_among_few(code: Code, rates: list[str]) -> tuple[str, str]:
    sums, total = running_sums(code, rates)
    target = code.apply("mul", total, "%share")
    passed = [code.emit(f"zext i1 {code.compare('ole', value, target)} to i64") for value in sums]
    while len(passed) > 1:
        passed = [*passed[2:], code.emit(f"add i64 {passed[0]}, {passed[1]}")]
    return total, passed[0] if passed else "0"


def _pick_among_many(code: Code, rates: list[str]) -> tuple[str, str]:
    """Each lane sums a quarter of the rates; the index is how many running sums are passed."""

    def shuffled(vector: str, *lanes: int) -> str:  # lane 4 is zero
        order = ", ".join(f"i32 {lane}" for lane in lanes)
        return code.emit(
            f"shufflevector {_VECTOR} {vector}, {_VECTOR} zeroinitializer, <4 x i32> <{order}>"
        )

    def plus(a: str, b: str) -> str:
        return code.emit(f"fadd {_VECTOR} {a}, {b}")

    depth, sums = -(-len(rates) // _LANES), list[str]()
    for row in range(depth):
        vector = "zeroinitializer"
        for lane, rate in enumerate(rates[row::depth]):
            vector = code.emit(f"insertelement {_VECTOR} {vector}, double {rate}, i32 {lane}")
        vector = code.emit(f"call {_VECTOR} @llvm.fabs.v4f64({_VECTOR} {vector})")
        sums.append(plus(sums[-1], vector) if sums else vector)
    pairs = plus(sums[-1], shuffled(sums[-1], 1, 0, 3, 2))
    totals = plus(pairs, shuffled(pairs, 2, 3, 0, 1))
    before = plus(shuffled(sums[-1], 4, 0, 4, 2), shuffled(pairs, 4, 4, 0, 0))
    share = shuffled(code.emit(f"insertelement {_VECTOR} poison, double %share, i32 0"), 0, 0, 0, 0)
    target, index = code.emit(f"fmul {_VECTOR} {totals}, {share}"), "0"
    for running in sums:
        passed = code.emit(f"fcmp ole {_VECTOR} {plus(running, before)}, {target}")
        mask = code.emit(f"zext i4 {code.emit(f'bitcast <4 x i1> {passed} to i4')} to i64")
        index = code.emit(f"add i64 {index}, {code.emit(f'call i64 @llvm.ctpop.i64(i64 {mask})')}")
    index = code.emit(f"call i64 @llvm.umin.i64(i64 {index}, i64 {len(rates) - 1})")
    return code.emit(f"extractelement {_VECTOR} {totals}, i32 0"), index
