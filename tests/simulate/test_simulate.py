import h5py
import numpy as np
import pytest

import mrsunmix
from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.io.mrs.anatomy import load_anatomy
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.preprocess.prepare import default_steps
from mrsunmix.simulate.sample_files import write_samples
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.spatial.maps import MapView, underlay
from mrsunmix.spin.metabolites import metabolite_decays, metabolite_spectra
from mrsunmix.spin.sequences import lines
from mrsunmix.spin.systems import SpinSystem


def test_two_coupled_spins_give_the_textbook_ab_quartet():
    apart, coupling = 20.0, 12.0
    positions, areas = lines(SpinSystem((2.0, 2.0 + apart / 100), {12: coupling}), 100)
    order, mixed = np.argsort(positions), np.hypot(apart, coupling)
    outer, inner = (mixed + coupling) / 2, (mixed - coupling) / 2
    assert np.allclose((positions[order] - 2.1) * 100, [-outer, -inner, inner, outer])
    assert np.allclose(areas[order], (1 + np.array([-1, 1, 1, -1]) * coupling / mixed) / 2)


def test_lactate_is_a_doublet_whose_splitting_does_not_depend_on_the_field():
    ppm = np.linspace(1.2, 1.45, 5001)
    for mhz in (64, 300):
        spectrum = metabolite_spectra(ppm, mhz, 0.5, ["Lac"])[0]
        left, right = (ppm[np.argmax(spectrum * side)] for side in (ppm < 1.314, ppm > 1.314))
        assert (right - left) * mhz == pytest.approx(6.933, abs=0.05)


def test_area_counts_the_protons():
    ppm = np.linspace(-5, 10, 15001)
    spectra = metabolite_spectra(ppm, 123.2, 1.0, ["NAA", "Cr", "Cho", "mI", "Glu"])
    assert np.allclose(np.trapezoid(spectra, ppm), [6, 5, 13, 6, 5], rtol=2e-3)


def test_decays_transform_into_the_spectra():
    decays = metabolite_decays(np.arange(4096) / 4000, 123.2, 5.0)
    decays[:, 0] /= 2
    spectra = metabolite_spectra(4.65 + np.fft.fftfreq(4096, 1 / 4000) / 123.2, 123.2, 5.0)
    assert mean_distance(spectra, np.fft.fft(decays).real) < 1e-5


def test_the_shipped_samples_are_what_the_simulator_writes(tmp_path):
    write_samples(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {p.name for p in SAMPLE_DATA.iterdir()}
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 2e6
    for name in ("metabolites", "brain-mrsi"):
        with h5py.File(tmp_path / f"{name}.h5") as new, h5py.File(SAMPLES[name].path) as old:
            assert np.allclose(new["references/spectra"], old["references/spectra"])


def test_the_syrups_hold_the_same_known_samples_in_both_forms():
    tables = mrsunmix.load(SAMPLE_DATA / "syrups.csv", samples=SAMPLE_DATA / "syrups-known.csv")
    data = mrsunmix.sample("syrups")
    np.testing.assert_array_equal(data.references.concentrations, tables.references.concentrations)
    np.testing.assert_allclose(data.mixtures, tables.mixtures, atol=1e-4)
    assert data.references.units == tables.references.units == ("g/L", "g/L")
    assert default_steps(data) == ()


@pytest.mark.parametrize("name", sorted(set(SAMPLES) - {"syrups", "brain-voxel", "head-mrsi"}))
def test_each_sample_is_its_truth_plus_noise_and_needs_no_preparation(name):
    data = mrsunmix.load(SAMPLES[name].path)
    truth = data.references.concentrations @ data.references.spectra
    assert 0.002 < np.linalg.norm(data.mixtures - truth) / np.linalg.norm(truth) < 0.15
    assert default_steps(data) == ()


def test_the_csv_sample_is_the_hdf5_sample():
    parts = [SAMPLE_DATA / f"metabolites-{part}.csv" for part in ("references", "concentrations")]
    table = mrsunmix.load(SAMPLE_DATA / "metabolites.csv", references=parts)
    data = mrsunmix.load(SAMPLES["metabolites"].path)
    assert np.array_equal(table.mixtures, data.mixtures)
    assert np.allclose(table.references.spectra, data.references.spectra, atol=1e-6)
    assert np.allclose(table.references.concentrations, data.references.concentrations)


def test_the_voxel_is_fitted_to_its_concentrations():
    result = mrsunmix.unmix(mrsunmix.sample("brain-voxel"))
    found = dict(zip(result.names, result.concentrations[0], strict=True))
    assert found["NAA"] + found["NAAG"] == pytest.approx(12.5, rel=0.1)
    assert found["Cr"] + found["PCr"] == pytest.approx(8, rel=0.1)


def test_the_head_lies_on_its_anatomy():
    data, anatomy = mrsunmix.sample("head-mrsi"), load_anatomy(SAMPLES["head-mrsi"].anatomy)
    view = MapView.of(data.grid)
    under = underlay(view, anatomy, 0)
    x, y, _ = view.position(int(data.references.concentrations[:, 2].argmax()))
    row, column = (int(320 * (at - a) / (b - a)) for at, (a, b) in ((y, under.y), (x, under.x)))
    assert under.values[row, column] == pytest.approx(60, abs=10)  # the necrosis is dark
    assert SAMPLES["raman"].anatomy is None
