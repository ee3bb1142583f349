"""A run as a Python script that uses only the public interface."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrsunmix.charts.evidence import is_applied
from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.store.codec import decode, encode

_INDENT = "    "
_IMPORTS = "from dataclasses import replace\nfrom math import nan\n\n"


def as_python(project: Project, run: Run) -> str:
    """A script that leaves the run's arrays in `result`. It names the inputs by full path."""
    if not project.sources:
        raise UnmixError(
            "This data did not come from a file, so a script could not open it. "
            "Save the recipe instead."
        )
    if is_applied(run.result):
        raise UnmixError(
            "This run applied an earlier result, and a script of its settings would fit afresh. "
            "Save that result, and use mrsunmix.load_result(path).apply(data)."
        )
    if run.data_revision != project.data_revision:
        raise UnmixError(
            "The data or its references have changed since this run, so a script would not "
            "repeat it. Unmix again, then copy the new run."
        )
    # Through the codec, so that options are plain Python values with a usable repr.
    recipe: Recipe = decode(encode(replace(run.result.recipe, init=None), Recipe), Recipe)
    arguments = _unmix_arguments(recipe)
    if (init := run.result.recipe.init) is not None:
        arguments.append(f"init=[{_block([repr(row) for row in init.spectra.tolist()])}]")
    # The keyword with no paths says that the table of samples was typed in.
    is_typed = project.companions.get("samples") == ()
    version = " ".join(run.result.software_version.split())
    return (
        f"{_IMPORTS * is_typed}import mrsunmix  # this run was made with version {version}\n\n"
        f"data = mrsunmix.load({_block(_load_arguments(project, recipe))})\n"
        f"{_typed_samples(project.data) if is_typed else ''}"
        f"result = mrsunmix.unmix({_block(arguments)})\n"
    )


def _load_arguments(project: Project, recipe: Recipe) -> list[str]:
    arguments = [_paths(project.sources), *_keywords(project.recipe.reading or recipe.reading)]
    if project.reference_sources:
        arguments.append(f"references={_paths(project.reference_sources)}")
    return arguments + [
        f"**{{{name!r}: {_paths(paths)}}}" if not name.isidentifier() else f"{name}={_paths(paths)}"
        for name, paths in project.companions.items()
        if paths
    ]


def _typed_samples(data: Dataset) -> str:
    variables = {name: values.tolist() for name, values in data.variables.items()}
    fields = ["data", f"variables={variables!r}", f"runs={data.runs!r}"]
    if data.times is not None:
        fields += f"times={data.times.tolist()!r}", f"time_units={data.time_units!r}"
    if (known := data.references) is None:
        fields.append("references=None")
    else:
        amounts = None if known.concentrations is None else known.concentrations.tolist()
        spectra = "None" if known.spectra is None else "data.reference_spectra"
        parts = [repr(known.names), spectra, repr(amounts), repr(known.units)]
        fields.append(f"references=mrsunmix.References({_block(parts)})")
    return f"data = replace({_block(fields)})\n"


def _unmix_arguments(recipe: Recipe) -> list[str]:
    arguments = ["data", *_keywords({"rank": recipe.rank, "method": recipe.method})]
    arguments.append(f"seed={recipe.seed}")
    if recipe.steps is not None:
        steps = [_step(step) for step in recipe.steps if step.enabled]
        arguments.append(f"steps=[{_block(steps)}]")
    for name in ("reference_scale", "bands", "bootstrap"):
        if (value := getattr(recipe, name)) != getattr(Recipe(), name):
            arguments.append(f"{name}={value}")
    return arguments + _keywords(recipe.options)


def _step(step: Step) -> str:
    options = f", {dict(step.options)!r}" if step.options else ""
    return f"mrsunmix.Step({step.name!r}{options})"


def _paths(sources: Sequence[str]) -> str:
    paths = [repr(str(Path(source).absolute())) for source in sources]
    return paths[0] if len(paths) == 1 else f"[{_block(paths)}]"


def _keywords(values: Mapping[str, Any]) -> list[str]:
    """A name comes from a file that anyone may have written, so it must never become code."""
    return [
        f"{name}={value!r}" if name.isidentifier() else f"**{ {name: value}!r}"
        for name, value in values.items()
        if value is not None
    ]


def _block(items: Sequence[str]) -> str:
    """One item a line, indented, to stand between brackets."""
    lines = [_INDENT + item.replace("\n", "\n" + _INDENT) + ",\n" for item in items]
    return "".join(["\n", *lines]) if lines else ""
