"""The questions that a file leaves open, over a plot of what the answers give."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.gui.dialogs.frame import ActionDialog
from mrsunmix.gui.panels.data import size_in_words
from mrsunmix.gui.plots.preview import PreviewPlot
from mrsunmix.gui.widgets.controls import label, show_text
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.gui.worker import Job, Worker
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project

Read = Callable[[Mapping[str, Any], Monitor], Project]

_TYPING_PAUSE_MS = 500


class ImportDialog(ActionDialog):
    """What is previewed is what is opened: `chosen` carries the very project that was read."""

    chosen = Signal(object)

    def __init__(
        self, parent: QWidget, name: str, questions: Sequence[Question], read: Read, worker: Worker
    ) -> None:
        super().__init__(parent, "How should this be read?", "Open")
        self._read, self._worker = read, worker
        self._rounds = [list(questions)]  # an answer can bring further questions
        self._answers: dict[str, Any] = {}
        self._job: Job | None = None
        self._project: Project | None = None
        self.form = OptionForm(blank="Type a number")
        self.preview = PreviewPlot()
        self.summary, self.problem = label(role="muted"), label(role="problem")
        hint = "Choose the answer for which the plot shows your mixtures."
        self.fill(
            label(name, "heading"), label(hint, "muted"), self.form,
            self.preview, self.summary, self.problem, growing=self.preview,
        )  # fmt: skip
        self.preview.setMinimumHeight(220)
        self.resize(720, 560)
        self.form.edited.connect(self._answer)
        self.form.typed.connect(self._wait_for_typing)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.form.check)
        self._ask()

    def accept(self) -> None:
        project = self._project
        super().accept()
        self.chosen.emit(project)

    def done(self, result: int) -> None:
        self.form.blockSignals(True)
        self._forget_preview()
        super().done(result)

    def _ask(self) -> None:
        questions = [question for group in self._rounds for question in group]
        answers = {q.option: self._answers.get(q.option, q.guess) for q in questions}
        options = [_option_for(question) for question in questions]
        self.form.show_options(options, answers)
        self._answers = self.form.values()
        self._load()

    def _answer(self) -> None:
        answers = self.form.values()
        for index, group in enumerate(self._rounds):
            if any(answers[q.option] != self._answers[q.option] for q in group):
                del self._rounds[index + 1 :]
                break
        else:
            if self._job is not None:
                return
        self._answers = answers
        self._ask()

    def _wait_for_typing(self) -> None:
        self._forget_preview()
        self._pause.start()

    def _forget_preview(self) -> None:
        if self._job is not None:
            self._job.cancel.set()
        self._job = self._project = None
        self.go.setEnabled(False)
        self.preview.setEnabled(False)
        show_text(self.problem, "")

    def _load(self) -> None:
        self._forget_preview()
        if None in self._answers.values():
            self.summary.setText("Fill in the empty boxes to see the data.")
            return
        self.summary.setText("Reading…")
        work = partial(self._read, dict(self._answers))
        self._job = Job("Reading the file", work, self._show, self._refuse)
        self._worker.submit(self._job)

    def _show(self, project: Project) -> None:
        self._project = project
        self.preview.setEnabled(True)
        self.preview.show_data(project.data)
        self.summary.setText(size_in_words(project.data))
        self.go.setEnabled(True)
        if not self.form.isAncestorOf(self.focusWidget() or self):
            self.go.setFocus()

    def _refuse(self, refusal: UnmixError) -> None:
        questions = refusal.questions if isinstance(refusal, AmbiguousFileError) else ()
        if further := [question for question in questions if question.option not in self._answers]:
            self._rounds.append(further)
            self._ask()
        else:
            self.summary.setText("The plot does not show these answers.")
            show_text(self.problem, str(refusal))


def _option_for(question: Question) -> Option:
    known = next(option for option in READ_OPTIONS if option.name == question.option)
    if not question.choices:
        return replace(known, label=question.text, default=None)
    values, titles = zip(*question.choices, strict=True)
    default = values[0] if question.guess is None else question.guess
    return Option(
        known.name, question.text, known.help, "choice", default,
        choices=values, choice_labels=titles,
    )  # fmt: skip
