"""Tables of numbers, read as spreadsheets and people save them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np

from .errors import ModelError, UnknownName, listing, suggest, warn
from .files import PathLike, decode, read_bytes

_MISSING = ("", "na", "n/a", "nan", "#n/a", "null", "none", "-")
_NUMBER = re.compile(r"[-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
_MIXED = re.compile(r"[-0-9.\s]*[0-9] +[0-9][-0-9.\s]*")
"""A line of numbers that spaces separate as well as tabs."""
_MISTYPED = re.compile(r"(?i)(about|ca\.?|[<>~=]+)? ?[-+]?([0-9][0-9.,]* ?\S*|inf)")
_UNIT = re.compile(r"-|[\[(].*[\])]|s|sec|min|h|hr|d")
_TOTAL = re.compile(r"(?i)((grand )?totals?|sum|summe|mean|average):?")
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}

Row = tuple[int, list[str]]
"""A line's number, and its cells."""


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def fitting(name: str, names: Iterable[str]) -> list[str]:
    """Those that `name` may mean: itself, or else all that differ only in case or spacing."""
    names = list(names)
    # A file's header is normalised when it is read, so that a micro sign becomes a Greek mu.
    exact = (name, unicodedata.normalize("NFKC", name))
    return [n for n in names if n in exact] or [n for n in names if _folded(n) == _folded(name)]


@dataclass(frozen=True)
class Table:
    source: str
    names: list[str]
    """From the header; without one, "1", "2" and so on."""
    rows: list[Row]
    has_header: bool = True
    comma_is_decimal: bool = False

    def _index(self, column: str | int) -> int:
        if isinstance(column, int) and 0 <= column < len(self.names):
            return column
        found = fitting(str(column), self.names)
        if len(set(found)) > 1:
            raise ModelError(
                f"In {self.source}, '{column}' fits the columns {listing(found)}. Give one exactly."
            )
        if len(found) > 1:
            raise ModelError(f"{self.source} has several columns called '{column}'.")
        if not found:
            hint = suggest(str(column), self.names)
            raise UnknownName(f"{self.source} has no column {column!r}. {hint}")
        return self.names.index(found[0])

    def has(self, column: str) -> bool:
        return bool(fitting(column, self.names))

    def text(self, column: str | int) -> list[str]:
        at = self._index(column)
        return [cells[at] if at < len(cells) else "" for _, cells in self.rows]

    def is_numeric(self, column: str | int) -> bool:
        return any(map(_NUMBER.fullmatch, self.text(column)))

    def numbers(self, column: str | int, complete: bool = False) -> np.ndarray:
        """A column, with NaN for empty cells unless it must be complete."""
        cells, name = self.text(column), self.names[self._index(column)]
        commas = [cell for cell in cells if "," in cell]
        mixed = any("." in cell for cell in cells) and not self.comma_is_decimal
        if commas and all(map(_GROUPED.fullmatch, commas)) and (mixed or not self.comma_is_decimal):
            raise ModelError(
                f"In {self.source}, the comma in '{commas[0]}' may separate thousands or decimals. "
                "Save the table with decimal points and without thousands separators."
            )
        values = np.full(len(cells), np.nan)
        for at, cell in enumerate(cells):
            if _NUMBER.fullmatch(cell):
                values[at] = float(cell.replace(",", "."))
            elif cell.lower() in _TRUTHS:
                values[at] = _TRUTHS[cell.lower()]
            elif complete or cell.lower() not in _MISSING:
                raise ModelError(
                    f"Line {self.rows[at][0]} of {self.source} has '{cell[:40]}' in column "
                    f"'{name}', where a number is needed."
                )
        return values


def _split(text: str, separator: str) -> list[Row]:
    if separator == " ":
        rows = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1)]
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    return [(number, cells) for number, cells in rows if any(cells)]


def _is_data(cells: list[str]) -> bool:
    return any(map(_NUMBER.fullmatch, cells))


def _has_decimal_commas(lines: list[str], source: str) -> bool:
    """Whether lines such as `98,3` are one column rather than two."""
    data = [line.strip() for line in lines if _NUMBER.fullmatch(line.strip())]
    words = [line for line in lines if not _NUMBER.fullmatch(line.strip())]
    after = [line.partition(",")[2] for line in data]
    named = len([cell for cell in words[-1].split(",") if cell.strip()]) if words else 0
    if words != lines[: len(words)] or not any(after) or named == 2:
        return False
    if not all(after) or any(re.match("0[0-9]", part) for part in after):
        return True
    # A tenth of all decimals start with 0, and all ten digits occur.
    if sum(len(part) > 1 for part in after) >= 80 or (
        len(after) >= 20 and set(after) == {"0", "1"}
    ):
        return False
    if named == 1 or (len(after) >= 30 and len(set(after) & set("0123456789")) >= 9):
        return True
    raise ModelError(
        f"In {source}, '{data[0]}' may be two whole numbers or one with a decimal comma. Add a "
        "header with a name for each column."
    )


def _separator(text: str, source: str, several: bool) -> str:
    if declared := re.match(r"sep=(.)\n", text):
        return declared[1]
    lines = [line for line in re.sub(r'"[^"\n]*"', "'0'", text).split("\n") if line.strip(" \t,;")]
    body = [line for line in lines if re.search(r"[0-9]", line)][-50:]
    for separator in "\t;|":
        if 2 * sum(separator in line for line in body) > len(body):
            return " " if separator == "\t" and _MIXED.fullmatch(body[-1]) else separator
    spaced = [line.split() for line in body]
    if 2 * sum(sum(map(bool, map(_NUMBER.fullmatch, cells))) > 1 for cells in spaced) > len(body):
        return "," if any(cell.endswith(",") for cells in spaced for cell in cells) else " "
    return ";" if not several and _has_decimal_commas(lines, source) else ","


def _width(cells: list[str]) -> int:
    return max(at + 1 for at, cell in enumerate(cells) if cell)


def _header(rows: list[Row], width: int) -> tuple[list[str] | None, int]:
    """The names of the columns if a row has them, and the index of the first row of data."""
    first = next(
        at
        for at, (_, cells) in enumerate(rows)  # a title may hold a number, but few cells
        if _is_data(cells) and (_width(cells) >= width or _NUMBER.fullmatch(cells[0]))
    )
    above = [cells for _, cells in rows[max(first - 2, 0) : first]]
    if len(above) == 2 and _width(above[0]) >= width:
        if _MISTYPED.fullmatch(above[1][0]):
            return above[0], first - 1
        if width > 1 and any(map(_UNIT.fullmatch, above[1])):
            return above[0], first
    is_title = (
        above and _width(above[-1]) < width and (_width(above[-1]) == 1 or _is_data(above[-1]))
    )
    return above[-1] if above and not is_title else None, first


def _is_total(rows: list[Row]) -> bool:
    """Whether the last row is called a sum or mean, and holds one of the rows above it."""
    *above, last = (cells for _, cells in rows)
    if len(above) < 2 or not _TOTAL.fullmatch(last[0]) or any(c[0] == last[0] for c in above):
        return False
    for at in (at for at, cell in enumerate(last) if _NUMBER.fullmatch(cell)):
        column = (cells[at] for cells in (*above, last) if at < len(cells))
        *values, total = (float(c.replace(",", ".")) for c in column if _NUMBER.fullmatch(c))
        if (
            len(set(values)) > 1
            and np.isclose([sum(values), np.mean(values)], total, 1e-3, 0).any()
        ):
            return True
    return False


def read_table(path: PathLike, several: bool = False) -> Table:
    """`several` says that there must be more than one column."""
    source, content = f"'{path}'", read_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ModelError(f"{source} is a spreadsheet or an archive. Save the table as CSV.")
    text = re.sub(r"\r\n?", "\n", decode(content, str(path)))
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    if text.lstrip().startswith("<"):
        raise ModelError(f"{source} is HTML or XML, not a table. Save the table as CSV.")
    separator = _separator(text := re.sub(r"(?m)^#(?!N/A).*|^```\w*$", "", text), source, several)
    try:
        rows = _split(text, separator)
    except csv.Error as error:
        raise ModelError(f"{source} cannot be read as a table: {error}.") from None
    widths = Counter(_width(cells) for _, cells in rows if _is_data(cells))
    if not widths:
        raise ModelError(f"{source} holds no numbers.")
    usual = widths.most_common(1)[0][0]
    header, first = _header(rows, usual)
    width = _width(header) if header else max(widths)
    for number, cells in rows[first:]:
        if separator == " " and len(cells) < usual:
            raise ModelError(
                f"Line {number} of {source} lacks a cell, and spaces do not show which. Write NA "
                "for a missing value."
            )
        if _width(cells) > width:
            raise ModelError(
                f"Line {number} of {source} has {_width(cells)} cells, but its header has {width}. "
                "If commas separate both cells and decimals, save it with decimal points."
            )
    if _is_total(rows[first:]):
        number, (label, *_) = rows.pop()
        warn(f"Line {number} of {source}, '{label}', sums up the others and is left out.")
    names = [(header and header[at]) or str(at + 1) for at in range(width)]
    cells = [cell for _, row in rows[first:] for cell in row if "," in cell]
    decimal = separator == ";" or any(
        _NUMBER.fullmatch(c) and not _GROUPED.fullmatch(c) for c in cells
    )
    return Table(source, names, rows[first:], header is not None, decimal)


def as_numbers(values: Any, what: str) -> np.ndarray:
    """An array in which masked values are NaN."""
    try:
        array = np.ma.asarray(values)
        if array.dtype.kind not in "mM":  # durations would turn into nanoseconds
            return np.ma.filled(array.astype(float), np.nan)
    except (TypeError, ValueError):
        pass
    raise ModelError(f"{what} must be plain numbers, in the model's units.")


def as_table(data: Any, several: bool = False) -> Table:
    """From a path, a dict of columns, a data frame, a structured array or a named array."""
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        return read_table(data, several)
    if getattr(getattr(data, "index", None), "name", None) is not None:
        data = data.reset_index()  # a named index of a frame is one of its columns
    names = getattr(data, "colnames", None) or getattr(getattr(data, "dtype", None), "names", None)
    if names is None and not hasattr(data, "keys"):
        raise ModelError("Give the data as a path, a dict of columns, a data frame or a result.")
    arrays = {str(name): np.ma.asarray(data[name]).ravel() for name in names or data.keys()}
    columns = {
        name: (
            as_numbers(array, f"The values of '{name}'") if array.dtype.kind in "mM" else array
        ).tolist()
        for name, array in arrays.items()
    }
    if len({len(values) for values in columns.values()}) != 1:
        raise ModelError("The columns of the data must have one length.")
    rows = [[str(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
    return Table("the data", list(columns), list(enumerate(rows, 1)))


def write_csv(stream: TextIO, columns: Sequence[tuple[str, np.ndarray]]) -> None:
    """Numbers are written in full, and whole ones without a decimal point."""
    csv.writer(stream, lineterminator="\n").writerow(name for name, _ in columns)
    for start in range(0, len(columns[0][1]), 4096):
        rows = np.column_stack([values[start : start + 4096] for _, values in columns]).tolist()
        stream.writelines(",".join(repr(v).removesuffix(".0") for v in row) + "\n" for row in rows)
