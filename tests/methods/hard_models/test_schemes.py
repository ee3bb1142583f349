"""Schemes are read as chemists write them, and give the curves of mass action."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from mrsunmix import UnmixError
from mrsunmix.methods.hard_models.options import KINETICS
from mrsunmix.methods.hard_models.rate_laws import any_order, exponentials, first_order
from mrsunmix.methods.hard_models.scheme import parse_scheme
from tests.methods.hard_models.planted import TIMES


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("A+B->C;C-->D", "A + B → C|C → D"),
        ("A → B ⇌ C", "A → B|B → C|C → B"),
        ("A + A => A2\n2A2 <=> B;", "2 A → A2|2 A2 → B|B → 2 A2"),
        ("H+ + A- -> HA, S1* ->", "H+ + A- → HA|S1* → nothing"),
        ("cis-dye <- Fe(CN)6", "Fe(CN)6 → cis-dye"),
    ],
)
def test_a_scheme_is_read(text, steps):
    assert "|".join(parse_scheme(text).steps) == steps


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ; ", "No reaction scheme"),
        ("A -> B; B C", "character 9.*no arrow"),
        ("A + -> B", "missing beside a plus"),
        ("A -> B C -> D", "character 6.*not one species"),
        ("0.5 A -> B", "whole number"),
        ("A -> -> B", "character 6.*nothing reacts"),
        ("A -> A", "the same"),
        ("4 A -> B", "more than 3"),
        ("A <=> B; B -> A", "given twice"),
        ("A -> B?", "not a species"),
    ],
)
def test_a_fault_is_placed_and_explained(text, message):
    with pytest.raises(UnmixError, match=message):
        parse_scheme(text)


@pytest.mark.parametrize("text", ["A -> B -> C -> D", "A -> B -> C -> A", "A <=> B -> 2 C"])
@pytest.mark.parametrize("rates", [(0.3, 0.1, 0.7), (0.2, 0.2, 0.2)])
def test_eigenvectors_agree_with_integration_even_for_equal_rates(text, rates):
    scheme = parse_scheme(text)
    given = scheme, np.array(rates), np.eye(len(scheme.species))[0], TIMES
    np.testing.assert_allclose(first_order(*given, np.empty(0)), any_order(*given), atol=1e-5)


@pytest.mark.parametrize("rate", [0.0, 2.0, 300.0])
def test_the_response_is_a_convolution(rate):
    times, sigma = np.array([0.7, 1.0, 1.4, 3.0]), 0.4 / 2.35482
    end = 40 / max(rate, 10)
    expected = [
        quad(lambda s, t: np.exp(-rate * s) * norm.pdf(t - s, 1, sigma), 0, end, (t,))[0]
        for t in times
    ]
    found = exponentials(np.array([rate]), times, np.array([1.0, 0.4]))
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-6)


def test_starting_amounts_may_differ_by_run():
    option = next(each for each in KINETICS if each.name == "initial")
    amounts = option.parse("A=1; B = 1.5:3")
    assert amounts == {"A": 1, "B": (1.5, 3)} == option.parse(option.format(amounts))
