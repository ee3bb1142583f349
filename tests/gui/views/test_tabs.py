import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QColorDialog,
    QComboBox,
    QLabel,
    QScrollBar,
)

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.charts.colours import RUN_COLOURS
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.views.scene import Scene
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import PALETTE, Project
from mrsunmix.model.trust import Caution, Identity, Stability
from tests.gui.views.screen import (
    at_share,
    at_value,
    cells,
    click,
    coloured,
    drag,
    panel_pixels,
    pixels,
    scene_of,
    settle,
)
from tests.report.planted import (
    marked_map,
    peaks,
    planted_run,
    with_component,
    with_result,
    with_uncertainty,
)

NAMES = ("mixtures", "components", "concentrations", "fit", "compare", "rank")
MARKUP = '<img src="x"><b>A</b> & $\\frac{$'


def image_run(**options):
    sources = np.zeros((2, 6, 10))
    sources[0, :3, :5] = sources[1, 3:, 5:] = 1
    return planted_run(spectra=sources.reshape(2, -1), count=4, image_shape=(6, 10), **options)


@pytest.mark.parametrize("name", NAMES)
def test_an_empty_tab_says_what_would_fill_it(tabs, show, name):
    assert "Open a file" in getattr(tabs, name).empty_text.text()
    tab = show(Scene(Project(planted_run().result.data)), name)
    assert tab.is_empty == (name != "mixtures")
    assert name == "mixtures" or (
        tab.empty_text.isVisible() and "Open" not in tab.empty_text.text()
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: with_uncertainty(planted_run(20, 30)),
        lambda: with_uncertainty(planted_run(2, 60, times=np.arange(60.0)[::-1], references=False)),
        lambda: planted_run(1, 1, 2),
        lambda: planted_run(spectra=np.r_[peaks(1, 50), np.zeros((1, 50))]),
        image_run,
        lambda: marked_map()[0],
    ],
    ids=["rank 20", "series", "tiny", "empty component", "images", "map"],
)
def test_every_tab_draws_inside_its_area(tabs, show, make):
    scene = scene_of(make(), make())
    for name in NAMES:
        plot = show(scene, name).plot
        assert panel_pixels(plot).std() > 0 or plot.chart.panels[0].aspect, name
        assert min(min(p.plot.width, p.plot.height) for p in plot.board.places) > 40, name
        assert max(place.cell.right for place in plot.board.places) <= plot.board.width() + 1
        assert (tabs.width(), tabs.height()) == (1020, 500)


def test_only_the_visible_tab_is_drawn(tabs, show):
    show(scene_of(planted_run(), planted_run()), "fit")
    assert [name for name in NAMES if getattr(tabs, name).plot.chart] in (
        ["fit"],
        ["mixtures", "fit"],
    )
    show(scene_of(planted_run()), "fit")
    assert [name for name in NAMES if getattr(tabs, name).plot.chart] == ["fit"]


def test_scenes_leave_nothing_behind(tabs, show):
    def cycle():
        runs = with_uncertainty(planted_run()), planted_run()
        for name in NAMES:
            show(scene_of(*runs), name)
        QCoreApplication.sendPostedEvents(None, QEvent.DeferredDelete)
        gc.collect()
        return weakref.ref(runs[0].result.data), len(tabs.findChildren(QObject))

    cycle()
    first, objects = cycle()
    last, later = cycle()
    assert first() is None and later == objects
    show(scene_of(planted_run()), "rank")
    gc.collect()
    assert last() is None, "a hidden tab still holds the old data"


def test_labels_stay_text_and_controls_have_names(tabs, show):
    run = with_component(marked_map()[0], 0, name=MARKUP)
    run = with_result(run, explanation=MARKUP, cautions=(Caution("rank-low", MARKUP),))
    for name in NAMES:
        show(scene_of(run, replace(run, name=MARKUP)), name)
    assert {label.textFormat() for label in tabs.findChildren(QLabel)} == {Qt.PlainText}
    assert "<img" not in tabs.components.editor.list.item(0).toolTip()
    for kind in (QComboBox, QAbstractSlider, QAbstractSpinBox, ChartView):
        controls = [each for each in tabs.findChildren(kind) if not isinstance(each, QScrollBar)]
        assert controls and all(each.accessibleName() for each in controls)
    tables = [view for view in tabs.findChildren(QAbstractItemView) if view.inherits("QTableView")]
    assert len(tables) == 4 and all(table.accessibleName() for table in tables)


def test_thousands_of_mixtures_are_sampled_and_it_says_so(show):
    data = Dataset(np.random.default_rng(0).random((5000, 64), np.float32), notes=("Guessed.",))
    tab = show(Scene(Project(data)), "mixtures")
    assert "sample of 12 of the 5,000" in tab.plot.chart.caption
    assert tab.notes.isVisible() and tab.notes.text == "Guessed."


def test_a_range_is_picked_in_axis_units_on_the_before_and_after_plot(tabs, show, qtbot):
    raw = planted_run().result.data
    prepared = Dataset(raw.mixtures[:, 50:] * 2, raw.axis[50:], "ppm")
    plot = show(Scene(Project(raw), prepared), "mixtures").plot
    tabs.show_preparation(True)
    tabs.pick_range(True)
    assert [panel.title for panel in plot.chart.panels] == ["As read", "After preparation"]
    assert x_range(plot.chart.panels[1]) == (0, 4), "the two line up"
    with qtbot.waitSignal(tabs.range_picked) as picked:
        drag(plot, at_value(plot, 3.0, 0.5), at_value(plot, 1.5, 0.5))
    assert picked.args == pytest.approx([1.5, 3.0], abs=0.02)
    assert x_range(plot.chart.panels[0]) == (0, 4)


def test_components_show_reference_bands_and_words(tabs, show, qtbot):
    run = with_result(
        with_uncertainty(planted_run()),
        explanation="Assumed pure peaks.",
        cautions=(Caution("not-unique", "The answer is not unique."),),
        identities=(Identity("NAA", (("NAA", 0.98), ("Glu", 0.4)), "the library"),) * 3,
        stability=Stability(5, 2, np.array([0.8, 1, 1])),
    )
    tab = show(scene_of(run), "components")
    assert tab.explanation.text() == "Assumed pure peaks."
    assert tab.warnings.isVisible() and "not unique" in tab.warnings.text
    for words in ("NAA 0.98", "Unstable", "40%"):
        assert words in tab.editor.evidence.text
    assert tab.plot.chart.panels[0].detail == "similarity 1.0000"
    everything = panel_pixels(tab.plot)
    tab.show_bands.setChecked(False)
    tab.show_references.setChecked(False)
    bare = panel_pixels(tab.plot)
    for colour, tolerance in (("#bfdcec", 5), ("#000000", 70)):
        assert (
            coloured(everything, colour, tolerance).sum()
            > coloured(bare, colour, tolerance).sum() + 20
        )
    with qtbot.waitSignal(tabs.component_edited) as edit:
        tab.editor.adopt.click()
    assert edit.args[1].name == "NAA"


def test_edits_are_asked_for_and_then_shown_in_every_tab(tabs, show, monkeypatch):
    runs = [planted_run()]

    def apply(row, component):
        runs.append(with_component(runs[-1], row, **vars(component)))
        tabs.show_scene(scene_of(runs[-1]))

    tabs.component_edited.connect(apply)
    tab = show(scene_of(runs[0]), "components")
    editor = tab.editor
    tab.plot.zoom(0, (0.5, 3.5))
    click(tab.plot, at_share(tab.plot, 0.5, 0.5, index=1))
    editor.name.selectAll()
    QTest.keyClicks(editor.name, "Lactate\r")
    monkeypatch.setattr(QColorDialog, "getColor", lambda *_: QColor("#ff00ff"))
    editor.colour.click()
    QTest.keyClick(editor.reference, Qt.Key_Down)
    editor.list.item(0).setCheckState(Qt.Unchecked)
    first, _ = tab.plot.chart.panels
    assert (first.title, first.detail) == ("Lactate", "similarity 0.025 to Known 3")
    assert x_range(first) == (0.5, 3.5)
    assert len(runs) == 5
    for name in ("components", "concentrations", "fit"):
        image = pixels(show(scene_of(runs[-1]), name).plot)
        assert coloured(image, "#ff00ff").any() and not coloured(image, PALETTE[0], 10).any()


def test_images_stand_upright_beside_their_references_and_zoom_together(show):
    plot = show(scene_of(image_run()), "components").plot
    assert [panel.title for panel in plot.chart.panels[:3]] == [
        "Known 1",
        "Reference",
        "Difference",
    ]
    image = panel_pixels(plot)[..., 0]
    assert image.shape[1] / image.shape[0] == pytest.approx(10 / 6, abs=0.05)
    assert (image[3, 3], image[-3, 3], image[3, -3]) == (255, 0, 0)
    drag(plot, at_value(plot, 0, 0), at_value(plot, 3, 1.8))
    assert len({(x_range(panel), y_range(panel)) for panel in plot.chart.panels}) == 1
    assert panel_pixels(plot, 1).min() == 255


def test_the_table_has_values_intervals_and_sorts(tabs, show, qtbot):
    run = planted_run(amounts=np.array([[2.0, 1], [10, 2], [1, 3]]), rank=2, references=False)
    tab = show(scene_of(run), "concentrations")
    assert cells(tab.table)["Component 1"] == ["2.0", "10.0", "1.0"]
    assert "Relative" in tab.table_note.text()
    with qtbot.waitSignal(tabs.intervals_requested):
        tab.intervals.click()
    show(scene_of(with_uncertainty(run)), "concentrations")
    tab.table.sortByColumn(1, Qt.DescendingOrder)
    assert cells(tab.table)["Mixture"] == ["Mixture 2", "Mixture 1", "Mixture 3"]
    assert cells(tab.table)["Component 2"][0] == "2.00 (1.95 to 2.05)"
    assert "95%" in tab.table_note.text() and not tab.intervals.isVisible()


def test_fit_opens_on_the_worst_mixture_and_shows_any_other(show):
    run = planted_run()
    tab = show(scene_of(run), "fit")
    worst = run.result.fit.worst_mixtures
    assert tab.plot.chart.panels[0].title == f"Mixture {worst[0] + 1}"
    assert "size of the noise" in tab.figures[2][1].text()
    tab.worst.selectRow(2)
    residual = tab.plot.chart.panels[2].marks[-1]
    np.testing.assert_array_equal(residual.y, run.result.residual(worst[2]))


def test_rank_is_chosen_by_the_button_or_a_dot(tabs, show):
    chosen = []
    tabs.rank_chosen.connect(chosen.append)
    tab = show(scene_of(planted_run()), "rank")
    tab.use.click()
    click(tab.plot, at_value(tab.plot, 2, 1))
    assert chosen == [3, 2]


def test_compare_sorts_scores_marks_outdated_runs_and_never_lists_costs(show):
    good = planted_run(name="good")
    mixed = np.array([[1, 0.5, 0], [0, 0.5, 1]]) @ good.result.spectra
    poor = with_result(good, spectra=mixed, concentrations=good.result.concentrations[:, :2])
    poor = replace(poor, name="poor", components=poor.components[:2], data_revision=-1)
    tab = show(scene_of(good, poor), "compare")
    tab.table.sortByColumn(2, Qt.AscendingOrder)
    table = cells(tab.table)
    assert table["Run"] == ["Outdated: poor", "good"]
    assert table["Similarity"][0].endswith("(2 of 3)") and table["Similarity"][1] == "1.0000"
    assert {"Alpha", "Gamma", "SIR (dB)", "Lack of fit", "Negativity", "Time (s)"} < set(table)
    assert not any("cost" in title.lower() for title in table)
    assert tab.plot.chart.panels[1].detail == "in 1 of 2 runs"
    assert all(coloured(panel_pixels(tab.plot), colour).any() for colour in RUN_COLOURS[:2])
    model = tab.table.model()
    model.setData(model.index(0, 0), Qt.Unchecked.value, Qt.CheckStateRole)
    settle(tab)
    assert [entry.label for entry in tab.plot.chart.key] == ["good", "Reference"]


def test_without_references_compare_shows_agreement(show):
    tab = show(scene_of(*(planted_run(references=False) for _ in range(10))), "compare")
    assert "Similarity" not in cells(tab.table)
    assert cells(tab.table)["Agreement"].count("1.000") == len(RUN_COLOURS)
    assert tab.plot.chart.panels[0].detail.startswith("runs agree")


@pytest.mark.parametrize("name", ["components", "concentrations", "fit"])
def test_an_outdated_run_is_marked(show, name):
    assert not show(scene_of(planted_run()), name).notice.isVisible()
    tab = show(scene_of(planted_run(), data_revision=1), name)
    assert tab.notice.isVisible() and "changed" in tab.notice.text


def test_long_warnings_fold_to_headlines_that_say_each_thing_once(show):
    cautions = (
        Caution("rank-low", "The rank is too low: the data suggests 4. " + "Try 4. " * 30),
        Caution("unstable", "Starts gave different spectra, so the answer is not unique. Retry."),
        Caution("not-unique", "The answer is not unique: other spectra fit as well."),
    )
    card = show(scene_of(with_result(planted_run(), cautions=cautions)), "components").warnings
    assert card.text == "The rank is too low.\nThe answer is not unique."
    card.more.click()
    assert card.text == "\n".join(caution.text for caution in cautions)


@pytest.mark.parametrize(
    ("references", "kinds", "words"),
    [
        (True, (), "the reference confirms"),
        (False, (), "assumption chose this shape."),
        (False, ("not-unique",), "one of several"),
    ],
)
def test_wide_bands_are_explained_by_the_rest_of_the_evidence(show, references, kinds, words):
    run = with_uncertainty(planted_run(references=references))
    run = with_result(run, cautions=tuple(Caution(kind, "Beware.") for kind in kinds))
    assert words in show(scene_of(run), "components").editor.evidence.text


def test_no_two_components_share_a_colour():
    assert len({component.colour for component in planted_run(rank=30).components}) == 30
