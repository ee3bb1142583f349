"""Variable projection: the spectra are solved for exactly, so only the constants are searched."""

import itertools
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.hard_models.law import FIRST_ORDER, Law
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason
from mrsunmix.numerics.iteration import Trace, iterate
from mrsunmix.numerics.subspace import Subspace

RESOLUTION = 1e-6  # of the data's norm: what the curves are computed to
_DEPENDENT = 1e-7
_BEYOND = 7.0  # coordinates past the visible range, where a constant no longer matters
_DIFFERENCE, _LONGEST_STEP = 1e-5, 2.0
_MAX_ITER, _TOL, _MOST_REORDERED = 80, 1e-8, 5


@dataclass(frozen=True, eq=False)
class Trial:
    """The best fit at one `point`. `basis` (I, R) spans the curves whose spectra are unknown.

    `fitted` (R, K) is the fit in that basis, and `to_spectra` (P, R) turns it into spectra. The
    `strays` (E, K) are the directions left to unmodelled components.
    """

    point: Array
    amounts: Array
    basis: Array
    to_spectra: Array
    fitted: Array
    strays: Array
    residual: Array
    cost: float


class Projection:
    """Minimises |X - C(constants) S - unmodelled|^2 / |X|^2 over the constants and the spectra.

    Golub and Pereyra, SIAM J. Numer. Anal. 10, 413 (1973). The mixtures are replaced by their
    `scores` (I, K) on the leading K `directions`, so a trial costs O(I P K) besides the curves.
    The Jacobian is by differences. The unmodelled part is any matrix of rank `extra`. Rows of
    `held` (P, N) that are not NaN are spectra known in advance.
    """

    def __init__(self, law: Law, subspace: Subspace, extra: int = 0, held: Array | None = None):
        self.law, self.subspace, self.extra = law, subspace, extra
        self.norm = float(np.sqrt(subspace.energy))
        held = np.full((len(law.names), subspace.shape[1]), np.nan) if held is None else held
        self.known: Array = np.isfinite(held.sum(axis=1))
        self.held = held[self.known]
        self.directions = subspace.right
        if self.known.any():
            beyond = self.held - self.held @ subspace.right.T @ subspace.right
            _, sizes, more = np.linalg.svd(beyond, full_matrices=False)
            more = more[sizes > _DEPENDENT * np.linalg.norm(self.held)]
            self.directions = np.vstack([subspace.right, more])
        spare = len(self.directions) - len(subspace.values)
        self.scores = np.pad(subspace.left * subspace.values, ((0, 0), (0, spare))) / self.norm
        self.held_scores = self.held @ self.directions.T / self.norm
        self.leftover = max(1 - float(np.sum(self.scores**2)), 0.0)
        ends = [[each.coordinate(each.low), each.coordinate(each.high)] for each in law.free]
        self.visible = np.reshape(ends, (-1, 2)).T
        self.bounds = self.visible[0] - _BEYOND, self.visible[1] + _BEYOND

    def trial(self, point: Array) -> Trial | None:
        """None where the curves cannot be computed."""
        with np.errstate(all="ignore"):
            amounts = self.law.amounts(point)
            if not np.abs(amounts).max() < 1e100:
                return None
        target = self.scores - amounts[:, self.known] @ self.held_scores
        basis, to_spectra = span(amounts * ~self.known)
        fitted = basis.T @ target
        residual = target - basis @ fitted
        strays = np.empty((0, residual.shape[1]))
        if self.extra:
            strays = np.linalg.svd(residual, full_matrices=False)[2][: self.extra]
            residual = residual - residual @ strays.T @ strays
        cost = float(np.sum(residual**2)) + self.leftover
        return Trial(point, amounts, basis, to_spectra, fitted, strays, residual, cost)

    def spectra(self, trial: Trial, fitted: Array | None = None) -> Array:
        """(P, K), on the scale of the scores."""
        spectra = trial.to_spectra @ (trial.fitted if fitted is None else fitted)
        spectra[self.known] = self.held_scores
        return spectra

    def search(
        self, monitor: Monitor, seed: int, starts: int | None, guess: Mapping[str, float]
    ) -> list[Trace[Trial]]:
        """The ends of all descents, best first.

        They start from the best of a Latin hypercube of the visible ranges, from the `guess`, and
        from the best end with each pair of like constants exchanged.
        """
        free = self.law.free
        starts = (starts or 4 + 2 * len(free)) if free else 1
        sample = [trial for trial in self._sample(seed, starts, monitor) if trial is not None]
        if not sample:
            raise UnmixError(
                "The model's curves could not be computed for any constants. Check the scheme "
                "and the starting amounts."
            )
        sample.sort(key=lambda trial: trial.cost)
        points = _apart([trial.point for trial in sample], starts, np.ptp(self.visible, axis=0))
        if guess:
            told = [c.coordinate(guess[c.name]) if c.name in guess else np.nan for c in free]
            points.append(np.where(np.isnan(told), points[0], told))
        pairs = [
            (a, b)
            for a, b in itertools.combinations(range(len(free)), 2)
            if free[a].family == free[b].family != ""
        ]
        traces: list[Trace[Trial]] = []
        numbers = itertools.count()

        def descend(point: Array) -> None:
            if (first := self.trial(np.clip(point, *self.bounds))) is not None:
                watch = monitor.for_start(next(numbers), len(points) + len(pairs))
                steps = _while_promising(self._steps(first), [each.state for each in traces])
                trace = iterate(steps, watch, max_iter=_MAX_ITER, tol=_TOL)
                traces.extend([trace] * (trace.stop_reason is not StopReason.STALLED))
                traces.sort(key=lambda trace: trace.state.cost)

        for point in points:
            descend(point)
        for a, b in pairs:
            point = traces[0].state.point.copy()
            point[[a, b]] = point[[b, a]]
            descend(point)
        return sorted(traces + self._reorderings(traces[0], monitor), key=lambda t: t.state.cost)

    def _reorderings(self, best: Trace[Trial], monitor: Monitor) -> list[Trace[Trial]]:
        """A chain of first-order steps fits exactly as well with its constants in any order."""
        free, found = self.law.free, []
        like = [at for at, each in enumerate(free) if each.family == FIRST_ORDER]
        for order in itertools.permutations(like) if 2 < len(like) <= _MOST_REORDERED else ():
            monitor.check()
            point = best.state.point.copy()
            point[like] = point[list(order)]
            trial = self.trial(point)
            if trial is not None and trial.cost <= best.state.cost * (1 + 1e-6) + RESOLUTION**2:
                found.append(replace(best, state=trial))
        return found

    def _sample(self, seed: int, starts: int, monitor: Monitor) -> Iterator[Trial | None]:
        (low, high), count = self.visible, len(self.law.free)
        if not count:
            yield self.trial(np.empty(0))
            return
        shares = np.linspace(0, 1, max(min(24 * count, 256), 2 * starts))
        for share in np.random.default_rng(seed).permuted(np.tile(shares, (count, 1)), axis=1).T:
            monitor.check()
            yield self.trial(self.law.in_order(low + share * (high - low)))

    def _steps(self, trial: Trial) -> Iterator[tuple[Trial, float]]:
        """Levenberg-Marquardt, with steps cut at the bounds. It ends where no step helps."""
        damping, count = 1e-3, len(trial.point)
        while True:
            yield trial, trial.cost
            moved = [
                self.trial(trial.point + step) or trial for step in _DIFFERENCE * np.eye(count)
            ]
            slopes = np.array([(each.residual - trial.residual).ravel() for each in moved])
            slopes = slopes.reshape(count, trial.residual.size) / _DIFFERENCE
            normal, gradient = slopes @ slopes.T, slopes @ trial.residual.ravel()
            # Damping by the cost holds back only constants that could not change it much.
            scale = np.diag(0.01 * np.diag(normal) + trial.cost + 1e-30)
            for _ in range(9):
                step = np.linalg.solve(normal + damping * scale, -gradient)
                step /= max(1.0, np.abs(step).max(initial=0) / _LONGEST_STEP)
                tried = self.trial(self.law.in_order(np.clip(trial.point + step, *self.bounds)))
                if tried is not None and tried.cost < trial.cost:
                    trial, damping = tried, max(damping / 8, 1e-9)
                    break
                damping *= 8
            else:
                return


def _while_promising(
    steps: Iterator[tuple[Trial, float]], ends: list[Trial]
) -> Generator[tuple[Trial, float], None, StopReason]:
    """Stalls a descent that nears an earlier end, or that crawls far above the best of them."""
    before = np.inf
    for trial, cost in steps:
        yield trial, cost
        crawls = (
            bool(ends) and before - cost < 0.003 * (cost - ends[0].cost) and cost > 2 * ends[0].cost
        )
        gaps = (np.abs(trial.point - end.point).max() for end in ends if end.cost <= cost)
        if crawls or min(gaps, default=np.inf) < 0.01:
            return StopReason.STALLED
        before = cost
    return StopReason.CONVERGED


def span(columns: Array) -> tuple[Array, Array]:
    """An orthonormal basis (I, R) of the columns, of any sizes, and the (P, R) that makes it."""
    sizes = np.linalg.norm(columns, axis=0)
    present = sizes > 1e-10 * sizes.max(initial=0)
    weights = np.divide(1.0, sizes, out=np.zeros(len(sizes)), where=present)
    left, values, right = np.linalg.svd(columns * weights, full_matrices=False)
    kept = values > _DEPENDENT
    return left[:, kept], weights[:, None] * right[kept].T / values[kept]


def _apart(points: list[Array], count: int, widths: Array) -> list[Array]:
    """The first `count` points that are not close to an earlier one."""
    chosen: list[Array] = []
    for point in points:
        if len(chosen) < count and all(
            (np.abs(point - each) > widths / 8).any() for each in chosen
        ):
            chosen.append(point)
    return chosen
