from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.charts.axes import ticks, y_range
from mrsunmix.charts.chart import Axis, Chart, Curve, Panel, Tag
from mrsunmix.charts.components import components_chart
from mrsunmix.charts.concentrations import against_reference_chart, concentrations_chart
from mrsunmix.charts.layout import Box, arrange
from mrsunmix.charts.mixtures import mixtures_chart
from mrsunmix.charts.tables import cell_text
from mrsunmix.charts.tags import placed_tags
from mrsunmix.charts.traces import SpectralMarks, sample, thinned_curve
from mrsunmix.charts.words import number, percent, spectral_axis
from mrsunmix.model.dataset import Dataset
from tests.report.planted import planted_run, with_component, with_result, with_uncertainty


@given(st.floats(-50, 50), st.floats(0.01, 100), st.integers(-15, 15), st.integers(0, 12))
def test_ticks_say_where_they_are(low, length, power, most):
    low, high = low * 10.0**power, (low + length) * 10.0**power
    found = ticks(Axis(), (low, high), most)
    assert 2 <= len(found) <= max(most, 6)
    for at, text in found:
        assert low - 1e-6 * (high - low) <= at <= high + 1e-6 * (high - low)
        assert float(text.replace("−", "-")) == pytest.approx(at, abs=1e-6 * (high - low))


@pytest.mark.parametrize(
    ("limits", "texts"),
    [
        ((-3.2, 0.1), ["10⁻³", "10⁻²", "10⁻¹", "10⁰"]),
        ((2.2, 3.8), ["200", "500", "1000", "2000", "5000"]),
        ((0.01, 0.12), ["1.05", "1.10", "1.15", "1.20", "1.25", "1.30"]),
    ],
)
def test_log_ticks(limits, texts):
    assert [text for _, text in ticks(Axis(log=True), limits, 6)] == texts


@given(st.integers(0, 2**16), st.integers(10, 9000))
def test_thinning_keeps_every_extreme_and_gap(seed, count):
    generator = np.random.default_rng(seed)
    y = generator.standard_normal(count)
    y[generator.integers(count)] = np.nan
    x, thin = thinned_curve(np.arange(count), y, 100)
    assert (np.nanmin(thin), np.nanmax(thin)) == (np.nanmin(y), np.nanmax(y))
    assert np.isnan(thin).sum() == 1 and len(thin) < 450
    assert (x[0], x[-1]) == (0, count - 1) and np.all(np.diff(x) > 0)


def test_a_sample_does_not_fall_in_with_the_rows_of_a_grid():
    rows = sample(256 * 256, 256)
    assert len(set(rows // 256)) == 256 and len(set(rows % 256)) > 128


@pytest.mark.parametrize(
    ("axis", "gaps"),
    [
        (np.geomspace(1, 1000, 50), 0),
        (np.round(np.linspace(0, 4, 9000), 3), 0),
        (np.round(np.linspace(0, 4, 3500), 3), 0),
        (np.delete(np.arange(100.0), [7, 50, 51, 52])[::-1], 2),
        (np.delete(np.round(np.linspace(0, 4, 9000), 3), np.s_[4000:4500]), 1),
    ],
)
def test_only_a_missing_range_breaks_a_line(axis, gaps):
    assert np.isnan(SpectralMarks(axis).curve(np.ones(len(axis)), "", "").y).sum() == gaps


def test_missing_values_and_complex_data_are_announced():
    values = np.ones((2, 9), complex)
    values[0, 3:6] = np.nan
    caption = mixtures_chart(Dataset(values)).caption
    assert "missing values" in caption and "real part" in caption


@pytest.mark.parametrize(
    ("axis", "units", "label"),
    [
        ([1, 2], "PPM", "Chemical shift (ppm)"),
        ([1, 2], "1/cm", "Wavenumber (cm⁻¹)"),
        ([], "", "Point number"),
        ([400, 401], "", "Position (no units given)"),
        ([1, 2], "m/z", "m/z"),
    ],
)
def test_axes_carry_units_or_admit_to_having_none(axis, units, label):
    assert spectral_axis(Dataset(np.ones((1, 2)), np.array(axis), units)).label == label


def test_numbers_are_not_rounded_to_perfection():
    assert [percent(share) for share in (0.99999, 1, 1e-7, 0.123)] == [
        "99.99%", "100.0%", "under 0.01%", "12.3%",
    ]  # fmt: skip
    assert [number(value) for value in (0.99996, -1234.5, 2.5e-9, np.nan)] == [
        "1.00", "-1234", "2.50e-9", "–",
    ]  # fmt: skip


def test_a_vast_band_does_not_flatten_the_spectrum():
    run = with_uncertainty(planted_run())
    bands = replace(run.result.bands, spectra_high=run.result.spectra * 1000)
    assert 1.2 < y_range(components_chart(with_result(run, bands=bands)).panels[0])[1] < 2


def test_only_amounts_in_the_references_units_are_held_to_equality():
    run = planted_run()
    doubled = with_result(run, concentrations=2 * run.result.concentrations)

    def slope(run):
        line = against_reference_chart(run).panels[0].marks[0]
        return line.y[1] / line.x[1]

    assert slope(doubled) == 1
    assert slope(with_result(doubled, units=("relative",) * 3)) == pytest.approx(2)
    assert slope(with_component(doubled, 0, reference=1)) != 1


def test_a_series_is_drawn_in_time_order_and_samples_keep_their_names():
    times = np.array([5.0, 0, 10])
    run = planted_run(count=3, times=times, time_units="s")
    panel = concentrations_chart(run).panels[0]
    assert panel.x.label == "Time (s)"
    np.testing.assert_array_equal(panel.marks[0].y, run.result.concentrations[[1, 0, 2], 0])
    named = planted_run(count=3, labels=("Batch 10a", "Batch 11", "Batch 12"))
    axis = concentrations_chart(named).panels[0].x
    assert (axis.label, axis.names) == ("Batch", ("10a", "11", "12"))


@given(st.integers(1, 64), st.integers(250, 2000), st.integers(200, 900), st.booleans())
def test_panels_never_overlap_or_leave_the_width(count, width, height, images):
    run = planted_run(1, 2, 12, **({"image_shape": (3, 4)} if images else {}))
    chart = components_chart(run, references=False)
    cells = [
        place.cell
        for place in arrange(replace(chart, panels=chart.panels * count), width, height, 16)
    ]
    assert len(cells) == count and all(
        cell.left > -1e-6 and cell.right < width + 1e-6 for cell in cells
    )
    for one, other in pairwise(cells):
        assert other.left > one.right - 1e-6 or other.top > one.bottom - 1e-6


@given(st.integers(1, 7), st.floats(0.2, 5), st.integers(60, 900), st.integers(300, 1400))
def test_stacked_plots_keep_some_height_and_number_the_lowest(count, weight, height, width):
    marks, x = (Curve(np.arange(5.0), np.arange(5.0), "#000000"),), Axis("Time")
    panels = [Panel(marks, x, title="A", weight=weight if at else 1) for at in range(count)]
    places = arrange(Chart("", "", tuple(panels), columns=1), width, height, 15)
    assert places[-1].x_numbers and (count == 1 or min(p.plot.height for p in places) > 20)
    for upper, lower in pairwise(places):
        assert upper.plot.bottom < upper.cell.bottom == pytest.approx(lower.cell.top)


def test_plots_on_different_ranges_each_keep_their_numbers():
    curves = (Curve(np.array([0.0, end]), np.ones(2), "#000000") for end in (1, 1, 2))
    panels = tuple(Panel((curve,), Axis("Time")) for curve in curves)
    places = arrange(Chart("", "", panels, columns=1), 600, 600, 15)
    assert [place.x_numbers for place in places] == [False, True, True]


def test_a_main_peak_beside_a_taller_one_is_still_named():
    tags = Tag(50, 1.0, "Cr 3.02"), Tag(46, 0.95, "Cho 3.21")
    panel = Panel((), Axis(limits=(0, 100)), Axis(limits=(0, 2)), tags=tags)
    (taller, *_), (lower, *_) = placed_tags(panel, Box(0, 0, 600, 80), 14)
    assert lower < taller - 50


def test_errors_are_given_to_two_figures():
    assert cell_text(7.455, "CRLB (%)") == "7.5" and cell_text(0.06853, "ratio error") == "0.069"
    assert cell_text(1.09487, "ratio to tCr") == "1.095"
