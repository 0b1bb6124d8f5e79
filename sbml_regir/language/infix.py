"""Formulas in statements, as far as they can be handled without knowing the model."""

import itertools
import re
from collections.abc import Callable

from .._limits import limits
from ..errors import ModelError

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
WHO = rf"{NAME}(?: ?\[ ?[0-9]{{1,6}} ?\])?"
"""A species, or one of its copies in a reaction."""
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_SIGNS_PER_LEVEL = 25
_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<trait>{WHO}\.{NAME})|(?P<function>{NAME}(?= ?\())|(?P<name>{NAME})"
    r"|(?P<sign>[-+*/^%(),<>=!&|])|(?P<other>\S)"
)


def tokens(formula: str) -> list[tuple[str, str]]:
    """Pairs of kind and text."""
    return [(str(match.lastgroup), match[0]) for match in _TOKEN.finditer(formula)]


def check_size(formula: str, subject: str) -> None:
    """Refuse a formula that would exhaust the stack of libsbml's parser."""
    signs = re.findall(r"[-/^!%()]", formula)
    depths = itertools.accumulate((sign == "(") - (sign == ")") for sign in signs)
    # Each other sign may nest too. Their exact depth is checked once the formula is parsed.
    depth = max(*depths, len(signs) / _SIGNS_PER_LEVEL, 0)
    limits.check("formula_depth", depth, f"The nesting of {subject}")
    limits.check("expansion", len(tokens(formula)), f"The length of {subject}")


def checked(formula: str) -> str:
    """The formula, if its characters and brackets are in order."""
    check_size(formula, "the formula")
    depth = 0
    found = tokens(formula)
    if not found:
        raise ModelError("A formula is missing.")
    for kind, text in found:
        if kind == "other":
            raise ModelError(f"The character {text!r} cannot stand here in a formula.")
        depth += (text == "(") - (text == ")")
        if depth < 0:
            break
    if depth:
        raise ModelError("The brackets do not match.")
    return formula.strip()


def arguments(text: str) -> list[str]:
    """The parts between the commas that no bracket encloses."""
    parts, depth, start = [], 0, 0
    for match in re.finditer(r"[(),]", text):
        depth += (match[0] == "(") - (match[0] == ")")
        if match[0] == "," and depth == 0:
            parts.append(text[start : match.start()].strip())
            start = match.end()
    return [*parts, text[start:].strip()]


def rewritten(formula: str, replace: Callable[[str, str], str]) -> str:
    """The formula with each token replaced by what `replace` makes of its kind and text."""
    return _TOKEN.sub(lambda match: replace(str(match.lastgroup), match[0]), formula)


def split_who(text: str) -> tuple[str, int | None]:
    """The species, and the copy counted from 0 if one is given."""
    name, _, copy = text.replace(" ", "").partition("[")
    return name, int(copy[:-1]) - 1 if copy else None
