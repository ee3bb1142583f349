"""Every run so far. The selected one is what the tabs show and what is exported."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QLineEdit, QListWidgetItem, QPushButton, QStyledItemDelegate, QWidget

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
from mrsunmix.workspace.opening import usable_recipe
from mrsunmix.workspace.state import Workspace

_NAME = Qt.ItemDataRole.UserRole
_OUTDATED = "Outdated: the references or the steps have changed since this run."


class _NameEditor(QStyledItemDelegate):
    """Edits the run's name, without the mark that the list shows beside it."""

    def setEditorData(self, editor: QWidget, index: QModelIndex | QPersistentModelIndex) -> None:
        if isinstance(editor, QLineEdit):
            editor.setText(index.data(_NAME))


class RunsPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.list = ShortList("Runs", 6)
        self.list.setItemDelegate(_NameEditor(self.list))
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.currentRowChanged.connect(self._select)
        self.list.itemChanged.connect(self._rename)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.rename = self._offer("Rename", self._edit_name, "Give this run a name of your own")
        self.restore = self._offer(
            "Restore settings", self._restore, "Go back to the steps and settings of this run"
        )
        self.remove = self._offer("Remove", self._remove, "Remove this run; Undo brings it back")
        self.list.actions()[-1].setShortcut(QKeySequence.StandardKey.Delete)
        self._links = boxed(row(self.rename, self.restore, self.remove, STRETCH, spacing=14))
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
            recipe = usable_recipe(run.result.recipe, self._workspace.project.data)
            self._workspace.apply_recipe(recipe, "restore settings")

    def _remove(self) -> None:
        self._workspace.remove_run(self.list.currentRow())

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            return
        project, selected = self._workspace.project, self._workspace.selected_run
        with self.list.updating(len(project.runs)):
            for index, run in enumerate(project.runs):
                _describe(self.list.item(index), run, project.is_outdated(run))
            self.list.setCurrentRow(project.selected_run or 0)
        self._links.setVisible(selected is not None)
        if selected is None:
            show_text(self.note, "None yet. Each result is kept here.")
        else:
            show_text(self.note, _OUTDATED if project.is_outdated(selected) else "")


def _describe(item: QListWidgetItem, run: Run, is_outdated: bool) -> None:
    result = run.result
    item.setText(f"{run.name}  (outdated)" if is_outdated else run.name)
    item.setData(_NAME, run.name)
    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
    font = item.font()
    font.setItalic(is_outdated)
    item.setFont(font)
    facts = (
        f"{result.recipe.method}, {counted(result.rank, 'component')}, seed {result.recipe.seed}, "
        f"{counted(len(result.cautions), 'warning')}"
    )
    item.setToolTip(tooltip(f"{run.name}\n{facts}"))
