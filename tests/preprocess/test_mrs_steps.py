from dataclasses import replace

import numpy as np
import pytest

import mrsunmix
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.recipe import Step
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.preprocess.mrs.hsvd import hsvd
from mrsunmix.preprocess.prepare import default_steps, prepare
from mrsunmix.simulate.brain import tissue_fractions
from mrsunmix.spin.metabolites import metabolite_decays
from tests.io.mrs.writers import MHZ, write_basis, write_nifti
from tests.preprocess.scans import (
    INVERTED,
    LACTATE,
    SECONDS,
    TISSUES,
    as_prepared,
    dataset,
    error,
    raw_mrsi,
    tissue_decays,
)

BRAIN = (0.6 * np.eye(3) + [0.3, 0.1, 0]) @ tissue_decays()


def apply(data, name, **options):
    return prepare(data, [Step(name, options)])


def moved(decays, hertz):
    return decays * np.exp(2j * np.pi * np.reshape(hertz, (-1, 1)) * SECONDS)


def with_references(data, spectra):
    return replace(data, references=References(tuple("abc")[: len(spectra)], spectra))


def peak_of(data, spectrum):
    return data.axis[np.argmax(spectrum.real)]


def test_hsvd_finds_planted_lines():
    rates = np.array([-0.01 - 0.9j, -0.02 + 0.1j, -0.005 + 0.13j])
    amplitudes = np.array([1, 300j, -2])
    found_rates, found = hsvd(amplitudes @ np.exp(np.outer(rates, np.arange(512))), 10)
    order = np.argsort(found_rates.imag)
    assert np.allclose(found_rates[order], rates)
    assert np.allclose(found[order], amplitudes)


@pytest.mark.parametrize("backwards", [False, True])
def test_water_a_thousand_times_stronger_leaves_the_metabolites(backwards):
    wet, dry = (dataset(raw_mrsi(0, 50, shape=(2, 3), water=w)[0]) for w in (1000, 0))
    if backwards:
        wet, dry = (replace(d, mixtures=d.mixtures[:, ::-1], axis=d.axis[::-1]) for d in (wet, dry))
    band = (wet.axis > 0.2) & (wet.axis < 4)
    assert error(apply(wet, "remove-water").mixtures[:, band], dry.mixtures[:, band]) < 0.06


def test_voxels_that_share_their_water_models_lose_it_too():
    wet, dry = (dataset(raw_mrsi(0, 30, water=w)[0]) for w in (100, 0))
    band = (wet.axis > 0.2) & (wet.axis < 4)
    assert error(apply(wet, "remove-water").mixtures[:, band], dry.mixtures[:, band]) < 0.1


def test_mixtures_outside_the_sample_are_aligned_too():
    rng = np.random.default_rng(0)
    decays = moved(rng.dirichlet([1, 1, 1], 800) @ BRAIN, rng.uniform(-9, 9, 800))
    data = apply(dataset((decays * np.exp(-15 * SECONDS))[:, :512]), "real")
    before, after = (np.linalg.svdvals(d.mixtures) for d in (data, apply(data, "align")))
    assert after[3] < 0.1 * before[3]


@pytest.mark.parametrize("real", [False, True])
def test_apodising_adds_to_the_width_of_mixtures_and_references(real):
    data, wider = dataset(BRAIN), dataset(BRAIN * np.exp(-3 * np.pi * SECONDS)).mixtures
    data = with_references(data, data.mixtures.real if real else data.mixtures)
    after = apply(data, "apodise", width_hz=3)
    assert error(after.mixtures, wider) < 1e-9
    assert error(after.references.spectra.real, wider.real) < 2e-3


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_zero_filling_keeps_every_point_in_its_place(order):
    data = dataset(BRAIN)
    data = replace(data, mixtures=data.mixtures[:, order], axis=data.axis[order])
    after = apply(with_references(data, data.mixtures.real), "zero-fill", factor=4)
    assert np.allclose(after.axis[::4], data.axis)
    assert np.allclose(after.mixtures[:, ::4], data.mixtures)
    assert error(after.references.spectra, after.mixtures.real) < 0.01


def test_the_magnitude_of_a_real_reference_includes_its_dispersion():
    data = dataset(BRAIN)
    data = replace(data, mixtures=data.mixtures[:, ::-1], axis=data.axis[::-1])
    after = apply(with_references(data, data.mixtures.real), "real", part="magnitude")
    assert error(after.references.spectra, after.mixtures) < 0.01


@pytest.mark.parametrize("scope", ["matched", "each"])
def test_automatic_phase_undoes_a_phase_for_each_mixture(scope):
    rng = np.random.default_rng(0)
    clean = dataset(rng.dirichlet([2, 1, 0.5], 12) @ BRAIN)
    turned = replace(clean, mixtures=clean.mixtures * np.exp(1j * rng.uniform(-3, 3, (12, 1))))
    assert error(apply(turned, "auto-phase", scope=scope).mixtures, clean.mixtures) < 0.06


def test_first_order_phase_is_undone_by_hand_and_automatically():
    shifts = np.array([[-640], [-290], [-90], [0], [210]])
    clean = dataset(np.exp((2j * np.pi * shifts - 30) * SECONDS).sum(axis=0)[None])
    clean = replace(clean, acquisition=Acquisition(MHZ, nucleus="31P"))
    turned = apply(clean, "phase", degrees=70, slope=25, pivot=3)
    by_hand = apply(turned, "phase", degrees=-70, slope=-25, pivot=3)
    assert np.allclose(by_hand.mixtures, clean.mixtures)
    assert error(apply(turned, "auto-phase", first_order=True).mixtures, clean.mixtures) < 0.1


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("count", [6, 40])
def test_alignment_restores_the_rank_of_unlike_mixtures(real, count):
    rng = np.random.default_rng(0)
    data = dataset(moved(rng.dirichlet([1, 1, 1], count) @ BRAIN, rng.uniform(-9, 9, count)))
    data = apply(data, "real") if real else data
    before, after = (np.linalg.svdvals(d.mixtures.real) for d in (data, apply(data, "align")))
    assert after[3] < 0.05 * before[3]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("share_the_fault", [False, True])
def test_an_axis_that_is_off_is_noticed_and_mended(real, share_the_fault):
    data, truth = dataset(moved(BRAIN, 0.17 * MHZ)), dataset(BRAIN)
    data = with_references(data, (data if share_the_fault else truth).mixtures)
    data = apply(data, "real") if real else data
    after = prepare(data, default_steps(data))
    assert any("Moved the spectra by -0.1" in note for note in after.notes)
    for spectra in (after.mixtures, after.references.spectra):
        assert peak_of(after, spectra[0]) == pytest.approx(2.008, abs=0.01)


@pytest.mark.parametrize("empty", [0, 90])
def test_scalp_and_empty_voxels_do_not_disturb_the_alignment_of_brain(empty):
    rng = np.random.default_rng(0)
    fat = rng.uniform(100, 600, (16, 1)) * metabolite_decays(SECONDS, MHZ, 10, ["Lip"])
    decays = np.vstack([rng.dirichlet([3, 1, 1], 40) @ BRAIN, fat, np.zeros((empty, 1024))])
    decays = decays + 3 * rng.standard_normal((len(decays), 2048)).view(complex)
    hertz = np.r_[rng.uniform(-6, 6, 40), rng.uniform(10, 30, 16), np.zeros(empty)]
    after = apply(dataset(moved(decays, hertz) * np.exp(1j * hertz[:, None])), "align")
    naa = [peak_of(after, np.abs(row) * (after.axis < 2.5)) for row in after.mixtures[:40]]
    assert np.ptp(naa) < 0.02
    assert np.median(naa) == pytest.approx(2.01, abs=0.05)


def test_alignment_owns_up_when_a_mixture_is_like_no_other():
    assert "may be wrong" in apply(dataset(tissue_decays()), "align").notes[-1]
    assert len(apply(dataset(BRAIN), "align").notes) == 1


def test_referencing_to_a_named_peak_and_leaving_other_samples_alone():
    lactate = dataset(metabolite_decays(SECONDS, MHZ, 12, ["Lac", "Gly"]))
    assert "left as it is" in apply(lactate, "reference").notes[0]
    after = apply(lactate, "reference", belongs_at=3.7)
    assert peak_of(after, after.mixtures[1]) == pytest.approx(3.7, abs=0.01)


def test_a_mirrored_file_is_turned_round_and_its_basis_is_not():
    data = with_references(dataset(BRAIN.conj()), dataset(BRAIN).mixtures)
    after = prepare(data, default_steps(data))
    assert "Mirrored" in after.notes[0]
    assert mean_distance(after.references.spectra, after.mixtures) < 0.02
    assert Step("mirror", {}, enabled=False) in default_steps(dataset(BRAIN))


@pytest.mark.parametrize("one_voxel", [True, False])
def test_coils_combine_nearly_as_well_as_with_known_sensitivities(one_voxel):
    rng = np.random.default_rng(0)
    gains = rng.standard_normal((1 if one_voxel else 20, 6, 2)).view(complex)
    mixing = 0.3 * rng.standard_normal((6, 6)) + np.diag([1, 1, 1, 3, 3, 9])
    noise = 4 * mixing @ rng.standard_normal((20, 6, 2048)).view(complex)
    data = dataset(gains * BRAIN[0] + noise, acquisition=Acquisition(MHZ, coils=6))
    found, truth = apply(data, "combine-coils").mixtures, dataset(BRAIN).mixtures[0]
    signal = np.abs(found @ truth.conj()) / np.linalg.norm(truth) ** 2
    best = np.linalg.norm(np.linalg.solve(mixing, gains), axis=(1, 2)) / (4 * np.sqrt(2048))
    assert np.mean(signal / found[:, -200:].std(axis=1) / best) > 0.85


def test_other_complex_data_is_phased_and_made_real():
    clean = np.array([[1, 0.2], [0.5, 0.5], [0.1, 1]]) @ np.exp(
        (2j * np.pi * np.array([[-300], [240]]) - 25) * SECONDS
    )
    spectra = dataset(clean).mixtures
    data = Dataset(spectra * np.exp(1j * np.array([[1], [-2], [3]])))
    assert error(prepare(data, default_steps(data)).mixtures, spectra.real) < 0.05


@pytest.mark.parametrize(("seed", "snr", "tissues"), [(11, 150, TISSUES), (12, 30, LACTATE)])
def test_raw_mrsi_unmixes_into_its_tissues_on_the_defaults(tmp_path, seed, snr, tissues):
    decays, truth = raw_mrsi(seed, snr, tissues, shape=(14, 10))
    decays[0, 0], decays[0, 1, 0, 5] = 0, np.nan
    result = mrsunmix.unmix(mrsunmix.load(write_nifti(tmp_path / "a.nii", decays)), bands=False)
    assert result.concentrations.shape == (138, 3)
    assert mean_distance(as_prepared(truth, result.recipe.steps), result.spectra) < 0.02


def test_voxels_of_inverted_lactate_alone_stay_inverted():
    decays, truth = raw_mrsi(30, 30, INVERTED, shape=(16, 12), water=0)
    data = dataset(decays, grid=Grid.full((16, 12)))
    steps = [step for step in default_steps(data) if step.name != "remove-water"]
    found = np.linalg.lstsq(tissue_fractions((16, 12)), prepare(data, steps).mixtures)[0]
    assert error(found, as_prepared(truth, steps)) < 0.15


def test_a_narrow_basis_is_broadened_to_fit(tmp_path):
    names = ("NAA", "Cr", "Cho")
    narrow, wide = (metabolite_decays(SECONDS, MHZ, hertz, names) for hertz in (2, 7))
    scan = write_nifti(tmp_path / "a.nii", [12, 8, 2] @ wide)
    data = mrsunmix.load(scan, references=write_basis(tmp_path / "a.basis", narrow))
    after = prepare(data, default_steps(data))
    amounts = np.linalg.lstsq(after.references.spectra.T, after.mixtures[0])[0]
    assert np.allclose(amounts, [12, 8, 2], rtol=0.05)


@pytest.mark.parametrize(
    "name", ["nifti_mrs/avg.nii.gz", "nifti_mrs/metab.nii.gz", "jmrui/dataset1_WS.txt"]
)
def test_public_scans_come_out_as_absorption_spectra(public_data, name):
    data = mrsunmix.load(public_data / "formats" / name)
    after = prepare(data, default_steps(data))
    mean = after.mixtures.mean(axis=0)
    assert peak_of(after, mean) == pytest.approx(2.01, abs=0.015)
    assert mean[np.abs(after.axis - 2.01) < 0.2].min() > -0.1 * mean.max()
