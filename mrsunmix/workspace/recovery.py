"""Copies of unsaved work, which outlive a crash and are offered at the next start."""

import json
import shutil
import uuid
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import psutil

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project
from mrsunmix.store.project import PROJECT_SUFFIX, save_project

_CLOCK_SLACK_S = 5  # a process's start time shifts a little when the system clock is adjusted


@dataclass(frozen=True)
class RecoveryCopy:
    """A folder that holds a project and a note of who wrote it and where it belongs."""

    folder: Path

    @classmethod
    def new(cls, root: Path) -> "RecoveryCopy":
        return cls(root / uuid.uuid4().hex)

    @property
    def file(self) -> Path:
        return self.folder / f"project{PROJECT_SUFFIX}"

    @property
    def note(self) -> Path:
        return self.folder / "owner.json"

    def write(self, project: Project, path: Path | None, monitor: Monitor = UNWATCHED) -> None:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as problem:
            raise UnmixError(
                f"Could not keep a recovery copy in {self.folder.parent}: {problem.strerror}. "
                "Save the project yourself."
            ) from problem
        process = psutil.Process()
        note = {
            "pid": process.pid,
            "started": process.create_time(),
            "name": project.data.name,
            "path": str(path or ""),
        }
        with atomic_path(self.note) as draft:
            draft.write_text(json.dumps(note), encoding="utf-8")
        save_project(project, self.file, monitor)

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


@dataclass(frozen=True)
class LostWork:
    """`path` is where the project had been saved, if it had been."""

    copy: RecoveryCopy
    name: str
    path: Path | None
    written: datetime


def find_lost_work(root: Path) -> list[LostWork]:
    """The copies left by windows that are no longer running, newest first."""
    found = []
    for folder in root.glob("*"):
        copy = RecoveryCopy(folder)
        with suppress(OSError, ValueError, KeyError, TypeError):
            note = json.loads(copy.note.read_text(encoding="utf-8"))
            if _is_running(note["pid"], note["started"]):
                continue
            if not copy.file.exists():  # the crash came during the first write
                copy.discard()
                continue
            written = datetime.fromtimestamp(copy.file.stat().st_mtime)
            path = Path(note["path"]) if note["path"] else None
            found.append(LostWork(copy, str(note["name"]), path, written))
    return sorted(found, key=lambda work: work.written, reverse=True)


def _is_running(pid: int, started: float) -> bool:
    try:
        process = psutil.Process(pid)
        is_same = abs(process.create_time() - started) < _CLOCK_SLACK_S
        return bool(is_same and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False
