"""Where output may go: never over an input."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain, count
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.model.project import Project

_LONGEST_NAME = 60


def inputs_of(project: Project) -> list[str]:
    second = (path for paths in project.companions.values() for path in paths)
    return [*project.sources, *project.reference_sources, *second]


def protect_inputs(outputs: Iterable[Path], inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse an output that is an input under any name, or an existing file of an input folder."""
    taken = {_identity(Path(path)) for path in inputs} - {None}
    for output in outputs:
        identity = _identity(output)
        if identity and taken & {identity, _identity(output.parent)}:
            raise UnmixError(
                f"Writing {output.name} there would replace one of the inputs. "
                "Choose another folder or name for the output."
            )


def check_folder(folder: Path, inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse an output folder before the work rather than after it. Nothing is created."""
    if _identity(folder) in {_identity(Path(path)) for path in inputs} - {None}:
        raise UnmixError(f"{folder} is one of the inputs. Choose another folder for the output.")
    nearest = next((path for path in (folder, *folder.absolute().parents) if _identity(path)), None)
    if nearest is None:
        raise UnmixError(f"The drive of {folder} is not there. Connect it, or choose another.")
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise UnmixError(f"{nearest} is not a folder that can be written to. Choose another.")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise UnmixError(
            f"Could not make the folder {folder}: {problem.strerror}. Choose another folder."
        ) from problem


def numbered(stem: str, joint: str = "-") -> Iterator[str]:
    """Names to try until one is free: the stem, then stem-2, stem-3 and so on."""
    return chain([stem], (f"{stem}{joint}{number}" for number in count(2)))


def plain_name(text: str) -> str:
    """Text as part of a file's name, on any system."""
    return re.sub(r"[^\w-]+", "-", text)[:_LONGEST_NAME].strip("-")


def _identity(path: Path) -> tuple[int, int] | str | None:
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
