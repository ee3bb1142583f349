"""Fitting every spectrum of a data set, on all cores where there are enough to repay it."""

import multiprocessing
import warnings

import numpy as np

from mrsunmix.methods.mrs_fit.plan import FitPlan
from mrsunmix.methods.mrs_fit.voxel import VoxelFit, VoxelFitter
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.threads import cores, sharing_cores

_FEWEST_TO_SHARE = 48  # starting the workers takes as long as some twenty fits
_SPECTRA_A_TASK = 6
_IDLE_S = 20


@sharing_cores()
def fit_all(
    plan: FitPlan, decays: Array, water: Array | None, monitor: Monitor, workers: int | None = None
) -> list[VoxelFit]:
    """`water` is None, or a row for each decay. The fits do not depend on `workers`."""
    if workers is None:
        from joblib import cpu_count

        # A batch's worker shares the cores with others already.
        alone = len(decays) >= _FEWEST_TO_SHARE and multiprocessing.parent_process() is None
        workers = min(cores(), cpu_count(only_physical_cores=True)) if alone else 1
    if workers == 1:
        return _fit_rows(plan, decays, water, monitor)
    from joblib import Parallel, delayed

    parts = [slice(n, n + _SPECTRA_A_TASK) for n in range(0, len(decays), _SPECTRA_A_TASK)]
    pool = Parallel(workers, return_as="generator", max_nbytes=None, idle_worker_timeout=_IDLE_S)
    results = pool(
        delayed(_fit_rows)(plan, decays[part], None if water is None else water[part])
        for part in parts
    )
    fits: list[VoxelFit] = []
    try:
        for done in results:
            fits += done
            monitor.fraction(len(fits) / len(decays))
    finally:
        with warnings.catch_warnings(action="ignore"):  # of the tasks that cancelling drops
            results.close()
    return fits


def _fit_rows(
    plan: FitPlan, decays: Array, water: Array | None, monitor: Monitor = UNWATCHED
) -> list[VoxelFit]:
    fitter, fits = VoxelFitter(plan), []
    watched = monitor if len(decays) == 1 else monitor.quiet()
    with sharing_cores(1), np.errstate(under="ignore"):
        for row, decay in enumerate(decays):
            monitor.fraction(row / len(decays))
            fits.append(fitter.fit(decay, None if water is None else water[row], watched))
    return fits
