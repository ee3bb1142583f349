"""What dimensions 5 to 7 of NIfTI-MRS mean, and which of them may become mixtures."""

import itertools
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.reader import Reading, ambiguous
from mrsunmix.model.arrays import Array

COIL, DYNAMIC, EDIT = "DIM_COIL", "DIM_DYN", "DIM_EDIT"

_DEFAULT_TAGS = (COIL, DYNAMIC, "DIM_INDIRECT_0")
_CONDITION_TAGS = (EDIT, "DIM_METCYCLE", "DIM_ISIS")
_ROLES = {
    **dict.fromkeys((DYNAMIC, "DIM_PHASE_CYCLE", "DIM_MEAS"), "repeat"),
    **dict.fromkeys(_CONDITION_TAGS, "cycle"),
    EDIT: "edit",
}
_NOUNS = {
    DYNAMIC: "repeat",
    "DIM_EDIT": "condition",
    "DIM_PHASE_CYCLE": "cycle",
    "DIM_MEAS": "measurement",
    "DIM_USER_1": "group",
    "DIM_USER_2": "block",
}
# The only header entries that reach a label: any other could be about the patient.
_SETTINGS = {
    "Bval": "b value",
    "EchoTime": "echo time (s)",
    "RepetitionTime": "repetition time (s)",
    "InversionTime": "inversion time (s)",
    "MixingTime": "mixing time (s)",
}
_CONDITION_NAME = re.compile(r"(?:EDIT[ _-]?)?(ON|OFF|[A-H])")


@dataclass(frozen=True)
class Dimension:
    """`header` lists what changes along the dimension."""

    tag: str
    length: int
    header: dict[str, Any]

    def listed(self, key: str) -> list[Any]:
        """A value for each index, or none; the standard has three ways to write them."""
        values = self.header.get(key)
        if isinstance(values, dict):
            values = values.get("Value", values)
        if isinstance(values, dict) and {"start", "increment"} <= set(values):
            return [values["start"] + values["increment"] * n for n in range(self.length)]
        return values if isinstance(values, list) and len(values) == self.length else []

    def numbers(self, key: str) -> list[float]:
        values = self.listed(key)
        return values if all(isinstance(value, int | float) for value in values) else []

    @property
    def role(self) -> str:
        """Scans whose settings change are no repeats, whatever their tag."""
        role = _ROLES.get(self.tag, "set")
        changes = any(len(set(self.numbers(key))) > 1 for key in _SETTINGS)
        return "set" if role == "repeat" and changes else role

    def labels(self) -> list[str]:
        labels = [f"{_NOUNS.get(self.tag, 'set')} {n}" for n in range(1, self.length + 1)]
        for key in _SETTINGS:
            if values := self.numbers(key):
                return [f"{a} ({key} {b:g})" for a, b in zip(labels, values, strict=True)]
        return labels


def dimensions_of(shape: tuple[int, ...], header: dict[str, Any]) -> list[Dimension]:
    """Dimensions 7, 6 and 5, slowest first, without those of length 1."""
    found = []
    for n, (length, default) in enumerate(zip(shape[4:], _DEFAULT_TAGS, strict=False), 5):
        changing = header.get(f"dim_{n}_header")
        tag = str(header.get(f"dim_{n}") or default).upper()
        found.append(Dimension(tag, length, changing if isinstance(changing, dict) else {}))
    return [dimension for dimension in found[::-1] if dimension.length > 1]


def series_labels(dimensions: list[Dimension]) -> tuple[str, ...]:
    rows = itertools.product(*(dimension.labels() for dimension in dimensions))
    return tuple(text[0].upper() + text[1:] for row in rows if (text := ", ".join(row)))


def series_variables(dimensions: list[Dimension]) -> dict[str, Array]:
    """For each combination of indices: its repeat, edit, cycle, set and settings."""
    variables: dict[str, Array] = {}
    lengths = [dimension.length for dimension in dimensions]
    for dimension, index in zip(dimensions, np.indices(lengths), strict=True):
        index, role = index.ravel(), dimension.role
        variables[role] = (variables.get(role, 1) - 1) * dimension.length + index + 1
        for key, name in _SETTINGS.items():
            if len(set(values := dimension.numbers(key))) > 1:
                variables[name] = np.array(values)[index]
        if dimension.tag == EDIT and set(names := _condition_names([dimension])) == {"ON", "OFF"}:
            variables["edit on"] = index == names.index("ON")
    return variables


def choose_condition(
    decays: Array, dimensions: list[Dimension], name: str, reading: Reading
) -> tuple[Array, list[Dimension], tuple[str, ...]]:
    """Resolve edit conditions, in decays (*dimensions, x, y, z, N), as the user has chosen."""
    axes = [axis for axis, found in enumerate(dimensions) if found.tag in _CONDITION_TAGS]
    if not axes:
        return decays, dimensions, ()
    names = _condition_names([dimensions[axis] for axis in axes])
    choices = {label: f"condition {label} alone" for label in names}
    choices["mean"] = "the mean of the conditions"
    minuend, subtrahend = (0, 1) if names[0] == "ON" else (1, 0)
    if len(names) == 2:
        choices["difference"] = f"condition {names[minuend]} minus condition {names[subtrahend]}"
    choices["all"] = "every condition, as separate mixtures"
    cause = f"{name} holds {len(names)} edit conditions."
    chosen = answered("condition", cause, choices, "all", reading)
    notes: tuple[str, ...] = (f"Of {len(names)} edit conditions, read {choices[chosen]}.",)
    if chosen == "all":
        return decays, dimensions, notes
    rest = [found for found in dimensions if found.tag not in _CONDITION_TAGS]
    stack = _gathered(decays, axes)
    if chosen not in names and all(dimensions[axis].tag == EDIT for axis in axes):
        signs = _relative_signs(stack)
        if (signs < 0).any():
            stack = stack * signs.reshape(-1, *[1] * (stack.ndim - 1))
            notes += ("The conditions were stored with opposite signs, which was undone.",)
    if chosen == "difference":
        return stack[minuend] - stack[subtrahend], rest, notes
    return stack.mean(axis=0) if chosen == "mean" else stack[names.index(chosen)], rest, notes


def choose_volume(
    decays: Array, dimensions: list[Dimension], name: str, reading: Reading
) -> tuple[Array, list[Dimension], tuple[str, ...]]:
    """Resolve a series of maps in the same way: a map has room for one spectrum a voxel."""
    axes = [axis for axis, found in enumerate(dimensions) if found.tag != COIL]
    if not axes:
        return decays, dimensions, ()
    labels = series_labels([dimensions[axis] for axis in axes])
    choices = {"mean": "their mean, as one map", "all": "all of them, as a list without a map"}
    choices |= {str(n): f"map {n} alone ({label})" for n, label in enumerate(labels, 1)}
    chosen = answered("variable", f"{name} holds {len(labels)} maps.", choices, "mean", reading)
    notes = (f"Of {len(labels)} maps, read {choices[chosen]}.",)
    if chosen == "all":
        return decays, dimensions, notes
    stack = _gathered(decays, axes)
    decays = stack.mean(axis=0) if chosen == "mean" else stack[int(chosen) - 1]
    return decays, [found for found in dimensions if found.tag == COIL], notes


def _relative_signs(stack: Array) -> Array:
    """Editing changes little of a spectrum, so conditions that oppose each other are inverted.

    Each frequency has a vote of bounded weight, or the residual water would decide alone.
    """
    spectra = np.fft.fft(stack.reshape(len(stack), -1, stack.shape[-1])[..., 1:])
    agreement = np.array([(spectra[0].conj() * other).real.sum(axis=0) for other in spectra])
    bound = np.quantile(np.abs(agreement), 0.9, axis=1, keepdims=True)
    votes = agreement.clip(-bound, bound).sum(axis=1)
    return np.where(votes < 0, -1, 1).astype(stack.real.dtype)


def _gathered(decays: Array, axes: list[int]) -> Array:
    moved = np.moveaxis(decays, axes, range(len(axes)))
    return moved.reshape(-1, *moved.shape[len(axes) :])


def _condition_names(dimensions: list[Dimension]) -> list[str]:
    count = int(np.prod([dimension.length for dimension in dimensions]))
    names = [_condition_name(stated) for stated in dimensions[0].listed("EditCondition")]
    if len(set(names) - {""}) == count:
        return names
    return [str(n) for n in range(1, count + 1)]


def _condition_name(stated: Any) -> str:
    """A condition may be a list of the pulses that it applies."""
    pulses = stated if isinstance(stated, list) else [stated]
    found = [_CONDITION_NAME.fullmatch(str(pulse).upper()) for pulse in pulses]
    if not all(found):
        return ""
    return "+".join(dict.fromkeys(match[1] for match in found if match)) or "OFF"


def answered(option: str, cause: str, choices: dict[str, str], guess: str, reading: Reading) -> str:
    described = tuple((value, text[0].upper() + text[1:]) for value, text in choices.items())
    if (given := reading.get(option)) is None:
        raise ambiguous(cause, Question(option, f"{cause} Which is wanted?", described, guess))
    for value in choices:
        if value.lower() == given.lower():
            return value
    raise UnmixError(f"{cause} None is called {given!r}. Give one of {listed(list(choices))}.")
