"""Whether a method's starts ended at the same components."""

import numpy as np

from mrsunmix.methods.base import Solution
from mrsunmix.model.trust import Stability
from mrsunmix.numerics.pairing import pair_rows

AGREEMENT = 0.99  # cosine
_AS_GOOD = 0.02  # of the lowest cost
_AS_EXACT = 1e-8  # of the first cost, for fits that are exact but for rounding


def stability_of(solution: Solution) -> Stability | None:
    """None for a method that has no starts."""
    if not solution.start_spectra:
        return None
    costs = np.array(solution.start_costs)
    as_good = costs <= costs[0] + _AS_GOOD * abs(costs[0]) + _AS_EXACT * abs(solution.cost[0])
    # Starts are compared with the best one as it ended, before any last touches to the solution.
    best = np.nan_to_num(solution.start_spectra[0])
    best = best[pair_rows(solution.spectra, best)[1]]
    ends = [pair_rows(best, np.nan_to_num(spectra))[2] for spectra in solution.start_spectra]
    cosines = np.where(best.any(axis=1), np.abs(ends), 1.0)
    agreeing = int(np.sum(cosines.min(axis=1) >= AGREEMENT))
    return Stability(len(costs), agreeing, cosines[as_good].min(axis=0, initial=1.0))
