"""Removing empty mixtures and gaps (NaN or infinite values), and saying where they were."""

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.preprocess.edits import blocks, take_mixtures, take_points, transform
from mrsunmix.preprocess.step_type import Learned, StepType, coil_count, is_anything, is_complex
from mrsunmix.preprocess.wording import counted, mixture_noun, name_mixtures, name_points


def needs_mask(data: Dataset) -> bool:
    """Whether there is a gap anywhere, or an empty voxel in a map. One cheap pass."""
    ones = np.ones(data.mixtures.shape[1], data.mixtures.dtype)
    for rows in blocks(data.mixtures, UNWATCHED):
        block = data.mixtures[rows]
        with np.errstate(all="ignore"):
            sums = block @ ones
        suspects = block[~np.isfinite(sums) | (sums == 0)]
        if not np.isfinite(suspects).all():
            return True
        if data.grid is not None and not suspects.any(axis=1).all():
            return True
    return False


def refuse_gaps(data: Dataset, monitor: Monitor, label: str) -> None:
    """For steps that would smear one gap over its neighbours."""
    for rows in blocks(data.mixtures, monitor.quiet()):
        gaps = np.argwhere(~np.isfinite(data.mixtures[rows]))
        if gaps.size:
            raise UnmixError(
                f"{label} cannot work across the gap (NaN or infinite value) in mixture "
                f"{name_mixtures(data, gaps[:1, 0] + rows.start)} at "
                f"{name_points(data, gaps[:1, 1])}. Put {MASK.label} before it."
            )


def mask(
    data: Dataset, monitor: Monitor, *, gaps: str, weaker_than: float
) -> tuple[Dataset, Learned]:
    if coil_count(data) > 1:
        raise UnmixError("The rows are still separate coils. Put Combine coils before masking.")
    kept, strongest = _drop_weak(data, monitor, weaker_than)
    return _remove_gaps(kept, gaps, monitor), {"strongest": np.array([strongest])}


def mask_again(
    data: Dataset, monitor: Monitor, learned: Learned, *, gaps: str, weaker_than: float
) -> Dataset:
    """Weak is judged against the fitted mixtures. Gaps wait until it is known which matter."""
    return _drop_weak(data, monitor, weaker_than, *learned.get("strongest", ()))[0]


def without_gaps(data: Dataset, monitor: Monitor) -> Dataset:
    """For new mixtures, which must keep every point: those with gaps are left out."""
    if not needs_mask(data):
        return data
    kept = _drop_weak(data, monitor, 0.0)[0]
    return _remove_gaps(kept, "mixtures" if data.image_shape is None else "auto", monitor)


def _drop_weak(
    data: Dataset, monitor: Monitor, percent: float, strongest: float | None = None
) -> tuple[Dataset, float]:
    """Also returns the mean magnitude of the strongest mixture."""
    missing, _, strength = _survey(data.mixtures, monitor)
    data = _drop_mixtures(data, missing == len(data.axis), "with nothing but NaN or infinity")
    strength = strength[missing < len(data.axis)]
    data = _drop_mixtures(data, strength == 0, "with no signal (all zero)")
    strength = strength[strength > 0] / len(data.axis)
    strongest = strongest or float(strength.max())
    weak = strength < strongest * percent / 100
    return _drop_mixtures(data, weak, f"weaker than {percent:g}% of the strongest"), strongest


def _survey(matrix: Array, monitor: Monitor) -> tuple[Array, Array, Array]:
    """The gaps in each row, the gaps in each column, and each row's summed magnitude."""
    by_row, strength = np.empty(len(matrix), int), np.empty(len(matrix))
    by_column = np.zeros(matrix.shape[1], int)
    for rows in blocks(matrix, monitor):
        gaps = ~np.isfinite(matrix[rows])
        by_row[rows] = gaps.sum(axis=1)
        by_column += gaps.sum(axis=0)
        strength[rows] = np.abs(matrix[rows]).sum(axis=1, where=~gaps, dtype=float)
    return by_row, by_column, strength


def _remove_gaps(data: Dataset, remove: str, monitor: Monitor) -> Dataset:
    reason = "with NaN or infinite values"
    by_row, by_column, _ = _survey(data.mixtures, monitor)
    if not by_row.any():
        return data
    if remove == "auto" and data.image_shape is not None:
        return _fill_pixels(data, np.flatnonzero(by_column), monitor)
    if remove == "auto" and not is_complex(data):
        # A dead channel should cost a point, and a failed measurement a mixture.
        data = _drop_points(data, by_column > max(1, len(by_row) / 2), monitor)
        by_row = _survey(data.mixtures, monitor)[0]
        data = _drop_mixtures(data, by_row > len(data.axis) / 2, reason)
        by_row, by_column, _ = _survey(data.mixtures, monitor)
        affordable = max(float(np.mean(by_column > 0)), 0.0 if data.grid is None else 0.25)
        remove = "points" if np.mean(by_row > 0) > affordable else "mixtures"
    if remove == "points":
        return _drop_points(data, by_column > 0, monitor)
    return _drop_mixtures(data, by_row > 0, reason)


def _drop_mixtures(data: Dataset, drop: Array, reason: str) -> Dataset:
    if not drop.any():
        return data
    noun = mixture_noun(data)
    if drop.all():
        raise UnmixError(
            f"Masking leaves nothing, as every {noun} is one {reason}. Check that the right "
            "data was opened, or change the masking step."
        )
    where = name_mixtures(data, np.flatnonzero(drop))
    note = f"Left out {counted(drop.sum(), noun)} {reason}: {where}."
    return take_mixtures(data, np.flatnonzero(~drop)).with_notes(note)


def _drop_points(data: Dataset, drop: Array, monitor: Monitor) -> Dataset:
    if not drop.any():
        return data
    if data.image_shape is not None or (~drop).sum() < 2:
        raise UnmixError(
            "The points with gaps cannot be removed, as no whole image or spectrum would be "
            "left. Remove mixtures instead, or correct the file."
        )
    note = (
        f"Left out {counted(drop.sum(), 'point')} where mixtures have NaN or infinite values: "
        f"{name_points(data, np.flatnonzero(drop))}."
    )
    return take_points(data, ~drop, monitor).with_notes(note)


def _fill_pixels(data: Dataset, pixels: Array, monitor: Monitor) -> Dataset:
    """Copy the same neighbour in every image, so that the pixel still obeys the mixing."""
    from scipy.ndimage import distance_transform_edt

    if len(pixels) == len(data.axis):
        raise UnmixError("Every pixel is NaN or infinite in some image. Leave those images out.")
    gaps = np.zeros(len(data.axis), dtype=bool)
    gaps[pixels] = True
    image = gaps.reshape(data.image_shape or -1)
    nearest = distance_transform_edt(image, return_distances=False, return_indices=True)
    source = np.ravel_multi_index(tuple(nearest), image.shape).ravel()
    return transform(data, lambda rows: rows[:, source], monitor).with_notes(
        f"Filled {counted(len(pixels), 'pixel')} with NaN or infinite values from the nearest "
        f"sound pixel: {name_points(data, pixels)}."
    )


MASK = StepType(
    "mask",
    "Mask gaps and empty spectra",
    "Leave out mixtures that are empty or weak, and whatever holds NaN or infinite values.",
    (
        Option(
            "gaps",
            "For a gap, remove",
            "Automatic removes whichever loses less; in images it copies the nearest pixel.",
            "choice",
            "auto",
            choices=("auto", "mixtures", "points"),
            choice_labels=("Automatic", "The whole mixture", "That point of every mixture"),
        ),
        Option(
            "weaker_than",
            "Weaker than (%)",
            "Also leave out mixtures with less than this share of the strongest one's signal.",
            "float",
            0.0,
            minimum=0,
            maximum=100,
        ),
    ),
    is_anything,
    mask,
    replay=mask_again,
    pointwise=True,
)
