from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

import mrsunmix
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.pipeline import large_images

SHAPE = (150, 131)


@pytest.fixture(autouse=True)
def small_counts_as_large(monkeypatch):
    monkeypatch.setattr(large_images, "MOST_PIXELS", 2**13)


def blends(signed=False):
    rng = np.random.default_rng(0)
    stains = gaussian_filter(rng.standard_normal((3, *SHAPE)), (0, 4, 4)).reshape(3, -1)
    stains = stains * ((np.abs(stains) if signed else stains) > 0.04)
    mixtures = rng.dirichlet([1] * 3, 6) @ stains + 3e-4 * rng.standard_normal((6, stains.shape[1]))
    return mrsunmix.Dataset(mixtures, image_shape=SHAPE), stains


@pytest.mark.parametrize("signed", [False, True])
def test_every_pixel_is_recovered_within_its_band(signed):
    data, stains = blends(signed)
    result = mrsunmix.unmix(data)
    assert "evenly spaced pixels" in result.explanation
    assert (result.rank, result.data.image_shape) == (3, SHAPE)
    assert mean_distance(stains, result.spectra) < 0.005
    np.testing.assert_allclose(np.abs(result.spectra).sum(axis=1), 1)
    misfit = np.linalg.norm(result.predict() - data.mixtures) / np.linalg.norm(data.mixtures)
    assert result.fit.lack_of_fit == pytest.approx(misfit)
    assert misfit < 0.02
    bands = result.bands
    assert np.all((bands.spectra_low <= result.spectra) & (result.spectra <= bands.spectra_high))
    assert np.all(bands.concentrations_low <= result.concentrations)
    assert np.all(result.concentrations <= bands.concentrations_high)


def test_it_gives_what_all_the_pixels_would(monkeypatch):
    data, stains = blends()
    data = replace(data, references=mrsunmix.References(("a", "b"), stains[:2]))
    sampled = mrsunmix.unmix(data, 3)
    monkeypatch.setattr(large_images, "MOST_PIXELS", 2**20)
    whole = mrsunmix.unmix(data, 3)
    assert (sampled.names, sampled.units) == (whole.names, whole.units)
    for part in ("spectra", "concentrations"):
        found, wanted = getattr(sampled, part), getattr(whole, part)
        assert np.linalg.norm(found - wanted) < 0.03 * np.linalg.norm(wanted)
    widths = [np.sum(r.bands.spectra_high - r.bands.spectra_low, axis=1) for r in (sampled, whole)]
    np.testing.assert_allclose(*widths, rtol=0.3)


def test_a_speck_between_the_lattices_pixels_is_not_lost():
    data, _ = blends()
    assert large_images.lattice_of(data, UNWATCHED) is not None
    mixtures = data.mixtures.copy()
    mixtures[:, 16 * SHAPE[1] + 16] += np.eye(6)[0]
    assert large_images.lattice_of(replace(data, mixtures=mixtures), UNWATCHED) is None


def test_other_methods_see_every_pixel():
    result = mrsunmix.unmix(blends()[0], 3, "min-volume")
    assert result.spectra.shape == (3, np.prod(SHAPE))
