"""Finding the spectra that the references leave unexplained."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Problem
from mrsunmix.methods.calibration.adapting import outside
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.derivatives import smoothed_differences
from mrsunmix.numerics.nnls import nnls
from mrsunmix.numerics.pairing import cosines, pair_rows, unit_rows
from mrsunmix.numerics.projections import successive_projections

_PRESENT = 0.6  # the most of a reference that may lie outside the data's signal
_REWEIGHTINGS = 30
_SIGNED = 0.3


@dataclass(frozen=True, eq=False)
class Remainder:
    """A sample of the `mixtures`, the `known` spectra at unit length, and the `baseline`'s rows."""

    mixtures: Array
    known: Array
    baseline: Array

    def concentrations(self, spectra: Array) -> Array:
        shapes = outside(spectra, self.baseline)
        return nnls(shapes @ shapes.T, self.mixtures @ shapes.T)

    def directions(self, count: int) -> Array:
        rest = outside(self.mixtures, np.vstack([self.known, self.baseline]))
        if len(rest) > rest.shape[1]:
            return np.linalg.eigh(rest.T @ rest)[1].T[::-1][:count]
        return unit_rows(np.linalg.eigh(rest @ rest.T)[1].T[::-1][:count] @ rest)


def is_present(known: Array, signal: Array, baseline: Array, rank: int) -> Array:
    """Target testing: a component that varies in the mixtures lies in the span of their signal."""
    shapes = unit_rows(outside(known, baseline))
    span = np.linalg.svd(outside(signal, baseline), full_matrices=False)[2][:rank]
    return np.linalg.norm(outside(shapes, span), axis=1) < _PRESENT


def blind_spectra(problem: Problem, rank: int) -> Array:
    blind = replace(problem, rank=rank, init=None, monitor=problem.monitor.quiet())
    return AUTO.solve(blind, **resolve_options(AUTO.options, {}, AUTO.label)).spectra


def starting_spectra(problem: Problem, left: Remainder) -> Array:
    """Of the given start or a blind answer, the components that are no reference's."""
    count, known = problem.rank - len(left.known), left.known
    if (start := problem.init) is not None:
        return _unpaired(start, known)
    directions = left.directions(count)
    if problem.rank <= min(problem.mixtures.shape):
        signal = problem.subspace.values[:, None] * problem.subspace.right
        known = known[is_present(known, signal, left.baseline, problem.rank)]
        start = _unpaired(blind_spectra(problem, count + len(known)), known)
    else:
        sizes = np.linalg.norm(left.mixtures, axis=1)
        shares = (left.mixtures @ directions.T).T / (sizes + 0.2 * sizes.max())
        start = left.mixtures[successive_projections(shares, count)]
    return unit_rows(start - outside(start, np.vstack([left.known, left.baseline, directions])))


def _unpaired(spectra: Array, known: Array) -> Array:
    if not len(known):
        return spectra
    centred = (rows - rows.mean(axis=1, keepdims=True) for rows in (known, spectra))
    return np.delete(spectra, pair_rows(*centred)[1], axis=0)


def slopes_of(spectra: Array, monitor: Monitor) -> Array:
    return smoothed_differences(spectra, max(0.7, spectra.shape[1] / 400), 1, monitor)[0]


def with_own_peaks(unknown: Array, known: Array, monitor: Monitor) -> Array:
    """Subtract the other spectra from each until no trace of their peaks is left, up or down.

    That is the least sum of absolute slopes, found by reweighted least squares.
    """
    spectra = np.vstack([known, unknown])
    slopes = slopes_of(spectra, monitor)
    for row in range(len(known), len(spectra)):
        monitor.check()
        others, target = np.delete(slopes, row, axis=0), slopes[row]
        weights, floor = np.ones(len(target)), 1e-3 * np.abs(target).mean() + 1e-150
        for _ in range(_REWEIGHTINGS):
            weighted = others * weights
            amounts = np.linalg.lstsq(weighted @ others.T, weighted @ target)[0]
            weights = 1 / (np.abs(target - amounts @ others) + floor)
        slopes[row] -= amounts @ others
        spectra[row] -= amounts @ np.delete(spectra, row, axis=0)
    return spectra[len(known) :]


def peak_overlap(unknown: Array, known: Array, monitor: Monitor) -> float:
    """Near 0 where the references have their slopes elsewhere than the unknowns; at most 1."""
    first, second = (np.abs(slopes_of(rows, monitor)) for rows in (known, unknown))
    return float(cosines(first, second).mean())


def has_both_signs(spectra: Array) -> bool:
    """Peaks that go down from zero as well as up, as in a difference or derivative spectrum."""
    return bool(np.any(-spectra.min(axis=1) > _SIGNED * np.abs(spectra).max(axis=1)))


def sweeps(left: Remainder, unknown: Array, signed: bool) -> Iterator[tuple[Array, float]]:
    """Alternating least squares in which only the unknown spectra move. O(I N P) a sweep."""
    mixtures, baseline, first = left.mixtures, left.baseline, len(left.known)
    drift, energy = mixtures @ baseline.T, float(np.sum(mixtures**2))
    # A subtraction can leave a spectrum upside down, and it would then never be used.
    shapes = outside(np.vstack([left.known, unknown]), baseline)
    is_upright = np.linalg.lstsq(shapes.T, mixtures.mean(axis=0))[0][first:] >= 0
    unknown = np.where(is_upright[:, None], unknown, -unknown)
    amounts = left.concentrations(np.vstack([left.known, unknown]))
    while True:
        scores = drift - amounts @ (np.vstack([left.known, unknown]) @ baseline.T)
        own = amounts[:, first:].T
        cross = own @ mixtures - own @ amounts[:, :first] @ left.known - own @ scores @ baseline
        gram = own @ own.T
        solved = np.linalg.lstsq(gram, cross)[0] if signed else nnls(gram, cross.T).T
        unknown = unit_rows(np.where(solved.any(axis=1, keepdims=True), solved, unknown))
        shapes = outside(np.vstack([left.known, unknown]), baseline)
        gram, cross = shapes @ shapes.T, mixtures @ shapes.T
        amounts = nnls(gram, cross)
        explained = np.sum(amounts * (2 * cross - amounts @ gram)) + np.sum(drift**2)
        yield unknown, max(1 - float(explained) / energy, 0.0)
