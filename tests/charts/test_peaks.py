from dataclasses import replace

import numpy as np
import pytest

import mrsunmix
from mrsunmix.charts.axes import y_range
from mrsunmix.charts.bands import WIDE, WIDE_MEANING
from mrsunmix.charts.chart import Axis, Band, Curve, Panel, Tag, Whiskers
from mrsunmix.charts.components import components_chart
from mrsunmix.charts.concentrations import concentrations_chart
from mrsunmix.charts.layout import Box
from mrsunmix.charts.peaks import main_peaks, peaks_table
from mrsunmix.charts.tags import placed_tags
from mrsunmix.model.project import Run

PPM = np.linspace(4.2, 0.5, 600)


def line(centre, width=0.05):
    return np.exp(-4 * np.log(2) * ((PPM - centre) / width) ** 2)


def run_of(spectra, units="ppm"):
    amounts = np.vstack([np.eye(2), np.random.default_rng(0).random((10, 2))])
    data = mrsunmix.Dataset(amounts @ np.array(spectra), PPM, units)
    return Run.of(mrsunmix.unmix(data, 2, "mcr-als", steps=[]), "run", 0)


@pytest.fixture(scope="module")
def brain():
    return run_of([line(2.01) + 0.6 * line(3.03), line(3.2) + 0.5 * line(1.7)])


@pytest.mark.parametrize("order", [1, -1])
def test_planted_peaks_are_measured_and_noise_is_not(order):
    noise = np.random.default_rng(0).normal(0, 0.005, len(PPM))
    spectrum = line(2.013) + 0.3 * line(3.03, 0.08) - 0.5 * line(1.31) + noise
    peaks = main_peaks(PPM[::order], spectrum[::order])
    found = [(peak.position, peak.height, peak.width) for peak in peaks]
    planted = [(2.013, 1, 0.05), (1.31, -0.5, 0.05), (3.03, 0.3, 0.08)]
    np.testing.assert_allclose(found, planted, atol=0.012)
    assert main_peaks(PPM, noise) == main_peaks(PPM, 0 * noise) == []


def test_prominences_and_widths_are_those_of_scipy():
    from scipy.signal import find_peaks

    rng = np.random.default_rng(1)
    spectrum = 1 + sum(rng.random() * line(at, 0.12) for at in rng.uniform(0.5, 4.2, 25))
    found = find_peaks(spectrum, prominence=0.05 * np.ptp(spectrum), width=0)[1]
    peaks = main_peaks(np.arange(len(PPM), dtype=float), spectrum)
    ours = [(p.prominence, p.width) for p in sorted(peaks, key=lambda p: p.position)]
    np.testing.assert_allclose(ours, np.c_[found["prominences"], found["widths"]])


def test_the_edge_of_a_range_left_out_is_no_peak():
    kept = np.abs(PPM - 2.0) > 0.1
    peaks = main_peaks(PPM[kept], (line(2.0, 0.3) + line(3.5))[kept])
    assert [round(peak.position, 2) for peak in peaks] == [3.5]


def test_metabolites_are_named_only_in_spectra_of_brain(brain):
    tags = {tag.text for panel in components_chart(brain).panels for tag in panel.tags}
    assert tags == {"NAA 2.01", "Cr 3.03", "Cho 3.20", "1.70"}
    assert set(peaks_table(brain).columns[-1][1]) == {"NAA", "Cr", "Cho", ""}
    solvent = run_of([line(2.01) + line(3.7), line(1.2)])
    assert {tag.text for p in components_chart(solvent).panels for tag in p.tags} == {
        "2.01", "3.70", "1.20",
    }  # fmt: skip
    pure = replace(brain, components=tuple(replace(c, name="Glu") for c in brain.components))
    assert "metabolite" not in " ".join(peaks_table(pure).header)


def test_tags_keep_apart_and_zooming_brings_out_more():
    tags = tuple(Tag(x, 1.0, "1234") for x in (5.0, 5.01, 5.02, 5.03))
    panel = Panel((Curve(np.array([0.0, 10]), np.array([0.0, 1]), "ink"),), tags=tags)
    plot = Box(0, 0, 400, 100)
    assert len(placed_tags(panel, plot, 14)) == 1
    assert len(placed_tags(replace(panel, x=Axis(limits=(4.98, 5.05))), plot, 14)) == 4


def test_a_band_that_would_fill_its_panel_is_put_in_words(brain):
    result = brain.result
    reach = np.array([10, 0.01])
    bands = replace(
        result.bands,
        spectra_low=result.spectra,
        spectra_high=result.spectra + (reach * result.spectra.max(axis=1))[:, None],
        concentrations_low=result.concentrations,
        concentrations_high=result.concentrations + reach * result.concentrations.max(axis=0),
    )
    run = replace(brain, result=replace(result, bands=bands))
    for chart in (components_chart(run), concentrations_chart(run)):
        shaded = [any(isinstance(m, Band | Whiskers) for m in p.marks) for p in chart.panels]
        assert shaded == [False, True] and WIDE_MEANING in chart.caption
        assert [WIDE in panel.detail for panel in chart.panels] == [True, False]
    assert y_range(components_chart(run).panels[0])[1] < 1.35 * result.spectra[0].max()
    assert isinstance(components_chart(run, wide_bands=True).panels[0].marks[0], Band)
