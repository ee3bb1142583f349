"""HDF5, MATLAB, NumPy and ENVI."""

import threading

import h5py
import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_matrix
from spectral.io import envi

from mrsunmix.errors import AmbiguousFileError, Cancelled
from mrsunmix.io.loading import load
from mrsunmix.model.progress import Monitor
from tests.io.made_up import AXIS, MIXTURES, NAMES, mixtures_on, notes, question, refusal

equal = np.testing.assert_array_equal

CUBE = mixtures_on(AXIS, 6 * 8).reshape(6, 8, -1).astype(np.float32)


@pytest.fixture
def hdf5(tmp_path):
    def write(arrays, attributes=()):
        with h5py.File(tmp_path / "data.bin", "w") as file:
            file.update(arrays)
            for path, values in dict(attributes).items():
                file.require_group(path) if path not in file else None
                file[path].attrs.update(values)
        return tmp_path / "data.bin"

    return write


def assert_is_the_cube(data):
    assert data.mixtures.dtype == np.float32
    assert data.grid.shape == (6, 8)
    equal(data.mixtures[data.grid.mixture_at((1, 5))], CUBE[1, 5])
    equal(data.axis, AXIS)


def test_our_layout(hdf5):
    arrays = {
        "mixtures": CUBE.reshape(48, -1),
        "axis": AXIS,
        "time_s": np.arange(48),
        "references/spectra": MIXTURES,
        "references/names": NAMES,
    }
    root = {"grid_shape": (6, 8), "spectrometer_mhz": 123.2, "dwell_time_s": 5e-4}
    data = load(hdf5(arrays, {"/": root, "axis": {"units": "ppm"}}))
    assert_is_the_cube(data)
    assert (data.axis_units, data.references.names, data.notes) == ("ppm", NAMES, ())
    assert (data.acquisition.spectrometer_mhz, data.acquisition.dwell_s) == (123.2, 5e-4)
    equal(data.times, np.arange(48))


def test_our_layout_with_spatial_dimensions_or_images(hdf5):
    assert_is_the_cube(load(hdf5({"mixtures": CUBE, "axis": AXIS})))
    data = load(hdf5({"mixtures": CUBE, "references/spectra": CUBE[:2]}))
    assert data.image_shape == (8, 60)
    equal(data.references.spectra, data.mixtures[:2])
    assert "does not fit" in refusal(hdf5({"mixtures": MIXTURES}, {"/": {"grid_shape": (2, 2)}}))


@pytest.mark.parametrize("place", [0, 1, 2])
def test_the_spectral_dimension_is_found_wherever_it_lies(hdf5, place):
    moved = np.moveaxis(CUBE, 2, place)
    assert_is_the_cube(load(hdf5({"scan/counts": moved, "scan/energy": AXIS})))

    axes = [{"name": name, "scale": 1.0, "units": "nm", "navigate": True} for name in "yx"]
    axes.insert(place, {"name": "E", "offset": 400, "scale": 2.5, "navigate": False})
    groups = {f"Experiments/a/axis-{at}": axis for at, axis in enumerate(axes)}
    assert_is_the_cube(load(hdf5({"Experiments/a/data": moved, "b": MIXTURES}, groups)))

    names = ["y", "x"]
    names.insert(place, "wavelength")
    edges = np.append(AXIS, AXIS[-1] + 2.5) - 1.25
    arrays = {"e/d/z": moved, "e/d/wavelength": edges, "e/d/y": np.arange(6.0), "dark": moved}
    group = {"NX_class": "NXdata", "signal": "z", "axes": names}
    assert_is_the_cube(load(hdf5(arrays, {"e/d": group})))


def test_dimension_scales_settle_a_square_matrix(hdf5):
    square = mixtures_on(AXIS, 60)
    path = hdf5({"a": square.T, "q": AXIS, "time": np.arange(60) / 2})
    with h5py.File(path, "r+") as file:
        for at, name in enumerate(("q", "time")):
            file[name].make_scale()
            file["a"].dims[at].attach_scale(file[name])
    data = load(path)
    equal(data.mixtures, square)
    equal(data.times, np.arange(60) / 2)


def test_several_candidates_are_offered(hdf5):
    path = hdf5({"raw/all": MIXTURES, "raw/some": MIXTURES[:3], "patient/scan": MIXTURES})
    asked = question(path)
    assert (list(dict(asked.choices)), asked.guess) == (["raw/all", "raw/some"], "raw/all")
    equal(load(path, "some").mixtures, MIXTURES[:3])
    assert "raw/all" in refusal(path, variable="other")


def test_a_bare_cube_asks_only_if_its_shape_does_not_tell(hdf5):
    assert load(hdf5({"a": CUBE})).grid.shape == (6, 8)
    assert load(hdf5({"a": np.ones((3, 40, 50))})).image_shape == (40, 50)
    path = hdf5({"a": np.ones((20, 30, 40))})
    assert question(path).option == "orientation"
    assert load(path, orientation="middle").grid.shape == (20, 40)
    assert load(path, orientation="images-last").image_shape == (20, 30)


def test_complex_decays_become_spectra(tmp_path):
    time = np.arange(512) * 5e-4
    np.save(tmp_path / "a.npy", np.exp((2j * np.pi * (2.01 - 4.65) * 123.2 - 20) * time))
    with pytest.raises(AmbiguousFileError, match="dwell"):
        load(tmp_path / "a.npy")
    for mirror, ppm in ((False, 2.01), (True, 7.29)):
        data = load(tmp_path / "a.npy", None, 5e-4, 123.2, mirror=mirror)
        assert data.axis[np.abs(data.mixtures).argmax()] == pytest.approx(ppm, abs=0.03)


@pytest.mark.parametrize("chunks", [None, (7, 13, 100)])
def test_a_large_set_is_read_in_blocks_that_can_be_cancelled(tmp_path, chunks):
    values = np.random.default_rng(0).integers(0, 65536, (40, 50, 600), np.uint16)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("mixtures", data=values, chunks=chunks)
    reports, cancel = [], threading.Event()
    data = load(tmp_path / "a.h5", monitor=Monitor(reports.append))
    assert data.mixtures.dtype == np.float32
    equal(data.mixtures, values.reshape(-1, 600))
    assert sum(report.fraction is not None for report in reports) > 2
    with pytest.raises(Cancelled):
        load(tmp_path / "a.h5", monitor=Monitor(lambda r: r.fraction and cancel.set(), cancel))


@pytest.mark.parametrize("compressed", [False, True])
def test_matlab_with_an_axis_beside_the_matrix(tmp_path, compressed):
    inner = {"spectra": MIXTURES.T, "ppm": AXIS, "names": np.array(NAMES, object), "TR": 2}
    savemat(tmp_path / "a.mat", {"scan": inner}, do_compression=compressed)
    data = load(tmp_path / "a.mat", "scan.spectra")
    equal(data.mixtures, MIXTURES)
    equal(data.axis, AXIS)
    assert (data.labels, data.axis_units) == (NAMES, "ppm")


def test_a_list_of_concentrations_is_not_taken_for_the_axis(tmp_path):
    savemat(tmp_path / "a.mat", {"D": csc_matrix(MIXTURES), "c": [0.1, 0.2, 0.5, 1, 2]})
    equal(load(tmp_path / "a.mat").mixtures, MIXTURES)


def test_matlab_images_keep_their_pixels_in_place(tmp_path):
    scales = np.array([[np.empty(0), ""], [AXIS, "nm"]], object)
    by_lines = {"data": CUBE.reshape(48, -1), "axisscale": scales, "imagesize": [8, 6]}
    by_columns = {"Y": CUBE.reshape(48, -1, order="F").T, "nRow": 6, "nCol": 8, "wl": AXIS}
    for content in ({"map": by_lines}, by_columns, {"cube": CUBE, "wl": AXIS}):
        savemat(tmp_path / "a.mat", content)
        assert_is_the_cube(load(tmp_path / "a.mat"))


def test_matlab_7_3_is_stored_transposed(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.update({"cube": CUBE.T, "wl": AXIS[:, None]})
    with (tmp_path / "a.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_is_the_cube(load(tmp_path / "a.mat"))


def test_numpy(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", cube=np.asfortranarray(CUBE.astype(">f4")), nm=AXIS)
    assert_is_the_cube(load(tmp_path / "a.npz"))
    for values in (MIXTURES, MIXTURES.T):
        np.save(tmp_path / "a.npy", values)
        data = load(tmp_path / "a.npy")
        equal(data.mixtures, MIXTURES)
        assert "5 spectra of 60 points" in notes(data)


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}, {}]), allow_pickle=True)
    assert "pickled" in refusal(tmp_path / "a.npy")


@pytest.mark.filterwarnings("ignore:line buffering")
@pytest.mark.parametrize(("interleave", "byte_order"), [("bsq", 0), ("bil", 1), ("bip", 0)])
def test_envi(tmp_path, interleave, byte_order):
    header = {"wavelength": AXIS.tolist(), "wavelength units": "Nanometers"}
    envi.save_image(
        str(tmp_path / "a.hdr"), CUBE, interleave=interleave, byteorder=byte_order, metadata=header
    )
    for paths in (tmp_path / "a.hdr", tmp_path / "a.img", tmp_path, list(tmp_path.iterdir())):
        assert_is_the_cube(data := load(paths))
        assert data.axis_units == "nm"
    (tmp_path / "a.img").write_bytes(bytes(100))
    assert "cut short" in refusal(tmp_path / "a.hdr")


def test_an_envi_library_with_bad_bands(tmp_path):
    MIXTURES.astype("<f8").tofile(tmp_path / "a.sli")
    lists = {"spectra names": NAMES, "wavelength": AXIS, "bbl": [0, 0, *[1] * 58]}
    (tmp_path / "a.hdr").write_text(
        "ENVI\nsamples = 60\nlines = 5\nbands = 1\ndata type = 5\n"
        "file type = ENVI Spectral Library\n"
        + "".join(f"{key} = {{{', '.join(map(str, cells))}}}\n" for key, cells in lists.items())
    )
    data = load(tmp_path / "a.sli")
    equal(data.mixtures, MIXTURES[:, 2:])
    equal(data.axis, AXIS[2:])
    assert data.labels == NAMES
