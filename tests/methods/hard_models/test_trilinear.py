"""Trilinear data, runs and evolving factors."""

from dataclasses import replace

import numpy as np
import pytest

from mrsunmix import Dataset, UnmixError, load, unmix
from mrsunmix.charts.fitted import model_charts
from mrsunmix.charts.rank import evolving_chart
from mrsunmix.charts.run_areas import run_areas_table
from mrsunmix.model.project import Run
from mrsunmix.numerics.evolving import evolving_factors
from mrsunmix.numerics.pairing import mean_distance, pair_rows
from tests.methods.hard_models.planted import bands, mixed
from tests.methods.model_contract import Example, checks_for

AMOUNTS = np.random.default_rng(0).random((8, 2))
EMISSION, EXCITATION = np.linspace(260, 520, 66)[:, None], np.linspace(240, 360, 16)


def bell(x, centre, width):
    return np.exp(-(((x - centre) / width) ** 2) / 2)


SHAPES = np.array(
    [(bell(EMISSION, a, 28) * bell(EXCITATION, b, 18)).ravel() for a, b in ((370, 275), (440, 315))]
)
MATRICES = mixed(AMOUNTS, spectra=SHAPES, image_shape=(66, 16))
EXAMPLE = Example("trilinear", MATRICES, options={"rank": 2, "scatter": False, "starts": 2})


def runs(shift=0.0):
    times = np.arange(30.0)
    profiles = [a * bell(times[:, None] + shift * n, [12, 16], 3) for n, a in enumerate(AMOUNTS)]
    return mixed(np.vstack(profiles), times=np.tile(times, 8), runs=np.repeat(list("abcdefgh"), 30))


@pytest.mark.parametrize("check", checks_for(EXAMPLE))
def test_the_contract(check):
    check(EXAMPLE)


@pytest.mark.parametrize(
    "given", [{}, {"emission": [(260, 520, 66)], "excitation": [(240, 360, 16)]}]
)
def test_scatter_is_left_out(given):
    lines = 5 * bell(EMISSION, EXCITATION, 4).ravel()
    result = unmix(
        replace(MATRICES, mixtures=MATRICES.mixtures + lines), method="trilinear", **given
    )
    emitted = (EMISSION > EXCITATION + 15).ravel()
    assert result.rank == 2
    assert mean_distance(SHAPES[:, emitted], result.spectra[:, emitted]) < 0.002
    assert np.isnan(result.data.mixtures[0, lines > 0.1]).all()


def test_repeated_runs_give_spectra_and_areas():
    run = Run.of(unmix(runs(), method="trilinear"))
    _, order, likeness = pair_rows(bands(2), run.result.spectra)
    assert likeness.min() > 0.999 and run.result.parameters["core_consistency"].value > 95
    areas = np.array([values for _, values in run_areas_table(run).columns[2:]])[order].T
    np.testing.assert_allclose(areas / areas.sum(axis=0), AMOUNTS / AMOUNTS.sum(axis=0), atol=0.005)
    assert model_charts(run.result.model, run, 0)[0].panels
    assert evolving_chart(run.result.data, run.result.rank_evidence).panels


@pytest.mark.parametrize(("shift", "rank"), [(0.5, 2), (0, 1), (0, 3)])
def test_shifted_peaks_and_wrong_ranks_are_not_trusted(shift, rank):
    assert unmix(runs(shift), rank, "trilinear", starts=2, max_iter=200).confidence != "high"


def test_unequal_runs_are_refused():
    with pytest.raises(UnmixError, match="a has 3 mixtures and b has 5"):
        unmix(Dataset(MATRICES.mixtures, runs=tuple("aaabbbbb")), method="trilinear")


def test_measured_fluorescence(public_data):
    data = load(public_data / "measured" / "eem_dorrit.h5")
    result = unmix(Dataset(data.mixtures, image_shape=(96, 14)), method="trilinear")
    assert result.rank == 4 and mean_distance(data.reference_spectra, result.spectra) < 0.03


def test_evolving_factors_are_the_singular_values_of_each_window():
    scores = np.random.default_rng(0).standard_normal((400, 3))
    found = evolving_factors(scores)
    row = found.rows[70]
    np.testing.assert_allclose(found.forward[70], np.linalg.svd(scores[: row + 1])[1])
    np.testing.assert_allclose(found.backward[70], np.linalg.svd(scores[row:], False)[1])
