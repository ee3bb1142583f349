"""Bands round a solution's spectra and concentrations."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.diagnostics.ambiguity.factors import Factors, Profiles, factors_of
from mrsunmix.diagnostics.ambiguity.inequalities import inequalities_of
from mrsunmix.diagnostics.ambiguity.search import extreme_rotations
from mrsunmix.methods.base import Solution
from mrsunmix.methods.mcr.constraints import Constraints, constraints_of
from mrsunmix.methods.mcr.factor import Factor
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.trust import Bands
from mrsunmix.numerics.blocks import CACHED_VALUES, fill_spans, spans
from mrsunmix.numerics.subspace import Subspace

MAX_BAND_RANK = 16
_SINGLE_RANGE = 1e-25, 1e25
_NOISE_MARGIN = 2.5  # standard deviations: 99% of the values of any one solution


@dataclass(frozen=True, eq=False)
class Ambiguity:
    """The extreme `rotations` (B, P, P) of the factors that meet the constraints."""

    factors: Factors
    rotations: Array
    constraints: Constraints

    @property
    def distances(self) -> Array:
        """(P,) the largest 1 - cos^2 between each spectrum and one that could replace it."""
        gram = self.factors.spectra.values @ self.factors.spectra.values.T
        products = self.rotations @ gram
        lengths = np.sum(products * self.rotations, axis=2) * np.diag(gram)
        return 1 - np.min(np.diagonal(products, axis1=1, axis2=2) ** 2 / lengths, axis=0)


def find_ambiguity(subspace: Subspace, solution: Solution, monitor: Monitor) -> Ambiguity | None:
    """None where nothing was blind, the rank is above the limit, or components are redundant."""
    rank = len(solution.spectra)
    if not solution.is_blind or rank > MAX_BAND_RANK:
        return None
    known = constraints_of(solution)
    # Rows of T that sum to 1 keep the spectra's areas or, in unscaled profiles, keep closure.
    closure = known.concentrations.closure
    sizes = np.ones(rank) if closure else np.abs(solution.spectra).sum(axis=1)
    if (factors := factors_of(subspace, solution.spectra, sizes)) is None:
        return None
    rotations = np.eye(rank)[None]
    if rank > 1:
        extremes = extreme_rotations(
            inequalities_of(factors.spectra, known.spectra, factors.noise_rows, monitor),
            inequalities_of(factors.concentrations, known.concentrations, np.empty(0), monitor),
            ~known.known_spectra,
            monitor,
        )
        rotations = np.concatenate([rotations, extremes])
    if known.sets_scale.any() and not closure:
        rotations = _scaled_to_pins(rotations, factors, known)
    return Ambiguity(factors, rotations, known)


def _scaled_to_pins(rotations: Array, factors: Factors, known: Constraints) -> Array:
    pins = np.nan_to_num(known.concentrations.fixed).T * factors.sizes[:, None]
    products = pins @ factors.concentrations.values.T
    found = np.sum(np.linalg.inv(rotations).mT * products, axis=2)
    pinned = pins.any(axis=1) & ~known.known_spectra & (found > 0)
    scales = np.divide(found, np.sum(pins**2, axis=1), out=np.ones(found.shape), where=pinned)
    return rotations * scales[:, :, None]


def bands_of(ambiguity: Ambiguity, solution: Solution, monitor: Monitor) -> Bands:
    """The envelope of the rotated solutions, widened by the noise in each value."""
    factors, rotations, known = ambiguity.factors, ambiguity.rotations, ambiguity.constraints
    sizes = factors.sizes[:, None]
    spectra = _envelope(rotations, factors.spectra, monitor)
    amounts = _envelope(np.linalg.inv(rotations).mT, factors.concentrations, monitor)
    spectra_low, spectra_high = _band(
        spectra * sizes,
        factors.spectra.noise * factors.sizes,
        solution.spectra,
        known.spectra,
    )
    amounts_low, amounts_high = _band(
        amounts / sizes,
        factors.concentrations.noise / factors.sizes,
        solution.concentrations.T,
        known.concentrations,
    )
    width = np.sum(spectra[1] - spectra[0], axis=1) / np.abs(factors.spectra.values).sum(axis=1)
    return Bands(spectra_low, spectra_high, amounts_low.T, amounts_high.T, width)


def spectra_bands(
    ambiguity: Ambiguity,
    subspace: Subspace,
    mixtures: Array,
    spectra: Array,
    scales: Array,
    monitor: Monitor,
) -> tuple[Array, Array]:
    """For more points than the `subspace` was found from, in single precision to save memory.

    `spectra` fit the `mixtures` (I, N), and are the ambiguity's own divided by `scales` (P,).
    """
    factors, leading = ambiguity.factors, subspace.leading(len(spectra))
    sizes = factors.sizes / scales
    unmixing = (factors.spectra.values @ leading.right.T / leading.values) @ leading.left.T
    rotations = ambiguity.rotations * sizes[:, None] / sizes
    unmixing, margin = unmixing * sizes[:, None], _NOISE_MARGIN * factors.spectra.noise * sizes
    floor = 0 if ambiguity.constraints.spectra.nonnegative and spectra.min() >= 0 else -np.inf
    fits = _SINGLE_RANGE[0] < margin.min() and margin.max() < _SINGLE_RANGE[1]
    bands = np.empty((2, *spectra.shape), np.float32 if fits else float)
    rotations, outward = rotations.astype(bands.dtype), np.finfo(bands.dtype).eps

    def edges(at: slice) -> Array:
        own = spectra[:, at]
        low, high = _extremes(rotations, (unmixing @ mixtures[:, at]).astype(bands.dtype))
        low = np.minimum(np.maximum(low - margin[:, None], floor), own - outward * np.abs(own))
        return np.array([low, np.maximum(high + margin[:, None], own + outward * np.abs(own))]).T

    fill_spans(bands.T, edges, len(spectra), monitor, CACHED_VALUES)
    return bands[0], bands[1]


def _envelope(rotations: Array, profiles: Profiles, monitor: Monitor) -> Array:
    """(2, P, M): the least and the greatest value that any rotation gives."""
    values = profiles.values
    envelope = np.empty((2, *values.shape))
    return fill_spans(
        envelope.T,
        lambda at: _extremes(rotations, values[:, at]).T,
        len(values),
        monitor.quiet(),
        CACHED_VALUES // len(values),
    ).T


def _extremes(rotations: Array, values: Array) -> Array:
    extremes = np.empty((2, *values.shape), values.dtype)
    for row, weights in enumerate(np.ascontiguousarray(rotations.swapaxes(0, 1))):
        for part in spans(values.shape[1], len(weights) * values.itemsize, UNWATCHED):
            rotated = weights @ values[:, part]
            extremes[0, row, part], extremes[1, row, part] = rotated.min(0), rotated.max(0)
    return extremes


def _band(envelope: Array, noise: Array, own: Array, factor: Factor) -> tuple[Array, Array]:
    margin = _NOISE_MARGIN * noise[:, None]
    low, high = envelope[0] - margin, envelope[1] + margin
    if factor.nonnegative and (own >= 0).all():
        low, high = np.maximum(low, 0), np.minimum(high, 1 if factor.closure else np.inf)
    low, high = (np.where(np.isnan(factor.fixed.T), edge, own) for edge in (low, high))
    return np.minimum(low, own), np.maximum(high, own)
