"""Typed options. Forms, flags, documentation and validation all derive from these."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from mrsunmix.errors import UnmixError

Kind = Literal["int", "float", "bool", "choice", "ints", "rows", "text", "amounts"]

_TRUE, _FALSE = ("true", "yes", "on", "1"), ("false", "no", "off", "0")
_AUTOMATIC = ("auto", "automatic")


@dataclass(frozen=True)
class Option:
    """One setting of a method, a preparation step or a reader.

    A `default` of None means "worked out from the data". "ints" is a tuple of whole numbers,
    typed as `2,4` or `5-9`, and a non-empty subset of `choices` where there are any. "rows" is
    a tuple of rows of `columns` numbers, typed as `0.2:1.8, 4.4:5`. "amounts" maps names to
    numbers, typed as `A=1, B=1.5`, or to one for each run, as `B=1.5:3`. Mixtures and components
    are numbered from 1, as they are shown.
    """

    name: str
    label: str
    help: str
    kind: Kind
    default: Any = None
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[Any, ...] = ()
    choice_labels: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    advanced: bool = False

    def check(self, value: Any) -> Any:
        """The value in its canonical, JSON-compatible form."""
        if value is None:
            return self.default
        try:
            return self._canonical(value)
        except (TypeError, ValueError, OverflowError):
            raise self._refusal(value) from None

    def parse(self, text: str) -> Any:
        """The value that a user typed; the inverse of `format`."""
        text = text.strip()
        if self.default is None and text.lower() in ("", *_AUTOMATIC) and text not in self.choices:
            return None
        try:
            return self._canonical(self._from_text(text))
        except (TypeError, ValueError, OverflowError):
            raise self._refusal(text) from None

    def format(self, value: Any) -> str:
        if value is None:
            return "auto"
        if self.kind == "bool":
            return "yes" if value else "no"
        if self.kind == "ints":
            return ",".join(map(str, value))
        if self.kind == "rows":
            return ", ".join(map(_typed, value))
        if self.kind == "amounts":
            return ", ".join(f"{name}={_typed(amount)}" for name, amount in value.items())
        return f"{value:.12g}" if self.kind == "float" else str(value)

    @property
    def accepts(self) -> str:
        """What may be given, in words."""
        listed = ", ".join(map(str, self.choices))
        bounds = "".join(
            f", {words} {bound:,.12g}"
            for words, bound in (("at least", self.minimum), ("at most", self.maximum))
            if bound is not None
        )
        return {
            "int": f"a whole number{bounds}",
            "float": f"a number{bounds}",
            "bool": "yes or no",
            "choice": f"one of {listed}",
            "ints": f"one or more of {listed}" if listed else f"a list of whole numbers{bounds}",
            "rows": f"a list of {':'.join(self.columns)}",
            "text": "text",
            "amounts": f"a list such as A=1, B=1.5{bounds}",
        }[self.kind]

    def _refusal(self, value: Any) -> UnmixError:
        shown = " ".join(repr(value).split())[:60]
        return UnmixError(f"The option {self.name} cannot be {shown}. Give {self.accepts}.")

    def _from_text(self, text: str) -> Any:
        parts = [part.strip() for part in text.split(",") if part.strip()]
        if self.kind == "bool":
            return (*_TRUE, *_FALSE).index(text.lower()) < len(_TRUE)
        if self.kind == "ints":
            return [number for part in parts for number in _whole_numbers(part)]
        if self.kind == "rows":
            return [[float(cell) for cell in part.split(":")] for part in parts]
        if self.kind == "amounts":
            pairs = (part.rsplit("=", 1) for part in re.split("[,;]", text) if part.strip())
            return {name: [float(each) for each in typed.split(":")] for name, typed in pairs}
        return text if self.kind in ("choice", "text") else float(text)

    def _canonical(self, value: Any) -> Any:
        if self.kind == "bool":
            return bool((False, True).index(value))
        if self.kind == "choice":
            return self.choices[self.choices.index(value)]
        if self.kind == "text":
            return str.strip(value)
        if self.kind == "amounts":
            pairs = dict(self._from_text(value) if isinstance(value, str) else value).items()
            return {str.strip(name): self._amount(amount) for name, amount in pairs}
        if self.kind == "ints":
            given = [value] if isinstance(value, Integral) else value
            numbers = tuple(sorted({self._number(number, whole=True) for number in given}))
            if self.choices and not (numbers and set(numbers) <= set(self.choices)):
                raise ValueError(value)
            return numbers
        if self.kind == "rows":
            rows = tuple(tuple(self._number(cell, whole=False) for cell in row) for row in value)
            if any(len(row) != len(self.columns) for row in rows):
                raise ValueError(value)
            return rows
        return self._number(value, whole=self.kind == "int")

    def _amount(self, value: Any) -> float | tuple[float, ...]:
        given = value if isinstance(value, Iterable) else [value]
        first, *others = (self._number(each, whole=False) for each in given)
        return (first, *others) if others else first

    def _number(self, value: Any, whole: bool) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise TypeError(value)
        number = float(value)
        below = self.minimum is not None and number < self.minimum
        above = self.maximum is not None and number > self.maximum
        if below or above or not math.isfinite(number) or (whole and not number.is_integer()):
            raise ValueError(value)
        return int(number) if whole else number


def _typed(numbers: float | Sequence[float]) -> str:
    given = numbers if isinstance(numbers, Sequence) else [numbers]
    return ":".join(f"{number:.12g}" for number in given)


def _whole_numbers(text: str) -> Iterable[int]:
    first, _, last = text.partition("-")
    numbers = range(int(first), int(last or first) + 1)
    if not 0 < len(numbers) <= 2**24:
        raise ValueError(text)
    return numbers


def resolve_options(
    options: Sequence[Option], given: Mapping[str, Any], owner: str
) -> dict[str, Any]:
    """Every option's checked value, with defaults filled in. Unknown names are refused."""
    names = [option.name for option in options]
    if unknown := [str(name) for name in given if name not in names]:
        remedy = f"Its options are {', '.join(names)}." if names else "It takes no options."
        raise UnmixError(f"{owner} has no option {', '.join(unknown)}. {remedy}")
    return {option.name: option.check(given.get(option.name)) for option in options}
