"""What can be added to the data from a second file, and taken away again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.mrs.head import MASK


@dataclass(frozen=True)
class Companion:
    """`cleared` gives the fields of the data as they are without it."""

    noun: str
    cleared: Callable[[Dataset], dict[str, Any]]

    def without(self, data: Dataset) -> Dataset:
        """The notes on it go too, since they are no longer true."""
        notes = tuple(note for note in data.notes if self.noun not in note.lower())
        return replace(data, notes=notes, **self.cleared(data))


def _unmasked(data: Dataset) -> dict[str, Any]:
    return {"variables": {name: each for name, each in data.variables.items() if name != MASK}}


# By keyword of `load`.
COMPANIONS = {
    "water": Companion("water reference", lambda _: {"water": None}),
    MASK: Companion("mask", _unmasked),
    "library": Companion("library", lambda _: {"library": None}),
}
