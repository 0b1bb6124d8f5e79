"""Waits and delays as REGIR 1.x and bioscrape store them, turned into statements."""

from ..errors import ModelError
from ..language.outline import Element, Outline
from ..language.placement import Annotations, Placement
from ..language.statements import Statement, merged, parse
from . import bioscrape

_REGIR = ("exponential", "weibull", "normal", "gamma", "lognormal", "cauchy")


def _species(reaction: Element, side: str) -> list[str]:
    return [e.attributes.get("species", "") for s in reaction.named(side) for e in s.children]


def _from_regir(reaction: Element, where: str) -> str:
    values = {
        element.attributes.get("id"): float(element.attributes.get("value", "nan"))
        for element in reaction.descendants()
        if element.tag in ("localParameter", "parameter")
    }
    if (index := values.get("distribution_index")) is None:
        return ""
    if index not in range(len(_REGIR)):
        raise ModelError(f"The distribution_index of {where} is {index:g}; REGIR knows 0 to 5.")
    name, reactants = _REGIR[int(index)], _species(reaction, "listOfReactants")
    statements = []
    if index:
        if "shape_param" not in values:
            raise ModelError(f"The {name} wait of {where} needs the local parameter shape_param.")
        option = "shape" if name in ("weibull", "gamma") else "cv"
        # In REGIR the first reactant carries the clock.
        statements.append(f"wait {name}({option}=shape_param, on={[*reactants, 'reaction'][0]})")
    if values.get("transfer_identity") == 0:
        products = _species(reaction, "listOfProducts")
        statements += [f"renew {species}" for species in reactants if species in products]
    return "; ".join(statements)


def adopted(outline: Outline) -> str | None:
    """The text with statements for what other tools stored, or None if there is nothing.

    A reaction that already has a wait or delay of ours keeps that.
    """
    if bioscrape.is_its_file(outline):
        outline = bioscrape.as_simulated(outline)
    elif b"distribution_index" not in outline.data:
        return None
    placement = Placement(outline)
    ours = placement.read()
    found: Annotations = {}
    for name, element in placement.elements.items():
        old: list[Statement] = ours.get(name, [])
        if element.tag == "reaction" and not any(s.kind in ("wait", "delay") for s in old):
            where = f"reaction '{name}'"
            text = f"{_from_regir(element, where)}; {bioscrape.statements(outline, element, where)}"
            if new := parse(text, where):
                found[name] = merged(new, old)
    return placement.written(found)
