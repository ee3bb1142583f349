"""The other plausible answers, as small pictures side by side. A click works one out in full."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from mrsunmix.charts.alternatives import alternative_chart
from mrsunmix.charts.chart import Axis
from mrsunmix.diagnostics.alternatives import MOST
from mrsunmix.gui.plots.board import Board
from mrsunmix.gui.widgets.controls import column, label, row, tooltip
from mrsunmix.model.project import Run
from mrsunmix.model.result import Alternative
from mrsunmix.workspace.plans import alternatives_of

_WIDEST = 330


class _AnswerCard(QPushButton):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setMaximumWidth(_WIDEST)
        policy = self.sizePolicy()
        self.setSizePolicy(policy.Policy.Expanding, policy.Policy.Expanding)
        self.caption, self.picture = label(), Board(self)
        self.picture.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        layout = column(self.caption, self.picture, spacing=0, margin=6)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 60)

    def show_answer(self, run: Run, answer: Alternative) -> None:
        chart, words = alternative_chart(run, answer), answer.label.rstrip(".")
        panels = tuple(
            replace(panel, title="", detail="", x=Axis(reverse=panel.x.reverse, bare=True))
            for panel in chart.panels
        )
        self.caption.setText(words)
        self.setAccessibleName(f"Try this answer: {words}")
        self.setToolTip(tooltip(f"{words}.\nClick to work it out. The present run is kept."))
        self.picture.setVisible(bool(panels))
        self.picture.show_chart(replace(chart, panels=panels) if panels else None)


class AlternativesStrip(QWidget):
    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.count = 0
        self._run: Run | None = None
        self.cards = [_AnswerCard() for _ in range(MOST)]
        for index, card in enumerate(self.cards):
            card.clicked.connect(partial(self._choose, index))
        heading = label("Other answers: click one if it looks right", "strong", wrap=False)
        layout = column(heading, row(*self.cards, spacing=8), spacing=3)
        layout.setContentsMargins(12, 4, 8, 6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def show_run(self, run: Run | None) -> None:
        answers = alternatives_of(run.result)[:MOST] if run else ()
        self.count = len(answers)
        self.setVisible(bool(answers))
        if run is not self._run:
            self._run = run
            for index, card in enumerate(self.cards):
                card.setVisible(index < len(answers))
                if run is not None and index < len(answers):
                    card.show_answer(run, answers[index])

    def _choose(self, index: int, *_: object) -> None:
        self.chosen.emit(index)
