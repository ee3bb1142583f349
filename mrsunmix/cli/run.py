"""`mrsunmix run`: one data set through the pipeline, into a folder."""

import argparse
from dataclasses import replace
from pathlib import Path

from mrsunmix import pipeline
from mrsunmix.cli import inputs, settings
from mrsunmix.cli.summary import list_written, summarise
from mrsunmix.cli.terminal import say
from mrsunmix.export.bundle import write_bundle
from mrsunmix.export.destination import check_folder, make_folder, protect_inputs
from mrsunmix.methods.registry import method_of
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.store.recipe import save_recipe
from mrsunmix.store.result import as_run

_LONG_S = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mrsunmix run FILE... --out DIR [--rank N] [--method NAME] [options]"
    inputs.add_data_arguments(parser)
    settings.add_output_arguments(parser)
    recipe_help = "also save the settings that repeat this run"
    parser.add_argument("--save-recipe", type=Path, metavar="FILE", help=recipe_help)
    inputs.add_reading_arguments(parser)
    settings.add_recipe_arguments(parser)


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    _check_destinations(arguments)
    project = _open(arguments, monitor)
    run = as_run(_unmix(project, monitor), project.data_revision)
    written = write_bundle(project, run, arguments.out, monitor, arguments.export)
    if arguments.save_recipe:
        make_folder(arguments.save_recipe.parent)
        save_recipe(run.result.recipe, arguments.save_recipe)
    summarise(run)
    list_written(run, written, arguments.export)
    return 0


def _check_destinations(arguments: argparse.Namespace) -> None:
    sources = inputs.every_input(arguments)
    settings.check_outputs(arguments, sources)
    if arguments.save_recipe:
        check_folder(arguments.save_recipe.parent, sources)
        protect_inputs([arguments.save_recipe], sources)


def _open(arguments: argparse.Namespace, monitor: Monitor) -> Project:
    saved = inputs.saved_project(arguments, monitor)
    recipe = settings.recipe_of(arguments, saved.recipe if saved else Recipe(), monitor)
    project = saved or inputs.new_project(arguments, recipe, monitor)
    return replace(project, recipe=settings.with_steps(arguments, recipe, lambda: project.data))


def _unmix(project: Project, monitor: Monitor) -> Result:
    data, recipe = project.data, project.recipe
    method = method_of(recipe, data)
    inspection = pipeline.inspect(data, recipe.steps, monitor, method)
    seconds = pipeline.expected_seconds(inspection.prepared, replace(recipe, method=method.name))
    if seconds is not None and seconds > _LONG_S and inspection.refusal is None:
        say(f"This method may take about {seconds / 60:.0f} min on this data. Ctrl-C stops it.")
    return pipeline.run(data, recipe, monitor, inspection=inspection)
