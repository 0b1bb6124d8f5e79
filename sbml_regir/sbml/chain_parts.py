"""The formulas, species and references of which chains of stages are made."""

from typing import Any

import libsbml

from .mathml import own


def node(kind: int, *children: Any) -> Any:
    made = libsbml.ASTNode(kind)
    for child in children:
        made.addChild(math_of(child))
    return made


def math_of(value: Any) -> Any:
    if not isinstance(value, str | float | int):
        return own(own(value).deepCopy())
    made = libsbml.ASTNode(libsbml.AST_NAME if isinstance(value, str) else libsbml.AST_REAL)
    made.setName(value) if isinstance(value, str) else made.setValue(float(value))
    return made


def size_of(model: Any, name: str) -> Any:
    """What turns a species' symbol into its amount."""
    species = model.getSpecies(name)
    home = model.getCompartment(species.getCompartment())
    is_amount = species.getHasOnlySubstanceUnits() or home.getSpatialDimensionsAsDouble() == 0
    return math_of(1 if is_amount else home.getId())


def new_id(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def add_counter(model: Any, name: str, compartment: str) -> str:
    """A species that starts at 0, and whose symbol is its amount."""
    species = model.createSpecies()
    species.setId(name)
    species.setCompartment(compartment)
    species.setInitialAmount(0)
    species.setHasOnlySubstanceUnits(True)
    species.setBoundaryCondition(False)
    species.setConstant(False)
    return name


def add_reference(reference: Any, species: str, stoichiometry: float = 1) -> None:
    reference.setSpecies(species)
    reference.setStoichiometry(stoichiometry)
    reference.setConstant(True)
