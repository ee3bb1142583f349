"""Text as instruments export it: stated axes, settings round the table, and names as written."""

import unicodedata

import numpy as np
import pytest

from mrsunmix.export.csv_file import write_csv
from mrsunmix.io.describe import describe
from mrsunmix.io.loading import load
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.table import Table
from tests.io.made_up import AXIS, MIXTURES, NAMES, as_text, in_columns, in_rows, notes, write
from tests.io.test_table_roles import workbook

equal, close = np.testing.assert_array_equal, np.testing.assert_allclose

Y = MIXTURES[0]
PAIRS = np.column_stack([AXIS, Y])
POINTS = as_text(PAIRS.tolist(), "\t")
EMSA = "#FORMAT      : EMSA/MAS Spectral Data File\n#NPOINTS     : 60.\n#XUNITS      : eV\n"
CALIBRATION = "#XPERCHAN    : 2.5\n#OFFSET      : 400.0\n#CHOFFSET    : -160\n#SPECTRUM    :\n"
TOPSPIN = "# LEFT = 547.5 ppm. RIGHT = 400.0 ppm.\n#\n# SIZE = 60 ( = number of points)\n#\n"
PLATE = [["", *range(1, 13)], *([well, *range(12, 0, -1)] for well in "ABCDEFGH")]


def wrapped(values, width, separator=", ", end="\n"):
    values = np.ravel(values).tolist()
    return as_text([values[at : at + width] for at in range(0, len(values), width)], separator, end)


ONE_SPECTRUM = {
    "EMSA, values": (EMSA + CALIBRATION + wrapped(Y, 1, end=",\n") + "#ENDOFDATA :", "eV"),
    "EMSA, wrapped": (EMSA + CALIBRATION + wrapped(Y, 7, end=",\n") + "#ENDOFDATA :", "eV"),
    "EMSA, pairs": (EMSA + CALIBRATION + wrapped(PAIRS, 2), "eV"),
    "EMSA, wrapped pairs": (EMSA + "#SPECTRUM :\n" + wrapped(PAIRS, 4), "eV"),
    "TopSpin": (TOPSPIN + wrapped(Y[::-1], 1), "ppm"),
    "TopSpin, complex": (TOPSPIN + wrapped(Y[::-1], 1, end="-0.25i\n"), "ppm"),
    "ASP": (wrapped([60, 547.5, 400, 1, 2, 4, *Y[::-1]], 1), ""),
    "start and step": ("*START = 400\n*STOP = 547.5\n*STEP = 2.5\n" + wrapped(Y, 4), ""),
    "alternating": ("@date\n#title\n" + wrapped(PAIRS, 1), ""),
    "XDI": (
        "# XDI/1.0\n# Column.1: energy eV\n# Column.2: mutrans\n# ///\n# thin film\n#----\n"
        "# energy mutrans\n" + POINTS,
        "eV",
    ),
    "JASCO": (
        "XUNITS\tNANOMETERS\nYUNITS\tCD[mdeg]\nY2UNITS\tHT[V]\nFIRSTX\t400\nLASTX\t547.5\n"
        "NPOINTS\t60\nXYDATA\n" + as_text(np.c_[PAIRS, 900 - AXIS].tolist(), "\t"),
        "nm",
    ),
    "a row of settings": ('"Name"\t"Channel"\t"Set"\n"14"\t"detector A"\t"one"\n' + POINTS, ""),
    "two settings": ('"Name"\t"Channel"\n"14"\t"detector A"\n' + POINTS, ""),
    "rows of parameters": ("2\t5\t60\t1\t0\n1\t1\t0\n" + POINTS, ""),
    "units in the cells": (
        "Model\tZ\nLux\t12.5\nPeak\t480\n" + POINTS.replace("\t", "nm\t") + "CRI\t98.1\nR1\t97\n",
        "nm",
    ),
    "quoted titles": ('"FILE:A"\n"LIMS: 400- 548NM"\n"MAX:  430NM  9.7E-01"\n' + POINTS, ""),
    "a plate's results": (
        "Wavelength\tA1\tA2\n" + POINTS.replace("\n", "\t\n") + "\nResults\n"
        + as_text(PLATE * 2, "\t"),
        "",
    ),
}  # fmt: skip


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.txt"


@pytest.mark.parametrize("kind", ONE_SPECTRUM)
def test_one_spectrum_on_its_axis(path, kind):
    text, unit = ONE_SPECTRUM[kind]
    path.write_text(text)
    data = load(path)
    order = np.argsort(data.axis)
    equal(data.mixtures[:, order], [Y])
    close(data.axis[order], AXIS)
    assert data.axis_units == unit


def test_a_lone_column_keeps_its_first_value(path):
    values = np.r_[3, np.linspace(0, 1, 10), Y]
    path.write_text("oak\n" + wrapped(values, 1))
    equal(load(path).mixtures, [values])


def test_melting_curves_have_the_temperature_for_an_axis(path):
    data = load(write(path, in_columns(AXIS[:12] - 380, MIXTURES[:, :12], corner="Temp (°C)")))
    assert (data.labels, data.axis_units) == (NAMES, "°C")


def test_a_header_that_does_not_fit_the_values_gives_no_axis(path):
    path.write_text(TOPSPIN + wrapped(Y[:50], 1))
    assert "no axis" in notes(load(path))


def test_the_rows_of_a_two_dimensional_topspin_export(path):
    head = "# F1LEFT = 5 ppm. F1RIGHT = 1 ppm.\n# F2LEFT = 400 ppm. F2RIGHT = 547.5 ppm.\n"
    rows = "".join(f"# row = {at}\n" + wrapped(row, 1) for at, row in enumerate(MIXTURES))
    path.write_text(head + "# NROWS = 5\n# NCOLS = 60\n" + rows)
    data = load(path)
    equal(data.mixtures, MIXTURES)
    close(data.axis, AXIS)


def test_a_remark_of_as_many_words_as_columns_is_no_heading(path):
    path.write_text("# thin metal film\n#----\n# energy one two\n" + as_text(np.c_[PAIRS, -Y], " "))
    assert load(path).labels == ("one", "two")


@pytest.mark.parametrize(
    ("head", "signal", "name"),
    [
        ("XUNITS\t1/CM\nYUNITS\t%T\n", "transmittance", ""),
        (
            "DATA TYPE\tRAMAN SPECTRUM\nXUNITS\t1/CM\nYUNITS\tINTENSITY\n",
            "intensity",
            "Raman shift",
        ),
        ("Technique\tAbsorbance\n\nWavelength\tProcessed\n", "absorbance", "Wavelength"),
        ('"a - RawData"\n"Wavelength nm."\t"R%"\n', "reflectance", "Wavelength"),
        ("X-Axis\tspot\nrel. 1/cm\tCCD cts\n", "intensity", "Raman shift"),
        ("Wavenumber (cm-1)\toak\n", "", "Wavenumber"),
        ("Field (mT)\toak\n", "", "Field"),
    ],
)
def test_the_signal_and_the_axis_are_named_as_the_file_names_them(path, head, signal, name):
    path.write_text(head + POINTS)
    data = load(path)
    assert (data.signal, data.axis_name) == (signal, name)


TIMES = [1.5, 61.5, 121.5, 181.5, 241.5]
FIVE_SPECTRA = {
    "numbered above": [["Index", *range(13, 18)], ["Name", *[""] * 5], ["[nm]"], *in_columns()[1:]],
    "parameters above": [
        [2, 5, 60, 2, 4, 0, 0, 0, 1, 25], [1, 1], *in_rows(names=TIMES, corner="Time-WL"),
    ],
    "A400 (10mm)": [["Sample", *(f"A{x:g} (10mm)" for x in AXIS)], *in_rows()[1:]],
    "time on its own line": [["Wavelength", *AXIS], ["Time"], *in_rows(names=TIMES)[1:]],
    "time stamps": [
        ["", "", *AXIS],
        *([f"10:0{n}:00.5", 1700000000000 + 60000 * n, *row] for n, row in enumerate(MIXTURES)),
    ],
    "hundredths": [
        ["Start Wavelength(nm)", 400], ["End Wavelength(nm)", 547.5], ["R.Time (min)"],
        *in_rows(100 * AXIS, names=TIMES, corner=""),
    ],
    "settings for each": [
        ["Labels", *NAMES], ["Type", *["Emission Scan"] * 5], ["Start", *[400] * 5],
        ["Stop", *[547.5] * 5], ["Step", *[2.5] * 5], ["Fixed/Offset", *[350] * 5],
        ["Xaxis", *["Wavelength"] * 5], ["Yaxis", *["Counts"] * 5], ["Repeats", *[1] * 5],
        ["Dwell Time", *[0.2] * 5], [], *in_columns()[1:],
    ],
}  # fmt: skip


@pytest.mark.parametrize("kind", FIVE_SPECTRA)
def test_five_spectra_on_their_axis(path, kind):
    data = load(write(path, FIVE_SPECTRA[kind]))
    equal(data.mixtures, MIXTURES)
    close(data.axis, AXIS)
    if kind in ("parameters above", "hundredths", "time on its own line"):
        equal(data.times, TIMES)
    if kind == "settings for each":
        assert (data.labels, data.axis_name) == (NAMES, "Wavelength")


def test_delays_above_transient_spectra_are_times(path):
    delays = [-1, 0, 0.1, 0.3, 1, 3, 10, 30, 100, 300]
    spectra = np.vstack([MIXTURES, MIXTURES / 2])
    data = load(write(path, in_columns(AXIS, spectra, delays, "nm/Time (ps)")))
    equal(data.mixtures, spectra)
    equal(data.times, delays)
    assert (data.time_units, data.axis_units) == ("ps", "nm")


@pytest.mark.parametrize("word", ["OVRFLW", "OVER", "#SAT", "Range?", "*****", ">4.0"])
def test_an_overflow_is_a_gap_with_its_reason(path, word):
    rows = in_columns()
    rows[9][2] = rows[10][2] = word
    data = load(write(path, rows, "\t"))
    assert np.argwhere(np.isnan(data.mixtures)).tolist() == [[1, 8], [1, 9]]
    assert f"{word} in place of 2" in notes(data)


LOOK_LIKE_NUMBERS = [
    ("007", "7", "1.10", "1.1", "2E3"),
    ("4006381333931", "4006381333932", "4006381333933", "90063813339340000001", "0"),
    ("001", "002", "003", "004", "005"),
]


def in_long_form(names):
    points = zip(np.repeat(names, len(AXIS)), np.tile(AXIS, 5), MIXTURES.flat, strict=True)
    return [["sample", "nm", "value"], *([str(n), float(x), float(y)] for n, x, y in points)]


@pytest.mark.parametrize("names", LOOK_LIKE_NUMBERS)
@pytest.mark.parametrize("layout", [in_columns, in_rows, in_long_form])
@pytest.mark.parametrize("in_workbook", [False, True])
def test_names_keep_their_spelling(tmp_path, path, names, layout, in_workbook):
    rows = layout(names=names)
    data = load(workbook(tmp_path / "a.xlsx", {"a": rows}) if in_workbook else write(path, rows))
    equal(data.mixtures, MIXTURES)
    assert data.labels == names


@pytest.mark.parametrize("names", [LOOK_LIKE_NUMBERS[0], ("-20 C", "+4 C", "=x", "'-y", "@z")])
def test_names_come_back_from_our_own_csv_and_pair(tmp_path, path, names):
    spectra = (("nm", AXIS), *zip(names, MIXTURES, strict=True))
    amounts = (("sample", np.array(names[::-1], object)), ("A", np.arange(5.0)[::-1]))
    write_csv(Table("spectra", spectra), path, UNWATCHED)
    write_csv(Table("amounts", amounts), tmp_path / "c.csv", UNWATCHED)
    data = load(path, references=tmp_path / "c.csv")
    assert data.labels == names
    equal(data.references.concentrations.ravel(), range(5))


def test_decomposed_file_names_pair_with_labels(tmp_path):
    names = ["café", "thé", "Müll"]
    files = [write(tmp_path / f"{unicodedata.normalize('NFD', n)}.csv", PAIRS) for n in names]
    known = write(tmp_path / "known.txt", [["sample", "A"], *zip(names, (1, 2, 3), strict=True)])
    data = load(files, references=known)
    amounts = dict(zip(data.labels, data.references.concentrations.ravel(), strict=True))
    assert amounts == {"café": 1, "thé": 2, "Müll": 3}


def test_people_do_not_name_blocks(path):
    blocks = ([[f"Patient: {name} Doe"], ["nm", "Abs"], *PAIRS] for name in ("Jane", "John"))
    assert "Doe" not in describe(load(write(path, [row for block in blocks for row in block])))
