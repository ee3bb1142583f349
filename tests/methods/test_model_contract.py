"""The contract for fitted models holds for the plainest ones, and catches broken ones."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from mrsunmix import Dataset, References
from mrsunmix.methods.bilinear import Bilinear
from tests.methods import model_contract
from tests.methods.contract import MIXTURES, SPECTRA
from tests.methods.model_contract import Example, checks_for

DATA = Dataset(MIXTURES, references=References(("a", "b", "c"), SPECTRA))
EXAMPLES = [Example("known-spectra", DATA), Example("mcr-als", DATA, options={"rank": 3})]


@pytest.mark.parametrize(
    ("example", "check"), [(each, check) for each in EXAMPLES for check in checks_for(each)]
)
def test_the_contract(example, check):
    check(example)


def test_a_model_that_measures_on_another_scale_is_caught():
    estimate = Bilinear.estimate

    def doubled(*given):
        found = estimate(*given)
        return replace(found, concentrations=2 * found.concentrations)

    with patch.object(Bilinear, "estimate", doubled), pytest.raises(AssertionError):
        model_contract.check_applying_agrees_with_fitting(replace(EXAMPLES[0]))


def test_a_baseline_that_the_fit_leaves_out_is_caught():
    def predict(self, concentrations, spectra, rows):
        return concentrations[rows] @ spectra

    broken = patch.multiple(Bilinear, predict=predict, baseline=lambda self, rows: SPECTRA[:1])
    with broken, pytest.raises(AssertionError):
        model_contract.check_the_model_predicts_the_fit(replace(EXAMPLES[0]))
