"""The recipe file: JSON that people may read and edit."""

import json
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.methods.registry import get_method
from mrsunmix.model.options import resolve_options
from mrsunmix.model.recipe import Recipe
from mrsunmix.pipeline.refusals import checked_recipe
from mrsunmix.preprocess.prepare import resolve_steps
from mrsunmix.store.codec import Malformed, decode, encode
from mrsunmix.store.formats import RECIPE, refusing_damage

_MAX_BYTES = 2**24


def save_recipe(recipe: Recipe, path: str | os.PathLike[str]) -> None:
    fields = RECIPE.header | encode(recipe, Recipe)
    if recipe.init is None:  # all that version 2 adds, so earlier releases can read the rest
        del fields["init"]
        fields["format_version"] = 1
    text = json.dumps(fields, indent=2)
    with atomic_path(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8")


def load_recipe(path: str | os.PathLike[str]) -> Recipe:
    """The recipe in a JSON file. Fields that it leaves out take their defaults.

    Parameters
    ----------
    path : str or path
        A file from Save recipe or `mrsunmix run`, or one written by hand.

    Returns
    -------
    Recipe

    Examples
    --------
    >>> import mrsunmix, pathlib
    >>> _ = pathlib.Path("recipe.json").write_text('{"method": "mcr-als", "rank": 3}')
    >>> mrsunmix.load_recipe("recipe.json").rank
    3
    """
    path = Path(path)
    with plain_refusals(path.name, "recipe"), path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise UnmixError(
            f"{path.name} is above the limit of {_MAX_BYTES // 2**20} MiB for a recipe. "
            "Choose the JSON file that Save recipe wrote."
        )
    with refusing_damage(path, "Correct it, or save the recipe again."):
        fields = _parse(content)
        # A recipe written by hand need not have a header, and then means the first version.
        header = RECIPE.header | {"format_version": 1}
        RECIPE.check({name: fields.pop(name, usual) for name, usual in header.items()}, path)
        recipe: Recipe = decode(fields, Recipe)
    try:
        checked(recipe)
    except UnmixError as refusal:
        raise UnmixError(f"{path.name} cannot be used. {refusal}") from refusal
    return recipe


def checked(recipe: Recipe) -> Recipe:
    """The recipe with its defaults filled in, or a refusal of whatever no data could make right."""
    reading = resolve_options(READ_OPTIONS, recipe.reading, "Reading a file")
    return replace(
        checked_recipe(recipe, get_method(recipe.method)),
        steps=None if recipe.steps is None else resolve_steps(recipe.steps),
        reading={name: value for name, value in reading.items() if value is not None},
    )


def _parse(content: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(content)
    except json.JSONDecodeError as problem:
        raise Malformed(f"it is not valid JSON at line {problem.lineno}") from problem
    except UnicodeDecodeError as problem:
        raise Malformed("it is not a JSON text file") from problem
    if not isinstance(fields, dict):
        raise Malformed("it should be a set of fields in braces")
    return fields
