"""How far to rely on a result: one word, why, and what would help."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mrsunmix.gui.plots.look import Look
from mrsunmix.gui.widgets.controls import column, label, row, show_text
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution
from mrsunmix.report.html_text import further_warnings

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
        layout = row(self.word, column(self.reason, self.next_step, spacing=0), spacing=14)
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
        self.reason.setText(verdict.reason if verdict else _UNJUDGED)
        advice = verdict.next_step if verdict else ""
        show_text(self.next_step, advice and f"Next step: {advice}")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Look.of(self).faded(0.14, self._colour))
            painter.fillRect(0, 0, 4, self.height(), QColor(self._colour))


def further_cautions(result: Result) -> tuple[Caution, ...]:
    """Those that the verdict has not said already."""
    if result.verdict is None:
        return result.cautions
    texts = further_warnings(result)
    return tuple(each for each in result.cautions if each.text in texts)
