"""Every step treats a mixture on its own as it treated it among the others."""

from dataclasses import replace

import numpy as np
import pytest

from mrsunmix import Dataset, Step, UnmixError
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.preprocess.prepare import prepare
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.preprocess.replaying import prepared_like

AXIS = np.linspace(1100, 2500, 200)
RNG = np.random.default_rng(0)
SHAPE = 1 + np.sin(AXIS / 70) ** 2 + (np.arange(200) == 90)  # with a real line of one point
GAINS, OFFSETS = RNG.uniform(0.5, 2, (2, 30, 1))
DATA = Dataset(GAINS * SHAPE + OFFSETS + RNG.normal(0, 1e-3, (30, 200)), AXIS, "nm")
GENERAL = [name for name, kind in STEPS.items() if ".general." in kind.run.__module__]


@pytest.mark.parametrize("name", GENERAL)
def test_one_mixture_alone_is_prepared_as_it_was_in_the_set(name):
    fitted = prepare(DATA, [Step(name)])
    alone = prepared_like(take_mixtures(DATA, np.array([7])), fitted, fitted.axis, UNWATCHED)
    np.testing.assert_allclose(alone.mixtures[0], fitted.mixtures[7], atol=1e-12)


def test_snv_is_the_z_score_of_each_spectrum():
    from scipy.stats import zscore

    found = prepare(DATA, [Step("snv")]).mixtures
    np.testing.assert_allclose(found, zscore(DATA.mixtures, axis=1, ddof=1), atol=1e-12)
    assert not prepare(Dataset(np.full((2, 9), 0.1)), [Step("snv")]).mixtures.any()


def test_msc_undoes_each_spectrum_s_regression_on_the_mean():
    gain, offset = np.polyfit(DATA.mixtures.mean(axis=0), DATA.mixtures.T, 1)[..., None]
    found = prepare(DATA, [Step("msc")]).mixtures
    np.testing.assert_allclose(found, (DATA.mixtures - offset) / gain, atol=1e-10)


def test_msc_names_what_it_cannot_correct():
    data = replace(DATA, mixtures=DATA.mixtures * (np.arange(30) != 4)[:, None])
    corrected = prepare(data, [Step("msc")])
    assert corrected.notes[-1].endswith("unlike the mean: 5.") and not corrected.mixtures[4].any()
    with pytest.raises(UnmixError, match="flat"):
        prepare(Dataset(np.ones((3, 9))), [Step("msc")])


def test_absorbance_is_not_taken_twice():
    once = prepare(DATA, [Step("absorbance")])
    np.testing.assert_array_equal(prepare(once, [Step("absorbance")]).mixtures, once.mixtures)
