"""The labelled records and packed numbers of JCAMP-DX (McDonald and Wilks 1988, section 5).

Neither `jcamp` nor `nmrglue` reads every form, and neither bounds a repeat count or stops at a
failed check value, so a damaged file would pass as a different spectrum.
"""

import re
from collections.abc import Iterator

from mrsunmix.model.progress import Monitor

_VALUE, _DIFFERENCE, _REPEAT = "value", "difference", "repeat"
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


def ordinates(table: str, count: int, monitor: Monitor) -> list[float]:
    """The Y values of an (X++(Y..Y)) table. Raises ValueError unless there are `count`."""
    is_packed = re.search(r"[@%A-DF-Za-df-s]|(?<![\d.])[Ee]|[Ee]\d*[Ee]", table) is not None
    values: list[float] = []
    expects_check = False
    for line in table.splitlines():
        monitor.check()
        tokens = (_PACKED if is_packed else PLAIN_NUMBER).findall(line)[1:]
        if not tokens:
            continue
        found, ends_in_difference = _decoded(tokens, count + 1 - len(values))
        # After a difference, the next line repeats the last value as a check. Some writers put
        # a zero in the very last one.
        if expects_check and len(values) < count and abs(found[0] - values[-1]) > 0.5:
            raise ValueError("a check value differs")
        values += found[expects_check:]
        expects_check = ends_in_difference
    if len(values) != count:
        raise ValueError("not as many points as declared")
    return values


def _decoded(tokens: list[str], most: int) -> tuple[list[float], bool]:
    values: list[float] = []
    step: float | None = None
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
    return values, step is not None
