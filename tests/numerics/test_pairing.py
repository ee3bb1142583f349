from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.numerics.pairing import cosines, mean_distance, pair_rows


def test_order_scale_and_sign_are_seen_through():
    rows = np.random.default_rng(0).random((3, 20))
    _, partners, cosine = pair_rows(rows, rows[[2, 0, 1]] * [[1e9], [-2], [1e-9]])
    assert partners.tolist() == [1, 2, 0]
    np.testing.assert_allclose(cosine, [-1, 1, 1])


@given(st.integers(1, 5), st.integers(0, 999))
def test_no_other_pairing_is_closer(size, seed):
    first, second = np.random.default_rng(seed).standard_normal((2, size, 6))
    distances = 1 - cosines(first, second) ** 2
    least = min(distances[range(size), order].mean() for order in permutations(range(size)))
    assert mean_distance(first, second) == pytest.approx(least)


def test_spare_rows_stay_unpaired_and_an_empty_row_is_like_nothing():
    rows, partners, _ = pair_rows(np.eye(3), np.eye(3)[[2]])
    assert (rows.tolist(), partners.tolist()) == ([2], [0])
    assert mean_distance(np.ones((1, 4)), np.zeros((1, 4))) == 1
