"""The arguments that say what to open, and opening it."""

import argparse
from dataclasses import replace
from typing import Any

from mrsunmix.cli import flags
from mrsunmix.errors import UnmixError
from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.loading import load
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.project import is_project_file, open_project


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    files_help = "files or a folder that form one data set, or a project"
    parser.add_argument("files", nargs="*", metavar="FILE", help=files_help)
    sample_help = f"use a sample instead: {', '.join(SAMPLES)}"
    parser.add_argument("--sample", choices=SAMPLES, metavar="NAME", help=sample_help)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--references",
        action="append",
        default=[],
        metavar="FILE",
        help="Known spectra or concentrations. Repeat it for several files.",
    )
    for option in READ_OPTIONS:
        flags.add_flag(group, option)


def reading_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return flags.parsed(flags.typed(arguments, READ_OPTIONS), READ_OPTIONS, "Reading a file")


def sources_of(arguments: argparse.Namespace) -> tuple[str, ...]:
    if bool(arguments.files) == bool(arguments.sample):
        raise UnmixError(f"Give either a file or --sample with one of {', '.join(SAMPLES)}.")
    return tuple(arguments.files) or (str(SAMPLES[arguments.sample].path),)


def saved_project(arguments: argparse.Namespace, monitor: Monitor) -> Project | None:
    """The project or result that the arguments name, if it is one."""
    first, *others = sources_of(arguments)
    if others or not is_project_file(first):
        return None
    if reading_of(arguments):
        raise UnmixError("The data in a project has been read already. Drop the reading options.")
    project = open_project(first, monitor)
    if not arguments.references:
        return project
    data = attach_references(project.data, arguments.references, monitor=monitor)
    return replace(project, data=data, reference_sources=tuple(arguments.references))


def new_project(arguments: argparse.Namespace, recipe: Recipe, monitor: Monitor) -> Project:
    sources, references = sources_of(arguments), tuple(arguments.references)
    data = load(sources, references=references or None, monitor=monitor, **recipe.reading)
    return Project(data, recipe, sources=sources, reference_sources=references)
