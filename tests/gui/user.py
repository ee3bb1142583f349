"""Somebody at the window, with a mouse and a keyboard. Only the system's file dialogs are faked."""

import time

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMessageBox, QTableView

from mrsunmix.gui.plots.board import Board

PATIENCE_S = 60


class User:
    def __init__(self, window, monkeypatch):
        self.window, self._monkeypatch = window, monkeypatch
        self.workspace, self.sidebar = window.workspace, window.sidebar
        self.banner, self.tabs = window.context.banner, window.results.tabs

    @property
    def result(self):
        return self.workspace.selected_run.result

    @property
    def runs(self):
        return self.workspace.project.runs

    def wait_until(self, condition):
        log, deadline = self.window.context.preferences.log_file, time.monotonic() + PATIENCE_S
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting; banner: {self.banner.text!r}"
            assert not log.exists(), log.read_text()
            pause(10)

    def settle(self):
        self.wait_until(lambda: not any(worker.busy for worker in self.window.context.workers))
        pause(0)
        self.wait_until(lambda: not any(b.drawing for b in self.window.findChildren(Board)))

    def click(self, target, within=None):
        """A button, or the text of one that can be seen."""
        if isinstance(target, str):
            buttons = (within or self.window).findChildren(QAbstractButton)
            found = [each for each in buttons if each.isVisible() and target in each.text()]
            assert found, f"no button says {target!r}"
            target = found[0]
        assert target.isVisible() and target.isEnabled()
        QTest.mouseClick(target, Qt.LeftButton, pos=QPoint(8, target.height() // 2))

    def click_line(self, view, item, x=None):
        view.scrollToItem(item)
        box = view.visualItemRect(item)
        place = box.center() if x is None else QPoint(box.left() + x, box.center().y())
        QTest.mouseClick(view.viewport(), Qt.LeftButton, pos=place)

    def drag(self, widget, start, end):
        """Between two places given as fractions of the widget's width and height."""
        path = np.linspace(start, end, 5) * (widget.width(), widget.height())
        points = [QPoint(*map(int, place)) for place in path]
        QTest.mouseMove(widget, points[0])
        QTest.mousePress(widget, Qt.LeftButton, pos=points[0])
        for point in points[1:]:
            QTest.mouseMove(widget, point)
        QTest.mouseRelease(widget, Qt.LeftButton, pos=points[-1])

    def type(self, box, text, finish=True):
        box.setFocus()
        box.selectAll()
        QTest.keyClicks(box, text)
        if finish:
            QTest.keyClick(box, Qt.Key_Return)

    def select(self, combo, index):
        assert index >= 0
        combo.setCurrentIndex(index)
        combo.activated.emit(index)

    def menu(self, title):
        action = self.window.menus.actions[title]
        assert action.isEnabled(), f"{title} is greyed out"
        action.trigger()

    def will_pick(self, *paths):
        """The answer to every file dialog from now on; nothing stands for Cancel."""
        names = [str(path) for path in paths]
        first = names[0] if names else ""
        for dialog, answer in (
            ("getOpenFileNames", (names, "")),
            ("getOpenFileName", (first, "")),
            ("getSaveFileName", (first, "")),
            ("getExistingDirectory", first),
        ):
            self._monkeypatch.setattr(QFileDialog, dialog, lambda *_, answer=answer: answer)

    def will_answer(self, answer):
        """Click this button of the next message box. The list returned gets its question."""
        asked, timer = [], QTimer(self.window, interval=5)

        def look():
            if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                timer.stop()
                asked.append(box.text())
                box.button(answer).click()

        timer.timeout.connect(look)
        timer.start()
        return asked

    def dialog(self, kind):
        def visible():
            return [each for each in self.window.findChildren(kind) if each.isVisible()]

        self.wait_until(visible)
        return visible()[0]

    def open_sample(self, name):
        self.click(self.window.start.cards[name])
        self.settle()

    def open(self, *paths):
        self.will_pick(*paths)
        self.menu("Open")
        self.settle()

    def choose_method(self, name):
        box = self.sidebar.settings.method
        self.select(box, box.findData(name))

    def say_known(self, words):
        box = self.sidebar.settings.knowledge.box
        self.select(box, box.findText(words, Qt.MatchContains))

    @property
    def tab_titles(self):
        return [self.tabs.tabText(self.tabs.indexOf(tab)) for tab in self.tabs.offered]

    def add_step(self, title):
        panel = self.sidebar.prepare
        if not panel.fold.heading.isChecked():
            self.click(panel.fold.heading)
        panel.menu.aboutToShow.emit()
        offered = [step for group in panel.menu.actions() for step in group.menu().actions()]
        next(action for action in offered if action.text() == title).trigger()

    def unmix(self, method=None):
        if method:
            self.choose_method(method)
        before = len(self.runs)
        self.click(self.sidebar.unmix)
        self.settle()
        assert len(self.runs) == before + 1, self.banner.text
        return self.result

    def start_endless_run(self):
        """A real solver, with more starts than anyone would wait for."""
        self.choose_method("nmf-mu")
        fields = self.sidebar.settings.advanced.fields
        for name, text in (("starts", "1000"), ("max_iter", "100000"), ("tol", "0")):
            self.type(fields[name].line, text)
        self.click(self.sidebar.unmix)
        if self.banner.isVisible():
            self.click("Run anyway")
        self.wait_until(lambda: "iteration" in self.window.activity.status.text())
        assert self.window.context.solver.busy

    def show_tab(self, *titles):
        bar = self.tabs.tabBar()
        index = next(i for i in range(bar.count()) if bar.tabText(i) in titles)
        QTest.mouseClick(bar, Qt.LeftButton, pos=bar.tabRect(index).center())
        self.settle()
        return self.tabs.currentWidget()

    def table_text(self, within):
        models = [view.model() for view in within.findChildren(QTableView) if view.isVisible()]
        return [
            model.index(row, column).data()
            for model in models
            for row in range(model.rowCount())
            for column in range(model.columnCount())
        ]

    def export(self, title, path):
        self.will_pick(path)
        self.menu(title)
        self.settle()
        assert path.exists(), self.banner.text
        return path


def pause(milliseconds):
    """Run the event loop. Unlike QTest.qWait, this lets the workers have the interpreter."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def pixels(widget):
    """What the widget draws, as (height, width, RGB)."""
    image = widget.grab().toImage().convertToFormat(QImage.Format_RGBA8888)
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return rows[:, : image.width(), :3].astype(int)


def in_colour(picture, colour, tolerance=45):
    return np.abs(picture - QColor(colour).getRgb()[:3]).max(axis=2) <= tolerance
