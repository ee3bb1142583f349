"""Which runs minimised one cost, so that their convergence can be compared."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.model.result import Result

_SAMPLED = 64


def sharing_a_cost(results: Sequence[Result]) -> list[list[int]]:
    """Sets of two or more runs, the largest first."""
    sets: list[list[int]] = []
    for at, result in enumerate(results):
        if result.convergence is None:
            continue
        own = next((runs for runs in sets if _same_problem(results[runs[0]], result)), None)
        if own is None:
            sets.append([at])
        else:
            own.append(at)
    return sorted((runs for runs in sets if len(runs) > 1), key=len, reverse=True)


def _same_problem(one: Result, other: Result) -> bool:
    def described(result: Result) -> tuple[object, ...]:
        objective = result.convergence and result.convergence.objective
        return objective, result.rank, result.data.mixtures.shape

    def sampled(result: Result) -> np.ndarray:
        rows, columns = (1 + size // _SAMPLED for size in result.data.mixtures.shape)
        return result.data.mixtures[::rows, ::columns]

    return described(one) == described(other) and np.array_equal(sampled(one), sampled(other))
