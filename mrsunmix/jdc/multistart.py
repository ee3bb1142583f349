"""Running any solver from several starts."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.objective import Fit
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Solver
from mrsunmix.jdc.starts import data_start, random_start, upright
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate, run_starts

_ZERO = 1e-9
_PERHAPS_ZERO = (1e-2, 1e-3, 1e-4, 1e-6)


def diagonalise(
    solver: Solver,
    slices: SliceSet,
    rank: int,
    monitor: Monitor,
    *,
    seed: int,
    starts: int,
    max_iter: int,
    tol: float,
) -> list[Trace[Array]]:
    """Every start's mixing (I, P), with unit columns, lowest cost first."""
    size = len(slices.scales)
    if rank > size and not solver.underdetermined:
        raise UnmixError(
            f"{solver.name} can find at most {size} components here, since the data spans no "
            f"more directions. Lower the rank from {rank}, or use lm-sym."
        )
    if solver.least_squares:
        slices = slices.condensed(rank)

    def run(number: int, rng: np.random.Generator, watcher: Monitor) -> Trace[Array]:
        if number == 0:
            start = data_start(slices, rank, solver.nonnegative)
        else:
            start = random_start(slices, rank, solver.nonnegative, rng)
        trace = iterate(
            solver.steps(slices, start, watcher),
            watcher,
            max_iter=max_iter,
            tol=tol,
            floor=solver.floor,
            patience=solver.patience,
        )
        mixing = upright(trace.state)
        if solver.nonnegative:
            mixing = _zeroed(mixing, mixing < _ZERO * mixing.max(axis=0))
        if solver.nonnegative and solver.least_squares:
            mixing = _with_exact_zeros(Fit(slices, mixing))
        return replace(trace, state=mixing)

    return run_starts(run, monitor, starts=starts, seed=seed)


def _with_exact_zeros(fit: Fit) -> Array:
    """B^2 and exp(E) only creep towards zero: finish the move wherever that lowers the cost."""
    shares = fit.mixing / np.maximum(fit.mixing.max(axis=0), _ZERO)
    for limit in _PERHAPS_ZERO:
        falling = (shares < limit) & (fit.mixing_gradient > 0)
        if not falling.any():
            break
        trial = Fit(fit.slices, _zeroed(fit.mixing, falling))
        if trial.cost <= fit.cost:
            return trial.mixing
    return fit.mixing


def _zeroed(mixing: Array, where: Array) -> Array:
    return upright(np.where(where, 0.0, mixing))
