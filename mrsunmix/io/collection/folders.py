"""Which files of a folder are the measurements."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.vocabulary import natural_key
from mrsunmix.io.instruments.bruker import is_bruker
from mrsunmix.io.instruments.envi import header_beside
from mrsunmix.io.registry import reader_for
from mrsunmix.model.progress import Monitor

_CLUTTER = ("thumbs.db", "desktop.ini")


def measurements_in(folder: Path, monitor: Monitor) -> tuple[list[Path], list[Path]]:
    """The files of the commonest readable kind, in natural order, and the others."""
    entries = in_natural_order(
        path
        for path in folder.iterdir()
        if not path.name.startswith((".", "~$")) and path.name.lower() not in _CLUTTER
    )
    if experiments := [path for path in entries if path.is_dir() and is_bruker(path)]:
        return experiments, []
    files = [path for path in entries if path.is_file() and header_beside(path) is None]
    kinds: dict[Path, tuple[str, str]] = {}
    for path in files:
        monitor.check()
        if reader := reader_for(source := Source(path)):
            kinds[path] = (reader.label, "" if source.suffix[1:].isdigit() else source.suffix)
    if not kinds:
        raise UnmixError(
            f"The folder {folder.name} holds no file that can be read. Open the folder that "
            "holds the measurements themselves."
        )
    counts, sizes = Counter(kinds.values()), Counter[tuple[str, str]]()
    for path, kind in kinds.items():
        sizes[kind] += path.stat().st_size
    commonest = max(counts, key=lambda kind: (counts[kind], sizes[kind]))
    chosen = [path for path, kind in kinds.items() if kind == commonest]
    return chosen, [path for path in files if kinds.get(path) != commonest]


def in_natural_order(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: natural_key(str(path)))


def left_out_note(paths: list[Path]) -> str:
    return f"Left out {listed([path.name for path in paths])}: not like the other files."
