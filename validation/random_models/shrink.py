"""Make a failing model smaller."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from .model import Model
from .reference import Simulator

# Leaving these out would not give a simpler model, but another or a broken one.
NEEDED = {
    "option",
    "value",
    "quantiles",
    "on",
    "bulk",
    "boundary",
    "ceiling",
    "modifier",
    "scale",
    "concentration",
    "species",
}


def shrink(model: Model, fails: Callable[[Model], bool]) -> Model:
    """Leave out one part after the other, as long as the model still fails."""
    for _ in range(2):
        position = 0
        while position < len(list(_cuts(model))):
            smaller = deepcopy(model)
            list(_cuts(smaller))[position]()
            if _is_whole(smaller) and fails(smaller):
                model = smaller
            else:
                position += 1
    return model


def _cuts(part: Any) -> Iterator[Callable[[], object]]:
    """Each way to drop a reaction or an event, or to put a field back to its default."""
    for field in fields(part):
        value = getattr(part, field.name)
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.name in ("reactions", "events"):
            yield from (lambda i=i, items=value: items.pop(i) for i in range(len(value)))
        elif field.name == "law" and " * " in value:
            yield lambda law=value: setattr(part, "law", law.rpartition(" * ")[0])
        elif default is not MISSING and value != default and field.name not in NEEDED:
            yield lambda name=field.name, default=default: setattr(part, name, default)
    for value in vars(part).values():
        inner = value.values() if isinstance(value, dict) else value
        for child in inner if isinstance(value, dict | list) else [value]:
            if is_dataclass(child):
                yield from _cuts(child)


def _is_whole(model: Model) -> bool:
    """Whether nothing is read that has been left out."""
    try:
        Simulator(model, 0, most=1000).sample(model.selections(), 10)
    except Exception:
        return False
    return bool(model.reactions) and all(r.delay or not r.after for r in model.reactions)
