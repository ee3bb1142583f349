"""Files that hold a bare run of values, however it is wrapped, rather than rows and columns."""

import numpy as np

from mrsunmix.io.inference.axes import is_monotonic, is_nearly_monotonic, stands_apart
from mrsunmix.io.table.sheet import EMPTY, NUMBER, TEXT, Sheet
from mrsunmix.io.table.stated import Stated, statements
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array

_ASP_HEADER = 6
_SHORTEST = 16


def read_stream(sheet: Sheet) -> ParsedTable | None:
    """The values beside their axis, where the counts in the file agree; else None."""
    is_data = (sheet.kinds == NUMBER).any(axis=1) & ~sheet.is_comment
    is_data &= ~(sheet.kinds == TEXT).any(axis=1)
    rows = np.flatnonzero(is_data)
    if not rows.size:
        return None
    stated = statements(sheet, range(rows[0]))
    is_single = not (sheet.kinds[rows, 1:] != EMPTY).any()
    if stated.image_shape or not (is_single or stated.first is not None or stated.count):
        return None
    values = sheet.values[rows][sheet.kinds[rows] != EMPTY]
    found = _as_stated(values, stated, sheet.values[rows, 0])
    if found is None and is_single:
        found = _after_its_own_header(values) or _alternating(values)
    if found is None:
        return None
    columns, note = found
    cells = (f"axis {stated.axis}".strip(), *[""] * (len(columns) - 1))
    header = TableField("", cells, np.full(len(columns), np.nan), is_heading=True)
    return ParsedTable(sheet.name, columns.T, (header,), notes=(note,), stated=stated)


def _as_stated(values: Array, stated: Stated, leads: Array) -> tuple[Array, str] | None:
    """EMSA, TopSpin and diffractometers give the ends or the step, and then only the values."""
    if is_monotonic(leads) and len(values) > len(leads):
        is_wrapped = len(values) == 2 * (stated.count or 0) and len(leads) < len(values) / 2
        return _alternating(values) if is_wrapped else None
    spectra = int(stated.rows or 1)
    note = "The axis was worked out from the file's header."
    if 0 < spectra <= len(values) and not len(values) % spectra:
        if len(leads) == stated.count and len(values) > len(leads):
            return None
        if (axis := stated.axis_of(len(values) // spectra)) is not None:
            return np.vstack([axis, values.reshape(spectra, -1)]), note
    return None


def _after_its_own_header(values: Array) -> tuple[Array, str] | None:
    """Agilent's ASP starts with the count, the first and last position, and three settings."""
    if len(values) < _SHORTEST or values[0] != len(values) - _ASP_HEADER or values[1] == values[2]:
        return None
    if (values[3:_ASP_HEADER] % 1).any() or values[3:_ASP_HEADER].max() > values[1:3].max() / 4:
        return None
    axis = np.linspace(values[1], values[2], len(values) - _ASP_HEADER)
    note = "The first six numbers were taken as a header that gives the axis."
    return np.vstack([axis, values[_ASP_HEADER:]]), note


def _alternating(values: Array) -> tuple[Array, str] | None:
    if len(values) % 2 or len(values) < _SHORTEST or is_nearly_monotonic(values):
        return None
    pair = values.reshape(-1, 2).T
    if is_monotonic(pair[0]) and stands_apart(pair):
        return pair, "The numbers were taken in pairs: an axis position, then its value."
    return None
