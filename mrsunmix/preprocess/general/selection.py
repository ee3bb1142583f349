"""Steps that choose which points and which mixtures take part."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import take_mixtures, take_points
from mrsunmix.preprocess.step_type import StepType, coil_count, is_anything, is_spectra
from mrsunmix.preprocess.wording import counted

Ranges = Sequence[Sequence[float]]


def within(axis: Array, ranges: Ranges) -> Array:
    inside = np.zeros(len(axis), dtype=bool)
    for ends in ranges:
        inside |= (axis >= min(ends)) & (axis <= max(ends))
    return inside


def crop(data: Dataset, monitor: Monitor, *, ranges: Ranges) -> Dataset:
    return _keep(data, within(data.axis, ranges), monitor) if ranges else data


def exclude(data: Dataset, monitor: Monitor, *, ranges: Ranges) -> Dataset:
    return _keep(data, ~within(data.axis, ranges), monitor)


def _keep(data: Dataset, keep: Array, monitor: Monitor) -> Dataset:
    if keep.sum() < 2:
        span = f"{data.axis.min():.6g} to {data.axis.max():.6g} {data.axis_units}".strip()
        raise UnmixError(
            f"The chosen ranges leave {counted(keep.sum(), 'point')} of an axis that runs from "
            f"{span}. Change the ranges."
        )
    return take_points(data, keep, monitor)


def leave_out(data: Dataset, monitor: Monitor, *, mixtures: Sequence[int]) -> Dataset:
    if not mixtures:
        return data
    if coil_count(data) > 1:
        raise UnmixError("The rows are still separate coils. Put Combine coils before Leave out.")
    count = len(data.mixtures)
    if max(mixtures) > count:
        raise UnmixError(
            f"Mixture {max(mixtures)} cannot be left out, as there are only {count} at that "
            "step. Change the list."
        )
    if len(mixtures) == count:
        raise UnmixError("Every mixture would be left out. Shorten the list.")
    return take_mixtures(data, np.delete(np.arange(count), np.subtract(mixtures, 1)))


def _ranges(label: str) -> tuple[Option, ...]:
    text = "Ranges in the units of the axis, such as 0.5:1.8, 2.2:4."
    return (Option("ranges", label, text, "rows", (), columns=("from", "to")),)


CROP = StepType(
    "crop",
    "Crop",
    "Keep only these ranges of the axis.",
    _ranges("Keep"),
    is_spectra,
    crop,
    pointwise=True,
    only_selects=True,
)
EXCLUDE = StepType(
    "exclude",
    "Exclude ranges",
    "Remove ranges of the axis, such as a solvent peak.",
    _ranges("Remove"),
    is_spectra,
    exclude,
    pointwise=True,
    only_selects=True,
)
LEAVE_OUT = StepType(
    "leave-out",
    "Leave out mixtures",
    "Remove mixtures that should take no part, such as a failed measurement.",
    (
        Option(
            "mixtures",
            "Mixtures",
            "Their numbers from 1, as they stand at this step, such as 2, 5-9.",
            "ints",
            (),
            minimum=1,
        ),
    ),
    is_anything,
    leave_out,
    only_selects=True,
)
