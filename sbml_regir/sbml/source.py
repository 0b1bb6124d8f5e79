"""Whatever a user may load, as SBML text."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import libsbml

from .._limits import limits
from ..errors import ModelError
from ..files import decode, read_bytes, unzipped
from ..language.outline import Outline
from . import antimony_text, document, foreign, submodels
from .antimony_imports import imports_files
from .places import Archive, Folder, Place, master_file


@dataclass(frozen=True)
class Source:
    """A model's text as the user has it."""

    text: str
    name: str = "the model"
    place: Place | None = None
    """Where the files that it names are sought."""

    @property
    def is_sbml(self) -> bool:
        return self.text.lstrip().startswith("<")

    def as_written(self) -> Outline:
        """As checked SBML; submodels and other tools' annotations are left as they are."""
        if re.match(
            r"(?is)\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body)",
            self.text[:5000],
        ):
            raise ModelError(
                f"The text of {self.name} is an HTML web page, not SBML. Most likely a download "
                "failed; fetch the raw file again."
            )
        text = self.text
        if not self.is_sbml:
            text, nested = antimony_text.to_sbml(text, self.name, self.place)
            text = submodels.with_flat_ids(text, nested) if nested else text
        outline = Outline(document.normalised(text), self.name)
        document.check(outline, self.name)
        if not (self.is_sbml or any(model.children for model in outline.root.named("model"))):
            raise ModelError(f"The text of {self.name} is empty: it defines nothing.")
        return outline

    def needs_its_archive(self) -> bool:
        """Whether the text names files that lie only in the archive that it came from."""
        if not isinstance(self.place, Archive):
            return False
        return (
            submodels.has_externals(self.as_written()) if self.is_sbml else imports_files(self.text)
        )

    def flat(self) -> Outline:
        """As one flat SBML model, whose statements hold all of its memory."""
        outline = self.as_written()
        if submodels.has_submodels(outline):
            outline = Outline(submodels.flattened(outline.data.decode(), self.place))
        adopted = foreign.adopted(outline)
        return outline if adopted is None else Outline(adopted)


def _from_bytes(content: bytes, name: str, label: str, place: Place | None) -> Source:
    if content.startswith(b"PK\x03\x04"):
        master = master_file(content, name)
        return Source(master.text, master.name, master.place)
    return Source(decode(content, name), label, place)


def _is_path(text: str) -> bool:
    if "\n" in text or "\0" in text or len(text) > 4000:
        return False
    return os.path.exists(os.path.expanduser(text)) or not re.search(r"[<=;]|->", text)


def from_text(text: Any) -> Source:
    if not isinstance(text, str | bytes):
        raise ModelError(f"Expected the text of a model, not a {type(text).__name__}.")
    content = text.encode(errors="replace") if isinstance(text, str) else text
    limits.check("file_bytes", len(content), "The size of the model in bytes")
    return _from_bytes(unzipped(content, "the model"), "the model", "the model", None)


def read_source(source: Any) -> Source:
    """From a path, text, an open file, a libsbml document, or anything with `getCurrentSBML`."""
    if isinstance(source, str) and re.match(r"(https?|ftp)://\S+$", source):
        raise ModelError(f"'{source}' is a URL, and none is ever fetched. Download the file first.")
    if isinstance(source, os.PathLike) or (
        isinstance(source, str) and source.strip() and _is_path(source)
    ):
        name = os.fspath(source)
        content = read_bytes(name)
        return _from_bytes(
            content, name, f"'{name}'", Folder(Path(name).expanduser().resolve().parent)
        )
    if isinstance(source, libsbml.SBase) and source.getSBMLDocument() is not None:
        return from_text(document.text_of(source.getSBMLDocument()))
    for method in ("getCurrentSBML", "read"):
        if hasattr(source, method):
            return from_text(getattr(source, method)())
    if isinstance(source, str | bytes):
        return from_text(source)
    raise ModelError(
        f"Cannot load a {type(source).__name__}. Give a path, SBML or Antimony text, a libsbml "
        "document or a RoadRunner."
    )
