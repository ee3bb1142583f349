"""A table of known concentrations, and how its rows pair with the mixtures."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import CONVINCING_LENGTH, is_counter, stands_apart
from mrsunmix.io.table.axis_rows import axis_row
from mrsunmix.io.table.evidence import (
    named_axis_columns,
    not_features,
)
from mrsunmix.io.table.margins import without_column_numbers
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.limits import MAX_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References

_BOUND = re.compile(r".* (interval|band) (low|high)|lack of fit")
_EXTENSION = re.compile(r"\.[a-z]{2,5}$")


def as_concentrations(table: ParsedTable, data: Dataset) -> tuple[References, list[str]] | None:
    """The table's amounts in the order of the mixtures; None if it holds spectra instead."""
    table = without_column_numbers(table)
    if _has_spectral_axis(table, data):
        return None
    is_side = not_features(table)
    is_side &= [not words.names_concentration(table.heading(c)) for c in range(len(is_side))]
    is_side[0] |= table.values.shape[1] > 1 and _numbers_rows(table)
    columns = [
        c for c in np.flatnonzero(~is_side).tolist() if not _BOUND.fullmatch(table.heading(c))
    ]
    sides = [table.column(c, table.heading(c) or "id") for c in np.flatnonzero(is_side).tolist()]
    down = [*table.labels, *(f for f in sides if words.names_identifier(f.name))]
    across = [header.take(columns) for header in table.headers]
    values = table.values[:, columns]
    readings = [(values, down, across), (values.T, across, down)]
    readings = [reading for reading in readings if 0 < reading[0].shape[1] <= MAX_RANK]
    for amounts, labels, names in readings:
        for field in labels:
            if (rows := _rows_by_label(field, data, table.name)) is not None:
                unused = len(amounts) - len(set(rows))
                notes = [f"{unused} entries of {table.name} name no open mixture."] * bool(unused)
                return _references(amounts[rows], names, table.name), notes
    for amounts, labels, names in readings:
        if len(amounts) == len(data.mixtures) and len(data.axis) not in values.shape:
            _refuse_other_labels(labels, data, table.name)
            return _references(amounts, names, table.name), [in_order_note(table.name)]
    return None


def in_order_note(name: str) -> str:
    return f"No labels pair {name} with the mixtures, so its concentrations were taken in order."


def _has_spectral_axis(table: ParsedTable, data: Dataset) -> bool:
    """A heading such as "Pb (ppm)" names an amount, so the column must also run as an axis."""
    down = [column for column in named_axis_columns(table) if not table.labels]
    if down and stands_apart(table.values.T[down[0] :]):
        return True
    across = axis_row(table)
    is_long = across is not None and len(across.axis) >= CONVINCING_LENGTH
    if across is not None and is_long and len(across.axis) != len(data.mixtures):
        return True
    return len(data.axis) != len(data.mixtures) and len(data.axis) in table.values.shape


def _numbers_rows(table: ParsedTable) -> bool:
    """A counter, or whatever stands under an empty corner, as the index of pandas does."""
    has_corner = bool(table.heading(1))
    return not (table.heading(0) or table.labels) and (has_corner or is_counter(table.values[:, 0]))


def label_key(label: str) -> str:
    """Blind to case, spacing, a file extension and leading zeros."""
    label = _EXTENSION.sub("", unicodedata.normalize("NFC", label).casefold().strip())
    label = re.sub(r"^(\d+)\.0+$", r"\1", label)
    return re.sub(r"(?<![\d.])0+(?=\d)|[\s_]", "", label)


def _rows_by_label(field: TableField, data: Dataset, name: str) -> list[int] | None:
    if is_counter(field.numbers) and field.numbers[0] == 0 and "0" not in data.labels:
        return None
    is_exact = set(data.labels) <= set(field.cells)
    cells = field.cells if is_exact else [label_key(cell) for cell in field.cells]
    labels = data.labels if is_exact else [label_key(label) for label in data.labels]
    rows = {cell: row for row, cell in enumerate(cells)}
    missing = [label for label, key in zip(data.labels, labels, strict=True) if key not in rows]
    if 2 * (len(labels) - len(missing)) < min(len(labels), len(cells)) or len(cells) < 2:
        return None
    if missing:
        others = f" or {len(missing) - 1} others" if missing[1:] else ""
        raise UnmixError(f"{name} has no concentrations for {missing[0]}{others}. Add them.")
    if len(rows) < len(cells):
        if list(cells) == list(labels):
            return list(range(len(cells)))
        raise UnmixError(f"{name} lists a mixture more than once. Keep one entry for each.")
    return [rows[label] for label in labels]


def _refuse_other_labels(labels: Sequence[TableField], data: Dataset, name: str) -> None:
    is_named = any(not field.is_numeric and field.distinct == len(field.cells) for field in labels)
    if is_named and not all(label.isdigit() for label in data.labels):
        raise UnmixError(
            f"The labels in {name} are not those of the mixtures ({data.labels[0]}, ...). Use "
            "the same labels, or remove them to pair by order."
        )


def _references(amounts: Array, fields: Sequence[TableField], name: str) -> References:
    if not np.isfinite(amounts).all():
        row, column = np.argwhere(~np.isfinite(amounts))[0] + 1
        raise UnmixError(
            f"{name} has no concentration {column} for mixture {row}. Fill it in, with 0 if the "
            "component is absent."
        )
    named = [
        field for field in fields if not field.is_numeric and not words.names_person(field.name)
    ]
    cells = max(named, key=lambda field: field.distinct).cells if named else [""] * amounts.shape[1]
    return References(tuple(cells), concentrations=amounts)
