"""Notes and other strings, as every allowed version of the Antimony library can take them.

Version 3 reads a note as Markdown, with patterns that take time and stack for each character of a
line. Version 2 reads it as XML, and drops it without a word if it has a bare `<` or `&`. So what
either would trip on is masked: the library sees a plain word, and the text is put back afterwards.
"""

import html
import re
import secrets
from xml.parsers import expat

from .._limits import limits
from ..errors import ModelError
from ..language.outline import Edit, Outline

STRING = r'(?:```(?s:.*?)(?:```|\Z)|"(?:[^"\\\n]|\\.)*+"?)'
COMMENT = r"(?:/\*(?s:.*?)(?:\*/|\Z)|(?:#|//)[^\n]*)"
_BETWEEN = rf"\s*+(?:{COMMENT}\s*+)*+"
_PIECE = re.compile(
    rf"{COMMENT}|(?P<string>{STRING})"
    rf"|(?<![\w.])(?P<owner>[\w.]++)[ \t]++notes[ \t]*+"
    rf"(?P<notes>{STRING}(?:[ \t]*+,{_BETWEEN}{STRING})*+)(?P<end>[ \t;]*+\n)?"
    r"|(?P<date>\b(?:created|modified)\.(?:year|month|day|hour|minute|second)[ \t]*+)"
    r'"(?![0-9]{1,9}")'
)
_LONGEST_LINE, _MOST_MARKS, _MOST_PARTS = 4000, 200, 3000
_XHTML = 'xmlns="http://www.w3.org/1999/xhtml"'
_MARK = re.compile(r"[][*_~`()<>!|]")
_BARE = re.compile(r"<|&(?!(?:lt|gt|amp|quot|apos|#[0-9]+|#x[0-9a-fA-F]+);)")
_XML_TEXT = re.compile(
    r"""<!--.*?-->|<!\[CDATA\[(?P<raw>.*?)]]>|<(?:[^>"']|"[^"]*"|'[^']*')*+>|(?P<text>[^<]+)""",
    re.DOTALL,
)


def content(string: str) -> str | None:
    """What stands between the quotes; None if they are not closed."""
    if string.startswith("```"):
        return string[3:-3] if len(string) >= 6 and string.endswith("```") else None
    found = re.fullmatch(r'"((?:[^"\\]|\\.)*+)"', string)
    return re.sub(r"\\(.)", r"\1", found[1]) if found else None


def _quoted(text: str) -> str:
    """Only version 3 knows backslash escapes, but all know three backticks."""
    if not re.search(r'["\\\n]', text):
        return f'"{text}"'
    text = re.sub("(?<=`)`", "&#96;", text) if "``" in text else text
    return f"```{' ' * text.startswith('`')}{text}{' ' * text.endswith('`')}```"


def _is_tame(line: str) -> bool:
    return len(line) <= _LONGEST_LINE and len(_MARK.findall(line)) <= _MOST_MARKS


def _is_huge(note: str) -> bool:
    """The library's time grows with the square of a note's lines and tags."""
    return note.count("\n") + note.count("<") > _MOST_PARTS


def _as_xhtml(note: str) -> str:
    paragraphs = re.split(r"\n[ \t]*+\n\s*", html.escape(html.unescape(note)).strip())
    return "".join(f"<p {_XHTML}>{paragraph}</p>" for paragraph in paragraphs)


def _check_brackets(note: str, subject: str) -> None:
    depth = deepest = 0
    for bracket in re.findall(r"[][(){}]", note):
        depth = depth + 1 if bracket in "([{" else max(depth - 1, 0)
        deepest = max(deepest, depth)
    # Halved as for formulas, so that no statement is refused here that would be read.
    limits.check("formula_depth", deepest / 2, f"The nesting of brackets in {subject}")


def _is_xml(note: str, subject: str) -> bool:
    depth = 0

    def step(by: int) -> None:
        nonlocal depth
        depth += by
        limits.check("formula_depth", depth, f"The nesting of tags in {subject}")

    parser = expat.ParserCreate("utf-8", " ")
    parser.StartElementHandler = lambda *_: step(1)
    parser.EndElementHandler = lambda *_: step(-1)
    try:
        parser.Parse(f"<notes>{note}</notes>", True)
    except expat.ExpatError:
        return False
    return True


class Masks:
    """The words that stand for masked text during one translation."""

    def __init__(self) -> None:
        self._prefix = f"q{secrets.token_hex(5)}x"
        self._words: dict[tuple[str, bool], str] = {}
        self._texts: dict[str, tuple[str, bool]] = {}

    def _mask(self, text: str, is_xhtml: bool = False) -> str:
        word = self._words.setdefault((text, is_xhtml), f"{self._prefix}{len(self._words)}x")
        self._texts[word] = text, is_xhtml
        return word

    def _restored(self, masked: str, into_xml: bool) -> str:
        def text(word: re.Match[str]) -> str:
            text, is_xhtml = self._texts[word[0]]
            return html.escape(text) if into_xml and not is_xhtml else text

        return re.sub(rf"{self._prefix}\d+x", text, masked)

    def _without_text(self, xhtml: str) -> str:
        """With its tags as they are, and all text between them masked."""

        def run(piece: re.Match[str]) -> str:
            text = piece["raw"] or html.unescape(piece["text"] or "")
            return self._mask(text) if text.strip() else piece[0]

        return _XML_TEXT.sub(run, xhtml)

    def _note(self, note: str, is_xml: bool) -> str:
        def safe(line: str) -> str:
            if not _is_tame(line):
                return self._mask(html.unescape(line))
            return line if is_xml else _BARE.sub(lambda bare: self._mask(bare[0]), line)

        lines = note.split("\n")
        # A whole masked line takes its tags with it, so those of the others would not match.
        is_xml = is_xml and all(map(_is_tame, lines))
        return "\n".join(map(safe, lines))

    def in_antimony(self, text: str, name: str) -> str:
        """Antimony text for the library, with the numbers of its lines unchanged."""
        is_html: dict[str, bool] = {}
        line, counted = 1, 0

        def plain(piece: re.Match[str]) -> str:
            inner = content(piece[0])
            if inner is None:
                return piece[0]
            return _quoted(self._mask(inner) if len(inner) > _LONGEST_LINE else inner)

        def safe(piece: re.Match[str]) -> str:
            nonlocal line, counted
            line, counted = line + text.count("\n", counted, piece.start()), piece.start()
            if piece["date"]:
                raise ModelError(f"Line {line} of {name}: {piece['date'].strip()} needs a number.")
            if not piece["notes"]:
                return plain(piece) if piece["string"] else piece[0]
            strings = re.findall(f"{COMMENT}|({STRING})", piece["notes"])
            parts = [content(string) for string in strings if string]
            if None in parts:
                raise ModelError(f"Line {line} of {name}: the quotes of this note are not closed.")
            note, subject = "\n".join(filter(None, parts)), f"the note in line {line} of {name}"
            _check_brackets(note, subject)
            is_xml = _is_xml(note, subject)
            # The library joins all notes of an element, and the first decides how they are read.
            starts_html = is_xml and note.lstrip().startswith("<")
            if _is_huge(note):
                note = self._mask(note if starts_html else _as_xhtml(note), is_xhtml=True)
            elif not (is_html.setdefault(piece["owner"], starts_html) and is_xml):
                note = self._note(note, is_xml)
            elif len(note) > _LONGEST_LINE:
                note = self._without_text(note)
            # The library does not count the lines within a string.
            end = piece["end"] + "\n" * (piece[0].count("\n") - 1) if piece["end"] else ""
            return f"{piece['owner']} notes {_quoted(note)}{end}"

        return _PIECE.sub(safe, text)

    def in_sbml(self, outline: Outline) -> str:
        """SBML for the library. It writes names and notes between quotes, whatever they hold."""

        def name(found: re.Match[str]) -> str:
            return f'{found[1]}"{self._mask(html.unescape(found[2][1:-1]))}"'

        edits: list[Edit] = []
        stack = [outline.root]
        while stack:
            element = stack.pop()
            opening = outline.opening(element)
            if element.tag == "notes":
                note = outline.content(element)
                runs = (p["raw"] or p["text"] or "" for p in _XML_TEXT.finditer(note))
                text = html.unescape("".join(runs))
                if _is_huge(note):
                    whole = f"<p {_XHTML}>{self._mask(note.strip(), is_xhtml=True)}</p>"
                    edits.append((opening.end(), element.closing, whole))
                elif "``" in text or "\\" in text or not all(map(_is_tame, text.split("\n"))):
                    edits.append((opening.end(), element.closing, self._without_text(note)))
                continue
            if "id" in element.attributes and re.search(
                r'["\\\n]', element.attributes.get("name", "")
            ):
                tag = re.sub(r"""(\sname\s*=\s*)("[^"]*"|'[^']*')""", name, opening[0].decode())
                edits.append((element.start, opening.end(), tag))
            stack += element.children
        return outline.edited(edits)

    def out_of_sbml(self, sbml: str) -> str:
        def unwrapped(found: re.Match[str]) -> str:
            return found[1] if self._texts[found[1]][1] else found[0]

        # A whole note needs none of the paragraphs that the library has put around its word.
        alone = (
            rf"(?<=<notes>)(?:\s*+<(?:body|p)\b[^>]*>)++\s*+({self._prefix}\d+x)"
            r"(?:\s*+</(?:body|p)>)++(?=\s*</notes>)"
        )
        return self._restored(re.sub(alone, unwrapped, sbml), into_xml=True)

    def out_of_antimony(self, text: str) -> str:
        def restored(piece: re.Match[str]) -> str:
            string = piece[1] or ""
            if self._prefix not in string:
                return piece[0]
            inner = string[3:-3] if string.startswith("```") else string[1:-1]
            return _quoted(self._restored(inner, into_xml=inner.lstrip().startswith("<")))

        return re.sub(rf'{COMMENT}|(```(?s:.*?)```|"[^"\n]*")', restored, text)
