import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.signal import lfilter
from scipy.stats import kurtosis
from sklearn.decomposition import FastICA

from mrsunmix import UnmixError, unmix
from mrsunmix.jdc.jacobi.congruence import givens
from mrsunmix.jdc.jacobi.polynomials import best_angle
from mrsunmix.methods.base import Family
from mrsunmix.methods.ica.com2 import kurtosis_quartics
from mrsunmix.methods.ica.fastica import CONTRASTS
from mrsunmix.methods.ica.nnica import downhill, negative_share
from mrsunmix.methods.registry import METHODS
from mrsunmix.numerics.pairing import mean_distance, pair_rows
from tests.jdc.planted import differences

CLASSICAL = [name for name, method in METHODS.items() if method.family is Family.CLASSICAL_ICA]
POINTS = 6000
RNG = np.random.default_rng(0)
MIXING = RNG.random((7, 3))
SKEWED = RNG.exponential(size=(3, POINTS))


def separated(sources, method, mixing=MIXING, **options):
    return unmix(mixing @ sources, 3, method, bands=False, **options)


@pytest.mark.parametrize("contrast", CONTRASTS)
def test_fastica_agrees_with_scikit_learn(contrast):
    peer = FastICA(3, fun=contrast, tol=1e-12, max_iter=1000, random_state=0)
    peer.fit((MIXING @ SKEWED).T)
    result = separated(SKEWED, "fastica", contrast=contrast)
    assert mean_distance(peer.mixing_.T, result.concentrations.T) < 1e-9


@pytest.mark.parametrize("method", ["fastica", "jade", "com2", "nnica"])
def test_independent_sources_come_back_upright_with_their_means(method):
    cosines = pair_rows(SKEWED, separated(SKEWED, method).spectra)[2]
    assert cosines.min() > 0.998


@pytest.mark.parametrize("method", CLASSICAL)
def test_the_product_is_the_best_fit_of_that_rank(method):
    mixtures = MIXING @ (SKEWED - 3) + 0.1 * np.random.default_rng(1).standard_normal((7, POINTS))
    left, values, right = np.linalg.svd(mixtures, full_matrices=False)
    result = unmix(mixtures, 3, method, bands=False)
    assert np.allclose(result.concentrations @ result.spectra, left[:, :3] * values[:3] @ right[:3])


def test_negative_concentrations_are_shown():
    mixing = MIXING.copy()
    mixing[0, 0] = -0.5
    result = separated(SKEWED, "jade", mixing)
    assert result.concentrations.min() < 0
    assert mean_distance(mixing.T, result.concentrations.T) < 0.005


def test_sobi_separates_normal_sources_that_cumulants_cannot():
    noise = np.random.default_rng(1).standard_normal((3, POINTS))
    poles = (0.9, 0.3, -0.6)
    sources = np.array([lfilter([1], [1, -p], row) for p, row in zip(poles, noise, strict=True)])
    assert mean_distance(sources, separated(sources, "sobi").spectra) < 0.005
    assert mean_distance(sources, separated(sources, "jade").spectra) > 0.05


def test_order_three_separates_skewed_sources_without_kurtosis():
    """A two-valued source that is high 21% of the time has the kurtosis of a normal one."""
    sources = 1.0 * (np.random.default_rng(1).random((3, POINTS)) < 0.5 - 12**-0.5)
    assert mean_distance(sources, separated(sources, "jade", orders=(3, 4)).spectra) < 0.005
    assert mean_distance(sources, separated(sources, "jade").spectra) > 0.02


@given(st.integers(0, 10**6))
def test_com2_turns_a_pair_to_its_largest_kurtoses(seed):
    rng = np.random.default_rng(seed)
    pair = rng.standard_normal((2, 2)) @ rng.exponential(size=(2, 200))
    pair = np.linalg.svd(pair - pair.mean(axis=1, keepdims=True), full_matrices=False)[2] * 200**0.5
    turned = np.array([givens(angle).T @ pair for angle in np.linspace(0, np.pi, 200)])
    best = givens(best_angle(kurtosis_quartics(*pair), largest=True)).T @ pair
    on_grid = np.sum(kurtosis(turned, axis=2) ** 2, axis=1)
    assert np.sum(kurtosis(best, axis=1) ** 2) >= on_grid.max() - 1e-9


@pytest.mark.parametrize("contrast", CONTRASTS.values())
def test_contrast_derivatives_agree_with_finite_differences(contrast):
    at = np.linspace(-3, 3, 8)
    for order in (0, 1):
        slopes = differences(lambda values, order=order: contrast(values)[order], at).diagonal()
        assert np.allclose(slopes, contrast(at)[order + 1], atol=1e-7)


def test_nnica_descends_the_gradient_on_the_rotations():
    sources, upper = np.random.default_rng(1).standard_normal((3, 50)), np.triu_indices(3, 1)

    def cost(angles):
        turn = np.zeros((3, 3))
        turn[upper] = angles
        return negative_share(expm(turn - turn.T).T @ sources)

    expected = -2 * downhill(sources)[upper] / np.sum(sources**2)
    assert np.allclose(differences(cost, np.zeros(3)), expected, atol=1e-8)


@pytest.mark.parametrize(
    ("third", "words"), [(np.ones(POINTS), "flat"), (SKEWED[0], "fewer than 3 ways")]
)
def test_what_cannot_be_whitened_is_refused(third, words):
    with pytest.raises(UnmixError, match=words):
        separated(np.vstack([SKEWED[:2], third]), "fastica")
