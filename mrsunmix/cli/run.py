"""`mrsunmix run`: one data set through the pipeline, into a folder."""

import argparse
from dataclasses import replace
from pathlib import Path

from mrsunmix import pipeline
from mrsunmix.charts.words import percent
from mrsunmix.cli import flags, inputs, settings
from mrsunmix.cli.terminal import say, say_table, say_wrapped
from mrsunmix.export.bundle import bundle_formats, earlier_exports, write_bundle
from mrsunmix.export.destination import check_folder, make_folder, protect_inputs
from mrsunmix.methods.registry import get_method
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.report.html_text import component_columns, data_in_words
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
    _summarise(run)
    say_wrapped(f"Wrote {', '.join(path.name for path in written)} in {arguments.out}")
    for export in bundle_formats(arguments.export):
        if not export.applies(run):
            say(f"Not written, because it does not apply to this result: {export.label}")
    if earlier := ", ".join(path.name for path in earlier_exports(arguments.out, written)):
        say_wrapped(f"Warning: The folder also holds {earlier}, not from this run.")
    return 0


def _check_destinations(arguments: argparse.Namespace) -> None:
    out = Path(arguments.out)
    sources = [*inputs.sources_of(arguments), *arguments.references]
    sources += [arguments.recipe] if arguments.recipe else []
    outputs = [out / export.filename for export in bundle_formats(arguments.export)]
    check_folder(out, sources)
    if arguments.save_recipe:
        check_folder(arguments.save_recipe.parent, sources)
        outputs.append(arguments.save_recipe)
    protect_inputs(outputs, sources)


def _open(arguments: argparse.Namespace, monitor: Monitor) -> Project:
    saved = inputs.saved_project(arguments, monitor)
    recipe = settings.recipe_of(arguments, saved.recipe if saved else Recipe())
    project = saved or inputs.new_project(arguments, recipe, monitor)
    return replace(project, recipe=settings.with_steps(arguments, recipe, lambda: project.data))


def _unmix(project: Project, monitor: Monitor) -> Result:
    inspection = pipeline.inspect(project.data, project.recipe.steps, monitor)
    seconds = pipeline.expected_seconds(inspection.prepared, project.recipe)
    if seconds is not None and seconds > _LONG_S and inspection.refusal is None:
        say(f"This method may take about {seconds / 60:.0f} min on this data. Ctrl-C stops it.")
    return pipeline.run(project.data, project.recipe, monitor, inspection=inspection)


def _summarise(run: Run) -> None:
    result, method = run.result, get_method(run.result.recipe.method)
    say(f"{result.data.name or 'Data'}: {data_in_words(result.data)}")
    for note in result.data.notes:
        say_wrapped(f"Note: {note}")
    say_wrapped(
        f"Method {method.name}, rank {result.rank}: {result.stop_reason} in "
        f"{result.seconds:.1f} s, with a lack of fit of {percent(result.fit.lack_of_fit)}."
    )
    if result.explanation:
        say_wrapped(result.explanation)
    columns = component_columns(run)
    say()
    say_table([list(columns), *zip(*columns.values(), strict=True)])
    say()
    for warning in result.warnings:
        say_wrapped(f"Warning: {warning}")
    if other := result.alternative:
        typed = flags.as_flags(other.options, method.options)
        say_wrapped(f"Another reading: {other.label.rstrip('.')}. To see it, add {typed}")
