"""`els-als` and `lm`, the unconstrained baselines of both papers by Coloigner and others (2014).

They fit A and B separately, and give A as the mixing.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations

import numpy as np

from mrsunmix.jdc.descent.levenberg import Damping
from mrsunmix.jdc.papers import LINE_SEARCH_PAPER
from mrsunmix.jdc.polyadic.factors import Polyadic, product
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Descent, Solver
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason
from mrsunmix.numerics.polynomials import by_power, line_minima

_RIDGE = 1e-14
_WORKING_COPIES = 3


def els_als(
    slices: SliceSet, start: Array, monitor: Monitor, diagonals: Array | None = None
) -> Descent:
    """Least squares for each factor in turn, then the best step along that move; O(K R^2 P)."""
    point = Polyadic.first(slices, start, diagonals)
    while True:
        swept = _swept(point)
        move = [new - old for new, old in zip(swept.factors, point.factors, strict=True)]
        found = min(point, swept, *enhanced_line_search(swept, move), key=lambda fit: fit.cost)
        yield slices.lift(found.factors[0]), found.cost
        if found is point:
            return StopReason.CONVERGED
        point = found


def _swept(point: Polyadic) -> Polyadic:
    for mode in range(3):
        normal = point.normal(mode)
        normal = normal + np.diag(_RIDGE * np.diag(normal) + 1e-100)
        factors = list(point.factors)
        factors[mode] = np.linalg.solve(normal, point.contract(point.core, mode).T).T
        point = Polyadic(point.core, factors)
    return point


def enhanced_line_search(point: Polyadic, move: Sequence[Array]) -> list[Polyadic]:
    """The lowest point on the whole line along `move`, where the cost has degree 6; or none."""
    (a, b, c), (da, db, dc) = point.factors, move
    terms = (
        -point.residual,
        product(da, b, c) + product(a, db, c) + product(a, b, dc),
        product(a, db, dc) + product(da, b, dc) + product(da, db, c),
        product(da, db, dc),
    )
    flat = np.reshape(terms, (4, -1))
    return [point.moved(move, size) for size in line_minima(by_power(flat @ flat.T))[:1]]


def levenberg_marquardt(
    slices: SliceSet, start: Array, monitor: Monitor, diagonals: Array | None = None
) -> Descent:
    """Damped Gauss-Newton steps in all three factors at once; O(K R^2 P + P^6)."""
    rank = start.shape[1]
    check_size((3 * rank**2,) * 2, f"A Newton step at rank {rank}", 8 * _WORKING_COPIES)
    point, damping = Polyadic.first(slices, start, diagonals), Damping()
    while True:
        found = _lower(point, damping, monitor)
        point = found or point
        yield slices.lift(point.factors[0]), point.cost
        if found is None:
            return StopReason.CONVERGED


def _lower(point: Polyadic, damping: Damping, monitor: Monitor) -> Polyadic | None:
    pulls = [point.contract(point.residual, mode) for mode in range(3)]
    scale = max(point.normal(mode).max() for mode in range(3))
    for share in damping.rising():
        monitor.check()
        with suppress(np.linalg.LinAlgError):  # rounding, when the damping is very small
            steps = damped_step(point, pulls, share * scale)
            trial = point.moved(steps)
            if (fall := point.cost - trial.cost) > 0:
                pairs = zip(steps, pulls, strict=True)
                expected = sum(np.vdot(step, share * scale * step + pull) for step, pull in pairs)
                damping.accept(share, fall, expected)
                return trial
    return None


def damped_step(point: Polyadic, pulls: Sequence[Array], damping: float) -> list[Array]:
    """Solves (J'J + `damping`) step = `pulls`, which are J' times the residual.

    The step in one factor F reaches the others only through F' step, so the system that couples
    them has size 3 P^2, whatever the size of the slices.
    """
    grams, rank = point.grams, len(point.grams[0])
    inverses = [np.linalg.inv(point.normal(mode) + damping * np.eye(rank)) for mode in range(3)]
    system = np.eye(3 * rank**2).reshape(3, rank, rank, 3, rank, rank)
    for mode, other, third in permutations(range(3)):
        system[mode, :, :, other] = np.einsum(
            "aq,qp,pb->abpq", grams[mode], grams[third], inverses[mode]
        )
    alone = [point.factors[mode].T @ pulls[mode] @ inverses[mode] for mode in range(3)]
    seen = np.linalg.solve(system.reshape(3 * rank**2, -1), np.ravel(alone)).reshape(3, rank, rank)
    rest = [pull.copy() for pull in pulls]
    for mode, other, third in permutations(range(3)):
        rest[mode] -= point.factors[mode] @ (seen[other].T * grams[third])
    return [part @ inverse for part, inverse in zip(rest, inverses, strict=True)]


POLYADIC_SOLVERS = (
    Solver(
        "els-als",
        "ELS-ALS, unconstrained",
        "A baseline: alternating least squares with neither symmetry nor nonnegativity imposed.",
        "Rajih, Comon and Harshman, Enhanced line search: a novel method to accelerate PARAFAC, "
        "SIAM Journal on Matrix Analysis and Applications 30(3), 1128-1147 (2008), "
        "doi:10.1137/06065577",
        els_als,
        LINE_SEARCH_PAPER,
        nonnegative=False,
        underdetermined=True,
        least_squares=True,
        takes_diagonals=True,
        seconds=lambda mixtures, rank: rank * (0.05 + 2e-6 * mixtures * rank + 1e-5 * rank**3),
    ),
    Solver(
        "lm",
        "Levenberg-Marquardt, unconstrained",
        "A baseline: Levenberg-Marquardt with neither symmetry nor nonnegativity imposed.",
        "Tomasi and Bro, A comparison of algorithms for fitting the PARAFAC model, Computational "
        "Statistics and Data Analysis 50(7), 1700-1734 (2006)",
        levenberg_marquardt,
        LINE_SEARCH_PAPER,
        nonnegative=False,
        underdetermined=True,
        least_squares=True,
        takes_diagonals=True,
        max_iter=200,
        patience=2,
        seconds=lambda mixtures, rank: rank * (0.02 + 2e-7 * mixtures * rank + 2e-8 * rank**6),
    ),
)
