"""Solvers of one cost reach one answer, so only their paths show that each is what it says."""

from functools import cache
from itertools import combinations, islice

import numpy as np
import pytest

from mrsunmix import UnmixError, joint_diagonalize
from mrsunmix.jdc import operations
from mrsunmix.jdc.descent.alternating import SEARCH_EVERY
from mrsunmix.jdc.descent.elementwise import sweep
from mrsunmix.jdc.descent.variables import SQUARE, Iterate
from mrsunmix.jdc.jacobi import indirect, inverted
from mrsunmix.jdc.jacobi.compression import nn_comp
from mrsunmix.jdc.jacobi.congruence import Congruence
from mrsunmix.jdc.multistart import diagonalise
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.registry import SOLVERS
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.starts import paper_start, upright
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.pairing import mean_distance
from tests.jdc.planted import congruent, planted

STACK, MIXING = planted(3)
SLICES = SliceSet.dense(STACK + 0.05 * planted(4)[0])
START = MIXING + np.random.default_rng(0).random((4, 4))


@cache
def path(name, count=12, **options):
    """Unit columns (count, I, P) and costs, from the one start."""
    steps = islice(SOLVERS[name].steps(SLICES, START, UNWATCHED, **options), count)
    mixings, costs = zip(*steps, strict=True)
    return np.array([upright(mixing) for mixing in mixings]), np.array(costs)


def iterations_needed(name, **options):
    """To come within 1% of the minimum; 300 if that is not reached."""
    goal = 1.01 * path("lm-sym", 100)[1][-1]
    steps = islice(SOLVERS[name].steps(SLICES, START, UNWATCHED, **options), 300)
    return next((count for count, (_, cost) in enumerate(steps, 1) if cost < goal), 300)


def swept(mixing):
    return SliceFit(SLICES, sweep(SliceFit(SLICES, mixing), UNWATCHED))


@cache
def tall_path(name):
    """With more mixtures than components, so that there is something to compress."""
    stack, mixing = planted(3, size=6)
    slices = SliceSet.dense(stack + 0.05 * planted(4, size=6)[0])
    start = mixing + np.random.default_rng(0).random(mixing.shape)
    return [upright(step[0]) for step in islice(SOLVERS[name].steps(slices, start, UNWATCHED), 12)]


@pytest.mark.parametrize(("one", "other"), list(combinations(SOLVERS, 2)))
def test_paths_from_one_start_differ(one, other):
    gaps = [np.abs(a - b).max() for a, b in zip(tall_path(one), tall_path(other), strict=False)]
    assert max(gaps) > 1e-4


@pytest.mark.parametrize("name", ["els-als-exp", "els-als-square"])
def test_every_fifth_iteration_searches_beyond_its_sweep(name):
    mixings, costs = path(name, 4 * SEARCH_EVERY)
    for iteration in range(2, len(costs) + 1):
        gain = costs[iteration - 1] / swept(mixings[iteration - 2]).cost
        if iteration % SEARCH_EVERY == 0:
            assert gain < 1 - 1e-4
        elif iteration % SEARCH_EVERY > 1:  # after a search, the diagonals are not yet the best
            assert gain == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("name", ["cg-exp", "cg-1step", "cg-2steps"])
def test_conjugate_directions_beat_steepest_descent(name):
    settings = SOLVERS[name].steps.args[0].keywords
    point = Iterate.first(SLICES, settings["variable"], START, None)
    for _ in range(40):
        point = settings["search"](point, -point.free_gradient, -point.diagonals_gradient)
    lowest = path("lm-sym", 100)[1][-1]
    assert path(name, 40)[1][-1] - lowest < (point.cost - lowest) / 2


def test_a_second_step_size_goes_lower_along_the_same_direction():
    diagonals = np.random.default_rng(0).standard_normal((15, 4))
    one, two = (
        next(SOLVERS[name].steps(SLICES, START, UNWATCHED, diagonals=diagonals))[1]
        for name in ("cg-1step", "cg-2steps")
    )
    assert two < one < SliceFit(SLICES, START, diagonals).cost


@pytest.mark.parametrize(
    ("joint", "blockwise"), [("lm-sym", "a-lm-sym"), ("m-newton", "a-m-newton"), ("lm", "els-als")]
)
def test_joint_steps_need_fewer_iterations_than_alternating_ones(joint, blockwise):
    assert iterations_needed(joint) < iterations_needed(blockwise) < 300


@pytest.mark.parametrize("name", ["m-newton", "a-m-newton"])
def test_the_papers_shift_slows_newton_down(name):
    assert iterations_needed(name, shift="norm") > 1.5 * iterations_needed(name)
    assert np.all(np.diff(path(name, shift="norm")[1]) < 0)


@pytest.mark.parametrize(
    ("name", "rotations"), [("jd-qr", 6), ("qrj1d", 6), ("jd-lu", 0), ("luj1d", 0)]
)
def test_a_qr_sweep_rotates_every_pair_and_an_lu_sweep_none(name, rotations, monkeypatch):
    pairs, rotation = [], Congruence.rotation
    monkeypatch.setattr(
        Congruence, "rotation", lambda state, *pair: pairs.append(pair) or rotation(state, *pair)
    )
    next(SOLVERS[name].steps(SLICES, START, UNWATCHED))
    assert len(set(pairs)) == rotations


def test_uwedge_removes_the_mixing_that_is_left_where_ffdiag_takes_a_short_step():
    start = np.linalg.inv(START).T
    wedge, frobenius = Congruence(STACK, start), Congruence(STACK, start)
    diagonals, before = wedge.current.diagonal(axis1=1, axis2=2), wedge.current
    left_over = np.eye(4)
    for i, j in combinations(range(4), 2):
        left_over[i, j], left_over[j, i] = np.linalg.lstsq(diagonals[:, [j, i]], before[:, i, j])[0]
    indirect.uwedge_sweep(wedge, UNWATCHED)
    indirect.ffdiag_sweep(frobenius, UNWATCHED)
    np.testing.assert_allclose(wedge.columns @ left_over.T, start, atol=1e-6)
    assert np.linalg.norm(np.linalg.solve(start, frobenius.columns) - np.eye(4)) < 1


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("shape", [(6, 2), (24, 3), (200, 5)])
def test_nn_comp_is_nonnegative_and_stays_in_the_signal_subspace(shape, seed):
    basis, spreads, _ = np.linalg.svd(np.random.default_rng(seed).random(shape), False)
    compress = nn_comp(basis / spreads, UNWATCHED)
    assert compress.min() >= 0
    assert np.linalg.norm(compress - compress @ basis @ basis.T) < 1e-3 * np.linalg.norm(compress)
    assert np.linalg.cond(compress) < 50


@pytest.mark.parametrize("name", ["jd-lu", "jd-qr"])
@pytest.mark.parametrize("options", [{"compression": "nn-comp"}, {"inverses": "slices"}])
def test_the_papers_compression_and_inverses_are_exact_and_change_the_path(name, options):
    stack, mixing = planted(1, size=9)
    found = joint_diagonalize(stack, 4, name, starts=1, **options)
    assert mean_distance(mixing.T, found.mixing.T) < 1e-6
    noisy = stack + 0.05 * planted(2, size=9)[0]
    ours, theirs = (
        joint_diagonalize(noisy, 4, name, starts=1, start="random", **o) for o in ({}, options)
    )
    assert ours.cost[0] != pytest.approx(theirs.cost[0], rel=1e-3)


def test_singular_slices_are_not_inverted():
    stack = congruent(MIXING, np.vstack([np.eye(4), np.arange(1, 5), np.arange(4, 0, -1)]))
    assert len(inverted._plain_inverses(stack)) == 2
    with pytest.raises(UnmixError, match="cannot be inverted"):
        joint_diagonalize(stack[:4], 4, "jd-lu", inverses="slices")


@pytest.mark.parametrize(
    ("kind", "median"), [("lognormal", 1), ("squared-normal", 0.455), ("uniform", 0.5)]
)
def test_starts_are_drawn_as_in_the_papers(kind, median):
    mixing, diagonals = paper_start(kind, SLICES, 2000, np.random.default_rng(0))
    assert (diagonals is None) == (kind == "uniform")
    factor = 1 if diagonals is None else diagonals.std()
    assert mixing.min() > 0 and np.median(mixing) / factor == pytest.approx(median, rel=0.06)


@pytest.mark.parametrize("kind", ["lognormal", "squared-normal"])
def test_a_drawn_model_is_as_large_as_the_slices(kind):
    mixing, diagonals = paper_start(kind, SLICES, 4, np.random.default_rng(0))
    assert np.linalg.norm(congruent(mixing, diagonals)) == pytest.approx(1)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_random_start_leaves_the_solver_work_that_the_datas_does_not(name):
    def run(start, seed=0):
        settings = {"seed": seed, "starts": 1, "max_iter": 1, "tol": 0, "start": start}
        return diagonalise(SOLVERS[name], SliceSet.dense(STACK), 4, UNWATCHED, **settings)[0]

    assert run("data").cost[0] < 1e-12 < 1e-4 < run("random").cost[0] != run("random", 1).cost[0]


def test_the_first_iterate_of_a_drawn_start_is_the_draw():
    mixing, diagonals = paper_start("squared-normal", SLICES, 4, np.random.default_rng(0))
    first = Iterate.first(SLICES, SQUARE, mixing, diagonals)
    np.testing.assert_allclose(first.mixing, mixing)
    assert first.diagonals is diagonals


def test_operation_counts_rank_the_solvers_as_the_papers_do():
    square, cube = (5, 15, 5), (50, 50, 20)
    assert operations.luj1d(*square) < operations.jd_lu(*square) < operations.jd_qr(*square)
    assert operations.jd_qr(*square) < operations.acdc_lu(*square)
    assert operations.cg_1step(*cube) < operations.cg_2steps(*cube) < operations.a_lm_sym(*cube)
    assert operations.a_lm_sym(*cube) < operations.lm_sym(*cube) < operations.m_newton(*cube)


def test_options_of_another_solver_are_refused():
    with pytest.raises(UnmixError, match="no option shift"):
        joint_diagonalize(STACK, 4, "lm-sym", shift="norm")
