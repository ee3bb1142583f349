import subprocess
import sys
import tracemalloc
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrsunmix
from benchmarks import scenarios
from mrsunmix import Cancelled, Dataset, Recipe, References, Step, UnmixError, pipeline
from tests.diagnostics import simulations as sim


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    amounts, spectra = sim.sparse_amounts(rng, 30, 3) * [1, 4, 2], sim.peak_spectra(rng, 3, 200)
    known = References(("A", "B", "C"), spectra, amounts)
    return Dataset(sim.with_noise(rng, amounts @ spectra, 45), references=known)


def assert_same(first, second):
    np.testing.assert_array_equal(first.spectra, second.spectra)
    np.testing.assert_array_equal(first.concentrations, second.concentrations)
    assert first.warnings == second.warnings


def test_importing_loads_nothing_heavy():
    code = (
        "import sys, mrsunmix; assert 'numpy' not in sys.modules; mrsunmix.unmix; "
        "print([name for name in ('PySide6', 'matplotlib', 'nibabel', 'pybaselines', 'h5py', "
        "'scipy.stats', 'scipy.signal') if name in sys.modules])"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"


def test_every_public_name_exists():
    assert all(getattr(mrsunmix, name) for name in mrsunmix.__all__)
    assert mrsunmix.available_methods()[0] == "auto"
    assert not hasattr(mrsunmix, "no_such_name")
    with pytest.raises(UnmixError, match="metabolites"):
        mrsunmix.sample("no such sample")


@pytest.mark.parametrize("method", ["auto", "mcr-als", "fastica"])
def test_spectra_have_unit_area_and_the_strongest_comes_first(data, method):
    result = mrsunmix.unmix(data.mixtures, method=method)
    np.testing.assert_allclose(np.abs(result.spectra).sum(axis=1), 1)
    assert np.all(np.diff(np.abs(result.concentrations).sum(axis=0)) < 0)
    assert np.all(result.concentrations.sum(axis=0) > 0)
    assert result.names == ("Component 1", "Component 2", "Component 3")
    assert result.units == ("relative",) * 3


def test_a_matched_component_takes_its_reference_s_name_and_units(data):
    result = mrsunmix.unmix(data)
    order = ["ABC".index(name) for name in result.names]
    assert [match.reference for match in result.matches] == order
    np.testing.assert_allclose(
        result.concentrations, data.references.concentrations[:, order], atol=0.03
    )
    assert result.units == ("reference units",) * 3
    relative = mrsunmix.unmix(data, reference_scale=False)
    assert (relative.names, relative.units) == (result.names, ("relative",) * 3)
    np.testing.assert_allclose(relative.fitted(4), result.fitted(4))


def test_a_stranger_among_the_references_lends_neither(data):
    spectra = data.references.spectra.copy()
    spectra[1] = np.roll(spectra[1], 17)
    result = mrsunmix.unmix(replace(data, references=References(("A", "X", "C"), spectra)))
    assert (result.names[0], result.units[0]) == ("Component 1", "relative")
    assert set(result.names[1:]) == {"A", "C"}


def test_the_fit_is_measured_on_the_returned_arrays(data):
    mixtures = data.mixtures.copy()
    mixtures[7] += 0.02 * np.random.default_rng(1).standard_normal(200)
    result = mrsunmix.unmix(mixtures, 3)
    residual = mixtures - result.concentrations @ result.spectra
    share = np.sum(residual**2) / np.sum(mixtures**2)
    assert (result.fit.explained_variance, result.fit.lack_of_fit) == pytest.approx(
        (1 - share, share**0.5)
    )
    assert result.fit.worst_mixtures[0] == 7
    expected = np.linalg.norm(residual, axis=1) / np.linalg.norm(mixtures, axis=1)
    np.testing.assert_allclose(result.fit.mixture_lack_of_fit, expected)


def test_the_recipe_and_a_reused_inspection_give_the_same_arrays(data):
    steps = (Step("crop", {"ranges": [(5, 190)]}),)
    result = mrsunmix.unmix(data, seed=3, steps=steps)
    assert result.recipe.rank == mrsunmix.estimate_rank(data, steps=steps) == 3
    assert_same(result, pipeline.run(data, result.recipe))
    for inspected in (steps, ()):  # one made with other steps must not be used
        inspection = pipeline.inspect(data, inspected)
        assert_same(result, pipeline.run(data, result.recipe, inspection=inspection))


def test_the_layout_in_memory_changes_nothing(data):
    assert_same(mrsunmix.unmix(data.mixtures), mrsunmix.unmix(np.asfortranarray(data.mixtures)))


def test_integers_and_extreme_scales_give_the_same_shapes(data):
    counts = np.round(np.abs(data.mixtures) * 255 / data.mixtures.max())
    plain = mrsunmix.unmix(counts, 3)
    assert_same(plain, mrsunmix.unmix(counts.astype(np.uint8), 3))
    for scale in (1e-9, 1e9):
        scaled = mrsunmix.unmix(counts * scale, 3)
        np.testing.assert_allclose(scaled.spectra, plain.spectra, atol=1e-5)
        np.testing.assert_allclose(scaled.bands.width, plain.bands.width, rtol=0.02)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"rank": 0}, "rank cannot be 0"),
        ({"rank": 2.5}, "whole number"),
        ({"rank": True}, "whole number"),
        ({"rank": 31}, "above the 30 mixtures"),
        ({"rank": 65}, "limit of 64"),
        ({"rank": 31, "method": "lm-sym"}, "limit of 30"),
        ({"seed": -1}, "seed"),
        ({"method": "magic"}, "no method 'magic'"),
        ({"starts": 0}, "starts"),
        ({"strats": 2}, "no option strats"),
        ({"bootstrap": 5}, "too few"),
        ({"steps": "crop"}, "list of Steps"),
        ({"on_progress": 3}, "on_progress"),
        ({"cancel": True}, "Event"),
    ],
)
def test_bad_settings_are_refused(data, settings, cause):
    with pytest.raises(UnmixError, match=cause):
        mrsunmix.unmix(data, **settings)


@pytest.mark.parametrize(
    ("mixtures", "cause"),
    [
        (np.zeros((5, 9)), "zero"),
        (np.full((5, 9), 2.0), "the same"),
        (np.arange(9.0)[None], "One mixture"),
        (np.arange(45).reshape(5, 9) * 1j, "complex"),
        (np.arange(45).reshape(5, 9) * 1e200, "Rescale"),
        (np.arange(10).reshape(5, 2), "above the 2 points"),
        ("mixtures.csv", "mrsunmix.load"),
    ],
)
def test_unusable_data_is_refused(mixtures, cause):
    with pytest.raises(UnmixError, match=cause):
        mrsunmix.unmix(mixtures, 3, steps=[])


def test_missing_and_infinite_values_are_counted_and_located(data):
    mixtures = data.mixtures.copy()
    mixtures[3, 10:12], mixtures[8, 0] = np.nan, np.inf
    refusal = pipeline.inspect(Dataset(mixtures), ()).refusal
    assert "2 missing (NaN) and 1 infinite values in 2 of 30 mixtures" in refusal
    assert "mixture 4 at point 11" in refusal
    with pytest.raises(UnmixError, match="NaN"):
        mrsunmix.estimate_rank(mixtures, steps=[])


@pytest.mark.filterwarnings("error")
@given(st.integers(2, 7), st.integers(1, 70), st.integers(1, 3), st.integers(0, 999))
def test_awkward_data_gives_a_finite_result_or_a_refusal(count, points, rank, seed):
    rng = np.random.default_rng(seed)
    mixtures = rng.integers(-(seed % 2), 3, (count, points)) * (rng.random(points) < 0.7)
    mixtures[-1] = mixtures[0] * (seed % 3)
    try:
        result = mrsunmix.unmix(mixtures, rank, "mcr-als", max_iter=10)
    except UnmixError as refusal:
        assert "\n" not in str(refusal)
    else:
        arrays = [result.spectra, result.concentrations, result.fit.mixture_lack_of_fit]
        arrays += vars(result.bands).values() if result.bands else []
        assert all(np.isfinite(array).all() for array in arrays)


@pytest.mark.parametrize(
    "stage", ["Finding the rank", "Checking the result", "Unmixing resampled data"]
)
def test_every_stage_is_announced_and_can_be_cancelled(data, stage):
    cancel, stages = Event(), []

    def watch(progress):
        stages.append(progress.stage)
        if progress.stage == stage:
            cancel.set()

    with pytest.raises(Cancelled):
        mrsunmix.unmix(data, on_progress=watch, cancel=cancel, bootstrap=20)
    assert stages[-1] == stage


def test_a_large_single_precision_matrix_is_never_copied():
    rng = np.random.default_rng(2)
    amounts, spectra = sim.sparse_amounts(rng, 30_000, 3), sim.peak_spectra(rng, 3, 500)
    mixtures = amounts.astype("f4") @ spectra.astype("f4")
    mixtures += 0.01 * rng.standard_normal(mixtures.shape, dtype="f4")
    mrsunmix.unmix(mixtures[:50])
    tracemalloc.start()
    result = mrsunmix.unmix(mixtures)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.rank == 3 and peak < 0.7 * mixtures.nbytes


def test_the_expected_time_grows_with_the_starts(data):
    one, five = (
        pipeline.expected_seconds(data, Recipe("mcr-als", options={"starts": n})) for n in (1, 5)
    )
    assert five == pytest.approx(5 * one)


@pytest.mark.parametrize("offset", [0.0, 0.02])
def test_a_baseline_does_not_inflate_concentrations_in_reference_units(offset):
    rng = np.random.default_rng(0)
    spectra = scenarios.peaks(rng, 3, count=20)
    fractions = np.vstack([np.eye(3), rng.dirichlet([0.4] * 3, 60)])
    mixtures = scenarios.with_noise(fractions @ spectra + offset, 30, rng)
    known = mrsunmix.References(("a", "b", "c"), spectra)
    result = mrsunmix.unmix(mrsunmix.Dataset(mixtures, references=known), 3)
    found = result.concentrations[:, np.argsort(result.names)]
    np.testing.assert_allclose(found, fractions, atol=0.02)
