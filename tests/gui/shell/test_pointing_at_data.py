import h5py
import numpy as np
import pytest

from mrsunmix.export.script import as_python
from mrsunmix.gui.dialogs.describing import DescribeDialog
from tests.gui.user import in_colour, pixels

AXIS = np.arange(60)
PURE = np.exp(-(((AXIS - np.array([[15], [40]])) / 3) ** 2))
AMOUNTS = np.column_stack([np.linspace(0, 1, 40), np.linspace(1, 0, 40) ** 2])
VALUES = AMOUNTS @ PURE + np.random.default_rng(0).normal(0.05, 1e-3, (40, 60))


@pytest.fixture
def open_data(user, tmp_path):
    def open_data(**attributes):
        with h5py.File(tmp_path / "data.h5", "w") as file:
            file["mixtures"] = VALUES
            file.attrs.update(attributes)
        user.open(tmp_path / "data.h5")
        return user.tabs.mixtures

    return open_data


def drag(user, view, start, end=None):
    """Between places given as shares of the first panel's plot; with no `end`, a click."""
    plot, sheet = view.board.places[0].plot, view.board.sheet
    places = np.array([start, end or start]) * (plot.width, plot.height) + (plot.left, plot.top)
    user.drag(sheet, *places / (sheet.width(), sheet.height()))
    user.settle()


def press(user, text):
    user.click(text)
    user.settle()
    return user.workspace.inspection.prepared


def test_pixels_are_left_out_kept_and_averaged_with_undo(user, open_data):
    tab = open_data(grid_shape=(5, 8))
    assert in_colour(pixels(tab.voxels.plot), "#fde725").sum() > 300
    for column in (6.5, 7.5):
        drag(user, tab.voxels.plot, (column / 8, 1.5 / 5))
        data = press(user, "Leave out")
    assert set(range(40)) - set(data.grid.cells) == {14, 15} and len(user.workspace.steps) == 1
    drag(user, tab.voxels.plot, (0.5 / 8, 2.5 / 5))
    assert tab.bar.words.text() == "Pixel (2, 0)"
    for title in ("Keep only these", "Average"):
        drag(user, tab.voxels.plot, (1.5 / 8, 2.5 / 5), (3.5 / 8, 3.5 / 5))
        data = press(user, title)
    assert np.allclose(data.mixtures, VALUES.reshape(5, 8, 60)[2:4, 1:4].mean(axis=(0, 1)))
    for _ in range(4):
        user.menu("Undo")
    user.settle()
    assert len(user.workspace.inspection.prepared.mixtures) == 40


def test_a_series_is_linked_to_its_heat_map_and_gives_a_reference(user, open_data):
    tab = open_data()
    assert in_colour(pixels(tab.heat), "#fde725").sum() > 300
    drag(user, tab.heat, (0.5, 10.5 / 40), (0.5, 19.5 / 40))
    assert tab.chosen.tolist() == list(range(10, 20))
    assert np.allclose(tab.plot.chart.panels[0].marks[-1].y, VALUES[10:20].mean(axis=0))
    drag(user, tab.plot, (15 / 59, 0.06))
    assert np.array_equal(press(user, "Take as a reference").reference_spectra, VALUES[-1:])
    press(user, "Hold it as a component")
    assert user.workspace.project.recipe.method == "partly-known"
    assert not user.sidebar.settings.knowledge.lacking.isVisible()
    drag(user, tab.plot, (0.1, 0.5), (0.4, 0.5))
    assert tab.heat.chart.panels[0].x.limits == tab.plot.chart.panels[0].x.limits


def test_a_map_unmixed_around_a_pixel_opens_on_its_components(user, open_data):
    tab = open_data(grid_shape=(5, 8))
    drag(user, tab.voxels.plot, (7.5 / 8, 4.5 / 5))
    press(user, "Take as a reference")
    press(user, "Hold it as a component")
    assert "Spectrum at (4, 7)" in user.unmix().names
    assert user.tabs.current is user.tabs.components and "Results" not in user.tab_titles


def test_what_is_said_of_the_data_reaches_the_plot_and_the_script(user, open_data):
    tab = open_data()
    user.click("Axis and units")
    dialog = user.dialog(DescribeDialog)
    fields = dialog.form.fields
    for name, text in (("units", "nm"), ("first", "400"), ("last", "400")):
        user.type(fields[name].line, text, finish=False)
    user.click(dialog.go)
    assert "two that differ" in dialog.form.problem.text()
    user.type(fields["last"].line, "990", finish=False)
    user.select(fields["signal"].combo, fields["signal"].combo.findText("Transmittance"))
    user.click(dialog.go)
    user.settle()
    panel = tab.plot.chart.panels[0]
    assert (panel.x.label, panel.y.label) == ("Wavelength (nm)", "Absorbance")
    user.unmix("fastica")
    found = {}
    exec(as_python(user.workspace.project, user.workspace.selected_run), found)
    assert np.allclose(found["result"].data.axis, 400 + 10 * AXIS)
    user.menu("Undo")
    user.menu("Undo")
    assert user.workspace.steps == ()


def test_a_library_is_removed_without_undoing_later_work(user, open_data, tmp_path):
    open_data()
    remove = user.window.menus.actions["Remove the library"]
    assert not remove.isVisible()
    (folder := tmp_path / "library").mkdir()
    np.savetxt(folder / "first.csv", np.column_stack([AXIS, PURE[0]]), delimiter=",")
    user.will_pick(folder)
    user.menu("Add a library folder")
    user.settle()
    user.add_step("Smooth")
    user.menu("Remove the library")
    project = user.workspace.project
    assert project.data.library is None and not project.companions and not remove.isVisible()
    assert not any("library" in note for note in project.data.notes)
    assert [step.name for step in user.workspace.steps] == ["smooth"]


def test_raw_proton_spectra_open_on_the_metabolites(user):
    user.open_sample("brain-voxel")
    plot = user.tabs.mixtures.plot
    assert plot.zoomed_span(0) == pytest.approx((0.2, 4.2))
    user.click("Show all")
    assert plot.zoomed_span(0) is None
