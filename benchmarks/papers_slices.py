"""The papers' experiments on synthetic slices. In a trial, all the solvers share one start."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from benchmarks.papers_tables import Outcome, Random, Table, repeated
from mrsunmix.diagnostics.measures import alpha
from mrsunmix.jdc.multistart import Attempt, diagonalise
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.papers import (
    ACDC_LU_PAPER,
    EXPONENTIAL_PAPER,
    LINE_SEARCH_PAPER,
    LU_QR_PAPER,
    Paper,
)
from mrsunmix.jdc.registry import SOLVERS
from mrsunmix.jdc.slices import SliceSet, principal_slices, unit_norm
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.pairing import pair_rows

Planted = tuple[Array, Array, Array]  # noisy slices, their mixing and their diagonals

SEVERAL_STARTS = 3  # the exponential paper does not say how many it takes

_BOTH_FACTORS = "α of A and C"
_ABERRANT = 0.2
_FROM_THE_TRUTH = ", from the truth"  # shows what the minimum itself is worth

# Coloigner, Karfoul, Albera and Comon, Tables 3 and 2.
_BY_SIZE = {
    "cg-1step": (2e-2, 7.8e-3, 5e-4),
    "cg-2steps": (5e-4, 2.4e-4, 6.1e-4),
    "lm-sym": (6e-4, 2e-4, 2e-4),
    "a-lm-sym": (1.8e-5, 9.3e-7, 6e-8),
    "m-newton": (6.4e-2, 5.4e-2, 5.4e-2),
    "a-m-newton": (2.1e-2, 6.2e-3, 4e-3),
    "els-als": (9.1e-4, 3.3e-5, 1e-7),
    "lm": (0.10, 0.041, 0.02),
}
_BY_RANK = {
    20: {**dict.fromkeys(LINE_SEARCH_PAPER.compared, 1.7e-3), "lm": 2.3e-3, "m-newton": 4.1e-3},
    50: {"cg-1step": 0.023, "cg-2steps": 0.023, "els-als": 0.031},
}


def solve(
    name: str, slices: SliceSet, rank: int, paper: Paper, seed: int, **changes: Any
) -> Attempt:
    """The best attempt of a solver under the conditions of `paper`."""
    solver = SOLVERS[name]
    rules = {"start": paper.start, "starts": 1, "max_iter": paper.max_iter, "tol": paper.tol}
    settings = {**rules, **solver.published, **changes}
    return diagonalise(solver, slices, rank, UNWATCHED, seed=seed, **settings)[0]


def mean_sine(truth: Array, found: Array) -> float:
    """The measure D of Wang and others (2013), equation 14, for true columns of unit length."""
    return float(np.mean(np.sqrt(1 - pair_rows(truth.T, found.T)[2] ** 2)))


def _table(
    paper: Paper,
    title: str,
    varied: str,
    columns: Sequence[float],
    plant: Callable[[Any, Random], Planted],
    trials: int,
    *,
    published: dict[str, Any] | None = None,
    methods: Sequence[str] = (),
    compressed: bool = False,
    **changes: Any,
) -> Table:
    """If `compressed`, the solvers get as many combinations of the slices as the rank."""
    measure = {ACDC_LU_PAPER: "D of A", LU_QR_PAPER: "α of A"}.get(paper, _BOTH_FACTORS)

    def trial(column: float, rng: Random) -> dict[str, Outcome]:
        stack, mixing, diagonals = plant(column, rng)
        rank, seed, outcomes = mixing.shape[1], int(rng.integers(2**31)), {}
        whole = SliceSet.dense(stack)
        slices = SliceSet.dense(principal_slices(stack, rank)) if compressed else whole
        if paper is LU_QR_PAPER:  # any two nonnegative matrices are somewhat alike
            outcomes["a uniform guess"] = Outcome(alpha(mixing, rng.random(mixing.shape)), 0, 0)
        for label in methods or paper.compared:
            name = label.removesuffix(_FROM_THE_TRUTH)
            first = None if name == label else mixing
            run = solve(name, slices, rank, paper, seed, first=first, **changes)
            error = (mean_sine if paper is ACDC_LU_PAPER else alpha)(mixing, run.state)
            if measure == _BOTH_FACTORS:
                error = (error + alpha(diagonals, SliceFit(whole, run.state).diagonals)) / 2
            count = SOLVERS[name].operations
            each = count(len(mixing), len(slices.core), rank) if count else np.nan
            outcomes[label] = Outcome(error, len(run.cost), run.seconds[-1], each * len(run.cost))
        return outcomes

    aberrant = _ABERRANT if paper is LINE_SEARCH_PAPER else np.inf
    outcomes = repeated(trial, columns, trials)
    return Table(title, measure, varied, columns, outcomes, published or {}, aberrant)


def _slices(mixing: Array, diagonals: Array) -> Array:
    return mixing * diagonals[:, None, :] @ mixing.T


def _noisy(mixing: Array, diagonals: Array, noise: Array, snr_db: float, rng: Random) -> Planted:
    """The noise is itself an array of the model, with the mixing `noise`."""
    other = _slices(noise, rng.standard_normal(diagonals.shape))
    stack = unit_norm(_slices(mixing, diagonals)) + 10 ** (-snr_db / 20) * unit_norm(other)
    return stack, mixing, diagonals


def _bottlenecks(size: int, beta: float, snr_db: float, rng: Random) -> Planted:
    mixing, diagonals = rng.random((size, 4)), rng.standard_normal((size, 4))
    mixing[:, 1::2] = mixing[:, ::2] + beta * mixing[:, 1::2]
    return _noisy(mixing, diagonals, rng.standard_normal((size, 4)) ** 2, snr_db, rng)


def _squares(size: int, rank: int, snr_db: float, rng: Random) -> Planted:
    mixing, noise = rng.standard_normal((2, size, rank)) ** 2
    return _noisy(mixing, rng.standard_normal((size, rank)), noise, snr_db, rng)


def exponential(trials: int) -> list[Table]:
    """Figures 1 and 2. The paper scales each slice."""

    def lognormal(snr_db: float, rng: Random) -> Planted:
        mixings, diagonals = np.exp(rng.standard_normal((2, 5, 3))), rng.standard_normal((2, 5, 3))
        clean, noise = map(_slices, mixings, diagonals)
        sizes = np.linalg.norm([clean, noise], axis=(2, 3), keepdims=True)
        stack = clean / sizes[0] + 10 ** (-snr_db / 20) * noise / sizes[1]
        return stack, mixings[0], diagonals[0] / sizes[0, :, 0]

    def collinear(beta: float, rng: Random) -> Planted:
        return _bottlenecks(10, beta, 60, rng)

    table = partial(_table, EXPONENTIAL_PAPER, trials=trials, starts=SEVERAL_STARTS)
    return [
        table("[1] 5 × 5 × 5, rank 3", "SNR (dB)", (0, 30, 60), lognormal),
        table("[1] 10 × 10 × 10, rank 4, 60 dB", "β", (0.2, 0.8), collinear),
    ]


def line_search(trials: int) -> list[Table]:
    """Figures 1 and 3, and Tables 3 and 4."""
    table = partial(_table, LINE_SEARCH_PAPER, trials=trials)
    return [
        table(
            "[2] 6 × 6 × 6, rank 4, β = 0.4",
            "SNR (dB)",
            (30, 60),
            lambda snr_db, rng: _bottlenecks(6, 0.4, snr_db, rng),
        ),
        table(
            "[2] 10 × 10 × 10, rank 4, 60 dB",
            "β",
            (0.1, 0.5),
            lambda beta, rng: _bottlenecks(10, beta, 60, rng),
        ),
        table(
            "[2] I × I × I, rank 4, β = 0.8, 60 dB",
            "I",
            (10, 20, 100),
            lambda size, rng: _bottlenecks(size, 0.8, 60, rng),
            published=_BY_SIZE,
            compressed=True,
        ),
    ]


def high_rank(trials: int) -> list[Table]:
    """Table 2 and Figure 2, with a looser stop, and without the solvers that would take hours."""
    table = partial(
        _table, LINE_SEARCH_PAPER, trials=trials, compressed=True, tol=1e-7, max_iter=1000
    )
    cheap = ("cg-1step", "cg-2steps", "els-als", f"cg-2steps{_FROM_THE_TRUTH}")
    damped = (*cheap, "lm-sym", "a-lm-sym")
    return [
        *(
            table(
                "[2] 50 × 50 × 50, 10 dB",
                "Rank",
                (rank,),
                lambda rank, rng: _squares(50, rank, 10, rng),
                published={name: [value] for name, value in _BY_RANK[rank].items()},
                methods=methods,
            )
            for rank, methods in ((20, (*damped, "lm")), (50, cheap))
        ),
        table(
            "[2] 100 × 100 × 100, rank 25",
            "SNR (dB)",
            (10, 60),
            lambda snr_db, rng: _squares(100, 25, snr_db, rng),
            methods=damped,
            max_iter=500,
        ),
    ]


def acdc_lu(trials: int) -> list[Table]:
    """Figures 1 and 2."""

    def planted(snr_db: float, count: int, rng: Random) -> Planted:
        mixing, diagonals = rng.standard_normal((3, 3)) ** 2, rng.standard_normal((count, 3))
        clean, roots = _slices(mixing, diagonals), rng.standard_normal((count, 3, 3))
        noise = roots @ roots.transpose(0, 2, 1)
        sizes = np.linalg.norm([clean, noise], axis=(2, 3), keepdims=True)
        return clean + 10 ** (-snr_db / 20) * sizes[0] / sizes[1] * noise, mixing, diagonals

    table = partial(_table, ACDC_LU_PAPER, trials=trials)
    return [
        table("[3] 3 × 3 × 5", "SNR (dB)", (0, 10, 30), lambda db, rng: planted(db, 5, rng)),
        table("[3] 3 × 3 × K, 5 dB", "K", (3, 30), lambda count, rng: planted(5, count, rng)),
    ]


def _uniform(
    rng: Random, snr_db: float = 10, count: int = 15, angle: float = 0, condition: float = 0
) -> Planted:
    """`angle`, in degrees, is between the columns of D. `condition` is that of its first row."""
    mixing, noise = rng.random((5, 5)), rng.standard_normal((5, 5))
    diagonals = rng.normal(1, 0.5, (count, 5))
    if angle:
        cosine = np.cos(np.radians(angle))
        diagonals = (
            np.linalg.qr(diagonals)[0] @ np.linalg.cholesky(cosine + (1 - cosine) * np.eye(5)).T
        )
    if condition:
        diagonals[0] = np.abs(diagonals[0]).max() * np.geomspace(1, 1 / condition, 5)
    return _noisy(mixing, diagonals, noise, snr_db, rng)


def lu_qr(trials: int) -> list[Table]:
    """Figures 1 to 6; the first table serves for convergence too."""

    def table(title: str, varied: str, keyword: str, columns: Sequence[float]) -> Table:
        def plant(value: Any, rng: Random) -> Planted:
            return _uniform(rng, **{keyword: value})

        return _table(LU_QR_PAPER, f"[4] {title}", varied, columns, plant, trials)

    return [
        table("5 × 5 × 15", "SNR (dB)", "snr_db", (-5, 10, 25, 50)),
        table("5 × 5 × K, 10 dB", "K", "count", (3, 55)),
        table("5 × 5 × 15, 10 dB", "Angle in D (degrees)", "angle", (15, 90)),
        table("5 × 5 × 15, 10 dB", "Condition number", "condition", (1, 1000)),
    ]
