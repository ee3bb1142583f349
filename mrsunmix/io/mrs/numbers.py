"""Numbers as Fortran and Java programs write them."""

import math
import re

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_LINES_AT_ONCE = 4096
_TOUCHING = re.compile(r"(?<=[\d.])(?=[+-]\d*\.)")
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[+-]\d{3}$)")  # Fortran drops the E from 1.0E-100


def number(text: object) -> float | None:
    """A finite number, or None for an empty or unreadable field."""
    try:
        value = float(str(text).upper().replace("D", "E"))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def numbers_in(
    lines: list[str], first_line: int, name: str, monitor: Monitor, width: int = 0
) -> Array:
    """Every number on these lines, in order. Numbers that touch are `width` characters each."""
    parts = [np.empty(0)]
    for first in range(0, len(lines), _LINES_AT_ONCE):
        monitor.check()
        chunk = lines[first : first + _LINES_AT_ONCE]
        try:
            values = np.array(" ".join(chunk).split(), dtype=float)
        except ValueError:
            values = np.array([np.nan])
        if not np.isfinite(values).all():
            numbered = enumerate(chunk, first_line + first)
            values = np.concatenate([_line(line, at, name, width) for at, line in numbered])
        parts.append(values)
    return np.concatenate(parts)


def _line(line: str, line_number: int, name: str, width: int) -> Array:
    line = line.rstrip()
    readings = [_TOUCHING.sub(" ", line.replace(",", " ")).split()]
    if width:
        readings.append([line[at : at + width] for at in range(0, len(line), width)])
    for fields in readings:
        values = [number(_BARE_EXPONENT.sub("E", field)) for field in fields]
        if None not in values:
            return np.array(values, dtype=float)
    raise UnmixError(
        f"Line {line_number} of {name} holds something that is not a finite number, so the "
        "file is cut short or damaged. Correct that line or export it again."
    )
