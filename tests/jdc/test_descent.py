import tracemalloc
from threading import Event

import numpy as np
import pytest

from mrsunmix import UnmixError, joint_diagonalize
from mrsunmix.errors import Cancelled
from mrsunmix.jdc.cumulants import cumulant_slices
from mrsunmix.jdc.descent.solvers import DESCENT_SOLVERS
from mrsunmix.jdc.multistart import diagonalise
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.starts import random_start
from mrsunmix.model.progress import UNWATCHED, StopReason
from mrsunmix.numerics.iteration import iterate
from mrsunmix.numerics.pairing import mean_distance, pair_rows
from tests.jdc.planted import congruent, planted

every_solver = pytest.mark.parametrize("solver", DESCENT_SOLVERS, ids=lambda solver: solver.name)


@every_solver
def test_planted_mixing_is_found_from_random_starts(solver):
    """The start made from the data is exact here, and would leave the solver nothing to do."""
    errors = []
    for seed in range(3):
        stack, mixing = planted(seed)
        slices = SliceSet.dense(stack)
        start = random_start(slices, 4, True, np.random.default_rng(seed))
        steps = solver.steps(slices, start, UNWATCHED)
        trace = iterate(steps, UNWATCHED, max_iter=solver.max_iter, tol=0, floor=1e-9)
        assert np.all(np.diff(trace.cost) <= 0)
        errors.append(mean_distance(mixing.T, trace.state.T))
    assert np.median(errors) < 1e-4


@every_solver
def test_result_rebuilds_the_slices_in_their_own_units(solver):
    stack = 1e9 * congruent(0.5 + np.eye(6, 3), np.random.default_rng(0).standard_normal((9, 3)))
    result = joint_diagonalize(stack, 3, solver.name, starts=1, max_iter=100)
    np.testing.assert_allclose(congruent(result.mixing, result.diagonals), stack, atol=1e5)
    np.testing.assert_allclose(np.linalg.norm(result.mixing, axis=0), 1)


@every_solver
def test_zeros_are_exact(solver):
    rng = np.random.default_rng(1)
    mixing = rng.random((6, 3)) + np.eye(6, 3)
    mixing[4, 0] = mixing[5, 2] = -0.05
    stack = congruent(mixing, rng.standard_normal((10, 3)))
    found = joint_diagonalize(stack, 3, solver.name, starts=1).mixing
    np.testing.assert_array_equal(found[:, pair_rows(mixing.T, found.T)[1]] == 0, mixing < 0)


@every_solver
def test_thousands_of_mixtures_need_no_square_matrix(solver):
    rng = np.random.default_rng(0)
    mixing = rng.random((4000, 3))
    basis, triangle = np.linalg.qr(mixing)
    slices = cumulant_slices(triangle @ rng.exponential(size=(3, 4000)) ** 2, basis, [4], True)
    tracemalloc.start()
    best = diagonalise(solver, slices, 3, UNWATCHED, seed=0, starts=1, max_iter=10, tol=0)[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * mixing.nbytes
    assert best.cost[-1] < best.cost[0]
    assert mean_distance(mixing.T, best.state.T) < 2e-3


@every_solver
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("stack", "rank"),
    [
        (np.ones((1, 1, 1)), 1),
        (np.ones((2, 3, 3)), 3),
        (-np.eye(3)[None], 2),
        (np.array([[[1, -1], [-1, 1]]]), 1),
        (np.array([[[0, 1], [1, 0]], [[1, 0], [0, -1]]]), 2),
    ],
)
def test_degenerate_slices_give_a_finite_answer(solver, stack, rank):
    result = joint_diagonalize(stack, rank, solver.name, starts=2, max_iter=15)
    assert np.isfinite(result.diagonals).all()
    assert result.mixing.min() >= 0


def test_large_slices_are_condensed_without_losing_the_answer():
    rng = np.random.default_rng(0)
    mixing = rng.random((150, 4))
    mixing[:, 1::2] = mixing[:, ::2] + 0.4 * mixing[:, 1::2]
    noise = 1e-3 * rng.standard_normal((20, 150, 150))
    stack = congruent(mixing, rng.standard_normal((20, 4))) + noise + noise.transpose(0, 2, 1)
    assert SliceSet.dense(stack).condensed(4).core.shape == (8, 32, 32)
    result = joint_diagonalize(stack, 4, starts=1)
    assert mean_distance(mixing.T, result.mixing.T) < 1e-6
    assert result.diagonals.shape == (20, 4)


def test_rank_may_exceed_the_size():
    stack, mixing = planted(0, size=4, rank=5)
    assert mean_distance(mixing.T, joint_diagonalize(stack, 5).mixing.T) < 1e-6


def test_progress_stop_reason_and_cancel():
    stack, reports, cancel = planted(0)[0] + 0.1 * np.eye(4), [], Event()
    short = joint_diagonalize(stack, 4, starts=2, max_iter=3, on_progress=reports.append)
    assert short.stop_reason is StopReason.ITERATION_LIMIT
    assert [report.start for report in reports if report.cost] == [0, 0, 0, 1, 1, 1]
    assert joint_diagonalize(stack, 4).stop_reason is StopReason.CONVERGED
    with pytest.raises(Cancelled):
        joint_diagonalize(stack, 4, on_progress=lambda p: p.cost and cancel.set(), cancel=cancel)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"slices": np.ones((3, 3))}, "shape"),
        ({"slices": np.ones((0, 3, 3))}, "shape"),
        ({"slices": [[[1.0]], [[1.0, 2.0]]]}, "differ in size"),
        ({"slices": 1j * np.ones((2, 3, 3))}, "not real"),
        ({"slices": np.full((2, 3, 3), np.nan)}, "NaN"),
        ({"slices": np.zeros((2, 3, 3))}, "all zero"),
        ({"slices": np.arange(18).reshape(2, 3, 3)}, "not symmetric"),
        ({"slices": np.broadcast_to(1.0, (2**11, 2**10, 2**10))}, "limit"),
        ({"rank": 0}, "rank"),
        ({"rank": 65}, "at most 64"),
        ({"rank": None}, "rank"),
        ({"method": "nothing"}, "lm-sym"),
        ({"seed": -1}, "seed"),
        ({"starts": 0}, "starts"),
    ],
)
def test_bad_input_is_refused(change, words):
    with pytest.raises(UnmixError, match=words):
        joint_diagonalize(**{"slices": planted(0)[0], "rank": 4, **change})
