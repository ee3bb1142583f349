from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.diagnostics.comparison import compare, score
from mrsunmix.diagnostics.measures import alpha, gamma, sir
from tests.report.planted import peaks, planted_run

SPECTRA = peaks(5, 200)


def result_of(spectra, **data):
    return planted_run(spectra=spectra, references=False, **data).result


@given(st.lists(st.permutations(range(5)), min_size=3, max_size=3), st.integers(1, 5))
def test_components_are_grouped_whatever_their_order_scale_and_rank(orders, rank):
    orders = [orders[0][:rank], orders[1], orders[2][:3]]
    results = [result_of(SPECTRA[order] * 10.0**run) for run, order in enumerate(orders)]
    groups = compare(results).groups
    assert [group.members[0] for group in groups[:rank]] == list(range(rank))
    assert (
        sorted(len({orders[run][row] for run, row in g.members.items()}) for g in groups) == [1] * 5
    )
    assert sum(len(group.members) for group in groups) == rank + 5 + 3


def test_agreement_singles_out_the_odd_run_and_the_doubtful_component():
    odd = SPECTRA[:2].copy()
    odd[1] += SPECTRA[4]
    comparison = compare([result_of(SPECTRA[:2]), result_of(odd), result_of(SPECTRA[:2])])
    assert [group.agreement for group in comparison.groups] == pytest.approx([1, 0.707], abs=0.01)
    assert np.argmin(comparison.agreement) == 1


def test_runs_on_other_axes_are_compared_where_they_overlap_or_not_at_all():
    axis = np.linspace(0, 4, 200)
    kept = np.r_[20:90:2, 120:200:2][::-1]
    cropped = result_of(SPECTRA[[3, 1]][:, kept], axis=axis[kept])
    strangers = result_of(SPECTRA, axis=axis + 10), result_of(SPECTRA, axis_units="Hz")
    comparison = compare([result_of(SPECTRA), cropped, *strangers])
    assert [group.members.get(1) for group in comparison.groups] == [None, 1, None, 0, None]
    assert comparison.agreement[1] > 0.999 and np.isnan(comparison.agreement[2:]).all()


@pytest.mark.parametrize("points", [200, 9000])
def test_scores_are_the_papers_measures(points):
    result = planted_run(points=points).result
    mixing = np.eye(3) + 0.1 * np.random.default_rng(1).random((3, 3))
    spectra, amounts = 1e6 * mixing @ result.spectra, result.concentrations @ np.linalg.inv(mixing)
    found = score(replace(result, spectra=spectra[::-1], concentrations=amounts[:, ::-1]))
    true = result.spectra
    expected = alpha(result.concentrations, amounts), gamma(true, spectra), sir(true, spectra)
    assert (found.alpha, found.gamma, found.sir) == pytest.approx(expected, rel=1e-8)


def test_without_references_there_are_no_scores():
    found = score(result_of(SPECTRA))
    assert np.isnan([found.similarity, found.alpha, found.gamma, found.sir]).all()
