"""Reading data, projects, references, anatomy and lost work. A failure changes nothing."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from mrsunmix.assets import SAMPLE_DATA
from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.gui.context import Context
from mrsunmix.gui.controllers.keeping import Keeping
from mrsunmix.gui.dialogs.importing import ImportDialog, Read
from mrsunmix.gui.dialogs.prompts import NIFTI_FILES
from mrsunmix.gui.preferences import name_of
from mrsunmix.gui.widgets.banner import Banner
from mrsunmix.gui.worker import Job
from mrsunmix.io.loading import file_filters
from mrsunmix.io.mrs.anatomy import load_anatomy
from mrsunmix.model.project import Project
from mrsunmix.store.project import PROJECT_SUFFIX
from mrsunmix.workspace.opening import WHICH_WAY, read_another_way, read_project, with_references
from mrsunmix.workspace.recovery import LostWork, find_lost_work

Done = Callable[[Project], None]
Answers = Mapping[str, Any] | None


class Opening:
    """`recovery_offer` is a banner of its own, so that no later message can replace it."""

    def __init__(self, context: Context, keeping: Keeping) -> None:
        self._context, self._keeping = context, keeping
        self._workspace, self._prompts = context.workspace, context.prompts
        self.recovery_offer = Banner()

    def browse(self) -> None:
        (title, patterns), *others = file_filters()
        projects = f"*{PROJECT_SUFFIX}"
        filters = [(title, (*patterns, projects)), ("Projects", (projects,)), *others]
        self.open(self._prompts.files("Open data or a project", filters))

    def browse_folder(self) -> None:
        if folder := self._prompts.folder("Open a folder as one data set"):
            self.open([folder])

    def open(self, paths: Sequence[Path]) -> None:
        if paths:
            self.read(paths, partial(read_project, paths), partial(self._opened, paths), {})

    def read_again(self) -> None:
        """For a file that opened unasked, on a guess that was wrong."""
        if paths := [Path(source) for source in self._workspace.project.sources]:
            read, done = partial(read_another_way, paths), partial(self._opened, paths)
            self._ask(
                name_of(paths), [WHICH_WAY], read, done, self._workspace.project.recipe.reading
            )

    def close_project(self) -> None:
        self._keeping.when_safe(self._close)

    def add_references(self) -> None:
        project = self._workspace.project
        if paths := self._prompts.files("Add references", file_filters()):
            done = self._context.for_this_project(self._take_references)
            self.read(paths, partial(with_references, project, paths), done)

    def add_anatomy(self) -> None:
        if path := self._prompts.file("Show an anatomy image under the maps", NIFTI_FILES):
            done = self._context.for_this_project(self._workspace.set_anatomy)
            self._context.files.submit(
                Job(f"Opening {path.name}", partial(load_anatomy, path), done)
            )

    def offer_recovery(self) -> None:
        if lost := find_lost_work(self._context.preferences.recovery_folder):
            work = lost[0]
            self.recovery_offer.inform(
                f"mrsunmix stopped before your work on “{work.name}” was saved. There is a copy "
                f"from {work.written:%H:%M on %d %B %Y}.",
                ("Recover", partial(self._recover, work)),
                ("Discard", partial(self._discard, work)),
            )

    def read(self, paths: Sequence[Path], read: Read, done: Done, earlier: Answers = None) -> None:
        """Off the window's thread, asking what the files leave open; `earlier` as in the dialog."""
        name = name_of(paths)
        self._context.banner.dismiss()
        failed = partial(self._ask_or_refuse, name, read, done, earlier)
        self._context.files.submit(Job(f"Opening {name}", partial(read, {}), done, failed))

    def _ask_or_refuse(
        self, name: str, read: Read, done: Done, earlier: Answers, refusal: UnmixError
    ) -> None:
        if isinstance(refusal, AmbiguousFileError) and refusal.questions:
            self._ask(name, refusal.questions, read, done, earlier)
        else:
            self._context.banner.warn(str(refusal))

    def _ask(
        self, name: str, questions: Sequence[Question], read: Read, done: Done, earlier: Answers
    ) -> None:
        window, worker = self._context.window, self._context.files
        dialog = ImportDialog(window, name, questions, read, worker, earlier)
        dialog.chosen.connect(done)
        dialog.open()

    def _opened(self, paths: Sequence[Path], project: Project) -> None:
        if paths[0].parent != SAMPLE_DATA:
            self._context.preferences.remember(paths)
        # A result file opens as a project, but Save must not write over it.
        path = paths[0].absolute() if paths[0].suffix.lower() == PROJECT_SUFFIX else None
        self._keeping.when_safe(partial(self._show, project, path))

    def _show(self, project: Project, path: Path | None, unsaved: bool = False) -> None:
        self._context.banner.dismiss()
        self._workspace.open(project, path, unsaved=unsaved)

    def _close(self) -> None:
        self._context.banner.dismiss()
        self._workspace.close()

    def _take_references(self, project: Project) -> None:
        notes = [n for n in project.data.notes if n not in self._workspace.project.data.notes]
        self._workspace.take_references(project)
        again = ["Unmix again to see them over the result."] if self._workspace.project.runs else []
        self._context.banner.inform(" ".join(["The references were added.", *notes, *again]))

    def _recover(self, work: LostWork) -> None:
        def show(project: Project) -> None:
            self._show(project, work.path, unsaved=True)
            self._keeping.adopt(work.copy)

        read = partial(read_project, [work.copy.file])
        self.read([Path(work.name)], read, lambda p: self._keeping.when_safe(partial(show, p)))

    def _discard(self, work: LostWork) -> None:
        work.copy.discard()
        self.offer_recovery()
