"""References stay, adapt a little, and what they leave is found blind."""

import numpy as np
import pytest

from mrsunmix import Dataset, References, UnmixError, load, unmix
from mrsunmix.numerics.pairing import cosines
from tests.methods.model_contract import Example, checks_for

AXIS = np.linspace(1000, 400, 201)
CENTRES = np.array([[450, 600, 810], [500, 680, 900], [550, 745, 950]])
RNG = np.random.default_rng(0)
AMOUNTS = RNG.uniform(0.3, 1, (14, 3))  # no mixture is pure, and none lacks a component
DRIFT = RNG.normal(0, 0.05, (14, 2)) @ [np.ones(201), np.linspace(-1, 1, 201)]


def pure(shift=0.0, width=7.0):
    distances = (AXIS - shift - CENTRES[:, :, None]) / width
    return np.exp(-0.5 * distances**2).sum(axis=1) * 7 / width


MIXTURES = AMOUNTS @ pure() + DRIFT + RNG.normal(0, 0.003, (14, 201))


def knowing(spectra, mixtures=MIXTURES):
    return Dataset(
        mixtures, AXIS, "cm-1", references=References(tuple("abcd")[: len(spectra)], spectra)
    )


def fitted(spectra, mixtures=MIXTURES, **options):
    return Example("partly-known", knowing(spectra, mixtures), options=options).result


EXAMPLE = Example("partly-known", knowing(pure()[:2]), options={"rank": 3})


@pytest.mark.parametrize("check", checks_for(EXAMPLE))
def test_the_contract(check):
    check(EXAMPLE)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_rest_is_counted_and_the_references_keep_their_scale(count):
    result = fitted(2 * pure()[:count])
    assert result.names == (*"abc"[:count], *("Unknown 1", "Unknown 2")[: 3 - count])
    np.testing.assert_allclose(result.concentrations[:, :count], AMOUNTS[:, :count] / 2, atol=0.01)
    found = result.spectra - np.median(result.spectra, axis=1, keepdims=True)
    assert cosines(pure(), found).max(axis=1).min() > 0.97
    assert result.confidence != "low"


def test_a_shift_and_a_broadening_are_measured_and_are_no_component():
    result = fitted(pure(-4, 5.5)[:2])
    assert result.rank == 3
    assert result.parameters["a shift"].value == pytest.approx(4, abs=0.3)
    wider = 2.355 * np.sqrt(7**2 - 5.5**2)
    assert result.parameters["b broadening"].value == pytest.approx(wider, rel=0.1)
    np.testing.assert_allclose(result.concentrations[:, :2], AMOUNTS[:, :2], atol=0.02)
    rigid = fitted(pure(-4, 5.5)[:2], rank=3, adapt=False)
    assert rigid.fit.lack_of_fit > 5 * result.fit.lack_of_fit and rigid.confidence != "high"


def test_one_mixture_gives_up_its_unknown():
    result = fitted(pure()[:2], MIXTURES[:1])
    assert result.rank == 3
    np.testing.assert_allclose(result.concentrations[0, :2], AMOUNTS[0, :2], atol=0.02)


def test_a_reference_that_is_not_there_is_said_to_be_absent():
    result = fitted(np.vstack([pure()[:2], np.exp(-(((AXIS - 855) / 9) ** 2))]))
    assert result.rank == 4 and "Little or no c was found." in result.warnings


def test_overlapping_bands_are_not_trusted():
    broad = np.exp(-(((AXIS - [[650], [730]]) / 110) ** 2))
    result = fitted(broad[:1], AMOUNTS[:, :2] @ broad + RNG.normal(0, 0.001, (14, 201)), rank=2)
    assert result.confidence != "high"


def test_a_start_is_kept_where_it_fits():
    start = pure()
    start[2] += 0.2 * start[0]
    result = fitted(pure()[:2], init=start[::-1], baseline="slope")
    assert np.corrcoef(result.spectra[2], start[2])[0, 1] > 0.995


def test_a_rank_below_the_references_is_refused():
    with pytest.raises(UnmixError, match="counts the 2 references"):
        fitted(pure()[:2], rank=1)


def test_a_withheld_sugar_is_found(public_data):
    data = load(public_data / "truth" / "carbs_raman.h5")
    truth = data.references
    given = Dataset(data.mixtures, references=References(truth.names[:2], truth.spectra[:2]))
    result = unmix(given, method="partly-known")
    assert result.rank == 3 and np.corrcoef(result.spectra[2], truth.spectra[2])[0, 1] > 0.99
    assert np.diag(cosines(result.concentrations.T, truth.concentrations.T)).min() > 0.99
