"""Spellings whose documented meaning is often not the intended one."""

from collections import defaultdict
from collections.abc import Iterator

from ..errors import listing
from .elements import Network, Reaction, Stoichiometry
from .formula import traits


def _reads_age(reaction: Reaction, species: str) -> bool:
    carried = reaction.wait and species in dict(reaction.wait.carriers)
    return any(
        trait.name == "#birth" and (trait.species == species or (carried and not trait.species))
        for trait in traits(*reaction.formulas())
    )


def _remembers(reaction: Reaction, species: str) -> bool:
    """Whether it treats old individuals of a species otherwise than new ones."""
    wait = reaction.wait
    ages = wait and (wait.waiting.distribution.name != "exponential" or wait.clock == "frozen")
    return bool(wait and ages and species in dict(wait.carriers)) or _reads_age(reaction, species)


def _is_timed_division(network: Network, reaction: Reaction, species: str) -> bool:
    """Whether one individual becomes several, and nothing else turns into them."""
    others = [
        name
        for name, amount in reaction.reactants.items()
        if name != species and amount != reaction.products.get(name)
    ]
    alone = reaction.reactants[species] == 1 and all(network.species[n].fixed for n in others)
    return alone and (reaction.wait is not None or _reads_age(reaction, species))


def _on_both_sides(network: Network, reaction: Reaction) -> Iterator[str]:
    """The species of which it is not said whether the reactants live on."""
    for name, amount in reaction.reactants.items():
        unequal = reaction.products.get(name, amount) not in (amount, 0) and amount != 0
        stated = name in reaction.kept or name in reaction.renewed
        if unequal and not (stated or network.species[name].fixed):
            yield name


def _loss(reaction: Reaction, species: str, timed: list[Reaction], network: Network) -> str | None:
    """What the reactants of a species lose by coming out as new individuals."""
    if any(name == species for name, _ in reaction.identities.values()):
        return None
    remembering = [other.id for other in timed if _remembers(other, species)]
    if remembering and not _is_timed_division(network, reaction, species):
        return f"starts again at age 0, which changes the timing of {listing(remembering)}"
    turned = any(name != species for name in reaction.reactants if name not in reaction.products)
    assigned = [name for name, _ in reaction.assignments if name == species]
    if turned and len(assigned) == reaction.products[species]:
        return "gets the properties that `new` sets, too"
    return None


def _lowers(before: Stoichiometry, after: Stoichiometry, name: str) -> bool:
    taken, given = before.get(name, 0.0), after.get(name, 0.0)
    if isinstance(taken, float) and isinstance(given, float):
        return taken > given
    return name in before and taken != given


def _removers(network: Network) -> dict[str, list[str]]:
    """For each species, a name for each way in which its count can fall."""
    found = defaultdict(list)
    for reaction in network.reactions:
        ways = [(reaction.reactants, reaction.products)]
        ways += [(reaction.products, reaction.reactants)] * (reaction.reverse_law is not None)
        ways += [reaction.delay.late] if reaction.delay and reaction.delay.late else []
        for before, after in ways:
            for name in (name for name in before if _lowers(before, after, name)):
                found[name].append(reaction.id)
    for event in network.events:
        for assignment in event.assignments:
            found[assignment.variable].append(f"event {event.id}")
    return found


def _late_removals(network: Network) -> Iterator[str]:
    removers = None
    for reaction in network.reactions:
        delay = reaction.delay
        if not (delay and delay.late) or delay.takes_any:
            continue
        removers = removers or _removers(network)
        for name in delay.late[0]:
            made = _lowers(reaction.products, reaction.reactants, name)
            others = [other for other in removers[name] if other != reaction.id]
            if made and others and _lowers(*delay.late, name) and not network.species[name].fixed:
                yield (
                    f"The `after` of reaction '{reaction.id}' takes any '{name}', even if the one "
                    f"that it made has been lost to {listing(others)}. To remove that very one, "
                    f"replace the delay by a reaction `{name} =>` with a `wait`, such as "
                    f"`wait fixed`. If any will do, write `after any {name} => ...`."
                )


def ambiguities(network: Network) -> Iterator[str]:
    """A warning for each, which names the spelling of both readings."""
    timed = [reaction for reaction in network.reactions if reaction.wait or reaction.involved]
    for reaction in network.reactions:
        for name in _on_both_sides(network, reaction):
            if reaction.delay and not reaction.delay.late:
                yield (
                    f"The delay of reaction '{reaction.id}' also holds the '{name}' that goes in, "
                    f"which is missing until the delay ends. If it stays meanwhile, add "
                    f"`keep {name}`. If it is held, add `renew {name}`."
                )
            elif name in reaction.bursts:
                yield (
                    f"The burst of reaction '{reaction.id}' replaces the '{name}' that goes in, so "
                    f"there may be none left. If it stays and only the surplus is drawn, add "
                    f"`keep {name}`. If it is replaced, add `renew {name}`."
                )
            elif network.species[name].has_individuals and (
                loss := _loss(reaction, name, timed, network)
            ):
                yield (
                    f"In reaction '{reaction.id}' every '{name}' comes out as a new individual, so "
                    f"the one that went in {loss}. If it lives on, as an infector does, add "
                    f"`keep {name}`. If it is replaced, add `renew {name}`."
                )
    yield from _late_removals(network)
