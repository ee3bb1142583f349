"""The method `trilinear`: components that keep their shape in two directions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.hard_models.judgement import Finding, concluded
from mrsunmix.methods.hard_models.models import Trilinear, amounts_despite_gaps
from mrsunmix.methods.hard_models.parafac import Cube, Factors, core_consistency, parafac, rebuilt
from mrsunmix.methods.hard_models.three_way import cube_of, cube_shape, run_layout, thinned
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.progress import UNWATCHED, StopReason
from mrsunmix.numerics.iteration import Trace
from mrsunmix.numerics.pairing import cosines, pair_rows, unit_rows
from mrsunmix.numerics.subspace import signal_subspace

_CONSISTENT, _INCONSISTENT = 80, 40  # per cent
_MOST_TRIED, _FAINT = 10, 0.01
_MOSTLY_SEEN = 0.5
_CLEAR_MISFIT, _GROSS_MISFIT = 0.03, 0.1  # of the data's norm
_ALL_WELL = "The data is trilinear with this many components, which makes the answer unique."


def solve(problem: Problem, **options: Any) -> Solution:
    """For images the modes are sample, row and column; for runs they are run, time and point."""
    data, rank, nonnegative = problem.data, problem.rank, options["nonnegative"]
    stopping = {name: options[name] for name in ("starts", "max_iter", "tol")}
    cube, left_out, blank = cube_of(data, options)
    first = None if problem.init is None else _start_from(data, cube, problem.init)
    traces = parafac(
        cube,
        rank,
        problem.monitor,
        seed=problem.seed,
        nonnegative=nonnegative,
        first=first,
        **stopping,
    )
    best, consistency = traces[0], core_consistency(cube, traces[0].state)
    zeros = blank.reshape(data.image_shape or (1, -1))
    cautions, verdict = concluded(
        list(_findings(data, cube, traces, consistency, zeros)), _ALL_WELL
    )

    samples, second, third = best.state
    order = np.argsort(-np.linalg.norm(samples, axis=0), kind="stable")
    # Unit areas, and positive ones, as for every other method; the samples carry the size.
    areas = [
        np.abs(each).sum(axis=0) * np.where(each.sum(axis=0) < 0, -1, 1) for each in (second, third)
    ]
    second, third = (
        each / np.where(area == 0, 1, area)
        for each, area in zip((second, third), areas, strict=True)
    )
    samples = samples * areas[0] * areas[1] * cube.norm
    if data.image_shape is None:
        concentrations, spectra = np.empty((len(data.mixtures), rank)), third.T
        concentrations[run_layout(data)] = samples[:, None] * second
    else:
        concentrations, spectra = (
            samples,
            (second.T[:, :, None] * third.T[:, None]).reshape(rank, -1),
        )
        spectra[:, blank] = 0
    if problem.init is not None:
        order = pair_rows(problem.init, spectra)[1]
    explanation = f"A trilinear model of {' × '.join(map(str, cube.values.shape))} values."
    if left_out.any():
        explanation += f" Lines of scatter, {left_out.mean():.0%} of each matrix, were left out."
        data = replace(data, mixtures=np.where(left_out, np.nan, data.mixtures))
    return Solution(
        concentrations[:, order],
        spectra[order],
        best.cost,
        best.stop_reason,
        explanation,
        cautions,
        model=Trilinear(second[:, order], third[:, order], left_out, nonnegative),
        parameters={
            "core_consistency": Parameter(consistency, units="%", label="Core consistency")
        },
        names=tuple(f"Component {number}" for number in range(1, rank + 1)),
        units=("relative",) * rank,
        verdict=verdict,
        data=data if left_out.any() else None,
    )


def trilinear_rank(
    data: Dataset, options: Mapping[str, Any], asked: int | None, suggested: int
) -> int:
    """The most components that leave the core consistent and each remove more than noise does,
    and more than the data departs from trilinearity."""
    shape = cube_shape(data)
    if asked is not None:
        if asked > sorted(shape)[1]:
            raise UnmixError(
                f"An array of {' × '.join(map(str, shape))} values cannot fix {asked} trilinear "
                "components. Lower the rank."
            )
        return asked
    cube, rank, cost = thinned(cube_of(data, options)[0]), 1, 1.0
    for tried in range(1, min(_MOST_TRIED, sorted(shape)[1]) + 1):
        settings = {
            "starts": 2,
            "max_iter": 200,
            "tol": 1e-5,
            "nonnegative": options["nonnegative"],
        }
        best = parafac(cube, tried, UNWATCHED, seed=0, **settings)[0]
        by_chance = 4 * best.cost[-1] * sum(cube.values.shape) / cube.count
        if cost - best.cost[-1] < max(by_chance, _FAINT**2) or tried > rank + 2:
            break
        is_sound = best.cost[-1] < cost / 3 or core_consistency(cube, best.state) > _CONSISTENT
        if is_sound and cost - best.cost[-1] > _misfits(data, cube, best.state)[0] ** 2:
            rank = tried
        cost = best.cost[-1]
    return rank


def _start_from(data: Dataset, cube: Cube, spectra: Array) -> Factors:
    """Each matrix, or each spectrum's amounts over runs and times, is cut to its leading term."""
    amounts = amounts_despite_gaps(data.mixtures, spectra, True, UNWATCHED)
    shape = cube.values.shape
    if data.image_shape is None:
        sheets = amounts[run_layout(data)].transpose(2, 0, 1)
    else:
        sheets = spectra.reshape(-1, *shape[1:])
    left, _, right = np.linalg.svd(sheets, full_matrices=False)
    pair = np.abs(left[:, :, 0]).T, np.abs(right[:, 0]).T
    return (*pair, spectra.T) if data.image_shape is None else (amounts, *pair)


def _findings(
    data: Dataset, cube: Cube, traces: list[Trace[Factors]], consistency: float, blank: Array
) -> Iterator[Finding]:
    best, is_runs = traces[0], data.image_shape is None
    cause = (
        "peaks that shift between runs"
        if is_runs
        else "scatter (giving the wavelengths helps) or the inner-filter effect"
    )
    unequal, missed = _misfits(data, cube, best.state)
    if np.isnan(consistency):
        what = "Core consistency cannot be found with more components than samples or runs."
        yield Finding("medium", "", what, "Add samples or runs.")
    elif consistency < _CONSISTENT:
        what = f"The core consistency is only {max(consistency, 0):.0f}%."
        level = "low" if consistency < _INCONSISTENT else "medium"
        yield Finding(level, "not-trilinear", what, f"Try fewer components, and look for {cause}.")
    if unequal > _CLEAR_MISFIT:
        what = (
            f"The components do not keep one shape: that leaves {unequal:.0%} of the data "
            "unexplained."
        )
        level = "low" if unequal > _GROSS_MISFIT else "medium"
        yield Finding(level, "not-trilinear", what, f"Look for {cause}.")
    if missed > _CLEAR_MISFIT:
        what = f"Something that makes up {missed:.0%} of the data is left unexplained."
        yield Finding(
            "low" if missed > _GROSS_MISFIT else "medium",
            "rank-low",
            what,
            "Try one more component.",
        )
    squares = [unit_rows(each.T) ** 2 for each in best.state[1:]]
    seen = np.einsum("pj,jk,pk->p", squares[0], cube.known.any(axis=0) | blank, squares[1]).min()
    if seen < _MOSTLY_SEEN:
        what = f"One component lies {1 - seen:.0%} in the gaps, where its shape is extrapolated."
        yield Finding("medium", "extrapolated", what, "Leave out a narrower band if you can.")
    if _is_ambiguous(cube, traces):
        what = "Other components fit equally well, as when two keep one ratio in every sample."
        yield Finding(
            "low", "not-unique", what, "Lower the rank, or add samples of other proportions."
        )
    if best.stop_reason is not StopReason.CONVERGED:
        what = "The fit was still improving when it stopped."
        yield Finding(
            "medium", "not-converged", what, "Raise the iteration limit or lower the rank."
        )


def _misfits(data: Dataset, cube: Cube, factors: Factors) -> tuple[float, float]:
    """Shares of the data's norm, beyond noise: what a bilinear model of the same rank would
    explain besides, and the next bilinear component."""
    residual, rank = cube.residual(factors), factors[0].shape[1]
    filled = rebuilt(factors) + residual
    filled = filled.reshape((len(filled), -1) if data.image_shape else (-1, filled.shape[2]))
    if rank + 1 >= min(filled.shape):
        return 0.0, 0.0
    subspace = signal_subspace(filled, rank + 1)
    expected = subspace.noise(rank) ** 2 * (filled.size - rank * sum(cube.values.shape))
    edge = subspace.noise(rank + 1) * np.sqrt(filled.shape).sum()
    squares = np.sum(residual**2) - expected, subspace.values[rank] ** 2 - 2 * edge**2
    return float(np.sqrt(max(squares[0], 0))), float(np.sqrt(max(squares[1], 0)))


def _is_ambiguous(cube: Cube, traces: list[Trace[Factors]]) -> bool:
    """Whether two components share a profile, or a start that fits as well ended elsewhere."""
    best, cost = traces[0].state, traces[0].cost[-1]
    if any(np.abs(np.triu(cosines(each.T, each.T), 1)).max() > 0.9995 for each in best):
        return True
    for trace in traces[1:]:
        if trace.cost[-1] <= cost * (1 + 10 / cube.count) + 1e-10:
            alike = np.prod(
                [cosines(a.T, b.T) for a, b in zip(best, trace.state, strict=True)], axis=0
            )
            if alike.max(axis=1).min() < 0.97:
                return True
    return False
