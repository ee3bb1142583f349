"""The same evidence on every answer, whatever gave it. No reference is ever consulted.

All the answers of one rank fit equally well, so the residual cannot choose. What differs is the
shape of the two factors: how many values lie at zero, how far any lie below it, how alike the
components are, and whether other assumptions lead to the same place. Each measure is taken for
a stack of B unmixings (B, P, P) at once, on bounded samples of the scores.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.methods.auto.candidates import CANDIDATES
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.scores import ScoreSet, independent_points
from mrsunmix.methods.sparse_ica.derivatives import Derivatives
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.network import logged
from mrsunmix.numerics.weighting import unevenness

_TINY = 1e-30
_STRONG = 0.1  # of the strongest members


def evidence_on(
    reduced: Reduction, derivatives: Derivatives, unmixings: Array, chances: Array
) -> dict[str, Array | float]:
    """The first of `unmixings` are `CANDIDATES`, with which all are compared. `chances` are
    those of each rank."""
    weights = np.linalg.pinv(unmixings).mT * reduced.values
    amounts, spectra = reduced.mixtures, reduced.points
    # What each component adds to the data: a trace may be poor at little cost.
    sizes = np.linalg.norm(weights, axis=2) * np.linalg.norm(unmixings, axis=2)
    shares = sizes / (sizes.sum(axis=1, keepdims=True) + _TINY)
    by_component = {
        **_named("amounts", _nonnegative_factor(amounts, weights)),
        **_named("spectra", _nonnegative_factor(spectra, unmixings)),
        **_named("slopes", _sparse_factor(derivatives.slopes, unmixings)),
        **_named("curvatures", _sparse_factor(derivatives.curvatures, unmixings)),
        "size": logged(sizes, 1e-3),
    }
    own: dict[str, Array] = {}
    for name, values in by_component.items():
        own[f"{name}, least"], own[f"{name}, most"] = values.min(axis=1), values.max(axis=1)
        own[name] = np.sum(values * (shares + 1 / reduced.rank), axis=1) / 2
    medians = np.median([own[name][: len(CANDIDATES)] for name in by_component], axis=1)
    usual = dict(zip(by_component, medians, strict=True))
    volumes = {
        "amounts": _volume(amounts, weights),
        "spectra": _volume(spectra, unmixings),
        "slopes": _volume(derivatives.slopes, unmixings),
        "curvatures": _volume(derivatives.curvatures, unmixings),
    }
    return {
        **own,
        **{f"{name} against others": own[name] - usual[name] for name in by_component},
        **{f"{name} of others": usual[name] for name in by_component},
        **{f"{name} volume": values for name, values in volumes.items()},
        **{
            f"{name} volume against best": np.sqrt(np.abs(v - v[: len(CANDIDATES)].max()))
            for name, v in volumes.items()
        },
        **_agreement(reduced, unmixings),
        **_circumstances(reduced, derivatives, chances),
    }


def _named(prefix: str, measures: dict[str, Array]) -> dict[str, Array]:
    return {f"{prefix} {name}": values for name, values in measures.items()}


def _sources(scores: ScoreSet, unmixings: Array) -> tuple[Array, Array]:
    """(B, P, M) at a mean size of 1, and the noise on each."""
    sources = unmixings @ scores.vectors
    size = scores.mean(np.abs(sources))[..., None] + _TINY
    spread = np.linalg.norm(unmixings * scores.axis_noise, axis=2, keepdims=True)
    return sources / size, spread / size * scores.noise


def _correlations(scores: ScoreSet, sources: Array, centred: bool = True) -> Array:
    """(B, P, P), with zeros on the diagonal."""
    if centred:
        sources = sources - scores.mean(sources)[..., None]
    products = (sources * scores.weights) @ sources.mT
    norms = np.sqrt(np.diagonal(products, axis1=1, axis2=2)) + _TINY
    return products / norms[:, :, None] / norms[:, None] * (1 - np.eye(sources.shape[1]))


def _nonnegative_factor(scores: ScoreSet, unmixings: Array) -> dict[str, Array]:
    """Measures (B, P). Any cone has P - 1 members on each face, so those count for nothing."""
    if (strong := scores.strength >= _STRONG * np.quantile(scores.strength, 0.95)).sum() < 2:
        strong[:] = True
    (sources, noise), rank = _sources(scores, unmixings), scores.rank
    power = scores.mean(sources * sources) + _TINY
    clear = scores.take(strong)
    fractions = sources[..., strong] / (np.abs(sources[..., strong]).sum(1, keepdims=True) + _TINY)
    forced = (rank - 1) / clear.weights.sum()
    correlations = _correlations(scores, sources)

    def on_face(width: float) -> Array:
        return np.arcsinh(10 * (clear.mean(np.abs(fractions) < width / rank) - forced))

    return {
        "negativity": logged(scores.mean(np.minimum(sources, 0) ** 2) / power, 1e-6),
        "clear negativity": logged(scores.mean(np.minimum(sources + 2 * noise, 0) ** 2) / power),
        "zeros": on_face(0.03),
        "near zeros": on_face(0.15),
        "small values": on_face(0.5),
        "within noise": np.sqrt(scores.mean(np.abs(sources) < 2 * noise)),
        "lowest": np.arcsinh(10 * rank * fractions.min(axis=2)),
        "purest": logged(1 - fractions.max(axis=2), 0.01),
        "nearly pure": np.sqrt(rank * clear.mean(fractions > 0.85)),
        "sparsity": logged(power - 1, 0.01),
        "noise": logged(scores.mean(noise), 1e-3),
        "likeness": correlations.max(axis=2),
        "opposition": correlations.min(axis=2),
    }


def _sparse_factor(scores: ScoreSet, unmixings: Array) -> dict[str, Array]:
    """Measures (B, P). Too much or too little of one component in another shows in their
    derivatives, as a correlation or as a peak that points down."""
    sources, noise = _sources(scores, unmixings)
    sizes = np.abs(sources)
    squares = sources * sources
    power = scores.mean(squares) + _TINY
    correlations = _correlations(scores, sources, centred=False)
    # Where a component has its own peaks, the others' signs should be even.
    leads = sizes >= sizes.max(axis=1, keepdims=True)
    leaks = (np.sign(sources) @ (sources * leads * scores.weights).mT) / scores.weights.sum()
    leaks *= 1 - np.eye(scores.rank)
    return {
        "sparsity": np.log(power + 1e-3),
        "zeros": scores.mean(sizes < 0.15 + noise),
        "skew": np.arcsinh(scores.mean(squares * sources) / power**1.5),
        "likeness": correlations.max(axis=2),
        "opposition": correlations.min(axis=2),
        "overlap": _correlations(scores, sizes).max(axis=2),
        "leak in": np.sqrt(leaks.max(axis=2)),
        "leak out": np.sqrt(-leaks.min(axis=2)),
    }


def _volume(scores: ScoreSet, unmixings: Array) -> Array:
    """The log-likelihood (B,) of exponential or Laplace sources, over that of whitened ones."""
    sizes = scores.mean(np.abs(unmixings @ scores.vectors)) + _TINY
    whitening = np.linalg.slogdet((scores.vectors * scores.weights) @ scores.vectors.T)[1] / 2
    whitening -= scores.rank * np.log(scores.weights.sum()) / 2
    logs = np.linalg.slogdet(unmixings)[1] - np.log(sizes).sum(axis=1) + whitening
    return np.asarray(np.clip(logs / scores.rank, -5, 5))


def distances(reduced: Reduction, first: Array, second: Array) -> tuple[Array, Array]:
    """(B1, B2, P) twice: 1 - cos^2 of paired spectra, and 1 - r^2 of their concentrations."""
    centred = reduced.left - reduced.left.mean(axis=0)
    metrics = np.eye(reduced.rank), reduced.values * (centred.T @ centred) * reduced.values[:, None]
    factors = (first, second), (np.linalg.pinv(first).mT, np.linalg.pinv(second).mT)
    apart = []
    for metric, pair in zip(metrics, factors, strict=True):
        a, b = (f / np.sqrt(np.sum(f @ metric * f, axis=2, keepdims=True) + _TINY) for f in pair)
        apart.append(1 - ((a @ metric)[:, None] @ b.mT) ** 2)
    costs = np.nan_to_num(apart[0] + apart[1]).reshape(-1, reduced.rank, reduced.rank)
    partners = np.reshape([linear_sum_assignment(c)[1] for c in costs], (*apart[0].shape[:3], 1))
    shapes, amounts = (np.take_along_axis(each, partners, axis=3)[..., 0] for each in apart)
    return shapes, amounts


def _agreement(reduced: Reduction, unmixings: Array) -> dict[str, Array]:
    found: dict[str, Array] = {}
    pair = distances(reduced, unmixings, unmixings[: len(CANDIDATES)])
    for factor, apart in zip(("spectra", "amounts"), pair, strict=True):
        means = logged(apart.mean(axis=2), 1e-3)
        found |= {f"{factor} from {name}": means[:, n] for n, name in enumerate(CANDIDATES)}
        # From the side of the spectra against that of the mixtures, whichever this answer is.
        found[f"{factor} between cones"] = means[4, 5]
        found[f"{factor} between purest and ICA"] = means[6, 7]
    return found


def _circumstances(
    reduced: Reduction, derivatives: Derivatives, chances: Array
) -> dict[str, float]:
    subspace, rank = reduced.problem.subspace, reduced.rank
    (count, points), weakest = subspace.shape, reduced.values[-1]
    following = subspace.known_values[rank : rank + 1].sum() / reduced.scale
    strength = reduced.mixtures.strength
    flat = 1 - np.cumsum(subspace.right[: rank + 1].sum(axis=1) ** 2) / points
    measures = {
        "rank": np.log(rank),
        "is one": rank == 1,
        "mixtures": np.log(count / rank),
        "has residual": reduced.has_residual,
        "features": logged(independent_points(reduced.right[-1:, reduced.sketch]) / rank),
        "slope features": logged(derivatives.features / rank, 0.1),
        "signed": reduced.signed,
        "weakest": np.log(weakest),
        "following": logged(following / weakest, 1e-3),
        "unexplained": logged(reduced.unexplained / weakest, 1e-3),
        "residual": logged(np.sqrt(subspace.residual_energy(rank)) / reduced.scale / weakest, 1e-3),
        "noise range": np.log(reduced.points.noise.max() / reduced.points.noise.min()),
        "weighting": 0.0 if reduced.weights is None else np.log(unevenness(reduced.weights)),
        "closure": logged(1 - np.sum(reduced.left.sum(axis=0) ** 2) / count, 1e-6),
        "strengths": logged(strength.std() / (np.abs(strength).mean() + _TINY), 1e-3),
        "flat outside": logged(flat[rank - 1]),
        "flat in next": logged(flat[-1]) - logged(flat[rank - 1]),
        "chance": logged(chances[rank - 1 : rank].sum(), 0.01),
        "chance of more": logged(chances[rank:].sum(), 0.01),
        "chance of fewer": logged(chances[: rank - 1].sum(), 0.01),
    }
    return {name: float(value) for name, value in measures.items()}
