"""Repeats, edit conditions, first-order phase and series that wobble."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

import mrsunmix
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.defaults import spectra_after_averaging, steps_before_fit
from mrsunmix.preprocess.prepare import default_steps, prepare
from mrsunmix.spin.metabolites import metabolite_decays
from tests.io.mrs.writers import MHZ, write_nifti
from tests.preprocess.scans import SECONDS, dataset, error, tissue_decays

HEALTHY = tissue_decays()[0]
FIRST_ORDER = Step("auto-phase", {"first_order": True})


def drifted(decays, rng, noise):
    count = len(decays)
    hertz, phases = np.linspace(-6, 6, count)[:, None], rng.uniform(-1, 1, (count, 1))
    moved = decays * np.exp(2j * np.pi * hertz * SECONDS + 1j * phases)
    return moved + noise * rng.standard_normal((count, 2048)).view(complex)


def height(data, spectrum, ppm):
    near = spectrum[np.abs(data.axis - ppm) < 0.05]
    return near[np.abs(near).argmax()]


def test_repeats_are_aligned_and_the_spoiled_one_is_dropped():
    rng, decays = np.random.default_rng(0), np.tile(HEALTHY, (32, 1))
    decays[[5, 20]] *= np.exp(-60 * SECONDS)
    decays[16:] /= 2
    numbers = {"repeat": np.arange(32) % 16 + 1, "set": np.arange(32) // 16 + 1}
    data = dataset(drifted(decays, rng, 2), variables=numbers)
    after = prepare(data, steps_before_fit(data))
    assert len(after.mixtures) == spectra_after_averaging(data) == 2
    assert after.notes[-1].endswith("movement: 6, 21.")
    wanted = np.linalg.norm(dataset(HEALTHY[None]).mixtures) * np.array([1, 0.5])
    assert np.allclose(np.linalg.norm(after.mixtures, axis=1), wanted, rtol=0.04)


def test_repeats_of_noise_are_not_aligned_into_a_peak():
    data = dataset(drifted(np.zeros((32, 1024)), np.random.default_rng(0), 1))
    after = prepare(data, [Step("average")])
    assert np.allclose(after.mixtures, data.mixtures.mean(axis=0))
    assert "too noisy" in after.notes[1]


@pytest.mark.parametrize("each_repeat", [False, True])
def test_the_water_reference_keeps_its_scale_through_coils_and_repeats(each_repeat):
    rng = np.random.default_rng(0)
    gains = rng.standard_normal((4, 2)).view(complex)
    noise = 0.3 * rng.standard_normal((6, 4, 2048)).view(complex)
    water = dataset(np.tile(100 * gains * HEALTHY, (6 if each_repeat else 1, 1))).mixtures
    data = dataset(gains * HEALTHY + noise, acquisition=Acquisition(MHZ, coils=4), water=water)
    data = replace(data, variables={"repeat": np.arange(24) // 4 + 1})
    after = prepare(data, steps_before_fit(data))
    assert error(after.water, 100 * after.mixtures) < 0.03


@pytest.mark.parametrize("on_first", [True, False])
def test_edit_conditions_are_aligned_signed_and_subtracted(on_first):
    naa, gaba = metabolite_decays(SECONDS, MHZ, 6.0, ["NAA", "GABA"])
    on = HEALTHY - 12 * naa + gaba
    pair = np.array([on, HEALTHY] if on_first else [HEALTHY, on])
    pair[1] *= -np.exp(2j * np.pi * 4 * SECONDS + 0.4j)
    after = prepare(dataset(pair, variables={"edit": [1, 2]}), [Step("subtract-conditions")])
    assert error(after.mixtures, dataset((on - HEALTHY)[None]).mixtures) < 0.05
    assert "opposite signs" in after.notes[0]


def test_measured_mega_press_gives_gaba_upright_and_no_choline(public_data):
    data = mrsunmix.load(public_data / "mrs/mega_press_drift_3T.nii.gz", condition="all")
    steps = [replace(step, enabled=step.name != "mirror") for step in default_steps(data)]
    after = prepare(data, steps)
    naa, gaba, choline, glx = (height(after, after.mixtures[0], at) for at in (2, 3, 3.2, 3.75))
    assert naa < -5 * gaba < 0 < glx
    assert abs(choline) < 0.5 * gaba


@pytest.mark.parametrize("slope", [0, 20, -60, 140])
def test_the_slope_of_a_brain_spectrum_is_found_and_noted(slope):
    clean = dataset(HEALTHY[None])
    after = prepare(clean, [Step("phase", {"degrees": 100, "slope": slope}), FIRST_ORDER])
    assert error(after.mixtures, clean.mixtures) < 0.08
    assert float(after.notes[0].split()[-4]) == pytest.approx(-slope, abs=3)


def test_phased_challenge_spectra_keep_their_phase(public_data, tmp_path):
    with h5py.File(public_data / "mrs/fitting_challenge.h5") as file:
        fids = file["fids"][:21:2, ::2]
    for fid in fids:
        data = prepare(mrsunmix.load(write_nifti(tmp_path / "a.nii", fid)), [Step("remove-water")])
        turn = np.angle(prepare(data, [FIRST_ORDER]).mixtures / data.mixtures)
        assert np.abs(turn[0, (data.axis > 2) & (data.axis < 3.3)]).max() < np.radians(25)


@pytest.mark.parametrize("first_order", [False, True])
def test_phase_respects_references_with_inverted_peaks(first_order):
    decays = metabolite_decays(SECONDS, MHZ, 6.0, ["NAA", "Cr", "Glu"]) * [[-1], [1], [1]]
    clean = dataset(np.array([[12, 2, 3]]) @ decays)
    data = replace(clean, references=References(("a", "b", "c"), dataset(decays).mixtures))
    steps = [Step("phase", {"degrees": 70}), Step("auto-phase", {"first_order": first_order})]
    assert error(prepare(data, steps).mixtures, clean.mixtures) < 0.03


def test_phosphorus_gets_the_slope_of_its_dead_time(public_data):
    data = mrsunmix.load(public_data / "mrs/p31_brain_7T.nii.gz")
    note = prepare(data, default_steps(data)).notes[-1]
    assert float(note.split()[-4]) == pytest.approx(-360 * 300e-6 * 120, abs=1)


@pytest.mark.parametrize("wobble", [0, 1])
def test_only_a_real_series_that_wobbles_is_steadied(wobble):
    rng, times = np.random.default_rng(0), np.arange(40.0)
    amounts = np.c_[np.exp(-times / 10), 0.1 * times / 8 * np.exp(-times / 12)]
    decays = amounts @ np.exp((2j * np.pi * np.array([[200], [-150]]) - 30) * SECONDS)
    decays *= np.exp(
        wobble * 1j * (rng.normal(0, 0.15, (40, 1)) + rng.normal(0, 5, (40, 1)) * SECONDS)
    )
    spectra = dataset(decays).mixtures.real + rng.normal(0, 0.02, (40, 1024))
    data = Dataset(spectra, np.linspace(-1000, 1000, 1024), "Hz", times=times)
    assert bool(default_steps(data)) == bool(wobble)
    values = np.linalg.svdvals(prepare(data, default_steps(data)).mixtures)
    assert values[2] < 0.1 * values[1]


def test_hyperpolarised_pyruvate_is_one_component_and_its_products_another(public_data):
    data = mrsunmix.load(public_data / "truth/mrs_13c_rat_dynamic_notruth.h5")
    result = mrsunmix.unmix(data, bands=False)
    pyruvate = np.abs(result.data.axis[result.spectra.argmax(axis=1)] - 260) < 30
    peaks = result.concentrations.argmax(axis=0)
    assert pyruvate.sum() == 1 and (peaks[~pyruvate] > peaks[pyruvate]).all()


def test_stated_transmittance_starts_as_absorbance():
    absorbance = np.random.default_rng(0).uniform(0, 1, (3, 20))
    data = Dataset(100 * 10**-absorbance, signal="transmittance")
    assert np.allclose(prepare(data, default_steps(data)).mixtures, absorbance)
    assert default_steps(replace(data, mixtures=data.mixtures - 50)) == ()


def test_repeats_of_different_files_are_not_averaged_together():
    runs, sizes = "aabbbb", np.array([[1], [1], [2], [2], [2], [2]])
    data = dataset(sizes * HEALTHY, variables={"repeat": [1, 2, 1, 2, 3, 4]}, runs=tuple(runs))
    after = prepare(data, [Step("average")])
    assert after.runs == ("a", "b")
    assert np.linalg.norm(after.mixtures[1]) / np.linalg.norm(after.mixtures[0]) == pytest.approx(2)
