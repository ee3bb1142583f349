"""Fortran namelists, each followed by a block of numbers, as in LCModel's files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from mrsunmix.errors import UnmixError
from mrsunmix.io.mrs.numbers import number

_START = re.compile(r"[$&](?!end\b)([a-z]\w*)", re.IGNORECASE)
_TOKEN = re.compile(r"""'[^'\n]*'|"[^"\n]*"|[$&]\w*|[/=]|[^\s,=/$&'"]+""")


@dataclass(frozen=True)
class Namelist:
    """`fields` holds each key's first value, with keys in upper case and empty ones left out.

    `lines` are those between its end and the next namelist, from line `first_line` of the file.
    """

    title: str
    fields: dict[str, str]
    lines: list[str]
    first_line: int

    def number(self, *keys: str) -> float | None:
        return next((number(self.fields[key]) for key in keys if key in self.fields), None)

    def is_set(self, key: str) -> bool:
        return self.fields.get(key, "").lstrip(".").upper().startswith("T")


def namelists(text: str, name: str) -> Iterator[Namelist]:
    start = _START.search(text)
    counted, line = 0, 1
    while start is not None:
        fields, end = _fields(text, start.end(), name)
        following = _START.search(text, end)
        line, counted = line + text.count("\n", counted, end), end
        lines = text[end : following.start() if following else None].split("\n")
        yield Namelist(start[1].upper(), fields, lines[1:], line + 1)
        start = following


def _fields(text: str, position: int, name: str) -> tuple[dict[str, str], int]:
    fields: dict[str, str] = {}
    tokens: list[str] = []
    for match in _TOKEN.finditer(text, position):
        if match[0][0] in "$&/":
            padded = [*tokens, "", ""]
            for at, key in enumerate(tokens[:-2]):
                if padded[at + 1] == "=" and padded[at + 3] != "=":
                    fields[key.upper()] = padded[at + 2].strip("'\"").strip()
            return fields, match.start() if _START.match(match[0]) else match.end()
        tokens.append(match[0])
    raise UnmixError(f"A header in {name} has no $END, so the file is cut short. Copy it again.")
