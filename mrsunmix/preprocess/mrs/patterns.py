"""What stands above the noise in a set of complex spectra."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.polynomials import polynomials
from mrsunmix.preprocess.edits import blocks, map_rows

_STRETCHES = 16
_ABOVE_NOISE = 1.1


def noise_levels(spectra: Array) -> Array:
    """(I,) the root mean square of the noise at one point, real and imaginary parts together.

    It is the scatter about a parabola in the quieter stretches of the axis. Unlike differences
    between neighbours, that holds after apodisation and zero filling too.
    """
    length = max(spectra.shape[1] // _STRETCHES, min(spectra.shape[1], 8))
    count = spectra.shape[1] // length
    smooth = polynomials(np.arange(length), 2).T.astype(spectra.dtype)
    parts = spectra[:, : count * length].reshape(-1, length)
    scatter = np.linalg.norm(parts - parts @ smooth @ smooth.T, axis=1).reshape(-1, count)
    quiet = np.argsort(np.sum(scatter, axis=0))[: -(-count // 2)] if len(scatter) > 8 else None
    typical = np.median(scatter[:, quiet], 1) if quiet is not None else np.quantile(scatter, 0.3, 1)
    return typical / np.sqrt(max(length - 3, 1))


def typical_noise(spectra: Array) -> float:
    return float(np.median(noise_levels(spectra[:: -(-len(spectra) // 256)])))


def noise_edge(shape: tuple[int, ...], noise: float) -> float:
    """A little more than the largest singular value of a matrix of nothing but noise."""
    return _ABOVE_NOISE * noise * float(np.sqrt(shape).sum())


def band_patterns(spectra: Array, band: Array, noise: float, most: int, monitor: Monitor) -> Array:
    """(I, K) the left singular vectors of `spectra[:, band]` that stand above the `noise`."""
    shape = len(spectra), int(band.sum())
    if not shape[1]:
        return np.empty(shape, spectra.dtype)
    if tall := shape[0] > shape[1]:
        parts = (spectra[rows][:, band].astype(complex) for rows in blocks(spectra, monitor))
        gram = np.asarray(sum(part.conj().T @ part for part in parts))
    else:
        whole = spectra[:, band].astype(complex)
        gram = whole @ whole.conj().T
    squares, vectors = np.linalg.eigh(gram)
    values = np.sqrt(np.abs(squares[::-1][:most]))
    values = values[values > max(noise_edge(shape, noise), 1e-6 * values[0])]
    vectors = vectors[:, ::-1][:, : len(values)]
    if not (tall and len(values)):
        return vectors.astype(spectra.dtype) if len(values) else np.empty((shape[0], 0))
    return map_rows(spectra, lambda rows: rows[:, band] @ (vectors / values), monitor)
