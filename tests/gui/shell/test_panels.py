"""The forms follow the registries, and the window behaves itself."""

import re
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
)

from mrsunmix.gui.dialogs import manual
from mrsunmix.gui.dialogs.about import AboutDialog
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.registry import STEPS
from tests.gui.user import in_colour, pause, pixels


def test_every_method_shows_its_own_options_and_fits_the_column(user):
    user.open_sample("metabolites")
    panel, area = user.sidebar.settings, user.sidebar.area
    user.click(panel.fold.heading)
    for method in METHODS.values():
        user.choose_method(method.name)
        pause(20)
        assert panel.summary.text() == method.summary
        shown = panel.options.values() | panel.advanced.values()
        asked_above = {"assume": "nothing"} if method.name == "auto" else {}
        assert shown | asked_above == {option.name: option.default for option in method.options}
        assert area.widget().width() <= area.viewport().width(), method.name


def test_every_step_has_a_form_that_gives_back_its_defaults(qtbot):
    form = OptionForm()
    qtbot.addWidget(form)
    for step in STEPS.values():
        form.show_options(step.options, {})
        assert form.values() == {option.name: option.default for option in step.options}


def test_a_bad_entry_is_explained_and_nothing_runs(user):
    user.open_sample("metabolites")
    user.choose_method("lm-sym")
    form = user.sidebar.settings.options
    for box in form.fields["orders"].boxes.values():
        if box.isChecked():
            user.click(box)
    assert "Tick at least one" in form.problem.text()
    user.click(user.sidebar.unmix)
    assert "Tick at least one" in user.banner.text
    assert not user.window.context.solver.busy


def test_a_bad_entry_is_never_left_hidden_or_carried_to_other_data(user):
    user.open_sample("metabolites")
    panel = user.sidebar.settings
    user.type(panel.general.fields["seed"].line, "lucky")
    user.click(user.sidebar.unmix)
    assert panel.general.problem.isVisible()
    user.menu("Overlaid pictures")
    user.settle()
    assert panel.general.values()["seed"] == 0


def test_steps_are_dragged_on_the_plot_moved_switched_off_and_removed(user):
    user.open_sample("metabolites")
    panel, original = user.sidebar.prepare, user.workspace.project.data
    user.add_step("Leave out mixtures")
    user.add_step("Crop")
    user.settle()
    user.drag(user.tabs.currentWidget().plot.board.sheet, (0.4, 0.25), (0.7, 0.25))
    user.settle()
    ((low, high),) = user.workspace.project.recipe.steps[1].options["ranges"]
    assert 0.2 < (high - low) / np.ptp(original.axis) < 0.45
    kept = user.workspace.inspection.prepared.axis
    assert low <= kept.min() < kept.max() <= high

    user.click(panel.up)
    assert [step.name for step in user.workspace.project.recipe.steps] == ["crop", "leave-out"]
    user.click_line(panel.list, panel.list.item(0), x=12)
    user.settle()
    assert len(user.workspace.inspection.prepared.axis) == len(original.axis)
    user.click(panel.remove)
    assert [step.name for step in user.workspace.project.recipe.steps] == ["leave-out"]
    assert user.workspace.project.data is original


def test_the_wheel_changes_no_setting(user):
    user.open_sample("metabolites")
    before, panel = user.workspace.project.recipe, user.sidebar.settings
    for control in (panel.rank, panel.method, *panel.options.findChildren(QComboBox)):
        control.setFocus()
        place, turn = QPointF(5, 5), QPoint(0, -120)
        how = (Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False)
        QApplication.sendEvent(control, QWheelEvent(place, place, QPoint(), turn, *how))
    assert user.workspace.project.recipe == before


def test_names_stay_plain_and_controls_are_named_on_a_small_screen(user):
    user.open_sample("brain-mrsi")
    name = "<img src=x>" + "long" * 40
    user.workspace.open(Project(replace(user.workspace.project.data, name=name), Recipe(steps=())))
    user.add_step("Crop")
    user.unmix("pure-mixtures")
    smallest, area = user.window.minimumSizeHint(), user.sidebar.area
    assert smallest.width() <= 1100 and smallest.height() <= 690
    assert area.widget().width() <= area.viewport().width()
    named = [label for label in user.window.findChildren(QLabel) if "<img" in label.text()]
    assert named and all(label.textFormat() == Qt.PlainText for label in named)
    for kind in (QAbstractButton, QComboBox, QAbstractSpinBox, QLineEdit, QAbstractItemView):
        for control in user.sidebar.findChildren(kind):
            if control.isVisible() and not isinstance(control.parent(), QAbstractSpinBox):
                text = control.text() if kind is QAbstractButton else ""
                assert re.search("[a-z]", control.accessibleName() or text), control


def test_the_dark_theme_reaches_panels_and_plots(user):
    user.open_sample("metabolites")
    user.unmix("pure-mixtures")
    for theme, is_dark in (("Dark", True), ("Light", False)):
        user.menu(theme)
        pause(20)
        for part in (user.sidebar, user.tabs, user.window.results.cost):
            assert (np.median(pixels(part)) < 100) == is_dark


def test_the_manual_follows_links_and_shows_pictures(user, tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "DOCS", tmp_path)
    (tmp_path / "more").mkdir()
    (tmp_path / "index.md").write_text("# Contents\n\n[On](more/page.md#the-end)\n")
    filler = "words\n\n" * 80
    page = f"# Page\n\n{filler}## The end\n\n![red](../red.png)\n\n{filler}"
    (tmp_path / "more" / "page.md").write_text(page)
    picture = QImage(3000, 300, QImage.Format_RGB32)
    picture.fill(Qt.red)
    picture.save(str(tmp_path / "red.png"))
    user.menu("Manual")
    pages = user.window.manual.pages
    QTest.keyClick(pages, Qt.Key_Tab)
    QTest.keyClick(pages, Qt.Key_Return)
    pause(20)
    assert pages.toPlainText().startswith("Page")
    assert in_colour(pixels(pages), "red").any(axis=0).sum() > 600
    assert pages.horizontalScrollBar().maximum() == 0
    user.click("Back", user.window.manual)
    assert pages.toPlainText().startswith("Contents")


def test_about_says_what_it_is_not_for(user):
    user.menu("About mrsunmix")
    words = [label.text() for label in user.dialog(AboutDialog).findChildren(QLabel)]
    assert any("not for diagnosis" in text for text in words)
