"""The registry entries for the single strategies that `auto` chooses among."""

from mrsunmix.methods.base import (
    Family,
    Method,
    Problem,
    Solution,
    starts_option,
    stopping_options,
)
from mrsunmix.methods.geometry.reduction import SIGN_OPTION, Reduction
from mrsunmix.methods.geometry.search import Searches
from mrsunmix.methods.sparse_ica.derivatives import Derivatives
from mrsunmix.model.options import Option

SEARCH_OPTIONS = (SIGN_OPTION, starts_option(3), *stopping_options(500, 1e-5))
NEGATIVE_INPUT = "Kept. Spectra may be negative if the mixtures are so beyond their noise."

_AROUND = Option(
    "around",
    "Zeros are in",
    "Where each component is sometimes absent: at some points, or from some mixtures.",
    "choice",
    "points",
    choices=("points", "mixtures"),
    choice_labels=("The spectra", "The concentrations"),
)


def search_seconds(mixtures: int, points: int, rank: int) -> float:
    return 1e-9 * mixtures * points * (2 + rank / 4) + 5e-7 * points * rank + 2e-6 * rank**4


def _min_volume(
    problem: Problem, *, around: str, spectra_sign: str, starts: int, max_iter: int, tol: float
) -> Solution:
    searches = Searches(Reduction(problem, spectra_sign), max_iter, tol)
    search = searches.around_points() if around == "points" else searches.around_mixtures()
    return search.run(starts).solution()


def _pure_mixtures(
    problem: Problem, *, spectra_sign: str, starts: int, max_iter: int, tol: float
) -> Solution:
    searches = Searches(Reduction(problem, spectra_sign), max_iter, tol)
    return searches.purest_mixtures().run(starts).solution()


def _sparse_ica(
    problem: Problem, *, spectra_sign: str, starts: int, max_iter: int, tol: float
) -> Solution:
    reduced = Reduction(problem, spectra_sign)
    return (
        Searches(reduced, max_iter, tol).independent(Derivatives.of(reduced)).run(starts).solution()
    )


GEOMETRIC_METHODS = (
    Method(
        "min-volume",
        "Minimum volume",
        Family.CURVE_RESOLUTION,
        "For components that have peaks of their own, over a flat baseline.",
        "Craig, Minimum-volume transforms for remotely sensed data, IEEE Transactions on "
        "Geoscience and Remote Sensing 32(3), 542-552 (1994)",
        _min_volume,
        (_AROUND, *SEARCH_OPTIONS),
        NEGATIVE_INPUT,
        seconds=search_seconds,
        takes_init=True,
    ),
    Method(
        "pure-mixtures",
        "Purest mixtures",
        Family.CURVE_RESOLUTION,
        "For maps, tissues and chromatograms in which each component is nearly pure somewhere.",
        "Araújo et al., The successive projections algorithm for variable selection in "
        "spectroscopic multicomponent analysis, Chemometrics and Intelligent Laboratory Systems "
        "57(2), 65-73 (2001)",
        _pure_mixtures,
        SEARCH_OPTIONS,
        NEGATIVE_INPUT,
        seconds=search_seconds,
        takes_init=True,
    ),
    Method(
        "sparse-ica",
        "Sparse ICA",
        Family.SEMI_NONNEGATIVE_ICA,
        "For spectra with sharp peaks, even on a baseline, and for superimposed pictures.",
        "Zibulevsky and Pearlmutter, Blind source separation by sparse decomposition in a signal "
        "dictionary, Neural Computation 13(4), 863-882 (2001)",
        _sparse_ica,
        SEARCH_OPTIONS,
        NEGATIVE_INPUT,
        seconds=search_seconds,
        takes_init=True,
    ),
)
