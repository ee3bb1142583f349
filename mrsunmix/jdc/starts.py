"""Where solvers begin: from the slices themselves, at random, or as a paper has it."""

from collections.abc import Callable

import numpy as np

from mrsunmix.jdc.objective import SliceFit, combine
from mrsunmix.jdc.slices import SliceSet, leading_directions, principal_slices
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option

_PENCILS = 24
_OFF_ZERO = 0.01

_DRAWS: dict[str, Callable[[np.random.Generator, tuple[int, int]], Array]] = {
    "lognormal": lambda rng, shape: np.exp(rng.standard_normal(shape)),
    "squared-normal": lambda rng, shape: rng.standard_normal(shape) ** 2,
    "uniform": lambda rng, shape: rng.random(shape),
}
PAPER_STARTS = (*_DRAWS, "identity")

START_OPTION = Option(
    "start",
    "Start from",
    "A guess worked out from the data, or random values drawn as in the solver's paper. The other "
    "choices give different solvers the same start.",
    "choice",
    "data",
    choices=("data", "random", *PAPER_STARTS),
    choice_labels=("The data", "Random", "Log-normal", "Squared normal", "Uniform", "Identity"),
    advanced=True,
)


def data_start(slices: SliceSet, rank: int, nonnegative: bool) -> Array:
    """The best-fitting of several pencils' eigenvectors, which are exact on exact slices.

    Two combinations A D A' and A E A' of the slices give A D inv(E) inv(A), whose
    eigenvectors are A (Leurgans, Ross and Abel, SIAM J. Matrix Anal. Appl. 14, 1993).
    """
    rng = np.random.default_rng(0)
    directions = leading_directions(slices.core, rank)
    small = principal_slices(directions.T @ slices.core @ directions, rank)
    size = directions.shape[1]
    within = SliceSet(small, np.eye(size), np.ones(size))
    guesses = [SliceFit(within, _pencil_vectors(small, rng)) for _ in range(_PENCILS)]
    found = slices.lift(directions @ min(guesses, key=lambda fit: fit.cost).mixing)
    start = np.hstack([upright(found), random_start(slices, rank - size, nonnegative, rng)])
    return _positive(start) if nonnegative else start


def given_start(mixing: Array, nonnegative: bool) -> Array:
    return _positive(upright(mixing)) if nonnegative else upright(mixing)


def paper_start(
    kind: str, slices: SliceSet, rank: int, rng: np.random.Generator
) -> tuple[Array, Array | None]:
    """The mixing (I, P), entry by entry, and the diagonals (K, P) where the paper draws them.

    Where both are drawn, one factor shrinks them to the unit norm of the slices. Left as drawn,
    their model is hundreds of times too large, and first-order solvers crawl.
    """
    shape = (len(slices.basis), rank)
    if kind == "identity":
        spare = rng.random(shape) * (np.arange(rank) >= shape[0])
        return _positive(np.eye(*shape) + spare), None
    mixing = _DRAWS[kind](rng, shape)
    if kind == "uniform":
        return mixing, None
    diagonals = rng.standard_normal((len(slices.core), rank))
    drawn = SliceFit(slices, mixing, diagonals)
    factor = np.vdot(drawn.gram**2, drawn.overlap) ** (-1 / 6)
    return factor * mixing, factor * diagonals


def random_start(slices: SliceSet, rank: int, nonnegative: bool, rng: np.random.Generator) -> Array:
    """Random directions within the slices' subspace, at right angles as far as there is room.

    With many mixtures, columns drawn entry by entry would all be alike there, and solvers
    crawl where two columns are alike.
    """
    directions = leading_directions(slices.core, max(rank, 2))
    rotation = np.linalg.qr(rng.standard_normal((max(rank, 2),) * 2))[0]
    start = upright(slices.lift(directions @ rotation[: directions.shape[1], :rank]))
    return _positive(np.abs(start)) if nonnegative else start


def upright(mixing: Array) -> Array:
    """Unit columns, each with the sign that leaves most of its energy positive."""
    norms = np.linalg.norm(mixing, axis=0)
    signs = np.where(np.sum(mixing * np.abs(mixing), axis=0) < 0, -1, 1)
    return mixing * (signs / np.where(norms > 0, norms, 1))


def _pencil_vectors(slices: Array, rng: np.random.Generator) -> Array:
    first, second = combine(rng.standard_normal((len(slices), 2)), slices)
    if len(slices) == 1:
        return np.linalg.eigh(first)[1]
    values, vectors = np.linalg.eig(first @ np.linalg.pinv(second))
    # A complex pair stands for the real plane that it spans.
    return np.where(values.imag < 0, vectors.imag, vectors.real)


def _positive(start: Array) -> Array:
    """Neither B^2 nor exp(E) can leave an exact zero."""
    return np.maximum(start, _OFF_ZERO * np.abs(start).mean(axis=0))
