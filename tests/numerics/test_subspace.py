from threading import Event

import numpy as np
import pytest

from mrsunmix.errors import Cancelled
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import row_blocks, signal_subspace


def planted(rows, columns):
    rng = np.random.default_rng(0)
    signal = rng.random((rows, 3)) @ rng.random((3, columns))
    return signal + 0.01 * rng.standard_normal(signal.shape)


@pytest.mark.parametrize("shape", [(40, 300), (300, 40), (660, 700)])
def test_the_leading_triplets_are_those_of_the_svd(shape):
    matrix = planted(*shape)
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    found = signal_subspace(matrix, 8)
    np.testing.assert_allclose(found.values[:3], values[:3], rtol=1e-6)
    np.testing.assert_allclose(found.values[3:], values[3:8], rtol=0.15)
    top = found.leading(3)
    np.testing.assert_allclose(
        (top.left * top.values) @ top.right, (left[:, :3] * values[:3]) @ right[:3], atol=1e-4
    )
    assert found.energy == pytest.approx(np.sum(matrix**2))
    assert found.noise(3) == pytest.approx(0.01, rel=0.03)


def test_a_short_side_gives_every_singular_value():
    matrix = planted(50, 200)
    found = signal_subspace(matrix, 5)
    expected = np.linalg.svd(matrix, compute_uv=False)
    for view in (found, found.leading(2), found.transposed()):
        np.testing.assert_allclose(view.known_values, expected, rtol=1e-6)


def test_no_more_triplets_than_the_matrix_has_and_no_noise_without_freedom():
    found = signal_subspace(planted(4, 30), 20)
    assert found.left.shape == (4, 4)
    assert found.noise(4) == 0


def test_single_precision_data_is_summed_in_double():
    matrix = (1e25 * planted(30, 40)).astype(np.float32)
    expected = np.linalg.svd(matrix.astype(float), compute_uv=False)
    np.testing.assert_allclose(signal_subspace(matrix, 5).values, expected[:5], rtol=1e-7)


def test_blocks_cover_each_row_once_and_can_be_cancelled():
    matrix = np.arange(3000 * 1000, dtype=np.float32).reshape(3000, 1000)
    blocks = [block for _, block in row_blocks(matrix)]
    assert len(blocks) > 1
    np.testing.assert_array_equal(np.vstack(blocks), matrix)
    cancel = Event()
    cancel.set()
    with pytest.raises(Cancelled):
        signal_subspace(matrix, 3, Monitor(cancel=cancel))


def test_a_very_long_side_is_factored_in_blocks_to_the_same_triplets():
    matrix = planted(6, 200_000)
    found = signal_subspace(matrix, 6)
    np.testing.assert_allclose(found.values, np.linalg.svd(matrix, compute_uv=False), rtol=1e-10)
    np.testing.assert_allclose(found.right @ found.right.T, np.eye(6), atol=1e-12)
    np.testing.assert_allclose((found.left * found.values) @ found.right, matrix, atol=1e-10)
