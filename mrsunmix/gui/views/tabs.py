"""The tabs together. Only the one in view is drawn, and only those that suit are offered."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QTabWidget

from mrsunmix.gui.views.compare import CompareTab
from mrsunmix.gui.views.components import ComponentsTab
from mrsunmix.gui.views.concentrations import ConcentrationsTab
from mrsunmix.gui.views.fit import FitTab
from mrsunmix.gui.views.mixtures import MixturesTab
from mrsunmix.gui.views.model import ModelTab
from mrsunmix.gui.views.rank import RankTab
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab


class ResultTabs(QTabWidget):
    """The tabs change nothing themselves: they ask, and are then shown a new Scene."""

    component_edited = Signal(int, object)  # the row in the selected run, and its new Component
    rank_chosen = Signal(int)
    run_chosen = Signal(int)
    description_requested = Signal()
    limits_changed = Signal(object)  # the options of the step `quality`
    intervals_requested = Signal()
    anatomy_requested = Signal()
    references_requested = Signal()
    compare_requested = Signal()
    range_picked = Signal(float, float)
    task_requested = Signal(str, object)  # a stage in words, and a callable that takes a Monitor

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Data and results")
        self._scene: Scene | None = None
        self.mixtures, self.components = MixturesTab(), ComponentsTab()
        self.concentrations, self.fit = ConcentrationsTab(), FitTab()
        self.model, self.compare, self.rank = ModelTab(), CompareTab(), RankTab()
        self._tabs: tuple[Tab, ...] = (
            self.mixtures, self.model, self.components, self.concentrations, self.fit,
            self.compare, self.rank,
        )  # fmt: skip
        for tab in self._tabs:
            self.addTab(tab, tab.accessibleName())
            tab.task_requested.connect(self.task_requested)
        self.mixtures.range_picked.connect(self.range_picked)
        self.components.editor.edited.connect(self.component_edited)
        self.components.editor.references_requested.connect(self.references_requested)
        self.components.description_requested.connect(self.description_requested)
        self.mixtures.voxels.limits_changed.connect(self.limits_changed)
        self.mixtures.voxels.controls.anatomy_requested.connect(self.anatomy_requested)
        self.concentrations.voxel_chosen.connect(self.model.follow)
        self.concentrations.intervals_requested.connect(self.intervals_requested)
        self.concentrations.maps.anatomy_requested.connect(self.anatomy_requested)
        self.concentrations.voxel_chosen.connect(self.fit.follow)
        self.compare.table.chosen.connect(self.run_chosen)
        self.compare.compare_requested.connect(self.compare_requested)
        self.rank.rank_chosen.connect(self.rank_chosen)
        self.setTabVisible(self.indexOf(self.model), False)
        self.currentChanged.connect(self._refresh)

    @property
    def current(self) -> Tab:
        return self._tabs[self.currentIndex()]

    @property
    def offered(self) -> list[Tab]:
        return [tab for at, tab in enumerate(self._tabs) if self.isTabVisible(at)]

    def leading(self, scene: Scene) -> Tab:
        """The tab that says most about the scene."""
        if scene.run is None:
            return self.mixtures
        if "maps" in scene.own_figures:
            return self.concentrations
        return self.model if scene.leads_with_model else self.components

    def show_scene(self, scene: Scene | None, turn_to: Tab | None = None) -> None:
        if scene is not None:
            wanted = turn_to or self.current
            wanted = wanted if wanted.suits(scene) else self.leading(scene)
            with QSignalBlocker(self):  # so that no tab is drawn in passing
                for at, tab in enumerate(self._tabs):
                    if self.isTabVisible(at) != (suits := tab.suits(scene)):
                        self.setTabVisible(at, suits)
                self.setCurrentWidget(wanted)
        self._scene = scene
        data = scene and (scene.run.result.data if scene.run else scene.project.data)
        is_map = data and data.grid is not None
        self.setTabText(self.indexOf(self.concentrations), "Maps" if is_map else "Concentrations")
        self._refresh()

    def save_current_plot(self) -> None:
        self.current.plot.save_plot()

    def copy_current_plot(self) -> None:
        self.current.plot.copy_plot()

    def pick_range(self, on: bool) -> None:
        """While on, a drag on the Mixtures tab gives `range_picked` instead of zooming."""
        if on:
            self.setCurrentWidget(self.mixtures)
        self.mixtures.pick_range(on)

    def show_preparation(self, on: bool) -> None:
        """Show the mixtures before and after preparation."""
        if on:
            self.setCurrentWidget(self.mixtures)
        self.mixtures.before_after.setChecked(on)

    def _refresh(self) -> None:
        for tab in self._tabs:
            tab.show_scene(self._scene, tab is self.current)
