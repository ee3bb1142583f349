"""Which folder each input gets. The choice is kept, so that no later batch reuses a folder."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from mrsunmix.batch.opening import stem_of
from mrsunmix.errors import UnmixError
from mrsunmix.export.destination import numbered, plain_name
from mrsunmix.io.access.atomic import atomic_path

KEY_NAME = "inputs.csv"
_HEADER = ["folder", "input"]


def assign_folders(sources: Sequence[Path], out: Path) -> list[Path]:
    """Name each folder after its file, numbering namesakes, and record the choice in `out`."""
    folders = _read_key(out / KEY_NAME)
    # Compared without case, as Windows and macOS compare them.
    taken = {name.casefold() for name in (*folders.values(), *(p.name for p in out.iterdir()))}
    for source in sources:
        if str(source) not in folders:
            names = numbered(plain_name(stem_of(source)) or "input")
            folders[str(source)] = next(name for name in names if name.casefold() not in taken)
            taken.add(folders[str(source)].casefold())
    with (
        atomic_path(out / KEY_NAME) as draft,
        draft.open("w", encoding="utf-8", errors="surrogateescape", newline="") as file,
    ):
        csv.writer(file).writerows([_HEADER, *((name, path) for path, name in folders.items())])
    return [out / folders[str(source)] for source in sources]


def assigned_folders(out: Path) -> dict[Path, Path]:
    """The folder of every input that any batch has had in `out`, the earliest first."""
    return {Path(source): out / name for source, name in _read_key(out / KEY_NAME).items()}


def _read_key(path: Path) -> dict[str, str]:
    if not path.exists():
        return {}
    try:
        with path.open(encoding="utf-8-sig", errors="surrogateescape", newline="") as file:
            header, *rows = csv.reader(file)
        folders = {source: name for name, source in rows}
        plain = {name for name in folders.values() if re.fullmatch(r"\w[\w-]*", name)}
        if header != _HEADER or len(plain) != len(folders):
            raise ValueError(path)
    except (OSError, ValueError, csv.Error) as problem:
        raise UnmixError(
            f"{KEY_NAME} in the output folder is not the list that a batch wrote. "
            "Move it away, or choose another folder."
        ) from problem
    return folders
