from dataclasses import replace

import numpy as np
import pytest

import mrsunmix
from benchmarks import scenarios
from benchmarks.confidence import FIRST_SEED
from benchmarks.training.problems import draw
from mrsunmix import Dataset, References, pipeline
from mrsunmix.diagnostics.confidence import next_step
from mrsunmix.numerics.pairing import mean_distance, pair_rows
from tests.diagnostics import simulations as sim


def kinds(result):
    return {caution.kind for caution in result.cautions}


def planted(spectra_of=sim.peak_spectra, amounts_of=sim.sparse_amounts, count=40, snr_db=35):
    rng = np.random.default_rng(0)
    amounts, spectra = amounts_of(rng, count, 3), spectra_of(rng, 3)
    return sim.with_noise(rng, amounts @ spectra, snr_db), amounts, spectra


def with_offsets():
    mixtures, amounts, spectra = planted()
    return mixtures + np.random.default_rng(1).uniform(0, 0.3, (40, 1)), amounts, spectra


def test_the_words_are_calibrated_on_experiments_that_were_not_fitted_to():
    small = (each for each in map(draw, range(FIRST_SEED, FIRST_SEED + 45)) if each.rank <= 4)
    right = {"high": [], "medium": [], "low": []}
    for experiment in small:
        result = mrsunmix.unmix(experiment.data, bands=False)
        right[result.confidence].append(experiment.miss(result.concentrations, result.spectra) <= 1)
        assert result.verdict.reason and result.verdict.next_step
        assert result.confidence != "low" or result.warnings
    assert len(right["high"]) >= 8 and np.mean(right["high"]) >= 0.9
    assert np.mean(right["low"]) <= 0.6


@pytest.mark.parametrize("method", ["auto", "mcr-als", "lm-sym"])
def test_a_clear_answer_is_high_and_an_ambiguous_one_is_not(method):
    clear = mrsunmix.unmix(planted()[0], 3, method)
    assert (clear.confidence, clear.warnings) == ("high", ())
    ambiguous = mrsunmix.unmix(planted(sim.broad_spectra, sim.blended_amounts)[0], 3, method)
    assert ambiguous.confidence == "low" and "pure spectrum" in ambiguous.verdict.next_step
    assert any(caution.is_in_verdict for caution in ambiguous.cautions)


def test_noise_alone_is_low():
    result = mrsunmix.unmix(np.random.default_rng(0).standard_normal((9, 300)))
    assert result.confidence == "low" and "no signal" in result.verdict.reason


def test_a_rank_beyond_the_fitting_is_never_high():
    rng = np.random.default_rng(0)
    spectra = sim.peak_spectra(rng, 22, 500, peaks=1, width=0.003)
    result = mrsunmix.unmix(sim.with_noise(rng, rng.random((40, 22)) @ spectra, 50), starts=1)
    assert mean_distance(spectra, result.spectra) < 0.01 and result.confidence != "high"


def test_an_offset_is_removed_by_a_visible_step_that_repeats_and_applies():
    mixtures, _, spectra = with_offsets()
    result = mrsunmix.unmix(mixtures)
    assert result.rank == mrsunmix.estimate_rank(mixtures) == 3
    assert [step.name for step in result.recipe.steps] == ["offset"]
    assert mean_distance(spectra, result.spectra) < 0.005
    again = pipeline.run(Dataset(mixtures), result.recipe)
    assert np.array_equal(again.spectra, result.spectra) and again.verdict == result.verdict
    applied = result.apply(mixtures[:5] + 7).concentrations
    np.testing.assert_allclose(applied, result.concentrations[:5], atol=1e-6)


def test_steps_that_the_user_gave_and_clean_data_are_left_alone():
    assert mrsunmix.unmix(with_offsets()[0], steps=[]).recipe.steps == ()
    assert mrsunmix.unmix(planted(sim.broad_spectra)[0]).recipe.steps == ()


@pytest.mark.parametrize("count", [60, 4000])
def test_a_noisy_end_of_the_axis_is_weighted_down(count):
    mixtures, amounts, _ = planted(sim.broad_spectra, count=count, snr_db=50)
    mixtures[:, :15] += np.random.default_rng(1).normal(0, 1, (count, 15))
    result = mrsunmix.unmix(mixtures, bands=False)
    assert result.rank == 3 and "noisier parts" in result.explanation
    assert mean_distance(amounts.T, result.concentrations.T) < 0.005


def test_each_alternative_differs_and_is_what_its_options_give():
    mixtures = planted(sim.broad_spectra, sim.blended_amounts)[0]
    result = mrsunmix.unmix(mixtures)
    assert 1 <= len(result.alternatives) <= 3
    assert len({each.label for each in result.alternatives}) == len(result.alternatives)
    for alternative in result.alternatives:
        assert {"rank", "steps"} <= set(alternative.options)
        other = mrsunmix.unmix(mixtures, **alternative.options)
        assert mean_distance(alternative.spectra, other.spectra) < 1e-3
        pairs = ((each.spectra, each.concentrations.T) for each in (result, other))
        assert max(map(mean_distance, *pairs)) > 0.005


def test_transmittance_gets_an_offer_that_mends_it():
    mixtures, _, spectra = planted(snr_db=60)
    percent = 100 * 10 ** -(1.5 * mixtures)
    result = mrsunmix.unmix(percent)
    assert result.confidence == "low" and "transmittance" in result.verdict.reason
    mended = mrsunmix.unmix(percent, **result.alternatives[0].options)
    assert mean_distance(spectra, mended.spectra) < 0.005 and mended.confidence == "high"


def test_fluorescence_gets_an_offer_that_mends_it():
    mixtures, _, spectra = planted(snr_db=40)
    rng = np.random.default_rng(2)
    glows = np.exp(-(np.linspace((-1.2, -0.6), (0, 0.4), 400).T ** 2))
    glowing = mixtures + rng.uniform(1, 6, (40, 2)) @ glows
    result = mrsunmix.unmix(glowing)
    assert result.confidence != "high" and "background" in kinds(result)
    assert "Remove the baseline" in result.verdict.next_step
    mended = mrsunmix.unmix(glowing, **result.alternatives[0].options)
    assert np.min(pair_rows(spectra, mended.spectra)[2]) > 0.95 and "background" not in kinds(
        mended
    )


def test_the_fluorescent_raman_map_gets_the_offer(public_data):
    result = mrsunmix.unmix(mrsunmix.load(public_data / "formats" / "horiba" / "map.txt"))
    assert result.alternatives[0].options["steps"][-1].name == "baseline"
    assert result.confidence == "low" and "Remove the baseline" in result.verdict.next_step


def test_a_model_is_advised_only_where_there_is_one():
    def advice(name):
        return next_step(mrsunmix.Dataset(np.eye(3), variables={name: [1, 2, 3]}))

    assert "model" in advice("pH") and "model" in advice("guest (M)")
    assert "model" not in advice("z (µm)")


def test_mixtures_of_one_shape_are_not_said_to_have_other_spectra():
    result = mrsunmix.unmix(1.6 + np.random.default_rng(0).normal(0, 0.7, (9, 47)), 1)
    assert result.rank == 1 and result.confidence != "high"
    assert "differ too little" in result.verdict.reason


@pytest.mark.parametrize("snr_db", [30, 0, -10])
@pytest.mark.parametrize("count", [1, 4, 40])
def test_a_fit_that_explains_nothing_says_so(count, snr_db):
    mixtures, _, spectra = planted(amounts_of=sim.blended_amounts, count=count, snr_db=snr_db)
    data = Dataset(mixtures, references=References(tuple("abc"), spectra))
    turned = mrsunmix.unmix(replace(data, mixtures=-mixtures), method="known-spectra")
    assert "poor-fit" in kinds(turned) and turned.confidence == "low"
    upright = mrsunmix.unmix(data, method="known-spectra")
    assert "poor-fit" not in kinds(upright)
    assert (upright.confidence == "high") == (snr_db == 30) or snr_db == 0


def test_a_stated_rank_is_not_argued_with_where_the_values_trail_off():
    rng = np.random.default_rng(3)
    spectra = scenarios.broad_bands(rng, 4) + 0.2
    mixtures = scenarios.varying(rng, scenarios.regions(rng, 4, 20), spectra)
    result = mrsunmix.unmix(scenarios.with_noise(mixtures, 60, rng), 4, bands=False)
    assert not kinds(result) & {"rank-low", "rank-high"}
