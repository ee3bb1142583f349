import csv
import threading

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

import mrsunmix
from mrsunmix.errors import Cancelled
from mrsunmix.export import excel
from mrsunmix.export.csv_file import write_csv
from mrsunmix.export.excel import write_workbook
from mrsunmix.export.tables import Table
from mrsunmix.model.dataset import Grid
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Run
from tests.export.runs import named, with_result
from tests.fixtures.version_1 import CONCENTRATIONS, DATA, RESULT, RUN, SPECTRA

FORMULAS = ("=1+1", "+SUM(A1)", "-2+3", "@A1", "\t=cmd|' /C calc'!A0")


def columns_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {name: list(cells) for name, *cells in zip(*csv.reader(file), strict=True)}


def numbers(cells):
    return [float(cell) for cell in cells]


def test_spectra_keep_every_digit_under_the_users_names(export):
    spectra = np.random.default_rng(0).standard_normal(SPECTRA.shape) * 1e-9
    columns = columns_of(export("spectra-csv", with_result(named("Fat, 1", "B"), spectra=spectra)))
    assert list(columns) == ["axis (ppm)", "Fat, 1", "B"]
    assert [numbers(cells) for cells in columns.values()] == [list(DATA.axis), *spectra.tolist()]


def test_concentrations_come_with_places_times_units_and_intervals(export):
    columns = columns_of(export("concentrations-csv"))
    assert tuple(columns["mixture"]) == DATA.labels
    last = {name: float(cells[-1]) for name, cells in list(columns.items())[1:]}
    assert [last[name] for name in ("i", "j", "x (mm)", "y (mm)", "z (mm)")] == [1, 2, 5, 4, 5]
    assert (last["time (s)"], last["NAA (reference units)"]) == (10, 1)
    assert numbers(columns["Tumour α (relative)"]) == list(CONCENTRATIONS[:, 1])
    assert numbers(columns["NAA 95% interval low"]) == list(RESULT.intervals.low[:, 0])
    assert last["Tumour α band high"] == RESULT.bands.concentrations_high[-1, 1]


def test_a_map_without_an_affine_has_rows_and_columns(export):
    columns = columns_of(export("concentrations-csv", grid=Grid((2, 3), DATA.grid.cells)))
    assert (columns["row"], columns["column"]) == (list("00011"), list("01202"))


def test_bands_have_a_table_of_their_own(export):
    columns = columns_of(export("bands-csv"))
    assert numbers(columns["NAA band low"]) == list(RESULT.bands.spectra_low[0])
    assert numbers(columns["Tumour α band high"]) == list(RESULT.bands.spectra_high[1])


@pytest.mark.parametrize("sample", ["metabolites", "raman"])
@pytest.mark.parametrize("direction", [1, -1])
def test_exported_spectra_reopen_with_their_peaks_in_place(export, sample, direction):
    data = mrsunmix.sample(sample)
    data = mrsunmix.Dataset(
        data.mixtures[:16, ::direction], data.axis[::direction], data.axis_units
    )
    result = mrsunmix.unmix(data, 2, "mcr-als", bands=False, max_iter=5)
    again = mrsunmix.load(export("spectra-csv", Run.of(result)))
    assert (again.labels, again.axis_units) == (result.names, data.axis_units)
    np.testing.assert_array_equal(
        again.mixtures[:, np.argsort(again.axis)], result.spectra[:, np.argsort(data.axis)]
    )


def test_labels_are_never_formulas_in_csv(export):
    columns = columns_of(export("concentrations-csv", named("=A1", "a;=B1"), labels=FORMULAS))
    assert [cell[0] for cell in columns["mixture"]] == ["'"] * 5
    assert {"'=A1 (reference units)", "a;'=B1 (relative)"} < set(columns)
    harmless = ("-1.5", "+2", "a-b", "(+)-catechin", "1e-3")
    assert tuple(columns_of(export("concentrations-csv", labels=harmless))["mixture"]) == harmless


@given(st.text("=+-@;,\"' \t\r\na", max_size=8))
def test_no_label_starts_a_formula_whichever_separator_is_assumed(tmp_path_factory, label):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    write_csv(Table("", [("a", np.ones(1)), (label, np.array([label], object))]), path, UNWATCHED)
    for separator in ",;\t":
        rows = list(csv.reader(path.read_text().splitlines(), delimiter=separator))
        assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_the_workbook_holds_the_same_tables_and_the_warnings(export):
    book = openpyxl.load_workbook(export("excel"))
    assert book.sheetnames == ["Concentrations", "Spectra", "Bands", "About"]
    for sheet, name in zip(book, ("concentrations-csv", "spectra-csv", "bands-csv"), strict=False):
        expected = columns_of(export(name))
        for title, *cells in zip(*sheet.values, strict=True):
            assert cells == (expected[title] if title == "mixture" else numbers(expected[title]))
    assert ("Warning", "The answer is not unique.") in book["About"].values


def test_labels_are_never_formulas_or_links_in_the_workbook(export):
    names = ("=A1", "<r>a & b</r>")
    labels = (*FORMULAS[:3], "{=A1}", "mailto:nobody")
    book = openpyxl.load_workbook(export("excel", named(*names), labels=labels))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert {*labels, *names} < {str(cell.value).strip() for cell in cells}


def test_more_rows_than_excel_holds_run_on_to_further_sheets(export, monkeypatch):
    header, *rows = openpyxl.load_workbook(export("excel"))["Spectra"].values
    monkeypatch.setattr(excel, "_MAX_ROWS", 8)
    book = openpyxl.load_workbook(export("excel"))
    assert list(book["Spectra"].values) == [header, *rows[:8]]
    assert list(book["Spectra 2"].values) == [header, *rows[8:]]


def test_cancel_is_heard_while_a_workbook_is_being_packed(tmp_path, monkeypatch):
    cancel, close, closed = threading.Event(), xlsxwriter.Workbook.close, []

    def cancel_then_close(book):
        cancel.set()
        close(book)
        closed.append(book)

    monkeypatch.setattr(xlsxwriter.Workbook, "close", cancel_then_close)
    with pytest.raises(Cancelled):
        write_workbook(RUN, tmp_path / "result.xlsx", Monitor(None, cancel))
    assert not closed and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "names",
    [("007", "7"), ("1.10", "1.1"), ("-20 C", "=A1"), ("'-5", "a;+b"), ("α-glucose", "β-glucose")],
)
def test_names_come_back_from_our_own_csv(export, names):
    assert mrsunmix.load(export("spectra-csv", named(*names))).labels == names


def test_the_axis_keeps_its_heading_whatever_its_name(export):
    path = export("spectra-csv", axis_name="Raman shift", axis_units="cm-1")
    assert path.read_text("utf-8-sig").startswith("axis (cm-1),")
