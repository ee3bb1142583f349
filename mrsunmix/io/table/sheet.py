"""Cells in rows and columns, each known to be a number, a gap, text or empty."""

import math
import re
import unicodedata
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array

NUMBER, GAP, TEXT, EMPTY = range(4)

GAPS = frozenset(
    ("na", "n/a", "n.a.", "nd", "n.d.", "null", "none", "missing", "-", "--", "–", "—", "?", ".")
) | {"#n/a", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "#nan", "1.#qnan", "-1.#ind"}
# What plate readers and spectrometers write where the detector was overloaded.
_OVERFLOW = re.compile(
    r"ovr?flw?|over(?:flow|load| ?range)?|#?sat(?:\.|urated)?|under(?:flow)?|range\?|path\?|"
    r"invalid|err(?:or)?|[*#?x]{3,}[.*#?x]*|[<>] ?[-+]?\d+(?:[.,]\d+)?|-?1\.#inf0*",
    re.IGNORECASE,
)
# The apostrophe that our own CSV puts before text that a spreadsheet would take for a formula.
_FORMULA_GUARD = re.compile(r"""(^|;)'(?='*[ "]*[=+\-@])""")
_OTHER_SPELLINGS = str.maketrans("−–dD", "--ee", "\u200b\ufeff\u200e")
_GROUPED = {
    decimal: re.compile(
        rf"[-+]?[1-9]\d{{0,2}}(?:[{group}'’\s]\d{{3}})+(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for decimal, group in ((".", ","), (",", "."))
}
_GROUP_MARKS = {".": re.compile(r"[,'’\s]"), ",": re.compile(r"[.'’\s]")}
_BYTES_PER_TEXT = 150
CELLS_SHOWN = 8

Written = Callable[[int], Sequence[object]]
"""The cells of a line, numbered from 1, as the file has them."""


def parse_number(cell: str, decimal: str) -> float | None:
    """The value of a stripped cell, with thousands marks or a typographic minus; else None."""
    if "_" in cell:  # Python would read the label 2024_01 as a number
        return None
    if not (decimal == "," and "." in cell):
        try:
            return float(cell.replace(decimal, "."))
        except ValueError:
            pass
    cell = unicodedata.normalize("NFKC", cell).translate(_OTHER_SPELLINGS).removeprefix("'")
    if _GROUPED[decimal].fullmatch(cell):
        cell = _GROUP_MARKS[decimal].sub("", cell)
    elif "e" in cell and not re.search(r"e[-+]", cell):  # 1D2 is a well, 1.0D+02 a number
        return None
    try:
        return float(cell.replace(decimal, "."))
    except ValueError:
        return None


def spell(number: float) -> str:
    return "" if math.isnan(number) else f"{number:.15g}"


def first_cells(numbers: Array) -> list[str]:
    return ["" if math.isnan(n) else f"{n:.7g}" for n in numbers[:CELLS_SHOWN].tolist()]


def as_written(cells: Sequence[object], column: int, number: float) -> str:
    """A number may be a name, such as 007 or 1.10, unless a program wrote it as 1.0e+00."""
    cell = cells[column] if column < len(cells) and not math.isnan(number) else None
    if isinstance(cell, str) and not re.search(r"[eEdD][-+]", cell):
        return _FORMULA_GUARD.sub(r"\1", cell.strip())
    return spell(number)


def is_gap(text: str) -> bool:
    return text.lower() in GAPS or is_overflow(text)


def is_overflow(text: str) -> bool:
    return _OVERFLOW.fullmatch(text) is not None


@dataclass(frozen=True, eq=False)
class Sheet:
    """`values` is NaN wherever `kinds` is not NUMBER. Blank lines have no row.

    `widths` counts each row's cells as written, and `lines` gives its place in the file.
    """

    name: str
    values: Array
    kinds: Array
    texts: dict[tuple[int, int], str]
    widths: Array
    lines: Array
    is_comment: Array
    row_word: str
    written: Written

    def cell(self, row: int, column: int) -> str:
        if self.kinds[row, column] != NUMBER:
            return self.texts.get((row, column), "")
        return as_written(self.written(int(self.lines[row])), column, self.values[row, column])

    def row(self, row: int) -> list[str]:
        return [self.cell(row, column) for column in range(self.widths[row])]

    def place(self, row: int) -> str:
        return f"{self.row_word} {self.lines[row]}"


class SheetBuilder:
    """Collects rows compactly: a file of millions of numbers never becomes Python objects."""

    def __init__(self, name: str, decimal: str = ".", row_word: str = "line") -> None:
        self._name, self._decimal, self._row_word = name, decimal, row_word
        self._values, self._kinds = array("d"), bytearray()
        self._widths, self._lines, self._comments = array("q"), array("q"), array("q")
        self._texts: dict[tuple[int, int], str] = {}

    def add_numbers(self, numbers: Array, first_line: int) -> None:
        count, width = numbers.shape
        self._values.frombytes(numbers.tobytes())
        self._kinds += bytes(numbers.size)
        self._widths += array("q", [width]) * count
        self._lines.extend(range(first_line, first_line + count))

    def add_columns(self, columns: Sequence[Array | Sequence[str]], first_line: int) -> None:
        """Rows of one width, as columns of numbers and of labels, of which each is read once."""
        top, shape = len(self._widths), (len(columns[0]), len(columns))
        values, kinds = np.empty(shape), np.zeros(shape, np.uint8)
        for at, column in enumerate(columns):
            if isinstance(column, np.ndarray):
                values[:, at] = column
                continue
            known = {cell: self._read(cell) for cell in set(column)}
            kinds[:, at], values[:, at], texts = zip(*map(known.__getitem__, column), strict=True)
            self._texts |= {(row, at): text for row, text in enumerate(texts, top) if text}
        self.add_numbers(values, first_line)
        self._kinds[-kinds.size :] = kinds.tobytes()

    def add_cells(self, cells: Sequence[str | float], line: int, is_comment: bool = False) -> None:
        row = len(self._widths)
        values, kinds = [math.nan] * len(cells), bytearray(len(cells))
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                values[column] = cell
                continue
            kinds[column], values[column], text = self._read(cell)
            if text:
                self._texts[row, column] = text
        if kinds.count(EMPTY) == len(cells):
            return
        self._values.extend(values)
        self._kinds += kinds
        self._widths.append(len(cells))
        self._lines.append(line)
        if is_comment:
            self._comments.append(row)

    def _read(self, cell: str) -> tuple[int, float, str]:
        """A cell's kind, its value, and its text if it has no value."""
        if not (text := cell.strip().strip("\0")):
            return EMPTY, math.nan, ""
        if (number := parse_number(text, self._decimal)) is not None:
            return NUMBER, number, ""
        kind = GAP if is_gap(text) else TEXT
        text = _FORMULA_GUARD.sub(r"\1", text)
        return kind, math.nan, unicodedata.normalize("NFC", " ".join(text.split()))

    def check_size(self) -> None:
        check_size((len(self._values),), self._name, 24)
        check_size((len(self._texts),), self._name, _BYTES_PER_TEXT)

    def finish(self, written: Written = lambda line: ()) -> Sheet:
        widths = np.array(self._widths, dtype=int)
        shape = (len(widths), int(widths.max(initial=1)))
        check_size(shape, self._name, 24)
        values, kinds = np.frombuffer(self._values), np.frombuffer(self._kinds, np.uint8)
        kinds[np.isnan(values) & (kinds == NUMBER)] = GAP
        if values.size != math.prod(shape):
            filled = np.arange(shape[1]) < widths[:, None]
            values, kinds = _padded(values, filled, np.nan), _padded(kinds, filled, EMPTY)
        is_comment = np.zeros(len(widths), bool)
        is_comment[np.array(self._comments, dtype=int)] = True
        return Sheet(
            self._name,
            values.reshape(shape),
            kinds.reshape(shape),
            self._texts,
            widths,
            np.array(self._lines, dtype=int),
            is_comment,
            self._row_word,
            lru_cache(maxsize=4)(written),
        )


def _padded(flat: Array, written: Array, blank: float) -> Array:
    full = np.full(written.shape, blank, flat.dtype)
    full[written] = flat
    return full
