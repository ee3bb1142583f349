"""How strongly the data supports a reading. No reference is ever consulted.

Every reading fits equally well, so the residual cannot choose. But a cone can be drawn round
any cloud, and P - 1 members then touch each face by construction. When many more lie there,
the face is real. Support is that surplus as a share of the cloud, so that the two clouds can
be compared, discounted where the reading needs negative values in the other factor.
"""

import numpy as np

from mrsunmix.methods.geometry.cloud import Cloud
from mrsunmix.methods.geometry.detail import Detail, sparsest_detail
from mrsunmix.methods.geometry.frame import Frame
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import mean_distance

_ON_FACE = 0.15  # of a member's mean component
_STRONG = 0.1  # of the strongest members
_TOLERATED_NEGATIVITY = 0.1


def mixtures_support(frame: Frame, unmixing: Array) -> float:
    """The evidence that each component is absent from some mixtures."""
    surplus = _surplus_on_faces(frame.mixtures, frame.for_mixtures(unmixing))
    return max(surplus, 0.0) * feasibility(frame, unmixing)


def points_support(frame: Frame, unmixing: Array) -> float:
    """The evidence that each component is absent at some points.

    Neighbouring points of a broad band are one observation, not many: a smooth curve lingers
    near any face that it touches.
    """
    forced = frame.rank / independent_points(frame)
    surplus = _surplus_on_faces(frame.points, unmixing) - forced
    return max(surplus, 0.0) * feasibility(frame, unmixing)


def feasibility(frame: Frame, unmixing: Array) -> float:
    return 1 / (1 + (frame.negativity(unmixing) / _TOLERATED_NEGATIVITY) ** 2)


def independent_points(frame: Frame) -> float:
    """The number of points over the lag at which the components' contrasts lose half their
    correlation."""
    contrasts = frame.right[min(1, frame.rank - 1) :]
    points, lag = contrasts.shape[1], 1
    while lag < points and np.vdot(contrasts[:, lag:], contrasts[:, :-lag]) > len(contrasts) / 2:
        lag = int(np.ceil(lag * 1.3))
    return points / lag


def detail_disagreement(frame: Frame, detail: Detail, unmixing: Array) -> float:
    """How far apart slopes alone and curvatures alone put the components (mean 1 - cos^2).

    Independent sources are independent under any filter, so the two must agree.
    """
    monitor = frame.problem.monitor.quiet()
    slopes, curvatures = (
        sparsest_detail(cloud, unmixing, monitor, max_iter=30, tol=1e-4, warm=True).state
        for cloud in (detail.slopes, detail.curvatures)
    )
    return mean_distance(slopes, curvatures)


def _surplus_on_faces(cloud: Cloud, unmixing: Array) -> float:
    """The share of strong members on the emptiest face, less the P that need no reason."""
    strong = cloud.take(cloud.strength >= _STRONG * np.quantile(cloud.strength, 0.95))
    if strong.size <= strong.rank:
        return 0.0
    sources = strong.normalised(unmixing) @ strong.vectors
    on_face = sources < _ON_FACE * np.abs(sources).mean(axis=0)
    return float(strong.mean(on_face).min() - strong.rank / strong.weights.sum())
