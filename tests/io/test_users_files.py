"""Files as NumPy, pandas, SciPy, h5py and openpyxl write them by default."""

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
from scipy.ndimage import gaussian_filter

from mrsunmix.errors import AmbiguousFileError
from mrsunmix.io.loading import load
from mrsunmix.model.progress import Monitor
from tests.io.made_up import mixtures_on, peaks, question, refusal, write

AXIS = np.linspace(1800, 400, 141)
SPECTRA = peaks(AXIS)
AMOUNTS = np.random.default_rng(0).random((6, 3))
MIXTURES = AMOUNTS @ SPECTRA
NAMES = ["glucose", "fructose", "ribose"]


def to_csv(path, values, index=None, columns=None, with_index=True):
    """What DataFrame(values, index, columns).to_csv writes."""
    index = range(len(values)) if index is None else index
    rows = [["", *(range(values.shape[1]) if columns is None else columns)]]
    rows += [[label, *row] for label, row in zip(index, values.tolist(), strict=True)]
    return write(path, rows if with_index else [row[1:] for row in rows])


def to_hdf5(path, arrays, **attributes):
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            file[name] = values
        file.attrs.update(attributes)
    return path


def series(times=60, points=150):
    """A reaction, which is as smooth in time as along its spectra."""
    time = np.linspace(0, 5, times)[:, None]
    amounts = np.hstack([np.exp(-time), time * np.exp(-time), 1 - np.exp(-time) * (1 + time)])
    return amounts @ peaks(np.arange(points))


@pytest.mark.parametrize("count", [2, 3, 12])
@pytest.mark.parametrize("with_axis", [True, False])
@pytest.mark.parametrize("in_columns", [True, False])
@pytest.mark.parametrize("writer", ["savetxt", "frame", "frame without index", "npy", "mat"])
def test_a_matrix_with_or_without_its_axis(tmp_path, count, with_axis, in_columns, writer):
    mixtures = mixtures_on(AXIS, count)
    values = np.vstack([AXIS, mixtures]) if with_axis else mixtures
    values, path = values.T if in_columns else values, tmp_path / f"data.{writer[:3]}"
    {
        "savetxt": lambda: np.savetxt(path, values),
        "frame": lambda: to_csv(path, values),
        "frame without index": lambda: to_csv(path, values, with_index=False),
        "npy": lambda: np.save(path, values),
        "mat": lambda: scipy.io.savemat(path, {"D": values}),
    }[writer]()
    data = load(path)
    np.testing.assert_allclose(data.mixtures, mixtures)
    np.testing.assert_allclose(data.axis, AXIS if with_axis else np.arange(len(AXIS)))


def test_mixtures_keep_the_numbers_that_pandas_gave_them(tmp_path):
    for values, index in ((MIXTURES, None), (MIXTURES.T, None), (MIXTURES.T, AXIS)):
        assert load(to_csv(tmp_path / "a.csv", values, index)).labels == tuple("012345")


@pytest.mark.parametrize("wording", ["ch{:.0f}", "Band {:.0f}", "{:.1f} nm"])
@pytest.mark.parametrize("count", [2, 100])
def test_points_named_in_text_are_not_taken_for_mixtures(tmp_path, wording, count):
    mixtures, points = mixtures_on(AXIS, count), [wording.format(value) for value in AXIS]
    down = load(to_csv(tmp_path / "a.csv", mixtures.T, index=points))
    across = load(to_csv(tmp_path / "b.csv", mixtures, columns=points))
    np.testing.assert_allclose(down.mixtures, mixtures)
    np.testing.assert_allclose(across.mixtures, mixtures)
    np.testing.assert_allclose(down.axis, AXIS)


def test_a_few_channels_of_long_signals_are_the_mixtures(tmp_path):
    names = [f"ch{n}" for n in range(1, 9)]
    signals = mixtures_on(AXIS, 8)
    for path in (
        to_csv(tmp_path / "a.csv", signals, index=names),
        to_csv(tmp_path / "b.csv", signals.T, columns=names, with_index=False),
    ):
        np.testing.assert_allclose(load(path).mixtures, signals)


def test_text_beside_a_tall_smooth_table_is_asked_about(tmp_path):
    path = to_csv(tmp_path / "a.csv", MIXTURES.T, index=[f"V{n}" for n in range(len(AXIS))])
    assert question(path).guess == "columns"
    np.testing.assert_allclose(load(path, orientation="columns").mixtures, MIXTURES)


def test_many_short_spectra_are_never_silently_turned(tmp_path):
    axis = np.linspace(400, 850, 10)
    mixtures = np.random.default_rng(0).random((300, 2)) @ [np.sin(axis / 200), axis / 900]
    bands = [f"Band {n}" for n in range(10)]
    for values, index, columns in (
        (mixtures, None, axis),
        (mixtures.T, axis, None),
        (mixtures.T, bands, None),
    ):
        path = to_csv(tmp_path / "a.csv", values, index, columns)
        try:
            data = load(path)
        except AmbiguousFileError as refused:
            data = load(path, orientation=refused.questions[0].guess)
        np.testing.assert_allclose(data.mixtures, mixtures)


@pytest.mark.parametrize("shape", [(60, 150), (200, 96)])
def test_a_matrix_that_is_smooth_both_ways_asks_and_guesses_rows(tmp_path, shape):
    np.save(tmp_path / "a.npy", series(*shape))
    np.savetxt(tmp_path / "a.txt", series(*shape))
    assert question(tmp_path / "a.npy").guess == question(tmp_path / "a.txt").guess == "rows"


def test_columns_named_as_samples_settle_it(tmp_path):
    names = [f"Sample {n}" for n in range(200)]
    path = to_csv(tmp_path / "a.csv", series(200, 96).T, columns=names)
    np.testing.assert_allclose(load(path).mixtures, series(200, 96))


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("axis (channel)", "channel"), ("Field [mT]", "mT"), ("Potential / V", "V"), ("x", "")],
)
def test_an_unfamiliar_unit_is_kept(tmp_path, heading, unit):
    rows = [[heading, *"abcdef"], *np.c_[AXIS, MIXTURES.T].tolist()]
    assert load(write(tmp_path / "a.csv", rows)).axis_units == unit


def test_a_long_table_with_labels_keeps_its_gaps_and_can_be_cancelled_throughout(tmp_path):
    mixtures = mixtures_on(AXIS, 70)
    rows = [
        [f"oak {row}", x, y] for row in range(70) for x, y in zip(AXIS, mixtures[row], strict=True)
    ]
    rows[5000][2], mixtures.flat[5000] = "NA", np.nan
    rows[6000][2], mixtures.flat[6000] = "", np.nan
    reports = []
    path = write(tmp_path / "a.csv", [["sample", "nm", "value"], *rows])
    data = load(path, monitor=Monitor(reports.append))
    np.testing.assert_array_equal(data.mixtures, mixtures)
    assert data.labels[-1] == "oak 69" and len(reports) > 2


def test_a_bare_hdf5_cube_or_stack_is_told_by_its_smoothness(tmp_path):
    rng = np.random.default_rng(1)
    cube = rng.random((20, 30, 3)) @ peaks(np.arange(50))
    assert load(to_hdf5(tmp_path / "a.h5", {"mixtures": cube})).grid.shape == (20, 30)
    stack = gaussian_filter(rng.random((8, 20, 24)), (0, 2, 2))
    assert load(to_hdf5(tmp_path / "a.h5", {"mixtures": stack})).image_shape == (20, 24)
    strips = gaussian_filter(rng.random((4, 30, 128)), (0, 2, 2))
    assert question(to_hdf5(tmp_path / "a.h5", {"mixtures": strips})).guess == "images"


def test_stated_shapes_fit_either_order_but_are_never_forced(tmp_path):
    path, stack = tmp_path / "a.h5", np.random.default_rng(0).random((3, 5, 7))
    for values in (stack, stack.reshape(3, -1), stack.reshape(3, -1).T, stack.transpose(1, 2, 0)):
        data = load(to_hdf5(path, {"mixtures": values}, image_shape=(5, 7)))
        np.testing.assert_array_equal(data.mixtures, stack.reshape(3, -1))
    assert "does not fit" in refusal(to_hdf5(path, {"mixtures": stack}, image_shape=(7, 5)))
    assert "does not fit" in refusal(to_hdf5(path, {"mixtures": stack}, grid_shape=(5, 3)))
    data = load(to_hdf5(path, {"mixtures": MIXTURES.T}, grid_shape=(2, 3)))
    np.testing.assert_array_equal(data.mixtures, MIXTURES)


def test_bare_hdf5_mixtures_that_plainly_lie_in_columns_are_asked_about(tmp_path):
    assert question(to_hdf5(tmp_path / "a.h5", {"mixtures": MIXTURES.T})).guess == "columns"


@pytest.mark.parametrize("turn", [np.transpose, lambda values: values])
def test_hdf5_with_a_named_axis_and_references_either_way(tmp_path, turn):
    arrays = {"mixtures": turn(MIXTURES), "wavenumber": AXIS, "references/names": NAMES}
    arrays |= {"references/spectra": turn(SPECTRA), "references/concentrations": turn(AMOUNTS)}
    data = load(to_hdf5(tmp_path / "a.h5", arrays))
    assert data.axis_units == "cm-1"
    np.testing.assert_array_equal(data.axis, AXIS)
    np.testing.assert_array_equal(data.references.spectra, SPECTRA)
    np.testing.assert_array_equal(data.references.concentrations, AMOUNTS)


def test_decays_under_the_name_mixtures_are_transformed(tmp_path):
    decays = np.exp((-20 + 2j * np.pi * 123) * np.arange(512) * 5e-4) * np.ones((3, 1))
    path = to_hdf5(tmp_path / "a.h5", {"mixtures": decays}, dwell_time_s=5e-4, spectrometer_mhz=123)
    data = load(path)
    assert data.axis[data.mixtures[0].real.argmax()] == pytest.approx(5.65, abs=0.02)


def two_sheets(path):
    book = openpyxl.Workbook()
    for rows in ([NAMES, *AMOUNTS.tolist()], [["cm-1", *NAMES], *np.c_[AXIS, SPECTRA.T].tolist()]):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(path)


@pytest.mark.parametrize("kind", ["npz", "mat", "h5", "xlsx", "csv"])
def test_spectra_and_concentrations_in_second_files_need_no_question(tmp_path, kind):
    paths, arrays = [tmp_path / f"pure.{kind}"], {"S": SPECTRA, "C": AMOUNTS, "axis": AXIS}
    if kind == "csv":
        to_csv(paths[0], SPECTRA.T, with_index=False)
        paths.append(to_csv(tmp_path / "amounts.csv", AMOUNTS, with_index=False))
    else:
        {
            "npz": lambda path: np.savez(path, **arrays),
            "mat": lambda path: scipy.io.savemat(path, arrays),
            "h5": lambda path: to_hdf5(path, arrays),
            "xlsx": two_sheets,
        }[kind](paths[0])
    known = load(to_csv(tmp_path / "a.csv", MIXTURES, columns=AXIS), references=paths).references
    np.testing.assert_allclose(known.spectra, SPECTRA)
    np.testing.assert_allclose(known.concentrations, AMOUNTS)


def test_the_index_of_sorted_concentrations_pairs_them_and_is_no_component(tmp_path):
    order = AMOUNTS[:, 0].argsort()
    amounts = to_csv(tmp_path / "c.csv", AMOUNTS[order], index=order, columns=NAMES)
    known = load(to_csv(tmp_path / "a.csv", MIXTURES), references=amounts).references
    assert list(known.names) == NAMES
    np.testing.assert_allclose(known.concentrations, AMOUNTS)
