"""Formulas that are given after a model was loaded: conditions, and statistics of individuals."""

import re
from collections.abc import Callable
from typing import NoReturn

from ..errors import ModelError, UnknownName, listing, suggest
from ..language import infix
from ..network.elements import Network
from ..network.formula import Expr
from .mathml import constant_named, from_infix
from .translation import Translator

_QUOTED = re.compile(r""""([^"]*)"|'([^']*)'""")


def _refuse(*args: object) -> NoReturn:
    raise ModelError("rateOf and delay cannot stand here. Let a rule of the model compute them.")


def _translate(network: Network, text: str, trait: Callable[[str, str], Expr]) -> Expr:
    def id_of(name: str) -> str:
        if (found := network.names.find(name)) is None:
            hint = suggest(name, network.names.offered(network.symbols))
            raise UnknownName(f"The model has no '{name}'. {hint}")
        return found

    def resolve(name: str) -> Expr:
        if name in network.symbols:
            return network.symbols[name]
        if constant := constant_named(name):
            return translator.translate(constant, resolve)
        if "." in name and network.names.find(name) is None:
            return trait(*name.split(".", 1))
        return network.symbols[id_of(name)]

    translator = Translator(network.functions, _refuse, _refuse)
    text = infix.checked(_QUOTED.sub(lambda match: id_of(match[1] or match[2] or ""), text))
    return translator.translate(from_infix(text, set(network.functions)), resolve)


def condition(network: Network, text: str) -> Expr:
    """As an event's trigger."""

    def trait(who: str, name: str) -> NoReturn:
        raise ModelError(f"'{who}.{name}' is no value of the model; individuals cannot be read.")

    if not isinstance(text, str):
        raise ModelError(f"until is a formula such as 'P >= 40', not {text!r}.")
    try:
        return _translate(network, text, trait)
    except ModelError as error:
        raise ModelError(f"In until='{text}': {error}") from None


def of_individuals(network: Network, text: str) -> tuple[str, Expr]:
    """The one species whose individuals a formula reads, and the formula."""
    read: dict[str, None] = {}

    def trait(who: str, name: str) -> Expr:
        read[species := network.species_id(who)] = None
        return network.species[species].trait(0, name)

    try:
        expr = _translate(network, text, trait)
    except ModelError as error:
        raise UnknownName(f"In the statistic of '{text}': {error}") from None
    if len(read) != 1:
        raise UnknownName(
            f"A statistic is taken over the individuals of one species, as in sum(Cell.age > 1), "
            f"but '{text}' reads {listing(read) or 'none'}."
        )
    return next(iter(read)), expr
