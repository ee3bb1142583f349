import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.cumulants import cumulant, cumulant_slices
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.sharpen import sharpened
from mrsunmix.jdc.slices import SliceSet
from tests.jdc.planted import full_slices


@given(st.integers(0, 1000))
def test_cumulants_are_multilinear_and_agree_with_scipy(seed):
    rng = np.random.default_rng(seed)
    signals, weights = rng.exponential(size=(3, 200)), rng.standard_normal(3)
    mixed = weights @ signals
    expected = mixed.var(), stats.moment(mixed, 3), stats.kurtosis(mixed) * mixed.var() ** 2
    for order, value in zip((2, 3, 4), expected, strict=True):
        tensor = cumulant(signals, order)
        np.testing.assert_allclose(tensor, np.moveaxis(tensor, 0, -1), atol=1e-10)
        for _ in range(order):
            tensor = tensor @ weights
        assert tensor == pytest.approx(value)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_subspace_slices_give_the_cost_of_the_full_cumulant(order):
    rng = np.random.default_rng(0)
    signals, basis = rng.exponential(size=(3, 300)), np.linalg.qr(rng.random((6, 3)))[0]
    full = SliceSet.dense(cumulant(basis @ signals, order).reshape(-1, 6, 6))
    small, mixing = cumulant_slices(signals, basis, [order], whiten=False), rng.random((6, 3))
    assert len(small.core) <= 6
    assert SliceFit(small, mixing).cost == pytest.approx(SliceFit(full, mixing).cost)


def test_whitening_changes_the_metric_but_not_the_slices():
    rng = np.random.default_rng(0)
    signals = rng.random((3, 3)) @ rng.exponential(size=(3, 300))
    slices = cumulant_slices(signals, np.eye(3), [2], whiten=True)
    np.testing.assert_allclose(np.abs(slices.core[0]), np.eye(3) / np.sqrt(3), atol=1e-10)
    restored, covariance = full_slices(slices)[0], np.cov(signals)
    np.testing.assert_allclose(restored / restored[0, 0], covariance / covariance[0, 0])


@pytest.mark.parametrize("scale", [1e-100, 1e-9, 1e9, 1e100])
def test_units_do_not_decide_which_order_counts(scale):
    rng = np.random.default_rng(0)
    signals, mixing = rng.exponential(size=(3, 300)), rng.random((3, 3))
    sets = (cumulant_slices(s * signals, np.eye(3), (2, 3, 4), False) for s in (1, scale))
    first, second = (SliceFit(slices, mixing).cost for slices in sets)
    assert first == pytest.approx(second)


def test_flat_signals_and_vanishing_cumulants_are_refused():
    with pytest.raises(UnmixError, match="flat"):
        cumulant_slices(np.ones((2, 50)), np.eye(2), [4], True)
    with pytest.raises(UnmixError, match="other orders"):
        cumulant_slices(np.tile([1.0, -1.0], (1, 25)), np.eye(1), [3], True)


def test_smoothing_follows_the_noise():
    rng = np.random.default_rng(0)
    clean = np.exp(-(((np.arange(2000) - np.array([[700], [1200]])) / 40) ** 2))
    np.testing.assert_allclose(sharpened(clean, (2000,), 1e-6), np.diff(clean))
    noisy = clean + 0.02 * rng.standard_normal(clean.shape)
    assert np.corrcoef(np.diff(noisy)[0], np.diff(clean)[0])[0, 1] < 0.3
    for noise in (0.02, 0):  # given, then estimated
        assert np.corrcoef(sharpened(noisy, (2000,), noise)[0], np.diff(clean)[0])[0, 1] > 0.95


def test_images_give_their_gradient_with_no_jump_between_rows():
    ramp = np.add.outer(2.0 * np.arange(20), 3.0 * np.arange(30))
    slopes = sharpened(ramp.reshape(1, -1), (20, 30), 1e-6)[0]
    assert sorted(slopes) == [2] * (19 * 30) + [3] * (20 * 29)
