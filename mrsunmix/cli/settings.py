"""The arguments that make a recipe or amend one, shared by `run` and `batch`."""

import argparse
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

from mrsunmix import pipeline
from mrsunmix.cli import flags
from mrsunmix.cli.inputs import reading_of, saved_run
from mrsunmix.errors import UnmixError
from mrsunmix.export.bundle import BUNDLE, bundle_formats
from mrsunmix.export.destination import check_folder, protect_inputs
from mrsunmix.export.formats import EXPORTS
from mrsunmix.io.loading import load
from mrsunmix.methods.base import Family
from mrsunmix.methods.registry import METHODS, get_method, method_of
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.pipeline.inspection import steps_for
from mrsunmix.preprocess.prepare import resolve_steps
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.report.flags import flag_name
from mrsunmix.store.recipe import checked, load_recipe

# The fields of Recipe that have flags. The pipeline holds their limits.
_SETTINGS = (
    Option("rank", "Rank", "How many components; estimated if left out.", "int", minimum=1),
    Option("seed", "Seed", "Decides the random starts.", "int", 0),
    Option("reference_scale", "Scale", "Take the units of matching references.", "bool", True),
    Option("bands", "Bands", "Find the range of equally good solutions.", "bool", True),
    Option("bootstrap", "Resamples", "Resamples for intervals on concentrations.", "int", 0),
)
_MOST_NAMED = 4


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    further = [export.name for export in EXPORTS if export.name not in BUNDLE]
    parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument(
        "--export",
        action="append",
        default=[],
        choices=further,
        metavar="NAME",
        help=f"also write this, and repeat it for more: {', '.join(further)}",
    )


def check_outputs(arguments: argparse.Namespace, sources: Collection[str]) -> None:
    out = Path(arguments.out)
    check_folder(out, sources)
    protect_inputs([out / each.filename for each in bundle_formats(arguments.export)], sources)


def add_recipe_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("unmixing")
    group.add_argument("--recipe", metavar="FILE", help="Saved settings, which other flags amend.")
    group.add_argument("--method", metavar="NAME", help="auto, or one from: mrsunmix methods")
    init_help = "Start from these spectra, or from an earlier result. It sets the rank."
    group.add_argument("--init", type=Path, metavar="FILE", help=init_help)
    for option in _SETTINGS:
        flags.add_flag(group, option)
    group = parser.add_argument_group("preparation (see: mrsunmix steps)")
    step_help = 'Add or change a step, such as crop=0.2:4.2 or "NAME OPTION=VALUE ...".'
    group.add_argument("--step", action="append", default=[], help=step_help)
    skip_help = "Switch off one of the recipe's or default steps, or all of them with 'all'."
    group.add_argument("--skip-step", action="append", default=[], metavar="NAME", help=skip_help)
    group = parser.add_argument_group("options of some methods (see: mrsunmix methods NAME)")
    for option, meaning in _method_flags():
        flags.add_flag(group, option, meaning)


def _method_flags() -> list[tuple[Option, str]]:
    """An option for each flag, and its help. Each method has its own default."""
    meanings: dict[str, dict[str, list[str]]] = {}
    first: dict[str, Option] = {}
    for method in METHODS.values():
        for option in method.options:
            name = flag_name(method, option)
            first.setdefault(name, replace(option, name=name))
            meaning = flags.described(replace(option, default=None))
            meanings.setdefault(name, {}).setdefault(meaning, []).append(method.name)
    return [(first[name], _help(meanings[name])) for name in sorted(first)]


def _help(owners: dict[str, list[str]]) -> str:
    """The commonest meaning of a flag, and the methods for which it has another."""
    usual = max(owners, key=lambda meaning: len(owners[meaning]))
    others = [name for meaning, names in owners.items() if meaning != usual for name in names]
    whose = f"For {', '.join(owners[usual])}: " if len(owners[usual]) <= _MOST_NAMED else ""
    return whose + usual + (f" It differs for {', '.join(others)}." if others else "")


def _method_meant(given: Collection[str], recipe: Recipe) -> str:
    """With no method named, flags that only one model has, such as --scheme, choose it."""
    takers = [
        method
        for method in METHODS.values()
        if set(given) <= {flag_name(method, option) for option in method.options}
    ]
    is_plain = len(takers) == 1 and takers[0].family is Family.MODELS
    return takers[0].name if is_plain and recipe.method == Recipe().method else recipe.method


def recipe_of(arguments: argparse.Namespace, base: Recipe, monitor: Monitor) -> Recipe:
    """`base`, or the recipe file, amended by every flag but those for steps; all are checked."""
    recipe = load_recipe(arguments.recipe) if arguments.recipe else base
    typed = flags.typed(arguments, (option for option, _ in _method_flags()))
    method = get_method(arguments.method or _method_meant(typed, recipe))
    if method.name != recipe.method:
        init = recipe.init if method.takes_init else None
        recipe = replace(recipe, method=method.name, options={}, init=init)
    if path := arguments.init:
        run = saved_run(path, monitor)
        start = pipeline.initial_spectra(run.result if run else load(path, monitor=monitor))
        recipe = replace(recipe, init=start, rank=None)
    names = {flag_name(method, option): option.name for option in method.options}
    given = {names.get(flag, flag): value for flag, value in typed.items()}
    options = flags.parsed(given, method.options, f"The method {method.name}")
    amended = replace(
        recipe,
        options={**recipe.options, **options},
        reading={**recipe.reading, **reading_of(arguments)},
        **flags.parsed(flags.typed(arguments, _SETTINGS), _SETTINGS, "A run"),
    )
    for text in arguments.step:
        _parse_step(text)
    return checked(amended)


def with_steps(
    arguments: argparse.Namespace, recipe: Recipe, data: Callable[[], Dataset]
) -> Recipe:
    """The recipe's steps, or else the defaults for the data, amended by the flags."""
    if not (arguments.step or arguments.skip_step):
        return recipe
    steps = [] if "all" in arguments.skip_step else _steps_to_amend(recipe, data)
    for name in sorted(set(arguments.skip_step) - {"all"}):
        _step_type_options(name)
        steps = [replace(step, enabled=False) if step.name == name else step for step in steps]
    typed = [_parse_step(text) for text in arguments.step]
    return replace(recipe, steps=resolve_steps(_merged(steps, typed) if steps else typed))


def _merged(steps: list[Step], typed: list[Step]) -> list[Step]:
    """Each typed step amends the one of its name, or takes its usual place among the others."""
    usual_place = list(STEPS).index
    for step in typed:
        names = [each.name for each in steps]
        if step.name in names:
            place = names.index(step.name)
            steps[place] = Step(step.name, {**steps[place].options, **step.options})
        else:
            later = (
                n for n, name in enumerate(names) if usual_place(name) > usual_place(step.name)
            )
            steps.insert(next(later, len(steps)), step)
    return steps


def _steps_to_amend(recipe: Recipe, data: Callable[[], Dataset]) -> list[Step]:
    if recipe.steps is not None:
        return list(recipe.steps)
    opened = data()
    return list(steps_for(opened, None, method_of(recipe, opened)))


def _parse_step(text: str) -> Step:
    """From `NAME`, `NAME=VALUE` for its first option, or `NAME OPTION=VALUE OPTION=VALUE`."""
    head, *settings = re.split(r"\s+(?=[\w-]+=)", text.strip())
    name, equals, value = (part.strip() for part in head.partition("="))
    options = _step_type_options(name)
    if equals and not options:
        raise UnmixError(f"The step {name} takes no value. Give only its name.")
    given = {options[0].name: value} if equals else {}
    for setting in settings:
        option, _, value = setting.partition("=")
        given[option.replace("-", "_")] = value
    return Step(name, flags.parsed(given, options, f"The step {name}"))


def _step_type_options(name: str) -> tuple[Option, ...]:
    resolve_steps([Step(name)])  # refuses an unknown name
    return STEPS[name].options
