"""A run as one workbook: concentrations, spectra, and what is needed to judge them."""

import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.export.tables import Table, bands_table, concentrations_table, spectra_table
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Run
from mrsunmix.report.html_text import NOT_FOR_DIAGNOSIS, fit_facts, settings_facts

_MAX_ROWS = 2**20 - 1  # below the header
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

    tables = [concentrations_table(run), spectra_table(run)]
    tables += [bands_table(run)] if run.result.bands else []
    for table in tables:
        if table.length > _MAX_ROWS:
            raise UnmixError(
                f"The {table.title.lower()} take {table.length:,} rows, above Excel's limit of "
                f"{_MAX_ROWS:,}. Export to CSV or HDF5 instead."
            )
    packed = _WatchedBuffer(monitor)  # a zip archive cannot be closed cleanly on a full disk
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "nan_inf_to_errors": True}
        book = xlsxwriter.Workbook(packed, options)
        for table in (*tables, _about(run)):
            _add_sheet(book, table, monitor)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as problem:
            raise problem.args[0] from None
    monitor.check()
    path.write_bytes(packed.getbuffer())


def _add_sheet(book: Any, table: Table, monitor: Monitor) -> None:
    sheet = book.add_worksheet(table.title)
    sheet.freeze_panes(1, 1)
    bold = book.add_format({"bold": True})
    for column, (name, values) in enumerate(table.columns):
        longest = max(map(len, [name, *values] if values.dtype == object else [name]))
        sheet.set_column(column, column, int(np.clip(longest + 2, *_COLUMN_WIDTHS)))
        sheet.write_string(0, column, _encodable(name), bold)
    for row, cells in enumerate(table.rows(monitor), start=1):
        for column, cell in enumerate(cells):
            # The general `write` would turn labels into formulas and links.
            if isinstance(cell, str):
                sheet.write_string(row, column, _encodable(cell))
            else:
                sheet.write_number(row, column, cell)


def _encodable(text: str) -> str:
    text = text.encode("utf-8", "replace").decode()
    # XlsxWriter takes text in these tags for its own markup, and does not escape it.
    return f"{text} " if text.endswith("</r>") else text


def _about(run: Run) -> Table:
    result = run.result
    facts = [
        ("Use", NOT_FOR_DIAGNOSIS),
        *([("Explanation", result.explanation)] if result.explanation else []),
        *(("Warning", warning) for warning in result.warnings),
        *fit_facts(result),
        *settings_facts(result),
        *(("Note", note) for note in result.data.notes),
    ]
    topics, statements = np.array(facts, dtype=object).T
    return Table("About", [("Run", topics), (run.name, statements)])
