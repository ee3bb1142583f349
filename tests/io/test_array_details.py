"""What ENVI, MATLAB and HDF5 files say beside their numbers."""

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from mrsunmix.io.loading import load
from tests.io.made_up import AXIS, MIXTURES, NAMES, refusal
from tests.io.makers import write_envi, write_matlab_73

equal = np.testing.assert_array_equal

CUBE = np.arange(1, 25, dtype=np.int16).reshape(2, 3, 4)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig"])
@pytest.mark.parametrize(
    "stated",
    [
        "Wavelength Units = µm\nwavelength = {\n1.5, 2,\n; a comment\n2.5, 3}",
        "wavelength units = µm\nwavelengths = [ 1.5 2 2.5 3 ]",
        "band names = {1.5 Micrometers, 2 Micrometers, 2.5 Micrometers, 3 Micrometers}",
    ],
)
def test_envi_wavelengths(tmp_path, stated, encoding):
    lines = f"description = {{at 20 °C,\nbands = 7}}\n{stated}"
    data = load(write_envi(tmp_path / "a.hdr", CUBE, lines, encoding))
    assert (data.axis.tolist(), data.axis_units) == ([1.5, 2, 2.5, 3], "µm")


def test_envi_values_are_calibrated_and_no_data_is_missing_band_by_band(tmp_path):
    lines = "data ignore value = 6\nreflectance scale factor = 10\n"
    lines += "data gain values = {1, 2, 3, 4}\ndata offset values = {0, 0, 0, 5}"
    data = load(write_envi(tmp_path / "a.hdr", CUBE, lines))
    expected = (np.where(CUBE == 6, np.nan, CUBE) * [1, 2, 3, 4] + [0, 0, 0, 5]) / 10
    np.testing.assert_allclose(data.mixtures, expected.reshape(6, 4), rtol=1e-6)
    assert data.signal == "reflectance"


def test_matlab_4_with_conditions(tmp_path):
    arrays = {"D": MIXTURES, "nm": AXIS, "pH": np.arange(4, 9.0), "time_ps": np.arange(5.0)}
    savemat(tmp_path / "a.mat", arrays, format="4")
    data = load(tmp_path / "a.mat")
    equal(data.mixtures, MIXTURES)
    equal([data.variables["pH"], data.times], [arrays["pH"], arrays["time_ps"]])
    assert (data.time_units, data.axis_units) == ("ps", "nm")


def test_matlab_73_keeps_its_cell_of_labels(tmp_path):
    assert load(write_matlab_73(tmp_path / "a.mat")).labels == tuple(f"{n} µ" for n in NAMES)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_hdf5_that_the_caller_has_open(tmp_path, mode):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["mixtures"] = MIXTURES
    with h5py.File(tmp_path / "a.h5", mode) as file:
        equal(load(tmp_path / "a.h5").mixtures, file["mixtures"])


def test_a_filter_that_is_not_installed_is_named(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        unknown = {"compression": 32999, "allow_unknown_filter": True, "chunks": (5, 60)}
        file.create_dataset("mixtures", (5, 60), float, **unknown).id.write_direct_chunk(
            (0, 0), b"1"
        )
    assert "filter 32999" in refusal(tmp_path / "a.h5")


def test_units_spelt_as_letters_and_a_scale_that_is_one_number(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"image": MIXTURES.T[:, None, :4].reshape(60, 1, 2, 2), "c": AXIS, "t": 0.0})
        file["c"].attrs["units"] = np.array(list("cm-1"), "S1")
        for dimension, name in enumerate("ct"):
            file[name].make_scale(name)
            file["image"].dims[dimension].attach_scale(file[name])
    data = load(tmp_path / "a.h5")
    equal(data.mixtures, MIXTURES[:4])
    assert data.axis_units == "cm-1"


def test_runs_and_three_way_shapes_stated_as_attributes(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["mixtures"] = MIXTURES
        file.attrs.update(three_way_shape=[5, 6, 10], run_lengths=[2, 3])
    data = load(tmp_path / "a.h5")
    assert (data.image_shape, [len(rows) for rows in data.run_rows.values()]) == ((6, 10), [2, 3])


def test_the_layout_holds_variables_runs_and_the_acquisition(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"mixtures": MIXTURES + 0j, "ppm": AXIS, "water": MIXTURES[0] * 9j})
        file.update({"variables/dose": range(5), "setup/ph": range(2, 7), "runs": list("aabbb")})
        file.update({"setup/time_min": range(5), "setup/parameters": range(5)})
        file.attrs.update(signal="Absorbance", axis_name="Shift", spectrometer_mhz=123.0)
        file.attrs.update(sequence="semi-LASER", echo_time_s=0.03, voxel_mm=[10, 20, 30])
    data = load(tmp_path / "a.h5")
    assert {name: values[1] for name, values in data.variables.items()} == {"dose": 1, "pH": 3}
    assert (data.runs, data.time_units) == (tuple("aabbb"), "min")
    assert (data.signal, data.axis_name, data.water.shape) == ("absorbance", "Shift", (1, 60))
    scan = data.acquisition
    assert (scan.sequence, scan.echo_time_s, scan.voxel_mm) == ("semi-LASER", 0.03, (10, 20, 30))
