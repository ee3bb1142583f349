import numpy as np
import pytest

import mrsunmix
from mrsunmix.model.dataset import Dataset
from mrsunmix.numerics.pairing import mean_distance

PPM = np.linspace(4.5, 0.5, 2500)
CHOLINE = {3.185: 9, 3.50: 2, 4.05: 2}
INOSITOL = {3.27: 1, 3.52: 2, 3.61: 2, 4.05: 1}
NAA = {2.008: 3, 2.49: 1, 2.67: 1, 4.38: 1}
PUBLISHED = {"orders": (4,), "whiten": False, "sharpen": False}


def spectra_of(*metabolites):
    def line(centre):
        squared = ((PPM - centre) / 0.025) ** 2
        return 1 / (1 + squared) + 0.5**squared

    spectra = np.array([sum(n * line(at) for at, n in peaks.items()) for peaks in metabolites])
    return spectra / spectra.max(axis=1, keepdims=True)


def mixed(spectra, count, seed=0, snr_db=30):
    rng = np.random.default_rng(seed)
    clean = rng.random((count, len(spectra))) @ spectra
    return clean + np.sqrt(np.mean(clean**2) / 10 ** (snr_db / 10)) * rng.standard_normal(
        clean.shape
    )


def error(spectra, mixtures, method="lm-sym", **options):
    result = mrsunmix.unmix(mixtures, len(spectra), method, **{"starts": 1, **options})
    return mean_distance(spectra, result.spectra)


THREE = spectra_of(CHOLINE, INOSITOL, NAA)


@pytest.mark.parametrize("method", ["els-als-exp", "cg-exp"])
@pytest.mark.parametrize(
    ("rank", "count", "gamma"), [(2, 8, 0.007), (2, 12, 0.007), (3, 8, 0.013), (3, 12, 0.010)]
)
def test_the_papers_gamma_is_reached(method, rank, count, gamma):
    spectra = THREE[:rank]
    errors = [error(spectra, mixed(spectra, count, seed), method, **PUBLISHED) for seed in range(3)]
    assert np.median(errors) / 2 <= gamma


@pytest.mark.parametrize("orders", [(3,), (4,), (2, 3), (2, 4), (3, 4), (2, 3, 4)])
def test_every_choice_of_higher_orders_separates(orders):
    assert error(THREE, mixed(THREE, 12), orders=orders) < 0.005


def test_whitening_rescues_a_weak_component():
    spectra = THREE * [[1], [0.15], [1]]
    mixtures = mixed(spectra, 32, snr_db=40)
    assert error(spectra, mixtures) < 0.003 < error(spectra, mixtures, **PUBLISHED)


def test_sharpening_separates_images_that_share_their_shading():
    rng = np.random.default_rng(0)
    images = np.tile(np.linspace(0, 8, 60), (2, 40, 1))
    for image in images:
        for top, left in rng.integers(0, [32, 52], (8, 2)):
            image[top : top + 8, left : left + 8] += rng.uniform(1, 2)
    images = images.reshape(2, -1)
    data = Dataset(mixed(images, 5, snr_db=60), image_shape=(40, 60))
    assert 10 * error(images, data) < error(images, data, sharpen=False)


def test_the_edge_of_an_excluded_range_is_not_taken_for_a_peak():
    kept = (PPM > 4.05) | (PPM < 3.8)
    data = Dataset(mixed(THREE, 12)[:, kept], PPM[kept])
    assert error(THREE[:, kept], data) < 0.003 < error(THREE[:, kept], data.mixtures)


def test_the_mean_is_restored():
    spectra = THREE + np.array([[1], [0.2], [3]])
    mixtures = mixed(spectra, 12, snr_db=60)
    result = mrsunmix.unmix(mixtures, 3, "lm-sym")
    assert mean_distance(spectra, result.spectra) < 0.01
    np.testing.assert_allclose(result.concentrations @ result.spectra, mixtures, atol=0.05)


def test_spectra_are_clipped_only_where_that_hides_nothing():
    def lowest(spectra, **options):
        found = mrsunmix.unmix(mixed(spectra, 12), 3, "lm-sym", starts=1, **options).spectra
        return (found.min(axis=1) / np.abs(found).max(axis=1)).min()

    inverted = spectra_of(CHOLINE, INOSITOL, {**NAA, 1.31: -0.5})
    assert lowest(THREE) == 0
    assert lowest(THREE, nonnegative_spectra=False) < 0
    assert lowest(THREE, **PUBLISHED) < 0
    assert lowest(inverted) < -0.1
    assert lowest(inverted, nonnegative_spectra=True) == 0


def test_projecting_the_data_on_the_spectra_gives_the_concentrations():
    mixtures = mixed(THREE, 12)
    result = mrsunmix.unmix(mixtures, 3, "els-als-exp", starts=1)
    projected = np.maximum(mixtures @ np.linalg.pinv(result.spectra), 0)
    np.testing.assert_allclose(projected, result.concentrations, atol=1e-3 * projected.max())


def test_more_components_than_mixtures():
    rng = np.random.default_rng(0)
    mixing = rng.random((4, 5)) + np.eye(4, 5)
    mixtures = mixing @ (rng.random((5, 20000)) * (rng.random((5, 20000)) < 0.02))
    result = mrsunmix.unmix(mixtures, 5, "lm-sym")
    assert mean_distance(mixing.T, result.concentrations.T) < 0.005
    assert any("spectra are not unique" in warning for warning in result.warnings)
    with pytest.raises(mrsunmix.UnmixError, match="order 4"):
        mrsunmix.unmix(mixtures, 5, "lm-sym", orders=(2, 3))


def test_order_two_alone_is_said_not_to_be_unique():
    result = mrsunmix.unmix(mixed(THREE, 12), 3, "lm-sym", orders=(2,), starts=1)
    assert any("Order 2 alone" in warning for warning in result.warnings)


def test_a_rank_above_that_of_exact_data_is_cautioned():
    result = mrsunmix.unmix(np.random.default_rng(0).random((8, 2)) @ THREE[:2], 3, "lm-sym")
    assert np.isfinite(result.spectra).all()
    assert any("Lower the rank to 2" in warning for warning in result.warnings)


def test_raman_sugars(public_data):
    data = mrsunmix.load(public_data / "truth" / "carbs_raman.h5")
    assert error(data.references.spectra, data, "els-als-exp") < 0.012
