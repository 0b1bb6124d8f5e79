"""SBML text to a libsbml document and back, refusing what libsbml would silently drop."""

import re
from typing import Any

import libsbml

from ..errors import ModelError, listing
from ..language.outline import Outline

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
_NUMBERS = ("initialAmount", "initialConcentration", "value", "size", "volume", "stoichiometry")
_TRUTHS = (
    "boundaryCondition",
    "hasOnlySubstanceUnits",
    "constant",
    "reversible",
    "fast",
    "persistent",
    "initialValue",
    "useValuesFromTriggerTime",
)
_LOSSY = {*range(10200, 10209), libsbml.UnrecognizedElement, 99219, 99220, 99221, 99222, 99223}
"""Errors after which libsbml reads on without a formula or an element."""


def normalised(text: str) -> str:
    """The text with a declaration that fits it, now that it is decoded."""
    declared = re.match(r"\s*<\?xml\s[^>]*\?>", text)
    if declared and re.match(r"""(?i)<\?xml version=.1\.0. encoding=.utf-8.""", text):
        return text
    return _DECLARATION + (text[declared.end() :] if declared else f"\n{text.lstrip()}")


def check(outline: Outline, name: str) -> None:
    """Refuse text that is not SBML, needs a package we lack, or has unreadable values."""
    root = outline.root
    if root.tag != "sbml":
        raise ModelError(f"The text of {name} is XML but not SBML: it starts with <{root.tag}>.")
    required = [
        found[1] if (found := re.search(r"/(\w+)/version\d+ ", key)) else key.split()[0]
        for key, value in root.attributes.items()
        if key.endswith(" required") and value.strip() in ("true", "1")
    ]
    if unknown := [p for p in required if p not in ("comp", "distrib", "l3v2extendedmath")]:
        raise ModelError(
            f"The model requires the SBML package {listing(unknown)}, which is not supported. "
            "Export it as core SBML; comp and distrib may stay."
        )
    for element in root.descendants():
        for key, value in element.attributes.items() if element.namespace == root.namespace else ():
            if key in _NUMBERS and not _is_number(value):
                expected = "a number"
            elif key in _TRUTHS and value.strip() not in ("true", "false", "0", "1"):
                expected = "true or false"
            else:
                continue
            raise ModelError(
                f'Line {element.line} of {name}: {key}="{value}" of <{element.tag}> '
                f"'{element.attributes.get('id', '')}' must be {expected}."
            )


def _is_number(text: str) -> bool:
    return bool(
        re.fullmatch(r"\s*[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|INF|NaN)\s*", text)
    )


def errors(document: Any) -> list[Any]:
    found = (document.getError(n) for n in range(document.getNumErrors()))
    return [error for error in found if error.isError() or error.isFatal()]


def describe(error: Any) -> str:
    return f"line {error.getLine()}: {' '.join(error.getMessage().split())[-400:]}"


def parse(text: str) -> Any:
    """A document of Level 2 or 3, from text that has passed through an `Outline`."""
    document = libsbml.readSBMLFromString(text)
    for error in errors(document):
        lossy = error.getErrorId() in _LOSSY and " Package " not in error.getMessage()
        if lossy or error.isFatal() or document.getModel() is None:
            raise ModelError(f"The SBML cannot be read, {describe(error)}")
    if document.getModel() is None:
        raise ModelError("The SBML document holds no <model>.")
    if document.getLevel() == 1 and not document.setLevelAndVersion(2, 4, False):
        reasons = listing(map(describe, errors(document)), 1)
        raise ModelError(f"The Level 1 model cannot be converted, {reasons}")
    return document


def text_of(document: Any) -> str:
    return libsbml.writeSBMLToString(document)
