"""PARAFAC of a three-way array with gaps, and its core consistency."""

from collections.abc import Iterator, Sequence

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate, run_starts
from mrsunmix.numerics.pairing import unit_rows

Factors = tuple[Array, ...]  # three, of shapes (I, P), (J, P) and (K, P)
_SWEEPS, _EXACT = 4, 1e-14


class Cube:
    """`values` (I, J, K) at unit norm, with zeros where they are not `known`."""

    def __init__(self, values: Array):
        self.known = np.isfinite(values)
        self.values = np.where(self.known, values, 0).astype(float, copy=False)
        self.norm = float(np.linalg.norm(self.values)) or 1.0
        self.values /= self.norm
        self.count = max(int(self.known.sum()), 1)
        shared = (self.known == self.known[0]).all()
        self._weights = self.known[: 1 if shared else None].astype(float)

    def normal_equations(self, factors: Sequence[Array], mode: int) -> tuple[Array, Array]:
        """For each row of one factor, the others held: Gram matrices (n, P, P) and right sides."""
        rank = factors[0].shape[1]
        pairs = [(each[:, :, None] * each[:, None]).reshape(len(each), -1) for each in factors]
        if len(self._weights) == 1:
            pairs[0] = pairs[0].sum(axis=0, keepdims=True)
        grams = _contracted(self._weights, pairs, mode).reshape(-1, rank, rank)
        return grams, _contracted(self.values, factors, mode)

    def residual(self, factors: Factors) -> Array:
        return (self.values - rebuilt(factors)) * self.known


def _contracted(values: Array, factors: Sequence[Array], mode: int) -> Array:
    first, second, third = factors
    if mode == 0:
        both = (second[:, None] * third).reshape(-1, third.shape[1])
        return values.reshape(len(values), -1) @ both
    summed = (values.reshape(len(values), -1).T @ first).reshape(*values.shape[1:], -1)
    return (
        np.einsum("jkp,kp->jp", summed, third)
        if mode == 1
        else np.einsum("jkp,jp->kp", summed, second)
    )


def rebuilt(factors: Factors) -> Array:
    return (factors[0][:, None] * factors[1]) @ factors[2].T


def parafac(
    cube: Cube,
    rank: int,
    monitor: Monitor,
    *,
    seed: int,
    starts: int,
    max_iter: int,
    tol: float,
    nonnegative: bool,
    first: Factors | None = None,
) -> list[Trace[Factors]]:
    """Minimises the squares of cube[i, j, k] - sum_p A[i, p] B[j, p] C[k, p] over what is known.

    Bro, Chemom. Intell. Lab. Syst. 38, 149 (1997). Gaps have no weight, instead of being filled
    in, and a ridge at the noise level keeps profiles from growing inside them.
    Each round is extrapolated along the last one, and kept only if it lowers the cost. A round
    costs O(I J K P), or O(I J K P^2) where the gaps differ between samples. The traces come best
    first; start 0 is `first`, where given.
    """

    def run(start: int, rng: np.random.Generator, watch: Monitor) -> Trace[Factors]:
        factors = tuple(rng.random((length, rank)) for length in cube.values.shape)
        factors = factors if start or first is None else first
        steps = _rounds(cube, factors, nonnegative)
        return iterate(steps, watch, max_iter=max_iter, tol=tol, floor=_EXACT, patience=3)

    return run_starts(run, monitor, starts=starts, seed=seed)


def _rounds(cube: Cube, factors: Factors, nonnegative: bool) -> Iterator[tuple[Factors, float]]:
    factors, cost = _round(cube, factors, nonnegative, None)
    before, reach = factors, 0.5
    while True:
        yield factors, cost
        ahead = [now + reach * (now - then) for now, then in zip(factors, before, strict=True)]
        ahead = [np.maximum(each, 0) for each in ahead] if nonnegative else ahead
        before, (tried, new_cost) = factors, _round(cube, ahead, nonnegative, cost)
        reach = min(1.2 * reach, 1.0) if new_cost < cost else reach / 1.5
        factors, cost = (
            (tried, new_cost) if new_cost < cost else _round(cube, before, nonnegative, cost)
        )


def _round(
    cube: Cube, given: Sequence[Array], nonnegative: bool, last_cost: float | None
) -> tuple[Factors, float]:
    factors = list(given)
    for mode in range(3):
        grams, cross = cube.normal_equations(factors, mode)
        near, prior = None, 0.0
        if last_cost is not None:
            # The ridge of a unit profile in this noise: it tells only where gaps hide a row.
            near, prior = factors[mode], last_cost / cube.count * len(cross) * (mode > 0)
        factors[mode] = _solved_rows(
            grams + prior * np.eye(cross.shape[1]), cross, nonnegative, near
        )
    last = factors[2]
    cost = 1 - 2 * np.sum(last * cross) + np.sum((grams @ last[:, :, None])[..., 0] * last)
    sizes = [np.maximum(np.linalg.norm(each, axis=0), 1e-150) for each in factors[1:]]
    scaled = factors[0] * sizes[0] * sizes[1], factors[1] / sizes[0], last / sizes[1]
    return scaled, max(float(cost), 0.0)


def _solved_rows(grams: Array, cross: Array, nonnegative: bool, near: Array | None) -> Array:
    """Least squares for each row; a few sweeps from `near` improve those that must be bounded."""
    diagonal = np.einsum("npp->np", grams)
    ridge = 1e-12 * diagonal.max(axis=0) + 1e-200
    free = np.linalg.solve(grams + np.diag(ridge), cross[:, :, None])[:, :, 0]
    if not nonnegative or free.min() >= 0:
        return free
    rows = (
        np.maximum(free, 0)
        if near is None
        else np.where(free.min(axis=1, keepdims=True) >= 0, free, near)
    )
    # A component that reached exactly zero in one mode could never come back in the others.
    least = 1e-12 * np.abs(free).max()
    for _ in range(_SWEEPS):
        for p in range(rows.shape[1]):
            step = (cross[:, p] - np.sum(grams[:, p] * rows, axis=1)) / (diagonal[:, p] + ridge[p])
            rows[:, p] = np.maximum(rows[:, p] + step, least)
    return rows


def core_consistency(cube: Cube, factors: Factors) -> float:
    """In per cent: how near the least-squares Tucker core of these factors is to PARAFAC's.

    Bro and Kiers, J. Chemometrics 17, 274 (2003), with gaps filled by the model and each
    component's size shared equally between the modes. NaN where a mode is shorter than the rank.
    """
    rank = factors[0].shape[1]
    if rank > min(cube.values.shape):
        return np.nan
    sizes = np.prod([np.linalg.norm(each, axis=0) for each in factors], axis=0) ** (1 / 3)
    inverses = [np.linalg.pinv(unit_rows(each.T).T * sizes) for each in factors]
    departure = np.einsum("ijk,pi,qj,rk->pqr", cube.residual(factors), *inverses, optimize=True)
    return float(100 * (1 - np.sum(departure**2) / rank))
