"""Files combined into one data set, and second files of references."""

import numpy as np
import pytest
from PIL import Image
from scipy.io import savemat

from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.loading import load
from mrsunmix.model.dataset import Dataset
from tests.io.made_up import (
    AXIS,
    MIXTURES,
    NAMES,
    in_columns,
    in_rows,
    notes,
    peaks,
    question,
    refusal,
    write,
)

equal = np.testing.assert_array_equal

PURE = peaks(AXIS)
AMOUNTS = np.random.default_rng(0).random((5, 3))
AMOUNT_ROWS = [["sample", *"ABC"], *([n, *row] for n, row in zip(NAMES, AMOUNTS, strict=True))]


@pytest.fixture
def data_file(tmp_path):
    return write(tmp_path / "data.csv", in_columns())


@pytest.fixture
def pure_file(tmp_path):
    return write(tmp_path / "pure.csv", in_columns(AXIS, PURE, "ABC"))


def test_different_axes_go_on_to_their_overlap(tmp_path):
    axes = np.arange(1000, 5001), np.arange(4000.5, 200, -2)
    files = [write(tmp_path / f"{n}.csv", [[x, x % 1000] for x in a]) for n, a in enumerate(axes)]
    data = load(files)
    equal(data.axis, np.arange(1000, 4001))
    np.testing.assert_allclose(data.mixtures[:, 500], 500)
    assert "1000 to 4000" in notes(data)


def test_a_folder_is_read_in_natural_order_and_its_clutter_is_noted(tmp_path):
    names = ("t0.25", "t0.5", "t2", "T10", "t100")
    for name, spectrum in zip(names, MIXTURES, strict=True):
        write(tmp_path / f"{name}.txt", zip(AXIS, spectrum, strict=True))
    for clutter in ("README.txt", "plan.md", ".hidden"):
        (tmp_path / clutter).write_text("Five spectra.")
    data = load(tmp_path)
    assert data.labels == names
    equal(data.mixtures, MIXTURES)
    assert "README.txt" in notes(data)
    assert "README.txt" in refusal([tmp_path / "t2.txt", tmp_path / "README.txt"])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (in_columns(AXIS + 1000), "share no part"),
        (in_columns(corner="cm-1"), "different units"),
        (in_rows()[1:], "no axis"),
    ],
)
def test_unlike_files_are_refused(tmp_path, data_file, rows, cause):
    assert cause in refusal([data_file, write(tmp_path / "other.csv", rows)])


def test_the_sample_has_the_same_references_as_csv_and_as_hdf5():
    second = [SAMPLE_DATA / f"metabolites-{part}.csv" for part in ("concentrations", "references")]
    wanted = load(SAMPLE_DATA / "metabolites.h5").references
    for files in (second, SAMPLE_DATA / "metabolites.h5"):
        found = load(SAMPLE_DATA / "metabolites.csv", references=files).references
        assert found.names == wanted.names
        np.testing.assert_allclose(found.spectra, wanted.spectra, atol=1e-4)
        np.testing.assert_allclose(found.concentrations, wanted.concentrations, atol=1e-5)


def test_references_are_resampled_with_a_note_and_only_then(tmp_path, data_file):
    path = write(tmp_path / "pure.csv", in_columns(AXIS[::-1], PURE[:, ::-1], "ABC"))
    data = load(data_file, references=path)
    equal(data.references.spectra, PURE)
    assert not data.notes
    fine = np.arange(420.3, 600)
    data = load(data_file, references=write(path, in_rows(fine, np.array([fine, -fine]), "AB")))
    np.testing.assert_allclose(data.references.spectra[0], np.where(AXIS > 420.3, AXIS, 0))
    assert "interpolated" in notes(data)
    assert "cover only 422.5 to 547.5 nm" in notes(data)


@pytest.mark.parametrize(
    "rows", [in_columns(AXIS + 1000), in_columns(corner="eV"), [r[:30] for r in in_rows()[1:3]]]
)
def test_references_that_cannot_be_aligned_are_refused(tmp_path, data_file, rows):
    assert "pure.csv" in refusal(data_file, references=write(tmp_path / "pure.csv", rows))


def test_one_file_a_reference_is_named_after_the_file(tmp_path, data_file):
    (folder := tmp_path / "library").mkdir()
    for name, spectrum in zip("ABC", PURE, strict=True):
        write(folder / f"{name}.csv", in_columns(AXIS, spectrum[None], ["Absorbance"]))
    assert load(data_file, references=folder).references.names == tuple("ABC")


@pytest.mark.parametrize("is_transposed", [False, True])
def test_concentrations_are_paired_by_label_and_name(tmp_path, data_file, pure_file, is_transposed):
    rows = [["sample", "c (mM)", "B", "A", "D"], ["other", 9, 9, 9, 9]]
    rows += [[f"{name.upper()}.txt", *row[::-1], 0] for name, *row in AMOUNT_ROWS[:0:-1]]
    path = write(tmp_path / "amounts.csv", zip(*rows, strict=True) if is_transposed else rows)
    together = load(data_file, references=[path, pure_file])
    in_turn = attach_references(load(data_file, references=path), pure_file)
    for data in (together, in_turn):
        equal(data.references.concentrations, AMOUNTS)
        equal(data.references.spectra, PURE)


def test_unlabelled_concentrations_are_taken_in_order_with_a_note(tmp_path, data_file, pure_file):
    np.save(tmp_path / "amounts.npy", AMOUNTS.T)
    for path in (write(tmp_path / "amounts.csv", AMOUNTS.tolist()), tmp_path / "amounts.npy"):
        data = load(data_file, references=[pure_file, path])
        equal(data.references.concentrations, AMOUNTS)
        assert "in order" in notes(data)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([AMOUNT_ROWS[0], *([f"x{row[0]}", *row[1:]] for row in AMOUNT_ROWS[1:])], "labels"),
        ([["sample", *"ABD"], *AMOUNT_ROWS[1:]], "reference C"),
    ],
)
def test_concentrations_that_do_not_pair_are_refused(tmp_path, data_file, pure_file, rows, cause):
    assert cause in refusal(data_file, references=[pure_file, write(tmp_path / "c.csv", rows)])


def test_a_second_file_asks_for_its_own_variable(tmp_path, data_file):
    savemat(tmp_path / "a.mat", {"D": MIXTURES, "S": PURE.T})
    assert question(data_file, references=tmp_path / "a.mat").option == "reference_variable"
    data = load(data_file, references=tmp_path / "a.mat", reference_variable="S")
    equal(data.references.spectra, PURE)
    assert "point by point" in notes(data)


def test_pictures_are_references_for_image_mixtures(tmp_path):
    pictures = np.random.default_rng(0).integers(0, 256, (3, 6, 9), np.uint8)
    paths = [tmp_path / f"{name}.png" for name in ("mix", "cat", "turned")]
    for path, picture in zip(paths, [*pictures[:2], pictures[2].T], strict=True):
        Image.fromarray(picture).save(path)
    known = load(paths[0], references=paths[1]).references
    assert known.names == ("cat",)
    equal(known.spectra, pictures[1].reshape(1, -1))
    assert "9 x 6 pixels" in refusal(paths[0], references=paths[2])


def test_an_mrs_basis_serves_as_references(public_data):
    axis = np.linspace(4.2, 0.5, 400)
    data = Dataset(np.ones((2, 400)), axis, "ppm")
    known = attach_references(data, public_data / "formats/lcmodel/3t.basis").references
    assert known.spectra.dtype.kind == "f"
    assert axis[known.spectra[known.names.index("NAA")].argmax()] == pytest.approx(2.01, abs=0.02)


def test_earlier_concentrations_do_not_pass_to_nameless_spectra(tmp_path, data_file, pure_file):
    data = load(data_file, references=[pure_file, write(tmp_path / "c.csv", AMOUNT_ROWS)])
    np.save(tmp_path / "other.npy", PURE[::-1])
    data = attach_references(data, tmp_path / "other.npy")
    assert data.references.concentrations is None
    assert "Left out the earlier concentrations" in notes(data)
