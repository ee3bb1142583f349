"""The sample CSV, saved in every form that people use, gives the same numbers."""

import csv
import gzip

import numpy as np
import openpyxl
import pytest

from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.io.loading import load
from tests.io.made_up import as_text, write

HEADER, *BODY = csv.reader((SAMPLE_DATA / "metabolites.csv").read_text().splitlines())
COLUMNS = [HEADER, *BODY]
ROWS = [list(row) for row in zip(*COLUMNS, strict=True)]
AXIS, MIXTURES = np.array(BODY, float)[:, 0], np.array(BODY, float)[:, 1:].T
LABELS = tuple(HEADER[1:])
PLACES = [(3 * x, 5 * y) for y in range(2) for x in range(len(LABELS) // 2)]
LONG = [[row[0], ppm, value] for row in ROWS[1:] for ppm, value in zip(ROWS[0][1:], row[1:])]  # noqa: B905


def commas(rows):
    return [[cell.replace(".", ",") for cell in row] for row in rows]


def quoted(rows):
    return [[f'"{cell}"' for cell in row] for row in rows]


def placed(corner):
    rows = ([*place, *row[1:]] for place, row in zip(PLACES, ROWS[1:], strict=True))
    return [[*corner, *ROWS[0][1:]], *rows]


SPELLINGS = {
    "comma": as_text,
    "semicolon": lambda rows: as_text(rows, ";"),
    "tab": lambda rows: as_text(rows, "\t"),
    "runs of spaces": lambda rows: as_text(rows, "   "),
    "comma and space": lambda rows: as_text(rows, ", "),
    "decimal commas": lambda rows: as_text(commas(rows), ";"),
    "decimal commas and tabs": lambda rows: as_text(commas(rows), "\t"),
    "quoted": lambda rows: as_text(quoted(rows)),
    "quoted decimal commas": lambda rows: as_text(quoted(commas(rows))),
    "byte-order mark": lambda rows: as_text(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: as_text(rows, "\t").encode("utf-16"),
    "UTF-16 unmarked": lambda rows: as_text(rows).encode("utf-16-be"),
    "Windows-1252": lambda rows: ("Mesuré à 20 °C\n" + as_text(rows)).encode("cp1252"),
    "CRLF": lambda rows: as_text(rows, end="\r\n"),
    "CR": lambda rows: as_text(rows, end="\r"),
    "title and footer": lambda rows: f"Study 7\nScans,64\n\n{as_text(rows)}\nEnd of data, 2024\n",
    "comments": lambda rows: f"# made 2024\n{as_text(rows[:5])}# 1,2,3\n{as_text(rows[5:])}",
    "empty rows": lambda rows: as_text(rows, end="\n\n") + ",,,\n",
    "trailing separators": lambda rows: as_text(rows, end=",,\n"),
    "gzip": lambda rows: gzip.compress(as_text(rows).encode(), 1),
}
LAYOUTS = {
    "no header": BODY,
    "unit row": [HEADER, ["ppm", *["a.u."] * len(LABELS)], *BODY],
    "numbered columns": [["ppm", *range(1, len(LABELS) + 1)], *BODY],
    "counter column": [["", *HEADER], *([n, *row] for n, row in enumerate(BODY))],
    "row names of R": [HEADER, *([n, *row] for n, row in enumerate(BODY, 1))],
    "axis last": [[*row[1:], row[0]] for row in COLUMNS],
    "rows with no labels": [row[1:] for row in ROWS],
    "rows with an empty corner": [["", *ROWS[0][1:]], *ROWS[1:]],
    "rows with labels last": [[*row[1:], row[0]] for row in ROWS],
    "rows with units in the axis": [["id", *(f"{x} ppm" for x in ROWS[0][1:])], *ROWS[1:]],
    "named positions": placed(["x", "y"]),
    "unnamed positions": placed(["", ""]),
    "long": [["sample", "ppm", "value"], *LONG],
    "long under two headers": [["Details", "Values", ""], ["sample", "ppm", "value"], *LONG],
    "long with no header": [[LABELS.index(name), *rest] for name, *rest in LONG],
    "long by axis": [["id", "ppm", "value"], *sorted(LONG, key=lambda row: -float(row[1]))],
    "pairs": [[cell for value in row[1:] for cell in (row[0], value)] for row in COLUMNS],
}


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load(path)


def assert_same(data):
    np.testing.assert_array_equal(data.mixtures, MIXTURES)
    np.testing.assert_array_equal(data.axis, AXIS)


@pytest.mark.parametrize("rows", [COLUMNS, ROWS], ids=["columns", "rows"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling(tmp_path, spelling, rows):
    data = saved(tmp_path / "DATA.CSV", SPELLINGS[spelling](rows))
    assert_same(data)
    assert (data.labels, data.axis_units) == (LABELS, "ppm")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(tmp_path, layout):
    assert_same(load(write(tmp_path / "data.csv", LAYOUTS[layout])))


@pytest.mark.parametrize(
    "rows",
    [[r[1:] for r in COLUMNS], [r[1:] for r in BODY], ROWS[1:], [r[1:] for r in ROWS[1:]]],
    ids=["named columns", "bare columns", "labelled rows", "bare rows"],
)
def test_a_missing_axis_is_announced(tmp_path, rows):
    data = load(write(tmp_path / "data.csv", rows))
    np.testing.assert_array_equal(data.mixtures, MIXTURES)
    assert any("no axis" in note for note in data.notes)


def test_a_reversed_uneven_axis_keeps_its_values(tmp_path):
    kept = np.flatnonzero(np.random.default_rng(0).random(len(BODY)) < 0.5)[::-1]
    data = load(write(tmp_path / "data.csv", [BODY[point] for point in kept]))
    np.testing.assert_array_equal(data.mixtures, MIXTURES[:, kept])
    np.testing.assert_array_equal(data.axis, AXIS[kept])


def test_one_file_a_spectrum(tmp_path):
    for column, label in enumerate(LABELS, 1):
        rows = [[row[0], row[column]] for row in BODY]
        write(tmp_path / f"{label}.txt", rows[:: 1 if column % 2 else -1], "\t")
    data = load(tmp_path)
    assert_same(data)
    assert data.labels == LABELS


@pytest.mark.parametrize("rows", [COLUMNS, ROWS], ids=["columns", "rows"])
def test_workbook(tmp_path, rows):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Study 7"])
    for row in rows:
        sheet.append([None, *(cell if cell in HEADER else float(cell) for cell in row)])
    book.save(tmp_path / "data.xlsx")
    data = load(tmp_path / "data.xlsx")
    assert_same(data)
    assert data.labels == LABELS
