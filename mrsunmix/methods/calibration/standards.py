"""The known samples of a calibration: which they are, and whether there are enough."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.methods.calibration.forms import binned
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.preprocess.wording import counted

FEWEST_KNOWN = 4
_MOST_KNOWN, _MOST_CONTEXT = 1000, 150
_LARGEST_FOLD = 32
_RUINED = 10.0  # times as far from the known samples' mean as the farthest of them
_REPEAT_DISTANCE = 0.5


@dataclass(frozen=True, eq=False)
class Standards:
    """The n known samples: their `rows` in the data, and `amounts` (n, A) with NaN for blanks.

    `spectra` are theirs, binned on `axis`, followed by some of the other mixtures. `context`
    picks the rows of `spectra` that show how the mixtures vary. Repeats share a `groups` number.
    """

    rows: Array
    amounts: Array
    spectra: Array
    axis: Array
    context: Array
    groups: Array

    @property
    def patterns(self) -> list[tuple[Array, Array]]:
        """Rows and columns of each set of analytes that are known in the same samples."""
        masks, kinds = np.unique(np.isfinite(self.amounts).T, axis=0, return_inverse=True)
        return [
            (np.flatnonzero(mask), np.flatnonzero(kinds.ravel() == kind))
            for kind, mask in enumerate(masks)
        ]

    def folds(self, rows: Array) -> Array:
        """Repeats are left out together, unless too few different samples would remain."""
        groups = self.groups[rows]
        return groups if len(np.unique(groups)) >= FEWEST_KNOWN else np.arange(len(rows))


def calibrated_analytes(data: Dataset) -> tuple[References, Array]:
    """The references, and the columns with enough known samples. Refuses if none can be learned."""
    known = data.references
    if known is None or known.concentrations is None or not known.names:
        raise UnmixError(
            "A calibration needs known concentrations, and the data has none. Add a table of "
            f"samples that gives them for at least {FEWEST_KNOWN} mixtures; leave the rest blank."
            + _about_variables(data)
        )
    amounts = np.asarray(known.concentrations, dtype=float)
    if np.isinf(amounts).any():
        row, column = np.argwhere(np.isinf(amounts))[0]
        raise UnmixError(
            f"The concentration of {known.names[column]} in mixture {data.labels[row]} is "
            "infinite. Correct it, or leave it blank."
        )
    counts = np.isfinite(amounts).sum(axis=0)
    columns = np.flatnonzero(counts >= FEWEST_KNOWN)
    if not columns.size:
        each = [
            f"{name} is known in {counted(count, 'mixture')}"
            for name, count in zip(known.names, counts, strict=True)
        ]
        raise UnmixError(
            f"There are too few known samples: {listed(each)}. A calibration needs at least "
            f"{FEWEST_KNOWN} for an analyte, and 10 or more are better. Fill in more "
            "concentrations, or add pure spectra and use the method partly-known."
        )
    if not varies(amounts[:, columns]).any():
        raise UnmixError(
            f"Every known sample has the same concentration of {known.names[columns[0]]}, so "
            "nothing shows how the spectrum changes with it. Add samples at other concentrations."
        )
    return known, columns


def _about_variables(data: Dataset) -> str:
    if not data.variables:
        return ""
    name = next(iter(data.variables))
    return f' To calibrate for the variable {name}, head its column "concentration: {name}".'


def varies(amounts: Array) -> Array:
    return np.nanmax(amounts, axis=0) > np.nanmin(amounts, axis=0)


def spread_over(rows: Array, most: int) -> Array:
    return rows[np.linspace(0, len(rows) - 1, min(len(rows), most)).round().astype(int)]


def standards_of(data: Dataset, amounts: Array) -> Standards:
    """For `amounts` (I, A). Of very many known samples, an even selection serves as well."""
    given = np.isfinite(amounts)
    each = [spread_over(np.flatnonzero(column), _MOST_KNOWN) for column in given.T]
    rows = np.unique(np.concatenate(each))
    others = spread_over(np.flatnonzero(~given.any(axis=1)), _MOST_CONTEXT)
    spectra = np.array([binned(data.mixtures[row]) for row in (*rows, *others)])
    known = spread_over(np.arange(len(rows)), _MOST_CONTEXT)
    if not np.ptp(spectra[: len(rows)], axis=0).any():
        raise UnmixError(
            "The known samples all have the same spectrum, so nothing can be learned from them. "
            "Check that the concentrations stand beside the right mixtures."
        )
    # One ruined spectrum would pass for all the variation that there is.
    distances = np.linalg.norm(spectra - spectra[: len(rows)].mean(axis=0), axis=1)
    spectra = spectra[distances <= _RUINED * distances[: len(rows)].max()]
    context = np.concatenate([known, np.arange(len(rows), len(spectra))])
    groups = _repeats(spectra[: len(rows)], amounts[rows])
    return Standards(rows, amounts[rows], spectra, binned(data.axis), context, groups)


def _repeats(spectra: Array, amounts: Array) -> Array:
    """Samples that were given the same concentrations are taken as repeats of one another.

    A repeat left in would give the answer away. Only where that would leave few folds, as in a
    design of three levels, are the spectra asked which samples are truly the same.
    """
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial.distance import pdist, squareform

    _, levels, sizes = np.unique(
        np.nan_to_num(amounts, nan=np.inf), axis=0, return_inverse=True, return_counts=True
    )
    groups = levels.ravel()
    if len(sizes) <= FEWEST_KNOWN or sizes.max() > _LARGEST_FOLD:
        distances, same = squareform(pdist(spectra)), groups[:, None] == groups
        nearest_other = np.where(same, np.inf, distances).min(axis=1)
        close = distances < _REPEAT_DISTANCE * np.minimum.outer(nearest_other, nearest_other)
        groups = connected_components(same & close)[1]
    # A fold's cost grows with the cube of its size.
    places = np.array([np.sum(groups[:row] == group) for row, group in enumerate(groups)])
    return groups + len(groups) * (places // _LARGEST_FOLD)
