"""The key and caption under a chart."""

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPen

from mrsunmix.charts.chart import MUTED, Chart, Key
from mrsunmix.gui.plots.look import Look, paint_swatch, write

_WRAPPED = int(Qt.AlignmentFlag.AlignLeft) | int(Qt.TextFlag.TextWordWrap)
_SYMBOL = 24
_SPACE = 16
_LONGEST_LABEL = 300


class Legend:
    """The caption shares the key's last line where it fits."""

    def __init__(self, chart: Chart, width: int, metrics: QFontMetrics) -> None:
        self._caption = chart.caption
        self._entries: list[tuple[Key, QRectF]] = []
        x, y, line = 0, 0, metrics.height() + 2
        for entry in chart.key:
            length = min(
                _SYMBOL + min(metrics.horizontalAdvance(entry.label) + 2, _LONGEST_LABEL), width
            )
            if x and x + length > width:
                x, y = 0, y + line
            self._entries.append((entry, QRectF(x, y, length, line)))
            x += length + _SPACE
        self.height = y + line * bool(chart.key)
        if x + metrics.horizontalAdvance(chart.caption) + 2 > width:
            x, y = 0, self.height
        room = QRect(x, y + 1, max(width - x, 1), 10 * line)
        self._caption_area = room
        if chart.caption:
            needed = metrics.boundingRect(room, _WRAPPED, chart.caption).height()
            self.height = max(self.height, y + needed + 2)

    def paint(self, painter: QPainter, look: Look) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for entry, area in self._entries:
            _paint_symbol(painter, entry, QPointF(area.left() + 9, area.center().y()), look)
            painter.setPen(look.faded(0.85))
            write(painter, area.adjusted(_SYMBOL, 0, 0, 0), entry.label)
        painter.setPen(look.colour(MUTED))
        painter.drawText(self._caption_area, _WRAPPED, self._caption)


def _paint_symbol(painter: QPainter, entry: Key, centre: QPointF, look: Look) -> None:
    colour = look.colour(entry.colour)
    pen = QPen(colour, 2 if entry.style == "line" else 1.2)
    if entry.style == "dashed":
        pen.setDashPattern([3, 3])
    painter.setPen(pen)
    painter.setBrush(colour if entry.style == "point" else Qt.BrushStyle.NoBrush)
    if entry.style == "band":
        area = QRectF(centre.x() - 9, centre.y() - 5, 18, 10)
        paint_swatch(painter, area, look.colour(entry.colour, 0.33))
    elif entry.style in ("point", "ring"):
        radius = 3 if entry.style == "point" else 4.5
        painter.drawEllipse(centre, radius, radius)
    else:
        reach = QPointF(0, 6) if entry.style == "whisker" else QPointF(8, 0)
        painter.drawLine(centre - reach, centre + reach)
