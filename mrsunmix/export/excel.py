"""A run as one workbook: how far to trust it, then its tables."""

import io
import math
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from mrsunmix.charts.peaks import peaks_table
from mrsunmix.charts.tables import result_tables
from mrsunmix.errors import Cancelled
from mrsunmix.export.destination import numbered
from mrsunmix.export.tables import Table, bands_table, concentrations_table, spectra_table
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Run
from mrsunmix.report.flags import other_answers
from mrsunmix.report.html_text import (
    NOT_FOR_DIAGNOSIS,
    acquisition_facts,
    fit_facts,
    settings_facts,
    verdict_facts,
)

_MAX_ROWS = 2**20 - 1  # below the header
_LONGEST_TITLE = 27  # leaves room for a number within the limit of 31
_COLUMN_WIDTHS = (14, 110)


class _WatchedBuffer(io.BytesIO):
    """Packing a workbook is one long call, and its writes are the only places to stop it."""

    def __init__(self, monitor: Monitor) -> None:
        super().__init__()
        self._monitor = monitor

    def write(self, content: Any) -> int:
        try:
            self._monitor.check()
        except Cancelled:
            self._monitor = UNWATCHED  # the abandoned archive still writes as it closes
            raise
        return super().write(content)

    def close(self) -> None:
        """Stays open for that archive, whichever of the two is collected first."""


def write_workbook(run: Run, path: Path, monitor: Monitor) -> None:
    import xlsxwriter

    tables = [*result_tables(run), concentrations_table(run), spectra_table(run)]
    tables += [bands_table(run)] if run.result.bands else []
    tables.append(peaks_table(run))
    packed = _WatchedBuffer(monitor)  # a zip archive cannot be closed cleanly on a full disk
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch}
        book = xlsxwriter.Workbook(packed, options)
        for table in (*tables, _about(run)):
            for first in range(0, table.length, _MAX_ROWS):
                part = [(name, cells[first : first + _MAX_ROWS]) for name, cells in table.columns]
                _add_sheet(book, Table(table.title, part), monitor)
        # It opens on the verdict, while programs that read the first sheet still find numbers.
        book.worksheets()[-1].activate()
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as problem:
            raise problem.args[0] from None
    monitor.check()
    path.write_bytes(packed.getbuffer())


def _add_sheet(book: Any, table: Table, monitor: Monitor) -> None:
    sheet = book.add_worksheet(_sheet_name(book, table.title))
    sheet.freeze_panes(1, 1)
    bold = book.add_format({"bold": True})
    for column, (name, values) in enumerate(table.columns):
        longest = max(
            len(str(cell)) for cell in [name, *(values if values.dtype == object else ())]
        )
        sheet.set_column(column, column, int(np.clip(longest + 2, *_COLUMN_WIDTHS)))
        sheet.write_string(0, column, _encodable(name), bold)
    for row, cells in enumerate(table.rows(monitor), start=1):
        for column, cell in enumerate(cells):
            # The general `write` would turn labels into formulas and links.
            if isinstance(cell, str):
                sheet.write_string(row, column, _encodable(cell))
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell)
            elif cell is not None and math.isinf(cell):
                sheet.write_string(row, column, str(cell))


def _sheet_name(book: Any, title: str) -> str:
    """Within Excel's rules; a table that runs on to further sheets has them numbered."""
    stem = re.sub(r"[\[\]:*?/\\']", " ", _encodable(title))[:_LONGEST_TITLE].strip() or "Table"
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    return next(name for name in numbered(stem, " ") if name.lower() not in taken)


def _encodable(text: str) -> str:
    text = text.encode("utf-8", "replace").decode()
    # XlsxWriter takes text in these tags for its own markup, and does not escape it.
    return f"{text} " if text.endswith("</r>") else text


def _about(run: Run) -> Table:
    result = run.result
    facts = [
        *verdict_facts(result),
        ("Use", NOT_FOR_DIAGNOSIS),
        *([("Explanation", result.explanation)] if result.explanation else []),
        *(("Warning", warning) for warning in result.warnings),
        *(("Alternative", f"{label} Flags: {flags}") for label, flags in other_answers(result)),
        *acquisition_facts(result.data),
        *fit_facts(result),
        *settings_facts(result),
        *(("Note", note) for note in result.data.notes),
    ]
    topics, statements = np.array(facts, dtype=object).T
    return Table("About", [("Run", topics), (run.name, statements)])
