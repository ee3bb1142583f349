"""The Concentrations tab, which is the Maps tab for data on a grid."""

import weakref
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QStackedWidget

from mrsunmix.charts.chart import Chart, Limits, Panel
from mrsunmix.charts.concentrations import (
    against_reference_chart,
    concentrations_chart,
    mixtures_between,
)
from mrsunmix.charts.evidence import MOST_TERMS, further_cautions
from mrsunmix.charts.fitted import model_maps
from mrsunmix.charts.maps import maps_chart, peak_ratio_chart, quality_chart, ratio_chart
from mrsunmix.charts.peak_areas import measurable_peaks
from mrsunmix.gui.views.amount_modes import Mode, modes_of
from mrsunmix.gui.views.amounts_table import amount_columns, amounts_note
from mrsunmix.gui.views.fit import fit_chart
from mrsunmix.gui.views.map_controls import MapControls
from mrsunmix.gui.views.pointing import PointingTools
from mrsunmix.gui.views.ratio_choice import RatioChoice
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, split
from mrsunmix.gui.views.table import TableView
from mrsunmix.gui.widgets.controls import (
    STRETCH,
    ComboBox,
    boxed,
    button,
    column,
    label,
    show_text,
)
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.preprocess.wording import counted
from mrsunmix.spatial.maps import MapView
from mrsunmix.workspace.constraints import ABSENT, PINNED, can_constrain, known_amounts
from mrsunmix.workspace.intervals import can_have_intervals

_SIDE_SHARE = 0.38
_ENLARGE = "Double-click a map to enlarge it."
_WAITING = "Click Unmix to refine this answer under your marks."


def _first_voxel(run: Run, in_slice: Array) -> int:
    """A typical one of the better-fitted half: the strongest is often scalp or a cosmic ray."""
    misfit = run.result.fit.mixture_lack_of_fit
    rows = in_slice[in_slice >= 0] if in_slice.max() >= 0 else np.arange(len(misfit))
    return int(rows[np.argsort(misfit[rows], kind="stable")[len(rows) // 4]])


def _marked(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in (ABSENT, PINNED) if options.get(name)}


def _about_blanks(data: Dataset) -> str:
    """What must be known to read the maps of a head; the Mixtures tab has every note."""
    return " ".join(note for note in data.notes if "on the maps" in note or "be told" in note)


class ConcentrationsTab(Tab):
    """`voxel` is the mixture whose fit is shown beside the maps."""

    intervals_requested = Signal()
    voxel_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Concentrations")
        self.plot.placeholder = "Every component is hidden. Tick one on the Components tab."
        self.plot.clicked.connect(self._click_map)
        self.voxel: int | None = None
        self._voxel_data: Callable[[], object] = lambda: None
        self.mode = ComboBox("What to show")
        self.mode.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.mode.activated.connect(self.redraw)
        self.maps, self.ratio = MapControls(), RatioChoice()
        self.maps.changed.connect(self.redraw)
        self.ratio.changed.connect(self.redraw)
        self.intervals = button(
            "Add intervals",
            self.intervals_requested.emit,
            "compact",
            "Estimate how far noise could move each concentration, by resampling (bootstrap).",
        )
        self.pointing = PointingTools(self.plot)
        self._constraints: dict[str, Any] = {}
        self.table = TableView("Concentrations")
        self.table.chosen.connect(self._choose_row)
        self.table_note = label(role="muted")
        self.table_note.setContentsMargins(8, 4, 8, 6)
        self.voxel_plot = self.new_plot("Spectrum and fit of the chosen voxel")
        self.voxel_plot.placeholder = "Click on any map to see the spectrum there, with its fit."
        self.blanks = label(role="muted")
        self.blanks.setContentsMargins(12, 0, 12, 2)
        self._side = QStackedWidget()
        self._side.addWidget(boxed(column(self.table, self.table_note, spacing=0)))
        self._side.addWidget(self.voxel_plot)
        shown = column(self.pointing.hint, self.plot, self.blanks, self.maps, spacing=0)
        shown.setStretchFactor(self.plot, 1)
        self._split = split(boxed(shown), self._side)
        self._split.setStretchFactor(1, 1)
        self.assemble([self.mode, self.ratio, self.intervals, self.pointing, STRETCH], self._split)

    def suits(self, scene: Scene) -> bool:
        """A model's own tables say it better of one mixture, or of dozens of terms."""
        if scene.run is None or not scene.leads_with_model:
            return scene.run is not None or not scene.has_one_mixture
        is_few = scene.run.result.rank <= MOST_TERMS and not scene.has_one_mixture
        return is_few or "maps" in scene.own_figures

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        return *super().inputs(scene), scene.anatomy

    def show_constraints(self, result: Result, options: Mapping[str, Any]) -> None:
        """Those of the next run, on the result whose components they count."""
        old, self._constraints = self._constraints, _marked(options)
        run = self.scene and self.scene.run
        if old != self._constraints and run and run.result is result:
            (self.redraw if self.isVisible() else self.go_stale)()

    def draw(self, scene: Scene) -> None:
        if (run := scene.run) is None:
            on_grid = scene.project.data.grid is not None
            self.explain(
                "No maps yet" if on_grid else "No concentrations yet",
                "Click Unmix to see where each component lies."
                if on_grid
                else "Click Unmix to see how much of each component is in each mixture.",
            )
            return
        result, same = run.result, self.still_about(run.result)
        count, where = (
            len(further_cautions(result)),
            "Results" if scene.leads_with_model else "Components",
        )
        warned = f"This result has {counted(count, 'warning')}: see the {where} tab."
        can_point = can_constrain(scene.project, run)
        is_waiting = can_point and self._constraints not in ({}, _marked(result.recipe.options))
        notes = [warned] * bool(count) + [_WAITING] * is_waiting
        self.warn(scene, " ".join(notes), judged=True)
        if self._voxel_data() is not result.data:
            self.voxel, self._voxel_data = None, weakref.ref(result.data)
            if (view := self._view()) is not None:
                self.maps.show_view(view, scene.anatomy)
                self.voxel = _first_voxel(run, view.mixtures(self.maps.slice.value()))
                with QSignalBlocker(self.maps):
                    self.maps.slice.setValue(view.position(self.voxel)[2])
        mode = self._offer_modes(modes_of(run, scene.own_figures))
        with_voxel = mode not in (Mode.AGAINST, Mode.BY_MIXTURE, Mode.MAP_TABLE)
        can_point = can_point and mode in (Mode.BY_MIXTURE, Mode.MAPS)
        self.pointing.offer(self._mixtures_within if can_point else None, mode is Mode.MAPS)
        self.ratio.setVisible(mode in (Mode.PEAK_RATIO, Mode.RATIO))
        if mode in (Mode.AGAINST, Mode.BY_MIXTURE):
            self.maps.hide()
        self.intervals.setVisible(not with_voxel and can_have_intervals(result))
        self._side.setCurrentIndex(int(with_voxel))
        if with_voxel:
            self.table.show_columns([])
            chart = None if self.voxel is None else fit_chart(run, self.voxel)
            self.voxel_plot.show_chart(chart, keep_zoom=same)
        else:
            self.voxel_plot.show_chart(None)
            self._show_table(run)
        if not same:
            side = int(self.width() * _SIDE_SHARE)
            side = side if with_voxel else min(self.table.natural_width, self.width() // 2)
            self._split.setSizes([self.width() - side, side])
        chart = self._chart(scene, run, mode)
        self.plot.show_chart(chart, keep_zoom=same)
        hints = [_about_blanks(result.data), *[_ENLARGE] * (len(chart.panels) > 1)]
        show_text(self.blanks, " ".join(hints).strip() if with_voxel else "")

    def release(self) -> None:
        super().release()
        self.pointing.offer(None)
        self.voxel_plot.show_chart(None)
        self.table.show_columns([])

    def _offer_modes(self, modes: list[Mode]) -> Mode:
        if [self.mode.itemText(at) for at in range(self.mode.count())] != modes:
            self.mode.clear()
            self.mode.addItems([mode.value for mode in modes])
        self.mode.setVisible(len(modes) > 1)
        return Mode(self.mode.currentText())

    def _chart(self, scene: Scene, run: Run, mode: Mode) -> Chart:
        if mode is Mode.AGAINST:
            return against_reference_chart(run)
        known = known_amounts(self._constraints, run.result) if self._constraints else None
        if (grid := run.result.data.grid) is None:
            return concentrations_chart(run, known)
        view, anatomy = MapView.of(grid), scene.anatomy
        self.maps.show_view(view, anatomy)
        options = self.maps.options(anatomy, self.voxel)
        if mode is Mode.QUALITY:
            return quality_chart(run.result.data, view, options)
        if own := {each.name: each for each in model_maps(run.result.model, run, view, options)}:
            return own["ratio" if mode is Mode.OWN_RATIOS else "maps"]
        if mode is Mode.PEAK_RATIO:
            peaks = self.ratio.offer_peaks(measurable_peaks(run.result))
            return peak_ratio_chart(run, view, options, *peaks)
        if mode is Mode.RATIO:
            return ratio_chart(run, view, options, *self.ratio.offer_components(run))
        return maps_chart(run, view, options, known)

    def _show_table(self, run: Run) -> None:
        self.table.show_columns(amount_columns(run))
        if self.voxel is not None:
            self.table.mark(self.voxel)
        show_text(self.table_note, amounts_note(run))

    def _view(self) -> MapView | None:
        run = self.scene and self.scene.run
        return MapView.of(run.result.data.grid) if run and run.result.data.grid else None

    def _mixtures_within(self, x: Limits, y: Limits) -> Array:
        if (view := self._view()) is not None:
            return view.mixtures_within(x, y, self.maps.slice.value())
        assert self.scene and self.scene.run
        return np.asarray(mixtures_between(self.scene.run.result.data, *x))

    def _click_map(self, panel: Panel, x: float, y: float) -> None:
        if (
            panel.aspect is not None
            and not self.pointing.is_in_use
            and (view := self._view()) is not None
        ):
            self.voxel = view.mixture_at(x, y, self.maps.slice.value())
            self.redraw()
            if self.voxel is not None:
                self.voxel_chosen.emit(self.voxel)

    def _choose_row(self, mixture: int) -> None:
        scene, view = self.scene, self._view()
        if view is not None and scene and scene.run and self.mode.currentText() == Mode.MAP_TABLE:
            self.voxel = mixture
            self.voxel_chosen.emit(mixture)
            self.maps.slice.setValue(view.position(mixture)[2])
            self.plot.show_chart(self._chart(scene, scene.run, Mode.MAP_TABLE), keep_zoom=True)
