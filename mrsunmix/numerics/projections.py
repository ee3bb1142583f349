"""The successive projections algorithm (SPA), which finds the most dissimilar vectors of a set."""

import numpy as np

from mrsunmix.model.arrays import Array


def successive_projections(
    vectors: Array,
    count: int,
    rng: np.random.Generator | None = None,
    *,
    random_direction: bool = False,
) -> Array:
    """The numbers of `count` columns of `vectors` (R, M), at O(R M count).

    Each is the farthest from the span of those before it, as in pivoted QR, or with `rng` is
    drawn by its squared distance, or is the farthest in a `random_direction`.
    On columns scaled to equal size this picks the purest variables or mixtures, as SIMPLISMA does.
    """
    rest, unused = np.array(vectors, dtype=float), np.ones(vectors.shape[1], dtype=bool)
    rest /= np.abs(rest).max() or 1.0
    chosen = np.empty(count, dtype=int)
    for turn in range(count):
        distance = np.einsum("rm,rm->m", rest, rest) * unused
        if not distance.any():
            column = int(unused.argmax())
        elif rng is None:
            column = int(distance.argmax())
        elif random_direction:
            column = int((np.abs(rng.standard_normal(len(rest)) @ rest) * unused).argmax())
        else:
            column = int(rng.choice(len(distance), p=distance / distance.sum()))
        if distance[column]:
            rest -= np.outer(rest[:, column], rest[:, column] @ rest) / distance[column]
        chosen[turn], unused[column] = column, False
    return chosen
