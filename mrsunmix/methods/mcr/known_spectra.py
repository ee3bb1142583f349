"""Concentrations from the reference spectra alone, with nothing blind."""

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Family, Method, Problem, Solution
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import StopReason
from mrsunmix.numerics.nnls import nnls
from mrsunmix.numerics.subspace import row_products


def reference_rows(data: Dataset, numbers: tuple[int, ...]) -> Array:
    """The reference spectra with these numbers, counted from 1, if they can be fitted."""
    known = data.references
    if known is None or known.spectra is None:
        raise UnmixError("The data has no reference spectra to fit. Add references first.")
    if max(numbers) > len(known.spectra):
        raise UnmixError(
            f"There is no reference {max(numbers)}. Give numbers from 1 to {len(known.spectra)}."
        )
    spectra = np.real(known.spectra[np.array(numbers) - 1]).astype(float)
    for number, spectrum in zip(numbers, spectra, strict=True):
        if not (np.isfinite(spectrum).all() and spectrum.any()):
            raise UnmixError(
                f"The reference {known.names[number - 1]!r} is empty or has missing values on the "
                "data's axis. Remove it, or crop the data to the range that it covers."
            )
    return spectra


def solve(problem: Problem) -> Solution:
    """Minimise |X - C S|^2 over C >= 0 (I, P), with S (P, N) the references. O(I N P).

    The cost is that minimum as a fraction of |X|^2.
    """
    spectra = reference_rows(problem.data, tuple(range(1, problem.rank + 1)))
    monitor, gram = problem.monitor, spectra @ spectra.T
    cross = row_products(problem.mixtures, spectra, monitor)
    concentrations = nnls(gram, cross, monitor)
    explained = float(np.sum(concentrations * (2 * cross - concentrations @ gram)))
    cost = max(1 - explained / problem.subspace.energy, 0.0)
    monitor.cost(1, cost)
    return Solution(
        concentrations,
        spectra,
        np.array([cost]),
        StopReason.DIRECT,
        explanation="Assumed that the mixtures hold the reference spectra and nothing else.",
        is_blind=False,
        keep_scale=True,
        keep_order=True,
    )


KNOWN_SPECTRA = Method(
    name="known-spectra",
    label="Fit known spectra",
    family=Family.CURVE_RESOLUTION,
    summary="Use it when you have the pure spectrum of everything in the mixtures.",
    citation="Lawson and Hanson, Solving Least Squares Problems, Prentice-Hall, 1974.",
    solve=solve,
    cost_never_rises=True,
    needs_references=True,
    rank_may_exceed_mixtures=True,
)
