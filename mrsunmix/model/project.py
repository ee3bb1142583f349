"""A user's work: the data, its preparation and every run, as the user has arranged them."""

import colorsys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.placement import Placement
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.model.result import Result

# Okabe and Ito's colours, then Tol's; all legible on light and dark backgrounds.
PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00",
    "#56B4E9", "#999933", "#AA4499", "#44AA99", "#888888",
)  # fmt: skip


def _colour(row: int) -> str:
    """Beyond the palette, hues a golden angle apart, so that none repeats."""
    if row < len(PALETTE):
        return PALETTE[row]
    channels = colorsys.hls_to_rgb(0.381966 * row % 1, 0.42 + 0.08 * (row % 3), 0.6)
    return "#" + "".join(f"{round(255 * channel):02X}" for channel in channels)


@dataclass(frozen=True)
class Component:
    """How one component is shown and exported. `reference` is the row that it is paired with."""

    name: str
    colour: str
    visible: bool = True
    reference: int | None = None


@dataclass(frozen=True, eq=False)
class Run:
    """`data_revision` is the project's at the time of the run."""

    name: str
    result: Result
    components: tuple[Component, ...]
    data_revision: int = 0

    @classmethod
    def of(cls, result: Result, name: str = "", data_revision: int = 0) -> "Run":
        paired = {match.component: match.reference for match in result.matches}
        components = tuple(
            Component(label, _colour(row), reference=paired.get(row))
            for row, label in enumerate(result.names)
        )
        name = name or f"{result.recipe.method}, rank {result.rank}"
        return cls(name, result, components, data_revision)


@dataclass(frozen=True, eq=False)
class Anatomy:
    """An image to show under maps: a 3-D `volume` and its NIfTI `affine`."""

    volume: Array
    affine: Array
    placement: Placement | None = None


@dataclass(frozen=True, eq=False)
class Project:
    """`data` is as read, never prepared; `recipe` holds the current steps and settings.

    `data_revision` rises whenever the data or its references are replaced.
    """

    data: Dataset
    recipe: Recipe = field(default_factory=Recipe)
    runs: tuple[Run, ...] = ()
    selected_run: int | None = None
    sources: tuple[str, ...] = ()
    reference_sources: tuple[str, ...] = ()
    anatomy: Anatomy | None = None
    data_revision: int = 0
    companions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by keyword of `load`

    def is_outdated(self, run: Run) -> bool:
        """Whether the data or the steps have changed since the run.

        Steps of None are left to the method, and a run that was applied has data of its own.
        """
        if run.result.residual_check is not None:
            return False
        steps = self.recipe.steps
        changed = steps is not None and active(steps) != active(run.result.recipe.steps)
        return changed or run.data_revision != self.data_revision


def active(steps: Sequence[Step] | None) -> list[Step]:
    return [step for step in steps or () if step.enabled]
