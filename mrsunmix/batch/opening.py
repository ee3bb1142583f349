"""Opening data with the second files that go with it, for one run or for a batch."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.known.library import attach_library
from mrsunmix.io.known.samples import attach_samples
from mrsunmix.io.loading import load
from mrsunmix.io.mrs.mask import attach_mask
from mrsunmix.io.mrs.water import attach_water
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.store.project import is_project_file, open_project

Companions = Mapping[str, tuple[str, ...]]
"""Paths by the keyword of `load` that takes them, such as `water`."""


def open_data(
    sources: Sequence[str | os.PathLike[str]],
    references: Sequence[str],
    companions: Companions,
    reading: Mapping[str, Any],
    monitor: Monitor,
) -> Dataset:
    """Of a project or a result, only the data counts."""
    if len(sources) == 1 and is_project_file(sources[0]):
        return attached(open_project(sources[0], monitor).data, references, companions, monitor)
    keywords: dict[str, Any] = {**companions, **reading}
    return load(sources, references=references or None, monitor=monitor, **keywords)


def attached(
    data: Dataset, references: Sequence[str], companions: Companions, monitor: Monitor
) -> Dataset:
    """Data that is already open, with these files added as `load` would add them."""
    if water := companions.get("water"):
        data = attach_water(data, water, monitor=monitor)
    if mask := companions.get("mask"):
        data = attach_mask(data, mask[0], monitor)
    if references:
        data = attach_references(data, references, monitor=monitor)
    if samples := companions.get("samples"):
        data = attach_samples(data, samples, monitor=monitor)
    if library := companions.get("library"):
        data = attach_library(data, library, monitor=monitor)
    return data


def stem_of(source: Path) -> str:
    return Path(source.name.removesuffix(".gz")).stem


def beside(source: Path, companions: Companions) -> dict[str, tuple[str, ...]]:
    """The second files of one input of a batch, with its {folder} and {name} filled in."""

    def filled(path: str) -> str:
        path = path.replace("{folder}", str(source.parent)).replace("{name}", stem_of(source))
        return str(Path(path).absolute())

    return {keyword: tuple(map(filled, paths)) for keyword, paths in companions.items()}


def pattern_for(companion: Path, sources: Sequence[Path]) -> str:
    """The path of one input's second file, written so that `beside` finds each input's own."""

    def written_for(source: Path) -> tuple[int, str]:
        """With how much of the path the input explains."""
        folder, stem = source.parent, stem_of(source)
        is_inside = companion.is_relative_to(folder)
        start = "{folder}" / companion.parent.relative_to(folder) if is_inside else companion.parent
        pattern = start / companion.name.replace(stem, "{name}", 1)
        return len(str(folder)) * is_inside + len(stem) * (stem in companion.name), str(pattern)

    return max(map(written_for, sources), default=(0, str(companion)))[1]
