"""The recipe file: JSON that people may read and edit."""

import json
import os
from pathlib import Path
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.io.atomic import atomic_path
from mrsunmix.io.failures import plain_refusals
from mrsunmix.model.recipe import Recipe
from mrsunmix.store.codec import Malformed, decode, encode
from mrsunmix.store.formats import RECIPE, refusing_damage

_MAX_BYTES = 2**24


def recipe_text(recipe: Recipe) -> str:
    return json.dumps(RECIPE.header | encode(recipe, Recipe), indent=2) + "\n"


def save_recipe(recipe: Recipe, path: str | os.PathLike[str]) -> None:
    with atomic_path(path) as draft:
        draft.write_text(recipe_text(recipe), encoding="utf-8")


def load_recipe(path: str | os.PathLike[str]) -> Recipe:
    """The recipe in a JSON file. Fields that it leaves out take their defaults."""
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
    return recipe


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
