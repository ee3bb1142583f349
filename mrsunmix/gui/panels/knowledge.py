"""“What you know”: the way to every model, in the user's words, and to what it must be given."""

from itertools import groupby

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QWidget

from mrsunmix.gui.widgets.controls import (
    STRETCH,
    ComboBox,
    button,
    column,
    label,
    list_heading,
    row,
    show_text,
    tooltip,
)
from mrsunmix.methods.registry import get_method
from mrsunmix.model.dataset import Dataset
from mrsunmix.workspace.knowledge import KNOWLEDGE, Need, knowledge_in, with_knowledge
from mrsunmix.workspace.state import Workspace
from mrsunmix.workspace.steps import takes_references

_HELP = "Mixtures alone never settle the answer. Whatever you can say here helps."
_SOURCES = {"samples": "Table of samples…", "references": "Add references…"}


class KnowledgeChoice(QWidget):
    samples_requested = Signal()
    references_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._listed_for: Dataset | None = None
        self._need: Need | None = None
        self.box = ComboBox("What you know")
        self.box.setToolTip(tooltip(_HELP))
        self.box.setPlaceholderText("What the method below assumes")
        self.box.setMaxVisibleItems(20)
        self._entries = QStandardItemModel(self.box)
        self.box.setModel(self._entries)
        self.box.activated.connect(self._choose)
        self.lacking = label(role="problem")
        self.supply = button("", self._supply, "link")
        caption = row(label("What you know", wrap=False), STRETCH, self.supply)
        self.setLayout(column(caption, self.box, self.lacking, spacing=3))
        workspace.observe(self._refresh)

    def _choose(self) -> None:
        """What has to be typed is asked for at once."""
        knowledge, project = KNOWLEDGE[self.box.currentData()], self._workspace.project
        self._workspace.change_settings(with_knowledge(project.recipe, knowledge))
        need = knowledge.need
        if need and need.source == "samples" and not need.is_met(project.data):
            self.samples_requested.emit()

    def _supply(self) -> None:
        is_table = self._need is not None and self._need.source == "samples"
        (self.samples_requested if is_table else self.references_requested).emit()

    def _list(self, data: Dataset) -> None:
        self._listed_for = data
        self._entries.clear()
        suitable = (each for each in KNOWLEDGE if each.suits(data))
        for group, entries in groupby(suitable, key=lambda each: each.group):
            if group:
                self._entries.appendRow(list_heading(group))
            for each in entries:
                item = QStandardItem(each.words)
                item.setData(KNOWLEDGE.index(each), Qt.ItemDataRole.UserRole)
                item.setToolTip("" if each.assumption else tooltip(get_method(each.method).summary))
                self._entries.appendRow(item)

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            self._listed_for = None
            return
        project = self._workspace.project
        if project.data is not self._listed_for:
            self._list(project.data)
        known = knowledge_in(project.recipe)
        self.box.setCurrentIndex(self.box.findData(KNOWLEDGE.index(known)) if known else -1)
        need = self._need = known.need if known else None
        lacking = need.text if need and not need.is_met(project.data) else ""
        if need and need.source == "references" and takes_references(project.recipe.steps):
            lacking = ""
        show_text(self.lacking, lacking)
        self.supply.setText(_SOURCES[need.source] if need else "")
        self.supply.setVisible(bool(lacking) or (need is not None and need.source == "samples"))
