"""Quick looks at spectra: a sample of them, the pieces of their axis, a rough fit."""

from itertools import pairwise

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.polynomials import polynomials


def sample_rows(matrix: Array, most: int = 256) -> Array:
    """Evenly spread rows without gaps: enough to judge the data by, at a bounded cost."""
    rows = matrix[:: -(-len(matrix) // most)]
    rows = rows[np.isfinite(rows).all(axis=1)]
    largest = float(np.abs(rows).max(initial=0))
    return rows.astype(np.result_type(rows, float)) / (largest or 1.0)


def segments(axis: Array) -> list[slice]:
    """The runs of points between the holes that excluded ranges leave."""
    from scipy.ndimage import median_filter

    steps = np.abs(np.diff(axis))
    holes = np.flatnonzero(steps > 2.5 * median_filter(steps, 9, mode="mirror")) + 1
    return [slice(*ends) for ends in pairwise([0, *holes, len(axis)])]


def misfit(spectra: Array, target: Array, degree: int) -> float:
    """What these spectra and a polynomial baseline leave of `target`."""
    terms = np.vstack([unit_rows(spectra), polynomials(np.arange(len(target)), degree)]).T
    return float(np.linalg.norm(target - terms @ np.linalg.lstsq(terms, target)[0]))
