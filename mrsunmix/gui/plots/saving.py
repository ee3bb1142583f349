"""Saving and copying a chart at print quality, off the window's thread."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QMetaMethod, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QFileDialog, QWidget

from mrsunmix.charts.chart import Chart
from mrsunmix.gui.preferences import Preferences
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.report.render import FORMATS, chart_bytes, save_chart

_FILTERS = {"PNG image (*.png)": "png", "SVG drawing (*.svg)": "svg", "PDF (*.pdf)": "pdf"}


class ChartSaver(QWidget):
    """`task_requested` gives a stage in words and a callable that takes a Monitor.

    With nothing connected to it, the work is done at once.
    """

    task_requested = Signal(str, object)
    _rendered = Signal(QImage)

    def __init__(self) -> None:
        super().__init__()
        self._rendered.connect(self._to_clipboard)

    def save(self, chart: Chart) -> None:
        preferences = Preferences()
        suggestion = str(preferences.folder / f"{chart.name}.png")
        name, chosen = QFileDialog.getSaveFileName(
            self, "Save plot", suggestion, ";;".join(_FILTERS)
        )
        if not name:
            return
        path = Path(name)
        if path.suffix.lower().lstrip(".") not in FORMATS:
            path = _unused(path, _FILTERS.get(chosen, "png"))
        preferences.folder = path.parent

        def write(monitor: Monitor) -> Path:
            save_chart(chart, path, monitor)
            return path

        self._run(f"Saving {path.name}", write)

    def copy(self, chart: Chart) -> None:
        def render(monitor: Monitor) -> None:
            self._rendered.emit(QImage.fromData(chart_bytes(chart, "png", monitor)))

        self._run("Copying the plot", render)

    def _to_clipboard(self, image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)

    def _run(self, stage: str, work: Callable[[Monitor], object]) -> None:
        if self.isSignalConnected(QMetaMethod.fromSignal(self.task_requested)):
            self.task_requested.emit(stage, work)
        else:
            work(UNWATCHED)


def _unused(stem: Path, suffix: str) -> Path:
    """The dialog has not asked about replacing a file of the completed name, so never do."""
    path, copy = stem.with_name(f"{stem.name}.{suffix}"), 1
    while path.exists():
        copy += 1
        path = stem.with_name(f"{stem.name} ({copy}).{suffix}")
    return path
