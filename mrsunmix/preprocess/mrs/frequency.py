"""Steps that move all the spectra along the axis: referencing and mirroring."""

from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import map_rows, with_spectra
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import (
    NAA_PPM,
    REACH_PPM,
    find_landmarks,
    peak_profile,
    summits,
)
from mrsunmix.preprocess.mrs.series import DIFFERENCE
from mrsunmix.preprocess.mrs.symptoms import is_mirrored
from mrsunmix.preprocess.sketches import misfit, sample_rows
from mrsunmix.preprocess.step_type import (
    Learned,
    StepType,
    is_complex,
    is_in_ppm,
    is_proton,
    is_spectra,
)


def reference(
    data: Dataset, monitor: Monitor, *, belongs_at: float | None, found_at: float | None
) -> tuple[Dataset, Learned]:
    if belongs_at is None and found_at is None and DIFFERENCE in data.variables:
        belongs_at = NAA_PPM  # subtraction leaves no creatine or choline
    if belongs_at is None:
        if found_at is not None:
            raise UnmixError("Referencing has a peak's position, but not where it belongs. Add it.")
        landmarks = find_landmarks(data.axis, peak_profile(data))
        if not landmarks.count:
            return data.with_notes(
                "The ppm axis was left as it is, as NAA, creatine and choline were not recognised."
            ), _lesson(data, 0.0)
        shift, aim = -landmarks.offset, "NAA, creatine and choline where they belong"
    else:
        found_at = _tallest_near(data, belongs_at) if found_at is None else found_at
        shift, aim = belongs_at - found_at, f"the peak at {found_at:.3f} on {belongs_at:g} ppm"
    note = f"Moved the spectra by {shift:+.3f} ppm, to put {aim}."
    return _moved(data, shift, monitor).with_notes(note), _lesson(data, shift)


def _lesson(data: Dataset, shift: float) -> Learned:
    """The offset of one spectrum says nothing about that of the next scan."""
    return {"shift": np.array([shift])} if len(data.mixtures) > 1 else {}


def reference_alike(data: Dataset, monitor: Monitor, learned: Learned, **options: Any) -> Dataset:
    if not learned:
        return reference(data, monitor, **options)[0]
    shift = float(learned["shift"][0])
    return _moved(data, shift, monitor) if shift else data


def _tallest_near(data: Dataset, ppm: float) -> float:
    places, _ = summits(data.axis, peak_profile(data), ppm - REACH_PPM, ppm + REACH_PPM)
    if not len(places):
        raise UnmixError(f"There is no peak within {REACH_PPM} of {ppm:g} ppm. Say where it is.")
    return float(places[0])


def _moved(data: Dataset, shift: float, monitor: Monitor) -> Dataset:
    """Complex spectra move exactly on their axis. Real ones stay, and their axis moves."""
    if not is_complex(data):
        return _with_references(data, data.mixtures, data.axis + shift, data.reference_spectra)

    def move(spectra: Array) -> Array:
        domain = TimeDomain.of(spectra, data.axis)
        return map_rows(spectra, lambda rows: domain.shifted(rows, np.array([shift])), monitor)

    known = data.reference_spectra
    moved = None if known is None else move(known)
    return _with_references(data, move(data.mixtures), data.axis, moved)


def mirror(data: Dataset, monitor: Monitor) -> Dataset:
    axis, known = data.axis, data.reference_spectra
    centre = (axis[0] + axis[-1]) / 2
    if is_in_ppm(data) and data.acquisition is not None:
        centre = data.acquisition.centre_ppm
    mixtures = map_rows(data.mixtures, _reflected, monitor)
    moved = None if known is None else _reflected(known)
    mirrored = _with_references(data, mixtures, 2 * centre - axis[::-1], moved)
    about = f"{centre:.6g} {data.axis_units}".strip()
    return mirrored.with_notes(f"Mirrored the spectra about {about}.")


def mirror_alike(data: Dataset, monitor: Monitor, learned: Learned) -> Dataset:
    """Another scan may have come through another converter, and be the right way round."""
    mirrored = mirror(data, monitor)
    return data if is_proton(data) and is_mirrored(mirrored) else mirrored


def _reflected(spectra: Array) -> Array:
    return spectra[:, ::-1].conj()


def _with_references(data: Dataset, mixtures: Array, axis: Array, moved: Array | None) -> Dataset:
    """References that shared the data's fault are `moved` with it; a sound library stays put."""

    def follow(spectra: Array) -> Array:
        stayed = _resampled(spectra, data.axis, axis)
        if moved is None or not np.isfinite(spectra).all():
            return stayed
        profile = np.abs(sample_rows(mixtures)).sum(axis=0)
        return min(stayed, moved, key=lambda rows: misfit(np.abs(rows), profile, 0))

    return with_spectra(data, mixtures, follow, axis=axis)


def _resampled(spectra: Array, axis: Array, wanted: Array) -> Array:
    from scipy.interpolate import CubicSpline

    if wanted is axis or not np.isfinite(spectra).all():
        return spectra
    rising, first = np.unique(axis, return_index=True)
    return CubicSpline(rising, spectra[:, first], axis=1)(np.clip(wanted, rising[0], rising[-1]))


REFERENCE = StepType(
    "reference",
    "Reference the ppm axis",
    "Move all the spectra together, so that known peaks lie at their true chemical shifts.",
    (
        Option(
            "belongs_at",
            "A peak belongs at (ppm)",
            "Automatic looks for NAA, creatine and choline.",
            "float",
        ),
        Option(
            "found_at",
            "It now lies at (ppm)",
            f"Automatic takes the tallest peak within {REACH_PPM} ppm.",
            "float",
        ),
    ),
    is_in_ppm,
    reference,
    "an axis in ppm",
    spreads_gaps=True,
    replay=reference_alike,
)
MIRROR = StepType(
    "mirror",
    "Mirror",
    "Reverse the spectra about their centre, as when NAA appears at 7.3 ppm instead of 2.0.",
    (),
    is_spectra,
    mirror,
    replay=mirror_alike,
)
