"""From a file to exported numbers, on the real widgets."""

import csv
from dataclasses import replace

import h5py
import numpy as np
import tifffile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from benchmarks.scenarios import metabolites, with_noise
from mrsunmix import load, pipeline
from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.cli import main
from mrsunmix.gui.dialogs.compare import CompareDialog
from mrsunmix.gui.dialogs.importing import ImportDialog
from mrsunmix.numerics.pairing import pair_rows
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.result import load_result
from mrsunmix.workspace.plans import across_ranks, with_method
from tests.gui.user import in_colour, pixels


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, np.array(rows).T, strict=True))


def cosine(first, second):
    return first @ second / np.linalg.norm(first) / np.linalg.norm(second)


def truth(path):
    with h5py.File(path) as file:
        known = file["references"]
        return list(known["names"].asstr()), known["spectra"][()]


def test_three_clicks_lead_from_the_start_page_to_exported_spectra(user, tmp_path):
    user.open_sample("metabolites")
    assert user.sidebar.settings.rank.value() == 4
    assert not user.sidebar.export.isEnabled()
    result = user.unmix()
    assert user.tabs.tabText(user.tabs.currentIndex()) == "Components"
    picture = pixels(user.tabs.currentWidget())
    for component in user.runs[0].components:
        # A curve runs across the plot, as a swatch of its colour would not.
        assert in_colour(picture, component.colour, 70).any(axis=0).sum() > 200

    user.will_pick(tmp_path)
    user.click("Export")
    user.settle()
    folder = tmp_path / "metabolites-results"
    spectra, amounts = read_csv(folder / "spectra.csv"), read_csv(folder / "concentrations.csv")
    for name, reference in zip(*truth(SAMPLES["metabolites"].path), strict=True):
        row = result.names.index(name)
        assert cosine(spectra[name].astype(float), reference) > 0.99
        assert np.array_equal(spectra[name].astype(float), result.spectra[row])
        amount = amounts[f"{name} ({result.units[row]})"].astype(float)
        assert np.array_equal(amount, result.concentrations[:, row])
    assert np.array_equal(load_result(folder / "result.h5").spectra, result.spectra)
    assert "not for diagnosis" in (folder / "report.html").read_text(encoding="utf-8")
    assert str(folder) in user.banner.text


def test_exporting_again_leaves_the_earlier_export_alone(user, tmp_path):
    earlier = tmp_path / "images-results" / "spectra.csv"
    earlier.parent.mkdir()
    earlier.write_text("mine")
    user.open_sample("images")
    user.unmix("pure-mixtures")
    user.will_pick(tmp_path)
    user.menu("Export")
    user.settle()
    assert earlier.read_text() == "mine"
    assert (tmp_path / "images-results-2" / "spectra.csv").exists()


def test_references_from_a_second_file_name_the_components_and_are_drawn(user):
    user.open(SAMPLE_DATA / "metabolites.csv")
    user.unmix()
    without = pixels(user.tabs.currentWidget())
    user.will_pick(SAMPLE_DATA / "metabolites-references.csv")
    user.click("Add references")
    user.settle()
    assert "outdated" in user.sidebar.runs.list.item(0).text()
    result = user.unmix()
    assert sorted(result.names) == sorted(truth(SAMPLES["metabolites"].path)[0])
    assert min(match.similarity for match in result.matches) > 0.99
    assert not np.array_equal(pixels(user.tabs.currentWidget()), without)


def test_copied_python_has_references_that_were_added_in_turn(user):
    user.open(SAMPLE_DATA / "metabolites.csv")
    for name in ("references", "concentrations", "references"):
        user.will_pick(SAMPLE_DATA / f"metabolites-{name}.csv")
        user.menu("Add references")
        user.settle()
    result = user.unmix("pure-mixtures")
    user.menu("Copy as Python")
    script = {}
    exec(QApplication.clipboard().text(), script)
    assert script["result"].units == result.units
    assert np.array_equal(script["result"].concentrations, result.concentrations)


def test_a_plot_is_saved_and_copied_off_the_windows_thread(user, tmp_path):
    user.open_sample("metabolites")
    assert "<svg" in user.export("Save this plot", tmp_path / "plot.svg").read_text("utf-8")
    user.menu("Copy this plot")
    assert user.window.context.files.busy
    user.settle()
    assert QApplication.clipboard().image().width() > 1000


def test_four_methods_are_compared(user):
    methods = ["auto", "lm-sym", "fastica", "nmf-anls"]
    user.open_sample("metabolites")
    user.click(user.sidebar.settings.compare)
    dialog = user.dialog(CompareDialog)
    dialog.pages.setCurrentIndex(1)
    for name in methods[1:]:
        user.click_line(dialog.methods, dialog.methods.entries[name])
    user.click("Start 4 runs", dialog)
    user.settle()
    assert sorted(run.result.recipe.method for run in user.runs) == sorted(methods)
    assert user.sidebar.runs.list.count() == 4
    assert len({run.result.spectra.tobytes() for run in user.runs}) == 4
    assert user.tabs.tabText(user.tabs.currentIndex()) == "Compare"
    listed = user.table_text(user.tabs.currentWidget())
    assert all(run.name in listed for run in user.runs)


def test_one_failure_does_not_stop_the_queue(user):
    user.open_sample("images")
    recipe = user.workspace.project.recipe
    user.window.solving.run(across_ranks(with_method(recipe, "pure-mixtures"), [2, 40, 3]))
    user.settle()
    assert [run.result.rank for run in user.runs] == [2, 3]
    assert "1 of 3" in user.banner.text
    assert "rank 40" in user.banner.text


def test_cumulant_orders_are_compared(user):
    user.open_sample("metabolites")
    user.choose_method("lm-sym")
    user.menu("Compare")
    dialog = user.dialog(CompareDialog)
    dialog.pages.setCurrentIndex(3)
    for orders in ((4,), (2, 3)):
        user.click_line(dialog.orders, dialog.orders.entries[orders])
    user.click(dialog.go)
    user.settle()
    assert [run.result.recipe.options["orders"] for run in user.runs] == [(4,), (2, 3)]
    assert user.runs[1].name.endswith("orders 2+3")


def test_overlaid_pictures_are_separated(user, tmp_path):
    user.open_sample("images")
    result = user.unmix()
    assert len(np.unique(pixels(user.tabs.currentWidget())[..., 0])) > 100
    pages = tifffile.imread(user.export("Separated images as TIFF", tmp_path / "apart.tif"))
    assert pages.shape == (3, *result.data.image_shape)
    for name, source in zip(*truth(SAMPLES["images"].path), strict=True):
        assert np.corrcoef(pages[result.names.index(name)].ravel(), source.ravel())[0, 1] > 0.98


def test_window_command_line_and_copied_python_agree(user, tmp_path):
    path = SAMPLES["metabolites"].path
    user.open(path)
    user.add_step("Crop")
    user.type(user.sidebar.prepare.form.fields["ranges"].line, "1.8:4")
    user.choose_method("lm-sym")
    user.click(user.sidebar.settings.options.fields["orders"].boxes[2])
    user.click(user.sidebar.settings.fold.heading)
    user.type(user.sidebar.settings.general.fields["seed"].line, "7", finish=False)
    result = user.unmix()
    assert (result.recipe.seed, result.data.axis.min() >= 1.8) == (7, True)

    recipe = user.export("Save recipe", tmp_path / "recipe.json")
    assert main(["run", str(path), "--recipe", str(recipe), "--out", str(tmp_path / "out")]) == 0
    user.menu("Copy as Python")
    script = {}
    exec(QApplication.clipboard().text(), script)
    for other in (load_result(tmp_path / "out" / "result.h5"), script["result"]):
        assert np.array_equal(other.spectra, result.spectra)
        assert np.array_equal(other.concentrations, result.concentrations)

    user.will_answer(QMessageBox.Discard)
    user.open(path)
    user.will_pick(recipe)
    user.menu("Load recipe")
    user.settle()
    assert np.array_equal(user.unmix().spectra, result.spectra)


def test_intervals_are_added_to_the_same_run(user):
    user.open_sample("metabolites")
    before = user.unmix("pure-mixtures")
    user.menu("Add intervals to concentrations")
    user.settle()
    assert len(user.runs) == 1
    assert np.array_equal(user.result.concentrations, before.concentrations)
    assert (user.result.intervals.high > user.result.intervals.low).any()
    again = pipeline.run(user.workspace.project.data, user.result.recipe)
    assert np.array_equal(again.intervals.low, user.result.intervals.low)


def test_intervals_that_would_take_long_ask_first(user):
    user.open_sample("metabolites")
    user.workspace.add_run(replace(user.unmix(), seconds=30.0), "slow", 0)
    user.menu("Add intervals to concentrations")
    assert "minutes" in user.banner.text
    assert not user.window.context.solver.busy


def test_another_answer_is_one_click_away(user, tmp_path):
    rng = np.random.default_rng(1)
    amounts = np.array([[10, 7, 6, 0], [2, 3, 18, 1], [0.2, 0.3, 1, 12]])
    tissues = amounts @ metabolites(("NAA", "Cr", "Cho", "Lac"))
    np.save(tmp_path / "map.npy", with_noise(rng.dirichlet([0.5] * 3, (10, 10)) @ tissues, 25, rng))
    user.open(tmp_path / "map.npy")
    first = user.unmix()
    for _ in range(2):
        user.workspace.select_run(0)
        user.settle()
        user.click(user.window.results.alternatives.cards[0])
        user.settle()
        assert len(user.runs) == 2
        assert user.workspace.selected_run is user.runs[1]
    assert pair_rows(first.spectra, user.result.spectra)[2].min() < 0.98


def test_compare_repeats_only_an_outdated_run(user):
    def compare():
        user.menu("Compare")
        dialog = user.dialog(CompareDialog)
        dialog.pages.setCurrentIndex(1)
        user.click_line(dialog.methods, dialog.methods.entries["pure-mixtures"])
        user.click(dialog.go)
        user.settle()
        assert user.tabs.current is user.tabs.compare
        return len(user.runs)

    user.open_sample("metabolites")
    user.unmix()
    assert (compare(), compare()) == (2, 2)
    user.add_step("Smooth")
    assert compare() == 4


def test_a_row_of_the_comparison_selects_its_run_but_its_box_does_not(user):
    user.open_sample("metabolites")
    user.unmix()
    user.unmix("pure-mixtures")
    table = user.show_tab("Compare").table
    for x, selected in ((10, 1), (120, 0)):
        QTest.mouseClick(table.viewport(), Qt.LeftButton, pos=QPoint(x, table.rowHeight(0) // 2))
        user.settle()
        assert user.workspace.project.selected_run == selected
    table.sortByColumn(0, Qt.DescendingOrder)
    assert [index.row() for index in table.selectionModel().selectedRows()] == [1]


def test_copied_python_keeps_the_answer_about_a_references_file(user, tmp_path):
    known = load(SAMPLES["metabolites"].path).references.spectra
    np.savez(tmp_path / "pure.npz", old=known[:3], new=known)
    user.open(SAMPLE_DATA / "metabolites.csv")
    user.will_pick(tmp_path / "pure.npz")
    user.menu("Add references")
    dialog = user.dialog(ImportDialog)
    user.wait_until(dialog.go.isEnabled)
    user.click(dialog.go)
    result = user.unmix()
    user.menu("Copy as Python")
    exec(QApplication.clipboard().text(), names := {})
    assert np.array_equal(names["result"].concentrations, result.concentrations)
    assert names["result"].matches == result.matches != ()


def test_three_sugars_come_out_of_real_raman_mixtures(user, public_data):
    user.open(public_data / "truth" / "carbs_raman.h5")
    result = user.unmix("els-als-exp")
    assert len(result.matches) == 3
    assert min(match.similarity for match in result.matches) > 0.95
