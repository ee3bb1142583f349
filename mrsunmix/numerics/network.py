"""Small neural networks, fitted on simulations by `python -m benchmarks.training`."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrsunmix.assets import RESOURCES
from mrsunmix.model.arrays import Array

FOLDER = RESOURCES / "arbiter"
Evidence = Mapping[str, Array | float]


def tabulated(evidence: Evidence, names: tuple[str, ...]) -> Array:
    """(cases, names); a single number holds for every case."""
    columns = np.broadcast_arrays(*(np.atleast_1d(evidence[name]) for name in names))
    return np.nan_to_num(np.column_stack(columns))


@dataclass(frozen=True, eq=False)
class Network:
    """The mean of a few perceptrons with rectified hidden layers, each a list of matrices whose
    last row is the bias. Inputs are held within the range, `low` to `high`, of the fitting."""

    inputs: tuple[str, ...]
    low: Array
    high: Array
    members: tuple[tuple[Array, ...], ...]

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Network":
        members = tuple(tuple(map(np.array, layers)) for layers in stored["members"])
        low, high = np.array(stored["range"])
        return cls(tuple(stored["inputs"]), low, high, members)

    def scaled(self, table: Array) -> Array:
        """From -1 to 1 within the range."""
        return 2 * (table - self.low) / (self.high - self.low) - 1

    def __call__(self, evidence: Evidence) -> Array:
        """(cases, outputs)."""
        return self.on_table(tabulated(evidence, self.inputs))

    def on_table(self, table: Array) -> Array:
        inputs, outputs = np.clip(self.scaled(table), -1, 1), []
        for *hidden, last in self.members:
            values = inputs
            for layer in hidden:
                values = np.maximum(values @ layer[:-1] + layer[-1], 0)
            outputs.append(values @ last[:-1] + last[-1])
        return np.asarray(np.mean(outputs, axis=0))

    def unfamiliar(self, evidence: Evidence) -> Array:
        """For each case, the share of its evidence that is well outside the range."""
        return np.asarray(np.mean(np.abs(self.scaled(tabulated(evidence, self.inputs))) > 1.2, 1))


@cache
def network(name: str) -> Network:
    return Network.of(json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8")))


def logged(values: ArrayLike, least: float = 1e-4) -> Array:
    """The logarithm of a size, which stops falling at `least`."""
    return np.asarray(np.log(np.maximum(values, 0) + least))
