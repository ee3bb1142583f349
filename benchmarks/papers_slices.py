"""The papers' experiments on synthetic slices. Each method runs once, from its own start."""

from collections.abc import Sequence

import numpy as np
from tensorly.decomposition import parafac

import mrsunmix
from benchmarks.papers_tables import Random, Table, mean_errors
from mrsunmix.diagnostics.measures import alpha
from mrsunmix.model.arrays import Array

BASELINE = "tensorly"
_BOTH_FACTORS = "mean α of A and C"

# Coloigner, Karfoul, Albera and Comon, Table 3; the baseline there is ELS-ALS.
_BY_SIZE = {
    "cg-1step": (2e-2, 7.8e-3, 5e-4),
    "cg-2steps": (5e-4, 2.4e-4, 2.9e-4),
    "lm-sym": (6e-4, 2e-4, 2e-4),
    "a-lm-sym": (1.8e-5, 9.3e-7, 1.3e-7),
    "m-newton": (6.4e-2, 5.4e-2, 5.4e-2),
    "a-m-newton": (2.1e-2, 6.2e-3, 4.3e-3),
    BASELINE: (9.1e-4, 3.3e-5, 1.5e-7),
}


def against_noise(trials: int) -> Table:
    def trial(snr_db: float, rng: Random) -> dict[str, float]:
        mixing, other = np.exp(rng.standard_normal((2, 5, 3)))
        diagonals, others = rng.standard_normal((2, 5, 3))
        slices = _noisy(_slices(mixing, diagonals), _slices(other, others), snr_db)
        methods = ("els-als-exp", "cg-exp", "els-als-square", "acdc", BASELINE)
        return _errors(methods, slices, mixing, diagonals)

    levels = (0, 20, 40, 60)
    errors = mean_errors(trial, levels, trials)
    return Table("5 × 5 × 5, rank 3", _BOTH_FACTORS, "SNR (dB)", levels, errors)


def against_collinearity(trials: int) -> Table:
    def trial(beta: float, rng: Random) -> dict[str, float]:
        methods = ("els-als-exp", "cg-exp", "cg-2steps", "lm-sym", "acdc", BASELINE)
        return _errors(methods, *_bottlenecks(10, beta, rng))

    betas = (0.1, 0.2, 0.4, 0.8)
    errors = mean_errors(trial, betas, trials)
    return Table("10 × 10 × 10, rank 4, 60 dB", _BOTH_FACTORS, "β", betas, errors)


def against_size(trials: int) -> Table:
    def trial(size: float, rng: Random) -> dict[str, float]:
        return _errors(tuple(_BY_SIZE), *_bottlenecks(int(size), 0.8, rng))

    sizes = (10, 20, 50)
    errors = mean_errors(trial, sizes, trials)
    return Table("I × I × I, rank 4, β = 0.8, 60 dB", _BOTH_FACTORS, "I", sizes, errors, _BY_SIZE)


def square_against_noise(trials: int) -> Table:
    def trial(snr_db: float, rng: Random) -> dict[str, float]:
        mixing = rng.random((5, 5))
        clean = _slices(mixing, rng.normal(1, 0.5, (15, 5)))
        noise = _slices(rng.standard_normal((5, 5)), rng.standard_normal((15, 5)))
        methods = ("jd-lu", "jd-qr", "acdc-lu", "acdc", "ffdiag", "luj1d", "qrj1d")
        return _errors(methods, _noisy(clean, noise, snr_db), mixing)

    levels = (0, 10, 25, 50)
    errors = mean_errors(trial, levels, trials)
    return Table("5 × 5 × 15, rank 5", "mean α of A", "SNR (dB)", levels, errors)


def _slices(mixing: Array, diagonals: Array) -> Array:
    return mixing * diagonals[:, None, :] @ mixing.T


def _noisy(clean: Array, noise: Array, snr_db: float) -> Array:
    return clean / np.linalg.norm(clean) + 10 ** (-snr_db / 20) * noise / np.linalg.norm(noise)


def _bottlenecks(size: int, beta: float, rng: Random) -> tuple[Array, Array, Array]:
    mixing, diagonals = rng.random((size, 4)), rng.standard_normal((size, 4))
    mixing[:, 1::2] = mixing[:, ::2] + beta * mixing[:, 1::2]
    noise = _slices(rng.standard_normal((size, 4)) ** 2, rng.standard_normal((size, 4)))
    return _noisy(_slices(mixing, diagonals), noise, 60), mixing, diagonals


def _errors(methods: Sequence[str], slices: Array, *truth: Array) -> dict[str, float]:
    """The mean distance over the factors in `truth`: the mixing, and perhaps the diagonals."""
    rank = truth[0].shape[1]
    return {
        method: float(np.mean(list(map(alpha, truth, _factors(method, slices, rank)))))
        for method in methods
    }


def _factors(method: str, slices: Array, rank: int) -> tuple[Array, Array]:
    if method == BASELINE:
        found = parafac(slices, rank, n_iter_max=2000, tol=1e-10, linesearch=True, random_state=0)
        return found.factors[1], found.factors[0]
    fit = mrsunmix.joint_diagonalize(slices, rank, method, starts=1)
    return fit.mixing, fit.diagonals
