from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from sklearn.decomposition import NMF

from mrsunmix import UnmixError, unmix
from mrsunmix.diagnostics.measures import sir
from mrsunmix.methods.base import Problem
from mrsunmix.methods.nmf.alternating import alternate, multiplicative_update
from mrsunmix.methods.nmf.factors import NonnegativeFactors
from mrsunmix.methods.nmf.quadratic import QP_NMF, barrier_solve
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics import subspace
from mrsunmix.numerics.pairing import mean_distance
from tests.methods.contract import MIXTURES, RANK, SPECTRA

every_nmf = pytest.mark.parametrize("method", ["qp-nmf", "nmf-anls", "nmf-mu"])
POSITIVE = np.abs(MIXTURES)
HILBERT = 1 / (np.arange(8)[:, None] + np.arange(1, 5))
HALF_WAVES = np.maximum(np.sin(np.outer([4, 9, 14, 23], np.linspace(0, 2 * np.pi, 1000))), 0)


def problem_of(mixtures, rank):
    return Problem(Dataset(mixtures), rank, subspace.signal_subspace(mixtures, rank), 0, UNWATCHED)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_multiplicative_updates_follow_scikit_learn_step_for_step():
    rng = np.random.default_rng(0)
    start = NonnegativeFactors(rng.random((len(POSITIVE), RANK)), rng.random(SPECTRA.shape))
    steps = alternate(problem_of(POSITIVE, RANK), multiplicative_update, start)
    (earlier, cost), (later, _) = islice(steps, 29, 31)
    peer = NMF(RANK, init="custom", solver="mu", max_iter=30, tol=0)
    weights = peer.fit_transform(POSITIVE, W=start[0].copy(), H=start[1].copy())
    assert np.allclose(earlier.concentrations, weights, atol=1e-9)
    assert np.allclose(later.spectra, peer.components_, atol=1e-9)
    residual = POSITIVE - earlier.concentrations @ earlier.spectra
    assert cost == pytest.approx(np.sum(residual**2) / np.sum(POSITIVE**2))


@every_nmf
def test_a_unique_factorisation_agrees_with_scikit_learn(method):
    peer = NMF(RANK, init="nndsvda", tol=1e-7, max_iter=20_000).fit(POSITIVE)
    result = unmix(POSITIVE, RANK, method, bands=False)
    assert mean_distance(peer.components_, result.spectra) < 2e-4
    misfit = np.linalg.norm(POSITIVE - result.concentrations @ result.spectra)
    # QP-NMF gives up a little fit for its penalty.
    assert misfit < (1.1 if method == "qp-nmf" else 1.01) * peer.reconstruction_err_


def test_hilbert_mixtures_are_separated_from_every_start():
    problem = problem_of(HILBERT @ HALF_WAVES, 4)
    solution = QP_NMF.solve(
        problem, regularization=200, start="data", starts=25, max_iter=1500, tol=1e-6
    )
    assert min(sir(HALF_WAVES, spectra) for spectra in solution.start_spectra) >= 30


@pytest.mark.parametrize("points", [250, 2500])
def test_default_regularisation_follows_the_data(points):
    waves = np.maximum(np.sin(np.outer([4, 9, 14, 23], np.linspace(0, 2 * np.pi, points))), 0)
    assert sir(waves, unmix(HILBERT @ waves, 4, "qp-nmf", bands=False).spectra) >= 30


@given(st.integers(0, 10**6))
def test_barrier_steps_stay_positive_and_reach_an_interior_minimum(seed):
    rng = np.random.default_rng(seed)
    spectra = rng.random((3, 200))
    gram, inside = spectra @ spectra.T, rng.uniform(0.2, 0.9, (6, 3))
    assert np.allclose(barrier_solve(gram, inside @ gram), inside, atol=0.01)
    assert barrier_solve(gram, (inside - 0.5) @ gram).min() >= 0


@pytest.mark.parametrize("method", ["qp-nmf", "nmf-anls"])
def test_refitting_the_data_gives_the_same_concentrations(method):
    result = unmix(MIXTURES, RANK, method, bands=False)
    refitted = np.array([nnls(result.spectra.T, mixture)[0] for mixture in MIXTURES])
    assert np.allclose(refitted, result.concentrations, atol=1e-7)


@every_nmf
def test_reading_in_blocks_changes_nothing(method, monkeypatch):
    whole = unmix(MIXTURES, RANK, method, max_iter=20, bands=False)
    monkeypatch.setattr(subspace, "BLOCK_VALUES", 3 * MIXTURES.shape[1])
    blocks = unmix(MIXTURES, RANK, method, max_iter=20, bands=False)
    assert np.allclose(blocks.spectra, whole.spectra, atol=1e-9)


@every_nmf
def test_negative_values_follow_the_stated_policy(method):
    def kinds(mixtures):
        result = unmix(mixtures, RANK, method, max_iter=50, bands=False)
        return {caution.kind for caution in result.cautions}

    noise = np.random.default_rng(0).standard_normal(MIXTURES.shape)
    assert "negative-data" not in kinds(MIXTURES + 0.1 * noise)
    assert "negative-data" in kinds(MIXTURES - MIXTURES.mean(axis=1, keepdims=True))
    with pytest.raises(UnmixError, match="almost all negative"):
        kinds(noise - 5)
