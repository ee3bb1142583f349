import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrsunmix
from benchmarks import raw_mrsi, scenarios
from benchmarks.scenarios import SOLVABLE, UNSOLVABLE, with_noise
from mrsunmix.numerics.pairing import mean_distance
from tests.preprocess import scans


def kinds(result):
    return {caution.kind for caution in result.cautions}


@pytest.mark.parametrize("name", SOLVABLE)
def test_planted_spectra_are_recovered(name):
    trials = [SOLVABLE[name].draw(seed) for seed in range(3)]
    errors = [mean_distance(s, mrsunmix.unmix(x, len(s), bands=False).spectra) for x, s in trials]
    assert np.median(errors) < 0.012


@pytest.mark.parametrize("name", UNSOLVABLE)
def test_wrong_answers_rarely_come_without_a_warning(name):
    """Not never: blends of tissues can be exactly what blends of metabolite groups would be."""
    silent = 0
    for seed in range(8):
        mixtures, truth = UNSOLVABLE[name].draw(seed)
        result = mrsunmix.unmix(mixtures, len(truth))
        silent += not result.warnings and mean_distance(truth, result.spectra) > 0.03
    assert silent <= 2


@pytest.mark.parametrize("name", ["metabolites", "brain-mrsi", "raman", "images"])
def test_samples_come_right_by_default(name):
    result = mrsunmix.unmix(mrsunmix.sample(name))
    truth = result.data.references.spectra
    assert result.rank == len(truth)
    assert mean_distance(truth, result.spectra) < 0.01


def test_references_play_no_part_in_the_choice():
    data = mrsunmix.sample("raman")
    blind = mrsunmix.unmix(data.mixtures)
    assert np.array_equal(mrsunmix.unmix(data, reference_scale=False).spectra, blind.spectra)


def test_the_sign_of_the_spectra_is_worked_out_and_can_be_overridden():
    mixtures, truth = SOLVABLE["inverted lactate"].draw(0)
    result = mrsunmix.unmix(mixtures, 4)
    assert "negative" in result.explanation
    assert mean_distance(truth, result.spectra) < 0.005
    assert mrsunmix.unmix(mixtures, 4, spectra_sign="nonnegative").spectra.min() >= 0
    noisy, _ = SOLVABLE["tissue map at 10 dB"].draw(0)
    assert noisy.min() < 0 <= mrsunmix.unmix(noisy, 3).spectra.min()


def test_both_readings_are_offered_when_tissues_and_metabolites_both_fit():
    rng = np.random.default_rng(0)
    metabolites = scenarios.metabolites(("NAA", "Cho", "Lac"))
    tissues = (np.eye(3) + 0.35) @ metabolites
    mixtures = with_noise(rng.dirichlet([0.4] * 3, 300) @ tissues, 30, rng)
    first = mrsunmix.unmix(mixtures, 3)
    second = mrsunmix.unmix(mixtures, 3, **first.alternative.options)
    for truth in (metabolites, tissues):
        assert min(mean_distance(truth, r.spectra) for r in (first, second)) < 0.003
    assert "as you stated" in second.explanation


def test_an_assumption_that_the_data_contradicts_is_questioned():
    mixtures, _ = SOLVABLE["chromatograms"].draw(0)
    assert kinds(mrsunmix.unmix(mixtures, 4, assume="independent")) & {"assumption", "dependent"}


def test_concentrations_are_the_projection_on_the_final_spectra():
    from scipy.optimize import nnls

    mixtures, _ = SOLVABLE["5 metabolites, 30 mixtures"].draw(1)
    result = mrsunmix.unmix(mixtures, 5)
    expected = [nnls(result.spectra.T, mixture)[0] for mixture in mixtures]
    np.testing.assert_allclose(result.concentrations, expected, atol=1e-7)


@given(st.integers(0, 2**16), st.sampled_from(["tissue map", "peaks on baselines"]))
def test_order_of_mixtures_and_direction_of_axis_do_not_matter(seed, name):
    mixtures, _ = SOLVABLE[name].draw(0)
    shuffled = np.random.default_rng(seed).permutation(mixtures)[:, ::-1]
    first, second = (mrsunmix.unmix(x, 3, starts=1, bands=False) for x in (mixtures, shuffled))
    assert mean_distance(first.spectra, second.spectra[:, ::-1]) < 1e-3


@pytest.mark.parametrize("rank", [1, 2, 5, 9])
def test_a_wrong_rank_on_exact_data_still_gives_a_finite_answer(rank):
    rng = np.random.default_rng(0)
    result = mrsunmix.unmix(rng.random((9, 3)) @ scenarios.peaks(rng, 3), rank)
    assert np.isfinite(result.spectra).all()
    assert result.warnings


@pytest.mark.parametrize(
    ("file", "limit"),
    [
        ("carbs_raman", 0.012),
        ("nmr_bcaa", 0.06),
        ("hplc_dad_als2004", 0.02),
        ("jasper_ridge", 0.03),
    ],
)
def test_published_data(public_data, file, limit):
    data = mrsunmix.load(public_data / "truth" / f"{file}.h5")
    truth = data.references.spectra
    assert mean_distance(truth, mrsunmix.unmix(data, len(truth)).spectra) < limit


@pytest.mark.parametrize("count", [100, 256])
def test_tissues_of_a_few_metabolites_are_read_as_tissues(count):
    rng = np.random.default_rng(1)
    amounts = np.array([[10, 7, 6, 0], [2, 3, 18, 1], [0.2, 0.3, 1, 12]])
    tissues = amounts @ scenarios.metabolites(("NAA", "Cr", "Cho", "Lac"))
    result = mrsunmix.unmix(with_noise(rng.dirichlet([0.5] * 3, count) @ tissues, 25, rng), 3)
    assert mean_distance(tissues, result.spectra) < 0.005
    assert result.alternative is not None


@pytest.mark.parametrize(
    ("tissues", "seed", "snr", "limit"),
    [(scans.INVERTED, 0, 1000, 0.002), (scans.TISSUES, 3, 20, 0.02)],
)
def test_a_small_necrotic_core_is_found_in_raw_mrsi(tmp_path, tissues, seed, snr, limit):
    """An inverted core opposes the mean spectrum; a noisy one leaves its corner sparse."""
    assert raw_mrsi.trial(tmp_path, seed, snr, tissues)[0] < limit
