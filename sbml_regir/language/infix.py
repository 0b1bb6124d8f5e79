"""Formulas in statements, as far as they can be handled without knowing the model."""

import re
from collections.abc import Callable

from .._limits import limits
from ..errors import ModelError

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
WHO = rf"{NAME}(?: ?\[ ?[0-9]{{1,6}} ?\])?"
"""A species, or one of its copies in a reaction."""
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_TOKEN = re.compile(
    rf"(?P<number>{NUMBER})|(?P<trait>(?:(?i:new)\.)?{WHO}\.{NAME})"
    rf"|(?P<function>{NAME}(?= ?\())|(?P<name>{NAME})|(?P<sign>[-+*/^%(),<>=!&|])|(?P<other>\S)"
)


def tokens(formula: str) -> list[tuple[str, str]]:
    """Pairs of kind and text."""
    return [(str(match.lastgroup), match[0]) for match in _TOKEN.finditer(formula)]


def check_size(formula: str, subject: str) -> None:
    """Refuse a formula that would exhaust the stack of libsbml's parser."""
    levels, deepest = [(0, 0)], 0  # per open bracket: the depth of its sum, and of its last term
    for sign in re.findall(r"(?<![0-9][eE])[-+]|[/^!%(),]", formula):
        of_sum, of_term = levels[-1]
        if sign == "(":
            levels.append((of_term + 1, of_term + 1))
        elif sign == ")":
            del levels[max(len(levels) - 1, 1) :]
        elif sign == ",":
            levels[-1] = (levels[-2][1] + 1,) * 2 if len(levels) > 1 else (0, 0)
        elif sign in "+-":
            levels[-1] = (of_sum + (sign == "-"),) * 2
        else:
            levels[-1] = of_sum, of_term + 1
        deepest = max(deepest, levels[-1][1])
    # This is an estimate; the exact depth is checked once the formula is parsed.
    limits.check("formula_depth", deepest / 2, f"The nesting of {subject}")
    # The parser's time grows with the square of the length.
    limits.check("expansion", 10 * len(tokens(formula)), f"Ten times the length of {subject}")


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
