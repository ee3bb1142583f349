"""The shift and phase of each mixture that make all the mixtures agree.

Spectral registration (Near et al., Magn Reson Med 2015) matches each spectrum to one template,
which is biased when they differ in composition. Here it only gives the start. The answer then
minimises what a low-rank model with real weights leaves unexplained, the same model that
unmixing assumes, by Gauss-Newton steps on all the mixtures at once. The rank grows until only
noise is left. Each pass costs an FFT of the data.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import Subspace, signal_subspace
from mrsunmix.preprocess.decays import TimeDomain
from mrsunmix.preprocess.edits import blocks, build_rows

_TEMPLATE_PASSES = 4
_STEPS_A_RANK = 3
_HIGHEST_RANK = 8
_SPARE_VALUES = 4
_ABOVE_NOISE = 1.3
_DAMPING = 0.003
_RISE, _FALL = 4.0, 0.5


@dataclass(frozen=True, eq=False)
class _Band:
    """The part of the spectra that is compared, with baseline and noise played down."""

    spectra: Array
    domain: TimeDomain
    points: Array  # which to compare, in the order of the domain
    width: float
    monitor: Monitor

    @property
    def window(self) -> Array:
        age = np.pi * self.width * np.abs(self.domain.time)
        return -np.expm1(-_RISE * age) * np.exp(-_FALL * age)

    def corrected(self, shifts: Array, phases: Array, scale: Array, slope: bool = False) -> Array:
        """The band after correction; with `slope`, its derivative by a shift of one width."""
        window = self.window
        if slope:
            window = window * 2j * np.pi * self.width * self.domain.time

        def correct(rows: slice) -> Array:
            decays = self.domain.decays(self.spectra[rows] * scale[rows, None])
            decays = decays * self.domain.turns(shifts[rows], phases[rows]) * window
            return fft.fft(decays)[:, self.points]

        return build_rows(self.spectra, correct, self.monitor)


def register(
    spectra: Array, axis: Array, band: Array, width: float, reach: float, monitor: Monitor
) -> tuple[Array, Array]:
    """Shifts (I,), of at most about `reach`, and phases (I,) for `TimeDomain.shifted`.

    `band` marks the points to compare and `width` is a line's width. Real spectra keep their
    phase. The typical mixture is not shifted, and the phase common to all is left arbitrary.
    """
    domain = TimeDomain.of(spectra, axis)
    view = _Band(spectra, domain, band[domain.order], width, monitor.quiet())
    shifts, phases = np.zeros((2, len(spectra)))
    scale = _scales(view)
    for number in range(_TEMPLATE_PASSES):
        monitor.fraction(0.3 * number / _TEMPLATE_PASSES)
        shifts, phases = _match_template(view, shifts, phases, scale, reach, first=not number)
    free = np.array([not domain.real, reach > 0])
    for rank in range(1, min(_HIGHEST_RANK + 1, len(spectra))):
        monitor.fraction(0.3 + 0.7 * rank / (_HIGHEST_RANK + 1))
        for _ in range(_STEPS_A_RANK if rank > 1 else 1):
            values = _as_real(view.corrected(shifts, phases, scale))
            subspace = signal_subspace(values, rank + _SPARE_VALUES, view.monitor)
            slopes = _as_real(view.corrected(shifts, phases, scale, slope=True))
            step = _gauss_newton(values, slopes, subspace.leading(rank), free)
            phases, shifts = phases + step[:, 0], shifts + width * step[:, 1]
        rest = subspace.values[rank:]
        if not len(rest) or (len(rest) > 1 and rest[0] <= _ABOVE_NOISE * rest[-1]):
            break
    return np.clip(shifts - _typical(shifts, values), -reach, reach), phases


def _scales(view: _Band) -> Array:
    """Bring the data to unit size, and stop a few huge mixtures from deciding for the rest."""
    count = len(view.spectra)
    largest = max(np.abs(view.spectra[rows]).max() for rows in blocks(view.spectra, view.monitor))
    scale = np.full(count, 1 / (float(largest) or 1.0))
    norms = np.linalg.norm(view.corrected(np.zeros(count), np.zeros(count), scale), axis=1)
    return scale / np.maximum(norms, np.quantile(norms, 0.9) or 1.0)


def _as_real(values: Array) -> Array:
    return values.view(values.real.dtype)


def _typical(shifts: Array, values: Array) -> float:
    """The median shift, by energy, so that empty voxels have no say."""
    order = np.argsort(shifts)
    energy = np.cumsum(np.linalg.norm(values, axis=1)[order] ** 2)
    return float(shifts[order][np.searchsorted(energy, energy[-1] / 2)])


def _match_template(
    view: _Band, shifts: Array, phases: Array, scale: Array, reach: float, first: bool
) -> tuple[Array, Array]:
    """Search each mixture's whole range of shifts against the mean of the corrected ones."""
    current = view.corrected(shifts, phases, scale)
    if first:  # the phases are still random, so the mean is no template; take a typical mixture
        magnitudes = np.abs(current)
        template = current[np.argmax(magnitudes @ magnitudes.mean(axis=0) ** 2)]
    else:
        template = current.mean(axis=0)
    domain, padded = view.domain, np.zeros(len(view.points), complex)
    padded[view.points] = template
    pattern = fft.ifft(padded).conj() * view.window
    each_side = int(min(np.ceil(6 * reach / view.width), 200))
    trials = np.linspace(-reach, reach, 2 * each_side + 1)
    probes = (domain.turns(trials) * pattern).T
    # Where two peaks could be confused, the smaller shift is the likelier.
    prior = 1 - 0.3 * (trials / (reach or 1.0)) ** 2
    shifts, phases = np.empty_like(shifts), np.zeros_like(phases)
    for rows in blocks(view.spectra, view.monitor):
        match = domain.decays(view.spectra[rows] * scale[rows, None]) @ probes
        best = np.argmax((match.real if domain.real else np.abs(match)) * prior, axis=1)
        shifts[rows] = trials[best]
        if not domain.real:
            phases[rows] = -np.angle(match[np.arange(len(best)), best])
    return shifts - _typical(shifts, current), phases


def _gauss_newton(values: Array, slopes: Array, model: Subspace, free: Array) -> Array:
    """Steps (I, 2) in phase and in line widths that reduce |(1 - U U')(X + dX)(1 - V' V)|^2.

    Derivatives are those of the model, not of the noisy data. They span 2 x rank directions, so
    the normal equations are block diagonal plus low rank, and Woodbury's identity solves them
    in O(I rank^4).
    """
    left, right = model.left, model.right
    turned = _as_real(1j * np.ascontiguousarray(right).view(complex))
    tangents = np.stack([turned * model.values[:, None], left.T.astype(slopes.dtype) @ slopes])
    tangents = tangents * free[:, None, None]
    size = np.sum((left @ (tangents @ tangents.mT)) * left, axis=2).T
    tangents -= tangents @ right.T @ right
    basis = np.linalg.qr(np.concatenate(tangents).T)[0]
    jacobian = np.swapaxes(left @ (tangents @ basis), 0, 1)  # (I, 2, directions)
    residual = values @ basis.astype(values.dtype)
    residual = residual - left @ (left.T @ residual)
    gradient = jacobian @ residual[:, :, None]
    # Weak mixtures, and directions that the model can absorb, should hardly move.
    damping = _DAMPING * (size + size.mean(axis=0)) + 1e-12
    inverse = np.linalg.inv(jacobian @ jacobian.mT + damping[:, :, None] * np.eye(2))
    coupling = (jacobian[..., None] * left[:, None, None]).reshape(len(left), 2, -1)
    flat, solved = (array.reshape(2 * len(left), -1) for array in (coupling, inverse @ coupling))
    alone = (inverse @ gradient).ravel()
    shared = np.linalg.solve(np.eye(flat.shape[1]) - flat.T @ solved, flat.T @ alone)
    return np.clip(-(alone + solved @ shared).reshape(-1, 2), -0.5, 0.5)
