from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import savgol_filter

from mrsunmix import Dataset, Step, UnmixError, load_recipe, pipeline, unmix
from mrsunmix.methods.base import Family
from mrsunmix.methods.registry import METHODS
from mrsunmix.numerics.pairing import cosines
from mrsunmix.store.recipe import save_recipe

AXIS = np.linspace(0, 60, 400)
CENTRES = np.array([[5, 26, 47], [12, 33, 54], [19, 40, 58]])
WIDTHS = np.array([0.3, 0.7, 1.2])[:, None, None]


def lines(axis):
    return np.exp(-(((axis - CENTRES[..., None]) / WIDTHS) ** 2)).sum(axis=1)


RNG = np.random.default_rng(1)
SPECTRA = lines(AXIS)
DATA = Dataset(RNG.uniform(0.2, 1, (8, 3)) @ SPECTRA + RNG.normal(0, 1e-3, (8, 400)), AXIS, "Hz")
BLIND = [m for m in METHODS.values() if m.takes_init and not m.needs]


@pytest.mark.parametrize("method", BLIND, ids=lambda method: method.name)
def test_a_method_begins_where_it_is_told_to(method):
    brief = {"starts": 1, "max_iter": 1}
    brief = {option.name: brief[option.name] for option in method.options if option.name in brief}
    truth = SPECTRA[[2, 0, 1]]
    good = unmix(DATA, None, method.name, init=truth, bands=False, **brief)
    assert np.diag(cosines(good.spectra, truth)).min() > 0.95
    if "max_iter" in brief and method.family is not Family.AUTOMATIC:
        blend = np.array([[1, 0.9, 0.5], [0.1, 1, 0.8], [0.7, 0.2, 1]]) @ SPECTRA
        other = unmix(DATA, None, method.name, init=blend, bands=False, **brief)
        assert not np.allclose(np.sort(other.spectra, 0), np.sort(good.spectra, 0), atol=1e-12)


def test_a_run_repeats_from_its_recipe(tmp_path):
    steps = [Step("smooth"), Step("crop", {"ranges": [(2, 50)]})]
    earlier = unmix(DATA, 3, "nmf-mu", max_iter=5, bands=False)
    result = unmix(DATA, method="nmf-anls", init=earlier, steps=steps, max_iter=3, bands=False)
    save_recipe(result.recipe, tmp_path / "recipe.json")
    recipe = load_recipe(tmp_path / "recipe.json")
    assert recipe == result.recipe and recipe.rank == 3
    for start in (recipe.init, pipeline.initial_spectra(recipe.init.spectra.tolist())):
        again = pipeline.run(DATA, replace(recipe, init=start))
        np.testing.assert_array_equal(again.spectra, result.spectra)


def test_a_start_on_another_axis_is_resampled_and_prepared():
    axis = np.linspace(62, -1, 777)
    steps = [Step("smooth", {"derivative": 1}), Step("bin")]
    start = Dataset(lines(axis), axis, "Hz")
    result = unmix(DATA, None, "jade", init=start, steps=steps, bands=False)
    slopes = savgol_filter(SPECTRA, 7, 2, 1).reshape(3, -1, 2).mean(axis=2)
    assert np.diag(cosines(result.recipe.init.spectra, slopes)).min() > 0.99


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"method": "known-spectra"}, "does not work from starting spectra"),
        ({"rank": 2}, "3 starting spectra, so the rank cannot be 2"),
        ({"init": SPECTRA[:, :99]}, "have 99 points"),
        ({"init": SPECTRA[[0, 1, 1]]}, "mixture of the others"),
        ({"init": SPECTRA * np.nan}, "gaps"),
        ({"init": "earlier.h5"}, "init is not understood"),
        ({"init": Dataset(SPECTRA, AXIS + 50, "Hz")}, "covers 50 to 110"),
        ({"init": Dataset(SPECTRA, AXIS, "nm")}, "is in nm"),
        ({"init": -SPECTRA, "method": "nmf-mu"}, "no positive value"),
    ],
)
def test_a_start_that_does_not_suit_is_refused(given, words):
    with pytest.raises(UnmixError, match=words):
        unmix(DATA, **{"method": "mcr-als", "init": SPECTRA, **given})
