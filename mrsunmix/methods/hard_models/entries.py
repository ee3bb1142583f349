"""The registry entries of this family."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Family, Method, Problem, Solution
from mrsunmix.methods.hard_models import options as told
from mrsunmix.methods.hard_models import trilinear
from mrsunmix.methods.hard_models.equilibria import binding_law, titration_law
from mrsunmix.methods.hard_models.fitting import fit_law, supported_count
from mrsunmix.methods.hard_models.law import Law
from mrsunmix.methods.hard_models.time_laws import decay_law, kinetic_law
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.wording import in_words

Options = Mapping[str, Any]
_MOST_COMPONENTS = 12


def _stated(law_of: Callable[[Dataset, Options], Law]) -> dict[str, Any]:
    """For a law that fixes its species. A higher rank makes room for unmodelled components."""

    def rank_of(data: Dataset, options: Options, asked: int | None, suggested: int) -> int:
        names = law_of(data, options).names
        rank = len(names) + options["unmodelled"]
        if asked is not None and asked < rank:
            names += ("what is unmodelled",) * bool(options["unmodelled"])
            raise UnmixError(
                f"The model has {rank} components ({in_words(names)}), so the rank cannot be "
                f"{asked}. Leave the rank out, or say which species give no signal (silent)."
            )
        return asked or rank

    def solve(problem: Problem, **options: Any) -> Solution:
        return fit_law(problem, law_of(problem.data, options), options)

    return {"solve": solve, "rank_of": rank_of}


def _counted(
    law_of: Callable[[Dataset, Options, int], Law], others: Callable[[Options], int]
) -> dict[str, Any]:
    """For a law with any number of steps. The rank is that number and `others(options)`."""

    def rank_of(data: Dataset, options: Options, asked: int | None, suggested: int) -> int:
        extra = options["unmodelled"]
        least = 1 + others(options) + extra
        if asked is not None and asked < least:
            raise UnmixError(f"This model needs a rank of at least {least}. Raise the rank.")
        return asked or least - 1 + supported_count(data, lambda n: law_of(data, options, n), extra)

    def solve(problem: Problem, **options: Any) -> Solution:
        count = problem.rank - others(options) - options["unmodelled"]
        return fit_law(problem, law_of(problem.data, options, count), options)

    return {"solve": solve, "rank_of": rank_of}


KINETICS = Method(
    name="kinetics",
    label="Reaction kinetics",
    family=Family.MODELS,
    summary="For a reaction followed over time: fits the rate constants of a scheme that you type.",
    citation="Golub and Pereyra, SIAM J. Numer. Anal. 10, 413 (1973); Maeder and Zuberbühler, "
    "Anal. Chem. 62, 2220 (1990)",
    options=told.KINETICS,
    needs="the time of each mixture and a reaction scheme",
    max_rank=_MOST_COMPONENTS,
    takes_init=True,
    **_stated(kinetic_law),
)

HARD_MODEL_METHODS: tuple[Method, ...] = (
    KINETICS,
    replace(
        KINETICS,
        name="titration",
        label="pH titration",
        summary="For spectra at several pH values: fits each pKa and the spectrum of each form.",
        options=told.TITRATION,
        needs="the pH of each mixture",
        **_counted(titration_law, lambda options: 1 - (options["silent"] != "none")),
    ),
    replace(
        KINETICS,
        name="binding",
        label="Host-guest binding",
        summary="For a guest titrated into a host: fits the binding constants and the spectra.",
        options=told.BINDING,
        needs="the total host and guest concentrations of each mixture",
        **_stated(binding_law),
    ),
    replace(
        KINETICS,
        name="decays",
        label="Exponential decays",
        summary="For DOSY, relaxation or lifetimes: fits a rate and a spectrum for each decay.",
        options=told.DECAYS,
        needs="the time or b value of each mixture",
        **_counted(decay_law, lambda options: options["background"] + options["artefact"]),
    ),
    Method(
        name="trilinear",
        label="Trilinear (PARAFAC)",
        family=Family.MODELS,
        summary="For excitation-emission matrices or repeated runs: finds the one answer in which "
        "each component keeps its shape.",
        citation="Bro, Chemom. Intell. Lab. Syst. 38, 149 (1997); Bro and Kiers, J. Chemometrics "
        "17, 274 (2003)",
        solve=trilinear.solve,
        options=told.TRILINEAR,
        needs="mixtures that are matrices, or several runs of equal length",
        nonnegative_spectra=True,
        rank_may_exceed_mixtures=True,
        max_rank=20,
        takes_missing=True,
        takes_init=True,
        rank_of=trilinear.trilinear_rank,
        default_steps=lambda data: (),
    ),
)
