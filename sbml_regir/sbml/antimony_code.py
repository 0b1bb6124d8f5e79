"""Antimony text apart from its strings: its checks, and spellings that older libraries lack."""

import re
import unicodedata

from .._limits import limits
from ..errors import ModelError
from ..language import infix
from .antimony_strings import COMMENT, STRING

MAIN = "__main"
"""The library's name for the model that stands outside every `model ... end`."""

_NOT_CODE = re.compile(f"{STRING}|{COMMENT}")
_MODULE = re.compile(
    r"(?<![\w.])(?:model|module)[ \t]++\*?[ \t]*+(?P<name>\w++)(?![ \t]*+(?:\.\w+[ \t]*+)?\0)"
    r"(?P<body>(?s:.*?))(?:(?<![\w.])end\b|\Z)"
)
_OF_MODEL = re.compile(r"(?<![\w.])model(?=\.sboTerm|[ \t]++[\w.]++[ \t]*+\0)")
_OLDER = {
    "model_source": "model_entity_is",
    "publication": "isDescribedBy",
    "biological_system": "hypernym",
}
"""Qualifiers of version 3, and the nearest that all versions know."""
_QUALIFIER = re.compile(rf"(?<=\w)[ \t]++({'|'.join(_OLDER)})(?=[ \t]*+\0)")
_DECORATION = re.compile(
    rf'(?m)^[ \t]*+(\w++\.kineticLaw\b[^\n";`]*+(?:{STRING}(?:,\s*+{STRING})*+)?;?)[ \t]*+$'
    r"|^[ \t]*+// (?:General layout options|Individual element layout information)\n"
    r"((?:[ \t]*+\w++\.[\w.]++ = [^\n;]*+;?\n)++)"
)
"""What only version 3 writes and reads, and no simulation needs: layout, and notes on a law."""


def code_of(text: str) -> str:
    """The text with its comments and strings blanked out. A NUL marks where each string starts."""

    def blank(match: re.Match[str]) -> str:
        spaces = re.sub(r"[^\n]", " ", match[0])
        return f"\0{spaces[1:]}" if match[0][0] in '"`' else spaces

    return _NOT_CODE.sub(blank, text)


def modules(code: str) -> list[re.Match[str]]:
    """Each `model ... end`, with the groups `name` and `body`."""
    return list(_MODULE.finditer(code))


def check_characters(code: str, name: str) -> None:
    """The library would name only the first byte of a character that it cannot read."""
    if found := re.search(r"[^\0-\x7f]+", code):
        line, first = code.count("\n", 0, found.start()) + 1, found[0][0]
        raise ModelError(
            f"The text of {name} is not SBML, and not valid Antimony: line {line} has "
            f"'{found[0][:40]}' ({unicodedata.name(first, ascii(first)).lower()}). Characters "
            'outside ASCII may stand only in comments, notes and names such as A is "...".'
        )


def check_size(code: str, name: str, sizes: dict[str, float]) -> None:
    """The library has no limits of its own. `sizes` gathers those of the modules seen so far."""
    for number, line in enumerate(code.split("\n"), 1):
        for part in line.split(";") if len(line) > limits.formula_depth else ():
            infix.check_size(part, f"the formula in line {number} of {name}")
    for module in modules(code):
        used = re.findall(r":\s*+(\w++)\s*+\(", module["body"])
        size = sizes[module["name"]] = 1 + sum(sizes.get(m, 0) for m in used)
        limits.check("expansion", 10 * size, f"With its submodels, model '{module['name']}'")


def portable(text: str) -> str:
    """The same model as version 2 reads it too. That knows `model notes` only within a module."""
    code = code_of(text)
    outside = _MODULE.sub(lambda module: " " * len(module[0]), code)
    edits = [(*found.span(), MAIN) for found in _OF_MODEL.finditer(outside)]
    edits += [(*found.span(1), _OLDER[found[1]]) for found in _QUALIFIER.finditer(code)]
    for found in _DECORATION.finditer(text):
        start, end = found.span(found.lastindex or 0)
        if code[start:end].strip():  # not within a note or a comment
            edits.append((start, end, re.sub(r"(?m)^([ \t]*+)(?=.)", r"\1// ", text[start:end])))
    pieces, done = [], 0
    for start, end, word in sorted(edits):
        if start >= done:
            pieces += [text[done:start], word]
            done = end
    return "".join([*pieces, text[done:]])
