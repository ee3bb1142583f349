"""From one run to the next: what stays, what is offered, and what is in sight."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import mrsunmix
from mrsunmix.export.script import as_python
from mrsunmix.gui.dialogs.samples import SamplesDialog
from mrsunmix.model.dataset import Grid
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.workspace.steps import with_description
from tests.gui.views.screen import at_value, drag

X, TIMES = np.arange(120.0), np.linspace(0, 20, 40)
SPECTRA = np.exp(-(((X - [[30], [60], [85]]) / 12) ** 2))


def noisy(values):
    return values + np.random.default_rng(0).normal(0, 1e-3, values.shape)


def opened(user, data, recipe=None):
    user.workspace.open(Project(data, recipe=recipe or Recipe()))
    user.settle()


def step_names(steps):
    return [step.name for step in steps]


def test_naming_the_axis_does_not_change_the_answer(user):
    rng = np.random.default_rng(1)
    data = mrsunmix.Dataset(noisy(rng.dirichlet([0.4] * 3, 60) @ SPECTRA + rng.random((60, 1))), X)
    plain, workspace = mrsunmix.unmix(data), user.workspace
    assert step_names(plain.recipe.steps) == ["offset"]
    opened(user, data)
    workspace.set_steps(with_description((), {"units": "nm"}, workspace.project), "describe")
    np.testing.assert_allclose(user.unmix().spectra, plain.spectra, atol=1e-9)
    assert step_names(workspace.steps) == ["describe", "offset"]
    assert not workspace.project.is_outdated(workspace.selected_run)
    workspace.set_steps(workspace.steps[:1], "remove step")
    assert step_names(user.unmix().recipe.steps) == ["describe"], "what was removed stays out"


def test_a_region_of_a_map_is_marked_absent_and_a_map_is_enlarged(user):
    share = np.tile(np.clip(np.linspace(-0.5, 1, 6), 0, None), 5)
    mixtures = noisy(np.c_[share, 1.2 - share] @ SPECTRA[:2])
    opened(user, mrsunmix.Dataset(mixtures, X, grid=Grid((5, 6), np.arange(30))), Recipe(rank=2))
    rising = int(user.unmix().concentrations[5].argmax())
    tab = user.show_tab("Maps")
    place = at_value(tab.plot, 3, 2, rising)
    QTest.mouseDClick(tab.plot.board.sheet, Qt.LeftButton, pos=place)
    user.settle()
    assert [panel.subject for panel in tab.plot.chart.panels] == [rising]
    user.click("Absent here")
    user.settle()
    drag(tab.plot, at_value(tab.plot, 0, 0), at_value(tab.plot, 1, 4))
    user.settle()
    wanted = {(rising + 1, 6 * row + 1, 6 * row + 2) for row in range(5)}
    assert set(user.workspace.project.recipe.options["absent"]) == wanted
    user.click("Show all", tab.plot)
    assert len(tab.plot.chart.panels) == 3
    found = user.unmix().concentrations[:, rising]
    np.testing.assert_allclose(found / found.max(), share, atol=0.01)


def test_a_model_that_misfits_offers_its_remedies_and_its_run_is_in_sight(user):
    first = np.exp(-0.3 * TIMES)
    amounts = np.c_[first, 1 - first, 0.1 * np.sin(TIMES / 3) ** 2]
    data = mrsunmix.Dataset(noisy(amounts @ SPECTRA), X, times=TIMES)
    user.window.resize(1366, 600)
    opened(user, data, Recipe("kinetics", options={"scheme": "A -> B"}))
    assert user.unmix().confidence != "high"
    runs = user.sidebar.runs
    user.wait_until(lambda: runs.visibleRegion().boundingRect().height() == runs.height())
    user.click("Change “Reaction scheme”")
    assert user.window.focusWidget() is user.sidebar.settings.options.fields["scheme"].line
    user.click("Allow one more component")
    user.settle()
    assert user.result.rank == 3 and user.result.fit.lack_of_fit < 0.01


def test_a_component_keeps_its_colour_in_another_order(user):
    amounts = np.random.default_rng(0).dirichlet([0.4] * 3, 30)
    data = mrsunmix.Dataset(noisy(amounts @ SPECTRA), X)
    opened(user, data)
    for order in ([0, 1, 2], [2, 1, 0]):
        result = mrsunmix.unmix(data, len(order), "mcr-als", init=SPECTRA[order])
        user.workspace.add_run(result, "run", 0)
    before, after = ([each.colour for each in run.components] for run in user.runs)
    assert after[::-1] == before and len(set(after)) == 3


def test_references_can_be_removed_and_the_script_follows(user):
    user.open_sample("metabolites")
    user.menu("Remove the references")
    result, script = user.unmix(), {}
    assert result.data.references is None and not result.matches
    exec(as_python(user.workspace.project, user.workspace.selected_run), script)
    np.testing.assert_array_equal(script["result"].concentrations, result.concentrations)
    user.menu("Undo")
    user.menu("Undo")
    assert user.workspace.project.data.references is not None


def test_the_table_of_samples_opens_at_the_column_that_is_missing(user):
    opened(user, mrsunmix.Dataset(noisy(np.ones((40, 3)) @ SPECTRA), X, times=TIMES))
    user.say_known("A pH titration")
    dialog = user.dialog(SamplesDialog)
    assert dialog.name.text() == "pH"
    dialog.reject()


def test_the_rank_box_shows_what_the_automatic_run_settled_on(user):
    data = mrsunmix.Dataset(noisy(np.random.default_rng(0).random((30, 3)) @ SPECTRA), X)
    opened(user, data, Recipe(steps=(Step("crop", {"ranges": ((5, 110),)}),)))
    result = user.unmix()
    assert user.workspace.evidence is result.rank_evidence
    assert user.sidebar.settings.rank.value() == result.rank == 3
    user.choose_method("mcr-als")
    assert user.workspace.evidence is user.workspace.inspection.evidence
