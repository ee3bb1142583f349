"""Quick checks, on a sample of the spectra, for faults that a step can mend."""

from dataclasses import replace

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.subspace import signal_subspace
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import find_landmarks, peak_profile
from mrsunmix.preprocess.sketches import sample_rows

_LARGEST_SAMPLE = 2**18
_PATTERNS = 6
_COPY = 0.7  # of a pattern's energy
_MATTERS = 0.02  # of the leading singular value
_FAR = 0.4  # of a spectrum, explained by the slope of the typical one


def quick_sample(data: Dataset) -> Dataset:
    rows = sample_rows(data.mixtures, max(1, _LARGEST_SAMPLE // len(data.axis)))
    return Dataset(rows, data.axis, data.axis_units)


def unsteadiness(data: Dataset) -> tuple[bool, bool]:
    """Whether real spectra vary in shift or phase as a whole, and whether they move far.

    If so, a direction among the leading ones is the slope or the dispersion of the first.
    """
    try:
        rows = quick_sample(data).mixtures
        domain = TimeDomain.of(rows, data.axis)
    except UnmixError:
        return False, False
    found = signal_subspace(rows, 2 * _PATTERNS)
    floor = max(_MATTERS * found.values[0], 3 * found.values[-1])
    patterns = found.right[1:_PATTERNS][found.values[1:_PATTERNS] > floor]
    first = found.right[0]
    moves = unit_rows(np.array([np.gradient(first), fft.fft(domain.decays(first[None]))[0].imag]))
    overlaps = patterns @ np.linalg.qr(moves.T)[0]
    wobbles = bool(len(patterns) and np.linalg.norm(overlaps, 2) ** 2 > _COPY)
    return wobbles, bool(np.abs(rows @ moves[0]).max() > _FAR * np.abs(rows @ first).max())


def is_mirrored(data: Dataset) -> bool:
    """Whether the singlets lie on the wrong side of the centre, with little on the right side."""
    opposite = 2 * (data.acquisition.centre_ppm if data.acquisition else 0.0) - data.axis
    try:
        sample = quick_sample(data)
        profile = peak_profile(sample)
    except UnmixError:
        return False
    right, wrong = (profile[within(ppm, [(1.8, 3.4)])] for ppm in (data.axis, opposite))
    if wrong.max(initial=0) < 3 * right.max(initial=0):
        return False
    # Before alignment the mean can be too blurred to recognise, where one mixture is not.
    strongest = sample.mixtures[[np.argmax(np.abs(sample.mixtures).sum(axis=1))]]
    sharp = peak_profile(replace(sample, mixtures=strongest, labels=()))
    return any(find_landmarks(opposite, shape).count for shape in (profile, sharp))
