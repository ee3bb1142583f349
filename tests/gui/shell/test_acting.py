"""Remedies as buttons, and constraints by pointing."""

from dataclasses import replace

import numpy as np
import pytest

import mrsunmix
from mrsunmix.charts.colours import ALERT
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.pairing import cosines
from mrsunmix.workspace.remedies import for_cautions, in_window_words
from tests.gui.user import in_colour, pixels
from tests.gui.views.screen import at_value, click, drag

X, TIMES = np.arange(80.0), np.arange(30.0)
SPECTRA = np.exp(-(((X - [[30], [45]]) / 25) ** 2))
AMOUNTS = np.c_[np.clip(20 - TIMES, 0, None), np.clip(TIMES - 8, 0, None)] / 10
MIXTURES = AMOUNTS @ SPECTRA + np.random.default_rng(0).normal(0, 1e-3, (30, 80))


def unmixed(user, rank=2):
    data = mrsunmix.Dataset(MIXTURES, X, times=TIMES)
    user.workspace.open(Project(data, recipe=Recipe("mcr-als", rank)))
    user.settle()
    return user.unmix()


def test_marks_on_the_plot_constrain_the_next_run_and_can_be_undone(user):
    late = int(unmixed(user).concentrations[-1].argmax())
    tab = user.show_tab("Concentrations")

    def options():
        return user.workspace.project.recipe.options

    def at(time, component):
        user.settle()
        return at_value(tab.plot, time, 0.1, component)

    user.click("Absent here")
    drag(tab.plot, at(0.1, late), at(28.9, late))
    click(tab.plot, at(0.1, late))
    click(tab.plot, at(28.9, late))
    assert "every mixture" in user.banner.text
    user.menu("Undo")
    user.menu("Undo")
    assert not options()["absent"] and user.workspace.project.recipe.init is None
    drag(tab.plot, at(0.5, late), at(12.5, late))
    drag(tab.plot, at(20.5, 1 - late), at(28.5, 1 - late))
    user.click("Erase")
    drag(tab.plot, at(8.5, late), at(15, late))
    assert set(options()["absent"]) == {(late + 1, 2, 9), (2 - late, 22, 29)}
    user.click("Known value")
    click(tab.plot, at(28, late))
    assert "First type" in tab.pointing.hint.text() and not options()["pinned"]
    user.type(tab.pointing.value, "2,0")
    click(tab.plot, at(28, late))
    user.settle()
    assert "Click Unmix" in tab.notice.text and in_colour(pixels(tab.plot), ALERT).sum() > 200

    result = user.unmix()
    np.testing.assert_allclose(result.concentrations[:, late], AMOUNTS[:, 1], atol=0.02)
    assert cosines(result.spectra[[1 - late, late]], SPECTRA).diagonal().min() > 0.9999
    tab = user.show_tab("Concentrations")
    assert not tab.notice.text and not tab.plot.picking
    assert "Marked absent" in [key.label for key in tab.plot.chart.key]


def test_a_component_is_fixed_from_its_panel(user):
    first, editor = unmixed(user), user.tabs.components.editor
    editor.list.setCurrentRow(1)
    user.click(editor.hold)
    user.menu("Undo")
    assert not editor.hold.isChecked()
    user.menu("Redo")
    result = user.unmix()
    assert result.recipe.options["held_spectra"] == (2,) and editor.hold.isChecked()
    np.testing.assert_allclose(result.spectra[1], first.spectra[1])
    user.say_known("A reaction")
    assert user.workspace.project.recipe.init is None, "it would choose between the rates"


def test_a_held_spectrum_stays_and_is_no_evidence_for_itself():
    start = np.array([[0.8, 0.2], [0.2, 0.8]]) @ SPECTRA
    result = mrsunmix.unmix(MIXTURES, 2, "mcr-als", init=start, held_spectra=[1])
    assert cosines(result.spectra, start)[0, 0] == pytest.approx(1, abs=1e-12)
    assert cosines(result.spectra, start)[1, 1] < 0.9999 and result.confidence != "high"
    with pytest.raises(mrsunmix.UnmixError, match="no starting spectrum 1"):
        mrsunmix.unmix(MIXTURES, 2, "mcr-als", held_spectra=[1])


def test_a_rank_that_is_too_low_is_mended_by_a_button(user):
    low = unmixed(user, rank=1)
    user.click("Try 2 components")
    user.settle()
    assert [run.result.rank for run in user.runs] == [1, 2]
    offered = for_cautions(low, [Caution("background", ""), Caution("dependent", "")])
    assert [each.value for each in offered] == ["baseline", "auto"]
    user.tabs.components.warnings.remedies.chosen.emit(offered[0])
    user.settle()
    assert [step.name for step in user.result.recipe.steps] == ["baseline"]
    assert not for_cautions(user.result, [Caution("background", "")])
    assert not for_cautions(replace(low, residual_check=object()), [Caution("rank-low", "")])


def test_a_refusal_offers_the_method_that_it_names(user):
    user.workspace.open(Project(mrsunmix.Dataset(MIXTURES[:1], X)))
    user.settle()
    user.click(user.sidebar.unmix)
    user.settle()
    assert "known-spectra" not in user.banner.text
    user.will_pick()
    user.click("Choose “Fit known spectra”")
    assert user.workspace.project.recipe.method == "known-spectra"
    said = in_window_words("Raise the option max_iter; the method assumes so.", "mcr-als")
    assert "max_iter" not in said and said.endswith("the method assumes so.")
