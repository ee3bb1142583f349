"""Which voxels of a grid are used and how good they are, with the limits that leave some out."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.charts.chart import Chart, ColourScale, Key, Picture
from mrsunmix.charts.colours import ACCENT, ALERT
from mrsunmix.charts.maps import MapOptions, quality_chart, values_chart
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.views.map_controls import MapControls
from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, row
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.project import Anatomy
from mrsunmix.preprocess.mrs.quality import QUALITY, SNR
from mrsunmix.spatial.maps import MapView

_USED = ColourScale((ALERT, ACCENT), 0, 1)


def has_voxel_maps(raw: Dataset, prepared: Dataset) -> bool:
    if raw.grid is None or prepared.grid is None or raw.grid.shape != prepared.grid.shape:
        return False
    some_left_out = not np.isin(raw.grid.cells, prepared.grid.cells).all()
    return len(raw.mixtures) > 1 and (some_left_out or SNR in prepared.variables)


class VoxelMaps(QWidget):
    changed = Signal()
    limits_changed = Signal(object)  # the options of the step `quality`

    def __init__(self, plot: ChartView) -> None:
        super().__init__()
        self.plot, self.controls, self.limits = plot, MapControls(), OptionForm()
        self.controls.changed.connect(self.changed)
        self.limits.edited.connect(lambda: self.limits_changed.emit(self.limits.values()))
        about = label("Leave out poor voxels", "strong"), label("A limit of 0 keeps all.", "muted")
        self._side = boxed(column(*about, self.limits, STRETCH, margin=10))
        self._side.setFixedWidth(13 * self.fontMetrics().height())
        maps = column(self.plot, self.controls, spacing=0)
        maps.setStretch(0, 1)
        self.setLayout(row(maps, self._side, spacing=0))

    def show_data(self, raw: Dataset, prepared: Dataset, anatomy: Anatomy | None) -> None:
        assert raw.grid is not None and prepared.grid is not None
        view = MapView.of(prepared.grid)
        self.controls.show_view(view, anatomy)
        options = self.controls.options(anatomy, None)
        used = _used_chart(raw, raw.grid, prepared.grid, options)
        quality = quality_chart(prepared, view, options).panels
        self.plot.show_chart(replace(used, panels=used.panels + quality), keep_zoom=True)
        done = [each.step for each in prepared.preparation if each.step.name == QUALITY.name]
        self._side.setVisible(bool(done))
        if done:
            self.limits.show_options(QUALITY.options, done[-1].options)


def _used_chart(raw: Dataset, before: Grid, after: Grid, options: MapOptions) -> Chart:
    is_used = np.isin(before.cells, after.cells).astype(float)
    detail = f"{len(np.unique(after.cells)):,} of {len(np.unique(before.cells)):,}"
    maps = [("Voxels used", detail, is_used)]
    chart = values_chart(raw, MapView.of(before), options, "voxels", "Voxels used", maps)
    (panel,) = chart.panels
    marks = tuple(
        replace(mark, scale=_USED) if isinstance(mark, Picture) and mark.name_at else mark
        for mark in panel.marks
    )
    key = Key("Used", ACCENT, "point"), Key("Left out", ALERT, "point")
    return replace(chart, panels=(replace(panel, marks=marks, bar=None),), key=key)
