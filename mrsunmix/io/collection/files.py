"""Reading one file, several, or a folder, into one Dataset."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.access.source import Source
from mrsunmix.io.collection.axis_file import is_axis, is_header_file, names_axis_file, on_axis_from
from mrsunmix.io.collection.combine import combine
from mrsunmix.io.collection.folders import in_natural_order, left_out_note, measurements_in
from mrsunmix.io.inference.channels import choose_spectra
from mrsunmix.io.inference.roles import Roles
from mrsunmix.io.instruments.bundles import is_one_measurement, main_file_of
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
            if path.is_dir() and not is_one_measurement(path):
                chosen, rest = measurements_in(path, monitor)
                files += chosen
                others += rest
            elif main_file_of(path) not in paths:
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
            f"{source.name} is not in a format that can be read. Export it from its "
            "own program as CSV, JCAMP-DX or HDF5."
        )
    return source, reader


def read_file(path: Path, reading: Reading, monitor: Monitor) -> Dataset:
    source, reader = recognise(path)
    with plain_refusals(source.name, reader.label):
        data = reader.read(source, reading, monitor)
    return replace(data, name=unicodedata.normalize("NFC", data.name or source.stem))


def read_files(paths: Sequence[Path], reading: Reading, monitor: Monitor) -> Dataset:
    files, others = list_files(in_natural_order(paths), monitor)
    roles = Roles.of(reading)
    reading = {**reading, "roles": roles}
    if len(files) == 1:
        data = read_file(files[0], reading, monitor)
    else:
        data, skipped = _read_together(files, set(paths), reading, monitor)
        others += skipped
    roles.refuse_unused(data.name)
    return data.with_notes(left_out_note(others)) if others else data


def _read_together(
    files: Sequence[Path], named: set[Path], reading: Reading, monitor: Monitor
) -> tuple[Dataset, list[Path]]:
    name = _common_folder(files)
    holder, headers = _axis_apart(files, reading, monitor), list(filter(is_header_file, files))
    if holder is not None:
        files = [path for path in files if path != holder[0] and path not in headers]
    parts, skipped = _read_each(files, named, reading, monitor)
    if holder is not None:
        parts = [on_axis_from(holder[1], part, headers) for part in parts]
    kept, notes = choose_spectra(
        name, "file", [[p.name] for p in parts], Roles.of(reading), [p.mixtures[0] for p in parts]
    )
    if len(kept) == 1 and holder is not None:
        return parts[kept[0]].with_notes(*notes), skipped
    data = replace(combine([parts[at] for at in kept], monitor), name=name)
    order = f"Combined {len(kept)} files, in the order of their names."
    return data.with_notes(*notes, order), skipped


def _common_folder(files: Sequence[Path]) -> str:
    try:
        return Path(os.path.commonpath([path.absolute() for path in files])).name
    except ValueError:  # on two drives
        return files[0].absolute().parent.name


def _axis_apart(
    files: Sequence[Path], reading: Reading, monitor: Monitor
) -> tuple[Path, Dataset] | None:
    """The one file that is named as an axis and holds nothing else."""
    named = list(filter(names_axis_file, files))
    if len(named) != 1 or all(path in named or is_header_file(path) for path in files):
        return None
    bare = {**reading, "has_axis": False, "orientation": None, "roles": None}
    try:
        data = read_file(named[0], bare, monitor.quiet())
    except UnmixError:
        monitor.check()
        return None
    return (named[0], data) if is_axis(data) else None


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
