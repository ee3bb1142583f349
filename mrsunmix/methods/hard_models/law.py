"""A law gives every species' concentration from a few constants and each mixture's conditions."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

GIVEN_UNITS, FIRST_ORDER = "units given", "first order"
BACKGROUND, ARTEFACT = "Background", "Pulse artefact"
_DRAWN_POINTS = 300


@dataclass(frozen=True)
class Constant:
    """One unknown. The data can show values from about `low` to `high`, so starts are drawn there.

    The solver moves its logarithm, or with a `step` its value in such steps, so that a unit is
    a large change in every constant. Constants of one `family` might stand in for each other.
    """

    name: str
    label: str
    units: str
    low: float
    high: float
    step: float = 0.0
    family: str = ""

    def coordinate(self, value: float) -> float:
        return value / self.step if self.step else float(np.log(value))

    def value(self, coordinate: float) -> float:
        return coordinate * self.step if self.step else float(np.exp(coordinate))

    def slope(self, value: float) -> float:
        """Of the value against its coordinate."""
        return self.step or value


@dataclass(frozen=True, eq=False)
class Law:
    """`curves(values, conditions)` is (M, species), for any M rows like those of `conditions`.

    `conditions` has a row for each mixture, whose first column is drawn along the axis called
    `axis_label`, and whose last is the run. The first `rising` constants are interchangeable,
    and are kept in rising order. `carriers` (species, P) is 1 where a species has the spectrum
    of that component. `remedy` says what would fix an undetermined constant, and `rethink` what
    to try when the curves do not fit. With `signed`, negative spectra are nothing strange.
    """

    description: str
    species: tuple[str, ...]
    units: str
    constants: tuple[Constant, ...]
    curves: Callable[[Array, Array], Array]
    conditions: Array
    axis_label: str
    remedy: str
    rethink: str
    rising: int = 0
    signed: bool = False
    names: tuple[str, ...] = ()
    carriers: Array = field(default_factory=lambda: np.empty(0))
    fixed: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not self.names:
            object.__setattr__(self, "names", self.species)
            object.__setattr__(self, "carriers", np.eye(len(self.species)))

    @property
    def free(self) -> tuple[Constant, ...]:
        return tuple(each for each in self.constants if each.name not in self.fixed)

    @property
    def runs(self) -> list[Array]:
        """The rows of each run, in the order given."""
        run = self.conditions[:, -1]
        return [np.flatnonzero(run == number) for number in np.unique(run)]

    @property
    def series(self) -> list[Array]:
        """The rows of each run, in order along the axis."""
        return [rows[np.argsort(self.conditions[rows, 0], kind="stable")] for rows in self.runs]

    def values(self, point: Array) -> Array:
        """Every constant, from the coordinates of the free ones."""
        known = {each.name: each.value(at) for each, at in zip(self.free, point, strict=True)}
        known.update(self.fixed)
        return np.array([known[each.name] for each in self.constants])

    def in_order(self, point: Array) -> Array:
        count = sum(each.name not in self.fixed for each in self.constants[: self.rising])
        return np.concatenate([np.sort(point[:count]), point[count:]])

    def amounts(self, point: Array) -> Array:
        """(I, P): the concentration of each component."""
        return self.curves(self.values(point), self.conditions) @ self.carriers

    def conditions_between(self) -> Array:
        """Conditions at and between those measured, enough to draw smooth curves."""
        parts = []
        for rows in self.series:
            index = np.arange(len(rows))
            at = np.linspace(0, index[-1], index[-1] * -(-_DRAWN_POINTS // len(rows)) + 1)
            parts.append(np.array([np.interp(at, index, each) for each in self.conditions[rows].T]))
        return np.hstack(parts).T

    def seen_as(self, silent: str, alike: str = "") -> "Law":
        """Without the spectra of the `silent` species, and with one for each group `alike`."""
        hidden = names_among(silent, self.species, "species that give no signal")
        groups = {name: [name] for name in self.species if name not in hidden}
        for text in alike.replace(";", ",").split(","):
            members = names_among(text.replace("=", ","), list(groups), "species of one spectrum")
            if len(members) == 1:
                raise UnmixError(f"{members[0]} is given no partner of one spectrum. Type B = C.")
            for name in members[1:]:
                groups[members[0]] += groups.pop(name)
        if not groups:
            raise UnmixError("Every species is said to give no signal. Leave at least one out.")
        carriers = [[name in group for group in groups.values()] for name in self.species]
        names = tuple(" + ".join(group) for group in groups.values())
        return replace(self, names=names, carriers=np.array(carriers, dtype=float))

    def with_signal(self, name: str, shape: Callable[[Array, Array], Array]) -> "Law":
        """With one more curve, `shape(values, conditions)`, that is not a concentration."""

        def curves(values: Array, conditions: Array) -> Array:
            return np.column_stack([self.curves(values, conditions), shape(values, conditions)])

        return replace(self, species=(*self.species, name), curves=curves, names=())

    def checked_values(self, given: Mapping[str, float], what: str) -> dict[str, float]:
        constants = {each.name: each for each in self.constants}
        values = {}
        for typed, value in given.items():
            name = _among(typed, list(constants), what)
            if np.ndim(value) or (value <= 0 and not constants[name].step):
                raise UnmixError(f"{name} cannot be {value} in the {what}. Give a number above 0.")
            values[name] = value
        return values


def names_among(text: str, known: Sequence[str], what: str) -> list[str]:
    """The names in a typed list, in the spelling of the `known` ones."""
    parts = (part.strip() for part in re.split("[,;]", text))
    return list(dict.fromkeys(_among(part, known, what) for part in parts if part))


def _among(typed: str, known: Sequence[str], what: str) -> str:
    matches = [name for name in known if name.casefold() == typed.casefold()]
    if typed in known or len(matches) == 1:
        return typed if typed in known else matches[0]
    raise UnmixError(f"There is no {typed!r} for the {what}. Choose among {', '.join(known)}.")


def variable(data: Dataset, name: str) -> tuple[Array, str] | None:
    """The variable of that name and its units, however it is headed: `[Guest] (mM)`, `[A]0`."""
    stem = re.escape(name.removesuffix("0")) + r"\]?" + "[_ ]?[0₀]" * name.endswith("0")
    pattern = rf"(?:total[_ ])?\[?{stem}\s*(?:[(\[](.*)[)\]])?"
    for key, values in data.variables.items():
        if found := re.fullmatch(pattern, key.strip(), re.IGNORECASE):
            return values, found[1] or ""
    return None


def needed_variable(data: Dataset, name: str, meaning: str) -> tuple[Array, str]:
    if (found := variable(data, name)) is None:
        present = f" (it has {', '.join(data.variables)})" if data.variables else ""
        raise UnmixError(
            f"The data does not give {meaning} of each mixture{present}. Add a column called "
            f"{name} to the table of samples, or a variable of that name in Python."
        )
    return found


def run_numbers(data: Dataset) -> Array:
    numbers = np.zeros(len(data.mixtures))
    for number, rows in enumerate(data.run_rows.values()):
        numbers[rows] = number
    return numbers


def spread(values: Array, what: str) -> Array:
    """The distinct known values, rising."""
    distinct = np.unique(values[np.isfinite(values)])
    if len(distinct) < 3:
        raise UnmixError(
            f"{what} takes fewer than three different values, so no curve can be fitted. "
            "Check the values, or measure more."
        )
    return distinct
