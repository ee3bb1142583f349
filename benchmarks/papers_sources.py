"""The papers' experiments on mixed signals: metabolites, faces and the Hilbert test."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from benchmarks.papers_slices import SEVERAL_STARTS, mean_sine, solve
from benchmarks.papers_tables import Outcome, Random, Table, repeated
from benchmarks.scenarios import with_noise
from mrsunmix.diagnostics.measures import alpha, gamma, sir
from mrsunmix.jdc.cumulants import cumulant
from mrsunmix.jdc.papers import LU_QR_PAPER
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.methods.base import Problem
from mrsunmix.methods.published import published_options
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.subspace import signal_subspace

# A row's label starts with its method, and its options replace the published ones.
Rows = Mapping[str, Mapping[str, Any]]
Measure = Callable[[Array, Array], float]

DEFAULTS = "lm-sym, defaults"
UNSEPARATED = "unseparated"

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
# Wang and others (2013), Table I, for the sources.
_TEN_MIXTURES = {"acdc-lu": 0.0330, "com2": 0.1521, "sobi": 0.4226, "nmf-anls": 0.0794}
_QUICK = ("sobi", "com2", "jade", "fastica", "lm-sym")
SLOW_ON_FACES = ("nmf-anls", "els-als-exp", "cg-exp", "cg-2steps", "a-lm-sym", "lm-sym")
_EJADE = {"jade": {"orders": (3, 4)}}


def _spectra(rank: int, points: int) -> Array:
    """Lines are half Lorentzian and half Gaussian; the papers do not give their own widths."""
    ppm = np.linspace(4.5, 0.5, points)

    def spectrum(lines: dict[float, int]) -> Array:
        squares = ((ppm - np.array(list(lines))[:, None]) / 0.025) ** 2
        total = np.array(list(lines.values())) @ (1 / (1 + squares) + 0.5**squares)
        return total / total.max()

    return np.array([spectrum(lines) for lines in _LINES[:rank]])


def _rows(names: Sequence[str] | Mapping[str, Any], **options: Any) -> Rows:
    return {name: _EJADE.get(name, options) for name in names}


def _separated(
    rows: Rows, data: Dataset, rank: int, rng: Random
) -> dict[str, tuple[Array, Array, int, float]]:
    """Each row's concentrations, spectra, iterations and seconds, without the diagnostics."""
    subspace = signal_subspace(data.mixtures, rank)
    problem, found = Problem(data, rank, subspace, int(rng.integers(2**31)), UNWATCHED), {}
    for label, changes in rows.items():
        if label == UNSEPARATED:
            found[label] = np.eye(len(data.mixtures)), data.mixtures, 0, 0.0
            continue
        method = METHODS[label.split(",")[0]]
        wanted = {} if label.endswith("defaults") else {**published_options(method.name), **changes}
        given = {option.name: wanted.get(option.name) for option in method.options}
        began = time.process_time()
        run = method.solve(problem, **resolve_options(method.options, given, label))
        found[label] = run.concentrations, run.spectra, len(run.cost), time.process_time() - began
    return found


def _scored(
    rows: Rows, data: Dataset, truth: Array, measure: Measure, rng: Random
) -> dict[str, Outcome]:
    return {
        label: Outcome(measure(truth, spectra), *work)
        for label, (_, spectra, *work) in _separated(rows, data, len(truth), rng).items()
    }


def metabolites(trials: int) -> list[Table]:
    """Tables 1 to 4 of the exponential paper."""

    def table(rank: int) -> Table:
        spectra, rows = _spectra(rank, 2500), _rows([*_METABOLITES[rank], DEFAULTS])
        rows = {**rows, **_rows(("els-als-exp", "cg-exp"), starts=SEVERAL_STARTS)}

        def trial(count: int, rng: Random) -> dict[str, Outcome]:
            data = Dataset(with_noise(rng.random((count, rank)) @ spectra, 30, rng))
            return _scored(rows, data, spectra, gamma, rng)

        outcomes = repeated(trial, (4, 12), trials)
        published = {name: values[1::2] for name, values in _METABOLITES[rank].items()}
        return Table(f"[1] {rank} metabolites", "γ", "Mixtures", (4, 12), outcomes, published)

    return [table(2), table(3)]


def wang_metabolites(trials: int) -> list[Table]:
    """Table I of the 2013 paper, and Figures 9 and 10 of the 2014 paper."""
    spectra = _spectra(2, 1000)
    rows = _rows(("jd-lu", "jd-qr", "com2", "sobi", "nnica", "nmf-anls", "jd-lu, defaults"))

    def ten_mixtures(snr_db: float, rng: Random) -> dict[str, Outcome]:
        data = Dataset(with_noise(rng.standard_normal((10, 2)) ** 2 @ spectra, snr_db, rng))
        return _scored(_rows(_TEN_MIXTURES), data, spectra, lambda a, b: mean_sine(a.T, b.T), rng)

    def trial(count: int, snr_db: float, rng: Random) -> dict[str, Outcome]:
        data = Dataset(with_noise(rng.random((count, 2)) @ spectra, snr_db, rng))
        return _scored(rows, data, spectra, lambda a, b: alpha(a.T, b.T), rng)

    counts, levels = (4, 32, 116), (0, 20, 50)
    table_one = {name: [value] for name, value in _TEN_MIXTURES.items()}
    by_count = repeated(lambda count, rng: trial(count, 10, rng), counts, trials)
    by_noise = repeated(lambda snr_db, rng: trial(32, snr_db, rng), levels, trials)
    ten = repeated(ten_mixtures, (30,), trials)
    return [
        Table("[3] 2 metabolites, 10 mixtures", "D of S", "SNR (dB)", (30,), ten, table_one),
        Table("[4] 2 metabolites, 10 dB", "α of S", "Mixtures", counts, by_count),
        Table("[4] 2 metabolites, 32 mixtures", "α of S", "SNR (dB)", levels, by_noise),
    ]


def non_square(trials: int) -> list[Table]:
    """Figure 7 of Wang and others (2014). ACDC gets the first N slices, and JD all nine."""

    def trial(count: int, rng: Random) -> dict[str, Outcome]:
        mixing = rng.random((count, 3))
        mixtures = with_noise(mixing @ rng.uniform(-1, 1, (3, 1000)), 5, rng)
        rows = _rows(("jd-lu", "jd-qr", "nn-comp", "jd-lu, defaults"))
        found = _separated(rows, Dataset(mixtures), 3, rng)
        slices, seed = SliceSet.dense(cumulant(mixtures, 4)[0]), int(rng.integers(2**31))
        for name in ("acdc-lu", "acdc"):
            run = solve(name, slices, 3, LU_QR_PAPER, seed)
            found[name] = run.state, mixtures, len(run.cost), run.seconds[-1]
        return {name: Outcome(alpha(mixing, a), *work) for name, (a, _, *work) in found.items()}

    counts = (4, 8, 24)
    outcomes = repeated(trial, counts, trials)
    return [Table("[4] 3 uniform sources, 5 dB", "α of A", "Mixtures", counts, outcomes)]


def face_pairs(faces: Dataset, trials: int, methods: Sequence[str] = _QUICK) -> list[Table]:
    """Five mixtures of two images, for `trials` pairs drawn without repeats.

    Uncentred images are all alike, so gamma is also given with their means removed.
    """
    images = faces.mixtures.astype(float) / faces.mixtures.max()
    pairs = np.random.default_rng(0).permutation(list(combinations(range(len(images)), 2)))
    stacked = {"orders": (2, 3, 4)}
    rows = {
        **_rows([UNSEPARATED, *methods, DEFAULTS], **stacked),
        "lm-sym, balanced": {**stacked, "order_weights": "balanced"},
    }
    outcomes: dict[str, list[list[Outcome]]] = {label: [] for label in rows}
    for seed, pair in enumerate(pairs[:trials]):
        rng, truth = np.random.default_rng(seed), images[pair]
        data = Dataset(
            with_noise(rng.random((5, 2)) @ truth, 60, rng), image_shape=faces.image_shape
        )
        for label, (_, found, *work) in _separated(rows, data, 2, rng).items():
            values = gamma(truth, found), gamma(_centred(truth), _centred(found))
            outcomes[label].append([Outcome(value, *work) for value in values])
    by_measure = {label: np.swapaxes(values, 0, 1) for label, values in outcomes.items()}
    published = {name: (value, None) for name, value in _FACES.items()}
    return [
        Table("[1, 2] Two faces", "γ", "Images", ("As they are", "Centred"), by_measure, published)
    ]


def _centred(rows: Array) -> Array:
    return rows - rows.mean(axis=1, keepdims=True)


def six_faces(faces: Dataset, trials: int) -> list[Table]:
    """Figure 3 of the QP-NMF paper, also with the darkest fifth of each image made black."""

    def trial(black: float, rng: Random) -> dict[str, Outcome]:
        truth = faces.mixtures[rng.choice(len(faces.mixtures), 6, replace=False)].astype(float)
        if black:
            truth = np.maximum(truth - np.quantile(truth, black, axis=1, keepdims=True), 0)
        rows = _rows((UNSEPARATED, "qp-nmf", "nmf-mu"), max_iter=500)
        return _scored(rows, Dataset(rng.random((12, 6)) @ truth), truth, sir, rng)

    published = {"qp-nmf": (31.3, None), "nmf-mu": (13.2, None)}
    outcomes = repeated(trial, (0, 0.2), trials)
    table = Table("[5] Six faces", "SIR (dB)", "Share black", (0, 0.2), outcomes, published)
    return [replace(table, higher_is_better=True)]


def hilbert(trials: int) -> list[Table]:
    """Each trial is a start. The paper's four signals are only drawn; these are half-wave sines."""
    sources = np.maximum(np.sin(np.outer([4, 9, 14, 23], np.linspace(0, 2 * np.pi, 1000))), 0)
    data = Dataset(1 / (np.arange(8)[:, None] + np.arange(1, 5)) @ sources)
    rows = {f"qp-nmf, λ = {weight}": {"regularization": weight} for weight in (200, 1000, 2000)}
    rows |= {"qp-nmf, defaults": {}, "nmf-mu": {}}
    outcomes = repeated(lambda _, rng: _scored(rows, data, sources, sir, rng), ["SIR"], trials)
    return [Table("[5] Hilbert mixing", "SIR (dB)", "", ["SIR"], outcomes, higher_is_better=True)]
