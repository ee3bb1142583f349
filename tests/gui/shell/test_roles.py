"""Changing what a table's columns are, in the dialog that reads it."""

import numpy as np

from mrsunmix import load
from mrsunmix.gui.dialogs.importing import ImportDialog
from mrsunmix.store.project import open_project
from tests.io.made_up import AXIS, MIXTURES, in_columns, write

LAMP = 9000 + 40 * AXIS


def read_another_way(user):
    if not user.sidebar.data.read_again.isVisible():
        user.click("How it was read")
    user.click("Read another way")
    dialog = user.dialog(ImportDialog)
    user.wait_until(dialog.go.isEnabled)
    return dialog


def give(user, dialog, number, role):
    box = dialog.table.box("column", number)
    user.select(box, box.findData(role))
    user.settle()


def test_a_role_is_changed_once_for_a_folder_and_kept_in_the_recipe(user, tmp_path):
    (folder := tmp_path / "scans").mkdir()
    for number, spectrum in enumerate(MIXTURES):
        lines = np.array([LAMP * 10**-spectrum, LAMP, spectrum])
        write(folder / f"{number}.csv", in_columns(AXIS, lines, ["Sample", "Reference", "Abs"]))
    user.open(*folder.iterdir())
    np.testing.assert_array_equal(user.workspace.project.data.mixtures, MIXTURES)
    dialog = read_another_way(user)
    shown = [dialog.table.box("column", number).currentText() for number in (1, 2, 3, 4)]
    assert shown == ["Axis", "Left out", "Left out", "Signal"]
    give(user, dialog, 2, "signal")
    assert dialog.table.box("column", 4).currentText() == "Left out"
    user.click(dialog.go)
    project = user.workspace.project
    np.testing.assert_allclose(project.data.mixtures, LAMP * 10**-MIXTURES)
    user.export("Save project", tmp_path / "scans.mrsunmix")
    reading = open_project(tmp_path / "scans.mrsunmix").recipe.reading
    assert reading == {"roles": {"Sample": "signal"}}
    np.testing.assert_array_equal(load(folder, **reading).mixtures, project.data.mixtures)
    dialog = read_another_way(user)
    assert dialog.table.box("column", 2).currentText() == "Signal"
    dialog.reject()


def test_roles_that_leave_no_signal_are_explained_and_can_be_undone(user, tmp_path):
    lines = np.array([MIXTURES[0], LAMP])
    user.open(write(tmp_path / "a.csv", in_columns(AXIS, lines, ["Absorbance", "Throughput"])))
    dialog = user.dialog(ImportDialog)
    user.wait_until(dialog.go.isEnabled)
    assert dialog.table.box("column", 3).currentText() == "Left out"
    give(user, dialog, 2, "auxiliary")
    assert "role of signal" in dialog.problem.text() and not dialog.go.isEnabled()
    user.click(dialog.reset)
    user.settle()
    user.click(dialog.go)
    np.testing.assert_array_equal(user.workspace.project.data.mixtures, MIXTURES[:1])
