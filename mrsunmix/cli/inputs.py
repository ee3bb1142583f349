"""The arguments that say what to open, and opening it."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrsunmix.batch.opening import Companions, attached, open_data
from mrsunmix.cli import flags
from mrsunmix.errors import UnmixError
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.formats import RESULT
from mrsunmix.store.project import is_project_file, open_project
from mrsunmix.store.reading import reading
from mrsunmix.store.result import read_run

_COMPANIONS = {
    "samples": "A table of known concentrations or variables, such as pH, with a row a mixture.",
    "library": "A file or folder of spectra in which to look the components up.",
    "water": "An unsuppressed water reference for MRS.",
    "mask": "A NIfTI image that is 0 outside the voxels to use.",
}


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    files_help = "files or a folder that form one data set, or a project"
    parser.add_argument("files", nargs="*", metavar="FILE", help=files_help)
    sample_help = f"use a sample instead: {', '.join(SAMPLES)}"
    parser.add_argument("--sample", choices=SAMPLES, metavar="NAME", help=sample_help)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    known = "Known spectra or concentrations. Repeat it for several files."
    for name, meaning in {"references": known, **_COMPANIONS}.items():
        group.add_argument(f"--{name}", action="append", default=[], metavar="FILE", help=meaning)
    for option in READ_OPTIONS:
        flags.add_flag(group, option)


def reading_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return flags.parsed(flags.typed(arguments, READ_OPTIONS), READ_OPTIONS, "Reading a file")


def companions_of(arguments: argparse.Namespace) -> Companions:
    if len(arguments.mask) > 1:
        raise UnmixError(f"There are {len(arguments.mask)} masks. Give one.")
    return {name: tuple(paths) for name in _COMPANIONS if (paths := getattr(arguments, name))}


def sources_of(arguments: argparse.Namespace) -> tuple[str, ...]:
    if bool(arguments.files) == bool(arguments.sample):
        raise UnmixError(f"Give either a file or --sample with one of {', '.join(SAMPLES)}.")
    return tuple(arguments.files) or (str(SAMPLES[arguments.sample].path),)


def every_input(arguments: argparse.Namespace) -> list[str]:
    """Each path that the command reads, and so must not write."""
    others = (getattr(arguments, name, None) for name in ("recipe", "init", "result"))
    second = (path for paths in companions_of(arguments).values() for path in paths)
    return [*sources_of(arguments), *arguments.references, *second, *filter(None, others)]


def saved_project(arguments: argparse.Namespace, monitor: Monitor) -> Project | None:
    """The project or result that the arguments name, if it is one."""
    first, *others = sources_of(arguments)
    if others or not is_project_file(first):
        return None
    if reading_of(arguments):
        raise UnmixError("The data in a project has been read already. Drop the reading options.")
    project, companions = open_project(first, monitor), companions_of(arguments)
    return replace(
        project,
        data=attached(project.data, arguments.references, companions, monitor),
        reference_sources=tuple(arguments.references) or project.reference_sources,
        companions={**project.companions, **companions},
    )


def new_project(arguments: argparse.Namespace, recipe: Recipe, monitor: Monitor) -> Project:
    sources, references = sources_of(arguments), tuple(arguments.references)
    companions = companions_of(arguments)
    data = open_data(sources, references, companions, recipe.reading, monitor)
    return Project(
        data, recipe, sources=sources, reference_sources=references, companions=companions
    )


def saved_run(path: Path, monitor: Monitor) -> Run | None:
    """The run of a result file, or the selected one of a project; None for any other file."""
    if not is_project_file(path):
        return None
    with reading(path, monitor) as contents:
        if contents.format_name == RESULT.name:
            return read_run(contents)
    project = open_project(path, monitor)
    if not project.runs:
        raise UnmixError(f"The project {path.name} has no run yet. Unmix it, and save it again.")
    return project.runs[-1 if project.selected_run is None else project.selected_run]
