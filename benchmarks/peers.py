"""The tools that users would otherwise pick. Each takes mixtures and a rank, and gives spectra."""

import logging
import warnings

import numpy as np
from pymcr.mcr import McrAR
from sklearn.decomposition import NMF, FastICA

from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.model.arrays import Array

logging.disable(logging.WARNING)  # pyMCR prints a line whenever it stops


def sklearn_nmf(mixtures: Array, rank: int) -> Array:
    with warnings.catch_warnings(action="ignore"):
        model = NMF(rank, init="nndsvda", max_iter=1000, random_state=0)
        return model.fit(np.maximum(mixtures, 0)).components_


def sklearn_ica(mixtures: Array, rank: int) -> Array:
    with warnings.catch_warnings(action="ignore"):
        return FastICA(rank, max_iter=500, random_state=0).fit(mixtures.T).components_ @ mixtures


def pymcr_from_points(mixtures: Array, rank: int) -> Array:
    return _pymcr(mixtures, C=purest_rows(mixtures.T, rank).T)


def pymcr_from_mixtures(mixtures: Array, rank: int) -> Array:
    return _pymcr(mixtures, ST=purest_rows(mixtures, rank))


def purest_rows(matrix: Array, rank: int) -> Array:
    """The start that an analyst would give MCR-ALS."""
    left, values, _ = np.linalg.svd(matrix, full_matrices=False)
    ones = np.ones(len(matrix))
    cloud = ScoreSet(
        (left[:, :rank] * values[:rank]).T, matrix.sum(axis=1), ones, ones[:rank], ones
    )
    return np.maximum(matrix[cloud.extremes()], 0)


def _pymcr(mixtures: Array, **start: Array) -> Array:
    model = McrAR(tol_increase=1e-3)
    model.fit(mixtures, **start)
    return model.ST_opt_


PEERS = {
    "scikit-learn NMF": sklearn_nmf,
    "FastICA": sklearn_ica,
    "pyMCR, points": pymcr_from_points,
    "pyMCR, mixtures": pymcr_from_mixtures,
}
