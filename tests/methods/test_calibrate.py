"""Calibration: planted concentrations and spectra come back, and its own error is honest."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

from mrsunmix import Dataset, References, UnmixError, unmix
from mrsunmix.charts.fitted import model_charts, model_tables
from mrsunmix.methods.calibration.averaging import average_regressions
from mrsunmix.methods.calibration.forms import in_form
from mrsunmix.methods.calibration.ridge import PENALTIES, fit_ridge, folds_by_size
from mrsunmix.methods.calibration.standards import standards_of
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.project import Run
from mrsunmix.numerics.pairing import cosines
from mrsunmix.simulate.syrup import ANALYTES, syrup_sample, syrups
from tests.methods.model_contract import Example, checks_for

MIXTURES, AMOUNTS, ETHANOL = syrups(np.random.default_rng(1))
MIXTURES, ETHANOL = MIXTURES[:, ::4], ETHANOL[::4]


def labelled(mixtures, amounts, count=10):
    known = np.array(amounts, dtype=float)
    known[count:] = np.nan
    names = (*ANALYTES, "Third")[: known.shape[1]]
    return Dataset(mixtures, references=References(names, None, known, ("g/L",) * len(names)))


def calibrated(mixtures, amounts, count=10, **options):
    return Example("calibrate", labelled(mixtures, amounts, count), options=options).result


def kinds(result):
    return {caution.kind for caution in result.cautions}


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


EXAMPLE = Example("calibrate", labelled(MIXTURES, AMOUNTS))


@pytest.mark.parametrize("check", checks_for(EXAMPLE))
def test_the_contract(check):
    check(EXAMPLE)


def test_ridge_agrees_with_an_independent_library():
    from scipy.stats import multivariate_normal
    from sklearn.linear_model import Ridge

    rng = np.random.default_rng(0)
    features = rng.normal(size=(9, 12)) / 3
    known = features @ rng.normal(size=12) + 0.2 * rng.normal(size=9)
    contrasts = np.linalg.qr(np.column_stack([np.ones(9), np.eye(9)]))[0][:, 1:]
    gram, scales = contrasts.T @ features @ features.T @ contrasts, np.logspace(-6, 4, 60)
    evidence = np.array(
        [
            sum(
                multivariate_normal.pdf(known @ contrasts, cov=v * (gram + p * np.eye(8)))
                for v in scales
            )
            for p in PENALTIES
        ]
    )
    each = [Ridge(penalty).fit(features, known).coef_ for penalty in PENALTIES]
    fit = fit_ridge(features, known[:, None], folds_by_size(np.arange(9)), features[:0])
    np.testing.assert_allclose(fit.coefficients[:, 0], evidence @ each / evidence.sum(), atol=1e-4)


def test_the_cross_validation_equals_repeating_everything_without_the_fold():
    amounts = labelled(MIXTURES, AMOUNTS).references.concentrations.copy()
    amounts[1], amounts[7:, 1] = amounts[0], np.nan
    standards = standards_of(Dataset(MIXTURES[:10]), amounts[:10])
    whole = average_regressions(standards, UNWATCHED)

    for fold in ([0, 1], [8]):
        hidden = standards.amounts.copy()
        hidden[fold] = np.nan
        again = average_regressions(replace(standards, amounts=hidden), UNWATCHED)
        predicted = again.intercepts + sum(
            in_form(form, standards.spectra[fold], standards.axis) @ vectors
            for form, vectors in zip(again.forms, again.vectors, strict=True)
        )
        np.testing.assert_allclose(whole.misses[fold], amounts[fold] - predicted, atol=0.02)


def test_analytes_are_measured_beside_an_interferent_and_a_drifting_baseline():
    result = EXAMPLE.result
    errors = rms((result.concentrations - AMOUNTS)[10:])
    assert errors.max() < 1.5
    assert (result.names, result.units) == (ANALYTES, ("g/L", "g/L"))
    assert result.confidence != "low" and kinds(result) <= {"beyond-range"}
    stated = [result.parameters[f"{name} error"].value for name in ANALYTES]
    assert np.all((errors / stated > 0.4) & (errors / stated < 2))


@pytest.mark.parametrize("closed", [False, True])
def test_spectra_are_the_signal_of_one_unit(closed):
    rng = np.random.default_rng(2)
    spectra = 1e3 * np.exp(-(((np.arange(40) - [[10], [18], [28]]) / 5.0) ** 2))
    amounts = rng.dirichlet([2, 2, 2], 25) if closed else rng.random((25, 3))
    solvent = 0 if closed else np.linspace(500, 100, 40)
    result = calibrated(amounts @ spectra + solvent + rng.normal(size=(25, 40)), amounts)
    np.testing.assert_allclose(result.spectra, spectra, atol=10)


def test_scatter_is_removed_without_being_asked_for():
    rng = np.random.default_rng(3)
    scattered = MIXTURES * rng.uniform(0.5, 1.5, (40, 1))
    result = calibrated(scattered, AMOUNTS, 16)
    scaled = [form.endswith("scaled") for form in result.model.forms]
    assert result.model.weights[scaled].sum(axis=0).min() > 0.5
    assert rms((result.concentrations - AMOUNTS)[16:]).max() < 0.3 * AMOUNTS.std()


def test_a_ruined_spectrum_among_the_unknown_ones_does_no_harm():
    mixtures = MIXTURES.copy()
    mixtures[-1] = np.random.default_rng(0).normal(0, 1e4, mixtures.shape[1])
    result = calibrated(mixtures, AMOUNTS)
    assert rms((result.concentrations - AMOUNTS)[10:-1]).max() < 1.5
    assert np.flatnonzero(result.model.outliers.unlike[:, 0]).tolist() == [39]


def test_units_of_signal_and_concentration_change_nothing():
    other = calibrated(MIXTURES * 1e7, AMOUNTS * [1e-9, 1e4])
    np.testing.assert_allclose(
        other.concentrations / [1e-9, 1e4], EXAMPLE.result.concentrations, atol=1e-3
    )


def test_numbers_that_have_nothing_to_do_with_the_spectra_are_not_trusted():
    for seed in range(2):
        nonsense = np.random.default_rng(seed).random((40, 1))
        assert calibrated(MIXTURES, nonsense).confidence == "low"


def test_repeats_do_not_flatter_the_error():
    rng = np.random.default_rng(4)
    repeats = np.repeat(rng.normal(size=(8, 30)), 3, axis=0) + 0.01 * rng.normal(size=(24, 30))
    result = calibrated(repeats, np.repeat(rng.random((8, 1)), 3, axis=0), 24)
    assert result.confidence == "low" and result.model.validation.folds[0] == 8


def test_a_mistyped_concentration_is_named():
    amounts = AMOUNTS.copy()
    amounts[4, 0] += 40
    result = calibrated(MIXTURES, amounts, 14)
    (suspect,) = [caution for caution in result.cautions if caution.kind == "suspect-sample"]
    assert "sample 5 " in suspect.text and result.confidence != "high"


def test_dilutions_of_one_stock_are_pointed_out():
    amounts = np.linspace(1, 9, 12)[:, None] * [1, 2]
    noise = 0.01 * np.random.default_rng(0).normal(size=(12, 57))
    assert "tied-analytes" in kinds(calibrated(amounts @ MIXTURES[:2] + noise, amounts))


def test_new_samples_are_measured_and_strangers_named():
    mixtures, amounts, _ = syrups(np.random.default_rng(5), 60)
    mixtures = mixtures[:, ::4].copy()
    mixtures[0] += 30 * ETHANOL
    mixtures[1] += 120 * EXAMPLE.result.spectra[0]
    applied = EXAMPLE.result.apply(mixtures)
    remarks = applied.model.outliers.remarks()[:, 0]
    assert remarks[0] == "unlike the known samples" and remarks[1] == "above the known range"
    checked = applied.model.validation
    inside = (amounts[2:, 0] > checked.low[0]) & (amounts[2:, 0] < checked.high[0])
    assert not any(remarks[2:][inside])
    misses = np.abs(applied.concentrations - amounts) / applied.model.standard_errors
    assert np.mean(misses[2:] < 2.3) > 0.85


def test_blanks_stay_below_the_detection_limit():
    rng = np.random.default_rng(6)
    amounts = np.vstack([rng.random((12, 1)), np.zeros((200, 1))])
    mixtures = amounts * np.hanning(20) + 0.03 * rng.normal(size=(212, 20))
    result = calibrated(mixtures, amounts, 12, nonnegative=False)
    blanks, limit = (
        result.concentrations[12:, 0],
        result.parameters["Glucose detection limit"].value,
    )
    assert blanks.min() < 0 and np.quantile(blanks, 0.95) < limit < 10 * blanks.std()


@pytest.mark.parametrize("points", [1, 2, 5, 5000])
def test_any_number_of_points_will_do(points):
    amounts = np.linspace(0, 1, 9)[[0, 8, 4, 2, 6, 1, 3, 5, 7], None]
    result = calibrated(amounts * np.linspace(1, 2, points), amounts, 5)
    np.testing.assert_allclose(result.concentrations, amounts, atol=1e-3)


def test_analytes_that_cannot_be_learned_are_named():
    amounts = np.column_stack([AMOUNTS, np.full(40, 2.0)])
    amounts[3:, 1] = np.nan
    result = calibrated(MIXTURES, amounts)
    assert result.names == ("Glucose", "Third") and result.confidence == "low"
    assert "Left out Fructose" in result.warnings[0] and "not measured" in result.warnings[1]
    run = Run.of(result)
    assert model_charts(result.model, run, 0) and model_tables(result.model, run)


@pytest.mark.parametrize(
    ("amounts", "count", "words"),
    [
        (AMOUNTS, 3, "Glucose is known in 3 mixtures.* at least 4"),
        (np.ones((40, 1)), 10, "same concentration of Glucose"),
        (np.full((40, 1), np.inf), 10, "Glucose in mixture 1 is infinite"),
    ],
)
def test_refusals_say_what_is_lacking(amounts, count, words):
    with pytest.raises(UnmixError, match=words):
        calibrated(MIXTURES, amounts, count)


def test_the_sample_shows_its_known_samples_and_its_stranger():
    result = unmix(syrup_sample(np.random.default_rng(0)), method="calibrate")
    run = Run.of(result)
    checked, covered = model_charts(result.model, run, 0)
    assert [len(panel.marks[1].x) for panel in checked.panels] == [12, 10]
    assert covered.panels[0].marks[-1].names == ("S40",)
    merit, measured, _ = (dict(table.columns) for table in model_tables(result.model, run))
    assert list(merit["Known samples"]) == [12, 10]
    assert measured["Glucose remark"][-1] == "unlike the known samples"


def test_measured_metal_ions(public_data):
    with h5py.File(public_data / "measured" / "uvvis_co_cr_ni.h5") as file:
        mixtures, amounts = file["mixtures"][()], file["references/concentrations"][()]
        spectra = file["references/spectra"][()]  # both ends are all noise
    order = np.random.default_rng(0).permutation(len(amounts))
    result = calibrated(mixtures[order], amounts[order])
    assert np.all(rms(result.concentrations - amounts[order]) < 0.06 * amounts.std(axis=0))
    assert np.diag(cosines(result.spectra[:, 25:150], spectra[:, 25:150])).min() > 0.98
