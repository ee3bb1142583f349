import numpy as np
import pytest

import mrsunmix
from mrsunmix import Dataset, References
from mrsunmix.diagnostics.ambiguity.bands import bands_of, find_ambiguity
from mrsunmix.diagnostics.ambiguity.inequalities import Inequalities
from mrsunmix.methods.base import Solution
from mrsunmix.model.progress import UNWATCHED, StopReason
from mrsunmix.numerics.subspace import signal_subspace
from tests.diagnostics import simulations as sim


def round_the_truth(amounts, spectra):
    solution = Solution(amounts, spectra, np.zeros(1), StopReason.DIRECT)
    ambiguity = find_ambiguity(signal_subspace(amounts @ spectra, 8), solution, UNWATCHED)
    return ambiguity and bands_of(ambiguity, solution, UNWATCHED)


def broad(seed, rank, count=25):
    rng = np.random.default_rng(seed)
    spectra = sim.broad_spectra(rng, rank)
    return sim.blended_amounts(rng, count, rank), spectra / spectra.sum(axis=1, keepdims=True)


@pytest.mark.parametrize("seed", range(4))
def test_two_components_give_the_exact_bands_of_lawton_and_sylvestre(seed):
    amounts, spectra = broad(seed, 2)
    data = amounts @ spectra
    # A spectrum lies between the purest mixture and the point where it first touches zero.
    rows = data / data.sum(axis=1, keepdims=True)
    inner = rows[np.argsort(amounts[:, 1] / amounts[:, 0])[[0, -1]]]
    outer = inner - (inner / inner[::-1]).min(axis=1, keepdims=True) * inner[::-1]
    outer /= outer.sum(axis=1, keepdims=True)
    corners = [
        np.array([first[0], second[1]]) for first in (inner, outer) for second in (inner, outer)
    ]
    profiles = [np.linalg.lstsq(corner.T, data.T)[0].T for corner in corners]

    bands = round_the_truth(amounts, spectra)
    close = {"atol": 1e-3 * spectra.max(), "rtol": 0}
    np.testing.assert_allclose(bands.spectra_low, np.minimum(inner, outer), **close)
    np.testing.assert_allclose(bands.spectra_high, np.maximum(inner, outer), **close)
    np.testing.assert_allclose(bands.concentrations_low, np.min(profiles, axis=0), atol=3e-3)
    np.testing.assert_allclose(bands.concentrations_high, np.max(profiles, axis=0), atol=3e-3)
    np.testing.assert_allclose(bands.width, np.abs(outer - inner).sum(axis=1), rtol=3e-3)


def test_three_components_enclose_the_solutions_found_by_trial_and_error():
    amounts, spectra = broad(0, 3)
    trials = np.eye(3) + 0.15 * np.random.default_rng(0).standard_normal((20_000, 3, 3))
    trials /= trials.sum(axis=2, keepdims=True)
    trials = trials[(amounts @ np.linalg.inv(trials) >= 0).all(axis=(1, 2))]
    found = trials @ spectra
    found = found[(found >= 0).all(axis=(1, 2))]
    assert len(found) > 500
    bands = round_the_truth(amounts, spectra)
    assert np.mean((bands.spectra_low <= found) & (found <= bands.spectra_high)) > 0.995


def test_the_slopes_of_the_walls_match_finite_differences():
    rng = np.random.default_rng(1)
    mixing = rng.random((3, 3))
    inequalities = Inequalities(rng.random((3, 3, 5)), rng.random((3, 5)), mixing @ mixing.T)
    rotation, step = np.eye(3) + rng.random((1, 3, 3)) / 5, 1e-7 * rng.standard_normal((3, 3))
    slack, slopes = inequalities.measure(rotation)
    change = inequalities.slack(rotation + step @ rotation) - slack
    np.testing.assert_allclose(np.einsum("pq,bpqm->bpm", step, slopes), change, atol=1e-11)


@pytest.mark.parametrize("rank", [2, 3, 5])
def test_a_unique_answer_has_narrow_bands_that_hold_the_truth(rank):
    rng = np.random.default_rng(rank)
    amounts, spectra = sim.sparse_amounts(rng, 50, rank), sim.peak_spectra(rng, rank)
    result = mrsunmix.unmix(sim.with_noise(rng, amounts @ spectra, 35), rank)
    assert result.bands.width.max() < 0.025 * rank
    assert min(sim.band_coverage(result, amounts, spectra)) > 0.96


@pytest.mark.parametrize("method", ["auto", "mcr-als", "fastica"])
def test_a_wrong_answer_has_wide_bands_that_still_hold_the_truth(method):
    amounts, spectra = broad(2, 3)
    data = sim.with_noise(np.random.default_rng(2), amounts @ spectra, 45)
    result = mrsunmix.unmix(data, 3, method)
    bands = result.bands
    assert bands.width.min() > 0.3
    assert min(sim.band_coverage(result, amounts, spectra)) > 0.95
    assert np.all((bands.spectra_low <= result.spectra) & (result.spectra <= bands.spectra_high))


def test_an_inverted_peak_stays_inside_its_band():
    rng = np.random.default_rng(3)
    amounts, spectra = sim.sparse_amounts(rng, 50, 3), sim.peak_spectra(rng, 3)
    spectra[0, :200] *= -1
    bands = round_the_truth(amounts, spectra)
    assert bands.spectra_high[0].min() < 0.5 * spectra[0].min()


def test_what_the_user_knows_narrows_the_bands():
    rng = np.random.default_rng(4)
    amounts, spectra = broad(4, 2)
    amounts[:5, 0] = amounts[-5:, 1] = 0
    known = References(("A", "B"), spectra)
    data = Dataset(sim.with_noise(rng, amounts @ spectra, 55), references=known)

    def bands(**options):
        return mrsunmix.unmix(data, 2, "mcr-als", **options).bands

    assert bands().width.min() > 0.1
    absences = bands(absent=[(1, 1, 5), (2, 21, 25)])
    assert absences.width.max() < 0.02 and not absences.concentrations_high[:5, 0].any()
    fixed = bands(fixed_spectra=[1])
    np.testing.assert_array_equal(fixed.spectra_low[0], fixed.spectra_high[0])
    pins = [(1, row + 1, amounts[row, 0]) for row in (7, 0, 24)]
    assert bands(pinned=pins).width[1] < 0.02


def test_one_maximum_narrows_the_bands_and_closure_bounds_them():
    time = np.linspace(0, 1, 60)[:, None]
    amounts = np.exp(-0.5 * ((time - [0.3, 0.7]) / 0.1) ** 2)
    spectra = broad(5, 2)[1]
    free, shaped = (
        mrsunmix.unmix(amounts @ spectra, 2, "mcr-als", unimodal=shape).bands.width.max()
        for shape in ("none", "concentrations")
    )
    assert shaped < 0.2 * free
    closed = mrsunmix.unmix(np.hstack([time, 1 - time]) @ spectra, 2, "mcr-als", closure=True)
    np.testing.assert_allclose(
        closed.bands.concentrations_low[:, 0], 1 - closed.bands.concentrations_high[:, 1], atol=1e-3
    )


def test_redundant_components_have_no_bands():
    amounts, spectra = broad(6, 2)
    assert round_the_truth(np.hstack([amounts, amounts]), np.vstack([spectra, spectra])) is None
