"""The list of a run's components, with the controls and the evidence for the chosen one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from mrsunmix.charts.evidence import component_evidence, is_applied, suggested_name
from mrsunmix.charts.words import shortened
from mrsunmix.gui.plots.look import swatch
from mrsunmix.gui.views.notice import Paragraphs
from mrsunmix.gui.widgets.controls import (
    ComboBox,
    boxed,
    button,
    column,
    label,
    row,
    tooltip,
    without_mnemonics,
)
from mrsunmix.model.project import Run

_MOST_ROWS = 6
_LONGEST_NAME = 120


class ComponentEditor(QWidget):
    edited = Signal(int, object)
    held = Signal(int, bool)
    references_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._run: Run | None = None
        self.list = QListWidget()
        self.list.setProperty("role", "list")
        self.list.setAccessibleName("Components; untick one to hide it")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setIconSize(QSize(14, 14))
        self.list.currentRowChanged.connect(self._show_chosen)
        self.list.itemChanged.connect(self._tick)
        self.name = QLineEdit(maxLength=_LONGEST_NAME)
        self.name.setAccessibleName("Name of the component")
        self.name.editingFinished.connect(self._rename)
        self.colour = button("Colour…", self._recolour, "compact", "Its colour in every view.")
        self.reference = ComboBox("Reference paired with the component")
        self.reference.activated.connect(self._pair)
        self.add_references = button(
            "Add references…",
            self.references_requested.emit,
            "link",
            "Open known spectra, to draw them over the components and name them.",
        )
        self._held: Sequence[int] = ()
        self.hold = QCheckBox("Fix this spectrum in the next run")
        self.hold.setToolTip(tooltip("It stays as it is while MCR-ALS refines the others."))
        self.hold.clicked.connect(lambda on: self.held.emit(self.list.currentRow(), on))
        self.evidence = Paragraphs("What is known about the component", "muted")
        self.adopt = button("", self._adopt_name, "link")
        pairing = row(label("Reference", wrap=False), self.reference)
        pairing.setStretch(1, 1)
        self._pairing = boxed(pairing)
        naming = row(label("Name", wrap=False), self.name, self.colour)
        controls = self.list, naming, self._pairing, self.hold
        self.setLayout(column(*controls, self.evidence, self.adopt, self.add_references))

    def show_held(self, numbers: Sequence[int]) -> None:
        """The components, counted from 1, that the next run leaves as they are."""
        self._held = numbers
        self.hold.setChecked(self.list.currentRow() + 1 in numbers)

    def show_run(self, run: Run | None) -> None:
        """Rows are updated in place, since this may be called from inside one of their signals."""
        self._run = run
        if run is None:
            return
        with QSignalBlocker(self.list):
            while self.list.count() > len(run.components):
                self.list.takeItem(self.list.count() - 1)
            while self.list.count() < len(run.components):
                self.list.addItem("")
            for at, component in enumerate(run.components):
                item, states = self.list.item(at), Qt.CheckState
                item.setText(component.name)
                item.setToolTip(tooltip(component.name))
                item.setIcon(swatch(component.colour))
                item.setCheckState(states.Checked if component.visible else states.Unchecked)
            self.list.setCurrentRow(max(self.list.currentRow(), 0))
        rows = min(self.list.count(), _MOST_ROWS)
        self.list.setFixedHeight(rows * self.list.sizeHintForRow(0) + 2 * self.list.frameWidth())
        known = run.result.data.references
        self.reference.clear()
        self.reference.addItems(["None", *(known.names if known else ())])
        self._pairing.setVisible(known is not None)
        self.add_references.setVisible(known is None and not is_applied(run.result))
        self._show_chosen()

    def _show_chosen(self) -> None:
        if self._run is None or (at := self.list.currentRow()) < 0:
            return
        component = self._run.components[at]
        self.name.setText(component.name)
        self.name.setCursorPosition(0)
        self.show_held(self._held)
        self.reference.setCurrentIndex(
            0 if component.reference is None else component.reference + 1
        )
        self.evidence.say(component_evidence(self._run, at))
        suggestion = suggested_name(self._run, at) or ""
        self.adopt.setText(f"Name it {without_mnemonics(shortened(suggestion, 28))}")
        self.adopt.setVisible(bool(suggestion))

    def _edit(self, at: int, **changes: Any) -> None:
        if self._run is not None and at >= 0:
            old = self._run.components[at]
            if (new := replace(old, **changes)) != old:
                self.edited.emit(at, new)

    def _tick(self, item: QListWidgetItem) -> None:
        self._edit(self.list.row(item), visible=item.checkState() == Qt.CheckState.Checked)

    def _rename(self) -> None:
        if name := self.name.text().strip():
            self._edit(self.list.currentRow(), name=name)
        else:
            self._show_chosen()

    def _adopt_name(self) -> None:
        at = self.list.currentRow()
        if self._run is not None and (name := suggested_name(self._run, at)):
            self._edit(at, name=name)

    def _pair(self, choice: int) -> None:
        self._edit(self.list.currentRow(), reference=choice - 1 if choice else None)

    def _recolour(self) -> None:
        if (run := self._run) is None:
            return
        at = self.list.currentRow()
        colour = QColorDialog.getColor(QColor(run.components[at].colour), self, "Component colour")
        if colour.isValid() and self._run is run:  # a run may finish while the dialog is open
            self._edit(at, colour=colour.name())
