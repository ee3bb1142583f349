"""A decay as a sum of damped lines."""

import numpy as np
from scipy import fft, linalg

from mrsunmix.model.arrays import Array

_SPARE_VECTORS = 4
_ABOVE_NOISE = 4.0


def hsvd(decay: Array, lines: int) -> tuple[Array, Array]:
    """Rates and amplitudes with decay[n] ~ sum of amplitude exp(rate n), for at most `lines`.

    Barkhuijsen, de Beer and van Ormondt, J Magn Reson 1987;73:553-557. Two departures: the
    Hankel matrix's leading vectors come from subspace iteration with FFT products, at
    O(lines N log N + lines^2 N) instead of O(N^3), and those inside the noise are dropped.
    """
    size = np.abs(decay).max()
    vectors = _signal_vectors(decay / size, lines) if size else np.empty((0, 0))
    if not vectors.size:
        return np.empty(0, complex), np.empty(0, complex)
    # One step in time maps the signal space onto itself; its eigenvalues are the lines' poles.
    early, late = vectors[:-1], vectors[1:]
    step = linalg.lstsq(early.conj().T @ early, early.conj().T @ late, lapack_driver="gelsy")[0]
    poles = np.linalg.eigvals(step)
    rates = np.log(np.clip(np.abs(poles), 1e-3, 1.0)) + 1j * np.angle(poles)
    terms = powers(rates, len(decay))
    gram, overlaps = terms.conj() @ terms.T, terms.conj() @ decay
    return rates, linalg.lstsq(gram, overlaps, cond=1e-13, lapack_driver="gelsy")[0]


def _signal_vectors(decay: Array, most: int) -> Array:
    points = len(decay)
    padded = fft.next_fast_len(points)  # the usual 1,023 points have a slow factor of 31
    transform = fft.fft(decay, padded)
    height = points // 2
    width = points - height + 1

    def times_hankel(rows: Array, length: int) -> Array:
        """The Hankel matrix of `length` rows, times the conjugate of each of `rows`."""
        product = fft.fft(rows, padded)
        np.conjugate(product, out=product)
        product *= transform
        return fft.ifft(product, overwrite_x=True)[:, :length]

    count = min(most + _SPARE_VECTORS, height - 1)
    start = np.random.default_rng(0).standard_normal((count, width))
    basis = linalg.qr(times_hankel(start, height).T, mode="economic", check_finite=False)[0]
    sketch = times_hankel(times_hankel(basis.T, width), height)
    basis = linalg.qr(sketch.T, mode="economic", check_finite=False)[0]
    projected = times_hankel(basis.T, width)
    squares, rotation = np.linalg.eigh(projected @ projected.conj().T)
    noise = np.median(np.abs(np.diff(transform)) ** 2) / (2 * np.log(2))
    signal = squares > max(_ABOVE_NOISE * noise, 1e-13 * squares[-1])
    return basis @ rotation[:, signal][:, -most:]


def powers(rates: Array, length: int) -> Array:
    """exp(rate n) for n below `length`, from two short tables: exponentials are the slow part."""
    side = int(np.sqrt(length)) + 1
    fine, coarse = (np.exp(np.outer(rates, np.arange(side) * n)) for n in (1, side))
    return (coarse[:, :, None] * fine[:, None]).reshape(len(rates), side * side)[:, :length]
