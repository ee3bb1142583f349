"""The few questions that must be answered before anything else: which file, and whether to save."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from mrsunmix.gui.preferences import Preferences

Filters = Sequence[tuple[str, Sequence[str]]]
Answer = QMessageBox.StandardButton

_PLAIN = QFileDialog.Option.HideNameFilterDetails  # there are a hundred patterns
NIFTI_FILES: Filters = (("NIfTI images", ("*.nii", "*.nii.gz")), ("All files", ("*",)))
RECIPE_FILES: Filters = (("Recipes", ("*.json",)), ("All files", ("*",)))


class Prompts:
    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        self._parent = parent
        self._preferences = preferences

    def files(self, title: str, filters: Filters) -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(
            self._parent, title, self._start(), _text(filters), "", _PLAIN
        )
        return [path for name in names if (path := self._chosen(name))]

    def file(self, title: str, filters: Filters) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(
            self._parent, title, self._start(), _text(filters), "", _PLAIN
        )
        return self._chosen(name)

    def folder(self, title: str) -> Path | None:
        if name := QFileDialog.getExistingDirectory(self._parent, title, self._start()):
            self._preferences.folder = Path(name)
        return Path(name) if name else None

    def new_file(self, title: str, suggestion: str, suffix: str) -> Path | None:
        """A file to write. `suffix` is added if the user leaves it out."""
        start, pattern = self._start(file_name(suggestion) + suffix), f"*{suffix}"
        name, _ = QFileDialog.getSaveFileName(self._parent, title, start, pattern)
        path = self._chosen(name)
        if path is None or path.name.lower().endswith((suffix, suffix.removesuffix(".gz"))):
            return path
        path = path.with_name(path.name + suffix)
        question = f"{path.name} already exists. Replace it?"
        is_free = not path.exists() or self._ask(question, Answer.Yes, Answer.No) == Answer.Yes
        return path if is_free else None

    def about_unsaved(self, name: str) -> Answer:
        question = (
            f"Save your work on “{name}” as a project?\n\nUnsaved runs and changes will be lost."
        )
        return self._ask(question, Answer.Save, Answer.Discard, Answer.Cancel)

    def _ask(self, question: str, *answers: Answer) -> Answer:
        box = QMessageBox(QMessageBox.Icon.Question, "mrsunmix", "", parent=self._parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(question)
        for answer in answers:
            box.addButton(answer)
        box.setDefaultButton(answers[0])
        box.setEscapeButton(answers[-1])
        chosen = Answer(box.exec())
        box.deleteLater()
        return chosen

    def _start(self, name: str = "") -> str:
        return str(self._preferences.folder / name)

    def _chosen(self, name: str) -> Path | None:
        if name:
            self._preferences.folder = Path(name).parent
        return Path(name) if name else None


def dropped_files(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]


def file_name(text: str) -> str:
    """A name from the data, made safe as part of a file name."""
    return re.sub(r"[^\w.-]+", "-", text).strip(".-")[:80] or "data"


def _text(filters: Filters) -> str:
    return ";;".join(f"{title} ({' '.join(patterns)})" for title, patterns in filters)
