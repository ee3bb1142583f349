"""What tables say besides their spectra, what they leave open, and what is refused."""

import numpy as np
import openpyxl
import pytest

from mrsunmix.io.describe import describe
from mrsunmix.io.loading import load
from tests.io.made_up import (
    AXIS,
    MIXTURES,
    NAMES,
    as_text,
    in_columns,
    in_rows,
    mixtures_on,
    notes,
    question,
    refusal,
    write,
)

equal = np.testing.assert_array_equal


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.csv"


@pytest.mark.parametrize("jitter", [0, 0.03])
@pytest.mark.parametrize("is_long", [False, True])
def test_positions_become_a_map_with_missing_cells(path, jitter, is_long):
    rng = np.random.default_rng(0)
    cells = rng.permutation([(x, y) for x in (0, 1, 2, 4) for y in range(3) if (x, y) != (1, 2)])
    spectra = mixtures_on(AXIS, len(cells))
    places = cells * [2.5, 4] + 100 + rng.normal(0, jitter, cells.shape)
    rows = [["X (µm)", "Y (µm)", *AXIS], *np.hstack([places, spectra]).tolist()]
    if is_long:
        points = ([*row[:2], *p] for row in rows[1:] for p in zip(AXIS, row[2:], strict=True))
        rows = [["#X", "#Y", "#Wave", "#Intensity"], *points]
    data = load(write(path, rows))
    equal(data.mixtures, spectra)
    assert data.grid.shape == (3, 5)
    assert [data.grid.mixture_at((y, x)) for x, y in cells] == list(range(len(cells)))
    assert data.grid.mixture_at((2, 1)) is None


def test_a_time_column_becomes_times(path):
    times = [0, 0.5, 1, 2, 4]
    data = load(write(path, in_rows(names=times, corner="Time (min)")))
    equal(data.mixtures, MIXTURES)
    equal(data.times, times)
    assert data.time_units == "min"


def test_times_in_headings_become_times(path):
    data = load(write(path, in_columns(names=[f"{t} s" for t in (0, 5, 10, 20, 40)])))
    equal(data.times, [0, 5, 10, 20, 40])


def test_extra_columns_do_not_displace_the_axis(path):
    extras = [["group", "pH"], *(["a", 7.1 + n] for n in range(5))]
    data = load(write(path, [extra + row for extra, row in zip(extras, in_rows(), strict=True)]))
    equal(data.mixtures, MIXTURES)
    equal(data.axis, AXIS)
    assert data.labels == NAMES
    assert "pH" in notes(data)


@pytest.mark.parametrize(
    "names", [("1", "2", "blank", "4", "5"), ("blank", "2", "3", "4", "rinse"), ("Na", *"KCNO")]
)
@pytest.mark.parametrize("layout", [in_rows, in_columns])
def test_labels_that_look_like_numbers_or_gaps(path, names, layout):
    data = load(write(path, layout(names=names)))
    equal(data.mixtures, MIXTURES)
    assert data.labels == names


def test_samples_named_by_concentration_are_not_an_axis(path):
    names = [f"{amount} ppm" for amount in (1, 2, 5, 10, 20)]
    equal(load(write(path, in_columns(names=names, corner="Wavelength"))).mixtures, MIXTURES)


def test_an_orange_table_leaves_out_its_meta_columns(path):
    head = [[*AXIS, 999, "name"], ["continuous"] * 61 + ["string"], [""] * 60 + ["meta"] * 2]
    rows = ([*spectrum, 7, name] for spectrum, name in zip(MIXTURES, NAMES, strict=True))
    data = load(write(path, [*head, *rows], "\t"))
    equal(data.mixtures, MIXTURES)
    assert data.labels == NAMES


def test_a_header_written_by_numpy(path):
    np.savetxt(path, np.column_stack([AXIS, MIXTURES.T]), header=" ".join(["nm", *NAMES]))
    assert load(path).labels == NAMES
    np.savetxt(path, MIXTURES, header=" ".join(map(str, AXIS)))
    equal(load(path).axis, AXIS)


def test_spectra_stacked_under_repeated_headings(path):
    blocks = [in_columns(AXIS, MIXTURES[[row]], ["counts"]) for row in range(5)]
    equal(load(write(path, [row for block in blocks for row in block])).mixtures, MIXTURES)


def test_pairs_of_different_lengths_go_on_to_their_overlap(path):
    rows = [[x, 2 * x, *([x + 11, -x - 11] if x < 500 else ["", ""])] for x in AXIS]
    data = load(write(path, [["a", "", "b", ""], ["nm", "Abs", "nm", "Abs"], *rows]))
    assert data.labels == ("a", "b")
    assert 411 <= data.axis.min() < data.axis.max() <= 508.5
    np.testing.assert_allclose(data.mixtures, [2 * data.axis, -data.axis])
    assert "interpolated" in notes(data)


def test_pairs_with_no_common_range_ask_which(path):
    rows = [[x, a, x, b, x + 500, c] for x, a, b, c in zip(AXIS, *MIXTURES[:3], strict=True)]
    asked = question(write(path, [["nm", "A"] * 3, *rows]))
    equal(load(path, covering=asked.guess).mixtures, MIXTURES[:2])


def test_a_square_of_noise_asks_which_way_it_lies(path):
    values = np.random.default_rng(0).random((20, 30))
    assert question(write(path, values.tolist())).option == "orientation"
    equal(load(path, orientation="rows").mixtures, values)
    equal(load(path, orientation="columns").mixtures, values.T)


def test_a_decay_in_the_first_column_is_not_taken_for_an_axis(path):
    decays = np.exp(-np.outer([1, 1.2, 1.5], np.linspace(0, 2, 100)))
    assert question(write(path, decays.T.tolist())).guess == "no"
    equal(load(path, has_axis=False).mixtures, decays)


def test_a_mark_that_could_group_thousands_is_asked_about(path):
    rows = [[400 + n, f"{900 + 7 * n:,}"] for n in range(30)]
    assert question(write(path, rows, "\t")).option == "decimal"
    assert load(path, decimal="point").mixtures[0, -1] == 1103


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1,234.5", 1234.5), ("−2.5", -2.5), ("1.5D+02", 150), ("1\u202f234.5", 1234.5), ("+.5", 0.5)],
)
def test_other_spellings_of_a_number(path, cell, value):
    rows = in_columns()
    rows[3][2] = cell
    assert load(write(path, rows, "\t")).mixtures[1, 2] == value


@pytest.mark.parametrize("gap", ["", "NaN", "#N/A", "NA", "inf"])
@pytest.mark.parametrize("line", [1, 5, 60])
def test_a_gap_is_located_and_never_zero(path, gap, line):
    rows = in_columns()
    rows[line][2] = gap
    data = load(write(path, rows))
    assert np.argwhere(~np.isfinite(data.mixtures)).tolist() == [[1, line - 1]]
    assert f"mixture ash at {AXIS[line - 1]:g} nm" in notes(data)


@pytest.mark.parametrize("line", [1, 5, 60])
def test_text_among_the_numbers_is_located(path, line):
    rows = in_columns()
    rows[line][2] = "0.5x"
    assert f"line {line + 1}, column 3" in refusal(write(path, rows))


@pytest.mark.parametrize("layout", [in_rows, in_columns])
def test_a_file_cut_short_is_refused(path, layout):
    path.write_text(as_text(layout())[:-25])
    assert "cut short" in refusal(path)


@pytest.mark.parametrize("line", [1, 9])
def test_a_missing_value_between_spaces_is_refused(path, line):
    rows = in_columns()
    del rows[line][2]
    assert f"line {line + 1} has 5 cells" in refusal(write(path, rows, " "))


def test_repeated_and_unsorted_axis_values_keep_their_points(path):
    axis = AXIS.copy()
    axis[10], axis[20:22] = axis[9], axis[21:19:-1]
    data = load(write(path, in_columns(axis)))
    assert (np.diff(data.axis) > 0).all()
    equal(data.mixtures, MIXTURES[:, np.argsort(axis, kind="stable")])
    np.testing.assert_allclose(data.axis, np.sort(axis), atol=0.25)


@pytest.mark.parametrize(
    "rows",
    [
        [["Patient", "Jane Doe"], *in_columns(mixtures=MIXTURES[:1])[1:]],
        [["Date", "today"], ["Name", "Jane Doe"], *in_columns(mixtures=MIXTURES[:1])[1:]],
        [["Name", "Jane Doe"], *in_columns(mixtures=MIXTURES[:1])[1:]],
        [["Operator: Jane Doe"], *in_columns(), ["Signed Jane Doe"]],
        in_rows(names=[f"Jane Doe {n}" for n in range(5)], corner="Patient name"),
        [["PatientName", *["Jane Doe"] * 4, "John Doe"], *in_columns()],
    ],
)
def test_people_are_left_out(path, rows):
    data = load(write(path, rows))
    equal(data.mixtures[0], MIXTURES[0])
    assert "Doe" not in describe(data)


def test_references_inside_the_table(path):
    names = [*NAMES[:3], "reference: A", "reference: B"]
    rows = [["concentration: B", 4, 5, 6, "", ""], ["concentration: A", 1, 2, 3, "", ""]]
    rows = [in_columns(names=names)[0], *rows, *in_columns()[1:]]
    for table in (rows, zip(*rows, strict=True)):
        data = load(write(path, table))
        assert (data.labels, data.references.names) == (NAMES[:3], ("A", "B"))
        equal(data.references.spectra, MIXTURES[3:])
        equal(data.references.concentrations, [[1, 4], [2, 5], [3, 6]])


def test_image_mixtures(tmp_path, path):
    images = np.random.default_rng(0).random((3, 5, 7))
    flat = images.reshape(3, -1)
    pixels = [[x, y, *images[:, y, x]] for x in range(7) for y in range(5)]
    assert question(write(path, [["x", "y", "a", "b", "c"], *pixels])).guess == "images"
    files = [write(tmp_path / f"{n}.txt", image.tolist()) for n, image in enumerate(images)]
    for data in (
        load(path, orientation="images"),
        load(files, orientation="images"),
        load(write(path, [["# image_shape: 5 x 7"], *flat.tolist()])),
        load(write(path, [["# image_shape: 5 x 7"], ["a", "b", "c"], *flat.T.tolist()])),
    ):
        assert data.image_shape == (5, 7)
        equal(data.mixtures, flat)


def test_a_workbook_asks_which_sheet_only_if_it_must(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Read me"])
    for title, scale in (("First", 1), ("Second", 2)):
        sheet = book.create_sheet(title)
        for row in in_columns(mixtures=scale * MIXTURES):
            sheet.append(row)
        book.save(path)
        if title == "First":
            equal(load(path).mixtures, MIXTURES)
    assert list(dict(question(path).choices)) == ["First", "Second"]
    equal(load(path, "Second").mixtures, 2 * MIXTURES)
    assert "no sheet Third" in refusal(path, variable="Third")


@pytest.mark.parametrize("flaw", ["", "about 400"])
def test_a_first_row_with_a_flawed_axis_value_is_not_taken_for_a_heading(path, flaw):
    rows = in_columns()
    rows[1][0] = flaw
    assert any(place in refusal(write(path, rows)) for place in ("point 1", "line 2, column 1"))


def test_a_column_with_no_axis_value_is_refused(path):
    rows = in_rows()
    rows[0][9] = ""
    assert "no axis value" in refusal(write(path, rows))


def test_dashes_for_units_and_letters_in_two_encodings(path):
    rows = in_columns(names=["café", "thé", *NAMES[2:]])
    rows.insert(1, ["-"] * 6)
    path.write_bytes(as_text(rows).encode().replace("é".encode(), b"\xe9", 1))
    data = load(path)
    equal(data.mixtures, MIXTURES)
    assert data.labels[:2] == ("café", "thé")


def test_commas_with_two_meanings_are_refused(path):
    path.write_text(as_text(in_columns(mixtures=MIXTURES[:1])[1:]).replace(".", ","))
    assert "semicolons" in refusal(path)


def test_long_form_leaves_out_a_column_of_errors(path):
    points = zip(np.repeat(NAMES, 60), np.tile(AXIS, 5), MIXTURES.flat, strict=True)
    rows = [["sample", "nm", "mean", "sd"], *([*point, point[2] / 9] for point in points)]
    data = load(write(path, rows))
    equal(data.mixtures, MIXTURES)
    assert "left out sd" in notes(data)


def test_a_corner_that_could_name_either_axis_asks(path):
    rows = in_rows(names=[0, 2, 4, 6, 8], corner="Wavelength")
    assert question(write(path, rows)).guess == "rows"
