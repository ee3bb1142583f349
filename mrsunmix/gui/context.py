"""What the controllers share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from mrsunmix.errors import UnmixError
from mrsunmix.gui.dialogs.prompts import Prompts
from mrsunmix.gui.preferences import Preferences
from mrsunmix.gui.widgets.banner import Banner, Offer
from mrsunmix.gui.worker import Worker
from mrsunmix.workspace.state import Workspace


class Context:
    """There are several queues, so that saving never waits for a long run.

    `solver` prepares and unmixes, `files` reads and writes, `batch` works through a cohort, and
    `background` keeps the recovery copy, unseen.
    """

    def __init__(self, window: QWidget) -> None:
        self.window = window
        self.workspace = Workspace()
        self.preferences = Preferences()
        self.prompts = Prompts(window, self.preferences)
        self.banner = Banner()
        self.workers = tuple(Worker(window) for _ in range(4))
        self.solver, self.files, self.batch, self.background = self.workers
        for worker in self.workers:
            worker.refused.connect(self.banner.warn)

    def attempt(self, command: Callable[[], object]) -> None:
        """Carry out a command on the window's thread, and show its refusal if it has one."""
        try:
            command()
        except UnmixError as refusal:
            self.banner.warn(str(refusal))

    def for_this_project(self, action: Callable[[Any], object]) -> Callable[[Any], None]:
        """The action, made to do nothing if another project has been opened by then."""
        epoch = self.workspace.epoch

        def guarded(result: Any) -> None:
            if self.workspace.epoch == epoch:
                action(result)

        return guarded

    def announce_written(self, text: str, folder: Path, *offers: Offer) -> None:
        self.banner.inform(text, *offers, ("Show folder", lambda: reveal(folder)))

    def stop_workers(self) -> None:
        for worker in self.workers:
            worker.cancel()
        for worker in self.workers:
            worker.stop()


def reveal(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))
