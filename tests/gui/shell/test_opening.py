"""Good, doubtful and bad files."""

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QComboBox

from mrsunmix.gui.dialogs.batch import BatchDialog
from mrsunmix.gui.dialogs.importing import ImportDialog
from mrsunmix.simulate.samples import SAMPLES
from tests.gui.user import pixels

RNG = np.random.default_rng(0)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # its successor is not in Qt 6.8
def test_a_dropped_file_opens(user):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(str(SAMPLES["raman"].path))])
    how = (Qt.CopyAction, dropped, Qt.LeftButton, Qt.NoModifier)
    for event in (QDragEnterEvent(QPoint(600, 300), *how), QDropEvent(QPointF(600, 300), *how)):
        QApplication.sendEvent(user.window, event)
    user.settle()
    assert "22 × 30 map" in user.sidebar.data.size_line.text()
    assert not user.window.findChildren(ImportDialog)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("empty.csv", b""),
        ("cut.h5", b"\x89HDF\r\n\x1a\n"),
        ("cut.mrsunmix", b"x"),
        ("gone.csv", None),
    ],
)
def test_a_bad_file_leaves_the_open_data_alone(user, tmp_path, name, content):
    user.open_sample("metabolites")
    user.add_step("Crop")
    before = user.workspace.project
    if content is not None:
        (tmp_path / name).write_bytes(content)
    user.open(tmp_path / name)
    assert user.banner.isVisible()
    assert name in user.banner.text
    assert user.workspace.project is before


def test_an_impossible_rank_is_refused_in_words(user):
    user.open_sample("images")
    user.type(user.sidebar.settings.rank, "9")
    user.click(user.sidebar.unmix)
    user.settle()
    assert "rank of 9" in user.banner.text
    assert user.runs == ()
    user.click("Use suggested 3")
    assert user.sidebar.settings.rank.value() == 3


def test_a_step_that_cannot_be_applied_is_explained_until_it_is_mended(user):
    user.open_sample("metabolites")
    user.add_step("Crop")
    box = user.sidebar.prepare.form.fields["ranges"].line
    user.type(box, "100:200")
    user.click(user.sidebar.unmix)
    user.settle()
    assert "Change the ranges" in user.banner.text
    user.type(box, "1:4")
    user.settle()
    assert not user.banner.isVisible()
    assert user.runs == ()


def test_the_import_dialog_previews_each_answer(user, tmp_path):
    path = tmp_path / "two.h5"
    peaks = np.exp(-(((np.arange(300) - np.array([[80], [200]])) / 9) ** 2))
    arrays = {"large": RNG.random((9, 2)) @ peaks, "small": RNG.random((5, 2)) @ peaks[:, ::2]}
    with h5py.File(path, "w") as file:
        file.update(arrays)
    user.open(path)
    dialog = user.dialog(ImportDialog)
    user.wait_until(dialog.go.isEnabled)
    assert "9 mixtures" in dialog.summary.text()
    first = pixels(dialog.preview)
    combo = dialog.form.fields["variable"].combo
    user.select(combo, 1 - combo.currentIndex())
    assert not dialog.go.isEnabled()
    user.wait_until(dialog.go.isEnabled)
    assert not np.array_equal(pixels(dialog.preview), first)
    assert not user.workspace.is_open
    user.click(dialog.go)
    user.settle()
    assert np.array_equal(user.workspace.project.data.mixtures, arrays["small"])
    assert "small" in user.workspace.project.recipe.reading["variable"]


def test_a_batch_reports_each_file_and_skips_a_bad_one(user, tmp_path):
    bad = tmp_path / "bad.csv"
    bad.write_text("nothing here")
    user.menu("Unmix many files")
    dialog = user.dialog(BatchDialog)
    user.will_pick(bad, SAMPLES["metabolites"].path)
    user.click(dialog.add_files)
    assert not dialog.start.isEnabled()
    user.type(dialog.out, str(tmp_path / "out"), finish=False)
    dialog.jobs.setValue(1)
    user.click(dialog.start)
    user.settle()
    assert "failed" in dialog.files.item(0).text()
    assert dialog.files.item(1).text().endswith("done.")
    assert "1 done, 1 failed" in dialog.status.text()
    assert (tmp_path / "out" / "summary.csv").exists()


def test_a_wrong_guess_at_the_orientation_can_be_overruled(user, tmp_path):
    np.save(tmp_path / "table.npy", np.cumsum(RNG.random((12, 400)), axis=1))
    user.open(tmp_path / "table.npy")
    assert user.workspace.project.data.mixtures.shape == (12, 400)
    user.click("How it was read")
    user.click("Read another way")
    dialog = user.dialog(ImportDialog)
    user.wait_until(dialog.go.isEnabled)
    (choice,) = dialog.findChildren(QComboBox)
    user.select(choice, choice.findText("Each column", Qt.MatchStartsWith))
    user.settle()
    user.click(dialog.go)
    assert user.workspace.project.data.mixtures.shape == (400, 12)
    assert user.workspace.project.recipe.reading == {"orientation": "columns"}
