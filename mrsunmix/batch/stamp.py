"""The record in each folder by which a rerun knows that a file is done.

The fingerprint is of the data as read, not of the file. So it also notices a changed reference,
a changed companion file (ENVI, Bruker) and an edit that kept the size and date.
"""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mrsunmix.export.bundle import earlier_exports
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import Recipe
from mrsunmix.numerics.blocks import BLOCK_BYTES
from mrsunmix.store.checksum import slabs
from mrsunmix.store.codec import encode
from mrsunmix.version import __version__

_NAME = ".finished.json"


class _Digests:
    """Stands a digest in for each array."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def put_array(self, where: str, array: Array) -> str:
        digest = hashlib.sha256(f"{array.shape} {array.dtype}".encode())
        for rows in slabs(array, self._monitor):
            digest.update(array[rows].tobytes())
        return digest.hexdigest()

    def put_texts(self, where: str, texts: tuple[str, ...]) -> str:
        return json.dumps(texts)


def fingerprint(data: Dataset, recipe: Recipe, also: Iterable[str], monitor: Monitor) -> str:
    described = encode(data, Dataset, _Digests(monitor))
    parts = [__version__, described, encode(recipe, Recipe), sorted(also)]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def record(folder: Path, fingerprint: str, written: Iterable[Path], monitor: Monitor) -> None:
    """Also removes what an earlier batch exported and this one did not, unless it was edited."""
    files, earlier = {path.name: _file_digest(path, monitor) for path in written}, _read(folder)[1]
    for path in earlier_exports(folder, [folder / name for name in files]):
        with suppress(OSError):
            if earlier.get(path.name) == _file_digest(path, monitor):
                path.unlink()
    with atomic_path(folder / _NAME) as draft:
        draft.write_text(json.dumps({"fingerprint": fingerprint, "files": files}, indent=1))


def exists(folder: Path) -> bool:
    return (folder / _NAME).is_file()


def is_current(folder: Path, fingerprint: str, monitor: Monitor) -> bool:
    """Whether the folder holds, complete and unchanged, the files for this fingerprint."""
    recorded, files = _read(folder)
    try:
        return recorded == fingerprint and all(
            _file_digest(folder / name, monitor) == digest for name, digest in files.items()
        )
    except (OSError, ValueError):
        return False


def _read(folder: Path) -> tuple[str, dict[str, str]]:
    try:
        stamp = json.loads((folder / _NAME).read_bytes())
        return stamp["fingerprint"], dict(stamp["files"].items())
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return "", {}


def _file_digest(path: Path, monitor: Monitor) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(BLOCK_BYTES):
            monitor.check()
            digest.update(block)
    return digest.hexdigest()
