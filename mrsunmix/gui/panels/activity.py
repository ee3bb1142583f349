"""The line at the foot of the window: what is happening, how far it is, and Cancel."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from mrsunmix.gui.widgets.controls import button, column, label, row, rule
from mrsunmix.gui.worker import Job, Worker
from mrsunmix.model.progress import Progress, StopReason
from mrsunmix.model.project import Run
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.knowledge import unmet_need
from mrsunmix.workspace.state import Workspace

_STEPS = 1000
_ENDINGS = {
    StopReason.CONVERGED: "converged",
    StopReason.ITERATION_LIMIT: "reached the iteration limit",
    StopReason.STALLED: "stalled",
    StopReason.DIVERGED: "diverged",
    StopReason.DIRECT: "solved directly",
}


class ActivityBar(QWidget):
    """Shows the first of `workers` that is busy, and Cancel stops that one alone."""

    def __init__(self, workspace: Workspace, workers: Sequence[Worker]) -> None:
        super().__init__()
        self._workspace, self._workers = workspace, workers
        self._was_cancelled = False
        self.status = label(role="muted", wrap=False)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress")
        self.progress.setFixedWidth(200)
        self.cancel = button("Cancel", self.cancel_work, tip="Stop what is running (Esc)")
        self.status.setMinimumHeight(self.cancel.sizeHint().height())
        line = row(self.status, self.progress, self.cancel, spacing=12)
        line.setStretch(0, 1)
        line.setContentsMargins(14, 3, 10, 3)
        self.setLayout(column(rule(), line, spacing=0))
        for worker in workers:
            worker.started.connect(self._begin)
            worker.became_idle.connect(self._refresh)
            worker.progressed.connect(partial(self._advance, worker))
        workspace.observe(self._follow_workspace)
        self.hide()

    def cancel_work(self) -> None:
        if (worker := self._shown) is not None:
            self._was_cancelled = True
            worker.cancel()
            self._refresh()

    @property
    def _shown(self) -> Worker | None:
        return next((worker for worker in self._workers if worker.job is not None), None)

    def _begin(self) -> None:
        self._was_cancelled = False
        self._refresh()

    def _follow_workspace(self) -> None:
        if self._shown is None:
            self._was_cancelled = False
            self._refresh()

    def _refresh(self) -> None:
        job = self._shown.job if self._shown else None
        self.setVisible(job is not None or self._workspace.is_open)
        self.progress.setVisible(job is not None)
        self.cancel.setVisible(job is not None)
        if job is None:
            self.status.setText("Cancelled." if self._was_cancelled else self._resting_text())
            return
        self.progress.setRange(0, 0)
        self.cancel.setEnabled(not job.cancel.is_set())
        self.status.setText("Stopping…" if job.cancel.is_set() else f"{job.title}…")

    def _advance(self, worker: Worker, reports: Sequence[Progress]) -> None:
        job, latest = worker.job, reports[-1]
        if worker is not self._shown or job is None or job.cancel.is_set():
            return
        self.status.setText(_progress_in_words(job, latest))
        self.progress.setRange(0, _STEPS if latest.fraction else 0)
        self.progress.setValue(round((latest.fraction or 0) * _STEPS))

    def _resting_text(self) -> str:
        if (run := self._workspace.selected_run) is not None:
            return _run_in_words(run)
        if not self._workspace.is_open:
            return ""
        need = unmet_need(self._workspace.method.name, self._workspace.project.data)
        return "" if need else "Ready. Press Unmix."


def _progress_in_words(job: Job, report: Progress) -> str:
    text = job.title if report.stage in job.title else f"{job.title}: {report.stage}"
    if report.cost is None:
        return f"{text}…"
    return f"{text}, start {report.start + 1}, iteration {report.iteration:,}"


def _run_in_words(run: Run) -> str:
    result = run.result
    ending = _ENDINGS[result.stop_reason]
    if len(result.cost) > 1:
        ending += f" after {counted(len(result.cost), 'iteration')}"
    return f"{run.name}: {ending}, in {max(result.seconds, 0.01):.2f} s."
