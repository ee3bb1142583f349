"""Everything that decides a result, apart from the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mrsunmix.model.arrays import Array


@dataclass(frozen=True)
class Step:
    """One preparation step, by its name in the step registry."""

    name: str
    options: Mapping[str, Any] = field(default_factory=dict)
    enabled: bool = True


@dataclass(frozen=True, eq=False)
class AppliedStep:
    """A step that data has been through: the `axis` that it met, and what it `learned` there."""

    step: Step
    axis: Array
    learned: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Recipe:
    """How to read, prepare and unmix.

    A `rank` of None is estimated, and `steps` of None are the defaults for the data. `reading`
    holds keywords of `load`. With `reference_scale`, a component that matches a reference
    takes its scale. `bootstrap` is the number of resamples for concentration intervals.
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
