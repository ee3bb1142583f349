"""Finding the rows of numbers in a sheet, among titles, comments and footers."""

import re
from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.axes import is_counter, is_even, is_monotonic, is_nearly_monotonic
from mrsunmix.io.reader import NotDataError
from mrsunmix.io.table.headings import headings_above, statements_above
from mrsunmix.io.table.sheet import EMPTY, GAP, NUMBER, TEXT, Sheet
from mrsunmix.io.table.table import Field, Table
from mrsunmix.io.vocabulary import names_axis, names_identifier, names_person
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_SUMMARY = re.compile(r"(grand )?total:?|sum|mean|average|median|s\.?d\.?|st\.?d(ev)?", re.I)
_RANGES_LISTED = 4


def find_table(sheet: Sheet, notes: Sequence[str], monitor: Monitor) -> Table:
    """The largest block of numbers. Every line that is left out is listed in the notes."""
    rows, numeric = _body(sheet)
    monitor.check()
    rows = _without_heading_rows(sheet, rows, numeric)
    numeric = _without_label_column(sheet, rows, numeric)
    rows = _without_footer_rows(sheet, rows, numeric)
    kinds = sheet.kinds[rows]
    _refuse_ragged(sheet, rows, kinds, numeric)
    numeric = numeric & (kinds <= GAP).any(axis=0)
    _refuse_text(sheet, rows, kinds, numeric)
    is_label = ~numeric & ((kinds != EMPTY).mean(axis=0) >= 0.5)
    if is_label.sum() > numeric.sum() and len(rows) < 8:  # prose with a few figures in it
        raise _no_numbers(sheet)
    columns, label_columns = np.flatnonzero(numeric), np.flatnonzero(is_label)
    headings = headings_above(sheet, rows[0], np.flatnonzero(numeric | is_label), label_columns)
    monitor.check()
    values = sheet.values[rows]
    corner = label_columns[0] if label_columns.size else None
    return Table(
        sheet.name,
        values if numeric.all() else values[:, columns],
        tuple(
            header.take(columns, "" if corner is None else header.cells[corner])
            for header in headings.values()
        ),
        tuple(_label(sheet, rows, column, headings) for column in label_columns.tolist()),
        (*notes, *_left_out(sheet, [*headings, *rows.tolist()]), *_empty(headings, kinds)),
        *statements_above(sheet, rows[0]),
    )


def _no_numbers(sheet: Sheet) -> NotDataError:
    return NotDataError(f"{sheet.name} holds no rows of numbers. Export the spectra again.")


def _body(sheet: Sheet) -> tuple[Array, Array]:
    """The rows of the block, and which columns hold its numbers."""
    slots, texts = sheet.kinds <= GAP, sheet.kinds == TEXT
    counts = np.where(sheet.is_comment, 0, (sheet.kinds == NUMBER).sum(axis=1))
    if not counts.any():
        raise _no_numbers(sheet)
    usual = np.bincount(counts, weights=counts).argmax()
    full = 2 * counts >= usual
    numeric = slots[full].sum(axis=0) > texts[full].sum(axis=0)
    numeric |= (counts > 0) @ slots > 2 * ((counts > 0) @ texts)
    numeric[(sheet.kinds[np.flatnonzero(counts == usual)[-1]] == NUMBER) & ~numeric.any()] = True
    own_slots, own_texts = (slots & numeric).sum(axis=1), (texts & numeric).sum(axis=1)
    leads = sheet.kinds[:, numeric.argmax()] == NUMBER
    is_data = (own_slots > own_texts) | (leads & (sheet.widths >= usual))
    is_data &= ~sheet.is_comment & ((counts > 0) | (own_slots >= usual))
    if not is_data.any():
        raise _no_numbers(sheet)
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
    lead, width = int(numeric.argmax()), _usual_width(sheet, rows, numeric)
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
        return len(numbers) < 8 or is_monotonic(numbers)
    filled = sheet.kinds[row][sheet.kinds[row] != EMPTY]
    is_remark = len(filled) == 1 or filled[0] == TEXT
    return bool(is_remark and len(numbers) <= 2 and 2 * len(numbers) < len(own))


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
            or _SUMMARY.fullmatch(sheet.cell(last, first))
        ):
            break
        rows = rows[:-1]
    return rows


def _usual_width(sheet: Sheet, rows: Array, numeric: Array) -> int:
    """Cells up to the last number, in most rows; of equally common widths, the greatest."""
    is_slot = (sheet.kinds[rows] <= GAP) & numeric
    reach = is_slot.shape[1] - is_slot[:, ::-1].argmax(axis=1)
    votes = np.bincount(reach)
    return len(votes) - 1 - int(votes[::-1].argmax())


def _refuse_ragged(sheet: Sheet, rows: Array, kinds: Array, numeric: Array) -> None:
    widths = sheet.widths[rows]
    reach = np.flatnonzero(numeric & (kinds == NUMBER).any(axis=0)).max(initial=0) + 1
    if widths.min() >= reach:
        return
    # Pairs of columns may end one after another, each with its own axis.
    are_pairs = reach >= 4 and not (widths % 2).any() and (np.diff(widths) <= 0).all()
    if are_pairs and is_monotonic(sheet.values[rows[widths >= reach], reach - 2]):
        return
    usual = _usual_width(sheet, rows, numeric)
    odd = np.flatnonzero((widths < usual) | (kinds[:, usual:] == NUMBER).any(axis=1))
    row = rows[odd[0]] if odd.size else rows[widths.argmin()]
    is_cut = row == len(sheet.widths) - 1 and sheet.widths[row] < usual
    remedy = "The file seems cut short: export it again" if is_cut else "Correct it"
    raise UnmixError(
        f"In {sheet.name}, {sheet.place(row)} has {sheet.widths[row]} cells where the others "
        f"have {usual}. {remedy}, or remove that {sheet.row_word}."
    )


def _refuse_text(sheet: Sheet, rows: Array, kinds: Array, numeric: Array) -> None:
    if not numeric.any():
        raise _no_numbers(sheet)
    flawed = np.argwhere((kinds == TEXT) & numeric)
    if len(flawed):
        row, column = flawed[0]
        raise UnmixError(
            f"In {sheet.name}, {sheet.place(rows[row])}, column {column + 1} holds text where a "
            "number belongs. Correct it, or leave the cell empty."
        )


def _label(sheet: Sheet, rows: Array, column: int, headings: dict[int, Field]) -> Field:
    names = [header.cells[column] for header in headings.values() if header.cells[column]]
    cells = tuple(sheet.cell(row, column) for row in rows.tolist())
    name = next(filter(names_person, names), names[0] if names else "")
    return Field(name, cells, sheet.values[rows, column])


def _left_out(sheet: Sheet, used: list[int]) -> list[str]:
    """Lines by number only: their text may name a person."""
    unused = np.setdiff1d(np.arange(len(sheet.lines)), used, assume_unique=True)
    if not unused.size:
        return []
    stretches = np.split(unused, np.flatnonzero(np.diff(unused) > 1) + 1)
    ranges = [
        " to ".join(map(str, dict.fromkeys(sheet.lines[stretch[[0, -1]]].tolist())))
        for stretch in stretches[:_RANGES_LISTED]
    ]
    more = " and others" if len(stretches) > _RANGES_LISTED else ""
    word = sheet.row_word + ("s" if unused.size > 1 else "")
    return [f"Left out {word} {', '.join(ranges)}{more}: not part of the table of numbers."]


def _empty(headings: dict[int, Field], kinds: Array) -> list[str]:
    is_empty = (kinds == EMPTY).all(axis=0)
    named = {
        column + 1
        for header in headings.values()
        for column in np.flatnonzero(is_empty).tolist()
        if header.cells[column]
    }
    listed = ", ".join(map(str, sorted(named)[:_RANGES_LISTED]))
    return [f"Left out {len(named)} named but empty columns, from {listed}."] if named else []
