"""Reading one file, several, or a folder, into one Dataset."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.access.source import Source
from mrsunmix.io.collection.combine import combine
from mrsunmix.io.collection.folders import in_natural_order, left_out_note, measurements_in
from mrsunmix.io.instruments.bruker import is_bruker
from mrsunmix.io.instruments.envi import header_beside
from mrsunmix.io.reader import NotDataError, Reader, Reading
from mrsunmix.io.registry import reader_for
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


def as_paths(paths: Paths) -> list[Path]:
    try:
        given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
        found = [Path(path).expanduser() for path in given]
    except (TypeError, RuntimeError):
        raise UnmixError("That is not a path. Give a file, a list of files or a folder.") from None
    if not found:
        raise UnmixError("No file was given. Give a file, a list of files or a folder.")
    return found


def list_files(paths: Sequence[Path], monitor: Monitor) -> tuple[list[Path], list[Path]]:
    """Each measurement once, with folders opened up, and what the folders hold besides."""
    files, others = [], []
    for path in paths:
        with plain_refusals(path.name, "a folder"):
            if path.is_dir() and not is_bruker(path):
                chosen, rest = measurements_in(path, monitor)
                files += chosen
                others += rest
            elif header_beside(path) not in paths:
                files.append(path)
    return list(dict.fromkeys(files)), others


def recognise(path: Path) -> tuple[Source, Reader]:
    source = Source(path)
    with plain_refusals(source.name, "data"):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise UnmixError(f"{source.name} is not an ordinary file. Save the data to one first.")
        if path.is_file() and not source.head.strip():
            raise NotDataError(f"{source.name} is empty. Export or copy it again.")
        reader = reader_for(source)
    if reader is None:
        raise NotDataError(
            f"{source.name} is damaged, or not in a format that can be read. Export it from its "
            "own program as CSV, JCAMP-DX or HDF5."
        )
    return source, reader


def read_file(path: Path, reading: Reading, monitor: Monitor) -> Dataset:
    source, reader = recognise(path)
    with plain_refusals(source.name, reader.label):
        data = reader.read(source, reading, monitor)
    return replace(data, name=data.name or source.stem)


def read_files(paths: Sequence[Path], reading: Reading, monitor: Monitor) -> Dataset:
    files, others = list_files(in_natural_order(paths), monitor)
    if len(files) == 1:
        data = read_file(files[0], reading, monitor)
    else:
        parts, skipped = _read_each(files, set(paths), reading, monitor)
        others += skipped
        name = Path(os.path.commonpath([path.absolute() for path in files])).name
        data = replace(combine(parts, monitor), name=name)
        data = data.with_notes(f"Combined {len(parts)} files, in the order of their names.")
    return data.with_notes(left_out_note(others)) if others else data


def _read_each(
    files: Sequence[Path], named: set[Path], reading: Reading, monitor: Monitor
) -> tuple[list[Dataset], list[Path]]:
    """A file that only lay in a folder may be a README; one that was named must be data."""
    reading = {**reading, "colour": reading["colour"] or "grey"}
    parts = {}
    skipped: list[Path] = []
    for number, path in enumerate(files):
        monitor.fraction(number / len(files))
        try:
            parts[path] = read_file(path, reading, monitor.quiet())
        except NotDataError:
            if path in named or len(skipped) == len(files) - 1:
                raise
            skipped.append(path)
    counts = Counter(part.name for part in parts.values())
    return [
        replace(part, name=f"{path.absolute().parent.name}/{path.name}")
        if counts[part.name] > 1
        else part
        for path, part in parts.items()
    ], skipped
