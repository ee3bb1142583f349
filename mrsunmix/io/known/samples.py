"""The table of samples: known concentrations, variables, times and runs, one row a mixture."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.collection.files import Paths, as_paths
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.vocabulary import time_unit
from mrsunmix.io.known.cells import cells_of_file, cells_of_text
from mrsunmix.io.known.columns import SampleColumn, SampleSheet, sheet_of, split_units
from mrsunmix.io.known.pairing import paired_table
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.limits import MAX_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Library, References
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor

_MOLAR = re.compile(r"([mµμun]?)(?:M|mol ?(?:/ ?(?:[lL]|dm\^?[3³])|(?:[lL]|dm)\^?[-⁻][13¹³]))")
_PREFIXES = {"": 1.0, "m": 1e-3, "n": 1e-9} | dict.fromkeys("µμu", 1e-6)
_MODEL_VARIABLES = ("pH", "host", "guest")  # methods look these up by name


def name_key(name: str) -> str:
    """Blind to case, spacing and a unit in brackets."""
    return re.sub(r"[\s_-]", "", split_units(name)[0].casefold())


def parse_samples(data: Dataset, text: str, decimal: str | None = None) -> SampleSheet:
    """From text that was copied from a spreadsheet. `decimal` is "point" or "comma"."""
    return sheet_of(paired_table(cells_of_text(text, "the pasted table", decimal), data))


def read_samples(
    data: Dataset, path: str | Path, *, monitor: Monitor = UNWATCHED, **reading: Any
) -> SampleSheet:
    """From a text table, or from the one sheet of a workbook that pairs with the mixtures."""
    options = resolve_options(READ_OPTIONS, reading, "Reading a file")
    sheets, refusals = [], []
    for cells in cells_of_file(Path(path), options, monitor):
        try:
            sheets.append(sheet_of(paired_table(cells, data)))
        except UnmixError as refusal:
            refusals.append((len(cells.rows), refusal))
    if not sheets:
        raise max(refusals, key=lambda each: each[0])[1]
    # A sheet of spectra may pair as well, but has far too many columns.
    sheets = [sheet for sheet in sheets if len(sheet.columns) <= MAX_RANK] or sheets[:1]
    if len(sheets) > 1:
        raise UnmixError(
            f"{len(sheets)} sheets of {Path(path).name} could be the table of samples. Save the "
            "right one in a file of its own, or paste it."
        )
    return sheets[0]


def attach_samples(
    data: Dataset, paths: Paths, *, monitor: Monitor = UNWATCHED, **reading: Any
) -> Dataset:
    """The data with what these tables say added to what it knows."""
    for path in as_paths(paths):
        data = add_samples(data, read_samples(data, path, monitor=monitor, **reading))
    return data


def add_samples(data: Dataset, sheet: SampleSheet) -> Dataset:
    """A column replaces the one of its name, and a time or run the earlier one."""
    new = set(map(_identity, sheet.columns))
    kept = [column for column in samples_of(data).columns if _identity(column) not in new]
    return with_samples(data, SampleSheet((*kept, *sheet.columns), sheet.notes))


def samples_of(data: Dataset) -> SampleSheet:
    """What the data knows of its mixtures."""
    columns = []
    if (known := data.references) is not None and known.concentrations is not None:
        units = known.units or ("",) * len(known.names)
        each = zip(known.names, known.concentrations.T, units, strict=True)
        columns += [SampleColumn(name, "concentration", row, unit) for name, row, unit in each]
    for heading, values in data.variables.items():
        name, unit = split_units(heading)
        columns.append(SampleColumn(name, "variable", values, unit))
    if data.times is not None:
        columns.append(SampleColumn("Time", "time", data.times, data.time_units))
    if data.runs:
        columns.append(SampleColumn("Run", "run", np.array(data.runs, dtype=object)))
    return SampleSheet(tuple(columns))


def with_samples(data: Dataset, sheet: SampleSheet) -> Dataset:
    """The data, knowing exactly this of its mixtures. Reference spectra are kept."""
    _refuse_repeats(sheet.columns)
    notes = list(sheet.notes)
    amounts = [column for column in sheet.columns if column.role == "concentration"]
    data = replace(_with_amounts(data, amounts), variables={}, times=None, time_units="", runs=())
    for column in sheet.columns:
        if column.role == "variable":
            name, values = _variable(column, notes)
            data = replace(data, variables={**data.variables, name: values})
        elif column.role == "time":
            times = np.asarray(column.values, dtype=float)
            _refuse_blanks(column, ~np.isfinite(times), data)
            units = column.units if "/" in column.units else time_unit(column.units)
            data = replace(data, times=times, time_units=units or column.units)
        elif column.role == "run":
            runs = tuple(str(run).strip() for run in column.values)
            _refuse_blanks(column, np.array(runs) == "", data)
            data = replace(data, runs=runs)
    return data.with_notes(*(note for note in notes if note not in data.notes))


def _identity(column: SampleColumn) -> str:
    return column.role if column.role in ("time", "run") else f"name {name_key(column.name)}"


def _refuse_repeats(columns: Sequence[SampleColumn]) -> None:
    seen: dict[str, SampleColumn] = {}
    for column in columns:
        if not column.name.strip():
            raise UnmixError("A column of the table of samples has no name. Give it one.")
        first = seen.setdefault(_identity(column), column)
        # Co and CO are two things.
        is_other = column.role == "concentration" and first.name != column.name
        if first is not column and not is_other:
            raise UnmixError(
                f"The columns {first.name} and {column.name} of the table of samples give the "
                "same thing. Rename or remove one."
            )


def _refuse_blanks(column: SampleColumn, blank: Array, data: Dataset) -> None:
    if blank.any():
        labels = listed([data.labels[row] for row in np.flatnonzero(blank)])
        raise UnmixError(
            f"The column {column.name} is blank for {labels}. Every mixture needs a {column.role}: "
            "fill it in, or remove the column."
        )


def _variable(column: SampleColumn, notes: list[str]) -> tuple[str, Array]:
    values = np.asarray(column.values, dtype=float)
    if column.name not in _MODEL_VARIABLES:
        return f"{column.name} ({column.units})" if column.units else column.name, values
    if column.name == "pH" or not column.units:
        return column.name, values
    if (molar := _MOLAR.fullmatch(column.units)) is None:
        raise UnmixError(
            f"The {column.name} is given in {column.units}. Give its concentration in M, mM or µM."
        )
    if molar[1]:
        notes.append(f"Converted the {column.name} from {column.units} to mol/L.")
    return f"{column.name} (M)", values * _PREFIXES[molar[1]]


def _with_amounts(data: Dataset, columns: Sequence[SampleColumn]) -> Dataset:
    known, spectra = data.references, data.reference_spectra
    if len(columns) > MAX_RANK:
        raise UnmixError(
            f"The table of samples has {len(columns)} columns of concentrations, above the limit "
            f"of {MAX_RANK}. Check that it is not a table of spectra."
        )
    names = tuple(column.name for column in columns)
    if known is not None and spectra is not None:
        given = {name_key(column.name): column for column in columns}
        keys = list(map(name_key, known.names))
        if not columns:
            return replace(data, references=References(known.names, spectra))
        if lacking := [name for name in names if name_key(name) not in keys]:
            # References have spectra for all or for none. As a library these still give names.
            library = data.library or Library(known.names, np.real(spectra), data.axis)
            data = replace(data, library=library).with_notes(
                f"{listed(lacking)} has no reference spectrum, so the reference spectra are set "
                "aside. To use both, head the columns as the references are named: "
                f"{listed(known.names)}."
            )
            columns = [column for column in columns if np.isfinite(column.values).any()]
            names, spectra = tuple(column.name for column in columns), None
        else:
            blank = SampleColumn("", "concentration", np.full(len(data.mixtures), np.nan))
            names, columns = known.names, [given.get(key, blank) for key in keys]
    if not columns:
        return replace(data, references=None)
    amounts = np.column_stack([np.asarray(column.values, dtype=float) for column in columns])
    units = tuple(column.units for column in columns)
    return replace(data, references=References(names, spectra, amounts, units * any(units)))
