"""Antimony to SBML and back."""

import contextlib
import re
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .._limits import limits
from ..errors import ModelError
from ..language import infix
from ..language.carriers import MODEL, Annotations
from ..language.statements import joined

_lock = threading.Lock()
_NOT_CODE = re.compile(r'```.*?```|"[^"\n]*"|/\*.*?\*/|(?:#|//)[^\n]*', re.DOTALL)
_NOTES = re.compile(
    r'[ \t]*(?<![\w.])([\w.]+)[ \t]+notes[ \t]*(```.*?```|"[^"]*")[ \t]*;?(?:[ \t]*\r?\n)?',
    re.DOTALL,
)


@contextlib.contextmanager
def _library() -> Iterator[Any]:
    """Antimony keeps all that it loads in one registry per process."""
    import antimony

    with _lock:
        try:
            yield antimony
        finally:
            antimony.clearDirectories()
            antimony.clearPreviousLoads()


def _code(text: str) -> str:
    """The text with its comments and strings blanked out."""
    return _NOT_CODE.sub(lambda match: re.sub(r"[^\n]", " ", match[0]), text)


def _check_size(text: str, name: str) -> None:
    """Antimony has no limits of its own, and would crash or never return."""
    code = _code(text)
    for number, line in enumerate(code.split("\n"), 1):
        for part in line.split(";") if len(line) > limits.formula_depth else ():
            infix.check_size(part, f"the formula in line {number} of {name}")
    sizes: dict[str, float] = {}
    for module, body in re.findall(r"(?ms)^\s*(?:model|module)\s+\*?(\w+)(.*?)^\s*end\b", code):
        used = re.findall(r":\s*(\w+)\s*\(", body)
        sizes[module] = 1 + sum(sizes.get(m, 0) for m in used)
        limits.check("expansion", 10 * sizes[module], f"With its submodels, model '{module}'")


def to_sbml(text: str, name: str, folder: Path | None) -> tuple[str, str | None]:
    """Flat SBML, and SBML with comp as well if there are submodels and statements."""
    _check_size(text, name)
    with _library() as antimony:
        if folder:
            antimony.addDirectory(str(folder))
        plain = re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ")
        if antimony.loadAntimonyString(plain + "\n") < 0:
            reason = antimony.getLastError().encode(errors="replace").decode()
            raise ModelError(f"The text of {name} is not SBML, and not valid Antimony. {reason}")
        module = antimony.getMainModuleName()
        flat = antimony.getSBMLString(module)
        if not flat:
            raise ModelError(f"Antimony cannot translate {name}. {antimony.getLastError()}")
        nested = antimony.getCompSBMLString(module) if "regir" in (text + flat).lower() else ""
        return flat, nested if "listOfSubmodels" in nested else None


def from_sbml(sbml: str) -> str:
    with _library() as antimony:
        if antimony.loadSBMLString(sbml) < 0:
            raise ModelError(f"Antimony cannot express this model. {antimony.getLastError()}")
        return antimony.getAntimonyString(antimony.getMainModuleName())


def _main_model(text: str, name: str) -> tuple[int, int]:
    """Where the body of the main model starts and ends."""
    pattern = rf"(?ms)^\s*(?:model|module)\s+\*?\s*{re.escape(name)}\b(.*?)^[ \t]*end\b"
    found = re.search(pattern, _code(text))
    return (found.start(1), text.rfind("\n", 0, found.end()) + 1) if found else (0, len(text))


def with_statements(text: str, model: str, changed: Annotations) -> str:
    """The Antimony text with these elements' statements replaced, and the rest as it was."""
    start, end = _main_model(text, model)
    newline = "\r\n" if "\r\n" in text else "\n"
    code = _code(text)

    def stripped(match: re.Match[str]) -> str:
        name = MODEL if match[1] in ("model", model) else match[1].replace(".", "_")
        if name not in changed or not code[start + match.start(1)].strip():
            return match[0]
        quote = '"' if match[2][0] == '"' else "```"
        note = match[2][len(quote) : -len(quote)]
        rest = re.sub(r"(?i) ?`\s*regir\s*:[^`]*`| ?(?<![\w`])regir:[^\n]*", "", note)
        return match[0].replace(note, rest) if rest.strip() or not note else ""

    body = _NOTES.sub(stripped, text[start:end])
    margin = "  " if end < len(text) else ""
    lines = [
        f'{margin}{name or "model"} notes "`regir: {joined(statements)}`"{newline}'
        for name, statements in changed.items()
        if statements
    ]
    if lines and not body.endswith("\n"):
        body += newline
    return text[:start] + body + "".join(lines) + text[end:]
