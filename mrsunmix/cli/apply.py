"""`mrsunmix apply`: new mixtures, measured with the components of an earlier result."""

import argparse
from dataclasses import replace
from pathlib import Path

from mrsunmix import pipeline
from mrsunmix.cli import inputs, settings
from mrsunmix.cli.summary import list_written, summarise
from mrsunmix.errors import UnmixError
from mrsunmix.export.bundle import write_bundle
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mrsunmix apply RESULT FILE... --out DIR [options]"
    result_help = "the result.h5 of an earlier run, or a project with its selected run"
    parser.add_argument("result", type=Path, metavar="RESULT", help=result_help)
    inputs.add_data_arguments(parser)
    settings.add_output_arguments(parser)
    inputs.add_reading_arguments(parser)


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    sources = inputs.every_input(arguments)
    settings.check_outputs(arguments, sources)
    if (earlier := inputs.saved_run(arguments.result, monitor)) is None:
        problem = "is not a result of mrsunmix" if arguments.result.exists() else "does not exist"
        raise UnmixError(
            f"{arguments.result} {problem}. Give the result.h5 of a run first, then the new data."
        )
    reading = {**earlier.result.recipe.reading, **inputs.reading_of(arguments)}
    recipe = replace(earlier.result.recipe, reading=reading)
    project = inputs.new_project(arguments, recipe, monitor)
    named = replace(earlier.result, names=tuple(each.name for each in earlier.components))
    result = replace(pipeline.apply(named, project.data, monitor), recipe=recipe)
    run = Run.of(result, f"{earlier.name}, applied")
    written = write_bundle(project, run, arguments.out, monitor, arguments.export)
    summarise(run)
    list_written(run, written, arguments.export)
    return 0
