"""How many molecules a model's declared unit of substance holds."""

import math
from collections.abc import Iterable
from typing import Any

import libsbml

from .document import parse

_MOLECULES = {"mole": 6.02214076e23, "item": 1.0, "avogadro": 6.02214179e23}


def _molecules(model: Any, name: str) -> float | None:
    definition = model.getUnitDefinition(name)
    if definition is None:
        return _MOLECULES.get("mole" if name == "substance" else name)
    size, kinds = 1.0, []
    for unit in definition.getListOfUnits():
        kind, exponent = libsbml.UnitKind_toString(unit.getKind()), unit.getExponentAsDouble()
        kinds += [(kind, exponent)] * (kind != "dimensionless")
        try:
            size *= math.pow(unit.getMultiplier() * 10.0 ** unit.getScale(), exponent)
        except (OverflowError, ValueError):
            return None
    is_substance = len(kinds) == 1 and kinds[0][0] in _MOLECULES and kinds[0][1] == 1
    return float(f"{size * _MOLECULES[kinds[0][0]]:.9g}") if is_substance else None


def declared_scale(text: str, species: Iterable[str]) -> float | None:
    """None unless all these species have one unit, and it counts molecules."""
    document = parse(text)
    model, wanted = document.getModel(), set(species)
    default = model.getSubstanceUnits() if model.getLevel() > 2 else "substance"
    used = (s for s in model.getListOfSpecies() if s.getId() in wanted)
    found = {_molecules(model, name) for name in {s.getSubstanceUnits() or default for s in used}}
    return found.pop() if len(found) == 1 else None
