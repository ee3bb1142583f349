"""Where output may go: never over an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from mrsunmix.errors import UnmixError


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
    nearest = next(path for path in (folder, *folder.absolute().parents) if _identity(path))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise UnmixError(f"{nearest} is not a folder that can be written to. Choose another.")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise UnmixError(
            f"Could not make the folder {folder}: {problem.strerror}. Choose another folder."
        ) from problem


def _identity(path: Path) -> tuple[int, int] | str | None:
    try:
        status = path.stat()
    except OSError:
        return None
    # Some network drives number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
