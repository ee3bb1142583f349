"""Naming mixtures in a way that still holds when earlier steps leave others out.

On a map a place is a position, "(3, 4)"; otherwise it is a label. "A to B" is the box between two
positions, or the stretch between two labels. Several are joined by semicolons.
"""

import re
from collections import Counter

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid

_TO, _AND = " to ", ";"


def place_of(data: Dataset, rows: Array) -> str:
    """The smallest box or stretch that holds these mixtures."""
    if data.grid is None:
        names = _names(data)
        ends = [names[min(rows)], names[max(rows)]]
    else:
        positions = _positions(data.grid)[rows]
        ends = [f"({', '.join(map(str, end))})" for end in (positions.min(0), positions.max(0))]
    return _TO.join(dict.fromkeys(ends))


def joined(*places: str) -> str:
    return f"{_AND} ".join(filter(None, places))


def rows_at(data: Dataset, where: str) -> Array:
    inside = np.zeros(len(data.mixtures), bool)
    for part in filter(str.strip, where.split(_AND)):
        first, _, last = (end.strip() for end in part.partition(_TO))
        ends = first, last or first
        if data.grid is None:
            low, high = sorted(_row_named(data, end) for end in ends)
            inside[low : high + 1] = True
        else:
            corners = np.array([_position(data.grid, end) for end in ends])
            positions = _positions(data.grid)
            inside |= ((positions >= corners.min(0)) & (positions <= corners.max(0))).all(axis=1)
    return np.flatnonzero(inside)


def _names(data: Dataset) -> list[str]:
    """The labels, free of separators. A repeated one is numbered: "blank", "blank #2"."""
    seen: Counter[str] = Counter()
    names = []
    for label in data.labels:
        words = label.replace(_AND, ",").split()
        name = " ".join("-" if word == _TO.strip() else word for word in words) or "unnamed"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return names


def _row_named(data: Dataset, name: str) -> int:
    if name not in (names := _names(data)):
        raise UnmixError(
            f"No mixture is labelled “{name}” at that step, where they run from “{names[0]}” to "
            f"“{names[-1]}”. Change the step, or remove it."
        )
    return names.index(name)


def _positions(grid: Grid) -> Array:
    return np.transpose(np.unravel_index(grid.cells, grid.shape))


def _position(grid: Grid, text: str) -> list[int]:
    is_position = re.fullmatch(r"\(?\s*\d{1,9}(\s*,\s*\d{1,9})*\s*\)?", text)
    index = [int(number) for number in re.findall(r"\d+", text)] if is_position else []
    if len(index) != len(grid.shape) or any(np.greater_equal(index, grid.shape)):
        first, last = (0,) * len(grid.shape), tuple(length - 1 for length in grid.shape)
        raise UnmixError(f"“{text}” is not a place on this map. Give one from {first} to {last}.")
    return index
