"""What every tab shares: a row of controls, a plot that can be saved, and a page for when empty."""

import weakref
from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QFrame,
    QLabel,
    QLayout,
    QScrollArea,
    QSplitter,
    QStackedLayout,
    QWidget,
)

from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.views.notice import Notice
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.verdict import VerdictStrip
from mrsunmix.gui.widgets.controls import STRETCH, Item, boxed, button, column, label, row

SIDE_WIDTH = 290
NO_DATA = "No data yet", "Open a file, or drop one on the window."
_OUTDATED = "The data or its preparation has changed since this run. Unmix again to update it."


class Tab(QWidget):
    """A subclass builds its controls, calls `assemble`, and defines `inputs` and `draw`."""

    task_requested = Signal(str, object)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.scene: Scene | None = None
        self.plot = self.new_plot(f"{name} plot")
        self.plot.enlarges = True
        self.verdict, self.notice = VerdictStrip(), Notice("Warning")
        self.empty_title, self.empty_text = label(role="heading"), label(role="muted")
        self._shown: tuple[object, ...] | None = None
        self._subject: Callable[[], object] = lambda: None
        self._pages = QStackedLayout(self)

    def new_plot(self, name: str) -> ChartView:
        plot = ChartView(name)
        plot.setMinimumSize(200, 140)
        plot.task_requested.connect(self.task_requested)
        return plot

    def assemble(self, controls: list[Item], body: QWidget, offer: QWidget | None = None) -> None:
        """`offer` is a button for the empty page."""
        for text in (self.empty_title, self.empty_text):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words = boxed(column(STRETCH, self.empty_title, self.empty_text, spacing=8))
        words.setFixedWidth(440)
        offers = row(STRETCH, *([offer] if offer else []), STRETCH)
        empty = column(STRETCH, row(STRETCH, words, STRETCH), offers, STRETCH, spacing=14)
        copy = button("Copy plot", self.plot.copy_plot, "link", "Copy this plot as an image.")
        save = button("Save plot…", self.plot.save_plot, "link", "Save as PNG, SVG or PDF.")
        header = row(*controls, copy, save, spacing=12)
        header.setContentsMargins(12, 7, 12, 5)
        for control in controls:
            if isinstance(control, QLabel) and control.wordWrap():
                header.setStretchFactor(control, 1)
        self.header = boxed(header)
        full = column(self.verdict, self.notice, self.header, body, spacing=0)
        full.setStretch(3, 1)
        self._pages.addWidget(boxed(empty))
        self._pages.addWidget(boxed(full))
        self.explain(*NO_DATA)

    @property
    def is_empty(self) -> bool:
        return self._pages.currentIndex() == 0

    def suits(self, scene: Scene) -> bool:
        """A tab that would mean nothing for this scene is hidden."""
        return True

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        """What the tab depends on; it is redrawn only when one of these is another object."""
        return scene.run, scene.outdated

    def draw(self, scene: Scene) -> None:
        raise NotImplementedError

    def release(self) -> None:
        """Let go of the data, which may be large."""
        self.plot.show_chart(None)

    def show_scene(self, scene: Scene | None, visible: bool) -> None:
        """A tab that is out of sight only forgets what no longer holds."""
        self.scene = scene
        inputs = () if scene is None else self.inputs(scene)
        old = self._shown
        if old is not None and list(map(id, old)) == list(map(id, inputs)):
            return
        if visible:
            self._shown = inputs
            self.redraw()
        elif old is not None:
            self.go_stale()

    def go_stale(self) -> None:
        """Draw afresh when next seen."""
        self._shown = None
        self.release()

    def redraw(self) -> None:
        if self.scene is None:
            self.explain(*NO_DATA)
            return
        self.notice.say([])
        self._pages.setCurrentIndex(1)
        self.draw(self.scene)

    def explain(self, title: str, text: str) -> None:
        self.release()
        self.empty_title.setText(title)
        self.empty_text.setText(text)
        self._pages.setCurrentIndex(0)

    def still_about(self, subject: object) -> bool:
        """Whether the last drawing was of this object too, so that zoom and choices should stay."""
        same = self._subject() is subject
        self._subject = weakref.ref(subject)
        return same

    def warn(self, scene: Scene, warning: str = "", judged: bool = False) -> None:
        """Over the plot: the confidence if `judged`, and a line if the run is outdated."""
        self.verdict.show_result(scene.run.result if scene.run and judged else None)
        text = f"{_OUTDATED if scene.outdated else ''} {warning}".strip()
        self.notice.say([text] if text else [])


def split(first: QWidget, second: QWidget, vertical: bool = False) -> QSplitter:
    """Spare room goes to the first."""
    splitter = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    splitter.setProperty("role", "divided")
    splitter.setHandleWidth(1)
    splitter.setChildrenCollapsible(False)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setStretchFactor(0, 1)
    return splitter


def side_pane(layout: QLayout, name: str) -> QScrollArea:
    """A column of words and controls beside a plot, which scrolls if it must."""
    layout.setContentsMargins(10, 4, 12, 8)
    pane = QScrollArea()
    pane.setAccessibleName(name)
    pane.setFrameShape(QFrame.Shape.NoFrame)
    pane.setWidgetResizable(True)
    pane.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    pane.setFixedWidth(max(SIDE_WIDTH, 19 * pane.fontMetrics().height()))
    content = boxed(layout)
    content.setBackgroundRole(QPalette.ColorRole.Base)
    pane.setWidget(content)
    return pane
