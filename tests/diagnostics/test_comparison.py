import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.charts.comparison import comparison_chart
from mrsunmix.charts.convergence import convergence_chart
from mrsunmix.diagnostics.comparison import compare, score
from mrsunmix.diagnostics.measures import alpha, gamma, sir
from mrsunmix.model.convergence import Convergence
from mrsunmix.model.progress import StopReason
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


PPM = np.linspace(4, 1, 600)


def brain(choline, noise=0.0, seed=0):
    lines = {2.01: 1.0, 3.03: 0.6, 3.2: choline}
    clean = sum(height / (1 + ((PPM - at) / 0.02) ** 2) for at, height in lines.items())
    noisy = clean + noise * np.random.default_rng(seed).standard_normal(600)
    return planted_run(spectra=noisy[None], references=False, axis=PPM, axis_units="ppm")


def test_a_lost_peak_is_named_though_the_cosine_stays_high():
    runs = [brain(0.3), brain(0.0)]
    comparison = compare([run.result for run in runs])
    (group,) = comparison.groups
    assert group.agreement > 0.95 and group.peak.share > 0.9
    assert group.peak.extent[0] < 3.2 < group.peak.extent[1]
    (panel,) = comparison_chart(runs, ["#111111", "#222222"], comparison).panels
    assert re.fullmatch(r"runs differ: by 9\d% at 3.20 ppm", panel.detail)
    assert panel.marks[0].x.min() < 3.2 < panel.marks[0].x.max() < 3.3


@pytest.mark.parametrize("seed", range(5))
def test_noise_is_not_taken_for_a_difference(seed):
    runs = [brain(0.3, 0.01, seed), brain(0.3, 0.01, seed + 10)]
    assert compare([run.result for run in runs]).groups[0].peak.share < 0.1


def test_runs_that_reach_one_answer_are_grouped():
    results = [brain(choline).result for choline in (0.3, 0.0, 0.302, 0.28, 0.0)]
    assert compare(results).answers == (0, 1, 0, 2, 1)
    ranks = [result_of(SPECTRA[:2]), result_of(SPECTRA[:3]), result_of(9 * SPECTRA[[1, 0]])]
    assert compare(ranks).answers == (0, 1, 0)


def solved(costs, objective="Misfit", start="one draw", **data):
    run = planted_run(spectra=SPECTRA, references=False, **data)
    record = Convergence(objective, start, 0.1 * np.arange(1, len(costs) + 1))
    return replace(run, result=replace(run.result, cost=np.array(costs), convergence=record))


def test_only_runs_of_one_cost_on_the_same_data_are_drawn_together():
    elsewhere = solved([9.0])
    data = replace(elsewhere.result.data, mixtures=2 * elsewhere.result.data.mixtures)
    elsewhere = replace(elsewhere, result=replace(elsewhere.result, data=data))
    runs = [solved([5.0, 3, 2]), solved([0.1], "Other"), planted_run(), solved([4.0, 1]), elsewhere]
    chart = convergence_chart(runs, ["#000000"] * 5)
    by_iteration, by_time = chart.panels
    assert list(by_iteration.marks[0].y) == [4, 2, 1] and list(by_iteration.marks[0].x) == [1, 2, 3]
    assert by_time.marks[2].x == pytest.approx([0.1, 0.2]) and by_time.marks[2].y[-1] > 0
    assert by_time.title == "All from one draw" and "3 runs" in chart.caption
    assert convergence_chart(runs[:3], ["#000000"] * 3) is None
    apart = convergence_chart([runs[0], solved([4.0], start="another")], ["#000000"] * 2)
    assert apart.panels[1].title == "Not from the same start"


def test_a_run_that_was_cut_short_does_not_seem_to_converge_at_its_limit():
    def stopped(run, method, reason):
        recipe = replace(run.result.recipe, method=method)
        return replace(run, result=replace(run.result, stop_reason=reason, recipe=recipe))

    crawl = 1 + 1 / np.arange(1, 101)
    slow = stopped(solved(crawl), "acdc-lu", StopReason.ITERATION_LIMIT)
    stuck = stopped(solved([9.0, 3, 3]), "acdc", StopReason.CONVERGED)
    marks = convergence_chart([slow, stuck], ["#000000"] * 2).panels[0].marks
    assert marks[0].y[-1] == pytest.approx(0.01, rel=0.1) and marks[2].y[-1] > 1.9
    done = stopped(solved([2.0, 1.005, 1.005]), "lm-sym", StopReason.CONVERGED)
    assert convergence_chart([done, slow], ["#000000"] * 2).panels[0].marks[0].y[-1] < 1e-6
