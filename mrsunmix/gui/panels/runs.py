"""Every run so far. The selected one is what the tabs show and what is exported."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFontMetrics, QKeySequence, QPainter
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidgetItem,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from mrsunmix.charts.evidence import further_cautions
from mrsunmix.gui.plots.look import CENTRE, Look, smaller, write
from mrsunmix.gui.views.verdict import CONFIDENCE_COLOURS
from mrsunmix.gui.widgets.controls import (
    STRETCH,
    boxed,
    button,
    column,
    label,
    row,
    show_text,
    tooltip,
)
from mrsunmix.gui.widgets.short_list import ShortList
from mrsunmix.model.project import Run
from mrsunmix.preprocess.wording import counted
from mrsunmix.store.recipe import checked
from mrsunmix.workspace.plans import can_start_from
from mrsunmix.workspace.state import Workspace

_NAME, _CONFIDENCE, _ELIDED = (Qt.ItemDataRole.UserRole + at for at in range(3))
_OUTDATED = "Outdated: the data or the steps have changed since this run."


class _RunLine(QStyledItemDelegate):
    """Shows the confidence at the right, and edits the name without the marks beside it."""

    def paint(
        self,
        painter: QPainter,
        option: QStyleOptionViewItem,
        index: QModelIndex | QPersistentModelIndex,
    ) -> None:
        font, word, area = smaller(option.font), index.data(_CONFIDENCE), option.rect
        width = QFontMetrics(font).horizontalAdvance("medium") + 14
        name = QStyleOptionViewItem(option)
        name.rect = area.adjusted(0, 0, -width - 3, 0)
        name.textElideMode = index.data(_ELIDED)
        super().paint(painter, name, index)
        look, badge = Look.of(option.widget), QRectF(area).adjusted(area.width() - width, 2, 0, -2)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(look.faded(0.3, CONFIDENCE_COLOURS[word]))
        painter.drawRoundedRect(badge, 4, 4)
        painter.setPen(QColor(look.ink))
        painter.setFont(font)
        write(painter, badge, word, CENTRE)
        painter.restore()

    def setEditorData(self, editor: QWidget, index: QModelIndex | QPersistentModelIndex) -> None:
        if isinstance(editor, QLineEdit):
            editor.setText(index.data(_NAME))


class RunsPanel(QWidget):
    start_requested = Signal()
    apply_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.list = ShortList("Runs", 6)
        self.list.setItemDelegate(_RunLine(self.list))
        self.list.currentRowChanged.connect(self._select)
        self.list.itemChanged.connect(self._rename)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.rename = self._offer("Rename", self._edit_name, "Give this run a name of your own")
        self.restore = self._offer(
            "Restore settings", self._restore, "Go back to the steps and settings of this run"
        )
        self.remove = self._offer("Remove", self._remove, "Remove this run; Undo brings it back")
        self.list.actions()[-1].setShortcut(QKeySequence.StandardKey.Delete)
        tip = "Measure other mixtures with these components, after the same preparation"
        self.apply = self._offer("Apply to new data…", self.apply_requested.emit, tip)
        tip = "Use these spectra as the initial estimates of the next run"
        self.start = self._offer("Start from this run", self.start_requested.emit, tip)
        lines = (self.rename, self.restore, self.remove), (self.apply, self.start)
        self._links = boxed(column(*(row(*each, STRETCH, spacing=14) for each in lines), spacing=0))
        self.note = label(role="muted")
        self.setLayout(column(label("Runs", "heading"), self.list, self.note, self._links))
        workspace.observe(self._refresh)

    def _offer(self, text: str, act: Callable[[], None], tip: str) -> QPushButton:
        action = QAction(text, self.list, shortcutContext=Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(act)
        self.list.addAction(action)
        return button(text, act, "link", tip)

    def _select(self, index: int) -> None:
        if index >= 0:
            self._workspace.select_run(index)

    def _edit_name(self) -> None:
        self.list.editItem(self.list.currentItem())

    def _rename(self, item: QListWidgetItem) -> None:
        self._workspace.rename_run(self.list.row(item), item.text())
        self._refresh()

    def _restore(self) -> None:
        if (run := self._workspace.selected_run) is not None:
            self._workspace.apply_recipe(checked(run.result.recipe), "restore settings")

    def _remove(self) -> None:
        self._workspace.remove_run(self.list.currentRow())

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            return
        project, selected = self._workspace.project, self._workspace.selected_run
        with self.list.updating(len(project.runs)):
            stems = [run.name.partition(", rank ")[0] for run in project.runs]
            for index, run in enumerate(project.runs):
                item, mode = self.list.item(index), Qt.TextElideMode
                _describe(item, run, project.is_outdated(run))
                # Runs of one method differ at the end of their names, and others before it.
                is_repeated = stems.count(stems[index]) > 1
                item.setData(_ELIDED, mode.ElideMiddle if is_repeated else mode.ElideRight)
            self.list.setCurrentRow(project.selected_run or 0)
        self._links.setVisible(selected is not None)
        can_start = selected is not None and can_start_from(selected.result)
        for control in (self.start, self.list.actions()[-1]):
            control.setVisible(can_start)
        if selected is None:
            show_text(self.note, "None yet. Each result is kept here.")
        else:
            show_text(self.note, _OUTDATED if project.is_outdated(selected) else "")


def _describe(item: QListWidgetItem, run: Run, is_outdated: bool) -> None:
    result = run.result
    item.setText(f"{run.name}  (outdated)" if is_outdated else run.name)
    item.setData(_NAME, run.name)
    item.setData(_CONFIDENCE, result.confidence)
    item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, f"{result.confidence} confidence")
    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
    font = item.font()
    font.setItalic(is_outdated)
    item.setFont(font)
    facts = (
        f"{result.recipe.method}, {counted(result.rank, 'component')}, seed {result.recipe.seed}, "
        f"{counted(len(further_cautions(result)), 'warning')}"
    )
    reason = result.verdict.reason if result.verdict else ""
    verdict = f"{result.confidence.capitalize()} confidence. {reason}"
    item.setToolTip(tooltip(f"{run.name}\n{verdict}\n{facts}"))
