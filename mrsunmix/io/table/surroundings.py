"""Numbers that lie round a table without being part of it: side notes and plate summaries."""

from dataclasses import replace

import numpy as np

from mrsunmix.io.inference.axes import CONVINCING_LENGTH, is_counter, is_nearly_monotonic
from mrsunmix.io.table.sheet import EMPTY, NUMBER, TEXT, Sheet
from mrsunmix.model.arrays import Array

_PLATES = {6: 4, 8: 6, 12: 8, 24: 16}  # the rows of a plate of so many columns


def without_side_notes(sheet: Sheet) -> tuple[Sheet, list[str]]:
    """What stands past an empty column, and is far shorter than the table, is a sum or a remark."""
    numbers = (sheet.kinds == NUMBER).sum(axis=0)
    is_empty = (sheet.kinds == EMPTY).all(axis=0)
    if not is_empty.any() or numbers.max() < CONVINCING_LENGTH:
        return sheet, []
    main = sheet.values[:, int((2 * numbers > numbers.max()).argmax())]
    stretches = np.split(np.arange(len(numbers)), np.flatnonzero(is_empty))
    short = [
        column
        for columns in (stretch[~is_empty[stretch]] for stretch in stretches)
        if columns.size and 0 < 2 * numbers[columns].max() < numbers.max()
        if not _is_another_axis(sheet.values[:, columns[0]], main)
        for column in columns.tolist()
    ]
    if not short:
        return sheet, []
    kinds, values = sheet.kinds.copy(), sheet.values.copy()
    kinds[:, short], values[:, short] = EMPTY, np.nan
    places = " to ".join(str(column + 1) for column in dict.fromkeys([short[0], short[-1]]))
    note = f"Left out the few numbers in column {places}: they stand apart from the table."
    return replace(sheet, kinds=kinds, values=values), [note]


def _is_another_axis(line: Array, main: Array) -> bool:
    line = line[np.isfinite(line)]
    if len(line) < CONVINCING_LENGTH or not is_nearly_monotonic(line):
        return False
    return bool(line.min() < np.nanmax(main) and np.nanmin(main) < line.max())


def plate_maps(sheet: Sheet) -> Array:
    """The rows of any grid of wells, 1 to 12 by A to H, unless the sheet holds little else."""
    is_map = np.zeros(len(sheet.kinds), bool)
    starts = [row for (row, column), text in sheet.texts.items() if text == "A" and column < 2]
    for top in (row - 1 for row in starts if row):
        numbers = sheet.values[top][sheet.kinds[top] == NUMBER]
        height = _PLATES.get(len(numbers), 0)
        below = sheet.kinds[top + 1 : top + 1 + height, :2]
        if is_counter(numbers) and len(below) == height and (below == TEXT).any(axis=1).all():
            is_map[top : top + 1 + height] = True
    others = ((sheet.kinds[~is_map] == NUMBER).sum(axis=1) > 0).sum() if is_map.any() else 0
    return is_map & (others > 2)
