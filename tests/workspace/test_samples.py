import numpy as np
import pytest

from mrsunmix.errors import AmbiguousFileError, UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.workspace.samples import SampleDraft

DATA = Dataset(np.eye(4), labels=list("abcd"), variables={"pH": [5, 6, 7, 8]})


def draft():
    return SampleDraft(DATA, [("pH", "variable"), ("Dye", "concentration")])


def test_an_untouched_table_gives_the_same_data():
    assert draft().taken(DATA) is DATA


@pytest.mark.parametrize("text", ["1.5\n\n2.5\n", "1,5\r\n\r\n2,5\r\n", "1.5\nn/a\n2.5"])
def test_bare_numbers_go_in_from_the_chosen_cell_with_their_blanks(text):
    table = draft()
    table.paste(text, 1, 1)
    amounts = table.taken(DATA).references.concentrations[:, 0]
    assert np.array_equal(amounts, [np.nan, 1.5, np.nan, 2.5], equal_nan=True)
    table.undo()
    assert table.taken(DATA) is DATA


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("1\n2\n3\n4", UnmixError),
        ("1\t2", UnmixError),
        ("", UnmixError),
        ("1,234", AmbiguousFileError),
    ],
)
def test_a_paste_that_does_not_fit_or_is_unclear_changes_nothing(text, error):
    table = draft()
    with pytest.raises(error):
        table.paste(text, 1, 1)
    assert table.history.undo_label is None


def test_a_headed_table_is_paired_by_label_and_replaces_blank_columns():
    table = draft()
    table.paste("Sample\tIron (ppm)\nd\t4\nb\t2\n", 0, 0)
    assert [column.name for column in table.columns] == ["pH", "Iron"]
    assert [table.text(row, 1) for row in range(4)] == ["", "2", "", "4"]


def test_a_column_changes_its_role_and_keeps_its_values():
    table = draft()
    table.describe_column(0, "Batch", "run", "")
    assert table.taken(DATA).runs == ("5", "6", "7", "8")
    table.paste("x\nx", 0, 0)
    assert table.taken(DATA).runs == ("x", "x", "7", "8")
    with pytest.raises(UnmixError, match="not a number"):
        table.describe_column(0, "Time", "time", "s")
