"""The points of one JCAMP-DX table, checked against what its header says of them."""

import re

import numpy as np

from mrsunmix.io.inference.axes import is_monotonic
from mrsunmix.io.instruments.jcamp_syntax import PLAIN_NUMBER, Ordinates, ordinates
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

Header = dict[str, str]

_BYTES_WHILE_DECODING = 100
_DECIMAL_COMMA = re.compile(r"(\d),(\d+)")
_NO_NUMBER = re.compile(r"(?<![^\s,;])[-+]?(?:nan|inf(?:inity)?)(?![^\s,;])", re.IGNORECASE)


def stated(header: Header, label: str, default: float | None = None) -> float:
    """The number that a record starts with. Raises ValueError if there is none, and no default."""
    found = PLAIN_NUMBER.match(header.get(label, "").replace(",", "."))
    if found and found[0] != "?":
        return float(found[0])
    if default is None:
        raise ValueError(f"no {label}")
    return default


def split_form(table: str) -> tuple[str, str]:
    """The form, such as (XY..XY), in upper case, and the numbers."""
    found = re.match(r"\(.*\)(?:[ ,]*[A-Za-z]+[ \t]*(?=\n))?|[(A-Za-z].*", table)
    return (found[0].upper(), table[found.end() :]) if found else ("", table)


def points(header: Header, table: str, monitor: Monitor) -> tuple[Array, Array, list[str]]:
    """Axis, values and notes. Raises ValueError where points may be missing or wrong."""
    declared = int(stated(header, "NPOINTS", 0))
    check_size((declared,), "A spectrum", _BYTES_WHILE_DECODING)
    form, body = split_form(table)
    body = _NO_NUMBER.sub("?", body)
    if "++" not in form:
        axis, values = _listed(header, form, body, declared)
    else:
        try:
            axis, values = _on_steps(header, _with_points(body, header, None), declared, monitor)
        except ValueError:
            if "." in body or "," not in body or re.search(r",\d+,", body):
                raise
            axis, values = _on_steps(header, body.replace(",", "."), declared, monitor)
    note = f"The header declares {declared} points, but the table, which is whole, has {len(axis)}."
    return axis, values * _factor(header, "Y"), [note] * (declared not in (0, len(axis)))


def _factor(header: Header, of: str) -> float:
    return stated(header, f"{of}FACTOR", 1.0) or 1.0


def _with_points(body: str, header: Header, count: int | None) -> str:
    """Decimal commas as points, if that gives nearer this many numbers or the header has them."""
    if "." in body or "," not in body:
        return body
    changed = _DECIMAL_COMMA.sub(r"\1.\2", body)
    if count:
        off = [abs(len(PLAIN_NUMBER.findall(text)) - count) for text in (changed, body)]
        return changed if off[0] < off[1] else body
    has_commas = any("," in header.get(label, "") for label in ("FIRSTX", "DELTAX"))
    return changed if has_commas or (count == 0 and re.search(r"\d,\d+, ", body)) else body


def _listed(header: Header, form: str, body: str, declared: int) -> tuple[Array, Array]:
    """(XY..XY), or with a width after each pair."""
    columns = 3 if "XYW" in form else 2
    body = _with_points(body, header, columns * declared)
    numbers = [token.replace("?", "nan") for token in PLAIN_NUMBER.findall(body)]
    axis, values = np.array(numbers, float).reshape(-1, columns).T[:2]
    scaled, last = axis * _factor(header, "X"), stated(header, "LASTX", np.nan)
    # Some writers state a factor that they have already applied.
    if np.isclose(axis[-1], last, rtol=1e-4) and not np.isclose(scaled[-1], last, rtol=1e-4):
        scaled = axis
    if declared and abs(len(axis) - declared) > ("END" in header):
        raise ValueError("not as many points as declared")
    return scaled, values


def _on_steps(header: Header, body: str, declared: int, monitor: Monitor) -> tuple[Array, Array]:
    """A miscounted table is accepted only where its lines' own X values bear the axis out."""
    readings = list(ordinates(body, declared, monitor))
    first, last = (stated(header, label, np.nan) for label in ("FIRSTX", "LASTX"))
    for found in sorted(readings, key=lambda found: len(found.values) != declared):
        count, values = len(found.values), np.array(found.values)
        if count < 2 or (count != declared and "END" not in header):
            continue
        marks = np.array(found.line_x) * _factor(header, "X")
        even = np.linspace(first, last, count)
        axes: list[Array] = [even]
        if count == declared:
            axes.append(even[::-1])
        elif abs(count - declared) == 1 and declared > 1:
            axes.append(first + (last - first) / (declared - 1) * np.arange(count))
        if np.isnan(even).any() and len(marks) > 1 and is_monotonic(marks):
            axes = [np.polyval(np.polyfit(found.line_starts, marks, 1), np.arange(count))]
        axis = min(axes, key=lambda axis: np.abs(_steps_off(axis, marks, found)).max())
        off = _steps_off(axis, marks, found)
        # A lost line shows as a jump in how far the lines lie from their places.
        is_borne_out = abs(count - declared) <= 1 or (len(marks) > 2 and np.ptp(off) < 0.6)
        if np.abs(off).max() < 1.5 and is_borne_out:
            return axis, values
        if count == declared and np.isfinite(even).all():
            return _uneven(marks, found, even), values
    raise ValueError("not as many points as declared")


def _steps_off(axis: Array, marks: Array, found: Ordinates) -> Array:
    return np.asarray((axis[found.line_starts] - marks) / (axis[1] - axis[0]))


def _uneven(marks: Array, found: Ordinates, even: Array) -> Array:
    """Diode arrays write their uneven pixels in this form too: only the lines' X values tell."""
    starts, count = found.line_starts, len(even)
    if (
        len(marks) < 3
        or not is_monotonic(marks)
        or abs(marks[0] - even[0]) > abs(even[1] - even[0])
    ):
        return even
    if starts[-1] < count - 1:
        marks, starts = np.append(marks, even[-1]), [*starts, count - 1]
    axis = np.interp(np.arange(count), starts, marks)
    ratios = np.diff(axis) / (even[1] - even[0])
    return axis if ratios.min() > 0.5 and ratios.max() < 2 else even
