"""Separate measured mixtures into pure components and their concentrations.

Each public name is imported on first use, so that `import mrsunmix` itself costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mrsunmix.version import __version__

if TYPE_CHECKING:
    from mrsunmix.api import available_methods, estimate_rank, sample, unmix
    from mrsunmix.errors import AmbiguousFileError, Cancelled, UnmixError
    from mrsunmix.io.loading import load
    from mrsunmix.jdc.api import joint_diagonalize
    from mrsunmix.model.dataset import Dataset, References
    from mrsunmix.model.recipe import Recipe, Step
    from mrsunmix.model.result import Result
    from mrsunmix.store.recipe import load_recipe
    from mrsunmix.store.result import load_result, save_result

_HOMES = {
    "AmbiguousFileError": "errors",
    "Cancelled": "errors",
    "Dataset": "model.dataset",
    "Recipe": "model.recipe",
    "References": "model.dataset",
    "Result": "model.result",
    "Step": "model.recipe",
    "UnmixError": "errors",
    "available_methods": "api",
    "estimate_rank": "api",
    "joint_diagonalize": "jdc.api",
    "load": "io.loading",
    "load_recipe": "store.recipe",
    "load_result": "store.result",
    "sample": "api",
    "save_result": "store.result",
    "unmix": "api",
}

__all__ = [
    "AmbiguousFileError",
    "Cancelled",
    "Dataset",
    "Recipe",
    "References",
    "Result",
    "Step",
    "UnmixError",
    "__version__",
    "available_methods",
    "estimate_rank",
    "joint_diagonalize",
    "load",
    "load_recipe",
    "load_result",
    "sample",
    "save_result",
    "unmix",
]


def __getattr__(name: str) -> object:
    if name == "sklearn":  # not in __all__, since scikit-learn is optional
        return import_module(f"{__name__}.sklearn")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
