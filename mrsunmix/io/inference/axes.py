"""Recognising an axis among other numbers, and bringing spectra on to one axis."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor

NO_AXIS = "The file gives no axis, so the points are numbered from 0."

# Axes that agree to this share of a step differ only in how they were rounded.
_SAME_POINT = 0.02
# Eight values in order are one chance in 20,000.
CONVINCING_LENGTH = 8


def is_monotonic(values: Array) -> bool:
    if len(values) < 2 or not np.isfinite(values).all():
        return False
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def is_nearly_monotonic(values: Array) -> bool:
    """Allows the few repeats and overlaps that rounding and changes of detector leave."""
    steps = np.diff(values[np.isfinite(values)])
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    forward, backward = max(ups, downs), min(ups, downs)
    return forward >= 0.7 * max(len(values) - 1, 1) and backward <= 0.02 * forward


def is_even(values: Array) -> bool:
    """Whether three or more values rise or fall in equal steps, to within rounding."""
    if len(values) < 3 or not is_monotonic(values):
        return False
    steps = np.abs(np.diff(values))
    return bool(np.ptp(steps) <= 0.02 * steps.mean())


def is_counter(values: Array) -> bool:
    """0, 1, 2... or 1, 2, 3..."""
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def stands_apart(lines: Array) -> bool:
    """Whether the first row runs one way as an axis does, unlike the row that follows it."""
    first = lines[0]
    if not (is_even(first) or (len(first) >= CONVINCING_LENGTH and is_nearly_monotonic(first))):
        return False
    if len(lines) == 1:
        return False
    is_long_and_even = is_even(first) and len(first) > len(lines)
    return is_long_and_even or not are_alike(first, lines[1])


def are_alike(first: Array, second: Array) -> bool:
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    if both.sum() < 3 or not (np.ptp(first) / 10 <= np.ptp(second) <= 10 * np.ptp(first)):
        return False
    is_near = abs(first.mean() - second.mean()) <= 3 * max(np.ptp(first), np.ptp(second))
    return bool(is_near and np.corrcoef(first, second)[0, 1] > 0.95)


def has_own_axis(data: Dataset) -> bool:
    """Whether the axis says more than the order of the points."""
    return not is_counter(data.axis) or data.axis_units.lower() not in ("", "index", "channel")


def span(axis: Array, units: str = "") -> str:
    return f"{axis.min():.6g} to {axis.max():.6g} {units}".strip()


def same_axis(first: Array, second: Array) -> bool:
    if first.shape != second.shape:
        return False
    step = np.abs(np.diff(first)).min() if len(first) > 1 else 0.0
    return bool(np.abs(first - second).max() <= _SAME_POINT * step)


def within(target: Array, axis: Array) -> Array:
    """Which points of `target` the axis covers."""
    slack = _SAME_POINT * np.ptp(axis) / len(axis)
    return (target >= axis.min() - slack) & (target <= axis.max() + slack)


def resample(spectra: Array, axis: Array, target: Array) -> Array:
    """Rows on `axis`, interpolated linearly at `target`. A gap spreads only to its neighbours."""
    if same_axis(axis, target):
        return spectra
    if same_axis(axis[::-1], target):
        return spectra[:, ::-1]
    order = np.argsort(axis)
    place = np.interp(target, axis[order], np.arange(len(axis)))
    below, above = order[np.floor(place).astype(int)], order[np.ceil(place).astype(int)]
    share = (place % 1).astype(spectra.real.dtype)
    return spectra[:, below] * (1 - share) + spectra[:, above] * share


def put_in_order(spectra: Array, axis: Array) -> tuple[Array, Array, list[str]]:
    """Make an axis run one way, with every point kept. Detectors that overlap repeat some."""
    if len(axis) < 2 or is_monotonic(axis):
        return spectra, axis, []
    if not np.isfinite(axis).all():
        point = int(np.flatnonzero(~np.isfinite(axis))[0]) + 1
        raise UnmixError(f"The axis has no value at point {point}. Fill it in or remove the point.")
    distinct, repeats = np.unique(axis, return_counts=True)
    if len(distinct) < 0.6 * len(axis):
        raise UnmixError(
            "Most values of the axis occur more than once, and nothing says which mixture each "
            "belongs to. Give each mixture its own column, or save the axis with more digits."
        )
    sign = -1 if (np.diff(axis) < 0).mean() > 0.6 else 1
    order = np.argsort(sign * axis, kind="stable")
    rising = sign * axis[order]
    notes = ["The axis was out of order and has been sorted."] * bool((np.diff(order) < 0).any())
    if repeated := int((repeats > 1).sum()):
        earlier_copies = np.arange(len(axis)) - np.searchsorted(rising, rising)
        rising = rising + earlier_copies * np.diff(distinct).min() / (10 * repeats.max())
        notes.append(
            f"The axis repeats {repeated} of its values, first {distinct[repeats > 1][0]:.6g}. "
            "Every point was kept, moved by under a tenth of a step."
        )
    return spectra[:, order], sign * rising, notes


def on_common_axis(
    parts: Sequence[tuple[Array, Array]], names: Sequence[str], monitor: Monitor = UNWATCHED
) -> tuple[Array, Array, list[str]]:
    """Stack (spectra, axis) pairs on the points of the finest axis that all of them cover."""
    axes = [axis for _, axis in parts]
    target, notes = axes[0], []
    if not all(same_axis(target, axis) or same_axis(target, axis[::-1]) for axis in axes):
        target = _overlap(axes, names)
        notes.append(
            f"The spectra have different axes, so they were interpolated on to {len(target)} "
            f"points of the range that all of them cover, {span(target)}."
        )
    counts = [len(spectra) for spectra, _ in parts]
    dtype = np.result_type(*{spectra.dtype for spectra, _ in parts})
    check_size((sum(counts), len(target)), "The combined data", dtype.itemsize)
    stacked = np.empty((sum(counts), len(target)), dtype)
    for (spectra, axis), end in zip(parts, np.cumsum(counts), strict=True):
        monitor.check()
        stacked[end - len(spectra) : end] = resample(spectra, axis, target)
    return stacked, target, notes


def _overlap(axes: Sequence[Array], names: Sequence[str]) -> Array:
    highest_start = int(np.argmax([axis.min() for axis in axes]))
    lowest_end = int(np.argmin([axis.max() for axis in axes]))
    shared = [
        axis[within(axis, axes[highest_start]) & within(axis, axes[lowest_end])] for axis in axes
    ]
    most = max(map(len, shared))
    if most < 2:
        raise UnmixError(
            f"{names[highest_start]} ({span(axes[highest_start])}) and {names[lowest_end]} "
            f"({span(axes[lowest_end])}) share no part of the axis. Leave one of them out."
        )
    return next(axis for axis in shared if len(axis) >= 0.98 * most)
