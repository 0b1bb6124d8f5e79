"""From plain formula trees to sympy, with the model's functions written out."""

import itertools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any

from .._limits import limits
from ..errors import ModelError, suggest
from ..network.formula import DRAWS, ONE, TIME, ZERO, Expr, draw, fold, is_op, number, op
from .mathml import Node, tree
from .operations import OPERATIONS

Resolver = Callable[[str], Expr]

_LARGE = 80
"""A rule or function result with more terms than this is kept whole in what reads it."""


def _stand_in(function: Any) -> str | None:
    """The operation for which a function stands, by the annotations that older SBML uses."""
    text = function.getAnnotationString()
    if "sbml.org/annotations/symbols" in text and "Derivative" in text:
        return "rate_of"
    if "sbml.org/annotations/distribution" not in text:
        return None
    found = re.search(r'definition="[^"]*/([^"/]*)"', text)
    name = re.sub(r"[^a-z]|distribution|continuous", "", found[1].lower() if found else "")
    return name.replace("chisquared", "chisquare") or "distribution"


def functions_of(model: Any) -> dict[str, Node | str | None]:
    return {
        function.getId(): _stand_in(function)
        or (tree(function.getMath()) if function.isSetMath() else None)
        for function in model.getListOfFunctionDefinitions()
    }


class Translator:
    def __init__(
        self, functions: dict[str, Any], rate_of: Resolver, delayed: Callable[[Expr, Expr], Expr]
    ) -> None:
        self.functions, self._rate_of, self._delayed = functions, rate_of, delayed
        self._serials = itertools.count()
        self._sizes: dict[Expr, int] = {}
        self._calling: list[str] = []
        self._terms, self._may_draw = 0, False

    def translate(self, node: Node, resolve: Resolver, draws: bool = False) -> Expr:
        """`draws` allows random draws, for a formula that is evaluated once per use."""
        outer = self._terms, self._calling, self._may_draw  # `resolve` may translate a rule
        self._terms, self._calling, self._may_draw = 0, [], draws
        try:
            return self._node(node, resolve, {})
        finally:
            self._terms, self._calling, self._may_draw = outer

    def shared(self, expr: Expr) -> Expr:
        """Keeps sympy from copying a large formula into each one that reads it."""

        def size(node: Expr, children: list[int]) -> int:
            return 1 if is_op(node, "shared") else 1 + sum(children)

        return op("shared", expr) if fold(expr, size, self._sizes) > _LARGE else expr

    def _node(self, node: Node, resolve: Resolver, bound: Mapping[str, tuple[Expr, Node]]) -> Expr:
        self._terms += 1
        limits.check("expansion", self._terms, "With its functions written out, the formula")
        if node.kind == "number":
            return number(node.value)
        if node.kind == "time":
            return TIME
        if node.kind == "name":
            return bound[node.value][0] if node.value in bound else resolve(node.value)
        args = [self._node(child, resolve, bound) for child in node.children]
        # rateOf needs its argument as an id, also where functions have passed it on.
        given = [
            bound[c.value][1] if c.kind == "name" and c.value in bound else c for c in node.children
        ]
        kind = node.kind
        if kind == "function":
            if node.value not in self.functions:
                valid = (*self.functions, *filter(str.isalpha, OPERATIONS), *DRAWS)
                raise ModelError(f"Unknown function '{node.value}'. {suggest(node.value, valid)}")
            definition = self.functions[node.value]
            if not isinstance(definition, str):
                return self._call(
                    node.value, definition, list(zip(args, given, strict=True)), resolve
                )
            kind = definition
        if kind == "rate_of":
            if [child.kind for child in given] != ["name"]:
                raise ModelError("rateOf takes one id.")
            name = given[0].value
            is_local = getattr(resolve(name), "name", "").endswith(f".{name}")
            return ZERO if is_local else self._rate_of(name)
        return self._apply(kind, node.value, args)

    def _apply(self, kind: str, name: str, args: list[Expr]) -> Expr:
        operation = self._delayed if kind == "delay" else OPERATIONS.get(kind)
        if kind in DRAWS:
            return self._draw(kind, args)
        if operation is None:
            raise ModelError(f"The function '{name}' is not supported.")
        try:
            return operation(*args)
        except TypeError:
            raise ModelError(f"'{name}' cannot take {len(args)} arguments.") from None

    def _draw(self, kind: str, args: list[Expr]) -> Expr:
        if not self._may_draw:
            raise ModelError(
                f"The random draw '{kind}' has no meaning in a formula that holds at all times. "
                "Draw into a property, or into a parameter by an initial assignment or an event."
            )
        count = DRAWS[kind]
        if kind in ("cauchy", "laplace") and len(args) == 1:
            args = [ZERO, *args]
        if len(args) not in (count, count + 2):
            raise ModelError(f"'{kind}' takes {count} arguments, and two more to truncate it.")
        ends = args[count:] or [number(-math.inf), number(math.inf)]
        return draw(kind, next(self._serials), *[*args[:count], ONE][:2], *ends)

    def _call(
        self, name: str, definition: Node | None, args: list[tuple[Expr, Node]], resolve: Resolver
    ) -> Expr:
        if definition is None or definition.kind != "lambda" or not definition.children:
            raise ModelError(f"The function '{name}' has no formula.")
        *parameters, body = definition.children
        if len(parameters) != len(args):
            raise ModelError(f"'{name}' takes {len(parameters)} arguments, not {len(args)}.")
        if name in self._calling:
            raise ModelError(f"The function '{name}' calls itself, which SBML does not allow.")
        self._calling.append(name)
        limits.check("formula_depth", len(self._calling), "The nesting of functions")
        bound = dict(zip((parameter.value for parameter in parameters), args, strict=True))
        result = self.shared(self._node(body, resolve, bound))
        self._calling.pop()
        return result
