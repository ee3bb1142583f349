"""The table of samples: what is known of each mixture, typed, pasted or read from a file."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLayout, QLineEdit, QMenu, QPushButton

from mrsunmix.errors import AmbiguousFileError, UnmixError
from mrsunmix.gui.context import Context
from mrsunmix.gui.dialogs.frame import ActionDialog
from mrsunmix.gui.widgets.banner import Banner
from mrsunmix.gui.widgets.controls import STRETCH, ComboBox, boxed, button, label, row
from mrsunmix.gui.widgets.sample_grid import SampleGrid
from mrsunmix.gui.worker import Job
from mrsunmix.io.known.columns import Role, SampleSheet
from mrsunmix.io.known.samples import read_samples
from mrsunmix.model.dataset import Dataset
from mrsunmix.workspace.samples import SampleDraft, filled

_HINT = (
    "Type what you know, and leave the rest blank. A table copied from a spreadsheet with its "
    "headings is paired with the mixtures by their names; bare numbers go in where you click."
)
_TABLES = (("Tables", ("*.csv", "*.tsv", "*.txt", "*.xlsx")), ("All files", ("*",)))
_ROLES: dict[Role, str] = {
    "concentration": "a concentration",
    "variable": "a condition, such as pH",
    "time": "the time or b value",
    "run": "the run",
}
_NEW_COLUMNS: tuple[tuple[str, str, Role], ...] = (
    ("Concentration of an analyte", "Analyte", "concentration"),
    ("Time, or b value", "Time", "time"),
    ("pH", "pH", "variable"),
    ("Total host", "host", "variable"),
    ("Total guest", "guest", "variable"),
    ("Run", "Run", "run"),
    ("Another condition", "Condition", "variable"),
)


class SamplesDialog(ActionDialog):
    chosen = Signal(object)  # the Dataset, knowing what the table says

    def __init__(self, context: Context, data: Dataset, wanted: Sequence[tuple[str, Role]]) -> None:
        super().__init__(context.window, "Table of samples", "Use this table")
        self._context, self._reading = context, list[Job]()
        draft = self.draft = SampleDraft(data, wanted)
        if not draft.columns:
            draft = self.draft = SampleDraft(data, [_NEW_COLUMNS[0][1:]])
        self.grid, self.message = SampleGrid(draft), Banner()
        self.grid.entered.connect(lambda entries: self._do(partial(draft.enter, entries)))
        self.grid.paste_requested.connect(self._paste)
        self.grid.selectionModel().currentColumnChanged.connect(self._show_column)
        self._column = boxed(self._column_controls())
        parts = label(_HINT, "muted"), self._commands(), self._column, self.grid, self.message
        self.fill(*parts, growing=self.grid)
        self.resize(780, 600)
        self._follow()
        names = [each.name for each in draft.columns]
        if wanted and wanted[0][0] in names:
            self.grid.go_to(0, names.index(wanted[0][0]))
        self.grid.setFocus()

    def accept(self) -> None:
        self.go.setFocus()  # which finishes the cell or the name that is being typed
        try:
            data = self.draft.taken(self._context.workspace.project.data)
        except UnmixError as refusal:
            self.message.warn(str(refusal))
            return
        super().accept()
        self.chosen.emit(data)

    def done(self, result: int) -> None:
        for job in self._reading:
            job.cancel.set()
        super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Return finishes an entry, and a stray Escape must not throw the typing away."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.grid.setFocus()
        elif event.key() != Qt.Key.Key_Escape or not self.draft.history.undo_label:
            super().keyPressEvent(event)

    def _commands(self) -> QLayout:
        add, self.new_columns = QPushButton("Add a column  ▾", autoDefault=False), QMenu(self)
        for title, name, role in _NEW_COLUMNS:
            self.new_columns.addAction(title, partial(self._add_column, name, role))
        add.setMenu(self.new_columns)
        self.undo = button("Undo", partial(self._do, self.draft.undo))
        self.redo = button("Redo", partial(self._do, self.draft.redo))
        self.undo.setShortcut(QKeySequence.StandardKey.Undo)
        self.redo.setShortcut(QKeySequence.StandardKey.Redo)
        paste, read = button("Paste", self._paste), button("Read a file…", self._browse)
        return row(paste, read, add, STRETCH, self.undo, self.redo)

    def _column_controls(self) -> QLayout:
        self.name, self.units, self.role = QLineEdit(), QLineEdit(), ComboBox("What it holds")
        for line, title in ((self.name, "Name of the column"), (self.units, "Units")):
            line.setAccessibleName(title)
            line.editingFinished.connect(self._describe_column)
        self.units.setMaximumWidth(80)
        self.role.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.role.addItems(list(_ROLES.values()))
        self.role.activated.connect(self._describe_column)
        self.count = label(role="muted", wrap=False)
        remove = button("Remove", self._remove_column, "link", "Remove this column")
        named, holds, in_ = (label(word, wrap=False) for word in ("Column", "holds", "in units"))
        return row(named, self.name, holds, self.role, in_, self.units, self.count, remove)

    def _do(self, edit: Callable[[], object]) -> None:
        self.message.dismiss()
        try:
            edit()
        except UnmixError as refusal:
            self.message.warn(str(refusal))
        self._follow()

    def _follow(self) -> None:
        self.grid.follow()
        self.undo.setEnabled(bool(self.draft.history.undo_label))
        self.redo.setEnabled(bool(self.draft.history.redo_label))
        self._show_column()

    def _show_column(self) -> None:
        at = self.grid.place[1]
        self._column.setEnabled(at < len(self.draft.columns))
        if at < len(self.draft.columns):
            column = self.draft.columns[at]
            self.name.setText(column.name)
            self.units.setText(column.units)
            self.role.setCurrentText(_ROLES[column.role])
            self.count.setText(f"{filled(column):,} of {len(column.values):,} given")

    def _describe_column(self) -> None:
        role, at = list(_ROLES)[self.role.currentIndex()], self.grid.place[1]
        if at < len(self.draft.columns):
            name, units = self.name.text(), self.units.text()
            self._do(partial(self.draft.describe_column, at, name, role, units))

    def _add_column(self, name: str, role: Role) -> None:
        self._do(partial(self.draft.add_column, name, role))
        self.grid.go_to(0, len(self.draft.columns) - 1)
        self.name.setFocus()
        self.name.selectAll()

    def _remove_column(self) -> None:
        self._do(partial(self.draft.remove_column, self.grid.place[1]))

    def _paste(self, decimal: str | None = None) -> None:
        notes = self.draft.notes
        try:
            self.draft.paste(QGuiApplication.clipboard().text(), *self.grid.place, decimal)
        except UnmixError as refusal:
            self._refuse(self._paste, refusal)
        else:
            self._announce(() if self.draft.notes is notes else self.draft.notes)

    def _browse(self) -> None:
        if path := self._context.prompts.file("Read a table of samples", _TABLES):
            self._read(path)

    def _read(self, path: Path, decimal: str | None = None) -> None:
        data, failed = self.draft.data, partial(self._refuse, partial(self._read, path))
        job = Job(
            f"Opening {path.name}",
            lambda monitor: read_samples(data, path, monitor=monitor, decimal=decimal),
            self._take_sheet,
            failed,
        )
        self._reading.append(job)
        self._context.files.submit(job)

    def _take_sheet(self, sheet: SampleSheet) -> None:
        self.draft.merge(sheet, "read a file")
        self._announce(sheet.notes)

    def _announce(self, notes: Sequence[str]) -> None:
        self.message.dismiss()
        if notes:
            self.message.inform(" ".join(notes))
        self._follow()

    def _refuse(self, retry: Callable[[str], None], refusal: UnmixError) -> None:
        questions = refusal.questions if isinstance(refusal, AmbiguousFileError) else ()
        if (asked := next((q for q in questions if q.option == "decimal"), None)) is None:
            self.message.warn(str(refusal))
        else:
            offers = [(words, partial(retry, mark)) for mark, words in asked.choices]
            self.message.inform(asked.text, *offers)
