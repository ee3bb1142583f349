"""Steps that work on neighbouring points: smoothing, spike removal and binning."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.preprocess.edits import build_rows, transform
from mrsunmix.preprocess.sketches import segments
from mrsunmix.preprocess.step_type import Learned, StepType, is_anything, is_real_spectra
from mrsunmix.preprocess.wording import counted, name_mixtures


def smooth(
    data: Dataset, monitor: Monitor, *, points: int, degree: int, derivative: int
) -> Dataset:
    from scipy.signal import savgol_filter

    window, parts = points | 1, segments(data.axis)
    shortest = min(part.stop - part.start for part in parts)
    if not derivative <= degree < window <= shortest:
        raise UnmixError(
            f"Smoothing needs derivative ({derivative}) ≤ degree ({degree}) < window ({window}) "
            f"≤ the shortest unbroken stretch of the axis ({shortest} points). Change its options."
        )
    spacing = np.concatenate([np.gradient(data.axis[part]) for part in parts])

    def fit(rows: Array) -> Array:
        pieces = [savgol_filter(rows[:, part], window, degree, derivative) for part in parts]
        return np.hstack(pieces) / spacing**derivative

    return transform(data, fit, monitor)


def remove_spikes(
    data: Dataset, monitor: Monitor, *, threshold: float, points: int
) -> tuple[Dataset, Learned]:
    """A spike stands far above the running median, which a real peak would have lifted too.

    A real line that is just as narrow is spared if other mixtures have it in the same place.
    """
    mixtures = data.mixtures
    sample = mixtures[:: -(-len(mixtures) * len(data.axis) // 2**17)]
    shared = np.zeros(len(data.axis))
    if len(sample) >= 3:
        excess = np.sort(sample - _running_median(sample, points), axis=0)
        shared = 2 * np.maximum(excess[-2 - len(sample) // 20], 0)
    learned = {"narrow_lines": shared}
    mended = remove_spikes_sparing(data, monitor, learned, threshold=threshold, points=points)
    return mended, learned


def remove_spikes_sparing(
    data: Dataset, monitor: Monitor, learned: Learned, *, threshold: float, points: int
) -> Dataset:
    mixtures, shared = data.mixtures, learned["narrow_lines"]
    counts = np.zeros(len(mixtures), int)

    def mend(rows: slice) -> Array:
        block = mixtures[rows]
        median, noise = _running_median(block, points), _noise(block)
        relief = np.ptp(_windows(median, points + 2), axis=0)
        tips = block - median > threshold * noise + relief + shared
        spikes = _windows(tips, 1).any(axis=0) & (block - median > 3 * noise) | tips
        counts[rows] = (np.diff(spikes.astype(np.int8), prepend=0) == 1).sum(axis=1)
        return np.where(spikes, median, block)

    mended = build_rows(mixtures, mend, monitor)
    where = f", from {name_mixtures(data, np.flatnonzero(counts))}" if counts.any() else ""
    note = f"Removed {counted(counts.sum(), 'spike')}{where}."
    return replace(data, mixtures=mended).with_notes(note)


def _windows(rows: Array, reach: int) -> Array:
    """(2 reach + 1, I, N): the rows, slid by every offset up to `reach`."""
    padded = np.pad(rows, ((0, 0), (reach, reach)), "reflect")
    return np.moveaxis(sliding_window_view(padded, 2 * reach + 1, axis=1), 2, 0)


def _running_median(rows: Array, reach: int) -> Array:
    return np.sort(_windows(rows, reach), axis=0)[reach]


def _noise(rows: Array) -> Array:
    """Each row's standard deviation; sparse counts, whose median step is 0, use the mean step."""
    noise = noise_from_differences(rows, order=1)
    steps = np.abs(np.diff(rows, prepend=rows[:, :1]))
    return np.where(noise > 0, noise, 2 * steps.mean(axis=1))[:, None]


def bin_points(data: Dataset, monitor: Monitor, *, factor: int) -> Dataset:
    shape, axis = data.image_shape, data.axis
    if shape is None:
        ends = [np.arange(part.start + factor, part.stop + 1, factor) for part in segments(axis)]
        groups = np.concatenate(ends)[:, None] - np.arange(1, factor + 1)
    else:
        height, width = shape[0] // factor, shape[1] // factor
        pixels = np.arange(len(axis)).reshape(shape)[: height * factor, : width * factor]
        groups = pixels.reshape(height, factor, width, factor).swapaxes(1, 2).reshape(-1, factor**2)
        shape = (height, width)
    if len(groups) < 2:
        raise UnmixError(f"Binning by {factor} leaves fewer than 2 points. Use a smaller factor.")
    axis = axis[groups].mean(axis=1) if shape is None else np.arange(len(groups))
    return transform(
        data, lambda rows: rows[:, groups].mean(axis=2), monitor, axis=axis, image_shape=shape
    )


SMOOTH = StepType(
    "smooth",
    "Smooth",
    "Lower the noise with a Savitzky-Golay filter, or take a derivative.",
    (
        Option("points", "Window (points)", "Keep it narrower than the peaks.", "int", 7, 3, 501),
        Option("degree", "Degree", "Of the local polynomial.", "int", 2, 0, 6, advanced=True),
        Option("derivative", "Derivative", "0 only smooths.", "int", 0, 0, 2, advanced=True),
    ),
    is_real_spectra,
    smooth,
    "real spectra",
    spreads_gaps=True,
    shapes_components=True,
)
REMOVE_SPIKES = StepType(
    "remove-spikes",
    "Remove spikes",
    "Replace cosmic-ray spikes by the median of the points round them.",
    (
        Option("threshold", "Threshold", "In standard deviations of the noise.", "float", 6.0, 2),
        Option("points", "Widest spike (points)", "Wider ones are peaks.", "int", 2, 1, 10),
    ),
    is_real_spectra,
    remove_spikes,
    "real spectra",
    spreads_gaps=True,
    replay=remove_spikes_sparing,
)
BIN = StepType(
    "bin",
    "Bin",
    "Average neighbouring points, or squares of pixels. A last incomplete bin is dropped.",
    (Option("factor", "Points in a bin", "For images, along each side.", "int", 2, 1, 1024),),
    is_anything,
    bin_points,
)
