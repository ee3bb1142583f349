"""`mrsunmix info`: how a file is read, without unmixing it."""

import argparse

from mrsunmix.charts.words import percent
from mrsunmix.cli import inputs
from mrsunmix.cli.terminal import say
from mrsunmix.io.describe import describe
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.prepare import default_steps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mrsunmix info FILE... [options]"
    inputs.add_data_arguments(parser)
    inputs.add_reading_arguments(parser)


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    project = inputs.saved_project(arguments, monitor) or inputs.new_project(
        arguments, Recipe(reading=inputs.reading_of(arguments)), monitor
    )
    say(describe(project.data))
    steps = default_steps(project.data) if project.recipe.steps is None else project.recipe.steps
    say(f"Preparation: {', '.join(step.name for step in steps if step.enabled) or 'none'}")
    for run in project.runs:
        outdated = ", made before the data or steps changed" * project.is_outdated(run)
        say(f"Run: {run.name} (lack of fit {percent(run.result.fit.lack_of_fit)}{outdated})")
    return 0
