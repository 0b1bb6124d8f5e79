"""Names that a scan or a fit may vary: the model's own, and options such as `J.shape`."""

from collections.abc import Iterable, Mapping

from ..errors import ModelError, listing, warn
from ..language.outline import Outline
from ..language.statements import Statement
from ..model.facade import Model, instance_of
from ..model.values import initial_of
from ..running.blueprint import Blueprint
from ..sbml.current import with_parameters

_NOT_NUMBERS = ("distribution", "quantiles", "on", "pairing", "clock")


def _spelling(statement: Statement) -> list[str]:
    """What may stand between the reaction and the option to say which statement is meant."""
    names_product = statement.kind == "burst" and "on" in statement.fields
    return [statement.kind, statement.fields["on"]] if names_product else [statement.kind]


def _statements_with(blueprint: Blueprint, name: str) -> list[Statement]:
    """Those whose option this may be. The first is taken."""
    reaction, _, rest = name.partition(".")
    *which, option = rest.split(".")
    if name in blueprint.network.writable or option in _NOT_NUMBERS:
        return []
    return [
        s
        for s in blueprint.annotations.get(reaction, [])
        if "distribution" in s.fields and option in s.fields and _spelling(s)[: len(which)] == which
    ]


def _warn_if_ambiguous(blueprint: Blueprint, name: str) -> None:
    reaction, *_, option = name.split(".")
    first, *others = (
        ".".join([reaction, *_spelling(s), option]) for s in _statements_with(blueprint, name)
    )
    if others:
        warn(
            f"'{name}' varies the first statement with that option, which is '{first}'. Write "
            f"that to say so, or else one of {listing(others)}."
        )


def _with_options(blueprint: Blueprint, formulas: Mapping[str, str]) -> str:
    annotations = dict(blueprint.annotations)
    for name, formula in formulas.items():
        reaction, *_, option = name.split(".")
        old = _statements_with(blueprint, name)[0]
        annotations[reaction] = [
            Statement(s.kind, s.fields | {option: formula}) if s.key == old.key else s
            for s in annotations[reaction]
        ]
    return blueprint.placement().written(annotations)


class Variants:
    """A copy of a model in which each of these names can be set without compiling again."""

    def __init__(self, model: Model, names: Iterable[str], values: Iterable[float]) -> None:
        """`values` must be valid ones."""
        self._original = instance_of(model)
        self.instance, blueprint = self._original.sibling(), self._original.blueprint
        self._ids = {name: blueprint.network.selection(name) for name in names}
        if len({*self._ids.values()}) < len(self._ids):
            raise ModelError(f"Two of {listing(self._ids)} are the same value. Leave one out.")
        given = dict(zip(self._ids.values(), values, strict=True))
        self._options = {
            name: f"{name.replace('.', '_')}_varied"
            for name in given
            if _statements_with(blueprint, name)
        }
        for name in self._options:
            _warn_if_ambiguous(blueprint, name)
        places = {
            (name.split(".")[0], _statements_with(blueprint, name)[0].key, name.split(".")[-1])
            for name in self._options
        }
        if len(places) < len(self._options):
            raise ModelError(f"Two of {listing(self._options)} are the same option. Leave one out.")
        for name in given.keys() - self._options.keys():
            blueprint.setting(initial_of(str(name)) or name, given[name])
        if self._options:
            added = {parameter: given[name] for name, parameter in self._options.items()}
            text = with_parameters(_with_options(blueprint, self._options), added)
            self.instance.adopt(Blueprint(Outline(text)))

    def set(self, values: Mapping[str, float]) -> Model:
        model = Model(self.instance)
        for name, value in values.items():
            model[self._options.get(self._ids[name], self._ids[name])] = value
        return model

    def settled(self, values: Mapping[str, float]) -> Model:
        """Another copy of the original, with the options written into its statements."""
        other, values = self._original.sibling(), {self._ids[k]: v for k, v in values.items()}
        if self._options:
            numbers = {name: repr(float(values[name])) for name in self._options}
            other.adopt(Blueprint(Outline(_with_options(other.blueprint, numbers))))
        model = Model(other)
        for name in (name for name in values if name not in self._options):
            model[name] = values[name]
        return model
