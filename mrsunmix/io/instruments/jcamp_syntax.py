"""The labelled records and packed numbers of JCAMP-DX (McDonald and Wilks 1988, section 5).

Neither `jcamp` nor `nmrglue` reads every form, and neither bounds a repeat count or stops at a
failed check value, so a damaged file would pass as a different spectrum.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mrsunmix.model.progress import Monitor

_VALUE, _DIFFERENCE, _REPEAT = "value", "difference", "repeat"
_MOST_UNDECLARED = 2**20
_PSEUDO_DIGITS = {
    letter: (kind, f"{sign}{digit}")
    for kind, sign, first, letters in (
        (_VALUE, "", 0, "@ABCDEFGHI"),
        (_VALUE, "-", 1, "abcdefghi"),
        (_DIFFERENCE, "", 0, "%JKLMNOPQR"),
        (_DIFFERENCE, "-", 1, "jklmnopqr"),
        (_REPEAT, "", 1, "STUVWXYZs"),
    )
    for digit, letter in enumerate(letters, first)
}
# E is also a pseudo-digit, so an exponent needs its sign unless the table has no other letter.
_PACKED = re.compile(r"[@%A-Za-s][\d.]*|[-+]?[\d.]+(?:[Ee][-+]\d\d\d?(?![\d.]))?|\?")
PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]?\d+)?|\?")


def records(text: str) -> Iterator[tuple[str, str]]:
    """(label, value) pairs. Labels lose case, spaces, dashes, slashes and underscores."""
    for record in re.split(r"^[ \t]*##", re.sub(r"\$\$.*", "", text), flags=re.MULTILINE)[1:]:
        label, _, value = record.partition("=")
        yield re.sub(r"[\s/_-]", "", label).upper(), value.strip()


@dataclass(frozen=True)
class Ordinates:
    """The Y values of an (X++(Y..Y)) table, and each line's X with the place of its first value."""

    values: list[float]
    line_x: list[float]
    line_starts: list[int]


def ordinates(table: str, declared: int, monitor: Monitor) -> Iterator[Ordinates]:
    """Each way to read the table that passes its check values, the standard's way first.

    After a difference, the next line should repeat the last value as a check. Some writers leave
    the check out after a repeat count, and some always: they must have the count right.
    """
    lines = _decoded_lines(table, 2 * declared or _MOST_UNDECLARED, monitor)
    standard = {_DIFFERENCE, _REPEAT}
    others = [{_DIFFERENCE}, set[str]()] if any(ending for _, _, ending in lines) else []
    for checked in (standard, *others):
        found, expects_check = Ordinates([], [], []), False
        for line in lines:
            x, values, ending = line
            # Some writers put a zero in the very last check.
            is_excused = line is lines[-1] and len(values) == 1
            if expects_check and not is_excused and abs(values[0] - found.values[-1]) > 0.5:
                break
            if len(values) > expects_check:
                found.line_x.append(x)
                found.line_starts.append(len(found.values) - expects_check)
            found.values.extend(values[expects_check:])
            expects_check = ending in checked
        else:
            if checked is standard or len(found.values) == declared:
                yield found


def _decoded_lines(table: str, most: int, monitor: Monitor) -> list[tuple[float, list[float], str]]:
    is_packed = re.search(r"[@%A-DF-Za-df-s]|(?<![\d.])[Ee]|[Ee]\d*[Ee]", table) is not None
    lines = []
    for line in table.splitlines():
        monitor.check()
        tokens = (_PACKED if is_packed else PLAIN_NUMBER).findall(line)
        if len(tokens) > 1:
            values, ending = _decoded(tokens[1:], most)
            lines.append((_decoded(tokens[:1], 1)[0][0], values, ending))
            most -= len(values) - 1
    return lines


def _decoded(tokens: list[str], most: int) -> tuple[list[float], str]:
    """The values, and the kind of the last token if it stood for a difference."""
    values: list[float] = []
    step: float | None = None
    kind = _VALUE
    for token in tokens:
        kind, digit = _PSEUDO_DIGITS.get(token[0], (_VALUE, token[0]))
        number = float("nan" if token == "?" else digit + token[1:])
        if kind == _REPEAT:
            if len(values) + number - 1 > most:
                raise ValueError("more points than declared")
            last = values[-1]
            values += (last + (step or 0) * times for times in range(1, int(number)))
        else:
            step = number if kind == _DIFFERENCE else None
            values.append(number if step is None else values[-1] + step)
    return values, "" if step is None else kind
