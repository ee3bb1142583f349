"""The networks, the evidence that they are given, and the code that fits them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.training import cases, fitting
from benchmarks.training.problems import draw
from mrsunmix import Dataset
from mrsunmix.methods.auto.arbiter import shortlists_for
from mrsunmix.methods.base import Problem
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.network import network
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.numerics.subspace import signal_subspace
from mrsunmix.numerics.weighting import weighted_subspace
from tests.diagnostics import simulations as sim

RNG = np.random.default_rng(0)
SPECTRA = sim.peak_spectra(RNG, 3)
MIXTURES = sim.with_noise(RNG, sim.sparse_amounts(RNG, 30, 3) @ SPECTRA, 40)


@pytest.fixture(scope="module")
def shortlist():
    problem = Problem(Dataset(MIXTURES), 3, signal_subspace(MIXTURES, 20), 0, UNWATCHED)
    return shortlists_for(problem, weighted=False)[0]


def test_the_stored_networks_were_fitted_to_todays_evidence():
    assert network("rank").inputs == cases.rank_case(1).names
    assert network("answer").inputs == cases.setting_cases(1)[0].names


def test_the_truth_is_forecast_better_the_less_it_is_rotated(shortlist):
    truth = shortlist.reduced.unmixing_of(SPECTRA)
    turned = [(np.eye(3) + turn * (1 - np.eye(3))) @ truth for turn in (0, 0.1, 0.4)]
    forecasts = shortlist.forecasts(*turned)[-3:]
    assert np.all(np.diff([each.log_error for each in forecasts]) > 0)
    assert forecasts[0].chance > 0.9 > 0.2 > forecasts[-1].chance


@given(st.permutations(range(3)), st.lists(st.floats(0.1, 10), min_size=3, max_size=3))
def test_order_and_scale_of_the_components_do_not_change_a_forecast(shortlist, order, scales):
    truth = shortlist.reduced.unmixing_of(SPECTRA)
    first, second = shortlist.forecasts(truth, np.array(scales)[:, None] * truth[order])[-2:]
    assert second.log_error == pytest.approx(first.log_error, abs=1e-6)


def test_projections_bring_an_infeasible_answer_back(shortlist):
    reduced = shortlist.reduced
    outside = (1.15 * np.eye(3) - 0.15) @ reduced.unmixing_of(SPECTRA)
    (mended,) = reduced.feasible(outside[None])
    assert reduced.negativity(mended) < reduced.negativity(outside) / 5
    assert mean_distance(SPECTRA, reduced.spectra(mended)) < 0.005


def test_the_weighted_subspace_of_large_data_matches_a_direct_one():
    rng = np.random.default_rng(1)
    mixtures = sim.with_noise(rng, rng.random((3000, 3)) @ SPECTRA, 20)
    weights = rng.uniform(0.1, 1, 400)
    found = weighted_subspace(mixtures, signal_subspace(mixtures, 8), weights, 5, UNWATCHED)
    exact = signal_subspace(mixtures * weights, 3)
    np.testing.assert_allclose(found.values[:3], exact.values, rtol=1e-4)
    np.testing.assert_allclose(found.right[:3], exact.right, atol=1e-3)
    assert found.energy == pytest.approx(exact.energy)


def test_back_propagation_matches_finite_differences():
    rng = np.random.default_rng(2)
    layers = [rng.standard_normal(shape) for shape in ((5, 6), (7, 1))]
    batch, edges, wanted = rng.standard_normal((7, 4)), np.array([0, 3]), np.eye(7)[[1, 5]].sum(0)

    def loss(first):
        outputs = np.maximum(batch @ first[:-1] + first[-1], 0) @ layers[1][:-1] + layers[1][-1]
        return -wanted @ np.log(fitting.group_softmax(outputs[:, 0], edges))

    slope = fitting.gradients_of(
        layers, batch, lambda out: fitting.choice_slope(out, wanted, edges)
    )
    step = 1e-6 * rng.standard_normal(layers[0].shape)
    change = (loss(layers[0] + step) - loss(layers[0] - step)) / 2
    assert np.sum(slope[0] * step) == pytest.approx(change, rel=1e-5)


@pytest.mark.parametrize("seed", [3, 4, 1_500_000])
def test_an_experiment_repeats_and_its_own_truth_does_not_miss(seed):
    experiment = draw(seed)
    assert np.array_equal(experiment.data.mixtures, draw(seed).data.mixtures)
    amounts, spectra = experiment.concentrations, experiment.spectra
    assert experiment.miss(amounts[:, ::-1], 2 * spectra[::-1]) < 1e-6
    assert experiment.miss(amounts[:, 1:], spectra[1:]) > 1
