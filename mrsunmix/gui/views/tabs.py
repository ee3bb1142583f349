"""The six tabs together. Only the one in view is drawn."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from mrsunmix.gui.views.compare import CompareTab
from mrsunmix.gui.views.components import ComponentsTab
from mrsunmix.gui.views.concentrations import ConcentrationsTab
from mrsunmix.gui.views.fit import FitTab
from mrsunmix.gui.views.mixtures import MixturesTab
from mrsunmix.gui.views.rank import RankTab
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab


class ResultTabs(QTabWidget):
    """The tabs change nothing themselves: they ask, and are then shown a new Scene."""

    component_edited = Signal(int, object)  # the row in the selected run, and its new Component
    rank_chosen = Signal(int)
    run_chosen = Signal(int)
    alternative_requested = Signal()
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
        self.compare, self.rank = CompareTab(), RankTab()
        self._tabs: tuple[Tab, ...] = (
            self.mixtures, self.components, self.concentrations, self.fit, self.compare, self.rank,
        )  # fmt: skip
        for tab in self._tabs:
            self.addTab(tab, tab.accessibleName())
            tab.task_requested.connect(self.task_requested)
        self.mixtures.range_picked.connect(self.range_picked)
        self.components.editor.edited.connect(self.component_edited)
        self.components.editor.references_requested.connect(self.references_requested)
        self.components.alternative_requested.connect(self.alternative_requested)
        self.concentrations.intervals_requested.connect(self.intervals_requested)
        self.concentrations.maps.anatomy_requested.connect(self.anatomy_requested)
        self.concentrations.voxel_chosen.connect(self.fit.follow)
        self.compare.table.chosen.connect(self.run_chosen)
        self.compare.compare_requested.connect(self.compare_requested)
        self.rank.rank_chosen.connect(self.rank_chosen)
        self.currentChanged.connect(self._refresh)

    @property
    def current(self) -> Tab:
        return self._tabs[self.currentIndex()]

    def show_scene(self, scene: Scene | None) -> None:
        self._scene = scene
        data = scene and (scene.run.result.data if scene.run else scene.project.data)
        title = "Maps" if data and data.grid is not None else "Concentrations"
        self.setTabText(self.indexOf(self.concentrations), title)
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
