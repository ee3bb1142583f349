"""Removing each mixture's offset. This is linear, so the mixtures stay mixtures."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import transform
from mrsunmix.preprocess.sketches import sample_rows
from mrsunmix.preprocess.step_type import Learned, StepType, is_real_spectra

_QUIET_SHARE = 0.04
_SAMPLED_ROWS = 1000


def quiet_points(rows: Array) -> Array:
    """Where the mixtures are lowest and vary least, once their own level is allowed for."""
    centred = rows - np.quantile(rows, 0.1, axis=1, keepdims=True)
    height = uniform_filter1d(centred.mean(axis=0) + 2 * centred.std(axis=0), 3)
    return np.sort(np.argsort(height, kind="stable")[: 1 + int(_QUIET_SHARE * len(height))])


def _remove_offset(data: Dataset, monitor: Monitor) -> tuple[Dataset, Learned]:
    learned = {"points": quiet_points(sample_rows(data.mixtures, _SAMPLED_ROWS))}
    return _replay(data, monitor, learned), learned


def _replay(data: Dataset, monitor: Monitor, learned: Learned) -> Dataset:
    def levelled(rows: Array) -> Array:
        return np.asarray(rows - rows[:, learned["points"]].mean(axis=1, keepdims=True))

    note = "Removed each mixture's offset, so the spectra are zero where the data is quietest."
    return transform(data, levelled, monitor).with_notes(note)


OFFSET = StepType(
    "offset",
    "Remove offset",
    "Subtract from each mixture its mean over the points where all the mixtures are quietest.",
    (),
    is_real_spectra,
    _remove_offset,
    "real spectra",
    spreads_gaps=True,
    replay=_replay,
    shapes_components=True,
)
