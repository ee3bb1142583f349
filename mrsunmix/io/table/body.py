"""Which rows of a sheet are its table of numbers, among titles, headings and footers."""

import re

import numpy as np

from mrsunmix.io.inference.axes import is_counter, is_even, is_monotonic, is_nearly_monotonic
from mrsunmix.io.inference.vocabulary import names_axis, names_identifier
from mrsunmix.io.reader import NotDataError
from mrsunmix.io.table.sheet import EMPTY, GAP, NUMBER, TEXT, Sheet
from mrsunmix.io.table.surroundings import plate_maps
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_SETTINGS = 3
_SUMMARY = re.compile(r"(grand )?total:?|sum|mean|average|median|s\.?d\.?|st\.?d(ev)?", re.I)


def find_body(sheet: Sheet, monitor: Monitor) -> tuple[Array, Array]:
    """The rows of the largest block of numbers, and which columns hold its numbers."""
    rows, numeric = _largest_block(sheet)
    monitor.check()
    rows = _without_heading_rows(sheet, rows, numeric)
    monitor.check()
    numeric = _without_label_column(sheet, rows, numeric)
    return _without_footer_rows(sheet, rows, numeric), numeric


def no_numbers(sheet: Sheet) -> NotDataError:
    return NotDataError(f"{sheet.name} holds no rows of numbers. Export the spectra again.")


def _largest_block(sheet: Sheet) -> tuple[Array, Array]:
    slots, texts = sheet.kinds <= GAP, sheet.kinds == TEXT
    is_remark = sheet.is_comment | plate_maps(sheet)
    counts = np.where(is_remark, 0, (sheet.kinds == NUMBER).sum(axis=1))
    if not counts.any():
        raise no_numbers(sheet)
    usual = np.bincount(counts, weights=counts).argmax()
    full = 2 * counts >= usual
    numeric = slots[full].sum(axis=0) > texts[full].sum(axis=0)
    numeric |= (counts > 0) @ slots > 2 * ((counts > 0) @ texts)
    numeric[(sheet.kinds[np.flatnonzero(counts == usual)[-1]] == NUMBER) & ~numeric.any()] = True
    own_slots, own_texts = (slots & numeric).sum(axis=1), (texts & numeric).sum(axis=1)
    leads = sheet.kinds[:, numeric.argmax()] == NUMBER
    is_data = (own_slots > own_texts) | (leads & (sheet.widths >= usual))
    is_data &= ~is_remark & ((counts > 0) | (own_slots >= usual))
    if not is_data.any():
        raise no_numbers(sheet)
    return _main_runs(sheet, _runs(sheet, is_data), counts, int(numeric.argmax())), numeric


def _runs(sheet: Sheet, is_data: Array) -> list[Array]:
    """Stretches of data rows. Text ends one, and so does a blank line if the width changes."""
    rows = np.flatnonzero(is_data)
    texts_so_far = np.cumsum(~is_data & ~sheet.is_comment)[rows]
    is_apart = (np.diff(sheet.lines[rows]) > 1) & (np.diff(sheet.widths[rows]) != 0)
    is_apart &= np.median(np.diff(sheet.lines)) == 1 if len(rows) > 1 else False
    return np.split(rows, np.flatnonzero((np.diff(texts_so_far) > 0) | is_apart) + 1)


def _main_runs(sheet: Sheet, runs: list[Array], counts: Array, lead: int) -> Array:
    """The largest run, with those that go on with it after a repeated heading or a remark."""
    main = max(runs, key=lambda run: counts[run].sum())
    width = np.median(sheet.widths[main])
    axis = sheet.values[main, lead]
    has_axis = len(main) > 2 and is_nearly_monotonic(axis[np.isfinite(axis)])
    step = np.median(np.diff(axis[np.isfinite(axis)])) if has_axis else np.nan
    usual = np.median(counts[main])

    def belongs(run: Array, neighbour: int) -> bool:
        is_after = run[0] > main[0]
        if np.median(sheet.widths[run]) != width or 2 * counts[run].max() <= usual:
            return False
        if len(run) >= max(len(main) / 2, 3) or (not has_axis and (is_after or len(run) > 2)):
            return True
        first, second = (neighbour, run[0]) if is_after else (run[-1], neighbour)
        return bool(0 < (sheet.values[second, lead] - sheet.values[first, lead]) / step < 10)

    at = next(place for place, run in enumerate(runs) if run is main)
    before, after = [main], [main]
    for run in runs[:at][::-1]:
        before += [run] if belongs(run, before[-1][0]) else []
    for run in runs[at + 1 :]:
        after += [run] if belongs(run, after[-1][-1]) else []
    return np.concatenate(before[::-1] + after[1:])


def _without_heading_rows(sheet: Sheet, rows: Array, numeric: Array) -> Array:
    """Titles and headings can hold numbers too: "Exposure, 10" or "time, 400, 402"."""
    lead, width = int(numeric.argmax()), usual_width(sheet, rows, numeric)
    for top, row in enumerate(rows[:-1]):
        below = sheet.values[rows[top + 1 : top + 1000], lead]
        if not _is_title(sheet, row, numeric, width, below):
            if not _names_columns(sheet, row, numeric, below):
                return rows[top:]
            if _is_axis_of_labelled_rows(sheet, row, lead):
                return rows[top + 1 :]
    return rows[-1:]


def _is_title(sheet: Sheet, row: int, numeric: Array, width: int, below: Array) -> bool:
    """Short or sparse, unless it is plainly a first row of data with cells missing."""
    own = sheet.values[row, numeric]
    numbers = own[np.isfinite(own)]
    if own[0] > 1 and is_even(np.array([own[0], *below[:3]])):
        return False
    if sheet.widths[row] < width:
        return len(numbers) < 8 or is_monotonic(numbers) or 2 * sheet.widths[row] < width
    if _is_out_of_step(own[0], below) and _has_more_than_its_numbers(sheet, row, numeric):
        return True
    filled = sheet.kinds[row][sheet.kinds[row] != EMPTY]
    is_remark = len(filled) == 1 or filled[0] == TEXT
    return bool(is_remark and len(numbers) <= 2 and 2 * len(numbers) < len(own))


def _is_out_of_step(first: float, below: Array) -> bool:
    """Whether a number cannot start the axis that runs below, past any more rows of settings."""
    axis = below[_SETTINGS : _SETTINGS + 8]
    steps = np.diff(axis)
    if len(axis) < 8 or not is_monotonic(axis) or np.ptp(steps) > abs(steps.mean()) / 3:
        return False
    return not 0 < (axis[0] - first) / steps.mean() < 10 + _SETTINGS


def _has_more_than_its_numbers(sheet: Sheet, row: int, numeric: Array) -> bool:
    """Settings above a table may start with a number, but have text or cells that it lacks."""
    own, next_row = sheet.kinds[row], sheet.kinds[row + 1 + _SETTINGS : row + 9 + _SETTINGS]
    is_extra = (own != EMPTY) & (next_row == EMPTY).all(axis=0)
    return bool(is_extra.any() or set(own[numeric][1:].tolist()) == {TEXT})


def _names_columns(sheet: Sheet, row: int, numeric: Array, below: Array) -> bool:
    """A row of data whose first cell is flawed must not pass for a heading."""
    lead, own = int(numeric.argmax()), sheet.values[row, numeric]
    numbers = own[np.isfinite(own)]
    is_axis = len(numbers) > 3 and is_monotonic(numbers)
    if not len(numbers):
        return "-" in sheet.row(row)  # units, with a dash for none
    if sheet.kinds[row, lead] == EMPTY:
        is_headed = row > 0 and (sheet.kinds[row - 1, numeric] == TEXT).all()
        is_lone_value = len(own) == 2 and numbers[0] % 1
        could_be = is_monotonic(numbers) or is_nearly_monotonic(below)
        return is_axis or (could_be and not is_headed and not is_lone_value)
    if sheet.kinds[row, lead] == TEXT:
        return is_axis or not _is_flawed_number(sheet.cell(row, lead))
    return is_axis and bool((sheet.kinds[row, numeric] == TEXT).any())


def _is_flawed_number(cell: str) -> bool:
    """Text such as "about 400", which stands where a number does and so names nothing."""
    is_name = names_axis(cell) or names_identifier(cell) or ":" in cell
    return not is_name and re.search(r"\d\d|\d[.,]\d", cell) is not None


def _is_axis_of_labelled_rows(sheet: Sheet, row: int, lead: int) -> bool:
    rest = sheet.values[row, lead + 1 : sheet.widths[row]]
    rest = rest[np.isfinite(rest)]
    is_axis = len(rest) >= 8 and is_monotonic(rest) and not is_counter(rest)
    return is_axis and not names_axis(sheet.cell(row, lead))


def _without_label_column(sheet: Sheet, rows: Array, numeric: Array) -> Array:
    """Samples named 1, 2, blank, 4 under an axis row are labels, not a column with a flaw."""
    lead = int(numeric.argmax())
    has_text = (sheet.kinds[rows, lead] == TEXT).any()
    is_wide = rows[0] > 0 and len(rows) < numeric.sum()
    if has_text and is_wide and _is_axis_of_labelled_rows(sheet, rows[0] - 1, lead):
        return numeric & (np.arange(len(numeric)) != lead)
    return numeric


def _without_footer_rows(sheet: Sheet, rows: Array, numeric: Array) -> Array:
    lead = int(numeric.argmax())
    while len(rows) > 1:
        last = rows[-1]
        count = (sheet.kinds[last] == NUMBER).sum()
        first = int((sheet.kinds[last] != EMPTY).argmax())
        is_named = sheet.kinds[last, first] == TEXT
        is_sparse = count <= 1 and 2 * count < numeric.sum()
        is_sparse |= count <= (sheet.kinds[last, numeric] == TEXT).sum()
        if not is_named or not (
            (first == lead and not _is_flawed_number(sheet.cell(last, first)))
            or is_sparse
            or (len(rows) > 3 and _SUMMARY.fullmatch(sheet.cell(last, first)))
        ):
            break
        rows = rows[:-1]
    return rows


def usual_width(sheet: Sheet, rows: Array, numeric: Array) -> int:
    """Cells up to the last number, in most rows; of equally common widths, the greatest."""
    is_slot = (sheet.kinds[rows] <= GAP) & numeric
    reach = is_slot.shape[1] - is_slot[:, ::-1].argmax(axis=1)
    votes = np.bincount(reach)
    return len(votes) - 1 - int(votes[::-1].argmax())
