"""One marked voxel, (1, 6, 2) of a 5 x 8 x 3 grid, from the array to the screen and back.

Index i runs to the patient's left and j forwards, so seen radiologically the voxel is in the
second of five columns and the second of eight rows.
"""

import numpy as np
import pytest

from mrsunmix.gui.views.amount_modes import Mode
from tests.gui.views.screen import at_share, click, hover, panel_pixels, scene_of, settle
from tests.report.planted import FLIPPED, anatomy_with_spot, marked_map


def bright_spot(image):
    """Its centre, as shares across and down; the letters at the edges are left out."""
    bright = image.sum(axis=-1) > 600
    bright[:14] = bright[-14:] = bright[:, :14] = bright[:, -14:] = False
    rows, columns = np.nonzero(bright)
    return columns.mean() / bright.shape[1], rows.mean() / bright.shape[0]


def choose(tab, mode):
    tab.mode.setCurrentText(mode.value)
    tab.mode.activated.emit(tab.mode.currentIndex())


@pytest.mark.parametrize(("sign", "column"), [(1, 1), (-1, 3)])
def test_the_marked_voxel_is_on_its_side_and_a_click_finds_it(tabs, show, sign, column):
    run, row = marked_map(affine=FLIPPED * [sign, 1, 1, 1])
    tab = show(scene_of(run), "concentrations")
    assert tabs.tabText(tabs.currentIndex()) == "Maps"
    assert tab.voxel_plot.chart.panels[0].title.endswith(", 1)"), "a voxel of the middle slice"
    tab.voxel = None
    tab.redraw()
    settle(tabs)
    assert panel_pixels(tab.plot, 1)[20:-20, 20:-20].max() < 30, "the middle slice is empty"
    tab.maps.slice.setValue(2)
    image = panel_pixels(tab.plot, 1)
    assert image.shape[0] / image.shape[1] == pytest.approx(8 * 8 / (5 * 10), rel=0.03)
    assert tab.plot.chart.panels[1].sides == ("R", "L", "A", "P")
    spot = bright_spot(image)
    assert spot == pytest.approx(((column + 0.5) / 5, 1.5 / 8), abs=0.03)
    hover(tab.plot, at_share(tab.plot, *spot, index=1))
    assert tab.plot.readout == "Known 2: 2.000 at Voxel (1, 6, 2)"
    click(tab.plot, at_share(tab.plot, *spot, index=1))
    assert tab.voxel == row
    top = tab.voxel_plot.chart.panels[0]
    assert top.title == "Voxel (1, 6, 2)"
    np.testing.assert_array_equal(top.marks[0].y, run.result.data.mixtures[row])
    assert panel_pixels(tab.voxel_plot).std() > 0


def test_anatomy_stored_in_another_order_lies_under_the_same_voxel(tabs, show, qtbot):
    tab = show(scene_of(marked_map()[0], anatomy=anatomy_with_spot()), "concentrations")
    tab.maps.slice.setValue(2)
    tab.maps.opacity.setValue(100)
    from_map = bright_spot(panel_pixels(tab.plot, 1))
    tab.maps.opacity.setValue(0)
    assert bright_spot(panel_pixels(tab.plot, 1)) == pytest.approx(from_map, abs=0.02)
    with qtbot.waitSignal(tabs.anatomy_requested):
        tab.maps.anatomy.click()


def test_a_ratio_is_blank_where_the_denominator_is_absent(show):
    tab = show(scene_of(marked_map()[0]), "concentrations")
    choose(tab, Mode.RATIO)
    tab.maps.slice.setValue(2)
    tab.ratio.numerator.setCurrentIndex(0)
    tab.ratio.denominator.setCurrentIndex(1)
    assert "119 of 120" in tab.plot.chart.caption
    image = panel_pixels(tab.plot)
    assert np.mean(np.ptp(image, axis=-1) > 40) == pytest.approx(1 / 40, rel=0.15)


def test_choosing_a_row_of_the_table_goes_to_its_slice(show):
    run, row = marked_map()
    tab = show(scene_of(run), "concentrations")
    choose(tab, Mode.MAP_TABLE)
    tab.table.selectRow(row)
    assert (tab.voxel, tab.maps.slice.value()) == (row, 2)
