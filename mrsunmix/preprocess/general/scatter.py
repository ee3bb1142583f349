"""Scatter correction, for spectra of powders and turbid samples: SNV and MSC.

Each takes an offset and a gain out of every spectrum, so the concentrations that follow are
relative. Reference concentrations are left as they are: they are what a calibration predicts.
"""

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import row_blocks
from mrsunmix.preprocess.edits import map_rows, transform, with_spectra
from mrsunmix.preprocess.step_type import Learned, StepType, is_real_spectra
from mrsunmix.preprocess.wording import name_mixtures

_FLAT = 1e-12


def standard_normal_variate(data: Dataset, monitor: Monitor) -> Dataset:
    """(x - mean) / standard deviation, within each spectrum (Barnes, Dhanoa and Lister 1989)."""

    def standardise(rows: Array) -> Array:
        centred = rows - rows.mean(axis=1, keepdims=True, dtype=float)
        spread = np.sqrt(np.sum(centred**2, axis=1, keepdims=True) / max(rows.shape[1] - 1, 1))
        flat = spread <= _FLAT * np.abs(rows).max(axis=1, keepdims=True)
        return centred / np.where(flat, np.inf, spread)

    note = "Each mixture was centred and scaled (SNV), so spectra go below zero."
    return transform(data, standardise, monitor).with_notes(note)


def scatter_correction(data: Dataset, monitor: Monitor) -> tuple[Dataset, Learned]:
    """(x - a) / b, where a + b m is the least-squares fit of the mean spectrum m to x
    (Geladi, MacDougall and Martens 1985)."""
    total = sum(block.sum(axis=0) for _, block in row_blocks(data.mixtures, monitor))
    learned = {"mean": np.asarray(total) / len(data.mixtures)}
    return correct_towards(data, monitor, learned), learned


def correct_towards(data: Dataset, monitor: Monitor, learned: Learned) -> Dataset:
    mean = learned["mean"]
    shape = mean - mean.mean()
    if np.abs(shape).max() <= _FLAT * np.abs(mean).max():
        raise UnmixError("The mean spectrum is flat, so MSC has nothing to go by. Switch it off.")

    def gains(rows: Array) -> Array:
        return (rows - rows.mean(axis=1, keepdims=True)) @ shape[:, None] / (shape @ shape)

    def correct(rows: Array) -> Array:
        gain = gains(rows)
        corrected = (rows - rows.mean(axis=1, keepdims=True)) / np.where(gain > _FLAT, gain, 1)
        return np.where(gain > _FLAT, corrected + mean.mean(), rows)

    notes = ["Each mixture was given the offset and size of the mean spectrum (MSC)."]
    if (unlike := np.flatnonzero(map_rows(data.mixtures, gains, monitor) <= _FLAT)).size:
        notes.append(f"MSC left alone what is unlike the mean: {name_mixtures(data, unlike)}.")
    return with_spectra(data, map_rows(data.mixtures, correct, monitor), correct).with_notes(*notes)


SNV = StepType(
    "snv",
    "Standard normal variate (SNV)",
    "Take out scatter: give each spectrum a mean of 0 and a standard deviation of 1.",
    (),
    is_real_spectra,
    standard_normal_variate,
    "real spectra",
    spreads_gaps=True,
    shapes_components=True,
)
MSC = StepType(
    "msc",
    "Multiplicative scatter correction (MSC)",
    "Take out scatter: give each spectrum the offset and size of the mean spectrum.",
    (),
    is_real_spectra,
    scatter_correction,
    "real spectra",
    spreads_gaps=True,
    replay=correct_towards,
)
