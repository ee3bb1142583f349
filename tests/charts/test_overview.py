import numpy as np

from mrsunmix.charts.mixtures import drawn_rows
from mrsunmix.charts.overview import heat_map, signal_map
from mrsunmix.charts.readout import readout
from mrsunmix.model.dataset import Dataset

AXIS = np.linspace(500, 400, 101)
PEAK = np.exp(-(((AXIS - 430) / 3) ** 2))


def test_the_lines_drawn_hold_both_ends_a_brief_extreme_and_a_failed_scan():
    time = np.arange(500)
    values = np.outer(np.exp(-(((time - 7) / 2) ** 2)), PEAK) + time[:, None] / 5000
    values[333] = -1
    rows = drawn_rows(Dataset(values, AXIS))
    assert len(set(rows)) == 12 and {0, 7, 333, 499} <= set(rows)


def test_a_heat_map_puts_each_value_at_its_place_and_leaves_a_hole_clear():
    kept = np.abs(AXIS - 470) > 10
    data = Dataset(np.outer(np.arange(20), PEAK)[:, kept], AXIS[kept], "nm")
    (panel,) = heat_map(data, None, np.arange(0)).panels
    assert readout(panel, 430, 6) == "Mixture 6: 5.000 at 430 nm"
    assert "no value" in readout(panel, 470, 6)


def test_the_map_of_a_peak_ignores_a_sloping_background():
    amounts, background = np.array([1.0, 2, 0]), np.outer([5, 0, 90], AXIS)
    values = signal_map(Dataset(np.outer(amounts, PEAK) + background, AXIS), (415, 445))[2]
    assert np.allclose(values / values[0], amounts, atol=1e-6)
