"""Statements in the XHTML of an element's notes."""

import html
import re
from collections.abc import Callable

from ..errors import ModelError
from .statements import FIELDS, Statement, joined, shortened

_XHTML = "http://www.w3.org/1999/xhtml"
_PREFIX = r"(?:\w+:)?"
_SPAN = re.compile(
    rf"<{_PREFIX}(?:code|tt)\b[^>]*>\s*(?i:regir)\s*:(?P<code>.*?)</{_PREFIX}(?:code|tt)\s*>"
    r"|<!--.*?-->|<!\[CDATA\[|<[^>]*>"
    r"|(?<!`)`++\s*(?i:regir)\s*:(?P<ticks>[^`]*)`+"
    # In capitals it may be prose about the method, unless a statement's keyword follows.
    rf"|(?<![\w-])(?:regir:|(?i:regir:(?=\s*(?:{'|'.join(FIELDS)})\b)))(?P<bare>[^<]*)",
    re.DOTALL,
)
_PARAGRAPH_END = re.compile(rf"$|</?{_PREFIX}(?:p|div|body|li|ul|ol|td|pre|h\d|table)\b")
_GONE = "\0"
_EMPTIED = re.compile(
    rf"(?<!\s)\s*+<({_PREFIX}(?:p|pre|body))\b[^>]*>\s*{_GONE}[\s{_GONE}]*</\1\s*>"
)


def read(notes: str, where: str, parse: Callable[[str], list[Statement]]) -> list[Statement]:
    statements = []
    for match in _SPAN.finditer(notes) if "regir" in notes.lower() else ():
        if match.lastgroup is None:
            continue
        text = match[match.lastgroup]
        if "<" in text or (
            match["bare"] is not None and not _PARAGRAPH_END.match(notes, match.end())
        ):
            raise ModelError(
                f"On {where}, markup got into the note 'regir:{shortened(text)}'. Put the "
                "statements between backticks, as in `regir: weight a*b*c`."
            )
        statements += parse(html.unescape(text))
    return statements


def without_statements(notes: str) -> str:
    """The notes without their statements, and without paragraphs that held nothing else."""
    notes = _SPAN.sub(lambda match: _GONE if match.lastgroup else match[0], notes)
    for _ in ("p", "pre", "body"):
        notes = _EMPTIED.sub(_GONE, notes)
    return notes.replace(_GONE, "")


def with_statements(notes: str, statements: list[Statement], indent: str) -> str:
    """The notes with one more paragraph, inside their body if they have one."""
    code = html.escape(f"regir: {joined(statements)}", quote=False)
    paragraph = f'{indent}<p xmlns="{_XHTML}"><code>{code}</code></p>'
    notes = re.sub(rf"<({_PREFIX}body)\b([^>]*)/>", r"<\1\2></\1>", notes)
    body_end = re.search(rf"</{_PREFIX}body\s*>", notes)
    at = len(notes[: body_end.start() if body_end else None].rstrip())
    return notes[:at] + paragraph + notes[at:]
