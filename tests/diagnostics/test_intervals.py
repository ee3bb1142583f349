import numpy as np
import pytest

import mrsunmix
from mrsunmix import Dataset, References
from tests.diagnostics import simulations as sim


def planted(noise="white", count=150):
    rng = np.random.default_rng(0)
    amounts, spectra = sim.sparse_amounts(rng, count, 3), sim.peak_spectra(rng, 3, 600)
    data = sim.with_noise(rng, amounts @ spectra, 25, noise)
    return Dataset(data, references=References(("A", "B", "C"), spectra)), amounts, spectra


def coverage(result, truth):
    return np.mean((result.intervals.low <= truth) & (truth <= result.intervals.high))


@pytest.mark.parametrize("noise", sim.NOISES)
def test_intervals_cover_about_as_often_as_they_say(noise):
    data, amounts, _ = planted(noise)
    result = mrsunmix.unmix(data, method="known-spectra", bootstrap=200)
    assert 0.87 < coverage(result, amounts) < 0.99


def test_white_noise_gives_the_textbook_interval():
    data, amounts, spectra = planted()
    result = mrsunmix.unmix(data, method="known-spectra", bootstrap=400)
    noise = np.std(data.mixtures - amounts @ spectra)
    expected = 1.96 * noise * np.sqrt(np.diag(np.linalg.inv(spectra @ spectra.T)))
    reach = (result.intervals.high - result.concentrations)[amounts.min(axis=1) > 0.05]
    np.testing.assert_allclose(reach.mean(axis=0), expected, rtol=0.1)


def test_a_blind_method_is_run_again_and_its_constraints_hold():
    data, amounts, spectra = planted(count=30)
    first, again = (mrsunmix.unmix(data, 3, "mcr-als", bootstrap=60, max_iter=15) for _ in "12")
    assert coverage(first, sim.on_scale_of(first, amounts, spectra)[0]) > 0.85
    np.testing.assert_array_equal(first.intervals.low, again.intervals.low)
    pinned = mrsunmix.unmix(data, 3, "mcr-als", bootstrap=20, max_iter=5, pinned=[(1, 1, 2.0)])
    assert pinned.intervals.low[0, 0] == pinned.intervals.high[0, 0] == 2


def test_intervals_round_an_answer_that_is_not_unique_say_what_they_leave_out():
    rng = np.random.default_rng(1)
    data = sim.with_noise(rng, sim.blended_amounts(rng, 20, 2) @ sim.broad_spectra(rng, 2), 40)
    assert "cover noise only" in mrsunmix.unmix(data, 2, "mcr-als", bootstrap=20).warnings[-1]
