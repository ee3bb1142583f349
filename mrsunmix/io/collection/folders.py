"""Which files of a folder are the measurements."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.vocabulary import natural_key
from mrsunmix.io.instruments.bundles import main_file_of, measurement_folders_in
from mrsunmix.io.instruments.unsupported import UNSUPPORTED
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
    experiments, unlike = measurement_folders_in(folder, monitor)
    if experiments:
        return experiments, unlike
    files = [path for path in entries if path.is_file() and main_file_of(path) is None]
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
    # A maker's own files lose to their exports, but not to a lone note that lies beside them.
    exports = [kind for kind in counts if kind[0] != UNSUPPORTED.label]
    exports = [kind for kind in exports if 4 * counts[kind] > max(counts.values())]
    commonest = max(exports or counts, key=lambda kind: (counts[kind], sizes[kind]))
    chosen = [path for path, kind in kinds.items() if kind == commonest]
    return chosen, [path for path in files if kinds.get(path) != commonest]


def in_natural_order(paths: Iterable[Path]) -> list[Path]:
    return sorted(paths, key=lambda path: natural_key(str(path)))


def left_out_note(paths: list[Path]) -> str:
    names = [f"{p.parent.name}/{p.name}" if p.name.isdigit() else p.name for p in paths]
    return f"Left out {listed(names)}: not like the other files."
