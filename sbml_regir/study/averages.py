"""Where memory changes a model's averages, and not only its noise."""

from collections.abc import Iterator

from ..compiler.slots import Varies
from ..compiler.ways import net_changes
from ..errors import listing
from ..formula import as_number
from ..network import Network, Reaction
from ..running.blueprint import Blueprint

_CUT_MATTERS = 0.4
"""The cv from which cutting a normal at 0 raises its mean by more than half a percent."""


def removes(network: Network, reaction: Reaction, species: str) -> bool:
    """Whether a firing ends the life of an individual of this species."""
    stays = reaction.reactants.get(species) == reaction.products.get(species)
    stays &= species not in reaction.renewed
    taken = species in reaction.reactants
    taken |= reaction.reverse_law is not None and species in reaction.products
    return taken and not stays and not network.species[species].fixed


def _reasons(blueprint: Blueprint, reaction: Reaction) -> Iterator[str]:
    network, program, wait = blueprint.network, blueprint.program, reaction.wait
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
            r.id for r in network.reactions if r is not reaction and removes(network, r, name)
        ]
        if others:
            yield (
                f"it competes with {listing(others)} for '{name}', and how often each wins "
                "depends on the shape of the wait"
            )
        change = net_changes(network, reaction.reactants, reaction.products).get(name)
        if isinstance(change, float) and change > 0:
            yield f"it multiplies '{name}', whose growth rate depends on the shape of the wait"
    clocks = (
        c for c in program.parts["clocks"] if program.channels[c.channel].reaction == reaction.id
    )
    by_individual = program.slots.varies(wait.speed) & Varies.INDIVIDUAL
    if by_individual or any(not clock.steady for clock in clocks):
        yield "its base rate changes during a wait"


def changed_averages(blueprint: Blueprint, reactions: list[str]) -> list[str]:
    """A warning for each of these reactions whose memory shifts long-run averages."""
    found = {name: [*_reasons(blueprint, blueprint.network.reaction(name))] for name in reactions}
    return [
        f"The memory of reaction '{name}' also changes averages: {'; '.join(reasons)}."
        for name, reasons in found.items()
        if reasons
    ]
