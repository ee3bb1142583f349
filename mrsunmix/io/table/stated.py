"""What the lines above a table state about it: its axis, its signal and its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.quantities import RATIOS, kind_named, signal_named
from mrsunmix.io.table.sheet import EMPTY, Sheet
from mrsunmix.model.arrays import Array

_ROWS_SEARCHED, _CELLS_READ, _LONGEST_LINE = 300, 16, 300
_OF_AXIS = r"(?:[ _]?(?:x|wavelength|wavenumber|wl|angle|energy|shift))?"
_VALUE = r" ?(?:[(\[][^)\]]{1,9}[)\]])?[ :=]*([-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?)"
_NUMBERS = {
    name: re.compile(rf"(?<![a-z0-9])(?:{keys}){_VALUE}", re.I)
    for name, keys in {
        "first": rf"(?:f2)?left|(?:first|start){_OF_AXIS}|x[ _]?(?:start|first)",
        "last": rf"(?:f2)?right|(?:last|end|stop){_OF_AXIS}|x[ _]?(?:end|stop|last)",
        "step": r"deltax|step(?:[ _]?(?:size|width))?|x[ _]?step",
        "offset": "offset",
        "per_channel": "xperchan",
        "count": r"size|npoints|ncols|count|(?:number of|no\. of|#? ?of) (?:data )?points",
        "rows": "nrows",
    }.items()
}
_AXIS = re.compile(r"x.?(?:(?:axis)?.?(?:units?|label|mode|title)|axis)\b[ :=]*(.*)", re.I)
_SIGNAL = re.compile(
    r"(?:y.?(?:axis)?.?(?:units?|label|mode|title)|y.?axis|(?:intensity )?units|"
    r"ordinate(?: mode| type)?|(?:data|measuring|measurement|photometric|processing)"
    r" ?mode|measurement|technique)\b[ :=]*(.*)",
    re.I,
)
_MORE_SIGNALS = re.compile(r"y[2-9]units\b[ :=]*(.*)", re.I)
_COLUMN = re.compile(r"column\.(\d{1,3}) ?: ?(\S+) ?(.*)", re.I)
_IMAGE = re.compile(r"image.?(?:shape|size)\D+(\d{1,6})\D+(\d{1,6})", re.I)
_RAMAN = re.compile(r"data.?type\W+raman", re.I)


@dataclass(frozen=True)
class Stated:
    """`axis` and `signal` are as a heading would give them, and `columns` is a row of headings.

    `corner` is a line of its own that heads the first column. `first`, `last`, `step` and `count`
    describe an even axis, and `rows` counts the spectra on it.
    """

    axis: str = ""
    signal: str = ""
    columns: tuple[str, ...] = ()
    corner: str = ""
    first: float | None = None
    last: float | None = None
    step: float | None = None
    count: float | None = None
    rows: float | None = None
    is_calibrated: bool = False
    image_shape: tuple[int, int] | None = None

    def axis_of(self, points: int) -> Array | None:
        """The stated axis, only if the statement itself comes to so many points."""
        first, last, step = self.first, self.last, self.step
        if first is None or points < 2:
            return None
        if last is not None and last != first:
            by_step = step and abs(abs((last - first) / step) + 1 - points) < 0.5
            return np.linspace(first, last, points) if by_step or self.count == points else None
        if step and (self.is_calibrated or self.count == points):
            return first + step * np.arange(points)
        return None

    def rescaled(self, axis: Array) -> Array:
        """Some makers store an axis as whole numbers, 100 times what they state."""
        if not self.first or not self.last:
            return axis
        for scale in (10, 100, 1000):
            if np.allclose(axis[[0, -1]] / scale, [self.first, self.last], rtol=0.02):
                return axis / scale
        return axis


def line_of(sheet: Sheet, row: int) -> str:
    filled = np.flatnonzero(sheet.kinds[row] != EMPTY)[:_CELLS_READ].tolist()
    return " ".join(sheet.cell(row, column) for column in filled)[:_LONGEST_LINE]


def statements(sheet: Sheet, rows: range) -> Stated:
    if len(rows) > _ROWS_SEARCHED:
        rows = rows[-_ROWS_SEARCHED:]
    lines = [line_of(sheet, row) for row in rows]
    text = "\n".join(lines)
    numbers = {
        name: float(found[1].replace(",", "."))
        for name, pattern in _NUMBERS.items()
        if (found := pattern.search(text))
    }
    is_calibrated = {"offset", "per_channel"} <= numbers.keys()
    if is_calibrated:
        numbers |= {"first": numbers["offset"], "step": numbers["per_channel"]}
    image = _IMAGE.search(text)
    axis, signal = _axis(lines), _signal(lines)
    return Stated(
        axis,
        signal,
        _columns(lines, axis, signal),
        _corner(sheet, rows),
        numbers.get("first"),
        numbers.get("last"),
        numbers.get("step"),
        numbers.get("count"),
        numbers.get("rows"),
        is_calibrated,
        (int(image[1]), int(image[2])) if image else None,
    )


def _values(pattern: re.Pattern[str], lines: Sequence[str]) -> list[str]:
    return [found[1].strip() for line in lines if (found := pattern.match(line)) and found[1]]


def _axis(lines: Sequence[str]) -> str:
    said = _values(_AXIS, lines)
    said += [line for line in lines if _NUMBERS["first"].match(line) and words.spectral_unit(line)]
    unit = next(filter(None, map(words.axis_unit, said)), "")
    name = next(filter(None, map(words.axis_named, said)), "")
    if unit == "cm-1" and any(map(_RAMAN.match, lines)):
        name = "Raman shift"
    return f"{name} ({unit})".strip() if unit else name


def _signal(lines: Sequence[str]) -> str:
    said = [" ".join(dict.fromkeys(value.split())) for value in _values(_SIGNAL, lines)]
    alone = [line for line in lines if " " not in line and kind_named(line) in RATIOS]
    return next(filter(signal_named, said + alone), said[0] if said else "")


def _columns(lines: Sequence[str], axis: str, signal: str) -> tuple[str, ...]:
    """XDI describes each column on a line, and JASCO gives each further channel's units."""
    if more := _values(_MORE_SIGNALS, lines):
        return (axis or "axis", signal, *more)
    found = {int(m[1]): (m[2], m[3]) for line in lines if (m := _COLUMN.match(line))}
    names = [found.get(number, ("", "")) for number in range(1, max(found, default=0) + 1)]
    return tuple(
        f"{name} ({unit})" if (unit := words.spectral_unit(rest)) else name for name, rest in names
    )


def _corner(sheet: Sheet, rows: range) -> str:
    """ "[nm]" or "R.Time (min)" on a short line just above the table, with no value after it."""
    for row in rows[-2:][::-1]:
        first, *rest = [cell for cell in sheet.row(row)[:_CELLS_READ] if cell] or [""]
        is_clock = words.names_time(first) and (words.time_unit(first) or first.lower() == "time")
        is_named = words.names_axis(first) or is_clock
        is_heading = len(rest) < 2 and all(map(kind_named, rest)) and not re.search("[:=]", first)
        if is_named and is_heading and len(first.split()) <= 3:
            return first
    return ""
