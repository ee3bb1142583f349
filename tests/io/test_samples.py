"""Tables of samples, as people type, paste and save them."""

import numpy as np
import pytest

from mrsunmix import Dataset, References, UnmixError
from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.known.columns import split_units
from mrsunmix.io.known.samples import (
    add_samples,
    attach_samples,
    parse_samples,
    samples_of,
    with_samples,
)

NAN = np.nan
NUMBERED = Dataset(np.arange(80.0).reshape(4, 20), np.linspace(400, 590, 20), "nm")
NAMED = Dataset(NUMBERED.mixtures, NUMBERED.axis, "nm", ("S01", "S02", "S03", "S04"))
WANTED = [[1.5, NAN], [NAN, NAN], [0, 2.25], [NAN, 4]]
FORMS = {
    "tabs": "Sample\tFe (mM)\tCu (mM)\nS01\t1.5\t\nS02\t\t\nS03\t0\t2.25\nS04\t\t4\n",
    "some, shuffled": "id,Fe [mM],Cu [mM]\ns4.csv,,4\ns1.csv,1.5,n/a\ns3.csv,0,2.25\nother,1,1",
    "decimal commas": "\ufeffProbe;Fe / mM;Cu / mM\r\nS01;1,5;\r\nS03;0;2,25\r\nS04;-;4\r\n\r\n",
    "by order": "Fe (mM)\tCu (mM)\n1,5\t\n\t\n0\t2,25\n\t4\n",
    "by number": "No.,Fe_mM,Cu_mM\n1,1.5,\n4,,4\n3,0,2.25\n",
    "index from 0": ",Fe (mM),Cu (mM)\n0,1.5,\n1,,\n2,0,2.25\n3,,4\n",
    "title and units": "Assay\n\nName,Fe,Cu\n,mM,mM\nS01,1.5,\n\nS03,0,2.25\nS04,<0.1,4\n",
    "units in cells": "Name,Fe,Cu,Notes\nS01,1.5 mM,,ok\nS03,0 mM,2.25mM,\nS04,,4 mM,cloudy\n",
    "sideways": "\tS01\tS03\tS04\nFe (mM)\t1.5\t0\t\nCu (mM)\t\t2.25\t4\n",
    "wrapped": 'Sample\t"Fe\n(mM)"\t"Cu\n(mM)"\nS01\t1.5\t\nS03\t0\t2.25\nS04\t\t4\n',
}


def paste_samples(data, text, decimal=None):
    return add_samples(data, parse_samples(data, text, decimal))


def assert_wanted(data):
    assert (data.references.names, data.references.units) == (("Fe", "Cu"), ("mM", "mM"))
    np.testing.assert_array_equal(data.references.concentrations, WANTED)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_samples(form, tmp_path):
    assert_wanted(paste_samples(NAMED, FORMS[form]))
    (path := tmp_path / "known.csv").write_bytes(FORMS[form].encode())
    assert_wanted(attach_samples(NAMED, path))


def test_a_workbook_is_read_from_the_sheet_that_pairs(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "known.xlsx") as book:
        book.add_worksheet().write(0, 0, "Measured on Monday")
        sheet = book.add_worksheet()
        rows = [["Fe (mM)", "Cu (mM)"], [1.5, None], [None, None], [0, 2.25], [None, 4]]
        for number, row in enumerate(rows):
            sheet.write_row(number, 1, row)
    assert_wanted(attach_samples(NAMED, tmp_path / "known.xlsx"))


def test_one_pasted_column_keeps_its_blank_rows():
    known = paste_samples(NUMBERED, "Protein (%)\n12,5\n\n9,75\n\n").references
    np.testing.assert_array_equal(known.concentrations[:, 0], [12.5, NAN, 9.75, NAN])


def test_mixtures_that_share_a_label_share_its_row():
    repeats = Dataset(NAMED.mixtures, labels=("a", "a", "b", "b"))
    known = paste_samples(repeats, "name,x\nb,2\na,1").references
    assert known.concentrations[:, 0].tolist() == [1, 1, 2, 2]


CONDITIONS = "Sample,ph,[Host] (mM),Guest / µM,T (°C),Time (min),Batch,Pd\n" + "".join(
    f"S0{n},{6 + n},2,{n}00,25,{n % 2},{'AB'[n > 2]},{n}\n" for n in range(1, 5)
)


@pytest.mark.parametrize("attach", [attach_samples, attach_references])
def test_headings_give_variables_times_and_runs(attach, tmp_path):
    (path := tmp_path / "conditions.csv").write_text(CONDITIONS, encoding="utf-8")
    data = attach(NAMED, path)
    assert list(data.variables) == ["pH", "host (M)", "guest (M)", "temperature (°C)"]
    np.testing.assert_allclose(data.variables["guest (M)"], [1e-4, 2e-4, 3e-4, 4e-4])
    assert (data.times.tolist(), data.time_units) == ([1, 0, 1, 0], "min")
    assert data.runs == ("A", "A", "B", "B") and data.references.names == ("Pd",)


def test_a_file_of_references_may_have_blanks(tmp_path):
    (path := tmp_path / "known.csv").write_text(FORMS["tabs"])
    known = attach_references(NAMED, path).references
    np.testing.assert_array_equal(known.concentrations, WANTED)
    assert known.units == ("mM", "mM")


def test_tables_add_up_and_the_sheet_goes_round():
    data = paste_samples(paste_samples(NAMED, CONDITIONS), FORMS["tabs"])
    again = with_samples(NAMED, samples_of(data))
    assert again.references.names == ("Pd", "Fe", "Cu") and again.runs == data.runs
    np.testing.assert_equal(again.variables, data.variables)


def test_reference_spectra_are_paired_by_name_or_set_aside():
    pure = References(("Ni", "cu", "Fe"), np.eye(3, 20))
    data = Dataset(NAMED.mixtures, labels=NAMED.labels, references=pure)
    known = paste_samples(data, FORMS["tabs"]).references
    np.testing.assert_array_equal(known.concentrations[:, :0:-1], WANTED)
    other = paste_samples(data, "Sample,Zn\nS01,1")
    assert other.references.names == ("Zn",) and other.library.names == pure.names


@pytest.mark.parametrize("name", ["Fe(III)", "Ca(OH)", "Vitamin B", "Cu(2+)", "Cr/PCr"])
def test_a_name_is_not_mistaken_for_a_unit(name):
    assert split_units(name) == (name, "")
    assert split_units(f"{name} (mg/L)") == (name, "mg/L")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("Sample,Fe\nS01,1\nS02,2\nS03,1..5", r"line 4 .*'1..5' under Fe is not a number"),
        ("Sample,Fe\nS01,1 mM\nS02,2 µM", "line 3 .* not in mM"),
        ("Sample,Fe\nS01,1\nS01,2", "S01 twice, in line 2 and line 3"),
        ("Sample,Fe\nA,1\nB,2\nC,3\nD,4", "not those of the mixtures"),
        ("Fe\n1\n2\n3", "3 rows of values for 4 mixtures"),
        ("Sample,Time\nS01,1\nS02,2", "blank for S03, S04"),
        ("Sample,Fe,Fe\nS01,1,2", "give the same thing"),
        ("Sample\tFe\nS01\t1,234\nS02\t2,345", "decimal mark or a thousands mark"),
    ],
)
def test_refusals_say_where_and_why(text, words):
    with pytest.raises(UnmixError, match=words):
        paste_samples(NAMED, text)


def test_a_file_of_references_may_list_only_some_mixtures(tmp_path):
    (path := tmp_path / "known.csv").write_text("Sample,Fe,Cu\nS01,1,2\nS02,3,4\nS04,5,6\n")
    known = attach_references(NAMED, path).references
    np.testing.assert_array_equal(known.concentrations[:, 0], [1, 3, NAN, 5])
