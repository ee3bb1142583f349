"""A table as comma-separated text, with every number to its last digit."""

import codecs
import math
import re
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from mrsunmix.export.tables import Table
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import spans

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
# Where the decimal mark is a comma, spreadsheets also start a cell after a semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=\'*[ "]*[=+\-@])')
_CELLS_A_BLOCK = 2**15


def write_csv(table: Table, path: Path, monitor: Monitor) -> None:
    texts = (values.tolist() for _, values in table.columns if values.dtype == object)
    is_ascii = all(str(cell).isascii() for cells in (table.header, *texts) for cell in cells)
    arrays = (values for _, values in table.columns)
    alike = [list(group) for _, group in groupby(arrays, lambda values: values.dtype.kind)]
    with path.open("wb") as file:
        # Excel reads UTF-8 rightly only after a byte-order mark, which some other programs trip on.
        file.write(codecs.BOM_UTF8 * (not is_ascii) + b",".join(map(_field, table.header)) + b"\n")
        for rows in spans(table.length, len(table.columns), monitor, _CELLS_A_BLOCK):
            monitor.fraction(rows.start / table.length)
            parts = [_lines([values[rows] for values in group]) for group in alike]
            file.write(b"\n".join(map(b",".join, zip(*parts, strict=True))) + b"\n")


def _lines(columns: list[Array]) -> list[bytes]:
    """Columns of one kind, row by row. orjson writes numbers twenty times as fast as `repr`."""
    kind = columns[0].dtype.kind
    if kind in "if":
        block = np.stack(columns, axis=1, dtype=float if kind == "f" else np.int64)
        if not np.isinf(block).any():
            text = orjson.dumps(block, option=orjson.OPT_SERIALIZE_NUMPY)[2:-2]
            return (text.replace(b"null", b"") if np.isnan(block).any() else text).split(b"],[")
    rows = zip(*(values.tolist() for values in columns), strict=True)
    return [b",".join(map(_field, row)) for row in rows]


def _field(cell: Any) -> bytes:
    text = "" if cell is None else str(_inert(cell))
    if "," in text or '"' in text:
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors="replace")


def _inert(cell: Any) -> Any:
    """Text on one line, with an apostrophe before whatever a spreadsheet would evaluate.

    Text that has such an apostrophe gets another, so that reading can take exactly one away.
    """
    if isinstance(cell, float):
        return "" if math.isnan(cell) else cell
    if not isinstance(cell, str) or _NUMBER.fullmatch(cell):
        return cell
    return _FORMULA_START.sub(r"\1'", " ".join(cell.split()))
