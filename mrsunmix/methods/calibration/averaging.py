"""Many regressions of the known concentrations on the spectra, averaged by their evidence."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mrsunmix.methods.calibration.forms import forms_for, in_form, is_tried_by_region
from mrsunmix.methods.calibration.ridge import fit_ridge, folds_by_size, shares
from mrsunmix.methods.calibration.standards import Standards
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

# Shares of the leading variance down to which principal components count alike.
_LEVELS = (1e-1, 1e-2, 1e-3, 1e-4)
_MOST_DIRECTIONS = 100
_EIGHTHS, _FEWEST_FOR_REGIONS = 8, 32
_NOISE_DIRECTIONS = 10
_SHARING = 0.4  # how much the other analytes' mean evidence counts, beside an analyte's own
_LEAST_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class Average:
    """Concentrations are `intercepts` (A,) + the sum over F `forms` of x @ `vectors` (F, N, A).

    `weights` (F, A) is each form's share. `misses` and `deviations` (n, A) are the standards'
    cross-validated errors and how large each was expected to be; NaN where nothing is known.
    """

    forms: tuple[str, ...]
    vectors: Array
    intercepts: Array
    weights: Array
    misses: Array
    deviations: Array


@dataclass(frozen=True, eq=False)
class _Member:
    form: int
    region: slice
    vectors: Array
    intercepts: Array
    evidence: Array
    fold_evidence: Array
    misses: Array
    variances: Array


def average_regressions(standards: Standards, monitor: Monitor) -> Average:
    """Bayesian model averaging over forms, weightings of the points, regions and priors.

    The principal components come from all the mixtures, known or not. One prior is plain ridge;
    the others treat alike every component above some level, as the minor species of a mixture
    deserve, and shrink those below it hard. The weights are found anew without each fold, so the
    misses are those of the whole procedure. About 400 regressions, each O(n K^2), K <= 100.
    """
    forms, members = forms_for(len(standards.axis)), []
    analytes = standards.amounts.shape[1]
    patterns = [
        (rows, columns, folds_by_size(standards.folds(rows)))
        for rows, columns in standards.patterns
    ]
    for number, form in enumerate(forms):
        monitor.fraction(number / len(forms))
        spectra = in_form(form, standards.spectra, standards.axis)
        for region, weights in _views(spectra[standards.context], form):
            monitor.check()
            points = spectra[:, region]
            for directions in _priors(spectra[standards.context, region], weights):
                members.append(_member(number, region, points, directions, standards, patterns))
    share = _shares(np.array([member.evidence for member in members]))
    vectors = np.zeros((len(forms), len(standards.axis), analytes))
    weights, intercepts = np.zeros((len(forms), analytes)), np.zeros(analytes)
    share[share < _LEAST_SHARE] = 0
    for member, part in zip(members, share / share.sum(axis=0), strict=True):
        vectors[member.form, member.region] += member.vectors * part
        weights[member.form] += part
        intercepts += member.intercepts * part
    share = _shares(np.array([member.fold_evidence for member in members]))
    each = np.array([member.misses for member in members])
    misses = (share * each).sum(axis=0)
    spread = np.array([member.variances for member in members]) + (each - misses) ** 2
    used = np.flatnonzero(weights.any(axis=1))
    return Average(
        tuple(forms[number] for number in used),
        vectors[used],
        intercepts,
        weights[used],
        misses,
        np.sqrt((share * spread).sum(axis=0)),
    )


def _shares(evidence: Array) -> Array:
    """A preparation that suits the other analytes (the last dimension) likely suits this one."""
    others = (evidence.sum(axis=-1, keepdims=True) - evidence) / max(evidence.shape[-1] - 1, 1)
    return shares(evidence + _SHARING * others)[0]


def _views(spectra: Array, form: str) -> Iterator[tuple[slice, Array]]:
    """Which points to use and how to weigh them: alike, by noise, by spread, or one quarter."""
    from scipy.ndimage import uniform_filter1d

    points = spectra.shape[1]
    yield slice(None), np.ones(points)
    spread = spectra.std(axis=0)
    if (floor := 0.2 * np.median(spread)) > 1e-9 * spread.max():
        yield slice(None), 1 / (spread + floor)
    if points < _FEWEST_FOR_REGIONS:
        return
    leading = _principal(spectra)[1][:, : min(len(spectra) // 2, _NOISE_DIRECTIONS)]
    left = np.mean((spectra - spectra @ leading @ leading.T) ** 2, axis=0)
    noise = np.sqrt(np.maximum(uniform_filter1d(left, 5), 0))
    if (floor := 0.3 * np.median(noise)) > 1e-9 * spread.max():
        yield slice(None), 1 / np.maximum(noise, floor)
    for first in range(_EIGHTHS - 1) if is_tried_by_region(form) else ():
        start, stop = points * first // _EIGHTHS, points * (first + 2) // _EIGHTHS
        yield slice(start, stop), np.ones(stop - start)


def _principal(rows: Array) -> tuple[Array, Array]:
    """The leading sums of squares (K,) and their directions (N, K), through the shorter side."""
    is_wide = len(rows) < rows.shape[1]
    squares, vectors = np.linalg.eigh(rows @ rows.T if is_wide else rows.T @ rows)
    kept = np.flatnonzero(squares > 1e-13 * squares[-1])[::-1][:_MOST_DIRECTIONS]
    squares, vectors = squares[kept], vectors[:, kept]
    return squares, rows.T @ vectors / np.sqrt(squares) if is_wide else vectors


def _priors(spectra: Array, weights: Array) -> Iterator[Array]:
    """Matrices (N, K) that take a spectrum to features of unit mean squared length."""
    weighted = spectra * weights
    squares, directions = _principal(weighted - weighted.mean(axis=0))
    # A region that differs between mixtures by rounding alone holds nothing.
    if not squares.size or squares[0] < 1e-24 * np.sum(weighted**2):
        return
    relative = squares / squares[0]
    for variances in (relative, *((relative / (relative + level)) ** 2 for level in _LEVELS)):
        gains = np.sqrt(variances / variances.sum() * len(spectra) / squares)
        yield weights[:, None] * directions * gains


def _member(
    form: int,
    region: slice,
    points: Array,
    directions: Array,
    standards: Standards,
    patterns: list[tuple[Array, Array, list[Array]]],
) -> _Member:
    amounts, features = standards.amounts, points @ directions
    coefficients = np.empty((directions.shape[1], amounts.shape[1]))
    intercepts, evidence = np.empty((2, amounts.shape[1]))
    fold_evidence, misses, variances = np.full((3, *amounts.shape), np.nan)
    for rows, columns, folds in patterns:
        cells = np.ix_(rows, columns)
        fit = fit_ridge(features[rows], amounts[cells], folds, features[len(amounts) :])
        coefficients[:, columns] = fit.coefficients
        intercepts[columns] = (amounts[cells] - features[rows] @ fit.coefficients).mean(axis=0)
        evidence[columns] = fold_evidence[:, columns] = fit.evidence
        fold_evidence[cells], misses[cells] = fit.fold_evidence, fit.misses
        variances[cells] = fit.variances
    vectors = directions @ coefficients
    return _Member(form, region, vectors, intercepts, evidence, fold_evidence, misses, variances)
