import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.jdc.descent.elementwise import ColumnQuartic, best_value, best_values, sweep
from mrsunmix.jdc.descent.normal_equations import NormalEquations, diagonals_step
from mrsunmix.jdc.descent.variables import EXPONENTIAL, SQUARE, Iterate, line_search, plane_search
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.plane_search import Plane
from mrsunmix.model.progress import UNWATCHED
from tests.jdc.planted import arbitrary_set, dense_cost, dense_residual, differences

either_metric = pytest.mark.parametrize("whitened", [False, True])
either_variable = pytest.mark.parametrize("variable", [SQUARE, EXPONENTIAL], ids=["square", "exp"])


def somewhere(variable, whitened, seed=0, size=7):
    rng = np.random.default_rng(seed)
    slices = arbitrary_set(rng, size, whitened=whitened)
    free = variable.free(rng.random((size, 2)) / np.sqrt(size))
    return Iterate(slices, variable, free, rng.standard_normal((4, 2))), rng


def packed(free, diagonals):
    return np.vstack([free, diagonals]).ravel()


def unpacked(point, vector):
    return Iterate(
        point.slices, point.variable, *np.split(vector.reshape(-1, 2), [len(point.free)])
    )


def residual(point):
    return dense_residual(point.slices, point.mixing, point.diagonals)


def gradient(point):
    return packed(point.free_gradient, point.diagonals_gradient)


@either_metric
@either_variable
def test_cost_and_gradient_match_the_dense_objective(variable, whitened):
    point, _ = somewhere(variable, whitened)
    at = packed(point.free, point.diagonals)
    expected = differences(lambda v: np.sum(residual(unpacked(point, v)) ** 2), at)
    assert point.cost == pytest.approx(np.sum(residual(point) ** 2), rel=1e-12)
    np.testing.assert_allclose(gradient(point), expected, atol=1e-8)


@either_metric
def test_diagonals_default_to_least_squares(whitened):
    point, _ = somewhere(SQUARE, whitened)
    np.testing.assert_allclose(
        SliceFit(point.slices, point.mixing).diagonals_gradient, 0, atol=1e-12
    )


@either_metric
@pytest.mark.parametrize("joint", [False, True])
@pytest.mark.parametrize("exact", [False, True])
def test_structured_step_solves_the_finite_difference_system(exact, joint, whitened):
    point, _ = somewhere(SQUARE, whitened)
    at, size = packed(point.free, point.diagonals), point.free.size
    if exact:
        matrix = differences(lambda v: gradient(unpacked(point, v)), at) / 2
    else:
        jacobian = differences(lambda v: residual(unpacked(point, v)), at)
        bend = packed(np.maximum(point.mixing_gradient, 0), 0 * point.diagonals)
        matrix = jacobian @ jacobian.T + np.diag(bend)
    moving = len(at) if joint else size
    matrix = matrix[:moving, :moving]
    damping = 2 * abs(min(np.linalg.eigvalsh(matrix)[0], point.mixing_gradient.min())) + 0.01
    expected = np.linalg.solve(matrix + damping * np.eye(moving), -gradient(point)[:moving] / 2)
    equations = NormalEquations(point, UNWATCHED, exact=exact, joint=joint)
    assert equations.frobenius_norm() == pytest.approx(np.linalg.norm(matrix), rel=1e-6)
    step = packed(*equations.step(damping))
    np.testing.assert_allclose(step[:moving], expected, atol=1e-7)
    assert not step[moving:].any()


@pytest.mark.parametrize("seed", range(5))
def test_an_indefinite_hessian_is_detected(seed):
    point, _ = somewhere(SQUARE, True, seed)
    hessian = differences(
        lambda v: gradient(unpacked(point, v)), packed(point.free, point.diagonals)
    )
    lowest = np.linalg.eigvalsh(hessian / 2)[0]
    assert lowest < 0
    with pytest.raises(np.linalg.LinAlgError):
        NormalEquations(point, UNWATCHED, exact=True, joint=True).step(-0.99 * lowest)


def test_undamped_step_in_the_diagonals_reaches_their_optimum():
    point, _ = somewhere(SQUARE, True)
    best = SliceFit(point.slices, point.mixing).diagonals
    np.testing.assert_allclose(point.moved(*diagonals_step(point, 0)).diagonals, best)


@either_metric
@either_variable
def test_step_polynomials_match_direct_evaluation(variable, whitened):
    point, rng = somewhere(variable, whitened)
    free, diagonals = rng.standard_normal((7, 2)), rng.standard_normal((4, 2))
    terms = variable.series(point.free, free)
    plane = Plane.through(point, terms, diagonals)

    def change(s, t):
        mixing = point.mixing + sum(term * s**power for power, term in enumerate(terms, 1))
        return dense_cost(point.slices, mixing, point.diagonals + t * diagonals) - point.cost

    for s, t in rng.standard_normal((5, 2)):
        a, b, c, line = (
            np.polyval(p[::-1], s) for p in (plane.a, plane.b, plane.c, plane.diagonal())
        )
        assert a + 2 * t * b + t * t * c == pytest.approx(change(s, t), rel=1e-9)
        assert line == pytest.approx(change(s, s), rel=1e-9)
    assert point.moved(0.01 * free, 0).cost - point.cost == pytest.approx(change(0.01, 0), rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_searches_are_global(seed):
    point, rng = somewhere(SQUARE, True, seed)
    free, diagonals = 0.3 * rng.standard_normal((7, 2)), rng.standard_normal((4, 2))
    grid = np.linspace(-3, 3, 31)
    costs = np.array([[point.moved(s * free, t * diagonals).cost for s in grid] for t in grid])
    assert plane_search(point, free, diagonals).cost <= costs.min()
    assert line_search(point, free, diagonals).cost <= np.diag(costs).min()


@given(*[st.floats(-3, 3).map(lambda value: round(value, 6))] * 3)
def test_cardano_finds_the_lowest_nonnegative_point(centre, p, q):
    def quartic(x):
        return (x - centre) ** 4 / 4 + p * (x - centre) ** 2 / 2 + q * (x - centre)

    best = best_value(centre, p, q)
    assert best >= 0
    assert quartic(best) <= quartic(np.linspace(0, 8, 2001)).min() + 1e-12
    assert best_values(*np.array([[centre], [p], [q]]))[0] == pytest.approx(best, abs=1e-12)


@either_metric
def test_each_entry_in_turn_minimises_the_dense_cost(whitened):
    point, _ = somewhere(SQUARE, whitened)
    found, mixing = ColumnQuartic(point, point.mixing, 1).one_by_one(), point.mixing.copy()
    for row, value in enumerate(found):
        costs = []
        for trial in (*np.linspace(0, 3, 31), value + 1e-4, max(value - 1e-4, 0), value):
            mixing[row, 1] = trial
            costs.append(dense_cost(point.slices, mixing, point.diagonals))
        assert costs[-1] <= min(costs) + 1e-14


@given(st.integers(0, 1000), st.sampled_from([5, 70, 300]), st.booleans())
def test_a_sweep_lowers_the_cost_and_stays_nonnegative(seed, size, whitened):
    point, _ = somewhere(SQUARE, whitened, seed, size)
    mixing = sweep(point, UNWATCHED)
    assert mixing.min() >= 0
    assert SliceFit(point.slices, mixing, point.diagonals).cost <= point.cost
