from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from mrsunmix import Cancelled, Dataset, Step, UnmixError, load_result, save_result, unmix
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Grid, References
from mrsunmix.model.trust import Verdict

AXIS = np.linspace(400, 700, 301)
AMOUNTS = np.random.default_rng(0).uniform(0.1, 1, (60, 3))
AMOUNTS[:3] = np.eye(3)
OLD, NEW = AMOUNTS[:40], AMOUNTS[40:]


def bands(axis, centres=(480, 540, 610)):
    return np.exp(-(((axis - np.array(centres)[:, None]) / 18) ** 2))


def measured(amounts, axis=AXIS, noise=0.002, **fields):
    values = amounts @ bands(axis)
    values += np.random.default_rng(len(values)).normal(0, noise, values.shape)
    return Dataset(values, axis, **{"axis_units": "nm", **fields})


def fitted(steps=(), data=None):
    data = data or measured(OLD, references=References(("a", "b", "c"), bands(AXIS)))
    pure = [(1, 1, 1), (2, 2, 1), (3, 3, 1)]
    return unmix(data, 3, "mcr-als", steps=list(steps), bands=False, pinned=pure)


def by_name(result):
    return result.concentrations[:, np.argsort(result.names)]


@pytest.fixture(scope="module")
def result():
    return fitted()


def test_a_reopened_result_measures_twenty_other_mixtures(result, tmp_path):
    save_result(replace(result, verdict=Verdict("high", "It is clear.")), tmp_path / "fit.h5")
    applied = load_result(tmp_path / "fit.h5").apply(measured(NEW))
    np.testing.assert_allclose(by_name(applied), NEW, atol=0.01)
    assert (applied.names, applied.units) == (result.names, result.units)
    assert applied.confidence == "high" and not applied.flagged.any()
    save_result(applied, tmp_path / "applied.h5")
    again = load_result(tmp_path / "applied.h5").apply(measured(NEW))
    np.testing.assert_array_equal(again.residual_check.ratio, applied.residual_check.ratio)


@pytest.mark.parametrize("form", [np.asarray, list, lambda row: row[None]])
def test_one_spectrum_is_enough(result, form):
    applied = result.apply(form(measured(NEW).mixtures[4]))
    np.testing.assert_allclose(by_name(applied), NEW[4:5], atol=0.01)


STEP_LISTS = [
    [Step("crop", {"ranges": [(430, 660)]}), Step("exclude", {"ranges": [(500, 510)]})],
    [Step("smooth", {"points": 15}), Step("bin", {"factor": 4}), Step("normalise")],
    [Step("leave-out", {"mixtures": [5, 38]}), Step("remove-spikes"), Step("mask")],
    [Step("baseline", {"method": "offset"})],
]


@pytest.mark.parametrize("steps", STEP_LISTS)
@pytest.mark.parametrize("axis", [AXIS, AXIS[::-1], np.linspace(380, 720, 190)])
def test_another_axis_gives_the_same_concentrations(steps, axis):
    result = fitted(steps)
    applied = result.apply(measured(OLD[:4], axis))
    scale = result.concentrations.max()
    np.testing.assert_allclose(applied.concentrations, result.concentrations[:4], atol=0.02 * scale)
    assert not applied.flagged.any()


@pytest.mark.parametrize("steps", STEP_LISTS)
def test_prepared_data_is_not_prepared_twice(steps):
    result = fitted(steps)
    np.testing.assert_array_equal(result.apply(result.data).data.mixtures, result.data.mixtures)


def test_only_the_range_that_was_kept_is_needed():
    result, narrow = fitted(STEP_LISTS[0]), measured(NEW, np.linspace(425, 665, 200))
    np.testing.assert_allclose(by_name(result.apply(narrow)), NEW, atol=0.01)


def test_a_foreign_band_is_flagged_and_a_strong_or_blank_mixture_is_not(result):
    data = measured(np.vstack([NEW, 30 * NEW[0], np.zeros(3)]))
    values = data.mixtures.copy()
    values[7] += 0.03 * bands(AXIS, [670])[0]
    sure = replace(result, verdict=Verdict("high", "It is clear."))
    applied = sure.apply(replace(data, mixtures=values))
    assert np.flatnonzero(applied.flagged).tolist() == [7]
    assert "1 of the 22 new mixtures (8)" in applied.warnings[0]
    assert (applied.confidence, sure.apply(values[7]).confidence) == ("medium", "low")


def test_a_band_below_the_noise_of_single_points_is_flagged():
    axis = np.linspace(400, 700, 3000)
    result, new = fitted(data=measured(OLD, axis, 0.05)), measured(NEW, axis, 0.05).mixtures.copy()
    new[3] += 0.12 * bands(axis, [670])[0]
    applied = result.apply(new)
    assert np.flatnonzero(applied.flagged).tolist() == [3]
    assert applied.residual(3).std() < 1.3 * applied.residual(4).std()


def test_data_on_a_far_smaller_scale_is_judged_on_that_scale(result):
    values = measured(NEW[:2]).mixtures + np.array([[0], [0.2]]) * bands(AXIS, [670])
    assert result.apply(1e-6 * values).flagged.tolist() == [False, True]


def test_gaps_cost_a_mixture_only_where_the_components_need_the_point():
    old = measured(OLD).mixtures.copy()
    old[:, 10] = np.nan
    result = fitted(["mask"], Dataset(old, AXIS, "nm"))
    new = measured(NEW[:4]).mixtures.copy()
    new[0, 10] = new[1, 100] = np.nan
    new[2] = 0
    applied = result.apply(Dataset(new, AXIS, "nm", grid=Grid.full((2, 2))))
    assert applied.data.labels == ("1", "4")


def test_weak_is_judged_against_the_fitted_mixtures():
    result = fitted([Step("mask", {"weaker_than": 10})])
    assert result.apply(measured(NEW[:2] * [[100], [1]])).data.labels == ("1", "2")


def test_absorbance_keeps_its_scale_and_respects_the_signal():
    def percent(amounts):
        return Dataset(100 * 10 ** -(amounts @ bands(AXIS) + 2 * amounts[:, :1]), AXIS, "nm")

    result, dark = fitted(["absorbance"], percent(OLD)), percent(np.ones((1, 3)))
    expected = -np.log10(dark.mixtures / 100)
    assert dark.mixtures.max() < 2 and result.data.signal == "absorbance"
    for given in (dark, Dataset(expected, AXIS, "nm", signal="absorbance")):
        np.testing.assert_allclose(result.apply(given).data.mixtures, expected)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (measured(NEW, np.linspace(500, 700, 99)), "covers 500 to 700, where 400 to 700 nm"),
        (measured(NEW, np.r_[400:500, 600:701.0]), "covers 400 to 499 and 600 to 700"),
        (measured(NEW, axis_units="cm-1"), "is in cm-1, where nm is needed"),
        (measured(NEW, signal="transmittance"), "is in transmittance"),
        (np.ones((2, 300)), "have 300 points and the fitted ones had 301"),
        (np.ones((2, 301)) * 1j, "is complex"),
        (np.full(301, np.nan), "nothing but NaN"),
        (Dataset(np.ones((2, 301)), image_shape=(7, 43)), "holds images"),
        ("new.csv", "a file's name"),
    ],
)
def test_what_does_not_suit_is_refused(result, data, words):
    with pytest.raises(UnmixError, match=words):
        replace(result, data=replace(result.data, signal="absorbance")).apply(data)


def test_it_can_be_cancelled(result):
    (cancel := Event()).set()
    with pytest.raises(Cancelled):
        result.apply(measured(NEW), cancel=cancel)


def scan(amounts, points, dwell, mhz=123.2):
    time = np.arange(points) * dwell
    lines = np.exp((2j * np.pi * mhz * (np.array([[2.01], [3.03], [3.6]]) - 4.65) - 15) * time)
    lines[:, 0] /= 2
    axis = 4.65 + np.fft.fftshift(np.fft.fftfreq(points, dwell)) / mhz
    spectra = np.fft.fftshift(np.fft.fft(amounts @ lines), axes=1)
    return Dataset(spectra, axis, "ppm", acquisition=Acquisition(mhz, dwell))


@pytest.mark.parametrize(("points", "dwell"), [(2048, 1 / 4000), (512, 1 / 1200), (4096, 1 / 2000)])
def test_raw_mr_spectra_move_through_the_time_domain(points, dwell):
    steps = ["apodise", "zero-fill", "real", Step("crop", {"ranges": [(0.5, 4.2)]})]
    result = fitted(steps, scan(OLD, 1024, 1 / 2000))
    applied = result.apply(scan(OLD[:5], points, dwell))
    scale = result.concentrations.max()
    np.testing.assert_allclose(applied.concentrations, result.concentrations[:5], atol=0.01 * scale)
    assert "297.2 MHz, against 123.2" in " ".join(
        result.apply(scan(NEW, 2048, 2e-4, 297.2)).warnings
    )
