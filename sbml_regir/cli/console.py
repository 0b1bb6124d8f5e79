"""Standard output and error, whatever their encoding and whether or not anyone still reads them."""

import codecs
import contextlib
import errno
import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any

_SPELLINGS = {"×": "x", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "λ": "lambda", "µ": "u", "μ": "u"}


def _spelled(error: Any) -> tuple[str, int]:
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(c) or ascii(c)[1:-1] for c in lacking), error.end


codecs.register_error("sbml_regir.spelled", _spelled)


class _Console:
    """Once its reader, such as `head`, has left, it drops what is written. The command goes on,
    since it may have files to write."""

    def __init__(self, stream: Any) -> None:
        self._stream, self._is_read = stream, stream is not None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextlib.contextmanager
    def _until_closed(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Windows reports a closed pipe as an invalid argument.
            if not (isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL):
                raise
            self._is_read = False
            # Python flushes once more when it exits.
            with contextlib.suppress(OSError, AttributeError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())

    def write(self, text: str) -> int:
        if self._is_read:
            encoding = getattr(self._stream, "encoding", None) or "utf-8"
            with self._until_closed():
                self._stream.write(text.encode(encoding, "sbml_regir.spelled").decode(encoding))
        return len(text)

    def writelines(self, lines: Iterable[str]) -> None:
        if self._is_read:
            self.write("".join(lines))

    def write_utf8(self, text: str) -> None:
        if not hasattr(self._stream, "buffer"):
            self.write(text)
        elif self._is_read:
            with self._until_closed():
                self._stream.flush()
                self._stream.buffer.write(text.encode())

    def flush(self) -> None:
        if self._is_read:
            with self._until_closed():
                self._stream.flush()


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Within it, printing fails neither on a character nor on a closed pipe."""
    out: Any = _Console(sys.stdout)
    err: Any = _Console(sys.stderr)
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            yield
        finally:
            with contextlib.suppress(OSError):  # `main` has flushed, and reported a full disk
                out.flush()


def write_model(text: str) -> None:
    """A model is data: it is UTF-8 and keeps its line ends on every console."""
    (sys.stdout if isinstance(sys.stdout, _Console) else _Console(sys.stdout)).write_utf8(text)
