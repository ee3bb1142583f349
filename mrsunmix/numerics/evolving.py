"""Evolving factor analysis: where along a series each component appears and disappears."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array

_MOST_WINDOWS = 300


@dataclass(frozen=True, eq=False)
class EvolvingFactors:
    """Singular values (W, K) of the mixtures up to each of `rows` (W,), and from it onwards."""

    rows: Array
    forward: Array
    backward: Array


def evolving_factors(scores: Array) -> EvolvingFactors:
    """From the `scores` (I, K) of the series, in order, on its leading directions: O(I K^2).

    Maeder, Anal. Chem. 59, 527 (1987). A long series is cut at a few hundred places. Values that
    a window is too short to have are NaN.
    """
    count, size = scores.shape
    rows = np.unique(np.linspace(0, count - 1, _MOST_WINDOWS).round().astype(int))

    def growing(series: Array, lengths: Array) -> Array:
        grams = np.cumsum([part.T @ part for part in np.split(series, lengths)[:-1]], axis=0)
        values = np.sqrt(np.maximum(np.linalg.eigvalsh(grams)[:, ::-1], 0))
        return np.where(np.arange(size) < lengths[:, None], values, np.nan)

    backward = growing(scores[::-1], count - rows[::-1])[::-1]
    return EvolvingFactors(rows, growing(scores, rows + 1), backward)
