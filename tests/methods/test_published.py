import numpy as np
import pytest

import mrsunmix
from mrsunmix.jdc.cumulants import cumulant, cumulant_slices
from mrsunmix.jdc.papers import PAPERS
from mrsunmix.jdc.slices import unit_norm
from mrsunmix.methods.published import is_published, published_options, switched
from mrsunmix.methods.registry import METHODS
from mrsunmix.numerics.pairing import mean_distance
from tests.jdc.planted import full_slices
from tests.methods.contract import DEGENERATE, MIXTURES, SPECTRA, all_finite, run

NAMES = [name for name in METHODS if published_options(name)]


def stacked(signals):
    size = len(signals)
    return np.concatenate([cumulant(signals, order).reshape(-1, size, size) for order in (2, 3, 4)])


def gram(slices):
    """What every least-squares misfit depends on."""
    flat = unit_norm(slices).reshape(len(slices), -1)
    return flat.T @ flat


@pytest.mark.parametrize("unit", [1e-2, 1, 255])
def test_raw_weights_stack_the_cumulants_of_the_mixtures_as_they_are(unit):
    rng = np.random.default_rng(0)
    basis, signals = np.linalg.qr(rng.random((5, 3)))[0], rng.exponential(size=(3, 500))
    slices = cumulant_slices(signals, basis, (2, 3, 4), False, unit=unit)
    mixtures, compress = unit * basis @ signals, rng.random((3, 5))
    np.testing.assert_allclose(gram(full_slices(slices)), gram(stacked(mixtures)), atol=1e-12)
    np.testing.assert_allclose(
        unit_norm(slices.transformed(compress @ slices.basis)),
        unit_norm(stacked(compress @ mixtures)),
        atol=1e-12,
    )


@pytest.mark.parametrize(("factor", "order"), [(1e-50, 2), (1e50, 4)])
def test_with_raw_weights_the_units_choose_the_order(factor, order):
    def cost(**options):
        plain = {"whiten": False, "sharpen": False, "starts": 1, "start": "uniform", "max_iter": 30}
        return run(METHODS["acdc"], factor * MIXTURES, **plain, **options).cost[-1]

    alone = cost(orders=(order,))
    assert cost(orders=(2, 3, 4), order_weights="raw") == pytest.approx(alone, abs=1e-9)
    assert cost(orders=(2, 3, 4)) != pytest.approx(alone, abs=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_the_switch_goes_on_and_off(name):
    on = switched(name, {}, True)
    assert is_published(name, on) and not is_published(name, {})
    assert not is_published(name, {**on, "starts": 2})
    assert switched(name, {**on, "other": 1}, False) == {"other": 1}


@pytest.mark.parametrize("name", NAMES)
def test_degenerate_data_as_published_gives_an_answer_or_a_refusal(name):
    options = {**published_options(name), "max_iter": 8}
    for mixtures, rank in DEGENERATE.values():
        try:
            assert all_finite(run(METHODS[name], mixtures, rank, **options))
        except mrsunmix.UnmixError as refusal:
            assert ". " in str(refusal)


@pytest.mark.parametrize("name", ["els-als-exp", "lm-sym", "acdc-lu", "jd-lu", "jd-qr", "qp-nmf"])
def test_as_published_separates_an_easy_case(name):
    """One random start in five ends in a local minimum, so there are three."""
    result = run(METHODS[name], MIXTURES, **published_options(name) | {"starts": 3, "max_iter": 80})
    assert mean_distance(SPECTRA, result.spectra) < 0.05


@pytest.mark.parametrize("paper", PAPERS, ids=lambda paper: paper.start)
def test_the_solvers_of_a_paper_share_their_start_and_record_their_work(paper):
    results = [
        run(METHODS[name], MIXTURES, **{**published_options(name, paper), "max_iter": 4})
        for name in paper.compared
    ]
    assert len({result.convergence.start for result in results}) == 1
    assert results[0].convergence.operations > 0
    for result in results:
        assert result.convergence.seconds.shape == result.cost.shape
        assert np.all(np.diff(result.convergence.seconds, prepend=0) >= 0)


def test_runs_name_the_same_objective_only_if_their_minimum_is_the_same():
    settings = [{}, {"whiten": False}, {"sharpen": False}, {"orders": (3, 4)}]
    runs = [(name, options) for name in ("lm-sym", "m-newton") for options in settings]
    runs += [("ffdiag", {}), ("uwedge", {}), ("jd-lu", {}), ("jd-lu", {"inverses": "slices"})]
    minima = {}
    for name, options in runs:
        result = run(METHODS[name], MIXTURES, starts=1, **options)
        known = minima.setdefault(result.convergence.objective, result.cost[-1])
        assert result.cost[-1] == pytest.approx(known, rel=1e-3)
    assert len(minima) == 7
