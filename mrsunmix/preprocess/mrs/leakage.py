"""Telling the lipid that leaks in from the scalp from the lipid that tissue holds.

The scalp's voxels give the shapes L that a leak can have. Projecting them out would also take
macromolecules, lactate and a lesion's lipid, so only the projection of Y - M is taken, where M
is a low-rank model of the tissues. M is learned from spatially smoothed spectra, far from the
scalp: a leak rings from voxel to voxel and fades with depth, and tissue does neither.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES, fill_spans, map_spans
from mrsunmix.numerics.polynomials import polynomials
from mrsunmix.numerics.subspace import summed_blocks
from mrsunmix.preprocess.edits import build_rows, map_blocks, map_rows, take_mixtures
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.alignment import templates_of
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.patterns import band_patterns, noise_edge, typical_noise
from mrsunmix.preprocess.mrs.registration import corrector, spread_rows
from mrsunmix.preprocess.mrs.registration_steps import as_complex, as_real, tracked_subspace
from mrsunmix.spatial.neighbours import smoothed

DEEP = 2.5  # voxels from the scalp; any nearer, a leak need not ring

_READ_PPM, _MODELLED_PPM = (0.0, 1.8), (-0.3, 4.0)
_TAIL_DEGREE = 2
_MOST_SHAPES = 16
_LARGEST_LEAK = 0.5  # of a scalp voxel, in its neighbour
_STRONG_SHAPES, _LEEWAY = 3, 2.0
_PASSES = 2
_SAMPLE = 160  # voxels to learn the alignment from, which need only be rough
_MOST_TISSUES = 5
_STANDS_OUT = 3.0


@dataclass(frozen=True, eq=False)
class Leak:
    """`amounts` (I, K) of `shapes` (K, N). `lesion` (I,) is deep voxels' own lipid, or 0.

    With `doubtful`, deep voxels held smooth lipid that was neither clearly leak nor lesion.
    """

    amounts: Array
    shapes: Array
    lesion: Array
    doubtful: bool

    def taken_from(self, spectra: Array, monitor: Monitor) -> Array:
        return build_rows(spectra, lambda r: spectra[r] - self.amounts[r] @ self.shapes, monitor)


def lipid_shapes(scalp: Array, axis: Array, noise: float, monitor: Monitor) -> Array:
    """(K, N) whole spectra. Only the lipid's band chooses them, as scalp voxels hold some brain."""
    peaks = _lipid_peaks(scalp, axis)
    everywhere = np.ones(peaks.shape[1], dtype=bool)
    patterns = band_patterns(peaks, everywhere, noise / _LARGEST_LEAK, _MOST_SHAPES, monitor)
    return patterns.conj().T @ scalp


def _lipid_peaks(spectra: Array, axis: Array) -> Array:
    """The lipid's band without the tails of water, which would be taken for a leak."""
    band = within(axis, [_READ_PPM])
    smooth = polynomials(axis[band], _TAIL_DEGREE).astype(spectra.dtype)
    return spectra[:, band] - spectra[:, band] @ smooth.T @ smooth


class _Frame:
    """Moves voxels to where they agree in shift and phase, and back."""

    def __init__(self, cleaned: Dataset, monitor: Monitor) -> None:
        spectra, self._monitor = cleaned.mixtures, monitor
        self._domain = TimeDomain.of(spectra, cleaned.axis)
        sample = take_mixtures(cleaned, spread_rows(len(spectra), _SAMPLE))
        corrections = corrector(self._domain, templates_of(sample, monitor, highest_rank=3))
        found = map_blocks(spectra, lambda rows: corrections(spectra[rows]), monitor)
        self._shifts, self._phases = np.hstack(list(found))
        self.points = within(cleaned.axis, [_MODELLED_PPM])

    def aligned(self, spectra: Array) -> Array:
        def move(rows: slice) -> Array:
            moved = self._domain.shifted(spectra[rows], self._shifts[rows], self._phases[rows])
            return moved[:, self.points]

        return build_rows(spectra, move, self._monitor)

    def read(self, weights: Array, tissues: Array, reader: Array) -> Array:
        """The amounts of leak that the aligned model `weights @ tissues` would be taken for."""
        placed = np.zeros((len(tissues), len(self.points)), reader.dtype)
        placed[:, self.points] = tissues
        decays = self._domain.decays(placed)

        def amounts(rows: slice) -> Array:
            turns = self._domain.turns(-self._shifts[rows], -self._phases[rows])
            model = weights[rows].astype(np.float32) @ decays
            return self._domain.spectra(model * turns) @ reader

        parts = map_spans(amounts, len(weights), len(reader), self._monitor, CACHED_VALUES)
        return np.vstack(list(parts))


def find_leak(brain: Dataset, grid: Grid, shapes: Array, depth: Array, monitor: Monitor) -> Leak:
    """`depth` (I,) is each voxel's distance from the scalp. The first pass takes M as zero."""
    spectra, axis, quiet = brain.mixtures, brain.axis, monitor.quiet()
    reader = np.zeros(shapes.shape[::-1], shapes.dtype)
    peaks = _lipid_peaks(shapes, axis)
    reader[within(axis, [_READ_PPM])] = np.linalg.pinv(peaks)
    noise, whole = typical_noise(spectra) / np.sqrt(2), spectra @ reader
    errors = np.sqrt(2) * noise / np.linalg.norm(peaks, axis=1)
    leak = Leak(whole, shapes, np.zeros(len(spectra)), False)
    for number in range(_PASSES):
        monitor.fraction(number / _PASSES)
        cleaned = leak.taken_from(spectra, quiet)
        frame = _Frame(replace(brain, mixtures=cleaned), quiet)
        monitor.fraction((number + 0.25) / _PASSES)
        cleaned = frame.aligned(cleaned)
        weights = _tissue_weights(cleaned, noise, quiet)
        del cleaned
        monitor.fraction((number + 0.5) / _PASSES)
        smooth = _smooth(grid, as_real(frame.aligned(spectra)), quiet)
        tissues, left = _regressed(smooth, smoothed(grid, weights), depth, quiet)
        left = map_rows(
            left.view(spectra.dtype), partial(_lipid_peaks, axis=axis[frame.points]), quiet
        )
        lesion, doubtful = _lesion(as_real(left), grid, depth, noise)
        del left
        monitor.fraction((number + 0.75) / _PASSES)
        if lesion.any():
            weights = np.c_[weights, lesion / np.linalg.norm(lesion)]
        # Smoothing twice would hide a small lesion, but leaves less ringing in the spectra.
        twice = smoothed(grid, smoothed(grid, weights))
        tissues = _regressed(_smooth(grid, smooth, quiet), twice, depth, quiet, lesion > 0)[0]
        del smooth
        amounts = whole - frame.read(weights, as_complex(tissues), reader)
        leak = Leak(amounts, shapes, np.maximum(leak.lesion, lesion), doubtful)
    return replace(leak, amounts=_above_noise(leak.amounts, errors))


def _above_noise(amounts: Array, errors: Array) -> Array:
    """Wiener's gains. A voxel takes a like share of every shape, so the strong ones tell its leak.

    Noise read as a weak shape would otherwise be spread over the whole spectrum.
    """
    trust = np.minimum(errors[:_STRONG_SHAPES].max() / errors, 1) ** 2
    share = _LEEWAY * (np.abs(amounts) ** 2 @ trust / trust.sum())[:, None]
    return amounts * (share / np.maximum(share + errors**2, 1e-300)).astype(amounts.real.dtype)


def _smooth(grid: Grid, values: Array, monitor: Monitor) -> Array:
    """In place, and a few columns at a time."""
    return fill_spans(values.T, lambda at: smoothed(grid, values[:, at]).T, len(values), monitor).T


def _tissue_weights(aligned: Array, noise: float, monitor: Monitor) -> Array:
    smooth = polynomials(np.arange(aligned.shape[1]), 6).astype(aligned.dtype)
    peaks = as_real(map_rows(aligned, lambda rows: rows - rows @ smooth.T @ smooth, monitor))
    model = tracked_subspace(peaks, _MOST_TISSUES, monitor=monitor)
    return model.left[:, : max(1, int(np.sum(model.values > noise_edge(peaks.shape, noise))))]


def _regressed(
    values: Array, weights: Array, depth: Array, monitor: Monitor, trusted: Array | bool = False
) -> tuple[Array, Array]:
    """The tissues' spectra and what they leave. Shallow and ill-fitted voxels count for little."""
    prior = trust = np.minimum(depth / DEEP, 1) ** 4
    left, sizes = np.empty_like(values), np.empty(len(values), values.dtype)

    def misfit(rows: slice) -> Array:
        left[rows] = values[rows] - (weights[rows] @ tissues).astype(values.dtype)
        return np.linalg.norm(left[rows], axis=1)

    def share(rows: slice, block: Array) -> Array:
        return inverse[:, rows] @ block

    for _ in range(3):
        inverse = np.linalg.pinv(weights * trust[:, None]) * trust
        tissues = summed_blocks(values, share, monitor)
        fill_spans(sizes, misfit, values.shape[1], monitor, CACHED_VALUES)
        trust = prior / np.where(trusted, 1, np.maximum(sizes / (np.median(sizes) or 1.0), 1))
    return tissues, left


def _lesion(left: Array, grid: Grid, depth: Array, noise: float) -> tuple[Array, bool]:
    """(I,) lipid that stands out in deep voxels, with one sign; and whether some had both."""
    deep, none = depth >= DEEP, np.zeros(len(left))
    if deep.sum() < 9:
        return none, True
    shape = tracked_subspace(left[deep], 1).right[0]
    amounts = left @ shape * deep
    amounts *= np.sign(amounts[np.abs(amounts).argmax()])
    usual = max(1.5 * float(np.median(np.abs(amounts[deep]))), 0.4 * noise)
    if amounts.max() < 2 * _STANDS_OUT * usual:
        return none, False
    if amounts.max() < -2 * amounts.min():
        return none, True
    amounts = 2 * amounts - smoothed(grid, amounts)  # undoes most of the smoothing
    return np.where(amounts > _STANDS_OUT * usual, amounts, 0), False
