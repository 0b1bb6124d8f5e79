"""Waits and delays as REGIR 1.x and bioscrape store them, turned into statements."""

import html
import re

from ..errors import ModelError
from ..language.carriers import Annotations, Carriers
from ..language.outline import Element, Outline
from ..language.statements import Statement, merged, parse

_REGIR = ("exponential", "weibull", "normal", "gamma", "lognormal", "cauchy")
_BIOSCRAPE = {
    "fixed": "fixed(mean={delay})",
    "gaussian": "fixed(mean=max(0, normal({mean}, {std})))",
    "gamma": "gamma(shape={k}, mean={k} * {theta})",
}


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


def _settings(outline: Outline, owner: Element, tag: str) -> dict[str, str]:
    texts = (html.unescape(outline.content(e)) for e in owner.descendants() if e.tag == tag)
    return dict(re.findall(r"(\w+)=(\S*)", " ".join(texts)))


def _from_bioscrape(outline: Outline, reaction: Element, where: str) -> str:
    settings = _settings(outline, reaction, "DelayType")
    if settings.get("type", "None").lower() == "none":
        return ""
    try:
        delay = _BIOSCRAPE[settings["type"]].format_map(settings)
    except KeyError as missing:
        raise ModelError(
            f"The bioscrape delay of {where} has an unknown type or lacks a value: {missing}. "
            f"The known types are {', '.join(_BIOSCRAPE)}."
        ) from None
    sides = (settings.get(side, "").replace(",", " + ") for side in ("reactants", "products"))
    return f"delay {delay}; after {' => '.join(sides)}"


def _in_counts(outline: Outline) -> Outline:
    """bioscrape's concentrations are counts, whatever the size of its compartment."""
    frequency = re.search(rb"rule_frequency=(?!repeat)([^\s<]+)", outline.data)
    if frequency:
        raise ModelError(
            f"A bioscrape rule has rule_frequency={frequency[1].decode()}, which SBML's rules "
            "cannot express. Write it as an event or an initial assignment."
        )
    edits = []
    for element in outline.root.descendants():
        if element.tag == "compartment":
            opening = outline.opening(element)
            tag = re.sub(r"""\ssize=("[^"]*"|'[^']*')""", ' size="1"', opening[0].decode())
            edits.append((opening.start(), opening.end(), tag))
    return Outline(outline.edited(edits))


def adopted(outline: Outline) -> str | None:
    """The text with statements for what other tools stored, or None if there is nothing.

    A reaction that already has a wait or delay of ours keeps that.
    """
    if b"BioscrapeAnnotation" in outline.data or b"bioscrape_generated_model" in outline.data:
        outline = _in_counts(outline)
    elif b"distribution_index" not in outline.data:
        return None
    carriers = Carriers(outline)
    ours = carriers.read()
    found: Annotations = {}
    for name, element in carriers.elements.items():
        old: list[Statement] = ours.get(name, [])
        if element.tag == "reaction" and not any(s.kind in ("wait", "delay") for s in old):
            where = f"reaction '{name}'"
            text = f"{_from_regir(element, where)}; {_from_bioscrape(outline, element, where)}"
            if new := parse(text, where):
                found[name] = merged(new, old)
    return carriers.written(found)
