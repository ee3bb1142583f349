"""The questions that a file leaves open and the roles of its parts, over a plot of the outcome."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.errors import AmbiguousFileError, Cancelled, Question, UnmixError
from mrsunmix.gui.dialogs.frame import ActionDialog
from mrsunmix.gui.dialogs.role_table import RoleTable
from mrsunmix.gui.panels.data import size_in_words
from mrsunmix.gui.plots.preview import PreviewPlot
from mrsunmix.gui.widgets.controls import button, label, row, show_text
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.gui.worker import Job, Worker
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.roles import Part, Roles
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project

Read = Callable[[Mapping[str, Any], Monitor], Project]

_TYPING_PAUSE_MS = 500
_TABLE_HEIGHT = 208
_SIZE_WITH_TABLE = (980, 660)
_HINT = "Choose the answer for which the plot shows your mixtures."
_HINT_WITH_TABLE = "Change any answer or role until the plot shows your mixtures."
_HINT_FOR_FILES = " A role holds for every file."


@dataclass(frozen=True)
class _Attempt:
    """The parts are known even when the reading was refused, so that their roles can be mended."""

    outcome: Project | UnmixError
    parts: tuple[Part, ...] = ()


class ImportDialog(ActionDialog):
    """What is previewed is what is opened: `chosen` carries the very project that was read.

    `earlier` holds the answers to start from. Without it, as for references, no roles are shown.
    """

    chosen = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        name: str,
        questions: Sequence[Question],
        read: Read,
        worker: Worker,
        earlier: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(parent, "How should this be read?", "Open")
        self._read, self._worker, self._earlier = read, worker, earlier
        self._rounds = [list(questions)]  # an answer can bring further questions
        self._answers: dict[str, Any] = {}
        self._roles: dict[str, str] = dict((earlier or {}).get("roles") or {})
        self._job: Job | None = None
        self._project: Project | None = None
        self.form, self.table = OptionForm(blank="Type a number"), RoleTable()
        self.preview = PreviewPlot()
        self.summary, self.problem = label(role="muted"), label(role="problem")
        self._hint = label(_HINT, "muted")
        self.reset = button("Undo my roles", self._forget_roles, "link", "Go by the file again.")
        footer = row(self.summary, self.reset)
        footer.setStretch(0, 1)
        self.fill(
            label(name, "heading"), self._hint, self.form, self.table,
            self.preview, footer, self.problem, growing=self.preview,
        )  # fmt: skip
        self.table.setFixedHeight(_TABLE_HEIGHT)
        self.table.hide()
        self.preview.setMinimumHeight(190)
        self.resize(720, 560)
        self.form.edited.connect(self._answer)
        self.form.typed.connect(self._wait_for_typing)
        self.table.changed.connect(self._give_role)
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
        answers = {q.option: self._answers.get(q.option, self._first_answer(q)) for q in questions}
        options = [_option_for(question) for question in questions]
        self.form.show_options(options, answers)
        self._answers = self.form.values()
        self._load()

    def _first_answer(self, question: Question) -> Any:
        earlier = (self._earlier or {}).get(question.option)
        is_offered = any(earlier == value for value, _ in question.choices)
        return earlier if is_offered else question.guess

    def _give_role(self, part: Part, role: str) -> None:
        if role in ("label", "time", "run", "x", "y", "z", "axis"):  # of which there is one
            self._roles = {key: own for key, own in self._roles.items() if own != role}
        self._roles[part.key] = role
        self._load()

    def _forget_roles(self) -> None:
        self._roles = {}
        self._load()

    def _answer(self) -> None:
        answers = self.form.values()
        for index, group in enumerate(self._rounds):
            if any(answers[q.option] != self._answers[q.option] for q in group):
                del self._rounds[index + 1 :]
                self._roles = {}  # they were given to the parts of another layout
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
        self.reset.setVisible(bool(self._roles))
        if None in self._answers.values():
            self.summary.setText("Fill in the empty boxes to see the data.")
            return
        self.summary.setText("Reading…")
        roles = None if self._earlier is None else dict(self._roles)
        work = partial(_attempt, self._read, dict(self._answers), roles)
        self._job = Job("Reading the file", work, self._take, self._refuse)
        self._worker.submit(self._job)

    def _take(self, attempt: _Attempt) -> None:
        if attempt.parts and self.table.isHidden():
            room = self.screen().availableSize()
            width, height = _SIZE_WITH_TABLE
            self.resize(min(width, room.width()), min(height, room.height() - 40))
        self.table.show_parts(attempt.parts)
        self.table.setVisible(bool(attempt.parts))
        for_files = _HINT_FOR_FILES * any(part.kind == "file" for part in attempt.parts)
        self._hint.setText(_HINT_WITH_TABLE + for_files if attempt.parts else _HINT)
        if isinstance(attempt.outcome, UnmixError):
            self._refuse(attempt.outcome)
        else:
            self._show(attempt.outcome)

    def _show(self, project: Project) -> None:
        self._project = project
        self.preview.setEnabled(True)
        self.preview.show_data(project.data)
        self.summary.setText(_in_words(project.data))
        self.go.setEnabled(True)
        focused = self.focusWidget() or self
        if not (self.form.isAncestorOf(focused) or self.table.isAncestorOf(focused)):
            self.go.setFocus()

    def _refuse(self, refusal: UnmixError) -> None:
        questions = refusal.questions if isinstance(refusal, AmbiguousFileError) else ()
        if further := [question for question in questions if question.option not in self._answers]:
            self._rounds.append(further)
            self._ask()
        else:
            self.summary.setText("The plot does not show these answers.")
            show_text(self.problem, str(refusal))


def _attempt(
    read: Read, answers: dict[str, Any], given: dict[str, str] | None, monitor: Monitor
) -> _Attempt:
    """Reads with a `Roles` that records the parts, and leaves plain roles in the recipe."""
    if given is None:
        return _Attempt(read(answers, monitor))
    given = (_known("roles").check(answers.pop("roles", None)) or {}) | given
    roles = Roles(given, keeps_parts=True)
    try:
        project = read(answers | {"roles": roles}, monitor)
    except Cancelled:
        raise
    except UnmixError as refusal:
        return _Attempt(refusal, tuple(roles.parts.values()))
    reading = {k: v for k, v in project.recipe.reading.items() if k != "roles"}
    recipe = replace(project.recipe, reading=reading | ({"roles": given} if given else {}))
    return _Attempt(replace(project, recipe=recipe), tuple(roles.parts.values()))


def _in_words(data: Dataset) -> str:
    known = data.references
    facts = {
        "Signal": data.signal,
        "Runs": str(len(data.run_rows)) if data.runs else "",
        "Variables": listed(list(data.variables)),
        "Known": listed(known.names) if known else "",
    }
    return ". ".join([size_in_words(data), *(f"{k}: {v}" for k, v in facts.items() if v)])


def _known(name: str) -> Option:
    return next(option for option in READ_OPTIONS if option.name == name)


def _option_for(question: Question) -> Option:
    known = _known(question.option)
    if not question.choices:
        return replace(known, label=question.text, default=None)
    values, titles = zip(*question.choices, strict=True)
    default = values[0] if question.guess is None else question.guess
    return Option(
        known.name, question.text, known.help, "choice", default,
        choices=values, choice_labels=titles,
    )  # fmt: skip
