"""Simulated experiments with the faults of real ones, and how far an answer misses their truth."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.training import designs, faults, spectra
from benchmarks.training.blends import blend
from benchmarks.training.brain_maps import brain_map
from benchmarks.training.landscapes import landscape
from benchmarks.training.spectra import Random, log_uniform
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.numerics.pairing import cosines
from mrsunmix.numerics.subspace import signal_subspace

SPECTRA_LIMIT, CONCENTRATIONS_LIMIT = 0.03, 0.05  # mean 1 - cos^2, and mean 1 - r^2
_WIDEST_LIMIT = 0.16
BRAIN_MAP_SEEDS = range(1_500_000, 1_600_000)
STUBBORN_SEEDS = range(1_600_000, 1_700_000)
LANDSCAPE_SEEDS = range(1_700_000, 1_800_000)
BLEND_SEEDS = range(1_800_000, 1_900_000)
# Experiments of one kind: its seeds, its maker, how far its weakest component must stand above what
# the model leaves, and its limit on the concentrations.
_FAMILIES = (
    (BRAIN_MAP_SEEDS, brain_map, 1.5, CONCENTRATIONS_LIMIT),
    (LANDSCAPE_SEEDS, landscape, 0.4, _WIDEST_LIMIT),
    (BLEND_SEEDS, blend, 1.5, CONCENTRATIONS_LIMIT),
)
_RANKS = np.arange(1, 21)
_RANK_SHARES = np.array([2, 18, 27, 18, 11, 7.5, 5.5, 3.5, 2, 1.5, *[0.5] * 4, *[0.25] * 6])

_STUBBORN_SHARES = {
    spectra.medium: 0.28,
    spectra.alike: 0.18,
    spectra.reflectance: 0.16,
    spectra.tissues: 0.04,
    spectra.metabolites: 0.02,
    spectra.pictures: 0,
}


@dataclass(frozen=True, eq=False)
class Experiment:
    """`spectra` and `concentrations` hold the components that an answer is judged on.

    Traces count in the `rank` but not there. With `has_offset`, the level of a spectrum is lost.
    """

    data: Dataset
    rank: int
    spectra: Array
    concentrations: Array
    has_offset: bool
    kind: str
    concentrations_limit: float = CONCENTRATIONS_LIMIT

    def miss(self, concentrations: Array, found: Array, level_matters: bool = True) -> float:
        """The worse of the errors in spectra and concentrations, over its limit: right is under 1.

        A missing component has an error of 1, and a spare one none.
        """
        shapes = _distances(self.spectra, found, centred=False)
        if self.has_offset or not level_matters:
            shapes = np.minimum(shapes, _distances(self.spectra, found, centred=True))
        amounts = _distances(self.concentrations.T, concentrations.T, centred=True)
        varies = self.concentrations.std(axis=0) > 0.1 * self.concentrations.mean(axis=0)
        amounts[~varies] = 0
        rows, partners = linear_sum_assignment(shapes + amounts)
        errors = np.ones((2, len(self.spectra)))
        errors[:, rows] = shapes[rows, partners], amounts[rows, partners]
        amount = errors[1, varies].mean() if varies.any() else 0.0
        return float(max(errors[0].mean() / SPECTRA_LIMIT, amount / self.concentrations_limit))


def _distances(truth: Array, found: Array, centred: bool) -> Array:
    pair = (rows - centred * rows.mean(axis=1, keepdims=True) for rows in (truth, found))
    return 1 - cosines(*pair) ** 2


def draw(seed: int) -> Experiment:
    """The experiment of this number. Each of its components stands out from the noise."""
    rng = np.random.default_rng([2026, seed])
    attempt = partial(_attempt, stubborn=seed in STUBBORN_SEEDS)
    for seeds, *family in _FAMILIES:
        if seed in seeds:
            attempt = partial(_family_attempt, *family)
    while (experiment := attempt(rng)) is None:
        pass
    return experiment


def _family_attempt(make: Callable, least: float, limit: float, rng: Random) -> Experiment | None:
    mixtures, amounts, pure = make(rng)
    rank, clean = len(pure), amounts @ pure
    weakest = signal_subspace(clean, rank).values[-1]
    if weakest < least * signal_subspace(mixtures - clean, 1).values[0]:
        return None
    return Experiment(Dataset(mixtures), rank, pure, amounts, False, make.__name__, limit)


def _pick(rng: Random, shares: dict) -> object:
    weights = np.array(list(shares.values()), dtype=float)
    return list(shares)[rng.choice(len(weights), p=weights / weights.sum())]


def _attempt(rng: Random, stubborn: bool) -> Experiment | None:
    """A `stubborn` experiment has artefacts that pass for species, and seldom a pure mixture."""
    rank = int(rng.choice(_RANKS, p=_RANK_SHARES / _RANK_SHARES.sum()))
    shares = {maker: entry[0] for maker, entry in spectra.KINDS.items()}
    maker = _pick(rng, shares | (_STUBBORN_SHARES if stubborn else {}))
    pure = maker(rng, rank, int(log_uniform(rng, *spectra.KINDS[maker][1:])) // 20 * 20 + 20)
    is_picture = maker is spectra.pictures
    amounts, design = _amounts(rng, rank, maker)
    if (
        stubborn
        and design in ("scene", "uniform", "lognormal", "factorial")
        and rng.random() < 0.45
    ):
        amounts = amounts * rng.lognormal(0, rng.uniform(0.1, 0.5), (len(amounts), 1))  # or shade
    if stubborn and design in ("absences", "lattice", "dirichlet") and rng.random() < 0.6:
        amounts = amounts[amounts.max(axis=1) < 0.92 * amounts.sum(axis=1)]
    if not len(amounts):
        return None
    amounts = amounts * rng.lognormal(0, rng.choice([0.05, 0.3, 0.7]), rank)
    judged = np.ones(rank, dtype=bool)
    if rank > 2 and not is_picture and rng.random() < min(0.07 * rank, 0.4):  # traces
        judged[-rng.integers(1, rank // 2 + 1) :] = False
        amounts[:, ~judged] *= log_uniform(rng, 0.02, 0.25, np.sum(~judged))
    if rank > 2 and not is_picture and rng.random() < 0.13:  # a solvent
        pure[0] = rng.uniform(0, 1) + spectra.broad(rng, 1, pure.shape[1])[0]
        displaced = amounts[:, 1:].sum(axis=1) / amounts[:, 1:].sum(axis=1).max()
        amounts[:, 0] = log_uniform(rng, 0.1, 3) * (1 - rng.uniform(0, 0.25) * displaced)
    if len(amounts) < max(rank, 2) or not amounts.any(axis=0).all():
        return None
    ideal = not stubborn and (is_picture or rng.random() < 0.22)
    mixtures, has_offset = _measured(rng, amounts, pure, ideal, stubborn)
    if mixtures is None:
        return None
    data = Dataset(mixtures)
    if is_picture and rng.random() < 0.5:
        data = replace(data, image_shape=(int(np.sqrt(pure.shape[1])),) * 2)
    kind = f"{maker.__name__} {design}"
    experiment = Experiment(data, rank, pure[judged], amounts[:, judged], has_offset, kind)
    if not stubborn:
        return experiment
    # No choice of spectra can do much better than the true ones.
    fitted = mixtures @ np.linalg.pinv(np.vstack([pure, np.ones(pure.shape[1])]))[:, :rank]
    floor = CONCENTRATIONS_LIMIT * experiment.miss(fitted, pure)
    limit = np.clip(1.25 * floor, CONCENTRATIONS_LIMIT, _WIDEST_LIMIT)
    return replace(experiment, concentrations_limit=float(limit))


def _amounts(rng: Random, rank: int, maker: object) -> tuple[Array, str]:
    shares = {design: share * (rank <= top) for design, (share, top) in designs.DESIGNS.items()}
    if maker in (spectra.tissues, spectra.reflectance):
        shares[designs.scene] *= 6
        shares[designs.dirichlet] *= 4
    design = _pick(rng, shares)
    if maker is spectra.pictures or rank == 1:
        design = designs.uniform
    count = int(log_uniform(rng, 2 * rank + 3, 100 + 15 * rank))
    if maker is spectra.pictures:
        count = rng.integers(rank, 2 * rank + 5)
    elif design in (designs.elution, designs.reaction, designs.titration, designs.decays):
        count = int(log_uniform(rng, 6 * rank, 300))
    elif (chance := rng.random()) < 0.09 and design is not designs.scene:
        count = max(2, rank + rng.integers(0, 4))
    elif chance > 0.82:
        count = int(log_uniform(rng, 150, 700))
    amounts = design(rng, count, rank)
    if design in (designs.uniform, designs.lognormal) and count > 4 * rank and rng.random() < 0.2:
        more = (designs.factorial if rng.random() < 0.5 else designs.absences)(rng, count, rank)
        amounts = np.vstack([amounts[: count // 2] / amounts.max(), more[: count // 2]])
    if design in (designs.uniform, designs.factorial, designs.absences) and count > 2 * rank:
        if rng.random() < 0.15:
            amounts[:rank] = np.eye(rank)
        if rng.random() < 0.15:
            amounts[-1 - count // 15 :] = 0
    return amounts, design.__name__


def _measured(
    rng: Random, amounts: Array, pure: Array, ideal: bool, stubborn: bool
) -> tuple[Array | None, bool]:
    """The mixtures, and whether they have offsets; None if a component would be lost in them."""
    clean = amounts @ pure
    reduced = np.linalg.qr(amounts, mode="r") @ np.linalg.qr(pure.T, mode="r").T
    weakest, size = np.linalg.svd(reduced, compute_uv=False)[-1], np.linalg.norm(clean)
    if weakest < 1.5e-3 * size:
        return None, False
    mixtures, has_offset = clean, False
    if not ideal:
        severity = min(log_uniform(rng, 0.001, 0.1), rng.uniform(0.6, 1.6) * weakest / size)
        if stubborn:
            severity = min(log_uniform(rng, 0.12, 1.2) * weakest / size, 0.08)
        for distortion, chance in (
            faults.DISTORTIONS | (faults.STUBBORN if stubborn else {})
        ).items():
            if rng.random() < chance:
                mixtures = mixtures + distortion(rng, amounts, pure, severity)
        if rng.random() < 0.3:  # path length, focus or scatter
            mixtures = mixtures * rng.lognormal(0, log_uniform(rng, 0.005, 0.08), (len(clean), 1))
        if has_offset := bool(rng.random() < 0.33):
            mixtures = mixtures + faults.offsets(rng, amounts, clean)
    snr_db = rng.uniform(10, 60) if ideal else rng.uniform(15, 72)
    snr_db += 12 * stubborn
    loudest = weakest / np.sqrt(clean.shape).sum() / rng.uniform(1.6, 4)
    deviation = min(size / np.sqrt(clean.size) * 10 ** (-snr_db / 20), loudest)
    white = ideal and rng.random() < 0.55
    noise = rng.standard_normal(clean.shape) if white else faults.noise(rng, clean)
    mixtures = mixtures + deviation * noise * (not ideal or rng.random() > 0.04)
    if pure.min() >= 0 and rng.random() < 0.04:
        mixtures = np.maximum(mixtures, 0)
    return mixtures, has_offset
