import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import qr

from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.numerics.polynomials import by_power, line_minima
from mrsunmix.numerics.projections import successive_projections


@given(st.integers(1, 6), st.integers(0, 999))
def test_successive_projections_pick_what_pivoted_qr_does(rank, seed):
    vectors = np.random.default_rng(seed).standard_normal((rank, 30))
    expected = qr(vectors, mode="r", pivoting=True)[1][:rank]
    np.testing.assert_array_equal(successive_projections(vectors, rank), expected)


@pytest.mark.parametrize("rng", [None, np.random.default_rng(0)])
def test_no_column_is_picked_twice_when_the_directions_run_out(rng):
    assert len(set(successive_projections(np.ones((3, 5)), 3, rng))) == 3


@pytest.mark.parametrize("order", [1, 2, 3])
def test_noise_is_found_under_peaks_and_gaps(order):
    axis = np.linspace(-1, 1, 5000)
    rows = 50 * np.exp(-((axis / 0.01) ** 2)) + np.random.default_rng(0).normal(0, 0.3, (3, 5000))
    rows[1, ::50] = rows[2] = np.nan
    np.testing.assert_allclose(noise_from_differences(rows, order), [0.3, 0.3, 0], rtol=0.07)


def test_the_square_of_a_polynomial_is_lowest_at_its_roots():
    factor = np.array([-6.0, 1, 1])
    square = by_power(np.outer(factor, factor))
    np.testing.assert_allclose(square, np.convolve(factor, factor))
    np.testing.assert_allclose(sorted(line_minima(square)[:2]), [-3, 2])
