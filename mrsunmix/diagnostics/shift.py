"""References that would fit the data if they were moved along the axis."""

import numpy as np
from scipy import fft

from mrsunmix.diagnostics.matching import where_known
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.pairing import centred_rows, unit_rows
from mrsunmix.numerics.subspace import Subspace

_FARTHEST = 0.15  # of the axis
_FEWEST_POINTS = 32
_GOOD_AGREEMENT = 0.6
_LEAST_GAIN = 0.08


def shift_cautions(data: Dataset, signal: Subspace, monitor: Monitor) -> list[Caution]:
    """Compares the references with the signal subspace, so that it holds for any method."""
    if data.reference_spectra is None or data.image_shape is not None:
        return []
    mixtures, known = where_known(signal.values[:, None] * signal.right, data.reference_spectra)
    if known.shape[1] < _FEWEST_POINTS or not len(known):
        return []
    lags, agreement = _agreement(centred_rows(mixtures), unit_rows(centred_rows(known)), monitor)
    best, unmoved = agreement.max(), agreement[lags == 0][0]
    if best < max(_GOOD_AGREEMENT, unmoved + _LEAST_GAIN, (1 + unmoved) / 2):
        return []
    shift = float(lags[agreement.argmax()] * np.median(np.diff(data.axis)))
    remedy = "Correct the axis of one or the other"
    if "ppm" in data.axis_units.lower():
        remedy = "Add the step Reference the ppm axis, and unmix again"
    text = (
        f"The data's peaks lie {abs(shift):.3g} {data.axis_units or 'axis units'} "
        f"{'above' if shift > 0 else 'below'} those of the references, so names and amounts "
        f"taken from the references are unreliable. {remedy}."
    )
    return [Caution("reference-shift", text)]


def _agreement(mixtures: Array, known: Array, monitor: Monitor) -> tuple[Array, Array]:
    """At each lag, how much of the data the references explain or, if more, the reverse.

    The first suits a library that holds more than the data does, the second one that holds less.
    """
    reach = int(_FARTHEST * known.shape[1])
    lags = np.arange(-reach, reach + 1)
    forward = _share_within(mixtures, known, lags, monitor)
    return lags, np.maximum(forward, _share_within(known, mixtures, -lags, monitor))


def _share_within(rows: Array, others: Array, lags: Array, monitor: Monitor) -> Array:
    """The share of the energy of `rows` in the span of `others`, moved on by each lag."""
    size = fft.next_fast_len(rows.shape[1] + len(lags), real=True)
    _, values, basis = np.linalg.svd(others, full_matrices=False)
    transforms, energy = fft.rfft(rows, size), np.zeros(len(lags))
    for vector in basis[values > 1e-6 * values[0]]:
        monitor.check()
        products = fft.irfft(transforms * fft.rfft(vector, size).conj(), size)[:, lags]
        energy += np.sum(products**2, axis=0)
    return energy / (np.sum(rows**2) or 1.0)
