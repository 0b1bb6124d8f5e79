"""Where the files that a model names are sought: in a folder, or inside its archive."""

import contextlib
import io
import posixpath
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

from ..errors import ModelError, listing, suggest
from ..files import decode, read_bytes, read_limited, unzipped
from ..language.outline import Outline
from . import document


@dataclass(frozen=True)
class File:
    text: str
    name: str
    """As messages give it, with its quotes. One file has one name."""
    place: "Place"
    """Where the files that it names are sought."""


@dataclass(frozen=True)
class Folder:
    path: Path

    def has(self, reference: str) -> bool:
        with contextlib.suppress(OSError, ValueError):
            return (self.path / reference).is_file()
        return False

    def read(self, reference: str) -> File:
        path = self.path / reference
        text = decode(read_bytes(path), str(path))
        return File(text, f"'{path.resolve()}'", Folder(path.parent))


@contextlib.contextmanager
def _damage_named(name: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, EOFError, zlib.error, RuntimeError, OSError, UnicodeError) as error:
        raise ModelError(f"The archive '{name}' is damaged or cut off: {error}.") from None


def _normal(path: str) -> str:
    return posixpath.normpath(unicodedata.normalize("NFC", path).replace("\\", "/"))


def _entry_name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & 0x800:  # many tools write UTF-8 and do not set this flag
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return _normal(name).lstrip("/")


@dataclass(frozen=True)
class Archive:
    """A folder within a COMBINE archive. Nothing is unpacked to disk, or read from beside it."""

    name: str
    packed: zipfile.ZipFile
    entries: dict[str, zipfile.ZipInfo]
    folder: str = ""

    def _location(self, reference: str) -> str:
        location = _normal(posixpath.join(self.folder, reference.replace("\\", "/")))
        if re.match(r"/|\.\.(/|$)", location) or re.match(r"[A-Za-z]:", reference):
            raise ModelError(
                f"'{reference}' leads out of the archive '{self.name}'. A model in an archive may "
                "name only files in that archive."
            )
        return location

    def has(self, reference: str) -> bool:
        return self._location(reference) in self.entries

    def read(self, reference: str) -> File:
        location = self._location(reference)
        if location not in self.entries:
            hint = suggest(location, self.entries)
            raise ModelError(f"The archive '{self.name}' holds no '{location}'. {hint}")
        name = f"{self.name}/{location}"
        with _damage_named(self.name), self.packed.open(self.entries[location]) as stream:
            content = read_limited(stream, name)
        place = replace(self, folder=posixpath.dirname(location))
        return File(decode(unzipped(content, name), name), f"'{name}'", place)


Place = Folder | Archive


def read_uri(place: Place, uri: str) -> File:
    """`%20` is a space, unless only a file with that very spelling exists."""
    decoded = unquote(uri)
    is_literal = "\0" in decoded or (not place.has(decoded) and place.has(uri))
    return place.read(uri if is_literal else decoded)


def _listed_models(manifest: File) -> list[str]:
    """Those marked as master if there are any, and SBML before Antimony."""
    contents = Outline(document.normalised(manifest.text), manifest.name).root.children
    listed = [element.attributes for element in contents]
    sbml = [e for e in listed if re.search(r"\bsbml\b", e.get("format", ""))]
    antimony = [
        e
        for e in listed
        if "antimony" in e.get("format", "") or e.get("location", "").endswith(".ant")
    ]
    masters = [[e for e in kind if e.get("master") in ("true", "1")] for kind in (sbml, antimony)]
    chosen = masters[0] or masters[1] or sbml or antimony
    return [entry.get("location", "").lstrip("/") for entry in chosen]


def master_file(content: bytes, name: str) -> File:
    """The model that an archive's manifest marks as master, or its only model."""
    with _damage_named(name):
        packed = zipfile.ZipFile(io.BytesIO(content))
    entries = {_entry_name(entry): entry for entry in packed.infolist() if not entry.is_dir()}
    entries = {key: entry for key, entry in entries.items() if not key.startswith("__MACOSX/")}
    place: Place = Archive(name, packed, entries)
    models = [entry for entry in entries if entry.lower().endswith((".xml", ".sbml", ".ant"))]
    # Zipping a folder, rather than its files, puts the manifest one level down.
    if manifests := [entry for entry in entries if posixpath.basename(entry) == "manifest.xml"]:
        manifest = place.read(min(manifests, key=len))
        place, models = manifest.place, _listed_models(manifest)
    if len(models) != 1:
        raise ModelError(
            f"The archive '{name}' must mark one SBML model as master, and has "
            f"{listing(models) or 'none'}. Unpack it and load the model's file."
        )
    return read_uri(place, models[0]) if manifests else place.read(models[0])
