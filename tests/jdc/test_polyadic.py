from itertools import islice

import numpy as np
import pytest

from mrsunmix import joint_diagonalize
from mrsunmix.jdc.polyadic import solvers
from mrsunmix.jdc.polyadic.factors import Polyadic
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.pairing import mean_distance
from tests.jdc.planted import congruent, differences, planted

both = pytest.mark.parametrize("name", ["els-als", "lm"])


def somewhere(seed):
    rng = np.random.default_rng(seed)
    factors = [rng.standard_normal((size, 3)) for size in (4, 4, 5)]
    return Polyadic(rng.standard_normal((5, 4, 4)), factors), rng


def unpacked(vector):
    return np.split(vector.reshape(-1, 3), [4, 8])


@pytest.mark.parametrize("seed", range(3))
def test_damped_step_solves_the_dense_normal_equations(seed):
    point, _ = somewhere(seed)
    slopes = -differences(lambda step: point.moved(unpacked(step)).residual.ravel(), np.zeros(39))
    expected = np.linalg.solve(
        slopes @ slopes.T + 0.3 * np.eye(39), slopes @ point.residual.ravel()
    )
    pulls = [point.contract(point.residual, mode) for mode in range(3)]
    step = np.vstack(solvers.damped_step(point, pulls, 0.3))
    np.testing.assert_allclose(step.ravel(), expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_line_search_is_global(seed):
    point, rng = somewhere(seed)
    move = unpacked(rng.standard_normal(39))
    lowest = min(point.moved(move, size).cost for size in np.linspace(-4, 4, 200))
    assert solvers.enhanced_line_search(point, move)[0].cost <= lowest + 1e-9


def test_the_line_search_speeds_the_sweeps_up(monkeypatch):
    stack, mixing = planted(3)

    def cost():
        steps = solvers.els_als(SliceSet.dense(stack), mixing + 1, UNWATCHED)
        return list(islice(steps, 40))[-1][1]

    searched = cost()
    monkeypatch.setattr(solvers, "enhanced_line_search", lambda point, move: [])
    assert searched < cost() / 10


@both
def test_a_mixing_of_either_sign_is_found_from_random_starts(name):
    rng = np.random.default_rng(0)
    mixing = rng.standard_normal((6, 3))
    stack = congruent(mixing, rng.standard_normal((8, 3)))
    found = joint_diagonalize(stack, 3, name, start="random")
    assert mean_distance(mixing.T, found.mixing.T) < 1e-10
    assert np.all(np.diff(found.cost) <= 0)


@both
def test_the_minimum_is_tensorlys(name):
    tensorly = pytest.importorskip("tensorly")
    noise = np.random.default_rng(0).standard_normal((15, 4, 4))
    stack = SliceSet.dense(planted(0, rank=3)[0] + 0.05 * (noise + noise.transpose(0, 2, 1))).core
    peer = tensorly.decomposition.parafac(stack, 3, n_iter_max=1000, tol=1e-12)
    cost = np.sum((tensorly.cp_to_tensor(peer) - stack) ** 2)
    assert joint_diagonalize(stack, 3, name, starts=1).cost[-1] == pytest.approx(cost, rel=1e-5)
