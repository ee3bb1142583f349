from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyval

from mrsunmix import UnmixError, joint_diagonalize
from mrsunmix.jdc.jacobi.columns import ColumnCost, acdc_lu
from mrsunmix.jdc.jacobi.congruence import Congruence, givens
from mrsunmix.jdc.jacobi.inverted import rotate_pair, rotation_quartics, shear_cost, shear_pair
from mrsunmix.jdc.jacobi.polynomials import best_angle, square_path
from mrsunmix.jdc.jacobi.solvers import JACOBI_SOLVERS
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.iteration import iterate
from mrsunmix.numerics.pairing import mean_distance
from tests.jdc.planted import arbitrary_set, congruent, dense_cost, differences, planted

every_solver = pytest.mark.parametrize("solver", JACOBI_SOLVERS, ids=lambda solver: solver.name)
generators = st.integers(0, 10**6).map(np.random.default_rng)
STEPS = (-1.3, -0.2, 0.4, 2.0)


def arbitrary_state(rng, size=4):
    matrices = rng.standard_normal((5, size, size))
    return Congruence(matrices + matrices.transpose(0, 2, 1), rng.random((size, size)))


def off_cost(state, columns):
    transformed = columns.T @ state.matrices @ columns
    return np.sum((transformed * (1 - np.eye(len(columns)))) ** 2)


def embedded(step, i, j, size=4):
    whole = np.eye(size)
    whole[np.ix_([i, j], [i, j])] = step
    return whole


def quartic_terms(angle):
    return np.cos(angle) ** np.arange(4, -1, -1) * np.sin(angle) ** np.arange(5)


@every_solver
@pytest.mark.parametrize("size", [4, 9])
def test_planted_mixing_is_recovered(solver, size):
    for seed in range(5):
        slices, mixing = planted(seed, size)
        found = joint_diagonalize(slices, 4, solver.name, starts=1)
        assert mean_distance(mixing.T, found.mixing.T) < 1e-10
        assert np.allclose(congruent(found.mixing, found.diagonals), slices, atol=1e-6)


@every_solver
def test_the_sweeps_find_it_from_the_papers_start(solver):
    """The start made from exact slices is exact already, so this one is the identity."""
    errors = []
    for seed in range(5):
        slices, mixing = planted(seed)
        steps = solver.steps(SliceSet.dense(slices), np.eye(4) + 0.01, UNWATCHED)
        trace = iterate(steps, UNWATCHED, max_iter=solver.max_iter, tol=0, floor=1e-10)
        errors.append(mean_distance(mixing.T, trace.state.T))
    assert np.median(errors) < 1e-4


@every_solver
def test_negative_mixing_is_found_only_without_the_constraint(solver):
    rng = np.random.default_rng(0)
    mixing = np.eye(6, 3) + rng.random((6, 3))
    mixing[4, 0] = -0.3
    found = joint_diagonalize(congruent(mixing, rng.standard_normal((8, 3))), 3, solver.name)
    if solver.nonnegative:
        assert found.mixing.min() >= 0
    assert mean_distance(mixing.T, found.mixing.T) < (0.03 if solver.nonnegative else 1e-10)


@pytest.mark.parametrize("name", ["jd-lu", "jd-qr"])
def test_every_slice_may_be_singular(name):
    mixing = planted(0)[1]
    found = joint_diagonalize(congruent(mixing, np.eye(4)), 4, name, starts=1)
    assert mean_distance(mixing.T, found.mixing.T) < 1e-10


def test_slices_with_a_common_null_space_are_refused():
    with pytest.raises(UnmixError, match="cannot be inverted"):
        joint_diagonalize(planted(0, rank=2)[0], 4, "jd-lu")


@pytest.mark.parametrize("whitened", [False, True])
@given(rng=generators)
def test_column_polynomials_equal_the_objective(whitened, rng):
    slices, mixing = arbitrary_set(rng, whitened=whitened), rng.random((7, 3))
    fit = SliceFit(slices, mixing, rng.standard_normal((4, 3)))
    cost, roots = ColumnCost.of(fit, mixing, 1), np.sqrt(mixing)
    octic = cost.along(square_path(mixing[:, 1], roots[:, 2]))
    quartic = cost.along(mixing[:, [1, 2]])
    for step in STEPS:
        shear = embedded([[1, step], [0, 1]], 2, 1, 3)
        for polynomial, moved in ((octic, (roots @ shear) ** 2), (quartic, mixing @ shear)):
            change = dense_cost(slices, moved, fit.diagonals) - fit.cost
            assert polyval(step, polynomial) - polynomial[0] == pytest.approx(change, abs=1e-8)


def test_the_step_for_further_mixtures_follows_the_gradient():
    rng = np.random.default_rng(0)
    slices, mixing = arbitrary_set(rng), rng.random((7, 3))
    fit = SliceFit(slices, mixing)

    def cost(root):
        return dense_cost(slices, np.column_stack([root**2, mixing[:, 1:]]), fit.diagonals)

    gradient = differences(cost, np.sqrt(mixing[:, 0]))
    direction = ColumnCost.of(fit, mixing, 0).downhill(mixing[:, 0])[1]
    assert abs(direction @ gradient) == pytest.approx(np.linalg.norm(gradient), rel=1e-6)


@given(generators)
def test_acdc_lu_stays_nonnegative_and_never_rises(rng):
    steps = acdc_lu(arbitrary_set(rng), rng.random((7, 3)), UNWATCHED)
    mixings, costs = zip(*islice(steps, 5), strict=True)
    assert np.min(mixings) >= 0
    assert np.diff(costs).max() <= 1e-12


@given(generators)
def test_shear_polynomial_equals_the_cost(rng):
    state = arbitrary_state(rng)
    roots = np.sqrt(state.columns)
    polynomial = shear_cost(state, 1, square_path(state.columns[:, 1], roots[:, 3]))
    for step in STEPS:
        moved = (roots @ embedded([[1, step], [0, 1]], 3, 1)) ** 2
        change = off_cost(state, moved) - off_cost(state, state.columns)
        assert 2 * (polyval(step, polynomial) - polynomial[0]) == pytest.approx(change)


@given(generators)
def test_rotation_quartics_equal_the_entry_and_their_angle_is_the_best(rng):
    state = arbitrary_state(rng)
    quartics = rotation_quartics(state, 0, 2)

    def entries(angle):
        moved = (np.sqrt(state.columns) @ embedded(givens(angle), 0, 2)) ** 2
        return moved[:, 0] @ state.matrices @ moved[:, 2]

    for angle in STEPS:
        assert np.allclose(quartics @ quartic_terms(angle), entries(angle))
    lowest = min(np.sum(entries(angle) ** 2) for angle in np.linspace(0, np.pi, 200))
    assert np.sum(entries(best_angle(quartics)) ** 2) <= lowest + 1e-10


@given(generators)
def test_unconstrained_steps_beat_a_grid_search(rng):
    state = arbitrary_state(rng)

    def cost(step):
        return off_cost(state, state.columns @ embedded(step, 1, 2))

    grid = np.linspace(-3, 3, 100)
    assert cost(state.shear(1, 2)) <= min(cost([[1, t], [0, 1]]) for t in grid) + 1e-10
    assert cost(state.rotation(1, 2)) <= min(cost(givens(t)) for t in grid) + 1e-10


@pytest.mark.parametrize("step", [shear_pair, rotate_pair])
@given(rng=generators)
def test_constrained_steps_stay_nonnegative_and_never_rise(step, rng):
    state = arbitrary_state(rng)
    for i, j in ((0, 1), (3, 1), (2, 0)):
        before = off_cost(state, state.columns)
        step(state, i, j)
        assert state.columns.min() >= 0
        assert off_cost(state, state.columns) <= before * (1 + 1e-12)
        assert np.allclose(state.current, state.columns.T @ state.matrices @ state.columns)


def test_the_unconstrained_step_comes_first():
    """It removes a multiple of one column from another exactly, which no step on B does."""
    slices, mixing = planted(0)
    state = Congruence(np.linalg.inv(slices), mixing @ embedded([[1, 0.5], [0, 1]], 0, 1))
    shear_pair(state, 0, 1)
    assert np.allclose(state.columns, mixing)


def test_balancing_evens_out_the_rows():
    slices, mixing = planted(0)
    state = Congruence(np.linalg.inv(slices), mixing * [1, 1e3, 1e-3, 5])
    state.balance()
    assert np.allclose(np.sum(state.current**2, axis=(0, 2)), 1)
