"""The parts of formulas that a leap must not pass over, for `engine.large.thresholds`."""

from collections.abc import Iterable, Iterator, Mapping

from ..engine.large.streams import COUNTED, CURVE, EQUALITY, KINK, STEP
from ..network.formula import (
    STEPS,
    ZERO,
    Expr,
    Op,
    divide,
    factors,
    is_difference,
    is_op,
    nodes,
    number,
    op,
    symbols,
)
from ..network.limit import reads_individuals
from .module import Module, Plan

_BLIND = {STEP: 0.1, COUNTED: 0.1, EQUALITY: 0.1, KINK: 1.0, CURVE: 1.0}
"""Where a formula cannot be tried out: how far a count may move, in tolerances."""


def _is_plain(expr: Expr) -> bool:
    return not (reads_individuals(expr) or any(is_op(n, "draw", "past") for n in nodes(expr)))


def _jumps(node: Expr) -> Iterator[tuple[int, Expr]]:
    """What changes where this node has a kink, a step, or perhaps a peak."""
    if is_op(node, "min", "max"):
        yield KINK, op("lt", *node.args)
    elif is_op(node, "abs"):
        yield KINK, op("lt", *node.args, ZERO)
    elif is_op(node, "fmod"):
        yield KINK, op("floor", divide(*node.args))
    elif is_op(node, "eq", "ne"):
        yield EQUALITY, op("lt", *node.args)
    elif is_op(node, "lt", "le"):
        yield STEP, node
    elif is_op(node, *STEPS):  # beyond a hundred steps, one more is of no account
        yield STEP, op("min", op("abs", node), number(100))
    elif node.is_Pow or is_op(node, "power", "exp", "tanh", "cosh"):
        yield from ((KINK, op("lt", f, ZERO)) for f in factors(node.args[0]) if is_difference(f))


class WatchPlanner:
    def __init__(self, variables: Mapping[str, int], module: Module) -> None:
        self._variables, self._module = variables, module

    def _counts(self, *formulas: Expr) -> list[int]:
        return [self._variables[s.name] for s in symbols(*formulas) if s.name in self._variables]

    def _plans(self, kind: int, expr: Expr, counts: list[int], share: float = 1.0) -> list[Plan]:
        if not counts:
            return []
        if not _is_plain(expr):
            return [{"variable": n, "share": _BLIND[kind]} for n in counts]
        plan = {"kind": kind, "formula": self._module.value(expr), "share": share / len(counts)}
        return [plan | {"variable": n, "stream": -1} for n in counts]

    def jumps(self, formulas: Iterable[Expr], counted: bool = False) -> list[Plan]:
        """Kinks come first: a step is looked for only on this side of them."""
        found = sorted((j for node in nodes(*formulas) for j in _jumps(node)), key=lambda j: j[0])
        found = [(COUNTED if counted and kind == STEP else kind, f) for kind, f in found]
        return [plan for kind, f in found for plan in self._plans(kind, f, self._counts(f))]

    def curves(self, rate: Expr, stream: int = -1) -> list[Plan]:
        """For the counts in which a rate may change faster than a square."""
        degree = sum(abs(f.exp) if f.is_Pow else 1 for f in factors(rate) if self._counts(f))
        curved = [node for node in nodes(rate) if node.is_Add or isinstance(node, Op)]
        counts = self._counts(*([rate] if degree > 2 else curved))
        return [plan | {"stream": stream} for plan in self._plans(CURVE, rate, counts)]

    def yields(self, mean: Expr) -> list[Plan]:
        """A leap takes it as it was at its start."""
        return self._plans(CURVE, mean, self._counts(mean), 0.25)
