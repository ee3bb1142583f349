import numpy as np
import pytest
from pybaselines import Baseline

from mrsunmix import Dataset, Step
from mrsunmix.preprocess.prepare import prepare

NOISE = 0.02


def glowing(points, count=12):
    rng, axis = np.random.default_rng(0), np.linspace(0, 1, points)
    lines = 1 / (1 + ((axis - rng.random((8, 1))) / 0.004) ** 2)
    glow = 5 * np.exp(-3 * (axis - rng.random((count, 1))) ** 2)
    return rng.random((count, 8)) @ lines + glow + NOISE * rng.standard_normal((count, points))


def flattened(mixtures, **options):
    return prepare(Dataset(mixtures), [Step("baseline", options)]).mixtures


@pytest.mark.parametrize("method", ["arpls", "asls"])
@pytest.mark.parametrize(
    ("points", "width"), [(1000, 10), (187, 10), (90, 100), (3001, 2), (99, 5)]
)
def test_it_agrees_with_pybaselines_far_within_the_noise(method, points, width):
    mixtures, fit = glowing(points), getattr(Baseline(), method)
    wanted = [row - fit(row, lam=(width / 100 * points / np.pi) ** 4)[0] for row in mixtures]
    found = flattened(mixtures, method=method, width=width)
    assert np.abs(found - wanted).max() < 0.05 * NOISE


def test_a_spectrum_gets_the_same_baseline_alone_and_at_any_scale():
    mixtures = glowing(500)
    alone = flattened(1e-20 * mixtures[3:4]) / 1e-20
    np.testing.assert_allclose(alone[0], flattened(mixtures)[3], atol=0.01 * NOISE)


@pytest.mark.parametrize("method", ["arpls", "asls"])
def test_flat_straight_and_lone_spike_spectra_come_out_level(method):
    spike = np.eye(400)[150]
    found = flattened(np.array([np.full(400, 7.0), np.arange(400.0), spike]), method=method)
    np.testing.assert_allclose(found, [0 * spike, 0 * spike, spike], atol=1e-3)
