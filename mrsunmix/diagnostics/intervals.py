"""Bootstrap intervals on concentrations.

They cover what the noise does: to each mixture's fit and, through the method, to the spectra.
They cannot cover an error that the method repeats every time; the bands show that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import uniform_filter1d

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.limits import check_size
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.mcr.constraints import constraints_of
from mrsunmix.methods.mcr.factor import Factor
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Intervals
from mrsunmix.numerics.blocks import spans
from mrsunmix.numerics.pairing import pair_rows
from mrsunmix.numerics.subspace import row_blocks, signal_subspace

LEVEL = 0.95
_REFITS = 20
_VALUES_FOR_A_VARIANCE = 60


@dataclass(frozen=True, eq=False)
class _Residuals:
    """New noise, made by sliding each mixture's residual along the axis and flipping its sign.

    That keeps each mixture's noise level and the correlation between neighbours; dividing by
    `profile` first, and multiplying after, keeps the way the noise varies along the axis.
    """

    mixtures: Array
    solution: Solution
    monitor: Monitor

    def of(self, rows: slice) -> Array:
        return self.mixtures[rows] - self.solution.concentrations[rows] @ self.solution.spectra

    @cached_property
    def profile(self) -> Array:
        squares = np.zeros(self.mixtures.shape[1])
        for rows, _ in row_blocks(self.mixtures, self.monitor):
            squares += np.sum(self.of(rows) ** 2, axis=0)
        squares = uniform_filter1d(squares, 1 + _VALUES_FOR_A_VARIANCE // len(self.mixtures))
        return np.sqrt(np.maximum(squares, 1e-12 * squares.max()) + np.finfo(float).tiny)

    def levelled(self, rows: slice) -> Array:
        """Enlarged for the part of the noise that the fit absorbed."""
        (count, points), rank = self.mixtures.shape, len(self.solution.spectra)
        kept = max(points - rank, 1) / points
        if self.solution.is_blind:
            kept *= max(count - rank, 1) / count
        return self.of(rows) / (self.profile * np.sqrt(kept))

    def resampled_data(self, rng: np.random.Generator) -> Array:
        data, points = np.empty_like(self.mixtures, order="C"), self.mixtures.shape[1]
        for rows, block in row_blocks(self.mixtures, self.monitor):
            places = (np.arange(points) + rng.integers(points, size=(len(block), 1))) % points
            noise = np.take_along_axis(self.levelled(rows), places, axis=1) * self.profile
            data[rows] = block - self.of(rows) + noise * rng.choice([-1, 1], (len(block), 1))
        return data


def bootstrap_intervals(
    problem: Problem, solution: Solution, solve: Callable[[Problem], Solution], resamples: int
) -> Intervals:
    """Each resample fits the concentrations to new noise, at O(I N P), with one of up to 20 sets
    of spectra that `solve` found on resampled data."""
    count, points = problem.mixtures.shape
    check_size((resamples, problem.rank, points), "The bootstrap")
    rng = np.random.default_rng([problem.seed, resamples])
    residuals = _Residuals(problem.mixtures, solution, problem.monitor)
    refits = _refitted_spectra(problem, residuals, solve, rng)
    lags, signs = rng.integers(1, max(points, 2), resamples), rng.choice([-1, 1], resamples)
    # Sliding the spectra back is the same as sliding every residual on, and far cheaper.
    probes = np.vstack([
        sign * np.roll(refits[number % len(refits)] * residuals.profile, lag, axis=1)
        for number, (lag, sign) in enumerate(zip(lags, signs, strict=True))
    ])  # fmt: skip
    monitor, factor = problem.monitor.at("Resampling the noise"), _factor_of(solution)
    reach = np.empty(solution.concentrations.shape)
    for rows in spans(count, max(len(probes), points), monitor):
        monitor.fraction(rows.start / count)
        noise = (residuals.levelled(rows) @ probes.T).reshape(-1, resamples, problem.rank)
        errors = _errors(solution, refits, factor, rows, noise, monitor)
        reach[rows] = np.quantile(np.abs(errors), LEVEL, axis=0, method="higher")
    low, high = solution.concentrations - reach, solution.concentrations + reach
    return Intervals(np.maximum(low, 0) if factor.nonnegative else low, high, LEVEL, resamples)


def _errors(
    solution: Solution,
    refits: list[Array],
    factor: Factor,
    rows: slice,
    noise: Array,
    monitor: Monitor,
) -> Array:
    """(resamples, rows, P): how far each resample moves these mixtures' concentrations."""
    amounts, errors = solution.concentrations[rows], []
    for number, spectra in enumerate(refits):
        cross = amounts @ (solution.spectra @ spectra.T) + noise[:, number :: len(refits)].swapaxes(
            0, 1
        )
        repeated = replace(factor, fixed=np.tile(factor.fixed[rows], (len(cross), 1)))
        fitted = repeated.solve(spectra @ spectra.T, cross.reshape(-1, len(spectra)), monitor)
        errors.append(fitted.reshape(cross.shape) - amounts)
    return np.concatenate(errors)


def _factor_of(solution: Solution) -> Factor:
    """The constraints that bear on one mixture at a time, as far as the solution meets them."""
    nonnegative = bool((solution.concentrations >= 0).all())
    factor = constraints_of(solution).concentrations
    return replace(factor.rowwise(), nonnegative=factor.nonnegative and nonnegative)


def _refitted_spectra(
    problem: Problem,
    residuals: _Residuals,
    solve: Callable[[Problem], Solution],
    rng: np.random.Generator,
) -> list[Array]:
    solution = residuals.solution
    if not solution.is_blind:
        return [solution.spectra]
    check_size(problem.mixtures.shape, "The bootstrap", problem.mixtures.itemsize)
    monitor, refits = problem.monitor.at("Unmixing resampled data"), []
    for number in range(_REFITS):
        monitor.fraction(number / _REFITS)
        data = replace(problem.data, mixtures=residuals.resampled_data(rng))
        subspace = signal_subspace(data.mixtures, len(problem.subspace.values), monitor)
        try:
            again = solve(replace(problem, data=data, subspace=subspace, monitor=monitor.quiet()))
        except Cancelled:
            raise
        except UnmixError as refusal:
            raise UnmixError(
                f"The method failed on resampled data, so it gives no intervals. {refusal}"
            ) from refusal
        refits.append(_aligned(again.spectra, solution))
        del data
    return refits


def _aligned(spectra: Array, solution: Solution) -> Array:
    """In the solution's order, and at its scale where no constraint has set one."""
    _, partners, cosines = pair_rows(solution.spectra, spectra)
    spectra = spectra[partners]
    norms = np.linalg.norm(spectra, axis=1)
    scales = (
        np.sign(cosines) * np.linalg.norm(solution.spectra, axis=1) / np.where(norms > 0, norms, 1)
    )
    scales[constraints_of(solution).sets_scale] = 1
    return spectra * scales[:, None]
