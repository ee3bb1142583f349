"""A small table as the text of its cells, from a file or from the clipboard."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.collection.files import recognise
from mrsunmix.io.reader import Reading
from mrsunmix.io.table.dialect import DECIMAL_MARKS, SPACES, Dialect, decimal_mark
from mrsunmix.io.table.sheet import parse_number
from mrsunmix.io.table.text import TEXT_TABLE
from mrsunmix.io.table.workbook import WORKBOOK, read_sheets
from mrsunmix.limits import check_size
from mrsunmix.model.progress import Monitor

_BYTES_A_CELL = 100
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_COMMA_DECIMAL = re.compile(r"\s*(?:[-+<]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?\s*%?|[^,\d]*)\s*")
_WITH_SUFFIX = re.compile(r"([-+−]?[\d.,'’ ]*\d(?:[eE][-+]?\d+)?) ?([^\d\s.,:_-][^\d]{0,11})")


@dataclass(frozen=True)
class Cells:
    """`rows` are equally long, blank ones included; `places` say where each stands, in words."""

    name: str
    rows: tuple[tuple[str, ...], ...]
    places: tuple[str, ...]
    decimal: str = "."

    def number(self, cell: str) -> float | None:
        return parse_number(cell, self.decimal) if cell else None

    def quantity(self, cell: str) -> tuple[float, str] | None:
        """A number, and the unit written after it."""
        if (number := self.number(cell)) is not None:
            return number, ""
        if (match := _WITH_SUFFIX.fullmatch(cell)) and (found := self.number(match[1])) is not None:
            return found, match[2]
        return None


def cells_of_file(path: Path, reading: Reading, monitor: Monitor) -> list[Cells]:
    """One table for each sheet."""
    source, reader = recognise(path)
    with plain_refusals(source.name, reader.label):
        if reader is TEXT_TABLE:
            text = "\n".join(line.rstrip("\r\n") for line in source.lines(monitor)[0])
            return [cells_of_text(text + "\n", source.name, reading["decimal"])]
        if reader is not WORKBOOK:
            raise UnmixError(f"{source.name} is not a table of samples. Save it as CSV or .xlsx.")
        sheets = read_sheets(source, reading, monitor)
    tables = []
    for sheet in sheets.values():
        written = {int(line): sheet.row(row) for row, line in enumerate(sheet.lines)}
        rows = [written.get(line, []) for line in range(1, max(written, default=0) + 1)]
        tables.append(_rectangle(source.name, rows, "row", "."))
    return tables


def cells_of_text(text: str, name: str, decimal: str | None) -> Cells:
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.removesuffix("\n").split("\n")
    separator = _separator(lines)
    if separator == SPACES:
        rows = [Dialect(SPACES).split(line) for line in lines]
    else:
        try:
            ended = (f"{line}\n" for line in lines)
            rows = list(csv.reader(ended, delimiter=separator, skipinitialspace=True))
        except csv.Error:
            raise UnmixError(f"{name} has a quotation mark that is never closed.") from None
    if decimal:
        return _rectangle(name, rows, "line", DECIMAL_MARKS[decimal])
    # Cell by cell, since most of a row may be blank or text.
    numbers = [[_without_suffix(cell.strip())] for row in rows for cell in row]
    return _rectangle(name, rows, "line", decimal_mark(numbers, separator, name))


def _without_suffix(cell: str) -> str:
    return match[1] if (match := _WITH_SUFFIX.fullmatch(cell)) else cell


def _separator(lines: Sequence[str]) -> str:
    filled = [re.sub(r'"[^"]*"', "x", line) for line in lines if line.strip(" ")]
    for mark in "\t;|":
        if 2 * sum(mark in line for line in filled) >= max(len(filled), 1):
            return mark
    if any("\t" in line.strip() for line in filled):
        return "\t"
    if any("," in line for line in filled):
        first, *rest = filled
        is_one_heading = "," not in first or _COMMA_DECIMAL.fullmatch(first)
        return "\t" if is_one_heading and all(map(_COMMA_DECIMAL.fullmatch, rest)) else ","
    ends = [line.split()[1:] for line in filled]
    numeric = sum(bool(words) and parse_number(words[-1], ".") is not None for words in ends)
    return SPACES if 2 * numeric >= len(filled) else "\t"


def _rectangle(name: str, rows: Sequence[Sequence[str]], word: str, decimal: str) -> Cells:
    width = max(map(len, rows), default=0)
    check_size((len(rows), width), name, _BYTES_A_CELL)
    tidy = [[*map(_tidy, row), *[""] * (width - len(row))] for row in rows]
    used = [column for column in range(width) if any(row[column] for row in tidy)]
    if not used:
        return Cells(name, (), ())
    kept = tuple(tuple(row[column] for column in used) for row in tidy)
    return Cells(name, kept, tuple(f"{word} {line}" for line in range(1, len(kept) + 1)), decimal)


def _tidy(cell: str) -> str:
    cell = re.sub(r'^="(.*)"$|^\'', r"\1", re.sub("[\u200b\u200e\ufeff\0\x1a]", "", cell).strip())
    return unicodedata.normalize("NFC", " ".join(cell.translate(_WIDE_BRACKETS).split()))
