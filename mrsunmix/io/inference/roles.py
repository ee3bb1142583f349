"""What each column, row, block or file is for, and the user's last word on it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.vocabulary import without_unit
from mrsunmix.model.options import Option

ROLES = {
    "axis": "Axis",
    "other-axis": "Other axis",
    "signal": "Signal",
    "reference": "Pure spectrum",
    "label": "Name",
    "variable": "Variable",
    "concentration": "Concentration",
    "time": "Time",
    "run": "Run",
    "x": "Position x",
    "y": "Position y",
    "z": "Position z",
    "auxiliary": "Left out",
}
OF_SPECTRA = ("signal", "auxiliary")
ALONG_THE_AXIS = ("axis", "other-axis", "signal", "reference", "auxiliary")
ONE_A_MIXTURE = ("label", "variable", "concentration", "time", "run", "x", "y", "z", "auxiliary")

MOST_PARTS = 200
_ASSIGNMENT = re.compile(rf"\s*(.+?)\s*=\s*({'|'.join(ROLES)})\s*(?:[,;]|$)", re.I)
_PLACES = re.compile(r"(column|row|block|file)s?(\d{1,9})(?:-(\d{1,9}))?")


@dataclass(frozen=True)
class RolesOption(Option):
    """Maps a heading, or a place such as "column 3", to its role; typed as `Dark=signal, ...`."""

    def format(self, value: Any) -> str:
        return "auto" if value is None else ", ".join(f"{k}={role}" for k, role in value.items())

    @property
    def accepts(self) -> str:
        return f"a list such as Dark=signal, column 3=axis, with the roles {', '.join(ROLES)}"

    def _canonical(self, value: Any) -> "dict[str, str] | Roles | None":
        if isinstance(value, Roles):  # from the import dialog, which wants its record
            return value
        if isinstance(value, str):
            text, value, at = value.strip(), {}, 0
            while at < len(text):
                if not (found := _ASSIGNMENT.match(text, at)):
                    raise ValueError(text)
                value[found[1]], at = found[2], found.end()
        roles = {str.strip(key): str.lower(role) for key, role in dict(value).items()}
        if not all(key.strip("*") for key in roles) or not set(roles.values()) <= set(ROLES):
            raise ValueError(value)
        return roles or None


@dataclass(frozen=True)
class Part:
    """A column, row, block or file as it was read. `key` names it in the option `roles`."""

    kind: str
    number: int
    key: str
    name: str
    role: str
    choices: tuple[str, ...]
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Parts:
    """Like parts of a file: their places in it, from 1, and the headings of each."""

    kind: str
    numbers: Sequence[int]
    headings: Sequence[Sequence[str]]
    choices: tuple[str, ...]

    def name(self, at: int) -> str:
        return self.headings[at][0] if self.headings[at] else self.place(at)

    def place(self, at: int) -> str:
        return f"{self.kind} {self.numbers[at]}"

    def key(self, at: int) -> str:
        """A heading if it is this part's alone, since that also fits files in another order."""
        for heading in self.headings[at]:
            is_plain = not set(heading) & set("*=") and not _PLACES.fullmatch(_plain(heading))
            if is_plain and self._uses[_plain(heading)] == 1:
                return heading
        return self.place(at)

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(spelling for own in self.headings for spelling in _spellings(own))


class Roles:
    """The user's roles for one reading of some files, and a record of the roles that were used."""

    def __init__(self, given: Mapping[str, str] | None = None, keeps_parts: bool = False) -> None:
        self.parts: dict[tuple[str, int], Part] = {}
        self._given, self._keeps_parts = dict(given or {}), keeps_parts
        self._used: set[str] = set()
        self._names: dict[str, None] = {}

    @classmethod
    def of(cls, reading: Mapping[str, Any]) -> "Roles":
        given = reading.get("roles")
        return given if isinstance(given, cls) else cls(given)

    def given(self, parts: Parts) -> dict[int, str]:
        """The user's role for each part that has one. A place beats a heading, and that a `*`."""
        found: dict[int, str] = {}
        for key in sorted(self._given, key=_precedence):
            if self._given[key] in parts.choices and (matched := _matches(_plain(key), parts)):
                found |= dict.fromkeys(matched, self._given[key])
                self._used.add(key)
        return found

    def peek(self, parts: Parts) -> dict[int, str]:
        """`given`, for a layout that may yet prove wrong, and so leave the roles unused."""
        return Roles(self._given).given(parts)

    def record(
        self, parts: Parts, roles: Sequence[str], cells: Callable[[int], Sequence[str]]
    ) -> None:
        """Of very many parts, those at either end and those that are not signals are kept."""
        self._names |= dict.fromkeys(map(parts.name, range(min(len(roles), MOST_PARTS))))
        if not self._keeps_parts:
            return
        odd = [at for at, role in enumerate(roles) if role != "signal"][:MOST_PARTS]
        ends = [*range(len(roles))[: MOST_PARTS - 10], *range(len(roles))[-10:]]
        for at in sorted({*odd, *ends}):
            place = (parts.kind, int(parts.numbers[at]))
            if place[1] and place not in self.parts:
                name, shown = " ".join(parts.headings[at]), tuple(cells(at))
                self.parts[place] = Part(
                    *place, parts.key(at), name, roles[at], parts.choices, shown
                )

    def refuse_unused(self, name: str) -> None:
        """A role that fits nothing is a slip, which would otherwise pass unseen."""
        for key in self._given.keys() - self._used:
            known = f"Name one of {listed(list(self._names))}" if self._names else "Give no roles"
            raise UnmixError(
                f"{name} has no {key} that could have the role {self._given[key]}. {known}."
            )


def left_out(names: Sequence[str], why: str) -> list[str]:
    """The note on parts that were not used, if there are any."""
    return [f"Left out {listed(list(dict.fromkeys(names)))}: {why}."] if names else []


def _plain(name: str) -> str:
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def _spellings(headings: Sequence[str]) -> set[str]:
    return {_plain(form) for heading in headings for form in (heading, without_unit(heading))}


def _precedence(key: str) -> tuple[bool, bool, int]:
    place = _PLACES.fullmatch(_plain(key))
    return bool(place), not place[3] if place else "*" not in key, len(key)


def _matches(key: str, parts: Parts) -> list[int]:
    if (place := _PLACES.fullmatch(key)) and place[1] == parts.kind:
        first, last = int(place[2]), int(place[3] or place[2])
        return [at for at, number in enumerate(parts.numbers) if first <= number <= last]
    pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", key))))
    return [
        at
        for at, headings in enumerate(parts.headings)
        if any(map(pattern.fullmatch, _spellings(headings or [""])))
    ]
