"""Looking at what a chart view has really painted, and using the mouse on it."""

import numpy as np
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.gui.plots.board import Board
from mrsunmix.gui.views.scene import Scene
from mrsunmix.model.project import Project


def scene_of(*runs, **project):
    result = runs[0].result
    project = Project(result.data, runs=runs, selected_run=0, **project)
    return Scene(project, result.data, result.rank_evidence)


def settle(widget):
    for _ in range(3):
        QApplication.processEvents()
    while any(board.drawing for board in widget.findChildren(Board)):
        QApplication.processEvents()


def pixels(widget):
    """(rows, columns, 3) as on screen."""
    settle(widget.window())
    image = widget.grab().toImage().convertToFormat(QImage.Format_RGBX8888)
    values = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return values[..., :3].astype(int)


def panel_pixels(plot, index=0):
    image, box = pixels(plot.board.sheet), plot.board.places[index].plot
    return image[int(box.top) + 1 : int(box.bottom) - 1, int(box.left) + 1 : int(box.right) - 1]


def coloured(image, colour, tolerance=30):
    return np.abs(image - QColor(colour).getRgb()[:3]).max(axis=-1) <= tolerance


def at_share(plot, across, down, index=0):
    settle(plot.window())
    box = plot.board.places[index].plot
    return QPoint(round(box.left + across * box.width), round(box.top + down * box.height))


def at_value(plot, x, y, index=0):
    panel = plot.chart.panels[index]
    (left, right), (bottom, top) = x_range(panel), y_range(panel)
    across, up = (x - left) / (right - left), (y - bottom) / (top - bottom)
    return at_share(
        plot, 1 - across if panel.x.reverse else across, up if panel.y.reverse else 1 - up, index
    )


def click(plot, point):
    QTest.mouseClick(plot.board.sheet, Qt.LeftButton, pos=point)


def drag(plot, start, end, keys=Qt.NoModifier):
    sheet = plot.board.sheet
    QTest.mousePress(sheet, Qt.LeftButton, keys, start)
    hover(plot, end, Qt.LeftButton, keys)
    QTest.mouseRelease(sheet, Qt.LeftButton, keys, end)


def hover(plot, point, buttons=Qt.NoButton, keys=Qt.NoModifier):
    sheet = plot.board.sheet
    event = QMouseEvent(
        QEvent.MouseMove, point, sheet.mapToGlobal(point), Qt.NoButton, buttons, keys
    )
    QApplication.sendEvent(sheet, event)


def cells(table):
    """Each column's text from top to bottom, by its heading."""
    model = table.model()
    return {
        model.headerData(column, Qt.Horizontal): [
            model.index(row, column).data() for row in range(model.rowCount())
        ]
        for column in range(model.columnCount())
    }
