from threading import Event

import numpy as np
import pytest

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.model.progress import UNWATCHED, Monitor, StopReason
from mrsunmix.numerics.iteration import Trace, iterate, run_starts


@pytest.mark.parametrize(
    ("costs", "settings", "reason", "steps"),
    [
        ([4, 2, 2, 1], {}, StopReason.CONVERGED, 3),
        ([4, 2, 2, 1, 1, 1, 0.5], {"patience": 2}, StopReason.CONVERGED, 6),
        ([4, 2, 3, 1, 1], {}, StopReason.CONVERGED, 5),  # a rise is no reason to stop
        ([4, 2, 1e-9, 1e-12], {"floor": 1e-8}, StopReason.CONVERGED, 3),
        ([4, 3, 2, 1], {"max_iter": 2}, StopReason.ITERATION_LIMIT, 2),
        ([4, 3], {}, StopReason.STALLED, 2),
        ([4, 3, np.nan, 1], {}, StopReason.DIVERGED, 2),
    ],
)
def test_the_stop_reason_is_truthful(costs, settings, reason, steps):
    trace = iterate(enumerate(costs, 1), UNWATCHED, **{"max_iter": 99, "tol": 1e-6, **settings})
    assert (trace.stop_reason, trace.state) == (reason, steps)
    assert trace.cost.tolist() == costs[:steps]


def test_a_solver_can_give_its_own_reason():
    def direct():
        yield "answer", 1.0
        return StopReason.DIRECT

    assert iterate(direct(), UNWATCHED, max_iter=9, tol=0).stop_reason is StopReason.DIRECT


def test_no_first_step_is_a_refusal():
    with pytest.raises(UnmixError, match="first step"):
        iterate([("state", np.inf)], UNWATCHED, max_iter=9, tol=0)


def test_each_cost_is_reported_until_cancelled():
    cancel, seen = Event(), []

    def watch(progress):
        seen.append(progress.cost)
        if progress.iteration == 2:
            cancel.set()

    with pytest.raises(Cancelled):
        iterate(enumerate([4, 3, 2, 1]), Monitor(watch, cancel), max_iter=9, tol=0)
    assert seen == [4, 3]


def test_starts_come_back_best_first_and_more_starts_leave_the_earlier_alone():
    def run(start, rng, monitor):
        return Trace(start, rng.random(1), StopReason.CONVERGED)

    few, many = (run_starts(run, UNWATCHED, starts=starts, seed=5) for starts in (3, 6))
    costs = {trace.state: trace.cost[0] for trace in many}
    assert list(costs.values()) == sorted(costs.values())
    assert all(costs[trace.state] == trace.cost[0] for trace in few)
