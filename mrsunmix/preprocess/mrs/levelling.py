"""Removing the part of the baseline that differs at random from one mixture to the next."""

from dataclasses import replace

import numpy as np

from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.polynomials import polynomials
from mrsunmix.numerics.subspace import signal_subspace
from mrsunmix.preprocess.edits import build_rows, map_rows
from mrsunmix.preprocess.step_type import Learned, StepType, is_real_spectra

FEWEST_MIXTURES = 20

_VALUES = 16
_ABOVE_NOISE = 1.4
_PEAK_SHARE = 0.3


def level(data: Dataset, monitor: Monitor, *, degree: int) -> tuple[Dataset, Learned]:
    """Keep only as much of each mixture's smooth part as its peaks predict.

    Split X = A B + Y, with B the polynomials. The left singular vectors U of Y above the noise
    span the concentrations, so U U' A is the components' own smooth part, and the rest of A is
    the tails of water or lipid, which would pass for extra components. The components keep
    their shape, so the references need no change.
    """
    mixtures, axis = data.mixtures, data.axis
    if len(mixtures) < FEWEST_MIXTURES or len(axis) <= degree + 2 * _VALUES:
        return data.with_notes(
            "There are too few mixtures or points to even out the baselines."
        ), {}
    smooth = polynomials(axis, degree)
    amounts = map_rows(mixtures, lambda rows: rows @ smooth.T, monitor.quiet())
    rough = build_rows(mixtures, lambda r: mixtures[r] - amounts[r] @ smooth, monitor.quiet())
    peaks = signal_subspace(rough, _VALUES, monitor)
    # A direction that is nearly all smooth is a tail that the polynomials did not quite fit.
    peaked = peaks.values > _PEAK_SHARE * np.linalg.norm(peaks.left.T @ amounts, axis=1)
    kept = peaked & (peaks.values > _ABOVE_NOISE * peaks.values[-1])
    if not kept.any():
        note = "No peaks stand above the noise, so the baselines were left alone."
        return data.with_notes(note), {}
    own = (peaks.left[:, kept] / peaks.values[kept]).T @ amounts
    learned = {"peaks": peaks.right[kept], "their smooth parts": own}
    return level_alike(data, monitor, learned, degree=degree), learned


def level_alike(data: Dataset, monitor: Monitor, learned: Learned, *, degree: int) -> Dataset:
    if not learned:
        return data
    smooth = polynomials(data.axis, degree)
    stray = smooth.T - learned["peaks"].T @ learned["their smooth parts"]
    return replace(
        data, mixtures=map_rows(data.mixtures, lambda r: r - r @ stray @ smooth, monitor)
    )


LEVEL = StepType(
    "level",
    "Even out baselines",
    "Remove smooth differences between mixtures that their peaks do not explain.",
    (Option("degree", "Degree", "Of the polynomial that counts as smooth.", "int", 8, 0, 20),),
    is_real_spectra,
    level,
    "real spectra",
    spreads_gaps=True,
    replay=level_alike,
)
