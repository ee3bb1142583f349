"""Tables in Excel workbooks."""

import re
import zipfile
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.access.source import Source, check_packing
from mrsunmix.io.inference.axes import is_nearly_monotonic
from mrsunmix.io.reader import NotDataError, Reader, Reading, ambiguous
from mrsunmix.io.table.block import find_table
from mrsunmix.io.table.dialect import DECIMAL_MARKS, decimal_mark
from mrsunmix.io.table.layout import to_dataset
from mrsunmix.io.table.sheet import NUMBER, Sheet, SheetBuilder
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.limits import check_size
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_CELL_ADDRESS = re.compile(rb'\br="([A-Z]{1,7})(\d{1,10})"')
_BYTES_PER_CELL = 100
_FEWEST_NUMBERS = 4
_ALL = "*"  # which Excel does not allow in the name of a sheet


def read_workbook_table(source: Source, reading: Reading, monitor: Monitor) -> ParsedTable:
    sheets = read_sheets(source, reading, monitor)
    sizes = {title: int((sheet.kinds == NUMBER).sum()) for title, sheet in sheets.items()}
    titles = [title for title, size in sizes.items() if size >= _FEWEST_NUMBERS]
    if not titles:
        raise NotDataError(f"{source.name} has no sheet of numbers. Export the spectra again.")
    if len(titles) > 1:
        tables = _alike([sheets[title] for title in titles], monitor, reading["variable"] == _ALL)
        are_single = bool(tables) and all(table.values.shape[1] == 2 for table in tables)
        if reading["variable"] == _ALL or (are_single and len(titles) > 2):
            blocks = tuple(replace(t, title=name) for t, name in zip(tables, titles, strict=True))
            return replace(tables[0], notes=(), blocks=blocks)
        choices = [(title, f"{title} ({sizes[title]:,} numbers)") for title in titles]
        if are_single or (tables and len(titles) > 2):
            choices.append((_ALL, f"All {len(titles)} sheets together"))
        guess = _ALL if are_single else max(titles, key=sizes.__getitem__)
        question = Question("variable", "Which sheet?", tuple(choices), guess)
        raise ambiguous(f"{source.name} has {len(titles)} sheets of numbers.", question)
    notes = [f"Read the sheet {titles[0]}, the only one of numbers."] if len(sheets) > 1 else []
    return find_table(sheets[titles[0]], notes, monitor)


def _alike(sheets: list[Sheet], monitor: Monitor, is_wanted: bool) -> list[ParsedTable]:
    """The sheets' tables, if they are wanted or have one heading and one axis; else none."""
    try:
        tables = [find_table(sheet, [], monitor) for sheet in sheets]
    except UnmixError:
        monitor.check()
        if is_wanted:
            raise
        return []
    firsts = [table.values[:, 0] for table in tables]
    is_one_kind = len({table.heading(0) for table in tables}) == 1
    is_one_kind = is_one_kind and all(map(is_nearly_monotonic, firsts))
    overlap = is_one_kind and max(map(np.nanmin, firsts)) < min(map(np.nanmax, firsts))
    return tables if is_wanted or overlap else []


def read_sheets(source: Source, reading: Reading, monitor: Monitor) -> dict[str, Sheet]:
    from python_calamine import CalamineWorkbook

    if not source.head.startswith(_OLD_EXCEL):
        _check_archive(source, monitor)
    with source.path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    wanted = None if reading["variable"] == _ALL else reading["variable"]
    if wanted is not None and wanted not in book.sheet_names:
        listed = ", ".join(book.sheet_names)
        raise UnmixError(f"{source.name} has no sheet {wanted}. Choose one of {listed}.")
    return {
        title: _sheet(source.name, book.get_sheet_by_name(title), reading["decimal"], monitor)
        for title in ([wanted] if wanted else book.sheet_names)
    }


def _sheet(name: str, cells: Any, decimal: str | None, monitor: Monitor) -> Sheet:
    check_size((cells.total_height + 1, cells.total_width + 1), name, _BYTES_PER_CELL)
    if not cells.height:
        return SheetBuilder(name).finish()
    # Numbers that were pasted as text keep the marks of their source.
    sample = [
        [cell for cell in row[:30] if isinstance(cell, str) and cell]
        for row in cells.to_python(nrows=100)
    ]
    mark = DECIMAL_MARKS[decimal] if decimal else decimal_mark(sample, "\t", name)
    builder = SheetBuilder(name, mark, row_word="row")
    texts: dict[int, list[object]] = {}
    for number, row in enumerate(cells.iter_rows(), 1):
        monitor.check()
        if any(cell and isinstance(cell, str) for cell in row):
            texts[number] = [cell if isinstance(cell, str) else None for cell in row]
        builder.add_cells([c if type(c) in (float, int) else str(c) for c in row], number)
    return builder.finish(lambda number: texts.get(number, ()))


def _check_archive(source: Source, monitor: Monitor) -> None:
    """The library fills the rectangle round all cells, and aborts if that does not fit."""
    with zipfile.ZipFile(source.path) as archive:
        is_excel = "xl/workbook.xml" in archive.namelist()
        unpacked = sum(member.file_size for member in archive.infolist())
        check_packing(source.path.stat().st_size, unpacked, source.name)
        check_size((unpacked,), source.name, 4)
        if not is_excel:
            raise UnmixError(f"{source.name} is another kind of workbook. Save it as .xlsx or CSV.")
        for member in archive.namelist():
            if member.startswith("xl/worksheets/"):
                check_size(_extent(archive, member, monitor), source.name, _BYTES_PER_CELL)


def _extent(archive: zipfile.ZipFile, member: str, monitor: Monitor) -> tuple[int, int]:
    rows = columns = 0
    tail = b""
    with archive.open(member) as xml:
        while block := xml.read(2**20):
            monitor.check()
            addresses = _CELL_ADDRESS.findall(tail + block)
            tail = block[-32:]
            rows = max([rows, *map(int, {row for _, row in addresses})])
            columns = max([columns, *map(_column_number, {letters for letters, _ in addresses})])
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def _sniff(source: Source) -> bool:
    if source.head.startswith(b"PK"):
        marks = (b"xl/", b"opendocument.spreadsheet")
        return any(mark in source.head for mark in marks) or source.suffix in (".xlsx", ".xlsm")
    return source.head.startswith(_OLD_EXCEL) and source.suffix in (".xls", ".xlsx")


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    return to_dataset(read_workbook_table(source, reading, monitor), reading, monitor)


WORKBOOK = Reader("Excel", ("*.xlsx", "*.xlsm", "*.xls"), _sniff, _read)
