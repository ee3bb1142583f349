"""Steps that move spectra along the axis: alignment, referencing and mirroring."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.preprocess.edits import build_rows, map_rows, with_spectra
from mrsunmix.preprocess.general.selection import Ranges
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import (
    REACH_PPM,
    find_landmarks,
    line_width,
    peak_profile,
    signal_band,
    summits,
)
from mrsunmix.preprocess.mrs.registration import register
from mrsunmix.preprocess.sketches import misfit, sample_rows
from mrsunmix.preprocess.step_type import (
    StepType,
    is_complex,
    is_in_ppm,
    is_proton,
    is_spectra,
)
from mrsunmix.preprocess.wording import name_mixtures

_PROTON_REACH_PPM = 0.2
_REACH_IN_WIDTHS = 3
_FEW, _ALIKE = 16, 0.5


def align(data: Dataset, monitor: Monitor, *, largest: float | None, ranges: Ranges) -> Dataset:
    if len(data.mixtures) == 1:
        return data
    band, domain = signal_band(data, ranges), TimeDomain.of(data.mixtures, data.axis)
    width = line_width(data, band)
    if largest is None:
        largest = _PROTON_REACH_PPM if is_proton(data) else _REACH_IN_WIDTHS * width
    shifts, phases = register(data.mixtures, data.axis, band, width, largest, monitor)

    def correct(rows: slice) -> Array:
        return domain.shifted(data.mixtures[rows], shifts[rows], phases[rows])

    usual = f"{np.quantile(np.abs(shifts), 0.9):.2g} {data.axis_units}".strip()
    aligned = replace(data, mixtures=build_rows(data.mixtures, correct, monitor.quiet()))
    notes = [f"Aligned the mixtures; nine in ten moved by {usual} or less."]
    if len(shifts) <= _FEW:
        sharp = unit_rows(domain.sharpened(aligned.mixtures, width, 1)[:, band])
        likeness = np.abs(sharp @ sharp.conj().T) - np.eye(len(sharp))
        if (lonely := np.flatnonzero(likeness.max(axis=1) < _ALIKE)).size:
            notes.append(
                f"Some mixtures share few peaks with the rest, so their shift and phase may be "
                f"wrong: {name_mixtures(data, lonely)}. Switch off Align frequencies and phase "
                "each on its own if they look so."
            )
    return aligned.with_notes(*notes)


def reference(
    data: Dataset, monitor: Monitor, *, belongs_at: float | None, found_at: float | None
) -> Dataset:
    if belongs_at is None:
        if found_at is not None:
            raise UnmixError("Referencing has a peak's position, but not where it belongs. Add it.")
        landmarks = find_landmarks(data.axis, peak_profile(data))
        if not landmarks.count:
            return data.with_notes(
                "The ppm axis was left as it is, as NAA, creatine and choline were not recognised."
            )
        shift, aim = -landmarks.offset, "NAA, creatine and choline where they belong"
    else:
        found_at = _tallest_near(data, belongs_at) if found_at is None else found_at
        shift, aim = belongs_at - found_at, f"the peak at {found_at:.3f} on {belongs_at:g} ppm"
    note = f"Moved the spectra by {shift:+.3f} ppm, to put {aim}."
    return _moved(data, shift, monitor).with_notes(note)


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


COMPARE_OVER = Option(
    "ranges",
    "Judge by",
    "Ranges of the axis to look at. With none: 0.2 to 4 ppm for 1H, otherwise everything.",
    "rows",
    (),
    columns=("from", "to"),
    advanced=True,
)
ALIGN = StepType(
    "align",
    "Align frequencies",
    "Shift each mixture, and match its phase if it is complex, so that the peaks line up.",
    (
        Option(
            "largest",
            "Largest shift",
            "In the units of the axis. Automatic is 0.2 ppm for 1H, otherwise three line widths.",
            "float",
            minimum=0,
        ),
        COMPARE_OVER,
    ),
    is_spectra,
    align,
    spreads_gaps=True,
)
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
)
MIRROR = StepType(
    "mirror",
    "Mirror",
    "Reverse the spectra about their centre, as when NAA appears at 7.3 ppm instead of 2.0.",
    (),
    is_spectra,
    mirror,
)
