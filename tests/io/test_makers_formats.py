"""The binary files of instrument makers."""

import json

import numpy as np
import pytest

from mrsunmix.io.loading import load
from tests.io import makers
from tests.io.made_up import AXIS, MIXTURES, NAMES, notes, refusal, write


def assert_whole(data, spectra=MIXTURES, axis=AXIS):
    np.testing.assert_allclose(data.mixtures, spectra, atol=3e-4)
    np.testing.assert_allclose(data.axis, axis)


def test_opus_gives_its_most_processed_block_or_the_one_asked_for(tmp_path):
    kinds = (makers.SINGLE_CHANNEL, makers.ABSORBANCE, makers.TRANSMITTANCE)
    path = makers.write_opus(tmp_path / "a.0", zip(kinds, MIXTURES, strict=False), scale=0.25)
    data = load(path)
    assert_whole(data, MIXTURES[1:2])
    assert (data.signal, data.axis_name, data.axis_units) == ("absorbance", "Wavenumber", "cm-1")
    assert "transmittance, single channel" in notes(data)
    assert_whole(load(path, "transmittance"), MIXTURES[2:3])
    assert "Choose from absorbance" in refusal(path, "Raman")


def test_an_opus_series_outranks_a_spectrum_taken_from_it(tmp_path):
    blocks = [(makers.ABSORBANCE, MIXTURES), (makers.ABSORBANCE, MIXTURES[0])]
    data = load(makers.write_opus(tmp_path / "a.0", blocks, scale=2.0))
    assert_whole(data)
    assert data.times.tolist() == [0, 2, 4, 6, 8]


@pytest.mark.parametrize("kind", ["f4", "i4", "i2"])
@pytest.mark.parametrize("order", "<>")
def test_spc_in_every_number_format(tmp_path, kind, order):
    data = load(makers.write_spc(tmp_path / "a.spc", kind=kind, order=order))
    assert_whole(data)
    assert (data.signal, data.axis_name) == ("absorbance", "Raman shift")
    assert (data.times.tolist(), data.time_units) == ([5, 7, 9, 11, 13], "s")


@pytest.mark.parametrize("count", [1, 5])
def test_old_spc(tmp_path, count):
    data = load(makers.write_old_spc(tmp_path / "a.spc", MIXTURES[:count] - 1))
    assert_whole(data, MIXTURES[:count] - 1)
    assert (data.signal, data.axis_units) == ("transmittance", "nm")


def test_spc_with_listed_axes_and_planes(tmp_path):
    path = tmp_path / "no extension"
    data = load(makers.write_spc(path, MIXTURES[:4], axes=AXIS**2, planes=2))
    assert_whole(data, MIXTURES[:4], AXIS**2)
    assert data.grid.shape == (2, 2)
    masses = [[41, 43.1], [42.9, 57, 71]]
    data = load(makers.write_spc(tmp_path / "a.spc", [[1, 2], [3, 4, 5]], axes=masses, x_type=9))
    assert_whole(data, [[1, 2, 0, 0], [0, 3, 4, 5]], [41, 43, 57, 71])


def test_a_wdf_map_that_snakes_and_was_stopped_keeps_its_places(tmp_path):
    origins = {makers.WDF_X: [0, 5, 10, 10, 5], makers.WDF_Y: [0, 0, 0, 5, 5]}
    origins[makers.WDF_FLAGS] = [0, 0, 1, 0, 0]
    data = load(makers.write_wdf(tmp_path / "a.wdf", origins=origins, planned=6))
    assert_whole(data)
    np.testing.assert_array_equal(data.grid.to_map(np.arange(5)), [[0, 1, 2], [np.nan, 4, 3]])
    assert "5 of 6" in notes(data)
    assert "first in number 3" in notes(data)


def test_wdf_series_in_time_in_depth_and_along_a_slanted_line(tmp_path):
    path, steps = tmp_path / "a.wdf", np.arange(5)
    clock = {makers.WDF_TIME: 132 * 10**15 + steps * 3 * 10**7}
    assert load(makers.write_wdf(path, origins=clock)).times == pytest.approx(3 * steps, abs=1e-4)
    depth = load(makers.write_wdf(path, origins=clock | {makers.WDF_Z: -steps}))
    assert (depth.times, depth.variables["z (µm)"].tolist()) == (None, [0, -1, -2, -3, -4])
    line = load(makers.write_wdf(path, origins={makers.WDF_X: steps, makers.WDF_Y: 2 * steps}))
    assert (line.grid, len(line.variables)) == (None, 2)


def test_omnic_spectra_and_groups(tmp_path):
    single = load(makers.write_omnic(tmp_path / "a.spa", MIXTURES[:1], y_type=16))
    assert_whole(single, MIXTURES[:1])
    assert single.signal == "transmittance"
    group = load(makers.write_omnic(tmp_path / "a.spg"))
    assert_whole(group)
    assert (group.labels, group.times[-1]) == (NAMES, 120)
    ends = [AXIS[[0, -1]], AXIS[[10, -1]]]
    group = load(makers.write_omnic(tmp_path / "a.spg", [MIXTURES[0], MIXTURES[1, 10:]], ends=ends))
    assert_whole(group, MIXTURES[:2, 10:], AXIS[10:])


@pytest.mark.parametrize("form", [{}, {"version": 31}, {"as_doubles": True}, {"is_finished": 0}])
def test_agilent_runs(tmp_path, form):
    (tmp_path / "run.D").mkdir()
    data = load(makers.write_agilent(tmp_path / "run.D" / "DAD1.UV", **form))
    assert_whole(data)
    assert (data.times[1], data.time_units) == (0.01, "min")
    assert_whole(load(tmp_path / "run.D"))


def test_andi_scans_are_summed_into_whole_masses(tmp_path):
    data = load(makers.write_andi(tmp_path / "a.cdf"))
    assert_whole(data, [[10, 0, 50, 0, 0], [0] * 5, [40, 0, 0, 0, 50]], [41, 42, 43, 44, 45])
    assert data.times.tolist() == [60, 61, 62]


def test_andi_chromatograms_and_other_netcdf(tmp_path):
    timing = {"actual_delay_time": 400, "actual_sampling_interval": 2.5}
    path = makers.write_netcdf(tmp_path / "a.cdf", ordinate_values=MIXTURES[0], **timing)
    assert_whole(load(path), MIXTURES[:1])
    assert_whole(load(makers.write_netcdf(path, spectra=MIXTURES.T, wavelength=AXIS)))


@pytest.mark.parametrize(
    ("name", "start", "maker"),
    [
        ("a.001", b"PEPE2D constant interval", "PerkinElmer"),
        ("a.jws", b"\xd0\xcf\x11\xe0", "JASCO"),
        ("a.spc", b"\xd0\xcf\x11\xe0", "Shimadzu"),
        ("a.raw", b"\x01\xa1F\0i\0n\0n\0", "Xcalibur"),
        ("a.sif", b"Andor Technology Multi-Channel File\n" + b"1 2\n" * 2000, "Andor"),
        ("a.ProcSpec", b"PK\3\4", "Ocean"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_makers_are_refused_by_name(tmp_path, name, start, maker):
    (tmp_path / name).write_bytes(start + bytes(range(256)))
    text = refusal(tmp_path / name)
    assert maker in text and "Export it" in text and "damaged" not in text


def test_text_is_read_whatever_maker_its_extension_suggests(tmp_path):
    rows = np.column_stack([AXIS, MIXTURES[0]]).tolist()
    assert_whole(load(write(tmp_path / "a.spc", [["OK", "counts"], *rows])), MIXTURES[:1])


def test_a_bruker_study_gives_one_kind_of_experiment_from_each_sample(tmp_path):
    for sample in range(1, 4):
        makers.write_bruker(tmp_path / f"s{sample}" / "10", np.full(8, sample), program="noesy")
        makers.write_bruker(tmp_path / f"s{sample}" / "11", np.ones(8), program="cpmg")
    (tmp_path / "s3/11/pdata/1/1r").unlink()
    data = load(tmp_path)
    assert (data.labels, list(data.mixtures[:, 0])) == (("s1/10", "s2/10", "s3/10"), [1, 2, 3])
    assert "s1/11" in notes(data)
    assert len(load(tmp_path / "s3").mixtures) == 1


def test_public_binary_files_agree_with_other_readers(public_data):
    readings = json.loads((public_data / "exports" / "readings.json").read_text("utf-8"))
    for right in (reading for reading in readings if "reader" in reading):
        data = load(public_data / "exports" / right["file"])
        assert data.mixtures.shape == (right["mixtures"], right["points"])
        first = data.mixtures[0, np.abs(data.axis - right["at"]).argmin()]
        assert first == pytest.approx(right["first_value"])
        assert data.axis_name and data.signal
