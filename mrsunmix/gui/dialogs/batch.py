"""One recipe for many files, with each file's outcome as it arrives."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QDialog,
    QFormLayout,
    QLayout,
    QLineEdit,
    QListWidget,
    QProgressBar,
)

from mrsunmix.batch import BatchSummary, Outcome, run_batch
from mrsunmix.batch.opening import pattern_for
from mrsunmix.errors import UnmixError
from mrsunmix.gui.context import Context, reveal
from mrsunmix.gui.dialogs.prompts import NIFTI_FILES, RECIPE_FILES, Filters, dropped_files
from mrsunmix.gui.widgets.controls import (
    STRETCH,
    SpinBox,
    boxed,
    button,
    column,
    label,
    row,
    tooltip,
)
from mrsunmix.gui.worker import Job
from mrsunmix.io.loading import file_filters
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import Recipe
from mrsunmix.store.recipe import load_recipe
from mrsunmix.workspace.plans import PlannedRun
from mrsunmix.workspace.remedies import in_window_words

_ABOUT = (
    "Add files, or drop them here. Each is unmixed on its own and gets a folder; one table sums "
    "them up. A file that fails is skipped, and starting again carries on where it stopped."
)
_PATTERNS = "{folder} stands for each scan's folder, and {name} for its name without the extension."


class BatchDialog(QDialog):
    """Closing it only hides it: a batch carries on beside other work, until the window closes."""

    def __init__(self, context: Context) -> None:
        super().__init__(context.window)
        self.setWindowTitle("Unmix many files")
        self._context, self._prompts, self._worker = context, context.prompts, context.batch
        self._paths: list[Path] = []
        self._arrived: deque[Outcome] = deque()
        self._finished = 0
        self.files = QListWidget()
        self.files.setWordWrap(True)
        self.files.setAccessibleName("Files")
        self.files.setProperty("role", "list")
        self.files.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.files.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.recipe, self.references, self.out = QLineEdit(), QLineEdit(), QLineEdit()
        self.water, self.mask_file = QLineEdit(), QLineEdit()
        self.jobs = SpinBox("Files at once", 0, os.cpu_count() or 1)
        self.jobs.setSpecialValueText("One for each core")
        self._choices = boxed(self._form())
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Files finished")
        self.status = label()
        self.start = button("Start", self._start)
        self.start.setDefault(True)
        self.stop = button("Stop", self._worker.cancel)
        self.show_folder = button("Show folder", lambda: reveal(Path(self.out.text()).expanduser()))
        close = button("Close", self.close)
        foot = row(self.show_folder, STRETCH, close, self.stop, self.start)
        parts = (
            label(_ABOUT, "muted"),
            self.files,
            self._choices,
            self.progress,
            self.status,
            foot,
        )
        self.setLayout(column(*parts, spacing=10, margin=16))
        self.resize(680, 600)
        self.setAcceptDrops(True)
        self.out.textChanged.connect(self._refresh)
        self._worker.progressed.connect(self._show_outcomes)
        self._worker.became_idle.connect(self._end)
        context.workspace.observe(self._refresh)
        self._refresh()

    def add(self, paths: Sequence[Path]) -> None:
        self._list(list(dict.fromkeys([*self._paths, *(path.absolute() for path in paths)])))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_files(event)) and not self._worker.busy)

    def dropEvent(self, event: QDropEvent) -> None:
        self.add(dropped_files(event))

    def _form(self) -> QLayout:
        prompts = self._prompts
        self.add_files = button(
            "Add files…", lambda: self.add(prompts.files("Add", file_filters()))
        )
        remove = button("Remove selected", self._remove)
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for title, line, choose in (
            ("Recipe", self.recipe, partial(prompts.file, "Recipe", RECIPE_FILES)),
            ("References", self.references, partial(prompts.file, "References", file_filters())),
            ("Water reference", self.water, partial(self._own, "water reference", file_filters())),
            ("Mask", self.mask_file, partial(self._own, "mask", NIFTI_FILES)),
            ("Results folder", self.out, partial(prompts.folder, "Results folder")),
        ):
            line.setAccessibleName(title)
            browse = button("Choose…", partial(_fill, line, choose))
            browse.setAccessibleName(f"Choose the {title.lower()}")
            form.addRow(title, row(line, browse))
        self.out.setPlaceholderText("Where the results go (needed)")
        self.references.setPlaceholderText("None, apart from those in each file")
        for line in (self.water, self.mask_file):
            line.setPlaceholderText("None. Choose that of one scan; the others are found like it")
            line.setToolTip(tooltip(_PATTERNS))
        form.addRow("Files at once", row(self.jobs, STRETCH))
        return column(row(self.add_files, remove, STRETCH), form, spacing=12)

    def _own(self, kind: str, filters: Filters) -> Path | None:
        path = self._prompts.file(f"Choose the {kind} of one of the scans", filters)
        return path and Path(pattern_for(path.absolute(), self._paths))

    def _list(self, paths: list[Path]) -> None:
        self._paths = paths
        self.files.clear()
        for index, path in enumerate(paths):
            self.files.addItem(_short(path))
            self.files.item(index).setToolTip(tooltip(str(path)))
        self._refresh()

    def _remove(self) -> None:
        self._list([p for i, p in enumerate(self._paths) if not self.files.item(i).isSelected()])

    def _window_recipe(self) -> Recipe:
        workspace = self._context.workspace
        return workspace.project.recipe if workspace.is_open else Recipe()

    def _start(self) -> None:
        paths, out = list(self._paths), Path(self.out.text().strip()).expanduser()
        recipe_file, references = (_path(line) for line in (self.recipe, self.references))
        window_recipe, jobs, arrived = self._window_recipe(), self.jobs.value(), self._arrived
        lines = {"water": self.water, "mask": self.mask_file}
        companions = {kind: (str(path),) for kind, line in lines.items() if (path := _path(line))}

        def work(monitor: Monitor) -> BatchSummary:
            recipe = load_recipe(recipe_file) if recipe_file else window_recipe
            return run_batch(
                paths, recipe, out, references=references, companions=companions, jobs=jobs or None,
                on_outcome=arrived.append, monitor=monitor,
            )  # fmt: skip

        self._list(paths)
        self._finished = 0
        self.progress.setRange(0, len(paths))
        self._worker.submit(Job("Unmixing files", work, self._succeed, self._fail, writes=True))
        self._show_outcomes()
        self._refresh()

    def _show_outcomes(self) -> None:
        rows = {path.parent.resolve() / path.name: i for i, path in enumerate(self._paths)}
        while self._arrived:
            outcome = self._arrived.popleft()
            self._finished += 1
            index = rows[outcome.source]
            message = in_window_words(outcome.message, self._window_recipe().method)
            line = f"{_short(self._paths[index])}: {outcome.status}. {message}"
            self.files.item(index).setText(line.strip())
        self.progress.setValue(self._finished)
        self.status.setText(f"{self._finished} of {len(self._paths)} finished…")

    def _succeed(self, summary: BatchSummary) -> None:
        text = f"{summary.text} The summary is in {summary.table}."
        self.status.setText(text)
        if not self.isVisible():
            self._context.announce_written(text, summary.table.parent)

    def _fail(self, refusal: UnmixError) -> None:
        self.status.setText(str(refusal))
        if not self.isVisible():
            self._context.banner.warn(str(refusal))

    def _end(self) -> None:
        if self.status.text().endswith("…"):
            self._show_outcomes()
            self.status.setText(f"Stopped after {self._finished} of {len(self._paths)}.")
        self._refresh()

    def _refresh(self) -> None:
        is_busy, has_folder = self._worker.busy, bool(self.out.text().strip())
        self._choices.setEnabled(not is_busy)
        self.progress.setVisible(is_busy)
        self.stop.setVisible(is_busy)
        self.start.setVisible(not is_busy)
        self.start.setEnabled(bool(self._paths) and has_folder)
        self.show_folder.setVisible(has_folder and self._finished > 0)
        recipe = self._window_recipe()
        rank = "" if recipe.rank else ", with the rank found for each file"
        whose = "As in the window" if self._context.workspace.is_open else "The defaults"
        self.recipe.setPlaceholderText(f"{whose}: {PlannedRun(recipe).title}{rank}")


def _fill(line: QLineEdit, choose: Callable[[], Path | None]) -> None:
    if path := choose():
        line.setText(str(path))


def _path(line: QLineEdit) -> Path | None:
    return Path(text).expanduser() if (text := line.text().strip()) else None


def _short(path: Path) -> str:
    """With its folder, since the files of a cohort often share one name."""
    return str(Path(path.parent.name, path.name))
