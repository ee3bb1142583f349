"""Maximum likelihood over an unmixing matrix, for any density of the sources."""

from collections.abc import Callable, Generator, Sequence

import numpy as np

from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason
from mrsunmix.numerics.iteration import Trace, iterate

# Sources (P, M) -> minus their log density, its slope, and a positive stand-in for its curvature.
Loss = Callable[[Array], tuple[Array, Array, Array]]
# An unmixing whose sources have a mean size of 1 -> the loss to minimise next.
Stage = Callable[[Array], Loss]

_WARM_UP_TOLERANCE = 1e-3
_WARM_UP_STEPS = 12


def maximise(
    scores: ScoreSet,
    start: Array,
    stages: Sequence[Stage],
    monitor: Monitor,
    *,
    max_iter: int,
    tol: float,
) -> Trace[Array]:
    """Minimise mean(sum_k loss(w_k . v)) - log |det W| for each stage in turn.

    Early stages are smoother and solved loosely, which steers the last past local minima. The
    cost reported is exp(objective / P), the room that one source needs. O(M P^3) an iteration.
    """

    def steps() -> Generator[tuple[Array, float], None, StopReason]:
        unmixing = start
        for number, stage in enumerate(stages, 1):
            last = number == len(stages)
            unmixing = scores.normalised(unmixing)
            descent = _descend(
                scores, unmixing, stage(unmixing), tol if last else _WARM_UP_TOLERANCE
            )
            for count, (unmixing, objective) in enumerate(descent, 1):
                yield unmixing, float(np.exp(min(objective / scores.rank, 700)))
                if not last and count == _WARM_UP_STEPS:
                    break
        return StopReason.CONVERGED

    # The stages change the cost, so they judge convergence themselves.
    return iterate(steps(), monitor, max_iter=max_iter, tol=-1.0)


def objective_and_newton_step(
    scores: ScoreSet, unmixing: Array, loss: Loss
) -> tuple[float, Callable[[], tuple[Array, Array]]]:
    """The objective, and a function for its gradient and step in E, where W <- (1 + E) W."""
    sources = unmixing @ scores.vectors
    value, slope, curvature = loss(sources)
    objective = float(scores.mean(value.sum(axis=0)) - np.linalg.slogdet(unmixing)[1])

    def newton() -> tuple[Array, Array]:
        weighted = sources * (scores.weights / scores.weights.sum())
        identity = np.eye(scores.rank)
        gradient = slope @ weighted.T - identity
        # The identity bounds the curvature of -log det, which leaves one small system a row.
        hessians = np.array([(weighted * row) @ sources.T for row in curvature]) + identity
        return gradient, -np.linalg.solve(hessians, gradient[:, :, None])[:, :, 0]

    return objective, newton


def _descend(
    scores: ScoreSet, unmixing: Array, loss: Loss, tol: float
) -> Generator[tuple[Array, float], None, None]:
    objective, newton = objective_and_newton_step(scores, unmixing, loss)
    while True:
        step, fall = newton()[1] @ unmixing, 0.0
        for length in 0.4 ** np.arange(14):
            trial = unmixing + length * step
            value, next_newton = objective_and_newton_step(scores, trial, loss)
            if value < objective:
                unmixing, fall, objective, newton = trial, objective - value, value, next_newton
                break
        yield unmixing, objective
        if fall <= tol * scores.rank:
            return
