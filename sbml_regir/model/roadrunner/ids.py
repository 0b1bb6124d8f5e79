"""The ids of each kind, in RoadRunner's order."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...errors import ModelError
from ...network.elements import Network


def of_kind(network: Network, kind: str) -> list[str]:
    """`kind` is as in RoadRunner's method names, such as "FloatingSpecies"."""
    names: Iterable[str]
    match kind:
        case "Reaction":
            return [reaction.id for reaction in network.reactions]
        case "Event":
            return [event.id for event in network.events]
        case "GlobalParameter":
            names = network.parameters
        case "Compartment":
            names = network.compartments
        case _:
            boundary = kind == "BoundarySpecies"
            names = (s.id for s in network.species.values() if s.boundary == boundary)
    return sorted(names, key=lambda n: n not in network.writable or n in network.rate_rules)


def picked(names: list[str], indices: Any) -> list[str]:
    """The names at these indices, or all."""
    if indices is None:
        return names
    wanted = np.ravel(indices).tolist()
    for index in wanted:
        if type(index) is not int or not 0 <= index < len(names):
            raise ModelError(f"The index {index!r} is not one of the {len(names)} from 0 up.")
    return [names[index] for index in wanted]
