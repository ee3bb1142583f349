"""Tables in text files."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mrsunmix.io.access.source import Source
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.io.table.block import find_table
from mrsunmix.io.table.dialect import SPACES, Dialect, detect_dialect
from mrsunmix.io.table.layout import to_dataset
from mrsunmix.io.table.sheet import SheetBuilder
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_BLOCK_LINES, _BLOCK_CHARACTERS = 2**12, 2**18
_SUFFIXES = "csv tsv txt tab dat asc dpt xy xye prn gz msa emsa asp xdi arw sed sig"
_MANY_LINES = 256
_LINES_IN_A_CELL = 4
_COMPLEX = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)[-+][\d.]+(?:[eE][-+]?\d+)?i\s*")


def read_text_table(source: Source, reading: Reading, monitor: Monitor) -> ParsedTable:
    lines, notes = source.lines(monitor)
    _join_quoted_lines(lines)
    notes += _drop_imaginary_parts(lines)
    dialect = detect_dialect(lines, source.name, reading["decimal"])
    builder = SheetBuilder(source.name, dialect.decimal)
    for start, block in _blocks(lines):
        if (numbers := _only_numbers(block, dialect)) is not None:
            builder.add_numbers(numbers, start + 1)
        elif columns := _columns(block, dialect):
            builder.add_columns(columns, start + 1)
        else:
            for number, line in enumerate(block, start + 1):
                line, is_comment = dialect.without_comment_mark(line)
                builder.add_cells(_cells(line, dialect), number, is_comment)
        builder.check_size()
        if len(block) < len(lines):
            monitor.fraction(start / len(lines))
    notes += ["Commas were read as decimal marks."] if dialect.decimal == "," else []
    sheet = builder.finish(lambda n: dialect.split(dialect.without_comment_mark(lines[n - 1])[0]))
    return find_table(sheet, notes, monitor)


def _drop_imaginary_parts(lines: list[str]) -> list[str]:
    """TopSpin writes each point as 12.5-3.0i if asked for both parts."""
    if not any(_COMPLEX.fullmatch(line) for line in lines[-3:]):
        return []
    lines[:] = [found[1] if (found := _COMPLEX.fullmatch(line)) else line for line in lines]
    return ["Left out the imaginary parts."]


def _join_quoted_lines(lines: list[str]) -> None:
    """Mend headings that a spreadsheet wrapped inside their quotes, keeping line numbers."""
    for start in range(min(len(lines), 100)):
        if lines[start].count('"') % 2 == 0:
            continue
        following = range(start + 1, min(start + _LINES_IN_A_CELL, len(lines)))
        end = next((end for end in following if lines[end].count('"') % 2), start)
        if end > start:
            joined = " ".join(line.rstrip("\n") for line in lines[start : end + 1])
            lines[start : end + 1] = [*[""] * (end - start), joined]


def _blocks(lines: Sequence[str]) -> Iterator[tuple[int, Sequence[str]]]:
    start = 0
    while block := lines[start : start + _BLOCK_LINES]:
        while len(block) > 1 and sum(map(len, block)) > _BLOCK_CHARACTERS:
            block = block[: len(block) // 2]
        yield start, block
        start += len(block)


def _only_numbers(block: Sequence[str], dialect: Dialect) -> Array | None:
    """The fast path, for lines that hold nothing but equally many plain numbers."""
    separator = None if dialect.separator == SPACES else dialect.separator
    if not block[0].strip() or dialect.decimal == separator:
        return None
    if dialect.decimal == ",":
        block = [line.replace(".", "?").replace(",", ".") for line in block]
    try:
        numbers = np.loadtxt(block, delimiter=separator, comments=None, quotechar='"', ndmin=2)
    except ValueError:
        return None
    return numbers if len(numbers) == len(block) else None


def _columns(block: Sequence[str], dialect: Dialect) -> list[Array | Sequence[str]]:
    """The fast path for long form: many short lines of one width, some columns of them labels."""
    if len(block) < _MANY_LINES or any(dialect.without_comment_mark(line)[1] for line in block):
        return []
    rows = [dialect.split(line) for line in block]
    if len(set(map(len, rows))) > 1:
        return []
    columns: list[Array | Sequence[str]] = []
    for cells in zip(*rows, strict=True):
        numbers = _only_numbers(cells, dialect)
        columns.append(cells if numbers is None or numbers.shape[1] > 1 else numbers[:, 0])
    return columns if any(isinstance(column, np.ndarray) for column in columns) else []


def _cells(line: str, dialect: Dialect) -> Sequence[str | float]:
    """Wide rows with a label or a trailing separator still convert their middle in one go."""
    cells = dialect.split(line)
    middle = cells[4:-4]
    if len(middle) < 8:
        return cells
    joined = "\n".join(middle)
    if dialect.decimal == ",":
        middle = joined.replace(".", "?").replace(",", ".").split("\n")
    try:
        return cells if "_" in joined else [*cells[:4], *map(float, middle), *cells[-4:]]
    except ValueError:
        return cells


def _sniff(source: Source) -> bool:
    start = source.head_text.lstrip()[:9].lower()
    return bool(start) and not start.startswith(("{", "<?xml", "<!doctype", "<html"))


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    return to_dataset(read_text_table(source, reading, monitor), reading, monitor)


TEXT_TABLE = Reader(
    "Table",
    tuple(f"*.{suffix}" for suffix in _SUFFIXES.split()),
    _sniff,
    _read,
)
