"""Statements that are written with names, rewritten with ids."""

import re
from collections.abc import Callable, Container

from ..errors import ModelError, UnknownName, suggest
from . import infix
from .infix import NAME
from .names import Names
from .statements import WITHOUT_IDS, Statement, parse

_QUOTED = re.compile(rf"""("[^"]*"|'[^']*')|\b(?!(?i:new)\.)({NAME})\.{NAME}""")
_OF_SPECIES = ("on", "species", "product", "is", "reactants", "products")
_BUILT_IN = re.compile(
    r"id|age|met|(?i:time|pi|exponentiale|avogadro|true|false|inf|infinity|nan|notanumber)"
)


class Naming:
    """For the statements of one element. Ids and the language's own words come before names."""

    def __init__(self, names: Names, element: str, where: str) -> None:
        self.names, self.element, self.where = names, element, where

    def _id(self, word: str, kinds: Container[str] | None = None) -> str | None:
        names, own = self.names, f"{self.element}."
        try:
            local = None if kinds else names.find(own + word, ("parameter",))
            if word in names.entries and local != own + word:
                return word
            found = local if local and local.startswith(own) else names.find(word, kinds)
        except UnknownName as error:
            raise UnknownName(f"On {self.where}: {error}") from None
        if found and not kinds and own + found in names.entries:
            raise ModelError(
                f"On {self.where}, '{word}' has the id '{found}', which a local parameter hides. "
                "Rename one of the two."
            )
        return found and found.removeprefix(own)

    def parse(self, text: str) -> list[Statement]:
        """The statements, with ids for names in quotes and for `compartment.name`."""

        def replace(match: re.Match[str]) -> str:
            if not match[1]:
                is_place = self.names.find(match[2], ("compartment",))
                if not is_place or self.names.find(match[2], ("species",)):
                    return match[0]
                return self._id(match[0], ("species",)) or match[0]
            word = match[1][1:-1]
            found = self._id(word)
            if found is None or "." in found:
                hint = suggest(word, self.names.labels.values() or self.names.entries)
                raise UnknownName(f"On {self.where}, nothing in reach is called '{word}'. {hint}")
            return " " * text[: match.start()][-1:].isalnum() + found

        return parse(_QUOTED.sub(replace, text), self.where)

    def with_ids(self, statement: Statement, is_property: Callable[[str], bool]) -> Statement:
        """The statement with ids for its bare names."""

        def rewritten(field: str, value: str) -> str:
            def replace(kind: str, token: str) -> str:
                if sister := re.fullmatch(r"((?i:new)\.)(.+\..+)", token):
                    return sister[1] + replace(kind, sister[2])
                word = re.split(r"[ .\[]", token)[0]
                if kind == "trait" or (kind == "name" and field in _OF_SPECIES):
                    return (self._id(word, ("species",)) or word) + token[len(word) :]
                if kind != "name" or _BUILT_IN.fullmatch(word):
                    return token
                bare = statement.kind in ("wait", "property", "age")
                return token if bare and is_property(word) else self._id(word) or token

            keywords = ("reaction", "both") if field == "on" else ("stationary",)
            stays = field in WITHOUT_IDS or value.lower() in keywords
            return value if stays else infix.rewritten(value, replace)

        return Statement(statement.kind, {k: rewritten(k, v) for k, v in statement.fields.items()})
