"""Multivariate curve resolution by constrained alternating least squares."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Family, Method, Problem, starts_option, stopping_options
from mrsunmix.methods.mcr.constraints import (
    ConstrainedSolution,
    Constraints,
    build_constraints,
)
from mrsunmix.methods.mcr.rules import RULES
from mrsunmix.methods.mcr.start import first_spectra
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate, run_starts
from mrsunmix.numerics.subspace import Subspace, row_products

_EXACT_FIT = 1e-12
_CLOSE_FIT = 1e-6
_POOR_FIT = 1.5
_PATIENCE = 3


def solve(
    problem: Problem,
    *,
    starts: int,
    max_iter: int,
    tol: float,
    held_spectra: tuple[int, ...] = (),
    **known: Any,
) -> ConstrainedSolution:
    """Minimise |X - C S|^2 / |X|^2 over C (I, P) and S (P, N) in turn (Tauler 1995).

    Each half step is a constrained least-squares problem, where the classical method solves
    freely and then clips. The iterations use the K leading singular triplets of X, at
    O((I + N) K P) each; the last concentrations are fitted to X itself. A fixed spectrum is
    taken as it stands, whatever is asked of the others. A single start that ends in a poor fit
    is followed by a second, from the purest points, since no mixture may be nearly pure.
    """
    given = build_constraints(problem, RULES, known)
    constraints = _holding(problem, given, held_spectra)
    subspace = problem.subspace

    def run(start: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
        guess = first_spectra(problem, constraints, start, rng)
        steps = _alternate(subspace, constraints, guess, monitor)
        return iterate(
            steps, monitor, max_iter=max_iter, tol=tol, floor=_EXACT_FIT, patience=_PATIENCE
        )

    traces = run_starts(run, problem.monitor, starts=starts, seed=problem.seed)
    possible = subspace.residual_energy(problem.rank) / subspace.energy
    if (
        starts == 1
        and problem.init is None
        and traces[0].cost[-1] > _POOR_FIT * possible + _CLOSE_FIT
    ):
        rescue = run(1, np.random.default_rng(problem.seed), problem.monitor.for_start(1, 2))
        traces = sorted([*traces, rescue], key=lambda trace: trace.cost[-1])
    best = traces[0]
    areas = np.abs(best.state).sum(axis=1)
    if not areas.any():
        raise UnmixError(
            "No nonnegative spectra fit this data, which is mostly below zero. Remove the "
            "baseline or allow negative spectra."
        )
    spectra = best.state / np.where(constraints.sets_scale | (areas == 0), 1, areas)[:, None]
    return ConstrainedSolution(
        _final_concentrations(problem, constraints, spectra),
        spectra,
        best.cost,
        best.stop_reason,
        start_spectra=tuple(trace.state for trace in traces),
        start_costs=tuple(float(trace.cost[-1]) for trace in traces),
        is_blind=not given.known_spectra.all(),
        # A change of sign would turn a maximum into a minimum, or break nonnegativity.
        keep_scale=True,
        keep_order=constraints.sets_order,
        constraints=given,  # a held spectrum is an estimate, and no evidence for itself
    )


def _holding(problem: Problem, known: Constraints, numbers: tuple[int, ...]) -> Constraints:
    """With these starting spectra fixed, on the scale that closure or known amounts ask for."""
    if not numbers:
        return known
    if problem.init is None or max(numbers) > problem.rank:
        raise UnmixError(
            f"There is no starting spectrum {max(numbers)} to hold. Start from an earlier result, "
            "or hold none."
        )
    rows, fixed = np.array(numbers) - 1, known.spectra.fixed.copy()
    fixed[:, rows] = first_spectra(problem, known, 0, np.random.default_rng(0))[rows].T
    return replace(known, spectra=replace(known.spectra, fixed=fixed))


def _alternate(
    subspace: Subspace, constraints: Constraints, spectra: Array, monitor: Monitor
) -> Iterator[tuple[Array, float]]:
    scores, basis = subspace.left * subspace.values, subspace.right
    while True:
        cross = scores @ (basis @ spectra.T)
        concentrations = constraints.concentrations.solve(spectra @ spectra.T, cross, monitor)
        gram, cross = concentrations.T @ concentrations, basis.T @ (scores.T @ concentrations)
        spectra = constraints.spectra.solve(gram, cross, monitor).T
        explained = float(np.sum(spectra.T * (2 * cross - spectra.T @ gram)))
        yield spectra, max(1 - explained / subspace.energy, 0.0)


def _final_concentrations(problem: Problem, constraints: Constraints, spectra: Array) -> Array:
    factor, monitor = constraints.concentrations, problem.monitor
    cross = row_products(problem.mixtures, spectra, monitor)
    return factor.settled(factor.solve(spectra @ spectra.T, cross, monitor), monitor)


MCR_ALS = Method(
    name="mcr-als",
    label="MCR-ALS",
    family=Family.CURVE_RESOLUTION,
    summary="Use it when you know something of the chemistry: closure, single peaks, pure "
    "spectra or absent components.",
    citation="Tauler, Multivariate curve resolution applied to second order data, Chemometrics "
    "and Intelligent Laboratory Systems 30, 133-146, 1995, "
    "doi:10.1016/0169-7439(95)00047-X",
    solve=solve,
    options=(
        *(option for rule in RULES for option in rule.options),
        Option(
            "held_spectra",
            "Starting spectra to hold",
            "The numbers of the starting spectra that stay as they are, such as 1,3.",
            "ints",
            (),
            minimum=1,
            advanced=True,
        ),
        starts_option(1),
        *stopping_options(max_iter=500, tol=1e-5),
    ),
    nonnegative_spectra=True,
    cost_never_rises=True,
    takes_init=True,
    seconds=lambda count, points, rank: 0.2 + 1e-5 * (count + points) * rank**2,
)
