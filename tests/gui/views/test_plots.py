import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QGuiApplication, QPalette, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.charts.colours import ACCENT
from mrsunmix.charts.components import components_chart
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.plots.cost import CostPlot
from mrsunmix.gui.plots.preview import PreviewPlot
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Progress
from mrsunmix.model.project import PALETTE
from tests.gui.views.screen import (
    at_share,
    at_value,
    coloured,
    drag,
    hover,
    panel_pixels,
    pixels,
    settle,
)
from tests.report.planted import peaks, planted_run


def shown(qtbot, widget, height=420):
    qtbot.addWidget(widget)
    widget.resize(700, height)
    widget.show()
    return widget


@pytest.fixture
def plot(qtbot):
    plot = shown(qtbot, ChartView("Test"))
    plot.show_chart(components_chart(planted_run(), references=False))
    return plot


def peak_share(image, colour):
    """How far across the highest pixel of that colour lies."""
    return np.nonzero(coloured(image, colour, 60))[1][0] / image.shape[1]


@pytest.mark.parametrize(("units", "share"), [("ppm", 0.75), ("cm-1", 0.75), ("nm", 0.25)])
@pytest.mark.parametrize("stored", [1, -1])
def test_peak_is_drawn_where_its_axis_says(plot, units, share, stored):
    axis, spectra = np.linspace(0, 4, 200)[::stored], peaks(3, 200)[:, ::stored]
    run = planted_run(spectra=spectra, axis=axis, axis_units=units)
    plot.show_chart(components_chart(run, references=False))
    assert peak_share(panel_pixels(plot), PALETTE[0]) == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_picture_does_not_depend_on_the_size_of_the_numbers(plot, scale, monkeypatch):
    monkeypatch.setattr("mrsunmix.charts.layout._room_for_numbers", lambda panel: 5.0)
    plot.show_chart(components_chart(planted_run(spectra=peaks(3, 200)), references=False))
    usual = panel_pixels(plot)
    plot.show_chart(components_chart(planted_run(spectra=scale * peaks(3, 200)), references=False))
    assert np.mean(np.abs(panel_pixels(plot) - usual) > 40) < 1e-3


@pytest.mark.parametrize("points", [200, 20_000])
@pytest.mark.parametrize("cause", ["missing values", "left-out range"])
def test_a_gap_is_not_bridged(qtbot, cause, points):
    axis = np.linspace(0, 1, points)
    values, hole = axis.copy(), np.abs(axis - 0.5) < 0.05
    values[hole] = np.nan
    kept = ~hole if cause == "left-out range" else slice(None)
    preview = shown(qtbot, PreviewPlot())
    preview.show_data(Dataset(values[None, kept], axis[kept]))
    inked = coloured(panel_pixels(preview), ACCENT, 110).any(axis=0)
    empty = np.flatnonzero(~inked) / len(inked)
    assert (empty.min(), empty.max()) == pytest.approx((0.45, 0.55), abs=0.012)


def test_the_pointer_reads_out_the_value_with_units(plot):
    hover(plot, at_value(plot, 2.0, 0.9, index=1))
    name, _, rest = plot.readout.partition(": ")
    value, position = rest.removesuffix(" ppm").split(" at ")
    assert name == "Known 2"
    assert (float(value), float(position)) == pytest.approx((1, 2), abs=0.03)


def test_zoom_is_linked_refits_the_height_pans_and_resets(plot):
    drag(plot, at_value(plot, 2.5, 0.5), at_value(plot, 1.5, 0.5))
    first, second, _ = plot.chart.panels
    assert x_range(first) == x_range(second) == pytest.approx((1.5, 2.5), abs=0.02)
    assert y_range(first)[1] < 0.1 < y_range(second)[1]
    drag(plot, at_share(plot, 0.25, 0.5), at_share(plot, 0.75, 0.5), Qt.ShiftModifier)
    assert x_range(plot.chart.panels[2]) == pytest.approx((2, 3), abs=0.03)
    QTest.mouseDClick(plot.board.sheet, Qt.LeftButton, pos=at_share(plot, 0.5, 0.5))
    assert x_range(plot.chart.panels[0]) == (0, 4)


def test_the_wheel_zooms_about_the_pointer_and_never_past_the_data(plot):
    def turn(notches):
        at = QPointF(at_share(plot, 0.75, 0.5))
        angle = QPoint(0, 120 * notches)
        event = QWheelEvent(
            at, at, QPoint(), angle, Qt.NoButton, Qt.NoModifier, Qt.NoScrollPhase, False
        )
        QApplication.sendEvent(plot.board.sheet, event)
        return x_range(plot.chart.panels[0])

    assert turn(1) == pytest.approx((0.2, 3.4), abs=0.02)
    for _ in range(40):
        low, high = turn(4)
    assert low < high and pixels(plot).std() > 0
    assert turn(-200) == (0, 4)


def test_a_change_of_palette_is_followed_live(plot):
    plot.show_chart(components_chart(planted_run()))
    assert np.median(pixels(plot)) == 255
    dark = QPalette(QColor("#303030"))
    dark.setColor(QPalette.Base, QColor("#101010"))
    dark.setColor(QPalette.Text, QColor("#f0f0f0"))
    plot.setPalette(dark)
    image = panel_pixels(plot)
    assert np.median(image) == np.median(pixels(plot)) == 0x10
    assert (image[..., 0] > 150).any(), "the dashed reference is now light"


def test_the_saved_file_shows_the_zoom(plot, tmp_path, monkeypatch):
    answer = str(tmp_path / "figure"), "PNG image (*.png)"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: answer)
    (tmp_path / "figure.png").write_text("somebody's earlier figure")
    plot.zoom(0, (0.0, 1.2))
    plot.save_plot()
    assert (tmp_path / "figure.png").read_text() == "somebody's earlier figure"
    image = np.asarray(Image.open(tmp_path / "figure (2).png").convert("RGB"), int)
    line = coloured(image, PALETTE[0], 10)
    line[: len(line) // 16] = False  # the swatch in the title
    assert np.nonzero(line)[1][0] / image.shape[1] < 0.3  # unzoomed it would be near 0.75


def test_copying_draws_on_the_thread_that_it_is_handed_to(plot, qtbot):
    clipboard = QGuiApplication.clipboard()
    clipboard.clear()
    with qtbot.waitSignal(plot.task_requested) as request:
        plot.copy_plot()
    assert clipboard.image().isNull()
    thread = threading.Thread(target=request.args[1], args=(UNWATCHED,))
    thread.start()
    thread.join()
    qtbot.waitUntil(lambda: clipboard.image().width() > 2000)
    clipboard.clear()


def test_the_only_menu_is_ours(plot):
    at = plot.board.sheet.mapTo(plot, at_share(plot, 0.5, 0.5))
    assert not plot.findChildren(QMenu)
    QApplication.sendEvent(plot, QContextMenuEvent(QContextMenuEvent.Mouse, at, at))
    (menu,) = plot.findChildren(QMenu)
    titles = [action.text().replace("&", "") for action in menu.actions()]
    menu.close()
    assert titles[:3] == ["Save plot…", "Copy plot", "Save this panel alone…"]


def test_cost_has_a_line_for_each_start_and_falls_straight_on_the_log_axis(qtbot):
    cost = shown(qtbot, CostPlot(), 160)
    cost.add([Progress("Reading")])
    assert cost.chart is None
    cost.add([Progress("Solving", 0, step, 10.0**-step) for step in range(9)])
    rows, columns = np.nonzero(coloured(panel_pixels(cost), ACCENT, 60))
    assert np.corrcoef(rows, columns)[0, 1] > 0.99
    cost.add([Progress(stage, 1, step, 1.0) for stage in ("Solving", "Next") for step in range(3)])
    solving, following = cost.chart.panels
    assert [mark.label for mark in solving.marks] == ["Start 1", "Start 2"]
    assert (solving.detail, following.detail) == ("Solving", "Next")
    cost.reset()
    assert cost.chart is None


@pytest.mark.parametrize(
    "costs", [[3, 1, 0, 0], [-1, -2, -2.5], [0, 0, 0], [5], [np.inf, 2, 1, np.nan], [1e300, 1e-300]]
)
def test_awkward_costs_are_still_drawn(qtbot, costs):
    cost = shown(qtbot, CostPlot(), 160)
    cost.show_cost(np.array(costs, float))
    assert coloured(panel_pixels(cost), ACCENT, 90).any()
    assert ("lowest" in cost.chart.panels[0].detail) == (min(costs) < 0)


def test_an_endless_run_keeps_a_bounded_cost_history(qtbot):
    cost = shown(qtbot, CostPlot(), 160)
    cost.add([Progress("Solving", start, 1, 1.0) for start in range(500)])
    cost.add([Progress("Solving", 500, step, 1 / (1 + step)) for step in range(30_000)])
    settle(cost)
    marks = cost.chart.panels[0].marks
    assert len(marks) <= 32 and len(marks[-1].x) <= 2000
    assert (marks[-1].x[0], marks[-1].x[-1]) == (0, 29_999)
