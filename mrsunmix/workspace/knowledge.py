"""What a user may know of the data, in their words, and the method that puts it to use."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mrsunmix.io.known.columns import Role
from mrsunmix.methods.calibration.standards import FEWEST_KNOWN
from mrsunmix.methods.hard_models.law import variable
from mrsunmix.methods.hard_models.scheme import parse_scheme
from mrsunmix.methods.registry import get_method, method_of
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.step_type import is_complex
from mrsunmix.workspace.constraints import unpointed
from mrsunmix.workspace.plans import with_method

ASSUME, _SCHEME = "assume", "scheme"
_AUTO = get_method("auto")


@dataclass(frozen=True)
class Need:
    """`text` asks for it. It comes from `source`; `columns` are for the table of samples."""

    text: str
    is_met: Callable[[Dataset], bool]
    source: Literal["samples", "references"] = "samples"
    columns: tuple[tuple[str, Role], ...] = ()


@dataclass(frozen=True)
class Knowledge:
    """`fixed_rank` says where the rank comes from, if the user cannot choose it."""

    group: str
    words: str
    method: str
    assumption: str | None = None
    need: Need | None = None
    fixed_rank: str = ""
    suits: Callable[[Dataset], bool] = lambda _: True


def _variables(text: str, *names: str) -> Need:
    def is_met(data: Dataset) -> bool:
        return all(variable(data, name) for name in names)

    return Need(text, is_met, columns=tuple((name, "variable") for name in names))


def _has_times(data: Dataset) -> bool:
    return data.times is not None or any(variable(data, name) for name in ("time", "b"))


def _known_counts(data: Dataset) -> list[int]:
    amounts = None if data.references is None else data.references.concentrations
    return [] if amounts is None else np.isfinite(amounts).sum(axis=0).tolist()


def _is_raw_mr(data: Dataset) -> bool:
    return data.acquisition is not None and is_complex(data)


_AMOUNTS = Need(
    f"Give the concentrations in at least {FEWEST_KNOWN} mixtures.",
    lambda data: max(_known_counts(data), default=0) >= FEWEST_KNOWN,
    columns=(("Analyte", "concentration"),),
)
_SPECTRA = Need(
    "Add the spectra that you have.", lambda data: data.reference_spectra is not None, "references"
)
_TIMES = Need("Give the time of each mixture.", _has_times, columns=(("Time", "time"),))
_DELAYS = replace(_TIMES, text="Give the time or b value of each mixture.")
_PH = _variables("Give the pH of each mixture.", "pH")
_TOTALS = _variables("Give the total host and guest in each mixture.", "host", "guest")
_RUNS = Need(
    "Open the matrices or the runs together, or say which run each mixture is from.",
    lambda data: data.image_shape is not None or len(data.run_rows) > 1,
    columns=(("Run", "run"),),
)
_ASSUMED = next(option for option in _AUTO.options if option.name == ASSUME)
_HAVE, _EXPERIMENT = "I have", "The experiment is"

# fmt: off
KNOWLEDGE = (
    *(
        Knowledge("In these data" * (choice != _ASSUMED.default), words, _AUTO.name, choice)
        for choice, words in zip(_ASSUMED.choices, _ASSUMED.choice_labels, strict=True)
    ),
    Knowledge(_HAVE, "Concentrations in some samples", "calibrate", need=_AMOUNTS,
              fixed_rank="one for each analyte"),
    Knowledge(_HAVE, "Spectra of some components", "partly-known", need=_SPECTRA),
    Knowledge(_HAVE, "Spectra of all the components", "known-spectra", need=_SPECTRA,
              fixed_rank="as the references"),
    Knowledge(_EXPERIMENT, "MR spectroscopy of metabolites", "mrs-fit", suits=_is_raw_mr,
              fixed_rank="as the basis"),
    Knowledge(_EXPERIMENT, "A reaction followed over time", "kinetics", need=_TIMES,
              fixed_rank="as the scheme"),
    Knowledge(_EXPERIMENT, "A pH titration", "titration", need=_PH),
    Knowledge(_EXPERIMENT, "A guest binding to a host", "binding", need=_TOTALS,
              fixed_rank="as the complexes"),
    Knowledge(_EXPERIMENT, "Decays: DOSY, relaxation, lifetimes", "decays", need=_DELAYS),
    Knowledge(_EXPERIMENT, "Excitation-emission, or repeated runs", "trilinear", need=_RUNS),
)
# fmt: on


def knowledge_in(recipe: Recipe) -> Knowledge | None:
    """None for a method that was picked by name, and makes its own assumption."""
    assumed = recipe.options.get(ASSUME, _ASSUMED.default)
    found = (each for each in KNOWLEDGE if each.method == recipe.method)
    return next((each for each in found if each.assumption in (None, assumed)), None)


def with_knowledge(recipe: Recipe, knowledge: Knowledge) -> Recipe:
    recipe = with_method(unpointed(recipe), knowledge.method)
    if knowledge.assumption is None:
        return recipe
    return replace(recipe, options={**recipe.options, ASSUME: knowledge.assumption})


def unmet_need(method: str, data: Dataset) -> Need | None:
    need = next((each.need for each in KNOWLEDGE if each.method == method), None)
    return None if need is None or need.is_met(data) else need


def fixed_rank(method: str) -> str:
    return next((each.fixed_rank for each in KNOWLEDGE if each.method == method), "")


def runs_on_defaults(method: str, data: Dataset) -> bool:
    """Whether the data holds all that the method needs, so that nothing has to be typed."""
    suits = all(each.suits(data) for each in KNOWLEDGE if each.method == method)
    has_scheme = any(option.name == _SCHEME for option in get_method(method).options)
    return suits and not has_scheme and unmet_need(method, data) is None


def scheme_in_words(recipe: Recipe) -> str:
    """Which constant belongs to which step. A scheme that does not parse is refused."""
    typed = recipe.options.get(_SCHEME)
    steps = parse_scheme(typed).steps if typed else ()
    return ";  ".join(f"k{number}: {step}" for number, step in enumerate(steps, 1))


def first_method(data: Dataset) -> str:
    """The automatic one, unless another claims the data or some concentrations are left blank."""
    has_blanks = min(_known_counts(data), default=len(data.labels)) < len(data.labels)
    if has_blanks and data.reference_spectra is None and _AMOUNTS.is_met(data):
        return "calibrate"
    return method_of(Recipe(), data).name


def could_use(data: Dataset) -> list[Knowledge]:
    """What the table of samples now allows, the most particular first."""
    order = (_TOTALS, _PH, _AMOUNTS)
    return [each for need in order for each in KNOWLEDGE if each.need is need and need.is_met(data)]
