"""What the classical methods share: whitening, and turning a rotation into an answer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.slices import NEGLIGIBLE
from mrsunmix.jdc.starts import upright
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate, run_starts
from mrsunmix.numerics.pairing import unit_rows

NEGATIVE_INPUT = "Used as they are. Concentrations and spectra may come out negative."

# (orthogonal V (P, P), cost), where the sources are V' times the whitened signals
Steps = Iterator[tuple[Array, float]]

_EXACT = 1e-20


@dataclass(frozen=True, eq=False)
class Whitened:
    """`mixing` (I, P) @ `signals` (P, N) is the data's best rank-P fit.

    The signals have unit covariance but keep their means, so that every rotation of them
    rebuilds that fit.
    """

    mixing: Array
    signals: Array

    @classmethod
    def of(cls, problem: Problem) -> "Whitened":
        subspace = problem.subspace.leading(problem.rank)
        if subspace.values[-1] < NEGLIGIBLE * subspace.values[0]:
            raise UnmixError(
                f"The mixtures differ in fewer than {problem.rank} ways. Lower the rank."
            )
        centred = subspace.right - subspace.right.mean(axis=1, keepdims=True)
        squares, axes = np.linalg.eigh(centred @ centred.T)
        if squares[0] < NEGLIGIBLE**2:
            raise UnmixError(
                "One component is flat, which ICA cannot separate. Remove the constant baseline "
                "and lower the rank, or choose another method."
            )
        spreads = np.sqrt(squares / centred.shape[1])
        mixing = subspace.left * subspace.values @ (axes * spreads @ axes.T)
        return cls(mixing, axes / spreads @ axes.T @ subspace.right)

    @property
    def centred(self) -> Array:
        return self.signals - self.signals.mean(axis=1, keepdims=True)

    def rotation_towards(self, spectra: Array) -> Array:
        return nearest_rotation(unit_rows(spectra @ self.centred.T).T)

    def rotated(self, rotation: Array) -> tuple[Array, Array]:
        """Concentrations and spectra, signed so that the concentrations are mostly positive."""
        mixing = self.mixing @ rotation
        signs = np.sign(np.sum(upright(mixing) * mixing, axis=0))
        return mixing * signs, (rotation * signs).T @ self.signals


def separate(
    problem: Problem,
    whitened: Whitened,
    steps: Callable[[Array, Monitor], Steps],
    *,
    max_iter: int,
    tol: float,
    starts: int = 1,
) -> Solution:
    """Run `steps(rotation, monitor)` from a first rotation, then from random ones; keep the best.

    The first is none, or the one that brings the signals nearest to the given spectra.
    """
    rank = problem.rank
    given = np.eye(rank) if problem.init is None else whitened.rotation_towards(problem.init)

    def run(start: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
        first = np.linalg.qr(rng.standard_normal((rank, rank)))[0] if start else given
        return iterate(steps(first, monitor), monitor, max_iter=max_iter, tol=tol, floor=_EXACT)

    traces = run_starts(run, problem.monitor, starts=starts, seed=problem.seed)
    return Solution(
        *whitened.rotated(traces[0].state),
        traces[0].cost,
        traces[0].stop_reason,
        start_spectra=tuple(whitened.rotated(trace.state)[1] for trace in traces),
        start_costs=tuple(float(trace.cost[-1]) for trace in traces),
        assumes_independence=True,
    )


def nearest_rotation(matrix: Array) -> Array:
    left, _, right = np.linalg.svd(matrix)
    return left @ right
