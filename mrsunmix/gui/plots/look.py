"""The colours and lettering of plots, taken from the window's palette."""

from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QWidget

from mrsunmix.charts.chart import INK, MUTED
from mrsunmix.charts.layout import Box

LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class Look:
    background: str
    ink: str
    density: float  # screen pixels in one of Qt's

    @classmethod
    def of(cls, widget: QWidget) -> "Look":
        colours = widget.palette().base().color(), widget.palette().text().color()
        return cls(colours[0].name(), colours[1].name(), widget.devicePixelRatioF())

    @property
    def dark(self) -> bool:
        return QColor(self.background).lightness() < 128

    def faded(self, strength: float, colour: str | None = None) -> QColor:
        """An opaque colour part of the way from the background to `colour`, or to the ink."""
        back, front = QColor(self.background), QColor(colour or self.ink)
        mixed = (
            strength * wanted + (1 - strength) * behind
            for wanted, behind in zip(_channels(front), _channels(back), strict=True)
        )
        return QColor(*map(round, mixed))

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        colour = self.faded(0.62) if name == MUTED else QColor(self.ink if name == INK else name)
        colour.setAlphaF(opacity)
        return colour


def _channels(colour: QColor) -> tuple[int, int, int]:
    return colour.red(), colour.green(), colour.blue()


def smaller(font: QFont) -> QFont:
    small = QFont(font)
    if font.pointSizeF() > 0:
        small.setPointSizeF(font.pointSizeF() * 0.9)
    return small


def stronger(font: QFont) -> QFont:
    strong = QFont(font)
    strong.setWeight(QFont.Weight.DemiBold)
    return strong


def rectangle(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.width, box.height)


def write(painter: QPainter, area: QRectF, text: str, align: Qt.AlignmentFlag = LEFT) -> int:
    """One line of plain text, shortened to fit. Returns its width."""
    metrics = painter.fontMetrics()
    text = metrics.elidedText(
        " ".join(text.split()), Qt.TextElideMode.ElideRight, int(area.width())
    )
    painter.drawText(area, int(align), text)
    return metrics.horizontalAdvance(text)


def write_upwards(painter: QPainter, area: QRectF, text: str) -> None:
    painter.save()
    painter.translate(area.left(), area.bottom())
    painter.rotate(-90)
    write(painter, QRectF(0, 0, area.height(), area.width()), text, CENTRE)
    painter.restore()


def paint_swatch(painter: QPainter, area: QRectF, colour: QColor) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawRoundedRect(area, area.height() / 4, area.height() / 4)
    painter.restore()


def swatch(colour: str) -> QIcon:
    image = QPixmap(32, 32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        paint_swatch(painter, QRectF(5, 5, 22, 22), QColor(colour))
    icon = QIcon(image)
    icon.addPixmap(image, QIcon.Mode.Selected)  # or selecting a row would tint its colour
    return icon
