"""Where memory changes a model's averages, and not only its noise."""

from collections.abc import Iterator

from sympy import Symbol

from ..errors import listing
from ..network.dependence import Dependence, Varies
from ..network.directions import net_changes, reversed_reaction
from ..network.elements import Network, Reaction
from ..network.formula import as_number

_CUT_MATTERS = 0.4
"""The cv from which cutting a normal at 0 raises its mean by more than half a percent."""


def removes(network: Network, reaction: Reaction, species: str) -> bool:
    """Whether a firing from left to right ends the life of an individual of this species."""
    taken, given = reaction.reactants.get(species), reaction.products.get(species, 0.0)
    if taken is None or network.species[species].fixed:
        return False
    if species in reaction.kept:
        return not (isinstance(taken, float) and isinstance(given, float) and taken <= given)
    return taken != given or species in reaction.renewed


def _competes(network: Network, reaction: Reaction, species: str) -> bool:
    split = reaction.reverse_law is not None
    ways = [reaction, *[reversed_reaction(reaction)] * split]
    return any(removes(network, way, species) for way in ways)


def _reasons(network: Network, dependence: Dependence, reaction: Reaction) -> Iterator[str]:
    wait = reaction.wait
    if reaction.delay:
        yield "its products arrive late, and are missing from all counts until then"
    if not wait or wait.waiting.distribution.name == "exponential":
        return
    distribution = wait.waiting.distribution
    if distribution.by_median:
        yield f"its law sets the median of the {distribution.name} wait, not the mean"
    if distribution.name == "normal" and (as_number(wait.waiting.values[0]) or 0) > _CUT_MATTERS:
        yield "cutting its normal wait off at 0 makes the mean longer"
    for name in dict(wait.carriers):
        others = [
            r.id for r in network.reactions if r is not reaction and _competes(network, r, name)
        ]
        if others:
            yield (
                f"it competes with {listing(others)} for '{name}', and how often each wins "
                "depends on the shape of the wait"
            )
        change = net_changes(network, reaction.reactants, reaction.products).get(name)
        if isinstance(change, float) and change > 0:
            yield f"it multiplies '{name}', whose growth rate depends on the shape of the wait"
    paces = [reaction.law / Symbol(name) for name, _ in wait.carriers] or [reaction.law]
    moves = any(dependence.varies(pace * wait.speed) & Varies.IN_RUN for pace in paces)
    if dependence.varies(wait.speed) & Varies.INDIVIDUAL or (moves and wait.clock != "frozen"):
        yield "its base rate changes during a wait"


def changed_averages(network: Network, reactions: list[str]) -> list[str]:
    """A warning for each of these reactions whose memory shifts long-run averages."""
    dependence = Dependence(network)
    found = {name: [*_reasons(network, dependence, network.reaction(name))] for name in reactions}
    return [
        f"The memory of reaction '{name}' also changes averages: {'; '.join(reasons)}."
        for name, reasons in found.items()
        if reasons
    ]
