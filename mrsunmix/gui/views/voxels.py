"""Maps of the data: its signal, which voxels are used and how good they are, and the limits."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.charts.chart import ColourScale, Key, Limits, Panel
from mrsunmix.charts.colours import ACCENT, ALERT
from mrsunmix.charts.maps import MapOptions, quality_chart, values_chart
from mrsunmix.charts.overview import outline, signal_map, signal_scale
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.views.map_controls import MapControls
from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, row
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.project import Anatomy
from mrsunmix.preprocess.mrs.quality import QUALITY, SNR
from mrsunmix.spatial.maps import MapView

_USED = ColourScale((ALERT, ACCENT), 0, 1)


class VoxelMaps(QWidget):
    changed = Signal()
    chosen = Signal(object)  # rows of the prepared data
    limits_changed = Signal(object)  # the options of the step `quality`

    def __init__(self, plot: ChartView) -> None:
        super().__init__()
        self.plot, self.controls, self.limits = plot, MapControls(), OptionForm()
        self._view: MapView | None = None
        plot.selecting = True
        plot.region_picked.connect(lambda _, x, y: self._choose(x, y))
        plot.clicked.connect(lambda _, x, y: self._choose((x, x), (y, y)))
        self.controls.changed.connect(self.changed)
        self.limits.edited.connect(lambda: self.limits_changed.emit(self.limits.values()))
        about = label("Leave out poor voxels", "strong"), label("A limit of 0 keeps all.", "muted")
        self._side = boxed(column(*about, self.limits, STRETCH, margin=10))
        self._side.setFixedWidth(13 * self.fontMetrics().height())
        maps = column(self.plot, self.controls, spacing=0)
        maps.setStretch(0, 1)
        self.setLayout(row(maps, self._side, spacing=0))

    def release(self) -> None:
        self._view = None
        self.plot.show_chart(None)

    def show_data(
        self,
        raw: Dataset,
        prepared: Dataset,
        anatomy: Anatomy | None,
        span: Limits | None,
        chosen: Array,
    ) -> None:
        """The signal is that within `span` of the axis, and the `chosen` rows are outlined."""
        assert prepared.grid is not None
        same_size = self._view is not None and self._view.grid.shape == prepared.grid.shape
        view = self._view = MapView.of(prepared.grid)
        self.controls.show_view(view, anatomy)
        options = replace(self.controls.options(anatomy, None), cropped=False)
        title, _, values = signal = signal_map(prepared, span)
        scales = {title: signal_scale(values)}
        name = "Maps of the data"
        chart = values_chart(prepared, view, options, "voxels", name, [signal], scales=scales)
        panels = list(chart.panels)
        key: tuple[Key, ...] = ()
        if raw.grid and raw.grid.shape == prepared.grid.shape and SNR in prepared.variables:
            panels.append(_used_panel(raw, raw.grid, prepared.grid, options))
            key = Key("Used", ACCENT, "point"), Key("Left out", ALERT, "point")
        panels += quality_chart(prepared, view, options).panels
        down, across = np.nonzero(np.isin(view.mixtures(self.controls.slice.value()), chosen))
        if len(down):
            box = outline(*((each.min() - 0.5, each.max() + 0.5) for each in (across, down)))
            panels = [replace(panel, marks=panel.marks + box) for panel in panels]
        self.plot.show_chart(replace(chart, panels=tuple(panels), key=key), keep_zoom=same_size)
        done = [each.step for each in prepared.preparation if each.step.name == QUALITY.name]
        self._side.setVisible(bool(done))
        if done:
            self.limits.show_options(QUALITY.options, done[-1].options)

    def _choose(self, x: Limits, y: Limits) -> None:
        if self._view is not None:
            self.chosen.emit(self._view.mixtures_within(x, y, self.controls.slice.value()))


def _used_panel(raw: Dataset, before: Grid, after: Grid, options: MapOptions) -> Panel:
    is_used = np.isin(before.cells, after.cells).astype(float)
    detail = f"{len(np.unique(after.cells)):,} of {len(np.unique(before.cells)):,}"
    title, view = "Voxels used", MapView.of(before)
    maps = [(title, detail, is_used)]
    chart = values_chart(raw, view, options, "voxels", title, maps, scales={title: _USED})
    return replace(chart.panels[0], bar=None)
