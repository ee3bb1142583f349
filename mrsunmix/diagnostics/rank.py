"""How many components stand out from the noise."""

import numpy as np

from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.subspace import Subspace


def rank_evidence(subspace: Subspace) -> RankEvidence:
    rows, columns = subspace.shape
    values = subspace.values
    for rank in range(1, len(values) + 1):
        noise = max(subspace.noise(rank), 1e-7 * np.sqrt(subspace.energy / rows / columns))
        threshold = float(1.1 * noise * (np.sqrt(rows - rank) + np.sqrt(columns - rank)))
        if rank == len(values) or values[rank] <= threshold:
            break
    explanation = f"{rank} singular values stand above the level that noise would reach."
    return RankEvidence(rank, values, threshold, noise, explanation, rank < len(values))
