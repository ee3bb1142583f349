"""Which of the lines above a table are its headings."""

import numpy as np

from mrsunmix.io.inference.axes import CONVINCING_LENGTH, is_counter, is_monotonic
from mrsunmix.io.inference.vocabulary import (
    names_axis,
    names_concentration,
    names_condition,
    names_identifier,
    names_person,
    names_time,
    position_named,
    tagged,
)
from mrsunmix.io.table.sheet import EMPTY, NUMBER, Sheet
from mrsunmix.io.table.table import TableField
from mrsunmix.model.arrays import Array

ORANGE_FLAGS = frozenset(("meta", "class", "ignore", "weight", "m", "c", "i", "w"))

_ROWS_SEARCHED = 200
_PLAIN_HEADINGS = 4


def headings_above(sheet: Sheet, above: range, used: Array, labels: Array) -> dict[int, TableField]:
    """The rows that line up with the `used` columns, by row, with a cell for every column."""
    found: dict[int, TableField] = {}
    plain = 0
    for row in above[::-1][:_ROWS_SEARCHED]:
        header = _aligned(sheet, row, above.stop, used, labels)
        corner = "" if header is None else header.cells[used[0]]
        if header is not None and (tagged(corner, "concentration") or _is_variable(header, used)):
            found[row] = header
            continue
        is_named = len(used) > 2 and names_identifier(corner)
        if (plain := plain + 1) > _PLAIN_HEADINGS and not is_named:
            if header is None or len(used) <= 2:
                break
        elif header is not None and _is_heading(sheet, row, header, used, list(found)):
            found[row] = header
    return dict(sorted(found.items()))


def _is_variable(header: TableField, used: Array) -> bool:
    """A row such as "pH, 3.1, 4.0, 5.2" above spectra, of which there may be many."""
    name = header.cells[used[0]]
    is_named = names_condition(name) or names_concentration(name)
    return is_named and len(used) > 2 and np.isfinite(header.numbers[used[1:]]).mean() > 0.5


def _aligned(sheet: Sheet, row: int, top: int, used: Array, labels: Array) -> TableField | None:
    filled = np.flatnonzero(sheet.kinds[row] != EMPTY)
    missing = len(used) - len(filled)
    if missing == 0:
        places = used
    elif _heads_groups(filled, used):
        places = filled
    elif sheet.widths[row] > used[-1]:
        is_askew = filled[-1] >= sheet.widths[top]
        is_sparse = 2 * np.isin(filled, used).sum() < len(used)
        if is_askew or (
            is_sparse and {sheet.cell(row, at) for at in filled.tolist()} - ORANGE_FLAGS
        ):
            return None
        places = filled
    elif _lacks_corner(sheet, row, top, filled, used, labels):
        places = used[missing:]
    else:
        return None
    cells, numbers = [""] * sheet.values.shape[1], np.full(sheet.values.shape[1], np.nan)
    for column, place in zip(filled.tolist(), places.tolist(), strict=True):
        cells[place], numbers[place] = sheet.cell(row, column), sheet.values[row, column]
    return TableField("", tuple(cells), numbers, True, int(sheet.lines[row]))


def _heads_groups(filled: Array, used: Array) -> bool:
    """A name over the first of every few columns, each group of them being one measurement."""
    size, rest = divmod(len(used), max(len(filled), 1))
    return len(filled) > 1 and size > 1 and not rest and bool((filled == used[::size]).all())


def _lacks_corner(
    sheet: Sheet, row: int, top: int, filled: Array, used: Array, labels: Array
) -> bool:
    """R and space-separated files write nothing above their labels or positions."""
    missing = len(used) - len(filled)
    if (sheet.kinds[row, filled] == NUMBER).all():
        return 0 < missing <= 3 < len(filled) and is_monotonic(sheet.values[row, filled])
    has_row_names = used[0] in labels or is_counter(sheet.values[top : top + 3, used[0]])
    return missing == 1 and row == top - 1 and has_row_names


def _is_heading(sheet: Sheet, row: int, header: TableField, used: Array, lower: list[int]) -> bool:
    """Above a narrow table, "Patient, Jane Doe" lines up just as "ppm, Sample" does."""
    cells = [header.cells[column] for column in used]
    first, numbers = cells[0], header.numbers[used]
    if sheet.is_comment[row] and np.isfinite(numbers).all():
        return is_monotonic(numbers) and len(used) > 3
    if any(cell.endswith((":", "=")) or cell == "=" for cell in cells[:3]):
        return False
    if sheet.is_comment[row] and (": " in first or (lower and lower[-1] != row + 1)):
        return False
    if len(used) == 2 and lower and np.isfinite(numbers[1]):  # a setting: "Wavelength, 260"
        return False
    is_narrow = len(used) <= 4
    if names_person(first):
        # It may head a column of names, but not a row of them.
        return np.isnan(sheet.values[-1, used[0]]) or (
            not is_narrow and np.isfinite(numbers).mean() > 0.5
        )
    if (
        not is_narrow
        or not first
        or first.lower() == "labels"
        or names_axis(first)
        or names_time(first)
    ):
        return True
    if position_named(first) or len(set(cells)) < len(cells):
        return True
    is_alone = row == 0 or sheet.widths[row - 1] != sheet.widths[row] or sheet.is_comment[row - 1]
    is_alone |= (sheet.kinds[row - 1] != EMPTY).sum() < len(used)
    if len(used) > 2:
        return is_alone or names_identifier(first)
    below = sheet.values[row + 1 : row + 1 + CONVINCING_LENGTH, used[0]]
    is_over_axis = len(below) == CONVINCING_LENGTH and is_monotonic(below) and not is_counter(below)
    is_setting = names_identifier(first) and (is_over_axis or first.lower() == "name")
    return is_alone and not (lower or is_setting or np.isfinite(numbers[-1]))
