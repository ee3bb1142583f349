"""What every method promises. Checks are chosen by a method's flags, never by its name."""

import warnings
from functools import cache
from threading import Event
from unittest.mock import patch

import numpy as np

from mrsunmix import UnmixError, unmix
from mrsunmix.diagnostics.confidence import Weighing
from mrsunmix.errors import Cancelled
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.progress import StopReason
from mrsunmix.numerics.pairing import mean_distance, pair_rows
from mrsunmix.pipeline import judging

RANK, COUNT, POINTS = 3, 10, 240


def _planted():
    """Lines of three widths, with nearly pure mixtures: fair to every family of methods."""
    rng = np.random.default_rng(7)
    axis = np.arange(POINTS)
    lines = (((20, 95, 170), 1.0), ((45, 120, 222), 2.5), ((70, 196), 6.0))
    spectra = np.array(
        [sum(np.exp(-(((axis - at) / width) ** 2)) for at in places) for places, width in lines]
    )
    concentrations = rng.random((COUNT, RANK))
    concentrations[:RANK] = np.eye(RANK)
    return concentrations @ spectra + 0.003 * rng.standard_normal((COUNT, POINTS)), spectra


MIXTURES, SPECTRA = _planted()


def _unweighed(problem, solution):
    return Weighing(None, [])


def run(method, mixtures, rank=RANK, bands=False, **options):
    """Unmix as a user does, with numerical warnings as errors."""
    spectra = SPECTRA[:rank, : mixtures.shape[1]]
    references = References(tuple("abc")[:rank], spectra) if method.needs_references else None
    data = Dataset(mixtures, references=references)
    # Weighing an answer against others costs more than these small runs, and is tried with bands.
    weighing = patch.object(judging, "weigh", judging.weigh if bands else _unweighed)
    with patch.dict(METHODS, {method.name: method}), weighing, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        return unmix(data, rank, method.name, bands=bands, reference_scale=False, **options)


def settings(method, **wanted):
    """Those of `wanted` that are options of the method."""
    return {option.name: wanted[option.name] for option in method.options if option.name in wanted}


@cache
def usual(method):
    """One run with the defaults, which several checks read: result, reports and the input."""
    reports, given = [], MIXTURES.copy()
    return run(method, given, on_progress=reports.append), reports, given


def check_description(method):
    assert method.label and method.citation and method.negative_input
    assert method.summary.endswith(".") and ". " not in method.summary, "not one sentence"
    assert len({option.name for option in method.options}) == len(method.options)
    for option in method.options:
        assert option.parse(option.format(option.default)) == option.default
    if method.seconds is not None:
        assert 0 < method.seconds(10, 500, 3) <= method.seconds(10_000, 5000, 12)


def check_shapes(method):
    result = usual(method)[0]
    assert result.concentrations.shape == (COUNT, RANK)
    assert result.spectra.shape == (RANK, POINTS)
    assert result.cost.ndim == 1 and len(result.cost)
    assert all_finite(result) and result.confidence in ("high", "medium", "low")


def check_product_is_the_fit(method):
    result = usual(method)[0]
    misfit = MIXTURES - result.concentrations @ result.spectra
    assert np.linalg.norm(misfit) < 0.05 * np.linalg.norm(MIXTURES)


def check_separates_an_easy_case(method):
    assert mean_distance(SPECTRA, usual(method)[0].spectra) < 0.05


def check_input_is_untouched(method):
    assert np.array_equal(usual(method)[2], MIXTURES)


def check_nonnegative_concentrations(method):
    for result in (usual(method)[0], _with_inverted_peak(method)):
        assert result.concentrations.min() >= 0


def check_nonnegative_spectra(method):
    for result in (usual(method)[0], _with_inverted_peak(method)):
        assert result.spectra.min() >= 0


@cache
def _with_inverted_peak(method):
    mixtures = MIXTURES.copy()
    mixtures[:, 15:25] *= -1
    return run(method, mixtures, **settings(method, starts=1, max_iter=30))


def check_same_seed_same_result(method):
    options = settings(method, starts=2, max_iter=20)
    first, second = (run(method, MIXTURES, seed=5, **options) for _ in range(2))
    assert np.array_equal(first.spectra, second.spectra)
    assert np.array_equal(first.concentrations, second.concentrations)


def check_units_do_not_matter(method):
    expected = usual(method)[0]
    for factor in (1e-9, 1e9):
        result = run(method, MIXTURES * factor)
        assert pair_rows(expected.spectra, result.spectra)[2].min() > 1 - 1e-4
        fits = [each.concentrations @ each.spectra for each in (expected, result)]
        assert np.linalg.norm(fits[1] / factor - fits[0]) < 0.01 * np.linalg.norm(fits[0])


def check_cost_never_rises(method):
    lines = _cost_lines(usual(method)[1])
    for cost in (usual(method)[0].cost, *map(np.array, lines)):
        assert np.all(np.diff(cost) <= 1e-9 * np.abs(cost[:-1]) + 1e-14)


def check_cost_is_reported_live(method):
    result, reports, _ = usual(method)
    if result.stop_reason is not StopReason.DIRECT:
        assert list(result.cost) in _cost_lines(reports)


def _cost_lines(reports):
    lines = []
    for report in reports:
        if report.cost is not None:
            if report.iteration <= 1:
                lines.append([])
            lines[-1].append(report.cost)
    return lines


def check_cancelling_stops_it(method):
    cancel, late = Event(), []
    direct = usual(method)[0].stop_reason is StopReason.DIRECT

    def watch(report):
        if cancel.is_set():
            late.append(report)
        if report.cost is not None or (direct and report.stage == method.label):
            cancel.set()

    try:
        run(method, MIXTURES, on_progress=watch, cancel=cancel)
    except Cancelled:
        assert not late, "it carried on after being cancelled"
    else:
        raise AssertionError("it finished although it was cancelled")


def check_stop_reason_is_truthful(method):
    longer = run(method, MIXTURES, **settings(method, starts=1, max_iter=40, tol=0))
    for limit in (1, 3):
        result = run(method, MIXTURES, **settings(method, starts=1, max_iter=limit, tol=0))
        assert len(result.cost) <= limit
        if result.stop_reason is StopReason.ITERATION_LIMIT:
            assert len(result.cost) == limit
        elif result.stop_reason is StopReason.CONVERGED:
            assert longer.cost[-1] >= result.cost[-1] - 1e-6 * abs(result.cost[-1]) - 1e-12
    limit = next(option.default for option in method.options if option.name == "max_iter")
    result = usual(method)[0]
    assert result.stop_reason is not StopReason.ITERATION_LIMIT or len(result.cost) == limit


def check_rank_above_mixtures_is_solved(method):
    result = run(method, MIXTURES[-2:], **settings(method, starts=1, max_iter=20))
    assert result.concentrations.shape == (2, RANK) and all_finite(result)


def check_rank_above_mixtures_is_refused(method):
    assert "rank" in refusal(method, MIXTURES[-2:])


def check_integers_equal_floats(method):
    counts = np.rint(np.interp(MIXTURES, (MIXTURES.min(), MIXTURES.max()), (0, 255)))
    options = settings(method, starts=1, max_iter=10)
    whole, real = (run(method, counts.astype(kind), **options) for kind in (np.uint8, float))
    assert np.array_equal(whole.spectra, real.spectra)


def _with_zero_rows_and_columns():
    mixtures = MIXTURES.copy()
    mixtures[4] = mixtures[:, 30:35] = 0
    return mixtures


DEGENERATE = {
    "constant": (np.full((COUNT, POINTS), 3.0), 2),
    "flat rows": (np.outer(np.arange(COUNT), np.ones(POINTS)), 2),
    "zero rows and columns": (_with_zero_rows_and_columns(), RANK),
    "duplicate mixtures": (np.repeat(MIXTURES[3:5], 4, axis=0), RANK),
    "identical mixtures": (np.repeat(MIXTURES[3:4], 4, axis=0), 2),
    "one value": (np.pad([[1.0]], ((2, 3), (20, 30))), 2),
    "negative mean": (np.random.default_rng(0).standard_normal((COUNT, POINTS)) - 5, 2),
    "three points": (MIXTURES[:, [20, 45, 70]], RANK),
    "rank one": (MIXTURES, 1),
    "single precision": (MIXTURES.astype(np.float32) * 1e20, RANK),
}


def check_degenerate_data(method):
    """Each gives a finite result that keeps the method's promises, or a plain refusal."""
    options = settings(method, starts=2, max_iter=15)
    for name, (mixtures, rank) in DEGENERATE.items():
        try:
            result = run(method, mixtures, rank, bands=True, **options)
        except UnmixError as error:
            assert "\n" not in str(error) and ". " in str(error), f"{name}: no cause and remedy"
            continue
        except Exception as error:
            raise AssertionError(f"{name}: {error!r}") from error
        assert result.concentrations.shape == (len(mixtures), rank), name
        assert result.spectra.shape == (rank, mixtures.shape[1]), name
        assert all_finite(result), name
        assert not method.nonnegative_concentrations or result.concentrations.min() >= 0, name
        assert not method.nonnegative_spectra or result.spectra.min() >= 0, name


def check_empty_channels_are_no_obstacle(method):
    mixtures = _with_zero_rows_and_columns()
    result = run(method, mixtures, **settings(method, starts=1, max_iter=100))
    misfit = mixtures - result.concentrations @ result.spectra
    assert np.linalg.norm(misfit) < 0.1 * np.linalg.norm(mixtures)


def refusal(method, mixtures):
    try:
        run(method, mixtures)
    except UnmixError as error:
        return str(error)
    raise AssertionError("it was not refused")


def all_finite(result):
    parts = (result.concentrations, result.spectra, result.cost)
    return all(np.isfinite(part).all() for part in parts)


def checks_for(method):
    takes_any_rank = method.rank_may_exceed_mixtures or method.needs_references
    applies = {
        check_description: True,
        check_shapes: True,
        check_product_is_the_fit: True,
        check_separates_an_easy_case: True,
        check_input_is_untouched: True,
        check_same_seed_same_result: True,
        check_units_do_not_matter: True,
        check_cost_is_reported_live: True,
        check_cancelling_stops_it: True,
        check_integers_equal_floats: True,
        check_degenerate_data: True,
        check_empty_channels_are_no_obstacle: True,
        check_nonnegative_concentrations: method.nonnegative_concentrations,
        check_nonnegative_spectra: method.nonnegative_spectra,
        check_cost_never_rises: method.cost_never_rises,
        check_stop_reason_is_truthful: bool(settings(method, max_iter=1)),
        check_rank_above_mixtures_is_solved: takes_any_rank,
        check_rank_above_mixtures_is_refused: not takes_any_rank,
    }
    return [check for check, wanted in applies.items() if wanted]
