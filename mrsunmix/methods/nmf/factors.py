"""What the factorisations share: starts, the misfit and the form of the answer."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.iteration import Trace, iterate, run_starts
from mrsunmix.numerics.nnls import fit_concentrations
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.subspace import Subspace, row_blocks

NEGATIVE_INPUT = (
    "Kept, so that noise averages out. The fit cannot follow them: a warning is given when they "
    "are more than noise, and data with no positive signal is refused."
)

# A misfit worked out from Gram matrices is rounding error below this share of the energy.
_EXACT_FIT = 1e-13
_NEGATIVE_SHARE = 0.01
_OFF_ZERO = 1e-4

NMF_START_OPTION = Option(
    "start",
    "Start from",
    "A guess worked out from the data, or uniform random values as in the papers.",
    "choice",
    "data",
    choices=("data", "random"),
    choice_labels=("The data", "Random"),
    advanced=True,
)


class NonnegativeFactors(NamedTuple):
    concentrations: Array  # (I, P)
    spectra: Array  # (P, N)


Steps = Iterator[tuple[NonnegativeFactors, float]]


def factorise(
    problem: Problem,
    begin: Callable[[int, np.random.Generator], Steps],
    *,
    starts: int,
    max_iter: int,
    tol: float,
) -> Solution:
    """Run `begin(start, rng)` from each start, and keep the lowest cost."""
    cautions = _check_signs(problem)

    def run(start: int, rng: np.random.Generator, monitor: Monitor) -> Trace[NonnegativeFactors]:
        steps = begin(start, rng)
        return iterate(steps, monitor, max_iter=max_iter, tol=tol, floor=_EXACT_FIT, patience=3)

    traces = run_starts(run, problem.monitor, starts=starts, seed=problem.seed)
    best = traces[0]
    return Solution(
        *best.state,
        best.cost,
        best.stop_reason,
        cautions=cautions,
        start_spectra=tuple(trace.state.spectra for trace in traces),
        start_costs=tuple(float(trace.cost[-1]) for trace in traces),
    )


def first_factors(
    problem: Problem, start: int, rng: np.random.Generator, drawn: bool = False
) -> NonnegativeFactors:
    """Strictly positive factors on the data's scale: first from the given spectra or, unless
    `drawn`, the SVD; then at random."""
    if start == 0 and problem.init is not None:
        return given_factors(problem, problem.init)
    if start == 0 and not drawn:
        return _split_singular_vectors(problem.subspace.leading(problem.rank))
    count, points = problem.mixtures.shape
    level = 2 * (problem.subspace.energy / (count * points)) ** 0.25 / np.sqrt(problem.rank)
    return NonnegativeFactors(
        level * rng.random((count, problem.rank)), level * rng.random((problem.rank, points))
    )


def given_factors(problem: Problem, init: Array) -> NonnegativeFactors:
    """The user's spectra and the concentrations that suit them, with zeros raised a little."""
    spectra = unit_rows(np.maximum(init, 0))
    if not spectra.any(axis=1).all():
        raise UnmixError(
            "A starting spectrum has no positive value, which NMF cannot use. Change its sign."
        )
    concentrations = fit_concentrations(problem.mixtures, spectra, problem.monitor)
    least = _OFF_ZERO * np.sqrt(problem.subspace.energy / len(concentrations))
    return NonnegativeFactors(
        np.maximum(concentrations, least), np.maximum(spectra, _OFF_ZERO * spectra.mean())
    )


def misfit(energy: float, gram: Array, cross: Array, spectra: Array) -> float:
    """|Y - A S|^2 / |Y|^2, from `energy` |Y|^2, `gram` A'A and `cross` A'Y."""
    return max(1 + float(np.vdot(gram @ spectra - 2 * cross, spectra)) / energy, 0.0)


def _split_singular_vectors(subspace: Subspace) -> NonnegativeFactors:
    """NNDSVD (Boutsidis and Gallopoulos 2008), with its zeros raised so that they can move."""
    left, right = subspace.left, subspace.right.T

    def weight(sign: float) -> Array:
        norms = [np.linalg.norm(np.maximum(sign * side, 0), axis=0) for side in (left, right)]
        return norms[0] * norms[1]

    scale = np.where(weight(1) >= weight(-1), 1, -1) * np.sqrt(subspace.values)
    parts = [np.maximum(side * scale, 0) for side in (left, right)]
    concentrations, spectra = (np.maximum(part, 0.1 * part.mean()) for part in parts)
    return NonnegativeFactors(concentrations, spectra.T)


def _check_signs(problem: Problem) -> tuple[Caution, ...]:
    blocks = row_blocks(problem.mixtures, problem.monitor)
    negative = sum(float(np.sum(np.minimum(block, 0) ** 2)) for _, block in blocks)
    energy = problem.subspace.energy
    remedy = "Correct the baseline or phase, or choose a method that allows negative spectra."
    if negative > (1 - _NEGATIVE_SHARE) * energy:
        raise UnmixError(f"The data is almost all negative, which NMF cannot fit. {remedy}")
    # Noise alone puts at most half of its energy below zero; all of it is allowed for.
    if negative - problem.subspace.residual_energy(problem.rank) <= _NEGATIVE_SHARE * energy:
        return ()
    text = f"{negative / energy:.0%} of the signal is negative, which NMF cannot fit. {remedy}"
    return (Caution("negative-data", text),)
