"""How far to rely on a result: one word, why, and what would help."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mrsunmix.gui.plots.look import Look
from mrsunmix.gui.views.remedies import RemedyButtons
from mrsunmix.gui.widgets.controls import column, label, row, show_text
from mrsunmix.model.result import Result
from mrsunmix.workspace.remedies import for_verdict, in_window_words

CONFIDENCE_COLOURS = {"high": "#009e73", "medium": "#e69f00", "low": "#d5402b"}
_UNJUDGED = "This result was not judged as a whole, so go by its warnings."


class VerdictStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Confidence in this result")
        self._colour = CONFIDENCE_COLOURS["medium"]
        self.word, self.reason, self.next_step = label(role="heading", wrap=False), label(), label()
        for text in (self.reason, self.next_step):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.remedies = RemedyButtons()
        words = column(self.reason, self.next_step, spacing=0)
        layout = row(self.word, words, self.remedies, spacing=14)
        layout.setContentsMargins(14, 6, 12, 6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.hide()

    def show_result(self, result: Result | None) -> None:
        self.setVisible(result is not None)
        if result is None:
            return
        verdict, self._colour = result.verdict, CONFIDENCE_COLOURS[result.confidence]
        self.word.setText(f"{result.confidence.capitalize()} confidence")
        method = result.recipe.method
        self.reason.setText(in_window_words(verdict.reason, method) if verdict else _UNJUDGED)
        advice = in_window_words(verdict.next_step, method) if verdict else ""
        self.remedies.offer(for_verdict(result))
        show_text(self.next_step, advice and f"Next step: {advice}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Look.of(self).faded(0.14, self._colour))
            painter.fillRect(0, 0, 4, self.height(), QColor(self._colour))
