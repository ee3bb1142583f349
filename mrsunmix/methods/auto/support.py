"""How strongly the data supports a reading. No reference is ever consulted.

Every reading fits equally well, so the residual cannot choose. But a cone can be drawn round
any scores, and P - 1 members then touch each face by construction. When many more lie there,
the face is real. Support is that surplus as a share of the scores, so that the two clouds can
be compared, discounted where the reading needs negative values in the other factor.
"""

import numpy as np

from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.scores import Scores, independent_points
from mrsunmix.methods.sparse_ica.derivatives import Derivatives, sparsest_derivatives
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import mean_distance

_ON_FACE = 0.15  # of a member's mean component
_STRONG = 0.1  # of the strongest members
_TOLERATED_NEGATIVITY = 0.1
_ROUNDED_CLOUD = 0.07


def mixtures_support(reduced: Reduction, unmixing: Array) -> float:
    """The evidence that each component is absent from some mixtures."""
    on_faces = mixtures_on_faces(reduced, unmixing)
    # With few mixtures one face may be bare by chance, so the others count too.
    surplus = (on_faces.min() + on_faces.mean()) / 2
    return max(float(surplus), 0.0) * _discount(reduced.spectra_negativity(unmixing))


def fills_a_simplex(reduced: Reduction, unmixing: Array, found: float) -> bool:
    """Whether that support beats a rounded cloud's, with no negative spectra.

    It must do so by two standard errors, except on a map, where distinct regions are the rule.
    """
    error = np.sqrt(found / (reduced.rank * reduced.mixtures.size))
    margin = 0.0 if reduced.problem.data.grid is not None else 2 * error
    is_feasible = _discount(reduced.spectra_negativity(unmixing)) > 0.9
    return bool(found - margin > _ROUNDED_CLOUD) and is_feasible


def is_lopsided(reduced: Reduction, unmixing: Array) -> bool:
    """Whether one face is crowded while another is barely touched, as along a reaction's path."""
    on_faces = mixtures_on_faces(reduced, unmixing)
    barest = max(float(on_faces.min()), _ROUNDED_CLOUD)
    is_bare = barest * reduced.mixtures.size < 4 * reduced.rank
    return reduced.rank > 2 and is_bare and bool(on_faces.max() > 3 * barest)


def mixtures_on_faces(reduced: Reduction, unmixing: Array) -> Array:
    return _surplus_on_faces(reduced.mixtures, reduced.for_mixtures(unmixing))


def scatter(reduced: Reduction, unmixing: Array) -> float:
    """The noise on a concentration over its mean, for the worst component."""
    scores = reduced.mixtures
    noise = scores.source_noise(scores.normalised(reduced.for_mixtures(unmixing)))
    return float(scores.mean(noise).max())


def points_support(reduced: Reduction, unmixing: Array) -> float:
    """The evidence that each component is absent at some points.

    Neighbouring points of a broad band are one observation, not many: a smooth curve lingers
    near any face that it touches.
    """
    forced = reduced.rank / independent_points(reduced.right[1:])
    surplus = _surplus_on_faces(reduced.points, unmixing).min() - forced
    return max(float(surplus), 0.0) * feasibility(reduced, unmixing)


def feasibility(reduced: Reduction, unmixing: Array) -> float:
    return _discount(reduced.negativity(unmixing))


def _discount(negativity: float) -> float:
    return 1 / (1 + (negativity / _TOLERATED_NEGATIVITY) ** 2)


def detail_disagreement(reduced: Reduction, derivatives: Derivatives, unmixing: Array) -> float:
    """How far apart slopes alone and curvatures alone put the components (mean 1 - cos^2).

    Independent sources are independent under any filter, so the two must agree.
    """
    monitor = reduced.problem.monitor.quiet()
    slopes, curvatures = (
        sparsest_derivatives(scores, unmixing, monitor, max_iter=30, tol=1e-4, warm=True).state
        for scores in (derivatives.slopes, derivatives.curvatures)
    )
    return mean_distance(slopes, curvatures)


def _surplus_on_faces(scores: Scores, unmixing: Array) -> Array:
    """The share of strong members on each face, less the P that need no reason."""
    strong = scores.take(scores.strength >= _STRONG * np.quantile(scores.strength, 0.95))
    if strong.size <= strong.rank:
        return np.zeros(scores.rank)
    sources = strong.normalised(unmixing) @ strong.vectors
    on_face = sources < _ON_FACE * np.abs(sources).mean(axis=0)
    return strong.mean(on_face) - strong.rank / strong.weights.sum()
