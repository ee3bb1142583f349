"""One voxel to a table, and a slice to the voxels that are worth using."""

from dataclasses import replace
from pathlib import Path

import nibabel
import numpy as np
import pytest
from PySide6.QtWidgets import QPushButton

import mrsunmix
from mrsunmix.gui.dialogs.batch import BatchDialog
from mrsunmix.gui.dialogs.findings import FindingsDialog
from mrsunmix.gui.dialogs.header import HeaderDialog
from mrsunmix.gui.views.amount_modes import Mode
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.mrs.quality import SNR
from mrsunmix.spin.metabolites import metabolite_decays
from tests.gui.user import in_colour, pixels
from tests.gui.views.screen import at_share, cells, click
from tests.io.mrs.writers import DWELL, MHZ, write_nifti

TIME = np.arange(512) * DWELL


def write_scan(path, shape, **header):
    rng = np.random.default_rng(0)
    brain = np.array([1, 0.7, 0.2]) @ metabolite_decays(TIME, MHZ, 5, ("NAA", "Cr", "Cho"))
    decays = rng.uniform(0.9, 1.1, (*shape, 1)) * brain
    decays += rng.normal(0, 0.01, decays.shape)
    return write_nifti(path, decays, np.diag([10, 10, 10, 1.0]), **header)


def answer_header(user, sequence="PRESS"):
    dialog = user.dialog(HeaderDialog)
    for field in dialog.form.fields.values():
        if hasattr(field, "combo"):
            user.select(field.combo, field.combo.findText(sequence))
        else:
            user.type(field.line, "20", finish=False)
    user.click(dialog.go)
    user.settle()


def test_one_voxel_is_three_actions_from_a_table_and_a_fit_plot(user, tmp_path):
    user.open_sample("brain-voxel")
    user.unmix()
    assert user.tab_titles == ["Mixtures", "Results"]
    tab = user.tabs.current
    table = cells(tab.findings.table)
    assert 5 < float(table["Amount (mM)"][table["Metabolite"].index("tNAA")]) < 20
    assert tab.plot.chart.name == "fit" and in_colour(pixels(tab.plot), "#e5394f").sum() > 200
    user.will_pick(tmp_path)
    user.click(user.sidebar.export)
    user.settle()
    assert {"table-metabolites.csv", "figure-fit.png"} <= {p.name for p in tmp_path.glob("*/*")}

    menu = user.window.menus.formats
    menu.aboutToShow.emit()
    user.will_pick(tmp_path / "alone.csv")
    next(action for action in menu.actions() if action.text() == "Table: Metabolites…").trigger()
    user.settle()
    assert "tNAA" in (tmp_path / "alone.csv").read_text("utf-8")


def test_what_the_header_lacks_is_asked_and_a_water_reference_gives_millimolar(user, tmp_path):
    data = mrsunmix.load(write_scan(tmp_path / "voxel.nii.gz", (1, 1, 1)))
    bare = replace(data, acquisition=replace(data.acquisition, echo_time_s=None, sequence=""))
    user.workspace.open(Project(bare, Recipe()))
    user.click(user.sidebar.unmix)
    dialog = user.dialog(HeaderDialog)
    user.click(dialog.go)
    assert "Answer each" in dialog.form.problem.text()
    answer_header(user, "STEAM")
    answer_header(user)  # only STEAM has a mixing time
    options = user.result.recipe.options
    assert (options["sequence"], options["echo_time_ms"], options["mixing_time_ms"]) == (
        "steam",
        20,
        20,
    )
    assert "mM" not in user.result.units

    water = 5000 * np.exp(-15 * TIME) * np.ones((1, 1, 1, 1), complex)
    user.will_pick(write_nifti(tmp_path / "water.nii.gz", water, np.eye(4)))
    user.menu("Add a water reference")
    user.settle()
    assert set(user.unmix().units) == {"mM"}
    assert user.workspace.project.companions["water"] == (str(tmp_path / "water.nii.gz"),)


def test_left_out_voxels_are_seen_and_a_limit_leaves_out_more(user):
    user.open_sample("head-mrsi")
    assert user.workspace.project.anatomy is not None
    maps, before = user.tabs.mixtures.voxels, user.workspace.inspection.prepared
    titles = [panel.title for panel in maps.plot.chart.panels]
    assert titles == ["Signal", "Voxels used", "SNR", "Line width"]
    assert maps.plot.chart.panels[1].detail == f"{len(before.mixtures)} of 360"
    assert in_colour(pixels(maps.plot), "#9a4405", 50).sum() > 1000
    limit = round(float(np.quantile(before.variables[SNR], 0.2)))
    user.type(maps.limits.fields["least_snr"].line, str(limit))
    user.settle()
    kept = np.count_nonzero(before.variables[SNR] >= limit)
    assert maps.plot.chart.panels[1].detail == f"{kept} of 360"

    user.say_known("MR spectroscopy")
    steps = {step.name: step for step in user.workspace.steps}
    assert "real" not in steps and steps["quality"].options["least_snr"] == limit


def test_a_mask_limits_the_metabolite_maps(user, tmp_path):
    user.open(write_scan(tmp_path / "slice.nii.gz", (4, 3, 1)))
    inside = np.zeros((4, 3, 1), np.uint8)
    inside[:2] = 1
    nibabel.save(nibabel.Nifti1Image(inside, np.diag([10, 10, 10, 1.0])), tmp_path / "mask.nii")
    user.will_pick(tmp_path / "mask.nii")
    user.menu("Add a mask")
    user.settle()
    user.say_known("MR spectroscopy")
    user.type(user.sidebar.settings.options.fields["echo_time_ms"].line, "30")
    assert len(user.unmix().concentrations) == 6
    tab = user.tabs.current
    assert (
        user.tab_titles[:3] == ["Mixtures", "Results", "Maps"] and tab is user.tabs.concentrations
    )
    titles = [panel.title for panel in tab.plot.chart.panels]
    assert "tNAA" in titles and "Lac" not in titles, "there is none, so its map would be noise"
    assert "Lac" in tab.plot.chart.caption
    click(tab.plot, at_share(tab.plot, 0.9, 0.5))
    assert "SNR" in tab.voxel_plot.chart.panels[0].detail
    user.select(tab.mode, tab.mode.findText(Mode.OWN_RATIOS))
    assert tab.plot.chart.panels[0].title == "tCho / tNAA"


def test_tissues_are_described_in_metabolites(user):
    user.open_sample("head-mrsi")
    user.unmix("pure-mixtures")
    user.click("Describe in metabolites")
    user.settle()
    table = cells(user.dialog(FindingsDialog).findings.table)
    ratio = dict(zip(table["Component"], table["tCho/tNAA"], strict=True))
    assert float(ratio["Tumour"]) > 3 * float(ratio["Healthy"])
    assert "scalp" in user.show_tab("Maps").blanks.text()


def test_a_batch_finds_each_scans_water_from_that_of_one(user, tmp_path):
    scans = []
    for name, size in (("a", 5000), ("b", 10_000)):
        (folder := tmp_path / name).mkdir()
        scans.append(write_scan(folder / f"{name}1.nii.gz", (1, 1, 1), EchoTime=0.02))
        water = write_nifti(folder / f"{name}1_w.nii.gz", size * np.exp(-15 * TIME) + 0j, np.eye(4))
    user.menu("Unmix many files")
    dialog = user.dialog(BatchDialog)
    dialog.add(scans)
    user.will_pick(water)
    user.click(next(b for b in dialog.findChildren(QPushButton) if "water" in b.accessibleName()))
    assert Path(dialog.water.text()) == Path("{folder}/{name}_w.nii.gz")
    user.type(dialog.out, str(tmp_path / "out"), finish=False)
    dialog.jobs.setValue(1)
    user.click(dialog.start)
    user.settle()
    first, second = (mrsunmix.load_result(tmp_path / "out" / f"{n}1" / "result.h5") for n in "ab")
    assert set(first.units) == {"mM"}
    assert first.parameters["tNAA"].value == pytest.approx(
        2 * second.parameters["tNAA"].value, 0.05
    )


def test_a_fit_of_many_voxels_shows_no_empty_cost_plot(user, tmp_path):
    user.open(write_scan(tmp_path / "pair.nii.gz", (2, 1, 1), EchoTime=0.02))
    shown, foot = [], user.window.results
    user.window.context.solver.progressed.connect(lambda _: shown.append(foot.cost.isVisible()))
    user.unmix("mrs-fit")
    assert shown and not any(shown)
