"""Work off the window's thread: a queue of jobs, run one at a time, with throttled progress."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.model.progress import Monitor, Progress
from mrsunmix.numerics.threads import sharing_cores

_PROGRESS_INTERVAL_MS = 100
_STACK_BYTES = 16 * 2**20  # OpenBLAS overflows the 512 KiB that macOS gives a thread
_OUT_OF_MEMORY = "There is not enough free memory for this. Crop or bin the data, or remove runs."


@dataclass(frozen=True, eq=False)
class Job:
    """`work` runs in the thread and must touch no widget; the rest run on the window's thread.

    A result that arrives after cancellation is dropped, unless the job `writes`: a file that
    has been written must be reported. With no `failed`, a refusal goes to `Worker.refused`.
    """

    title: str
    work: Callable[[Monitor], Any]
    done: Callable[[Any], object]
    failed: Callable[[UnmixError], None] | None = None
    writes: bool = False
    plots_cost: bool = False
    cancel: Event = field(default_factory=Event)


class _JobThread(QThread):
    def __init__(self, job: Job, reports: deque[Progress]) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self.job = job
        self.result: Any = None
        self.error: BaseException | None = None
        self._monitor = Monitor(reports.append, job.cancel, job.title)

    def run(self) -> None:
        try:
            self._monitor.check()
            with sharing_cores(spare=1):  # for the window
                self.result = self.job.work(self._monitor)
        except MemoryError:
            self.error = UnmixError(_OUT_OF_MEMORY)
        except UnmixError as refusal:
            self.error = refusal.with_traceback(None)  # its frames hold the job's arrays
        except BaseException as fault:
            self.error = fault


class Worker(QObject):
    started = Signal(object)  # Job
    progressed = Signal(object)  # list[Progress]: everything since the last signal
    refused = Signal(str)
    became_idle = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[Job] = deque()
        self._reports: deque[Progress] = deque()
        self._thread: _JobThread | None = None
        self._stopped = False
        self._timer = QTimer(self, interval=_PROGRESS_INTERVAL_MS)
        self._timer.timeout.connect(self._forward_progress)

    @property
    def job(self) -> Job | None:
        return None if self._thread is None else self._thread.job

    @property
    def busy(self) -> bool:
        return self._thread is not None or bool(self._waiting)

    @property
    def is_writing(self) -> bool:
        return any(job is not None and job.writes for job in (self.job, *self._waiting))

    def is_pending(self, job: Job) -> bool:
        """Whether the job is running or waiting, and may still give its result."""
        return (job is self.job or job in self._waiting) and not job.cancel.is_set()

    def submit(self, job: Job) -> None:
        if not self._stopped:
            self._waiting.append(job)
            self._start_next()

    def cancel(self) -> None:
        """Ask the present job to stop, and forget those that wait."""
        self._waiting.clear()
        if self.job is not None:
            self.job.cancel.set()

    def stop(self) -> None:
        """Cancel and wait, for good: Qt aborts the process if a running thread is destroyed."""
        self._stopped = True
        self.cancel()
        self._timer.stop()
        if self._thread is not None:
            self._thread.wait()
            self._thread = None

    def _start_next(self) -> None:
        if self._thread is not None:
            return
        if not self._waiting:
            self.became_idle.emit()
            return
        thread = self._thread = _JobThread(self._waiting.popleft(), self._reports)
        thread.finished.connect(self._finish)
        self._timer.start()
        thread.start()
        self.started.emit(thread.job)

    def _forward_progress(self) -> None:
        if reports := [self._reports.popleft() for _ in range(len(self._reports))]:
            self.progressed.emit(reports)

    def _finish(self) -> None:
        if (thread := self._thread) is None:
            return
        thread.wait()
        self._timer.stop()
        self._forward_progress()
        self._thread = None
        try:
            self._deliver(thread.job, thread.result, thread.error)
        finally:
            self._start_next()

    def _deliver(self, job: Job, result: Any, error: BaseException | None) -> None:
        if error is not None and not isinstance(error, UnmixError):
            raise error  # a fault of ours, for the application's exception hook
        if isinstance(error, Cancelled) or (job.cancel.is_set() and not job.writes):
            return
        if error is None:
            job.done(result)
        elif job.failed is not None:
            job.failed(error)
        else:
            self.refused.emit(str(error))
