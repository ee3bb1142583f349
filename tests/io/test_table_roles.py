"""What each column, row and block of a table is taken for, and how the user overrules it."""

import numpy as np
import openpyxl
import pytest

from mrsunmix.cli import main
from mrsunmix.io.loading import load
from mrsunmix.io.reader import READ_OPTIONS
from tests.io.made_up import (
    AXIS,
    MIXTURES,
    NAMES,
    in_columns,
    in_rows,
    notes,
    question,
    refusal,
    write,
)

equal, close = np.testing.assert_array_equal, np.testing.assert_allclose

NOISE = np.random.default_rng(0).normal(0, 1, (3, len(AXIS)))
A = MIXTURES[0] / 3
T, DARK, LAMP = 100 * 10**-A, 900 + 3 * NOISE[0], 20000 + 9000 * np.sin(AXIS / 40)
RAW, ZERO, PIXEL = DARK + (LAMP - DARK) * T / 100, 0 * AXIS, np.arange(len(AXIS))
SHIFT, WARMTH = 1e7 / 390 - 1e7 / AXIS, 25 + 0.1 * NOISE[1]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.csv"


def table(columns):
    return [list(columns), *np.column_stack(list(columns.values())).tolist()]


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize(
    ("channels", "wanted", "signal"),
    [
        ({"Sample": RAW, "Dark": DARK, "Reference": LAMP, "Transmittance": T}, T, "transmittance"),
        ({"Dark": DARK, "Ref": LAMP, "Sample": RAW, "Absorbance": A}, A, "absorbance"),
        ({"Sample": RAW, "Dark": ZERO, "Reference": ZERO}, RAW, ""),
        ({"Processed": A, "Raw": RAW, "Dark": DARK, "Reference": LAMP}, A, ""),
        ({"Rad. (Ref.)": LAMP, "Rad. (Target)": RAW, "Reflect. %": T}, T, "reflectance"),
        ({"%T": T, "ABS": A}, A, "absorbance"),
        ({"A": A, "T%": T}, A, "absorbance"),
        ({"Absorbance (AU)": A, "Std.Dev.": 0.001 + A / 100}, A, "absorbance"),
        ({"mean": A, "sd": A / 10}, A, ""),
        ({"CD [mdeg]": A - 0.3, "HT [V]": 900 - AXIS, "Absorbance": A}, A - 0.3, ""),
        ({"TimePerStep": 18 + ZERO, "Intensity": RAW, "ESD": RAW**0.5}, RAW, "intensity"),
        ({"i0": LAMP, "itrans": RAW, "irefer": RAW / 2, "mutrans": A}, A, "absorbance"),
        ({"D": DARK, "R": LAMP, "S": RAW, "P": T}, T, ""),
        ({"Real": A, "Imag": np.gradient(A)}, A, ""),
        ({"Temperature(°C)": WARMTH, "B7": A}, A, ""),
    ],
)
def test_the_processed_signal_is_taken_and_the_rest_noted(path, turn, channels, wanted, signal):
    data = load(write(path, turn(table({"Wavelength (nm)": AXIS} | channels))))
    equal(data.mixtures, [wanted])
    assert (data.signal, data.axis_name, data.axis_units) == (signal, "Wavelength", "nm")
    assert all(name in notes(data) for name in channels if name != data.labels[0])


@pytest.mark.parametrize(
    "names",
    [
        ("dark", "white", "milk", "ruby", "plain"),
        ("ABS", "PET", "PP", "PVC", "raw"),
        ("A", "G", "C", "T", "U"),
        ("Reference", "Sample", "Blank", "Std 1", "SD2"),
        ("room temp", "low temp", "cold", "hot", "Baseline"),
        ("raw milk", "Cd", "Pb", "SD", "Sigma"),
    ],
)
@pytest.mark.parametrize("layout", [in_columns, in_rows])
def test_samples_that_are_named_like_channels_stay(path, names, layout):
    data = load(write(path, layout(names=names)))
    equal(data.mixtures, MIXTURES)
    assert (data.labels, data.signal) == (names, "")


def test_a_raman_export_gives_the_shift_and_ignores_its_empty_ratios(path):
    axes = {"Pixel": PIXEL, "Wavelength": AXIS, "Wavenumber": 1e7 / AXIS, "Raman Shift": SHIFT}
    channels = {"Dark": DARK, "Reference": 65535 + ZERO, "Raw data #1": RAW}
    channels |= {"Dark Subtracted #1": RAW - DARK, "%TR #1": RAW / 655, "Absorbance #1": ZERO}
    rows = table(axes | channels | {"RelativeIntensityCorrection_Ratio #1": 1 + ZERO})
    for row in rows[1:4] + rows[-2:]:
        row[1:4] = ["   "] * 3
    data = load(write(path, [["laser_wavelength", 390], *rows], ";"))
    equal(data.mixtures, [(RAW - DARK)[3:-2]])
    equal(data.axis, SHIFT[3:-2])
    assert (data.axis_name, data.axis_units, data.signal) == ("Raman shift", "cm-1", "intensity")
    assert "5 of the points" in notes(data)
    other = load(path, roles="wavenumber=axis")
    assert (other.axis_name, other.axis[0]) == ("Wavenumber", 1e7 / AXIS[3])


@pytest.mark.parametrize(
    ("channels", "wanted"),
    [
        ((T, A), A),
        ((DARK, LAMP, RAW, T), T),
        ((RAW, RAW**0.5), RAW),
        ((LAMP, LAMP * T / 100, T), T),
    ],
)
def test_unnamed_channels_that_are_a_formula_of_the_others(path, channels, wanted):
    equal(load(write(path, np.column_stack([AXIS, *channels]).tolist())).mixtures, [wanted])


def test_each_sample_may_have_its_own_axis_and_channels(path):
    names, units, columns = [], [], []
    for name, spectrum in zip(["Baseline 100%T", *NAMES], [ZERO + 0.04, *MIXTURES], strict=True):
        names += [name, "", ""]
        units += ["Wavelength (nm)", "Abs", "Std.Dev."]
        columns += [AXIS, spectrum, 0.01 + NOISE[2] / 1000]
    data = load(write(path, [names, units, *np.column_stack(columns).tolist()]))
    equal(data.mixtures, MIXTURES)
    assert (data.labels, data.signal) == (NAMES, "absorbance")


def test_a_second_axis_row_and_a_summary_are_no_mixtures(path):
    rows = in_rows(corner="Wavelength (nm)")
    rows.insert(1, ["Wavenumber (cm-1)", *1e7 / AXIS])
    rows.insert(2, ["Average", *MIXTURES.mean(axis=0)])
    data = load(write(path, rows))
    equal(data.mixtures, MIXTURES)
    equal(data.axis, AXIS)
    equal(load(path, roles={"row 2": "axis"}).axis, 1e7 / AXIS)


def test_a_column_of_one_value_does_not_hide_the_axis(path):
    data = load(write(path, np.column_stack([42 + ZERO, AXIS, A]).tolist()))
    equal(data.mixtures, [A])
    equal(data.axis, AXIS)


def test_weak_evidence_is_asked_about(path):
    asked = question(write(path, table({"nm": AXIS, "Absorbance": A, "Throughput": LAMP})))
    sizes = [len(load(path, roles=answer).mixtures) for answer, _ in asked.choices]
    assert sizes == [1, 1, 2]
    equal(load(path, roles=asked.guess).mixtures, [A])
    ppm = np.linspace(9, 0, len(AXIS))
    asked = question(write(path, np.column_stack([PIXEL + 1, RAW, 400 * ppm, ppm]).tolist()))
    data = load(path, roles=asked.guess)
    equal(data.axis, ppm)
    equal(data.mixtures, [RAW])


BESIDE = {
    "pH": [3, 4, 5, 6, 7],
    "Host (mM)": [1, 1, 1, 1, 1],
    "Glucose (mM)": [1, 2, "", 4, 5],
    "[NaCl]": [5, 3, 1, 2, 4],
}


@pytest.mark.parametrize("turn", [list, turned])
def test_variables_and_known_concentrations(path, turn):
    head, *points = in_columns()
    data = load(write(path, turn([head, *([k, *v] for k, v in BESIDE.items()), *points])))
    equal(data.mixtures, MIXTURES)
    assert (data.labels, list(data.variables)) == (NAMES, ["pH", "Host (mM)"])
    equal(data.variables["pH"], BESIDE["pH"])
    equal(data.references.concentrations.T, [[1, 2, np.nan, 4, 5], BESIDE["[NaCl]"]])
    data = load(path, roles="glucose=variable, [NaCl]=auxiliary, pH=time, yew=reference")
    assert (list(data.variables), data.references.names) == (
        ["Host (mM)", "Glucose (mM)"],
        ("yew",),
    )
    equal(data.times, [3, 4, 5, 6])
    equal(data.references.spectra, MIXTURES[4:])


def test_variables_runs_and_clock_times_in_long_form(path):
    keys = [("a", "0:00:00", 20), ("a", "0:01:30", 30), ("b", "0:00:00", 21), ("b", "0:02:00", 31)]
    rows = [["batch", "time", "Temperature", "Pixel", "nm", "Dark", "Intensity"]]
    for key, spectrum in zip(keys, MIXTURES, strict=False):
        rows += [[*key, *point] for point in zip(PIXEL, AXIS, DARK, spectrum, strict=True)]
    data = load(write(path, rows))
    equal(data.mixtures, MIXTURES[:4])
    equal(data.times, [0, 90, 0, 120])
    equal(data.variables["Temperature"], [20, 30, 21, 31])
    assert (data.runs, data.signal) == (tuple("aabb"), "intensity")
    equal(load(path, roles="Dark=signal").mixtures[3], DARK)


@pytest.mark.parametrize(("wording", "name"), [("GFP pH {}", "pH"), ("{} °C", "Temperature (°C)")])
def test_a_variable_in_the_names(path, wording, name):
    values = [4.5, 5, 6.25, 7, 10]
    data = load(write(path, in_columns(names=[wording.format(value) for value in values])))
    equal(data.variables[name], values)


@pytest.mark.parametrize("frames", [1, 3])
def test_a_camera_lists_its_frames_and_pixels(path, frames):
    rows = [["ROI", "Frame", "Row", "Column", "Wavelength", "Intensity"]]
    for frame, spectrum in enumerate(MIXTURES[:frames], 1):
        rows += [[1, frame, 0, *point] for point in zip(PIXEL, AXIS, spectrum, strict=True)]
    data = load(write(path, rows))
    equal(data.mixtures, MIXTURES[:frames])
    equal(data.axis, AXIS)


def test_a_point_can_be_given_another_role(path):
    rows = [[*row, extra] for row, extra in zip(in_rows(), [999, 1, 2, 3, 4, 5], strict=True)]
    data = load(write(path, rows), roles="999=concentration, rows 5-6=auxiliary")
    equal(data.mixtures, MIXTURES[:3])
    equal(data.references.concentrations.ravel(), [1, 2, 3])


def test_a_column_under_no_axis_value_is_asked_about(path):
    rows = [[*row, extra] for row, extra in zip(in_rows(), ["", 3, 1, 4, 1, 5], strict=True)]
    answers = [answer for answer, _ in question(write(path, rows)).choices]
    data = load(path, roles=next(answer for answer in answers if "variable" in answer))
    equal(data.mixtures, MIXTURES)
    equal(data.variables["column 62"], [3, 1, 4, 1, 5])


def test_one_flag_serves_a_folder_whatever_the_order_of_its_columns(tmp_path, capsys):
    channels = {"Raw data #1": RAW, "Absorbance #1": A}
    write(tmp_path / "a.csv", table({"nm": AXIS} | channels))
    write(tmp_path / "b.csv", table({"nm": AXIS} | dict(reversed(channels.items()))))
    equal(load(tmp_path, roles="raw*=signal").mixtures, [RAW, RAW])
    assert main(["info", str(tmp_path), "--roles", "Raw data #1=signal"]) == 0
    assert "Left out Absorbance #1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("roles", "cause"),
    [
        ("oka=auxiliary", "has no oka"),
        ("oak=time", "has no oak that could"),
        ("oak=dark", "Give a list such as"),
        ("columns 2-6=auxiliary", "role of signal"),
        ({"*": "signal"}, "Give a list such as"),
        (7, "Give a list such as"),
    ],
)
def test_roles_that_cannot_be_meant_are_refused(path, roles, cause):
    assert cause in refusal(write(path, in_columns()), roles=roles)


def test_roles_survive_being_typed():
    option = next(option for option in READ_OPTIONS if option.name == "roles")
    roles = {"a, b (mg/L)": "concentration", "column 3": "other-axis", "X": "x"}
    assert option.parse(option.format(roles)) == roles


def test_stacked_blocks_keep_their_names(path):
    rows = []
    for day, (name, spectrum) in enumerate(zip(NAMES, MIXTURES, strict=True), 1):
        rows += [[name], [f"1/{day}/2020 1:00 PM"], ["Wavelength (nm)", "10mm Absorbance"]]
        rows += [["//Calibration: Shift ", 0.1], *zip(AXIS, spectrum, strict=True), []]
    data = load(write(path, rows, "\t"))
    equal(data.mixtures, MIXTURES)
    assert (data.labels, data.signal, data.axis_units) == (NAMES, "absorbance", "nm")
    assert load(path, roles="ash=auxiliary, block 5=auxiliary").labels == ("oak", "elm", "fir")


@pytest.mark.parametrize(
    ("titles", "asks"),
    [
        (("[Chromatogram(UV)]", "[Status Trace(Pump Pressure)]"), False),
        (("CircularDichroism", "HV"), False),
        (("[Detector A]", "[Inlet]"), True),
    ],
)
def test_unlike_blocks_are_not_stacked(path, titles, asks):
    rows = []
    for title, unit, trace in zip(titles, ("mAU", "bar"), (A, 140 + NOISE[0]), strict=True):
        rows += [[title], ["Units", unit], *table({"Time (min)": AXIS, "Intensity": trace}), []]
    write(path, rows, "\t")
    equal(load(path, roles=question(path).guess if asks else None).mixtures, [A])


def workbook(path, sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_sums_beside_the_spectra_of_a_sheet(tmp_path):
    means = {"Mean": MIXTURES.mean(axis=0), "SD": MIXTURES.std(axis=0)}
    rows = table({"nm": AXIS} | dict(zip(NAMES, MIXTURES, strict=True)) | means)
    for row, extra in zip(rows, [("mM", "A470"), (1, 0.2), (2, 0.5), ("slope", 0.3)], strict=False):
        row += [None, *extra]
    data = load(workbook(tmp_path / "a.xlsx", {"data": rows}))
    equal(data.mixtures, MIXTURES)
    assert "Mean, SD" in notes(data) and "column 10 to 11" in notes(data)


def test_a_sheet_for_each_sample(tmp_path):
    sheets = {n: table({"nm": AXIS, "Abs": s}) for n, s in zip(NAMES, MIXTURES, strict=True)}
    data = load(path := workbook(tmp_path / "a.xlsx", sheets))
    equal(data.mixtures, MIXTURES)
    assert data.labels == NAMES
    equal(load(path, "ash").mixtures, MIXTURES[1:2])
    workbook(path, dict(list(sheets.items())[:2]))
    equal(load(path, question(path).guess).mixtures, MIXTURES[:2])
