"""Everything that decides a result, apart from the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mrsunmix.model.arrays import Array


@dataclass(frozen=True)
class Step:
    """One preparation step, by its name in the step registry.

    Parameters
    ----------
    name : str
    options : dict, optional
        Those that are left out take their defaults.
    enabled : bool
        A step that is switched off stays in the recipe, and does nothing.

    Examples
    --------
    >>> import mrsunmix
    >>> steps = [mrsunmix.Step("crop", {"ranges": [(1.8, 4.0)]}), "normalise"]
    >>> mrsunmix.estimate_rank(mrsunmix.sample("metabolites"), steps=steps)
    4
    """

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    enabled: bool = True


@dataclass(frozen=True, eq=False)
class AppliedStep:
    """A step that data has been through: the `axis` that it met, and what it `learned` there.

    Both are empty in a result that was saved in format version 1.
    """

    step: Step
    axis: Array
    learned: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class InitialSpectra:
    """`spectra` (P, N) to start from, and the names of the `steps` that they have been through.

    With no `axis`, their points are those of the prepared mixtures, or else of those as read.
    """

    spectra: Array
    axis: Array = field(default_factory=lambda: np.empty(0))
    axis_units: str = ""
    steps: tuple[str, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, InitialSpectra) and all(
            np.array_equal(value, vars(other)[name]) for name, value in vars(self).items()
        )


@dataclass(frozen=True)
class Recipe:
    """How to read, prepare and unmix.

    A `rank` of None is estimated, and `steps` of None are the defaults for the data. `reading`
    holds keywords of `load`. With `reference_scale`, a component that matches a reference
    takes its scale. `bootstrap` is the number of resamples for concentration intervals.
    `init` holds spectra to start from, and then sets the rank.
    """

    method: str = "auto"
    rank: int | None = None
    seed: int = 0
    options: Mapping[str, Any] = field(default_factory=dict)
    steps: tuple[Step, ...] | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    reference_scale: bool = True
    bands: bool = True
    bootstrap: int = 0
    init: InitialSpectra | None = None
