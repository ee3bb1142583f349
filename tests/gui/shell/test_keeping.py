"""Saving, closing, crashing and undoing lose nothing."""

import dataclasses
import subprocess
import sys
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QLineEdit, QMessageBox

from mrsunmix import pipeline
from mrsunmix.store.project import open_project
from tests.gui.user import pause

CRASH = """
import os
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from mrsunmix.gui.app import application
from mrsunmix.simulate.samples import SAMPLES

with application() as window:
    window.workspace.observe(lambda: window.workspace.project.runs or started or start())
    started = []

    def start():
        started.append(True)
        window.unmix()

    timer = QTimer(interval=20)
    timer.timeout.connect(lambda: window.keeping.copy.file.exists() and os._exit(9))
    timer.start()
    window.opening.open([SAMPLES["metabolites"].path])
    QApplication.exec()
"""


def assert_same(first, second, where="project"):
    if dataclasses.is_dataclass(first):
        for field in dataclasses.fields(first):
            name = field.name
            assert_same(getattr(first, name), getattr(second, name), f"{where}.{name}")
    elif isinstance(first, tuple):
        for index, pair in enumerate(zip(first, second, strict=True)):
            assert_same(*pair, f"{where}[{index}]")
    else:
        np.testing.assert_equal(first, second, err_msg=where)


def rename_selected_run(user, name):
    user.click(user.sidebar.runs.rename)
    user.type(user.sidebar.runs.list.findChild(QLineEdit), name)
    pause(0)


def test_a_saved_project_reopens_with_everything_equal(user, tmp_path):
    user.open_sample("brain-mrsi")
    user.unmix("pure-mixtures")
    rename_selected_run(user, "<b>first</b> & best")
    user.add_step("Crop")
    user.type(user.sidebar.prepare.form.fields["ranges"].line, "1:3.9")
    user.unmix("auto")
    user.tabs.component_edited.emit(
        0, replace(user.runs[1].components[0], name="=A1", visible=False)
    )
    user.click_line(user.sidebar.runs.list, user.sidebar.runs.list.item(0))
    assert user.window.isWindowModified()
    user.will_pick(tmp_path / "work")
    user.menu("Save project")
    user.settle()
    before = user.workspace.project
    assert not user.window.isWindowModified()

    user.menu("Close project")
    user.click("work.mrsunmix")
    user.settle()
    assert user.workspace.project is not before
    assert_same(before, user.workspace.project)
    lines = [user.sidebar.runs.list.item(row).text() for row in (0, 1)]
    assert lines == ["<b>first</b> & best  (outdated)", before.runs[1].name]
    assert np.array_equal(user.unmix().spectra, before.runs[1].result.spectra)


def test_closing_asks_about_unsaved_work(user, tmp_path, home):
    user.open_sample("metabolites")
    user.unmix("pure-mixtures")
    asked = user.will_answer(QMessageBox.Cancel)
    assert not user.window.close()
    assert "metabolites" in asked[0]

    user.will_pick(tmp_path / "no such folder" / "work.mrsunmix")
    user.will_answer(QMessageBox.Save)
    user.window.close()
    user.settle()
    assert user.window.isVisible()
    assert "Could not write" in user.banner.text

    user.window.keeping.write_copy()
    user.will_pick(tmp_path / "work.mrsunmix")
    user.will_answer(QMessageBox.Save)
    user.window.close()
    user.wait_until(lambda: not user.window.isVisible())
    assert len(open_project(tmp_path / "work.mrsunmix").runs) == 1
    assert list(home.glob("recovery/*")) == []


def test_closing_waits_for_an_export(user, tmp_path):
    user.open_sample("metabolites")
    user.unmix("pure-mixtures")
    user.export("Save project", tmp_path / "work.mrsunmix")
    user.will_pick(tmp_path / "amounts.xlsx")
    user.menu("Excel workbook")
    user.window.close()
    user.wait_until(lambda: not user.window.isVisible())
    assert (tmp_path / "amounts.xlsx").exists()


def test_save_never_overwrites_an_opened_result_file(user, tmp_path):
    user.open_sample("metabolites")
    user.unmix("pure-mixtures")
    exported = user.export("Whole result as HDF5", tmp_path / "result.h5")
    user.will_answer(QMessageBox.Discard)
    user.open(exported)
    assert (len(user.runs), user.workspace.path) == (1, None)


def test_work_is_recovered_after_a_crash(home, request):
    assert subprocess.run([sys.executable, "-c", CRASH], timeout=180).returncode == 9
    user = request.getfixturevalue("user")
    assert "metabolites" in user.window.opening.recovery_offer.text
    user.open_sample("images")
    user.add_step("Leave out mixtures")
    user.window.keeping.write_copy()
    user.will_answer(QMessageBox.Discard)
    user.click("Recover")
    user.settle()
    assert (user.result.rank, user.workspace.unsaved) == (4, True)
    assert len(list(home.glob("recovery/*/*.mrsunmix"))) == 1
    user.will_answer(QMessageBox.Discard)
    assert user.window.close()
    assert list(home.glob("recovery/*")) == []


def test_an_unexpected_fault_is_shown_and_logged_and_loses_no_work(user, home, monkeypatch):
    user.open_sample("metabolites")
    result = user.unmix("pure-mixtures")
    monkeypatch.setattr(pipeline, "run", lambda *_, **__: 1 / 0)
    user.click(user.sidebar.unmix)
    while user.window.context.solver.busy:
        pause(10)
    log = home / "errors.log"
    assert "ZeroDivisionError" in log.read_text()
    log.unlink()
    user.settle()
    assert "unexpected fault" in user.banner.text
    assert user.result is result
    assert len(open_project(user.window.keeping.copy.file).runs) == 1


def test_removing_a_run_and_changing_a_step_can_be_undone(user):
    user.open_sample("metabolites")
    result = user.unmix("pure-mixtures")
    points = len(result.data.axis)
    user.click(user.sidebar.runs.remove)
    assert user.window.menus.actions["Undo"].text() == "&Undo remove run"
    user.menu("Undo")
    assert user.result is result

    user.add_step("Crop")
    user.type(user.sidebar.prepare.form.fields["ranges"].line, "2:3")
    user.settle()
    assert len(user.workspace.inspection.prepared.axis) < points
    assert "Outdated" in user.sidebar.runs.note.text()
    user.menu("Undo")
    user.settle()
    assert user.sidebar.prepare.form.fields["ranges"].line.text() == ""
    assert len(user.workspace.inspection.prepared.axis) == points
    user.menu("Redo")
    assert user.sidebar.prepare.form.fields["ranges"].line.text() == "2:3"

    user.choose_method("auto")
    user.click(user.sidebar.runs.restore)
    user.settle()
    assert user.sidebar.settings.method.currentData() == "pure-mixtures"
    assert not user.sidebar.runs.note.isVisible()
