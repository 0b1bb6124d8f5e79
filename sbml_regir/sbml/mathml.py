"""libsbml's formulas, copied into plain trees."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import libsbml

from .._limits import limits
from ..errors import ModelError
from ..language import infix

_KINDS = {
    value: name.lower().rpartition("function_")[2].removeprefix("ast_")
    for name, value in vars(libsbml).items()
    if name.startswith("AST_")
}
_CONSTANTS = {
    "constant_e": math.e,
    "constant_pi": math.pi,
    "constant_true": 1.0,
    "constant_false": 0.0,
    "name_avogadro": 6.02214179e23,  # the value that SBML Level 3 fixes
}
_CHAINS = ("plus", "times", "logical_and", "logical_or")


class Node(NamedTuple):
    kind: str
    """`number`, `name`, `time`, `function` (the model's own), or an operation of MathML."""
    value: Any = None
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            yield (node := stack.pop())
            stack.extend(node.children)

    def names(self) -> list[str]:
        return [node.value for node in self.walk() if node.kind == "name"]


def own(ast: Any) -> Any:
    """libsbml's node as libsbml's class. Once tellurium has imported libsedml, which has a class
    of the same name, SWIG wraps every node in that one, whose `getType` gives no number."""
    if ast is not None:
        ast.__class__ = libsbml.ASTNode
    return ast


def _number(ast: Any) -> float:
    if ast.getType() == libsbml.AST_REAL_E:  # libsbml multiplies the parts, and rounds twice
        mantissa = ast.getMantissa()
        if math.isfinite(mantissa) and "e" not in repr(mantissa):
            return float(f"{mantissa!r}e{ast.getExponent()}")
    return float(ast.getInteger()) if ast.isInteger() else ast.getReal()


def tree(ast: Any, depth: int = 0) -> Node:
    code = own(ast).getType()
    kind = _KINDS.get(code, "unknown")
    if kind == "name":
        return Node(kind, ast.getName())
    if kind in _CONSTANTS or ast.isNumber():
        return Node("number", _CONSTANTS[kind] if kind in _CONSTANTS else _number(ast))
    if kind == "name_time":
        return Node("time")
    limits.check("formula_depth", depth, "The nesting of a formula")
    children, stack = [], [ast]
    while stack:  # libsbml reads a long sum as a deep chain of short ones
        node = own(stack.pop())
        if node is ast or (kind in _CHAINS and node.getType() == code):
            stack += [node.getChild(n) for n in reversed(range(node.getNumChildren()))]
        else:
            children.append(tree(node, depth + 1))
    return Node(kind, ast.getName() or kind, tuple(children))


def _parsed(text: str) -> Any:
    settings = libsbml.L3ParserSettings()
    settings.setParseUnits(False)
    settings.setParseModuloL3v2(True)
    return own(libsbml.parseL3FormulaWithSettings(text, settings))


def from_infix(formula: str, functions: set[str]) -> Node:
    """A formula in SBML Level 3 infix. `functions` are the ids of the model's own.

    Names are hidden from the parser, which would take `time` or `pi` for its own even where the
    model defines them, and which knows no `B.affinity`.
    """
    hidden: dict[str, str] = {}

    def hide(kind: str, text: str) -> str:
        if kind in ("name", "trait") or (kind == "function" and text in functions):
            hidden[stand_in := f"_{len(hidden)}"] = text
            return f" {stand_in} "
        return text

    def restored(node: Node) -> Node:
        value = hidden.get(node.value, node.value) if isinstance(node.value, str) else node.value
        return Node(node.kind, value, tuple(map(restored, node.children)))

    ast = _parsed(infix.rewritten(formula, hide))
    if ast is None:
        reason = libsbml.getLastParseL3Error().rpartition(":  ")[2].strip().rstrip(".")
        if {"and", "or", "not"}.intersection(name.lower() for name in hidden.values()):
            reason = "for and, or and not, write &&, || and !"
        raise ModelError(f"'{formula}' is not a formula ({reason}).")
    return restored(tree(ast))


def constant_named(name: str) -> Node | None:
    """What infix means by a word such as `pi` or `time`."""
    ast = _parsed(name) if name.isidentifier() else None
    return None if ast is None or ast.getType() == libsbml.AST_NAME else tree(ast)
