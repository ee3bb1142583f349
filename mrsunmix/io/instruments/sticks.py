"""Stick spectra, which are zero between their peaks and so must never be interpolated."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array

STICKS = "peak intensity"
"""The `signal` of a stick spectrum."""

# Organic ions lie a little above their nominal mass, so a bin runs from -0.3 to +0.7.
_BIN_BELOW = 0.3


def nominal(masses: Array) -> Array:
    return np.floor(masses + _BIN_BELOW)


def on_shared_positions(parts: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Stack (heights (I, N), masses (N,)) pairs on every mass at which any has a peak.

    Masses are made nominal unless all parts list the same ones, as centroids never agree exactly.
    """
    axes = [masses for _, masses in parts]
    if not all(np.array_equal(axes[0], masses) for masses in axes):
        axes = [nominal(masses) for masses in axes]
    axis = np.unique(np.concatenate(axes))
    check_size((sum(len(heights) for heights, _ in parts), len(axis)), "The stick spectra")
    blocks = []
    for (heights, _), masses in zip(parts, axes, strict=True):
        blocks.append(np.zeros((len(heights), len(axis))))
        np.add.at(blocks[-1].T, np.searchsorted(axis, masses), heights.T)
    return np.vstack(blocks), axis
