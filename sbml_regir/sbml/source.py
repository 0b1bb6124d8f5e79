"""Whatever a user may load, as SBML text."""

import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import libsbml

from .._limits import limits
from ..errors import ModelError, listing
from ..files import decode, read_bytes, read_limited
from ..language.outline import Outline
from . import antimony_text, document, foreign, submodels


@dataclass(frozen=True)
class Source:
    """A model's text as the user has it."""

    text: str
    name: str = "the model"
    folder: Path | None = None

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
            text, nested = antimony_text.to_sbml(text, self.name, self.folder)
            text = submodels.with_flat_ids(text, nested) if nested else text
        outline = Outline(document.normalised(text), self.name)
        document.check(outline, self.name)
        if not (self.is_sbml or any(model.children for model in outline.root.named("model"))):
            raise ModelError(f"The text of {self.name} is empty: it defines nothing.")
        return outline

    def flat(self) -> Outline:
        """As one flat SBML model, whose statements hold all of its memory."""
        outline = self.as_written()
        if submodels.has_submodels(outline):
            outline = Outline(submodels.flattened(outline.data.decode(), self.folder))
        adopted = foreign.adopted(outline)
        return outline if adopted is None else Outline(adopted)


def _master_file(archive: zipfile.ZipFile, name: str) -> str:
    """The model that a COMBINE archive's manifest marks as master, or its only model."""
    entries = archive.namelist()
    models = [entry for entry in entries if entry.lower().endswith((".xml", ".sbml", ".ant"))]
    if "manifest.xml" in entries:
        text = decode(read_limited(archive.open("manifest.xml"), name), name)
        manifest = Outline(document.normalised(text), f"the manifest of '{name}'")
        listed = [e.attributes for e in manifest.root.children]
        listed = [e for e in listed if re.search(r"\bsbml\b", e.get("format", ""))]
        masters = [e for e in listed if e.get("master") in ("true", "1")]
        models = [e.get("location", "").removeprefix("./").lstrip("/") for e in masters or listed]
    if len(models) != 1:
        raise ModelError(
            f"The archive '{name}' must mark one SBML model as master, and has "
            f"{listing(models) or 'none'}. Unpack it and load the model's file."
        )
    return models[0]


def _unpacked(content: bytes, name: str) -> bytes:
    if not content.startswith(b"PK\x03\x04"):
        return content
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return read_limited(archive.open(_master_file(archive, name)), name)
    except (zipfile.BadZipFile, KeyError, EOFError, zlib.error, RuntimeError) as error:
        raise ModelError(f"The archive '{name}' is damaged or cut off: {error}.") from None


def _is_path(text: str) -> bool:
    if "\n" in text or "\0" in text or len(text) > 4000:
        return False
    return os.path.exists(os.path.expanduser(text)) or not re.search(r"[<=;]|->", text)


def from_text(text: Any) -> Source:
    if not isinstance(text, str | bytes):
        raise ModelError(f"Expected the text of a model, not a {type(text).__name__}.")
    content = text.encode(errors="replace") if isinstance(text, str) else text
    limits.check("file_bytes", len(content), "The size of the model in bytes")
    return Source(decode(_unpacked(content, "the model"), "the model"))


def read_source(source: Any) -> Source:
    """From a path, text, an open file, a libsbml document, or anything with `getCurrentSBML`."""
    if isinstance(source, str) and re.match(r"(https?|ftp)://\S+$", source):
        raise ModelError(f"'{source}' is a URL, and none is ever fetched. Download the file first.")
    if isinstance(source, os.PathLike) or (
        isinstance(source, str) and source.strip() and _is_path(source)
    ):
        name = os.fspath(source)
        text = decode(_unpacked(read_bytes(name), name), name)
        return Source(text, f"'{name}'", Path(name).expanduser().resolve().parent)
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
