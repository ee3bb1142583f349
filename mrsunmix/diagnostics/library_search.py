"""How like each component is to every spectrum of a library."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Library
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.rebinning import rebinned
from mrsunmix.numerics.subspace import row_slices
from mrsunmix.preprocess.sketches import segments

_FEWEST_POINTS = 8
_BINS = (512, 96)  # across the range: fine enough for sharp peaks, and coarse for broad bands
_LARGEST_SHIFT = 0.004  # of the range


def library_scores(spectra: Array, axis: Array, library: Library, monitor: Monitor) -> Array:
    """(P, L), at most 1: the mean correlation of slopes at two resolutions. O(L M P).

    Slopes ignore a baseline, and the best of a few small shifts counts. Where a library spectrum
    ends it is flat, so a component's peaks out there count against it. No columns if the
    prepared data has left the library's range.
    """
    inside = np.zeros(len(library.axis), bool)
    for part in segments(axis):
        inside |= (library.axis >= axis[part].min()) & (library.axis <= axis[part].max())
    columns = np.flatnonzero(inside)
    columns = columns[np.argsort(library.axis[columns])]
    if len(columns) < _FEWEST_POINTS:
        return np.empty((len(spectra), 0))
    points = library.axis[columns]
    shifts = np.linspace(-1, 1, 9) * _LARGEST_SHIFT * np.ptp(points)
    found = _slopes(np.vstack([rebinned(spectra, axis + shift, points) for shift in shifts]))
    scores = np.empty((len(spectra), len(library.names)))
    for rows in row_slices(library.spectra, monitor):
        each = found @ _slopes(library.spectra[rows][:, columns]).T
        scores[:, rows] = each.reshape(len(shifts), len(spectra), -1).max(axis=0)
    return scores


def _slopes(rows: Array) -> Array:
    """Features whose dot product is the score."""
    from scipy.ndimage import gaussian_filter1d

    steps, features = np.nan_to_num(np.diff(rows.astype(float), axis=1)), []
    levels = np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1)
    for bins in _BINS:
        edges = np.arange(0, rows.shape[1], max(1, round(rows.shape[1] / bins)))
        means = np.add.reduceat(levels, edges, axis=1) / np.diff(edges, append=rows.shape[1])
        slopes = gaussian_filter1d(means, 1.2, order=1, mode="nearest")
        features.append(unit_rows(slopes - slopes.mean(axis=1, keepdims=True)))
    return np.hstack(features) / np.sqrt(len(_BINS))
