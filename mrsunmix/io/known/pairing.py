"""Which cells of a table of samples are headings, and which row belongs to which mixture."""

import re
from dataclasses import dataclass, replace

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.known.cells import Cells
from mrsunmix.io.table.concentrations import label_key
from mrsunmix.model.dataset import Dataset

_MOST_TITLE_ROWS = 30
_BRACKETED = re.compile(r"[(\[](.*)[)\]]")


@dataclass(frozen=True)
class PairedTable:
    """`columns` of `cells` hold values under `headings`; `rows[i]` is mixture i's row, or None."""

    cells: Cells
    headings: tuple[str, ...]
    columns: tuple[int, ...]
    rows: tuple[int | None, ...]
    notes: tuple[str, ...]


def paired_table(cells: Cells, data: Dataset) -> PairedTable:
    """By label where a column has the mixtures' labels; else row by row."""
    if not cells.rows:
        raise UnmixError(f"{cells.name} is empty. Give a heading for each column, then the values.")
    named = {label_key(label) for label in data.labels if cells.number(label) is None}
    cells = _upright(cells, named)
    headings, body = _headings(cells, named)
    if not any(any(cells.rows[row]) for row in body):
        raise UnmixError(f"{cells.name} has headings and no values. Add a row for each sample.")
    everything = tuple(range(len(headings)))
    labelling = [column for column in everything if _labels_rows(cells, headings, body, column)]
    values = tuple(column for column in everything if column not in labelling)

    def matches(column: int) -> int:
        return sum(label_key(cells.rows[row][column]) in named for row in body)

    best = max(everything, key=matches)
    if matches(best):
        values = tuple(column for column in values if column != best)
        return PairedTable(cells, headings, values, *_by_label(cells, body, best, data.labels))
    for column in labelling:
        given = [cells.rows[row][column] for row in body if cells.rows[row][column]]
        for labels in (data.labels, tuple(map(str, range(1, len(data.labels) + 1)))):
            keys = set(map(label_key, labels))
            from_zero = given[:1] == ["0"] and "0" not in keys
            if 2 * sum(label_key(cell) in keys for cell in given) > len(given) and not from_zero:
                rows, notes = _by_label(cells, body, column, labels)
                if labels != data.labels:
                    notes += (f"The numbers in {cells.name} were taken to count the mixtures.",)
                return PairedTable(cells, headings, values, rows, notes)
        if named and any(cells.number(cell) is None for cell in given):
            raise UnmixError(
                f"The labels in {cells.name} ({given[0]}, ...) are not those of the mixtures "
                f"({data.labels[0]}, ...). Use the same labels, or remove them to pair by order."
            )
    note = f"No labels pair {cells.name} with the mixtures, so its rows were taken in order."
    return PairedTable(cells, headings, values, _in_order(cells, body, len(data.labels)), (note,))


def _upright(cells: Cells, named: set[str]) -> Cells:
    """With a sample a row, where it was written with a sample a column."""
    found = [[label_key(cell) in named for cell in row] for row in cells.rows]
    across = max(range(len(found)), key=lambda row: sum(found[row]))
    if sum(found[across]) <= max(1, *map(sum, zip(*found, strict=True))):
        return cells
    rows = tuple(zip(*(row for row in cells.rows[across:] if any(row)), strict=True))
    return replace(cells, rows=rows, places=tuple(f"column {n + 1}" for n in range(len(rows))))


def _headings(cells: Cells, named: set[str]) -> tuple[tuple[str, ...], list[int]]:
    """The fullest row of words above the values, with any row of units; and the rows below."""
    rows = cells.rows

    def is_words(row: tuple[str, ...]) -> bool:
        return any(row) and all(
            cells.quantity(cell) is None and label_key(cell) not in named for cell in row if cell
        )

    def filled(row: int) -> int:
        return sum(map(bool, rows[row]))

    top = range(min(len(rows), _MOST_TITLE_ROWS))
    widest = max(map(filled, top))
    first = next((r for r in top if 0 < filled(r) == widest and not is_words(rows[r])), len(top))
    candidates = [row for row in range(first) if is_words(rows[row])]
    if not candidates:
        return ("",) * len(rows[0]), list(range(len(rows)))
    # One column has no width to tell its heading from a title, or from "n/a" beneath it.
    head = max(candidates, key=filled)
    headings, below = rows[head], head + 1
    if below < len(rows) and is_words(units := rows[below]) and _are_units(units):
        bare = [match[1] if (match := _BRACKETED.fullmatch(unit)) else unit for unit in units]
        pairs = zip(headings, bare, strict=True)
        headings = tuple(f"{name} ({unit})" if unit.strip("-") else name for name, unit in pairs)
        below += 1
    repeats = (rows[head], rows[below - 1])
    body = [row for row in range(below, len(rows)) if rows[row] not in repeats]
    return headings, [row for row in body if not (filled(row) == 1 and rows[row][0][:2] == "# ")]


def _are_units(row: tuple[str, ...]) -> bool:
    is_bracketed = all(_BRACKETED.fullmatch(cell) for cell in row if cell)
    return is_bracketed or (row[0].casefold() in ("", "-", "unit", "units") and len(row) > 1)


def _labels_rows(cells: Cells, headings: tuple[str, ...], body: list[int], column: int) -> bool:
    """Whether a column names or numbers the samples: by its heading, or by coming first."""
    heading = headings[column]
    if words.names_run(heading) or len(headings) == 1 or heading.startswith("["):
        return False
    if words.names_identifier(heading) or heading.casefold() in ("standard", "filename"):
        return True
    if column:
        return False
    given = [cells.rows[row][0] for row in body if cells.rows[row][0]]
    if 2 * sum(cells.quantity(cell) is None for cell in given) > len(given):
        return True
    counts = any(given == list(map(str, range(n, n + len(given)))) for n in (0, 1))
    return not heading and (any(headings) or counts)


def _by_label(
    cells: Cells, body: list[int], column: int, labels: tuple[str, ...]
) -> tuple[tuple[int | None, ...], tuple[str, ...]]:
    given = {row: cells.rows[row][column] for row in body if cells.rows[row][column]}
    if tuple(given.values()) == labels:
        return tuple(given), ()
    # Labels that differ only in case or spacing must be met exactly.
    key = label_key if len(set(map(label_key, labels))) == len(set(labels)) else str
    wanted, rows, strangers = set(map(key, labels)), dict[str, int](), []
    for row, label in given.items():
        if key(label) not in wanted:
            strangers.append(label)
        elif cells.rows[rows.setdefault(key(label), row)] != cells.rows[row]:
            raise UnmixError(
                f"{cells.name} lists {label} twice, in {cells.places[rows[key(label)]]} and "
                f"{cells.places[row]}. Keep one entry for each mixture."
            )
    strangers += [cells.places[row] for row in body if row not in given and any(cells.rows[row])]
    note = f"Left out of {cells.name}, as no mixture has that label: {listed(strangers)}."
    return tuple(rows.get(key(label)) for label in labels), (note,) * bool(strangers)


def _in_order(cells: Cells, body: list[int], count: int) -> tuple[int, ...]:
    """A blank row stands for a mixture of which nothing is known, if the count then agrees."""
    filled = [row for row in body if any(cells.rows[row])]
    if len(filled) == count:
        return tuple(filled)
    if len(body) >= count and not any(any(cells.rows[row]) for row in body[count:]):
        return tuple(body[:count])
    raise UnmixError(
        f"{cells.name} has {len(filled)} rows of values for {count} mixtures, and no labels to "
        "pair them by. Add a first column headed Sample with the mixtures' labels or numbers, or "
        "give a row for every mixture, blank where nothing is known."
    )
