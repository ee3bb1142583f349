"""`mrsunmix info`: how a file is read, without unmixing it."""

import argparse
from collections.abc import Iterator

import numpy as np

from mrsunmix.charts.words import percent
from mrsunmix.cli import inputs
from mrsunmix.cli.terminal import say
from mrsunmix.io.describe import describe, listed
from mrsunmix.methods.registry import method_of
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import Recipe
from mrsunmix.pipeline.inspection import steps_for
from mrsunmix.report.html_text import Fact, acquisition_facts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mrsunmix info FILE... [options]"
    inputs.add_data_arguments(parser)
    inputs.add_reading_arguments(parser)


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    project = inputs.saved_project(arguments, monitor) or inputs.new_project(
        arguments, Recipe(reading=inputs.reading_of(arguments)), monitor
    )
    data, recipe = project.data, project.recipe
    facts, _, notes = describe(data).partition("\nNote: ")
    say(facts)
    for title, words in _further_facts(data):
        if f"\n{title}: " not in facts:
            say(f"{title}: {words}")
    if notes:
        say(f"Note: {notes}")
    method = method_of(recipe, data)
    steps = steps_for(data, recipe.steps, method)
    say(f"Preparation: {', '.join(step.name for step in steps if step.enabled) or 'none'}")
    say(f"Method: {method.name}")
    for run in project.runs:
        outdated = ", made before the data or steps changed" * project.is_outdated(run)
        say(f"Run: {run.name} (lack of fit {percent(run.result.fit.lack_of_fit)}{outdated})")
    return 0


def _further_facts(data: Dataset) -> Iterator[Fact]:
    if data.signal:
        yield "Signal", data.signal
    if data.axis_name:
        yield "Axis name", data.axis_name
    if data.variables:
        yield "Variables", listed([_span(name, values) for name, values in data.variables.items()])
    if data.runs:
        yield "Runs", listed([f"{name} ({len(rows)})" for name, rows in data.run_rows.items()])
    yield from acquisition_facts(data)


def _span(name: str, values: Array) -> str:
    known = values[np.isfinite(values)]
    return f"{name} ({known.min():.6g} to {known.max():.6g})" if known.size else f"{name} (blank)"
