"""An annotated model as Antimony."""

from ..errors import ModelError
from ..language.outline import Outline
from ..language.placement import MODEL, Placement
from . import antimony_text


def to_antimony(sbml: str) -> str:
    """Antimony renames local parameters and reserved words, so the statements must follow."""
    placement = Placement(Outline(sbml))
    annotations = placement.read()
    text = antimony_text.from_sbml(placement.written({name: [] for name in annotations}))
    if not annotations:
        return text
    model = Placement(Outline(antimony_text.to_sbml(text, "the exported model", None)[0])).model
    before, after = (
        {e.attributes.get("id") for e in m.descendants()} for m in (placement.model, model)
    )

    def new_id(name: str, owner: str = MODEL) -> str:
        element = placement.elements[owner]
        parts = element.descendants() if element.tag == "reaction" else ()
        if any(e.tag.endswith("arameter") and e.attributes.get("id") == name for e in parts):
            names = [
                f"{owner}_{name}{suffix}" for suffix in ("", "_", *(f"_{n}" for n in range(9)))
            ]
        elif name in before and name not in after:
            names = [name + "_" * count for count in range(1, 9)]
        else:
            return name
        for candidate in names:
            if candidate in after and candidate not in before:
                return candidate
        raise ModelError(
            f"Antimony cannot keep the id '{name}', which a statement uses. Rename it."
        )

    renamed = {
        owner and new_id(owner): [s.renamed(lambda name, o=owner: new_id(name, o)) for s in found]  # type: ignore[misc]
        for owner, found in annotations.items()
    }
    return antimony_text.with_statements(text, model.attributes.get("id", ""), renamed)
