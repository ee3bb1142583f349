import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls as lawson_hanson

from mrsunmix.numerics.nnls import fit_concentrations, fit_spectra, nnls


@given(st.integers(1, 9), st.sampled_from([1, 7, 70, 700]), st.integers(0, 999))
def test_agrees_with_lawson_and_hanson(size, count, seed):
    rng = np.random.default_rng(seed)
    design, targets = rng.standard_normal((20, size)), rng.standard_normal((count, 20))
    expected = [lawson_hanson(design, target)[0] for target in targets]
    np.testing.assert_allclose(nnls(design.T @ design, targets @ design), expected, atol=1e-8)


def test_the_scale_of_an_unknown_does_not_matter():
    rng = np.random.default_rng(1)
    design, targets, scales = rng.random((30, 3)), rng.random((10, 30)), np.array([1e-9, 1, 1e9])
    plain, scaled = (nnls(a.T @ a, targets @ a) for a in (design, design * scales))
    np.testing.assert_allclose(scaled * scales, plain, atol=1e-9)


def test_repeated_and_empty_columns_still_give_the_best_fit():
    rng = np.random.default_rng(2)
    design, target = rng.random((30, 2)), rng.random(30)
    singular = np.column_stack([design, design[:, 0], np.zeros(30)])
    found = nnls(singular.T @ singular, (target @ singular)[None])[0]
    np.testing.assert_allclose(singular @ found, design @ lawson_hanson(design, target)[0])
    assert found[3] == 0


def test_either_factor_is_recovered_from_the_other():
    rng = np.random.default_rng(3)
    amounts, spectra = rng.random((15, 3)), np.maximum(rng.standard_normal((3, 40)), 0)
    np.testing.assert_allclose(fit_concentrations(amounts @ spectra, spectra), amounts, atol=1e-9)
    np.testing.assert_allclose(fit_spectra(amounts @ spectra, amounts), spectra, atol=1e-9)
