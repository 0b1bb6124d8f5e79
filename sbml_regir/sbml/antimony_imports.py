"""Antimony text with all that it imports, checked and made ready for the library.

The library is never left to find a file. It would look in the working folder first, cannot look
into an archive, and reads only UTF-8.
"""

import posixpath
import re
import secrets
from pathlib import Path

from .._limits import limits
from ..errors import ModelError
from ..language.outline import Outline
from . import antimony_code, document, submodels
from .antimony_strings import COMMENT, STRING, Masks
from .places import Archive, File, Folder, Place

_IMPORT = re.compile(rf'{COMMENT}|{STRING}|(?<![\w.])import[ \t]*+("[^"\n]*"|```.*?```)')
_DEEPEST = 50


def imports_files(text: str) -> bool:
    return any(found[1] for found in _IMPORT.finditer(text))


class Bundle:
    """`text` imports only `files`, by names that stand in for the user's."""

    def __init__(self, text: str, name: str, place: Place | None) -> None:
        self.masks = Masks()
        self.files: dict[str, str] = {}
        self.names: dict[str, str] = {}
        """The user's name for each of `files`."""
        self.sources: list[str] = []
        """The imported texts as the user has them."""
        self._sizes: dict[str, float] = {}
        self._places: list[Place] = [place] if place else []
        self._open: list[str] = []
        self.text = self._antimony(text, name, place)

    def _antimony(self, text: str, name: str, place: Place | None) -> str:
        def imported(found: re.Match[str]) -> str:
            if not found[1]:
                return found[0]
            try:
                file = self._find(re.sub(r"\\+", "/", found[1].strip('"`')), place)
            except ModelError as error:
                line = text.count("\n", 0, found.start()) + 1
                raise ModelError(f"Line {line} of {name} cannot be imported. {error}") from None
            return f'import "{self._add(file)}"'

        text = re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ") + "\n"
        self._open.append(name)
        text = _IMPORT.sub(imported, text)
        self._open.pop()
        code = antimony_code.code_of(text)
        antimony_code.check_characters(code, name)
        antimony_code.check_size(code, name, self._sizes)
        return self.masks.in_antimony(text, name)

    def _find(self, reference: str, beside: Place | None) -> File:
        """Beside the importing file; or else wherever the library would have found it."""
        if re.match(r"\w\w+://", reference):
            raise ModelError(f"'{reference}' is a URL, and none is ever fetched.")
        places = [beside, *self._places] if beside else []
        spellings = [reference]
        if not isinstance(beside, Archive):
            places.append(Folder(Path()))
            spellings += [reference.lstrip("/"), posixpath.basename(reference)]
        found = ((place, s) for s in spellings for place in places if place.has(s))
        place, spelling = next(found, (places[0], reference))
        file = place.read(spelling)
        if file.name in self._open or len(self._open) > _DEEPEST:
            raise ModelError(f"The imports go in a circle through {file.name}, or nest too deeply.")
        if file.place not in self._places:
            self._places.append(file.place)
        return file

    def _add(self, file: File) -> str:
        self.sources.append(file.text)
        limits.check("file_bytes", sum(map(len, self.sources)), "The size of all imports in bytes")
        limits.check("expansion", 100 * len(self.files), "A hundred times the number of imports")
        if file.text.lstrip().startswith("<"):
            outline = Outline(document.normalised(file.text), file.name)
            document.check(outline, file.name)
            text = self.masks.in_sbml(submodels.self_contained(outline, file.place))
        else:
            text = self._antimony(file.text, file.name, file.place)
        stand_in = f"import-{secrets.token_hex(6)}"
        self.files[stand_in], self.names[stand_in] = text, file.name
        return stand_in
