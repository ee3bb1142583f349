"""The papers' experiments on mixed signals: metabolites, faces and the Hilbert test."""

from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.papers_tables import Random, Table, mean_errors
from benchmarks.scenarios import with_noise
from mrsunmix.diagnostics.measures import alpha, gamma, sir
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.subspace import signal_subspace

AS_PUBLISHED = {"whiten": False, "sharpen": False}
WITH_DEFAULTS = "lm-sym, defaults"

_LINES = (  # ppm: protons, for choline, myo-inositol and NAA
    {3.185: 9, 3.50: 2, 4.05: 2},
    {3.27: 1, 3.52: 2, 3.61: 2, 4.05: 1},
    {2.008: 3, 2.49: 1, 2.67: 1, 4.38: 1},
)
# Coloigner, Albera, Kachenoura, Noury and Senhadji, Tables 1 and 3, by the number of sources.
_METABOLITES = {
    2: {
        "sobi": (0.303, 0.082, 0.080, 0.080),
        "com2": (0.095, 0.037, 0.033, 0.033),
        "jade": (0.110, 0.042, 0.037, 0.035),
        "fastica": (0.095, 0.039, 0.035, 0.035),
        "nmf-anls": (0.161, 0.089, 0.036, 0.030),
        "els-als-exp": (0.116, 0.017, 0.007, 0.007),
        "cg-exp": (0.089, 0.012, 0.007, 0.007),
    },
    3: {
        "sobi": (0.373, 0.206, 0.102, None),
        "com2": (0.139, 0.062, 0.041, 0.036),
        "jade": (0.139, 0.049, 0.029, 0.028),
        "fastica": (0.136, 0.058, 0.031, 0.030),
        "nmf-anls": (0.204, 0.210, 0.108, 0.101),
        "els-als-exp": (0.202, 0.084, 0.013, 0.010),
        "cg-exp": (0.204, 0.109, 0.012, 0.010),
    },
}
# Table 5 of each Coloigner paper.
_FACES = {
    "sobi": 0.286,
    "com2": 0.109,
    "jade": 0.125,
    "fastica": 0.30,
    "nmf-anls": 0.112,
    "els-als-exp": 0.0374,
    "cg-exp": 0.0377,
    "cg-2steps": 0.036,
    "lm-sym": 0.036,
    "a-lm-sym": 0.036,
}


def metabolites(rank: int, trials: int) -> Table:
    """Lines are half Lorentzian and half Gaussian; the paper does not give its own widths."""
    ppm = np.linspace(4.5, 0.5, 2500)

    def spectrum(lines: dict[float, int]) -> Array:
        squares = ((ppm - np.array(list(lines))[:, None]) / 0.025) ** 2
        total = np.array(list(lines.values())) @ (1 / (1 + squares) + 0.5**squares)
        return total / total.max()

    spectra = np.array([spectrum(lines) for lines in _LINES[:rank]])
    methods = (*_METABOLITES[rank], "acdc-lu", "jd-lu", WITH_DEFAULTS)

    def trial(count: float, rng: Random) -> dict[str, float]:
        mixtures = with_noise(rng.random((int(count), rank)) @ spectra, 30, rng)
        return _gammas(methods, Dataset(mixtures), spectra, orders=(4,))

    counts = (rank, 4, 8, 12)
    errors = mean_errors(trial, counts, trials)
    return Table(f"{rank} metabolites", "mean γ", "Mixtures", counts, errors, _METABOLITES[rank])


def against_mixtures(trials: int) -> Table:
    def trial(count: float, rng: Random) -> dict[str, float]:
        mixing = rng.random((int(count), 3))
        problem = _problem(Dataset(with_noise(mixing @ rng.uniform(-1, 1, (3, 1000)), 5, rng)), 3)
        return {
            method: alpha(mixing, _solve(problem, method, starts=1, **AS_PUBLISHED).concentrations)
            for method in ("jd-lu", "jd-qr", "acdc-lu", "acdc")
        }

    counts = (4, 8, 16, 24)
    errors = mean_errors(trial, counts, trials)
    return Table("3 uniform sources, 5 dB", "mean α of A", "Mixtures", counts, errors)


def faces(folder: Path, pairs: int | None) -> Table:
    """Five mixtures of each pair of images, or of `pairs` of them drawn at random."""
    known = Image.registered_extensions()
    paths = sorted(path for path in folder.glob("*") if path.suffix.lower() in known)
    images = [np.asarray(Image.open(path).convert("F"), dtype=float) for path in paths]
    if len(images) < 2 or len({image.shape for image in images}) > 1:
        raise SystemExit(f"{folder} must hold two or more images of one size.")
    rng = np.random.default_rng(0)
    chosen = rng.permutation(list(combinations(range(len(images)), 2)))[:pairs]
    runs = []
    for pair in chosen:
        sources = np.array([images[index].ravel() for index in pair])
        data = Dataset(
            with_noise(rng.random((5, 2)) @ sources, 60, rng), image_shape=images[0].shape
        )
        runs.append(_gammas((*_FACES, WITH_DEFAULTS), data, sources, orders=(2, 3, 4)))
    errors = {method: [np.mean([run[method] for run in runs])] for method in runs[0]}
    published = {method: [value] for method, value in _FACES.items()}
    return Table(f"{len(chosen)} pairs of faces", "mean γ", "Method", ["γ"], errors, published)


def hilbert(starts: int) -> Table:
    """The paper shows its four signals only as a figure; these are half-wave sines."""
    sources = np.maximum(np.sin(np.outer([4, 9, 14, 23], np.linspace(0, 2 * np.pi, 1000))), 0)
    problem = _problem(Dataset(1 / (np.arange(8)[:, None] + np.arange(1, 5)) @ sources), 4)
    runs = {
        f"qp-nmf, {weight or 'automatic'}": _solve(
            problem, "qp-nmf", starts=starts, regularization=weight
        )
        for weight in (200, 1000, 2000, None)
    }
    runs["nmf-mu"] = _solve(problem, "nmf-mu", starts=starts)
    ours = {
        label: np.percentile([sir(sources, found) for found in run.start_spectra], [0, 50, 100])
        for label, run in runs.items()
    }
    published = {"qp-nmf, 2000": (31.0, None, None), "nmf-mu": (None, None, 3.8)}
    title = f"Hilbert mixing, {starts} starts"
    return Table(title, "mean SIR (dB)", "Start", ("Worst", "Median", "Best"), ours, published)


def _gammas(
    methods: Iterable[str], data: Dataset, truth: Array, orders: tuple[int, ...]
) -> dict[str, float]:
    """`orders` are those of the semi-nonnegative methods. JADE is eJADE, as in the paper."""
    problem = _problem(data, len(truth))

    def solved(method: str) -> Solution:
        if method == WITH_DEFAULTS:
            return _solve(problem, "lm-sym")
        chosen = (3, 4) if method == "jade" else orders
        return _solve(problem, method, starts=1, orders=chosen, **AS_PUBLISHED)

    return {method: gamma(truth, solved(method).spectra) for method in methods}


def _problem(data: Dataset, rank: int) -> Problem:
    return Problem(data, rank, signal_subspace(data.mixtures, rank), 0, UNWATCHED)


def _solve(problem: Problem, name: str, **wanted: Any) -> Solution:
    """The method alone, without the diagnostics, and with those of `wanted` that it takes."""
    method = METHODS[name]
    given = {option.name: wanted.get(option.name) for option in method.options}
    return method.solve(problem, **resolve_options(method.options, given, name))
