"""From "What you know" to a fitted model, and from a result to new data."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import mrsunmix
from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.gui.dialogs.compare import CompareDialog
from mrsunmix.gui.dialogs.samples import SamplesDialog
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Step
from mrsunmix.model.result import Alternative
from mrsunmix.model.trust import Caution, Verdict
from tests.gui.user import in_colour, pixels
from tests.gui.views.screen import cells

AXIS = np.linspace(400, 700, 120)
BANDS = np.exp(-(((AXIS - np.array([[470], [550], [620]])) / 30) ** 2))
TIMES = np.linspace(0, 30, 40)


def measured(amounts, seed=0):
    clean = amounts @ BANDS[: amounts.shape[1]]
    return clean + np.random.default_rng(seed).normal(0, 1e-3, clean.shape)


def write_table(path, mixtures, prefix="s"):
    header = ",".join(["Wavelength (nm)", *(f"{prefix}{n}" for n in range(len(mixtures)))])
    np.savetxt(path, np.c_[AXIS, mixtures.T], delimiter=",", header=header, comments="")
    return path


def open_data(user, mixtures, **known):
    user.workspace.open(Project(Dataset(mixtures, AXIS, "nm", name="made up", **known)))
    user.settle()


def reaction():
    first = np.exp(-0.3 * TIMES)
    second = 0.3 / (0.08 - 0.3) * (first - np.exp(-0.08 * TIMES))
    return measured(np.c_[first, second, 1 - first - second])


def paste(dialog, text):
    QApplication.clipboard().setText(text)
    QTest.keyClick(dialog.grid, Qt.Key_V, Qt.ControlModifier)


def type_in_cell(user, dialog, row, text):
    dialog.grid.go_to(row, dialog.grid.place[1])
    QTest.keyClicks(dialog.grid, text[0])
    editor = dialog.grid.indexWidget(dialog.grid.currentIndex())
    QTest.keyClicks(editor, text[1:])
    QTest.keyClick(editor, Qt.Key_Return)
    user.settle()


def test_concentrations_pasted_and_typed_calibrate_the_rest(user, tmp_path):
    amounts = np.random.default_rng(1).uniform(0.2, 2, (24, 3))
    user.open(write_table(tmp_path / "dyes.csv", measured(amounts)))
    user.say_known("Concentrations in some")
    dialog = user.dialog(SamplesDialog)
    paste(dialog, "Sample\tBlue (mM)\n" + "".join(f"s{n}\t{amounts[n, 0]}\n" for n in range(3, 13)))
    type_in_cell(user, dialog, 0, f"{amounts[0, 0]:.4f}".replace(".", ","))
    type_in_cell(user, dialog, 1, "lots")
    assert "“lots” is not a number" in dialog.message.text
    type_in_cell(user, dialog, 1, "99")
    user.click(dialog.undo)
    assert dialog.count.text() == "11 of 24 given"
    user.click(dialog.go)
    result = user.unmix()
    assert (result.recipe.method, result.names, result.units) == ("calibrate", ("Blue",), ("mM",))
    assert np.allclose(result.concentrations[:, 0], amounts[:, 0], atol=0.02)
    tab = user.tabs.current
    assert tab is user.tabs.model and "Rank" not in user.tab_titles
    assert tab.verdict.word.text() == f"{result.confidence.capitalize()} confidence"
    assert cells(tab.findings.table)["Known samples"] == ["11"]
    assert in_colour(pixels(tab.plot), user.runs[0].components[0].colour).sum() > 100
    user.select(tab.findings.table_choice.box, 1)
    assert list(cells(tab.findings.table))[:3] == ["Mixture", "Blue (mM)", "Standard error"]
    assert tab.findings.shown_table.header[2] == "Blue standard error"

    user.menu("Copy as Python")
    exec(QApplication.clipboard().text(), script := {})
    assert np.array_equal(script["result"].concentrations, result.concentrations)
    user.menu("Undo")
    user.menu("Undo")
    assert user.workspace.project.data.references is None
    assert "at least" in user.sidebar.settings.knowledge.lacking.text()


def test_a_table_from_a_file_offers_the_calibration_that_it_allows(user):
    user.open(SAMPLE_DATA / "syrups.csv")
    user.menu("Table of samples")
    dialog = user.dialog(SamplesDialog)
    user.will_pick(SAMPLE_DATA / "syrups-known.csv")
    user.click("Read a file", dialog)
    user.settle()
    user.click(dialog.go)
    user.click("Concentrations in some", user.banner)
    assert user.workspace.project.recipe.method == "calibrate"


def test_a_typed_scheme_and_pasted_times_give_rate_constants(user):
    open_data(user, reaction())
    user.say_known("A reaction")
    dialog = user.dialog(SamplesDialog)
    paste(dialog, "\n".join(map(str, TIMES[:-1])))
    user.click(dialog.go)
    assert "blank for 40" in dialog.message.text
    type_in_cell(user, dialog, 39, "30")
    user.type(dialog.units, "min")
    user.click(dialog.go)
    fields = user.sidebar.settings.options.fields
    user.type(fields["scheme"].line, "A -> ; B")
    assert "character" in user.sidebar.settings.scheme_problem.text()
    user.click(user.sidebar.unmix)
    user.settle()
    assert not user.runs and "scheme" in user.banner.text
    user.type(fields["scheme"].line, "A -> B -> C")
    assert "k2: B → C" in user.sidebar.settings.summary.text()
    user.type(fields["initial"].line, "A=1")
    user.unmix()
    table = cells(user.tabs.model.findings.table)
    assert sorted(map(float, table["Value"])) == pytest.approx([0.08, 0.3], rel=0.01)
    user.click("Copy table")
    assert str(user.result.parameters["k1"].value) in QApplication.clipboard().text()
    assert not user.window.menus.actions["Add intervals to concentrations"].isEnabled()

    rank = user.show_tab("Rank")
    user.select(rank.mode, 1)
    assert rank.plot.chart.name == "evolving-factors"

    user.menu("Compare")
    compare = user.dialog(CompareDialog)
    compare.pages.setCurrentIndex(1)
    assert not {"calibrate", "titration", "mrs-fit", "trilinear"} & set(compare.methods.entries)
    for name in ("decays", "pure-mixtures"):
        user.click_line(compare.methods, compare.methods.entries[name])
    user.click(compare.go)
    user.settle()
    assert [run.result.recipe.method for run in user.runs] == [
        "kinetics",
        "decays",
        "pure-mixtures",
    ]
    assert user.tabs.current is user.tabs.compare and not user.banner.text


def test_a_titration_takes_its_ph_from_the_table(user):
    ph = np.linspace(4, 10, 15)
    base = 1 / (1 + 10 ** (7.2 - ph))
    open_data(user, measured(np.c_[1 - base, base]))
    user.say_known("pH titration")
    dialog = user.dialog(SamplesDialog)
    paste(dialog, "\n".join(f"{value:.4f}".replace(".", ",") for value in ph))
    if dialog.message.buttons:
        user.click("A comma", dialog)
    user.click(dialog.go)
    assert user.unmix().parameters["pKa1"].value == pytest.approx(7.2, abs=0.02)


def test_runs_get_their_areas_and_a_library_its_matches(user, tmp_path):
    amounts = np.r_[np.eye(3), np.random.default_rng(2).random((9, 3))]
    open_data(user, measured(amounts), runs=["one"] * 5 + ["two"] * 7)
    for name, spectrum in zip(("violet", "green", "red"), BANDS, strict=True):
        np.savetxt(tmp_path / f"{name}.csv", np.c_[AXIS, spectrum], delimiter=",")
    user.will_pick(tmp_path)
    user.menu("Add a library folder")
    user.settle()
    user.unmix("pure-mixtures")
    assert "Best matches" in user.tabs.components.editor.evidence.text
    assert user.tabs.current is user.tabs.components
    assert cells(user.show_tab("Results").findings.table)["Mixtures"] == ["5", "7"]


@pytest.mark.parametrize("kept_as", ["project", "result"])
def test_a_reopened_run_measures_new_mixtures_and_marks_a_foreign_one(user, tmp_path, kept_as):
    amounts = np.r_[np.eye(3), np.random.default_rng(3).random((57, 3))]
    mixtures = measured(amounts)
    mixtures[45] += 0.3 * np.exp(-(((AXIS - 680) / 6) ** 2))
    user.open(write_table(tmp_path / "old.csv", mixtures[:40]))
    user.add_step("Smooth")
    fitted = user.unmix("pure-mixtures")
    user.type(user.tabs.components.editor.name, "Dye")
    saved = user.export("Save project", tmp_path / "work.mrsunmix")
    if kept_as == "result":
        user.will_pick(tmp_path)
        user.menu("Export")
        user.settle()
        saved = tmp_path / "old-results" / "result.h5"
    user.menu("Close project")
    user.open(saved)

    new = write_table(tmp_path / "new.csv", mixtures[40:], "n")
    user.will_pick(new)
    user.menu("Apply to new data")
    user.settle()
    assert np.allclose(user.result.concentrations, fitted.apply(mrsunmix.load(new)).concentrations)
    table = cells(user.tabs.current.findings.table)
    assert [
        name for name, flag in zip(table["Mixture"], table["Flag"], strict=True) if flag != "ok"
    ] == ["n5"]
    assert any(heading.startswith("Dye") for heading in table)
    assert "Rank" not in user.tab_titles
    marks = cells(user.show_tab("Concentrations").table)["Lack of fit"]
    assert [row for row, text in enumerate(marks) if "⚠" in text] == [5]
    user.add_step("Crop")
    assert not user.workspace.project.is_outdated(user.runs[1])
    user.will_pick(tmp_path)
    user.menu("Export")
    user.settle()
    assert "not described" in (tmp_path / "new-results" / "concentrations.csv").read_text("utf-8")
    user.export("Save project as", tmp_path / "both.mrsunmix")
    user.open(tmp_path / "both.mrsunmix")
    assert user.result.flagged.sum() == 1


def test_a_start_is_seen_used_and_removed(user):
    open_data(user, reaction())
    first, panel = user.unmix("pure-mixtures"), user.sidebar.settings
    user.click("Start from this run")
    assert panel.start.isVisible() and "3 components" in panel.start.text()
    second = user.unmix()
    assert second.recipe.method == "pure-mixtures"
    assert np.array_equal(second.recipe.init.spectra, first.spectra)
    user.click(panel.forget_start)
    assert user.unmix().recipe.init is None and not panel.start.isVisible()
    for change in (lambda: user.type(panel.rank, "2"), lambda: user.choose_method("known-spectra")):
        user.menu("Start from this run")
        change()
        assert user.workspace.project.recipe.init is None
    user.menu("Start from this run")  # a method that takes no start gives way
    assert user.workspace.project.recipe.method == "mcr-als"


def test_the_confidence_leads_and_an_answer_that_needs_a_step_adds_it(user):
    open_data(user, reaction())
    found = user.unmix("pure-mixtures")
    verdict = Verdict("low", "A background dominates.", "Remove it.")
    cautions = Caution("background", "A background dominates."), Caution("shift", "Peaks move.")
    offer = Alternative("Without it", {"rank": 2, "steps": (Step("baseline"),)}, BANDS[:2])
    doubted = replace(found, verdict=verdict, cautions=cautions, alternatives=(offer,))
    user.workspace.add_run(doubted, "doubted", 0)
    user.settle()
    tab, cards = user.tabs.components, user.window.results.alternatives.cards
    assert tab.verdict.word.text() == "Low confidence"
    assert tab.verdict.next_step.text() == "Next step: Remove it."
    assert tab.warnings.text == "Peaks move."
    assert user.sidebar.runs.list.item(1).data(Qt.AccessibleDescriptionRole) == "low confidence"
    assert [card.isVisible() for card in cards] == [True, False, False]
    drawn = pixels(cards[0].picture)
    assert np.count_nonzero(np.ptp(drawn, axis=2) > 60) > 100
    user.click(cards[0])
    user.settle()
    assert user.result.rank == 2 and user.sidebar.prepare.list.item(0).text() == "Remove baseline"
    assert not user.workspace.project.is_outdated(user.runs[2])


def test_a_binding_constant_has_the_units_of_the_pasted_totals(user):
    host, guest, constant = 0.1, np.geomspace(0.01, 10, 16), 2.0  # in mM
    total = host + guest + 1 / constant
    bound = (total - np.sqrt(total**2 - 4 * host * guest)) / 2
    open_data(user, measured(10 * np.c_[host - bound, bound]))
    user.say_known("A guest")
    dialog = user.dialog(SamplesDialog)
    paste(dialog, "Host (mM)\tGuest (mM)\n" + "".join(f"{host}\t{each}\n" for each in guest))
    user.click(dialog.go)
    user.type(user.sidebar.settings.options.fields["silent"].line, "guest")
    found = user.unmix().parameters["K1"]
    assert (found.value, found.units) == (pytest.approx(2000, rel=0.02), "1/M")
    plot = user.tabs.model.plot
    assert plot.chart.panels[0].x.log
    assert in_colour(pixels(plot.board), user.runs[0].components[1].colour).any(axis=0).sum() > 300


def test_the_rank_is_no_rough_guess_beside_an_answer_that_is_sure_of_it(user):
    user.open_sample("metabolites")
    result, words = user.unmix(), user.sidebar.settings.suggestion
    unsure = replace(result, rank_evidence=replace(result.rank_evidence, certain=False))
    doubt = Caution("rank-uncertain", "The rank is uncertain.")
    for cautions, expected in (((), "suggested"), ((doubt,), "a rough guess")):
        user.workspace.add_run(replace(unsure, cautions=cautions), expected, 0)
        user.settle()
        assert words.text() == expected
