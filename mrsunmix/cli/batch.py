"""`mrsunmix batch`: one recipe on many files."""

import argparse
from contextlib import suppress
from pathlib import Path

from mrsunmix.batch import Outcome, run_batch
from mrsunmix.batch.opening import beside, open_data
from mrsunmix.cli import inputs, settings
from mrsunmix.cli.terminal import say, say_wrapped
from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import Recipe

_SOME_FAILED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "mrsunmix batch FILE... --recipe FILE --out DIR [options]"
    parser.add_argument("files", nargs="+", metavar="FILE", help="each a data set of its own")
    settings.add_output_arguments(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="files at once; one a core by default")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    inputs.add_reading_arguments(parser)
    settings.add_recipe_arguments(parser)


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    recipe = settings.recipe_of(arguments, Recipe(), monitor)
    summary = run_batch(
        arguments.files,
        settings.with_steps(arguments, recipe, lambda: _first_data(arguments, recipe, monitor)),
        arguments.out,
        references=arguments.references,
        companions=inputs.companions_of(arguments),
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        also=arguments.export,
        on_outcome=_tell,
        monitor=monitor,
    )
    say(f"{summary.text} The summary is {Path(arguments.out) / summary.table.name}")
    if len(summary.failures) == len(summary.outcomes):
        raise UnmixError(f"No file could be unmixed. {summary.failures[0].message}")
    return _SOME_FAILED if summary.failures else 0


def _first_data(arguments: argparse.Namespace, recipe: Recipe, monitor: Monitor) -> Dataset:
    """The first file that opens, whose default steps the flags amend for the whole batch."""
    companions = inputs.companions_of(arguments)
    for path in arguments.files:
        with suppress(UnmixError):
            return open_data(
                [path], (), beside(Path(path).absolute(), companions), recipe.reading, monitor
            )
        monitor.check()
    raise UnmixError("None of the files can be opened. Try one with mrsunmix info to see why.")


def _tell(outcome: Outcome) -> None:
    if outcome.findings is None:
        say_wrapped(f"{outcome.source}: {outcome.status}. {outcome.message}")
        return
    say(f"{outcome.source}: {outcome.status}, in {outcome.folder.name}")
    verdict = outcome.findings.verdict
    say_wrapped(
        f"Confidence: {verdict.confidence}. {verdict.reason} {verdict.next_step}".strip(),
        indent="  ",
    )
    for caution in verdict.further(outcome.findings.cautions):
        say_wrapped(f"Warning: {caution.text}", indent="  ")
