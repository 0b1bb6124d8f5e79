"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import contextlib
import gzip
import io
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from ._limits import limits
from .errors import ModelError, suggest

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def read_limited(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    """All of a stream, stopping as soon as it passes the size limit."""
    content = bytearray()
    while chunk := stream.read(1 << 20):
        content += chunk
        limits.check("file_bytes", len(content), f"The size of '{name}' in bytes")
    return bytes(content)


def opened(path: PathLike) -> IO[bytes]:
    path = Path(path).expanduser()
    try:
        return path.open("rb")
    except FileNotFoundError:
        hint = f"The folder '{path.parent}' does not exist."
        if path.parent.is_dir():
            hint = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
        raise ModelError(f"No such file: '{path}' was not found. {hint}") from None
    except OSError as error:
        if os.path.isdir(path):  # which Windows reports as "Permission denied"
            raise ModelError(f"'{path}' is a folder, not a file.") from None
        raise ModelError(f"Cannot read '{path}': {error.strerror}.") from None


def unzipped(content: bytes, name: str) -> bytes:
    """The content, unpacked if it is gzipped."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return read_limited(gzip.GzipFile(fileobj=io.BytesIO(content)), name)
    except (OSError, EOFError, zlib.error) as error:
        raise ModelError(f"'{name}' is a damaged or cut-off gzip file: {error}.") from None


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    with opened(path) as stream:
        return unzipped(read_limited(stream, str(path)), str(path))


def _encodings(content: bytes) -> Iterator[str]:
    """Encodings to try: what the file marks, then what its bytes allow."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            yield encoding
            return
    if b"\0" in content[:200]:
        yield "utf-16-le" if content[1:200:2].count(0) > content[:200:2].count(0) else "utf-16-be"
        return
    yield "utf-8"  # other encodings are hardly ever valid UTF-8 by chance
    if (declared := _DECLARED.match(content)) and not declared[1].lower().startswith(b"utf"):
        yield declared[1].decode()
    yield from ("cp1252", "latin-1")


def decode(content: bytes, name: str) -> str:
    """Text from bytes in any usual encoding, with its line ends as they are."""
    for encoding in _encodings(content):
        with contextlib.suppress(UnicodeError, LookupError):
            text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
            if re.search("[\x00-\x08\x0e-\x1f]", text):
                break
            if not text.strip():
                raise ModelError(f"'{name}' is empty.")
            return text
    raise ModelError(f"'{name}' is not a text file, or is cut off in the middle of a character.")


def check_writable(path: PathLike) -> None:
    """Report a bad output path now, before the work that would be lost."""
    path = Path(path).expanduser()
    try:
        if path.is_dir():
            raise ModelError(f"Cannot write '{path}': it is a folder.")
        if not path.parent.is_dir():
            raise ModelError(f"Cannot write '{path}': the folder '{path.parent}' does not exist.")
        if path.exists() and not os.access(path, os.W_OK):
            raise ModelError(f"Cannot write '{path}': it is read-only.")
        if not _is_stream(path):
            probe = _partial(path.resolve())
            probe.touch()
            probe.unlink()
    except OSError as error:
        raise ModelError(f"Cannot write '{path}': {error.strerror}.") from None


def check_output(path: PathLike, inputs: Iterable[PathLike]) -> None:
    """As `check_writable`, and refuse to replace an input."""
    check_writable(path)
    target, *sources = (os.path.expanduser(name) for name in (path, *inputs))
    existing = filter(os.path.exists, sources) if os.path.exists(target) else ()
    if any(os.path.samefile(target, source) for source in existing):
        raise ModelError(
            f"'{path}' is also an input. Choose another output, or allow replacing it with "
            "--overwrite (in Python, overwrite=True)."
        )


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _partial(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}{path.suffix}")


@contextlib.contextmanager
def written_whole(path: PathLike) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only if the block succeeds."""
    check_writable(path)
    path = Path(path).expanduser()
    if _is_stream(path):  # a pipe or device must not be replaced
        yield path
        return
    path = path.resolve()
    partial = _partial(path)
    try:
        yield partial
        if path.exists():
            shutil.copymode(path, partial)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
