"""Joining the signals of a receive array."""

from dataclasses import replace

import numpy as np
from scipy import fft

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import blocks, take_mixtures
from mrsunmix.preprocess.step_type import StepType, coil_count, is_complex

_SHRINKAGE = 0.01
_SECOND_PATTERN = 0.1  # of sensitivities; any stronger, and the mixtures come from several places


def combine_coils(data: Dataset, monitor: Monitor) -> Dataset:
    """Whitened SVD (Rodgers and Robson, Magn Reson Med 2010;63:881-891).

    The noise between coils is measured on the last quarter of the decays and the sensitivities
    on the first. Each voxel has its own weights. Repeats of one voxel share theirs, which
    holds up where a single repeat is mostly noise.
    """
    coils, points = coil_count(data), len(data.axis)
    joined = data.mixtures.reshape(-1, coils * points)
    signal, noise = _covariances(joined, coils, monitor)
    pooled, level = signal.sum(axis=0, keepdims=True), np.trace(noise).real / coils
    strengths = np.linalg.eigvalsh(pooled[0] - noise)
    shared = data.grid is None and strengths[-2] < _SECOND_PATTERN * strengths[-1]
    noise = noise / (level or 1.0)
    noise += np.diag(_SHRINKAGE * noise.diagonal() + 1e-6)
    whitening = np.linalg.inv(np.linalg.cholesky(noise))
    combined = np.empty((len(joined), points), joined.dtype)
    weights = np.empty((len(joined), coils), complex)
    for rows in blocks(joined, monitor):
        own = pooled if shared else signal[rows]
        leading = np.linalg.eigh(whitening @ own @ whitening.conj().T)[1][:, :, -1]
        best = leading.conj() @ whitening
        weights[rows] = best * np.exp(-1j * np.angle(best[:, :1]))  # the first coil's phase
        with np.errstate(invalid="ignore"):
            combined[rows] = (weights[rows, None] @ joined[rows].reshape(-1, coils, points))[:, 0]
    water, scan = _combined_water(data.water, weights, shared), data.acquisition
    data = take_mixtures(replace(data, water=None), np.arange(len(joined)) * coils, combined)
    return replace(data, water=water, acquisition=scan and replace(scan, coils=1))


def _combined_water(water: Array | None, weights: Array, shared: bool) -> Array | None:
    """The reference takes the same weights, or its scale would not be the metabolites'."""
    count, coils = weights.shape
    if water is None or len(water) not in (coils, count * coils):
        return None
    parts = water.reshape(-1, coils, water.shape[1])
    weights = weights[:1] if shared and len(parts) == 1 else weights
    return (weights[:, None].astype(np.result_type(water, np.complex64)) @ parts)[:, 0]


def _covariances(joined: Array, coils: int, monitor: Monitor) -> tuple[Array, Array]:
    """Between coils: each mixture's early signal (I, C, C), and the late noise of all (C, C)."""
    signal = np.empty((len(joined), coils, coils), complex)
    noise = np.zeros((coils, coils), complex)
    for rows in blocks(joined, monitor):
        block = joined[rows].astype(complex)
        block[~np.isfinite(block).all(axis=1)] = 0  # its output stays NaN, for masking to report
        decays = fft.ifft(block.reshape(len(block), coils, -1))
        quarter = max(1, decays.shape[2] // 4)
        early, late = decays[..., :quarter], decays[..., -quarter:]
        signal[rows] = early @ early.conj().mT
        noise += np.sum(late @ late.conj().mT, axis=0)
    return signal, noise


COMBINE_COILS = StepType(
    "combine-coils",
    "Combine coils",
    "Join the receive coils of each mixture, weighted for the best signal to noise.",
    (),
    lambda data: is_complex(data) and coil_count(data) > 1,
    combine_coils,
    "complex data from several coils",
)
