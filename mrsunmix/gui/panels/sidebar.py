"""The left column: the steps of the work from top to bottom, over the two buttons that matter."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QComboBox, QMenu, QPushButton, QWidget
from shiboken6 import isValid

from mrsunmix.gui.panels.data import DataPanel
from mrsunmix.gui.panels.prepare import PreparePanel
from mrsunmix.gui.panels.runs import RunsPanel
from mrsunmix.gui.panels.unmix import UnmixPanel
from mrsunmix.gui.widgets.controls import STRETCH, boxed, button, column, row, rule, scrolling
from mrsunmix.workspace.state import Workspace

_WIDTH_IN_LETTERS = 48
_LAID_OUT_MS, _FOLLOWED_MS = 50, 1500


class Sidebar(QWidget):
    unmix_requested = Signal()
    export_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._run_count = workspace, 0
        self.data, self.prepare = DataPanel(workspace), PreparePanel(workspace)
        self.settings, self.runs = UnmixPanel(workspace), RunsPanel(workspace)
        panels = column(
            self.data, rule(), self.prepare, rule(), self.settings, rule(), self.runs, STRETCH,
            spacing=10,
        )  # fmt: skip
        panels.setContentsMargins(14, 10, 14, 10)
        self.area = scrolling(boxed(panels))
        self._followed: QWidget = self.runs
        self._following = QTimer(self, singleShot=True, interval=_FOLLOWED_MS)
        self.area.verticalScrollBar().rangeChanged.connect(self._follow)
        self.unmix = button(
            "Unmix", self.unmix_requested.emit, "primary", "Separate the mixtures (Ctrl+R)"
        )
        tip = "Write spectra, concentrations, a result file and a report to a folder (Ctrl+E)"
        self.export = button("Export…", self.export_requested.emit, "secondary", tip)
        self.formats = QPushButton("▾")
        self.formats.setProperty("role", "secondary")
        self.formats.setAccessibleName("Export in one format")
        self.formats.setToolTip("Export in one format")
        footer = row(self.unmix, self.export, self.formats)
        footer.setContentsMargins(14, 10, 14, 10)
        footer.setStretch(0, 1)
        footer.setStretch(1, 1)
        self.setLayout(column(self.area, rule(), footer, spacing=0))
        self.setMinimumWidth(
            max(330, _WIDTH_IN_LETTERS * self.fontMetrics().horizontalAdvance("x"))
        )
        workspace.observe(self._refresh)

    def set_format_menu(self, menu: QMenu) -> None:
        self.formats.setMenu(menu)

    def commit(self) -> None:
        self.prepare.commit()
        self.settings.commit()

    def show_option(self, name: str) -> None:
        """Put the cursor in an option of the method. For any other name, unfold them all."""
        settings = self.settings
        if name not in settings.options.fields:
            settings.fold.heading.setChecked(True)
        field = (settings.options.fields | settings.advanced.fields).get(name)
        self._reveal(field or settings.fold)
        if field is not None:
            field.setFocus()
            if isinstance(box := field.focusProxy(), QComboBox):
                QTimer.singleShot(_LAID_OUT_MS, box, box.showPopup)

    def _reveal(self, part: QWidget) -> None:
        """Wrapped text takes several turns to lay out, so the part is followed for a moment."""
        self._followed = part
        self._following.start()
        self._follow()

    def _follow(self) -> None:
        if self._following.isActive() and isValid(self._followed):  # forms get rebuilt
            self.area.ensureWidgetVisible(self._followed, 0, 8)

    def _refresh(self) -> None:
        count = len(self._workspace.project.runs) if self._workspace.is_open else 0
        if count > self._run_count:  # a long form pushes the list out of sight
            self._reveal(self.runs)
        elif not count and self._run_count:
            self.area.verticalScrollBar().setValue(0)
        self._run_count = count
        for control in (self.export, self.formats):
            control.setEnabled(self._workspace.selected_run is not None)
