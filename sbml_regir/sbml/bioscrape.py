"""Files of bioscrape, which simulates what its annotations say and not the SBML beside them."""

import html
import re
from collections import Counter

from ..errors import ModelError
from ..language.infix import NAME, NUMBER
from ..language.outline import Edit, Element, Outline

_DELAYS = {
    "fixed": "fixed(mean={delay})",
    "gaussian": "fixed(mean=max(0, normal({mean}, {std})))",
    "gamma": "gamma(shape={k}, mean={k} * {theta})",
}
_HILLS = ("hillpositive", "hillnegative", "proportionalhillpositive", "proportionalhillnegative")


def is_its_file(outline: Outline) -> bool:
    marks = (b"BioscrapeAnnotation", b"bioscrape_generated_model")
    return any(mark in outline.data for mark in marks)


def _settings(outline: Outline, owner: Element, tag: str) -> dict[str, str]:
    texts = (html.unescape(outline.content(e)) for e in owner.descendants() if e.tag == tag)
    return dict(re.findall(r"(\w+)=(\S*)", " ".join(texts)))


def statements(outline: Outline, reaction: Element, where: str) -> str:
    """Its delay, if it has one."""
    settings = _settings(outline, reaction, "DelayType")
    if settings.get("type", "None").lower() == "none":
        return ""
    try:
        delay = _DELAYS[settings["type"]].format_map(settings)
    except KeyError as missing:
        raise ModelError(
            f"The bioscrape delay of {where} has an unknown type or lacks a value: {missing}. "
            f"The known types are {', '.join(_DELAYS)}."
        ) from None
    taken, given = (
        Counter(settings.get(side, "").split(",")) for side in ("reactants", "products")
    )
    # bioscrape applies the net change, and so never waits for a catalyst.
    sides = (" + ".join(filter(None, net.elements())) for net in (taken - given, given - taken))
    return f"delay {delay}; after {' => '.join(sides)}"


def _leaf(text: str) -> str:
    if re.fullmatch(f"[-+]?{NUMBER}", text):
        return f"<cn>{text}</cn>"
    if not re.fullmatch(NAME, text):
        raise KeyError(text)
    return f"<ci>{text}</ci>"


def _apply(operation: str, *operands: str) -> str:
    return f"<apply><{operation}/>{''.join(operands)}</apply>"


def _mass_action(reaction: Element, settings: dict[str, str]) -> str:
    """Repeated reactants count as a falling factorial."""
    if "species" in settings:
        counts = Counter(name for name in settings["species"].split("*") if name not in ("", "0"))
    else:
        counts = Counter()
        for taken in (e for side in reaction.named("listOfReactants") for e in side.children):
            count = float(taken.attributes.get("stoichiometry", "1"))
            counts[taken.attributes.get("species", "")] += int(count) if count < 1e3 else 1
    factors = [
        _apply("minus", _leaf(name), _leaf(str(n))) if n else _leaf(name)
        for name, count in counts.items()
        for n in range(count)
    ]
    return _apply("times", _leaf(settings["k"]), *factors) if factors else _leaf(settings["k"])


def _hill(settings: dict[str, str]) -> str:
    kind, (k, half, n, x) = settings["type"], (_leaf(settings[s]) for s in ("k", "K", "n", "s1"))
    power = _apply("power", _apply("divide", x, half), n)
    above = [k, *[power] * kind.endswith("positive")]
    above += [_leaf(settings["d"])] if kind.startswith("proportional") else []
    top = _apply("times", *above) if above[1:] else k
    return _apply("divide", top, _apply("plus", _leaf("1"), power))


def _law_edits(outline: Outline, reaction: Element) -> list[Edit]:
    """Replace the kinetic law by the propensity. The annotation goes, as the law now says it."""
    settings = _settings(outline, reaction, "PropensityType")
    laws = [math for law in reaction.named("kineticLaw") for math in law.named("math")]
    if settings.get("type", "general") == "general" or not laws:
        return []
    try:
        if settings["type"] not in ("massaction", *_HILLS):
            raise KeyError(settings["type"])
        law = _hill(settings) if settings["type"] in _HILLS else _mass_action(reaction, settings)
    except KeyError as missing:
        raise ModelError(
            f"The bioscrape propensity of reaction '{reaction.attributes.get('id')}' has an "
            f"unknown type, or lacks or misspells a value: {missing}. The known types are "
            f"general, massaction, {', '.join(_HILLS)}."
        ) from None
    math = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{law}</math>'
    stated = (e for e in reaction.descendants() if e.tag == "PropensityType")
    return [
        (laws[0].start, outline.end(laws[0]), math),
        *((e.start, outline.end(e), "") for e in stated),
    ]


def as_simulated(outline: Outline) -> Outline:
    """With bioscrape's own propensities, and compartments of size 1: its values are counts."""
    frequency = re.search(rb"rule_frequency=(?!repeat)([^\s<]+)", outline.data)
    if frequency:
        raise ModelError(
            f"A bioscrape rule has rule_frequency={frequency[1].decode()}, which SBML's rules "
            "cannot express. Write it as an event or an initial assignment."
        )
    edits: list[Edit] = []
    for element in outline.root.descendants():
        if element.tag == "compartment":
            opening = outline.opening(element)
            tag = re.sub(r"""\ssize=("[^"]*"|'[^']*')""", ' size="1"', opening[0].decode())
            edits.append((opening.start(), opening.end(), tag))
        elif element.tag == "reaction":
            edits += _law_edits(outline, element)
    return Outline(outline.edited(edits))
