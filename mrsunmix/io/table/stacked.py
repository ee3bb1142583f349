"""Tables that are several blocks, one under another or a sheet each, with the axis in each."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.io.collection.combine import combine
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import is_monotonic, is_nearly_monotonic
from mrsunmix.io.inference.channels import ask_which_signal, choose_spectra
from mrsunmix.io.inference.roles import OF_SPECTRA, Parts, Roles
from mrsunmix.io.table.sheet import Sheet
from mrsunmix.io.table.stated import line_of
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_TITLE_LINES, _AXIS_COLUMNS = 40, 3
_DATE = re.compile(r"\d[/.-]\d\d?[/.-]\d|\d:\d\d")
_NAMED = re.compile(r"(?:(?:sample|spectrum)(?: ?(?:name|id))?|name|title|id) ?[:=] ?(.+)", re.I)


def split_at_titles(sheet: Sheet, rows: Array, numeric: Array) -> list[Array]:
    """The rows of each block, if text parts them and an axis starts again in each."""
    pieces = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    if len(pieces) < 2 or min(map(len, pieces)) < 3:
        return []
    for column in np.flatnonzero(numeric)[:_AXIS_COLUMNS]:
        axes = [sheet.values[piece, column] for piece in pieces]
        if all(map(is_nearly_monotonic, axes)):
            break
    else:
        return []
    if is_monotonic(np.concatenate([axis[[0, -2]] for axis in axes])):
        return []
    # A column that holds one value in each block says which spectrum it is, as in long form.
    steady = [np.ptp(sheet.values[piece][:, numeric], axis=0) == 0 for piece in pieces]
    return [] if np.all(steady, axis=0).any() else pieces


def titles(sheet: Sheet, above: Sequence[range], headings: set[int]) -> list[str]:
    """From the line, at one place above every block, that best tells the blocks apart."""
    lines = [
        [line_of(sheet, row) for row in rows[::-1][:_TITLE_LINES] if row not in headings]
        for rows in above
    ]
    candidates = [
        level
        for level in (*zip(*(own[::-1] for own in lines), strict=False), *zip(*lines, strict=False))
        if len(set(level)) > max(1, len(level) / 2) and not any(map(words.names_person, level))
    ]

    def merit(level: Sequence[str]) -> tuple[bool, bool, int]:
        return bool(_NAMED.match(level[-1])), not _DATE.search(level[-1]), len(set(level))

    best = max(candidates, key=merit, default=[""] * len(above))
    return [_title(line) for line in best]


def _title(line: str) -> str:
    named = _NAMED.match(line)
    return named[1] if named else re.sub(r"^\[(.*)\]$", r"\1", line)


def read_blocks(
    table: ParsedTable, read: Callable[[ParsedTable], Dataset], roles: Roles, monitor: Monitor
) -> Dataset:
    headings = [[block.title] if block.title else [] for block in table.blocks]
    values = [block.values[:, -1] for block in table.blocks]
    kept, notes = choose_spectra(table.name, "block", headings, roles, values)
    parts = Parts("block", range(1, len(headings) + 1), headings, OF_SPECTRA)
    units = {at: table.blocks[at].stated.signal for at in kept}
    if len(set(units.values()) - {""}) > 1 and not roles.given(parts):
        likely = [at for at in kept if units[at] == units[kept[0]]]
        raise ask_which_signal(table.name, parts, likely, [a for a in kept if a not in likely])
    found = [read(table.blocks[at]) for at in kept]
    own = {data.labels[0] for data in found if len(data.labels) == 1}
    names = [
        table.blocks[at].title or (data.labels[0] if len(own) == len(found) else str(at + 1))
        for at, data in zip(kept, found, strict=True)
    ]
    data = combine([replace(d, name=name) for d, name in zip(found, names, strict=True)], monitor)
    note = f"The file holds {len(headings)} blocks of numbers, each with its own axis."
    return replace(data, notes=(*table.notes, note, *notes, *data.notes))
