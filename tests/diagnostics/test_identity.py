import numpy as np
import pytest

from mrsunmix import Dataset, References
from mrsunmix.diagnostics import measures
from mrsunmix.diagnostics.identity import BUILT_IN, REFERENCES, component_names, identify
from mrsunmix.diagnostics.matching import pair_with_references
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.spin.metabolites import metabolite_spectra

PPM = np.linspace(0.3, 4.4, 900)


def identities(spectra, scan, references=None):
    data = Dataset(spectra, PPM, "ppm", acquisition=scan, references=references)
    return identify(spectra, data, UNWATCHED)


@pytest.mark.parametrize(("mhz", "linewidth"), [(63.9, 2), (123.2, 6), (297.2, 14)])
def test_metabolites_are_named_at_any_field_and_line_width(mhz, linewidth):
    spectra = metabolite_spectra(PPM, mhz, linewidth, ["Glu", "mI", "Lac", "Cr"])
    spectra += 0.01 * spectra.max() * np.random.default_rng(0).standard_normal(spectra.shape)
    found = identities(spectra, Acquisition(mhz))
    assert [each.name for each in found] == ["Glutamate", "myo-Inositol", "Lactate", "Creatine"]
    scores = [score for _, score in found[0].candidates]
    assert scores == sorted(scores, reverse=True) and found[0].library == BUILT_IN


def test_no_name_is_given_to_a_tissue_an_unknown_or_another_nucleus():
    pure = metabolite_spectra(PPM, 123.2, 5, ["NAA", "Cr", "Cho"])
    spectra = np.array([[12, 9, 3] @ pure, 1 / (1 + ((PPM - 2.8) / 0.02) ** 2), 0 * PPM])
    assert [each.name for each in identities(spectra, Acquisition(123.2))] == [None] * 3
    assert identities(pure, Acquisition(32.1, nucleus="13C")) == identities(pure, None) == ()


def test_references_come_first_and_the_library_names_the_rest_once():
    spectra = metabolite_spectra(PPM, 123.2, 5, ["Cr", "NAA", "NAA"])
    spectra[1] += 0.1 * spectra[0]
    known = References(("mine",), spectra[:1])
    found = identities(spectra, Acquisition(123.2), known)
    assert [each.library for each in found] == [REFERENCES, BUILT_IN, BUILT_IN]
    pairings = pair_with_references(np.eye(3), spectra, known)
    assert component_names(3, pairings, found) == ("mine", "Component 2", "NAA")


def test_a_shared_pedestal_does_not_make_two_spectra_alike():
    first, second = 5 + np.random.default_rng(1).random((2, 1, 200))
    (pairing,) = pair_with_references(np.ones((1, 1)), first, References(("other",), second))
    assert pairing.match.similarity > 0.99
    assert pairing.name is None and pairing.scale is None


def test_known_amounts_alone_can_pair_and_scale():
    amounts = np.random.default_rng(2).random((10, 2))
    known = References(("A", "B"), concentrations=amounts[:, ::-1] * [2, 5])
    known.concentrations[3] = np.nan
    pairings = pair_with_references(amounts, np.eye(2), known)
    assert [pairing.name for pairing in pairings] == ["B", "A"]
    assert [pairing.scale for pairing in pairings] == pytest.approx([1 / 5, 1 / 2])


def test_the_papers_measures_match_values_worked_by_hand():
    truth, estimate = np.eye(3)[:2], np.array([[0, -3, 1], [2, 0, 2.0]])  # distances 0.5 and 0.1
    assert measures.gamma(truth, estimate) == pytest.approx(0.15)
    assert measures.alpha(truth.T, estimate.T) == pytest.approx(0.3)
    assert measures.sir(truth, estimate) == pytest.approx((3.0103 + 10) / 2, abs=1e-4)
    assert measures.sir(truth, truth) == 150


def test_known_amounts_decide_between_references_whose_spectra_are_alike():
    axis, rise = np.linspace(-1, 1, 80), np.linspace(0, 1, 10)
    known = np.exp(-((axis - np.array([[-0.02], [0.02]])) ** 2) / 0.1)
    amounts = np.column_stack([1 - rise, rise])
    found = np.array([[0.4, 0.6], [0.6, 0.4]]) @ known  # each is nearer to the wrong one
    pairings = pair_with_references(amounts, found, References(("A", "C"), known, amounts))
    assert [pairing.name for pairing in pairings] == ["A", "C"]
