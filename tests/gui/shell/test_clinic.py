"""From tissue maps to a ratio and one voxel's fit."""

import numpy as np

from mrsunmix.gui.views.amount_modes import Mode
from tests.gui.views.screen import at_share, click


def test_cho_over_naa_is_high_in_the_tumour(user):
    user.open_sample("brain-mrsi")
    result = user.unmix()
    tab = user.show_tab("Maps")
    user.select(tab.mode, tab.mode.findText(Mode.PEAK_RATIO))
    (panel,) = tab.plot.chart.panels
    assert panel.title == "Cho / NAA"
    ratios = panel.marks[0].values.ravel()
    healthy, tumour = (
        ratios[result.concentrations[:, result.names.index(name)].argmax()]
        for name in ("Healthy", "Tumour")
    )
    assert healthy < 0.6 and tumour > 2
    tab.ratio.denominator.setCurrentText("Cr")
    assert tab.plot.chart.panels[0].title == "Cho / Cr"
    user.select(tab.mode, tab.mode.findText(Mode.RATIO))
    assert tab.plot.chart.panels[0].title == "Tumour / Healthy"


def test_the_fit_tab_opens_at_the_clicked_voxel(user):
    user.open_sample("brain-mrsi")
    result = user.unmix()
    for across in (0.3, 0.7):
        maps = user.show_tab("Maps")
        click(maps.plot, at_share(maps.plot, across, 0.4))
        measured = user.show_tab("Fit").plot.chart.panels[0].marks[0].y
        assert np.array_equal(measured, result.data.mixtures[maps.voxel])


def test_the_cost_plot_leaves_its_room_to_the_maps(user):
    user.open_sample("brain-mrsi")
    user.unmix()
    assert user.window.results.cost.isVisible()
    user.show_tab("Maps")
    assert not user.window.results.cost.isVisible()
