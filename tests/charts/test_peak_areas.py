"""Ratios of peaks against planted amounts."""

import numpy as np
import pytest

from mrsunmix.charts.figures import report_charts
from mrsunmix.charts.peak_areas import measurable_peaks, peak_ratio
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Grid
from tests.report.planted import planted_run

PPM = np.linspace(0.2, 4.2, 700)
CHO, NAA = np.tile(np.linspace(1, 3, 10), 10), np.repeat(np.linspace(0, 4.5, 10), 10)


def brain(axis=PPM, shift=0.0, **data):
    """Two tissues that both hold choline, so that no component is a metabolite."""
    cho, naa, cr = np.exp(-(((axis - shift - np.c_[[3.2, 2.01, 3.03]]) / 0.025) ** 2))
    spectra = np.array([cho + cr, naa + 0.2 * (cho + cr)])
    amounts = np.c_[CHO - 0.2 * NAA, NAA]
    data = {"axis": axis, "grid": Grid.full((10, 10))} | data
    return planted_run(spectra=spectra, amounts=amounts, references=False, **data)


@pytest.mark.parametrize("axis", [PPM, PPM[::-1], PPM[::3]])
def test_cho_over_naa_is_the_planted_ratio_and_blank_without_naa(axis):
    found = peak_ratio(brain(axis).result, "Cho", "NAA")
    assert np.isnan(found[NAA == 0]).all()
    assert found[NAA > 0] == pytest.approx(CHO[NAA > 0] / NAA[NAA > 0], rel=0.06)


def test_only_peaks_on_the_axis_are_offered():
    assert measurable_peaks(brain(PPM[(PPM > 1.8) & (PPM < 3.5)]).result) == ["Cho", "NAA", "Cr"]


@pytest.mark.parametrize(
    "unlike",
    [{"shift": 0.15}, {"axis_units": "eV"}, {"acquisition": Acquisition(50.0, nucleus="31P")}],
)
def test_no_peak_is_named_in_other_spectra_or_off_reference(unlike):
    assert measurable_peaks(brain(**unlike).result) == []


def test_the_report_of_a_brain_map_has_cho_over_naa():
    assert "Ratio of Cho to NAA" in [chart.title for chart in report_charts(brain())]
    assert "ratio" not in [chart.name for chart in report_charts(brain(axis_units="eV"))]
