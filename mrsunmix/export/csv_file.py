"""A table as comma-separated text, with every number to its last digit."""

import csv
import math
import re
from pathlib import Path
from typing import Any

from mrsunmix.export.tables import Table
from mrsunmix.model.progress import Monitor

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
# Where the decimal mark is a comma, spreadsheets also start a cell after a semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=\'*[ "]*[=+\-@])')


def write_csv(table: Table, path: Path, monitor: Monitor) -> None:
    texts = (values.tolist() for _, values in table.columns if values.dtype == object)
    is_ascii = all(str(cell).isascii() for cells in (table.header, *texts) for cell in cells)
    # Excel reads UTF-8 rightly only after a byte-order mark, which some other programs trip on.
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_inert, table.header))
        writer.writerows(map(_inert, row) for row in table.rows(monitor))


def _inert(cell: Any) -> Any:
    """Text on one line, with an apostrophe before whatever a spreadsheet would evaluate.

    Text that has such an apostrophe gets another, so that reading can take exactly one away.
    """
    if isinstance(cell, float):
        return "" if math.isnan(cell) else cell
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return _FORMULA_START.sub(r"\1'", " ".join(cell.split()))
