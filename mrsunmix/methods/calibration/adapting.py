"""Shifting and broadening reference spectra a little, to suit the instrument at hand."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.sketches import segments

_MOST_OF_PEAK, _MOST_OF_AXIS = 1.5, 0.015
_WORTHWHILE = 0.97  # a change must leave no more than this of the misfit
_FEWEST_POINTS = 16
_TRIALS = np.linspace(-1, 1, 7)


def outside(rows: Array, basis: Array) -> Array:
    """What is left of `rows` by the best combination of the rows of `basis`."""
    if not len(basis):
        return rows
    return rows - (rows @ basis.T) @ np.linalg.pinv(basis @ basis.T, 1e-12, hermitian=True) @ basis


def altered(spectrum: Array, parts: list[slice], shift: float, width: float) -> Array:
    """Moved by `shift` points and blurred by a Gaussian of that `width`; sharpened if negative."""
    from scipy import ndimage

    changed = spectrum.copy()
    for part in parts:
        if shift:
            changed[part] = ndimage.shift(changed[part], shift, mode="nearest")
        if abs(width) > 0.2:
            blurred = ndimage.gaussian_filter1d(changed[part], abs(width), mode="nearest")
            changed[part] = blurred if width > 0 else 2 * changed[part] - blurred
    return changed


def adapted(
    known: Array, signal: Array, baseline: Array, unknowns: int, axis: Array, monitor: Monitor
) -> tuple[Array, Array]:
    """The references (R, N) as they best suit `signal` (K, N), and their (shift, width) in points.

    The misfit is what the references, the baseline and the best `unknowns` further spectra leave,
    so the unknown components need not be found first. One parameter is searched at a time.
    """
    known, changes, parts = known.copy(), np.zeros((len(known), 2)), segments(axis)
    if len(axis) < _FEWEST_POINTS or len(signal) <= unknowns:
        return known, changes
    given = known.copy()
    for _ in range(2):
        before = changes.copy()
        for row, spectrum in enumerate(given):
            monitor.check()
            others = np.vstack([np.delete(known, row, axis=0), baseline])
            rest = outside(signal, others)
            changes[row] = _best_change(spectrum, changes[row], rest, others, unknowns, parts)
            known[row] = altered(spectrum, parts, *changes[row])
        if np.array_equal(changes, before):
            break
    return known, changes


def _best_change(
    spectrum: Array, change: Array, rest: Array, others: Array, unknowns: int, parts: list[slice]
) -> Array:
    from scipy.optimize import minimize_scalar

    gram, change = rest @ rest.T, change.copy()
    inverse = np.linalg.pinv(others @ others.T, 1e-12, hermitian=True)
    peak = float(np.std(spectrum) / (np.std(np.diff(spectrum)) + 1e-300))
    most = min(_MOST_OF_PEAK * peak, _MOST_OF_AXIS * len(spectrum))

    def misfit(value: float, which: int) -> float:
        trial = altered(spectrum, parts, *np.where(np.arange(2) == which, value, change))
        trial -= others @ trial @ inverse @ others
        along = rest @ trial / max(np.linalg.norm(trial), 1e-300)
        squares = np.linalg.eigvalsh(gram - np.outer(along, along))
        return float(squares[: len(squares) - unknowns].sum() + 1e-12 * np.trace(gram))

    for which in (0, 1):
        near = most * min(_TRIALS, key=lambda trial: misfit(most * trial, which))
        bounds = max(near - most / 3, -most), min(near + most / 3, most)
        options = {"xatol": most / 200}
        best = minimize_scalar(misfit, bounds=bounds, args=(which,), options=options)
        if best.fun < _WORTHWHILE * misfit(change[which], which):
            change[which] = best.x
    return change
