"""Not losing work: saving, asking before it is dropped, and the recovery copy."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import QObject, QTimer

from mrsunmix.gui.context import Context
from mrsunmix.gui.dialogs.prompts import Answer
from mrsunmix.gui.worker import Job
from mrsunmix.store.project import PROJECT_SUFFIX, save_project
from mrsunmix.workspace.recovery import RecoveryCopy
from mrsunmix.workspace.state import Version

AUTOSAVE_DELAY_MS = 2000
# A copy rewrites all the data, so big data is copied less often: a second more for every 4 MB.
_BYTES_PER_MS = 4000


class Keeping(QObject):
    def __init__(self, context: Context) -> None:
        super().__init__(context.window)
        self._context, self._workspace = context, context.workspace
        self.copy = RecoveryCopy.new(context.preferences.recovery_folder)
        self._copied: int | None = None
        self._cancel = Event()
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.write_copy)
        self._workspace.observe(self._follow_workspace)

    def save(self, then: Callable[[], object] | None = None) -> None:
        if self._workspace.path is None:
            self.save_as(then)
        else:
            self._write(self._workspace.path, then)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        name = self._workspace.project.data.name
        if path := self._context.prompts.new_file("Save the project", name, PROJECT_SUFFIX):
            self._write(path, then)

    def when_safe(self, proceed: Callable[[], object]) -> None:
        """Do something that drops the open project, once it is saved or the user agrees."""
        if not self._workspace.unsaved:
            proceed()
            return
        answer = self._context.prompts.about_unsaved(self._workspace.project.data.name)
        if answer == Answer.Discard:
            proceed()
        elif answer == Answer.Save:
            self.save(partial(self.when_safe, proceed))  # a run may have ended meanwhile

    def write_copy(self) -> None:
        workspace, background = self._workspace, self._context.background
        if not workspace.unsaved or workspace.version.number == self._copied:
            return
        self._copied = workspace.version.number
        self._cancel_copying()
        work = partial(self.copy.write, workspace.project, workspace.path)
        background.submit(Job("Keeping a recovery copy", work, lambda _: None, cancel=self._cancel))

    def adopt(self, copy: RecoveryCopy) -> None:
        """Carry on with a recovered copy, so that there is no moment without one."""
        self._context.background.submit(_discarding(self.copy))
        self.copy = copy
        self.write_copy()

    def finish(self) -> None:
        """For an orderly exit, after the workers have stopped."""
        self._timer.stop()
        self.copy.discard()

    def _cancel_copying(self) -> None:
        self._cancel.set()
        self._cancel = Event()

    def _write(self, path: Path, then: Callable[[], object] | None) -> None:
        version = self._workspace.version
        done = self._context.for_this_project(lambda _: self._written(version, path, then))
        work = partial(save_project, version.project, path)
        self._context.files.submit(Job("Saving the project", work, done, writes=True))

    def _written(self, version: Version, path: Path, then: Callable[[], object] | None) -> None:
        self._context.preferences.remember([path])
        self._workspace.mark_saved(version, path)
        self._context.announce_written(f"Saved the project as {path.name}.", path.parent)
        if then is not None:
            then()

    def _follow_workspace(self) -> None:
        if self._workspace.unsaved:
            if not self._timer.isActive() and self._workspace.version.number != self._copied:
                size = self._workspace.project.data.mixtures.nbytes
                self._timer.start(AUTOSAVE_DELAY_MS + size // _BYTES_PER_MS)
        elif self._copied is not None:
            self._copied = None
            self._cancel_copying()
            self._context.background.submit(_discarding(self.copy))


def _discarding(copy: RecoveryCopy) -> Job:
    return Job("Removing a recovery copy", lambda _: copy.discard(), lambda _: None)
