"""Antimony to SBML and back."""

import re

from ..errors import ModelError
from ..language.outline import Outline
from ..language.placement import MODEL, Annotations
from ..language.statements import joined
from . import antimony_code
from .antimony_code import MAIN
from .antimony_imports import Bundle
from .antimony_process import translate
from .antimony_strings import STRING, Masks
from .places import Place

_NOTES = re.compile(
    rf"(?<![ \t])[ \t]*+(?<![\w.])([\w.]++)[ \t]++notes[ \t]*+({STRING})[ \t]*;?(?:[ \t]*\r?\n)?"
)


def _invalid(bundle: Bundle, name: str, reason: str) -> ModelError:
    for stand_in, users in bundle.names.items():
        if stand_in in reason and bundle.files[stand_in].startswith("<"):
            return ModelError(f"Antimony imports only valid SBML, and finds errors in {users}.")
        reason = re.sub(rf"'?[^\s']*{stand_in}'?", users.replace("\\", r"\\"), reason)
    return ModelError(f"The text of {name} is not SBML, and not valid Antimony. {reason}")


def to_sbml(text: str, name: str, place: Place | None) -> tuple[str, str | None]:
    """Flat SBML, and SBML with comp as well if there are submodels and statements."""
    bundle = Bundle(text, name, place)
    has_statements = any("regir" in t.lower() for t in (text, *bundle.sources))
    forms = ["SBML", "CompSBML"] if has_statements else ["SBML"]
    answer = translate(bundle.text, name, forms, is_sbml=False, files=bundle.files)
    if "invalid" in answer:  # perhaps only for a library of version 2
        older = antimony_code.portable(bundle.text)
        files = {
            file: content if content.startswith("<") else antimony_code.portable(content)
            for file, content in bundle.files.items()
        }
        if (older, files) != (bundle.text, bundle.files):
            answer = translate(older, name, forms, is_sbml=False, files=files)
    if "invalid" in answer:
        raise _invalid(bundle, name, answer["invalid"])
    if not answer["SBML"]:
        raise ModelError(f"Antimony cannot translate {name}. {answer['error']}")
    flat, nested = (bundle.masks.out_of_sbml(answer.get(f, "")) for f in ("SBML", "CompSBML"))
    return flat, nested if "listOfSubmodels" in nested else None


def from_sbml(sbml: str) -> str:
    masks = Masks()
    masked = masks.in_sbml(Outline(sbml))
    answer = translate(masked, "this model", ["Antimony"], is_sbml=True, files={})
    if not answer.get("Antimony"):
        reason = answer.get("invalid") or answer.get("error")
        raise ModelError(f"Antimony cannot express this model. {reason}")
    if re.search(r"\sconversionFactor=", sbml) and "conversionFactor" not in answer["Antimony"]:
        raise ModelError(
            "This version of the Antimony library would drop the model's conversion factors. "
            "Upgrade it, or write SBML."
        )
    text = antimony_code.portable(masks.out_of_antimony(answer["Antimony"]))
    Masks().in_antimony(text, "the model as Antimony")  # refuses notes that would not load again
    return text


def _main_model(text: str, code: str, name: str) -> tuple[int, int] | None:
    """Where the body of the main model starts and ends, if it is a module."""
    for module in antimony_code.modules(code):
        if module["name"] == name:
            start, end = module.span("body")
            line = text.rfind("\n", 0, end) + 1
            return start, end if line < start or code[line:end].strip() else line
    return None


def with_statements(text: str, model: str, changed: Annotations) -> str:
    """The Antimony text with these elements' statements replaced, and the rest as it was."""
    code = antimony_code.code_of(text)
    module = _main_model(text, code, model)
    start, end = module or (0, len(text))
    newline = "\r\n" if "\r\n" in text else "\n"

    def stripped(match: re.Match[str]) -> str:
        name = MODEL if match[1] in ("model", model) else match[1].replace(".", "_")
        if name not in changed or not code[start + match.start(1)].strip():
            return match[0]
        quote = '"' if match[2][0] == '"' else "```"
        note = match[2][len(quote) : -len(quote)]
        rest = re.sub(r"(?i) ?`\s*regir\s*:[^`]*`| ?(?<![\w`])regir:[^\n]*", "", note)
        return match[0].replace(note, rest) if rest.strip() or not note else ""

    body = _NOTES.sub(stripped, text[start:end])
    margin, itself = ("  ", "model") if module else ("", MAIN)
    lines = [
        f'{margin}{name or itself} notes "`regir: {joined(statements)}`"{newline}'
        for name, statements in changed.items()
        if statements
    ]
    if lines and not body.endswith("\n"):
        body += newline
    return text[:start] + body + "".join(lines) + text[end:]
