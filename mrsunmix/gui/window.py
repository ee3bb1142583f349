"""The main window. It only puts panels and controllers together."""

from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from mrsunmix.gui.context import Context, reveal
from mrsunmix.gui.controllers.acting import Acting
from mrsunmix.gui.controllers.together import Controllers
from mrsunmix.gui.dialogs.batch import BatchDialog
from mrsunmix.gui.dialogs.manual import ManualDialog
from mrsunmix.gui.dialogs.prompts import dropped_files
from mrsunmix.gui.menus import Menus, WindowCommands
from mrsunmix.gui.panels.activity import ActivityBar
from mrsunmix.gui.panels.results import ResultsArea
from mrsunmix.gui.panels.sidebar import Sidebar
from mrsunmix.gui.panels.start import StartPage
from mrsunmix.gui.theme import Theme
from mrsunmix.gui.widgets.controls import boxed, column
from mrsunmix.gui.worker import Job
from mrsunmix.preprocess.mrs.quality import QUALITY

_FIRST_SIZE = QSize(1440, 900)
_FRAME = QSize(16, 48)  # room for the title bar and borders, which the screen's size includes
_WARM_UP_MS = 300


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        context = self.context = Context(self)
        workspace = self.workspace = context.workspace
        self._theme = Theme(self, context.preferences.theme)
        self._may_close = False
        each = Controllers(context)
        self.keeping, self.solving, self.adding = each.keeping, each.solving, each.adding
        self.opening, self.exporting, self.describing = (
            each.opening,
            each.exporting,
            each.describing,
        )
        self.start, self.sidebar = StartPage(), Sidebar(workspace)
        self.results = ResultsArea(workspace, context.solver)
        self.activity = ActivityBar(workspace, (context.files, context.solver))
        self._arrange()
        commands = WindowCommands(
            self.unmix, self.compare, self.activity.cancel_work, self.show_batch, self.show_manual,
            self.forget_recent, self.choose_theme,
        )  # fmt: skip
        self.menus = Menus(self.menuBar(), context, each, self.results, commands)
        self._connect_panels()
        self._connect_views()
        self.acting = Acting(context, each, self.sidebar, self.results.tabs)
        self.setAcceptDrops(True)
        if not self.restoreGeometry(context.preferences.geometry):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - _FRAME))
        workspace.observe(self._refresh)
        self._refresh()
        self.opening.offer_recovery()
        # Styling and laying out the hidden page now, while the user reads, spares a pause later.
        QTimer.singleShot(_WARM_UP_MS, self._bench, self._bench.grab)

    @cached_property
    def batch(self) -> BatchDialog:
        return BatchDialog(self.context)

    @cached_property
    def manual(self) -> ManualDialog:
        return ManualDialog(self)

    def unmix(self) -> None:
        self.sidebar.commit()
        self.solving.unmix()

    def compare(self) -> None:
        self.sidebar.commit()
        self.solving.compare()

    def show_batch(self) -> None:
        self.batch.show()
        self.batch.raise_()

    def show_manual(self) -> None:
        self.manual.show_page()

    def choose_theme(self, choice: str) -> None:
        self.context.preferences.theme = choice
        self._theme.choose(choice)

    def forget_recent(self) -> None:
        self.context.preferences.recent = []
        self._refresh()

    def report_fault(self, message: str, log: Path | None) -> None:
        offers = [("Show the log", partial(reveal, log))] if log else []
        self.context.banner.warn(message, *offers)
        self.keeping.write_copy()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_files(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opening.open(dropped_files(event))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.context.files.is_writing:
            self.context.files.submit(Job("Closing", lambda _: None, lambda _: self.close()))
        elif not self._may_close:
            self.keeping.when_safe(self._allow_closing)
        event.setAccepted(self._may_close)
        if self._may_close:
            self.context.preferences.geometry = self.saveGeometry()
            self.context.stop_workers()
            self.keeping.finish()

    def _allow_closing(self) -> None:
        """Called at once, inside `closeEvent`, or later, when the project has been saved."""
        self._may_close = True
        QTimer.singleShot(0, self, self.close)

    def _arrange(self) -> None:
        self._bench = QSplitter(childrenCollapsible=False, handleWidth=1)
        self._bench.setProperty("role", "divided")
        self._bench.addWidget(self.sidebar)
        self._bench.addWidget(self.results)
        self._bench.setStretchFactor(1, 1)
        self._bench.setSizes([self.sidebar.minimumWidth(), _FIRST_SIZE.width()])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start)
        self._pages.addWidget(self._bench)
        banners = (self.opening.recovery_offer, self.context.banner)
        layout = column(*banners, self._pages, self.activity, spacing=0)
        layout.setStretchFactor(self._pages, 1)
        self.setCentralWidget(boxed(layout))

    def _connect_panels(self) -> None:
        sidebar, tabs, attempt = self.sidebar, self.results.tabs, self.context.attempt
        self.start.browse_requested.connect(self.opening.browse)
        self.start.folder_requested.connect(self.opening.browse_folder)
        self.start.open_requested.connect(self.opening.open)
        sidebar.data.add.setMenu(self.menus.additions)
        sidebar.settings.knowledge.references_requested.connect(self.opening.add_references)
        sidebar.settings.knowledge.samples_requested.connect(self.adding.edit_samples)
        sidebar.runs.apply_requested.connect(self.adding.apply_to_new_data)
        sidebar.runs.start_requested.connect(self.solving.start_from_run)
        sidebar.data.rereading_requested.connect(self.opening.read_again)
        sidebar.data.description_requested.connect(self.describing.describe)
        sidebar.prepare.preview_toggled.connect(tabs.show_preparation)
        sidebar.prepare.picking_toggled.connect(tabs.pick_range)
        sidebar.settings.compare_requested.connect(partial(attempt, self.compare))
        sidebar.unmix_requested.connect(partial(attempt, self.unmix))
        sidebar.export_requested.connect(self.exporting.export_all)
        sidebar.set_format_menu(self.menus.formats)
        self.adding.applied.connect(self.results.show_outcome)
        self.solving.task_requested.connect(self.exporting.run_task)
        self.solving.solved.connect(self.results.keep_live_cost)
        self.solving.finished.connect(self.results.show_outcome)

    def _connect_views(self) -> None:
        tabs = self.results.tabs
        tabs.component_edited.connect(self.workspace.edit_component)
        tabs.rank_chosen.connect(self.sidebar.settings.choose_rank)
        tabs.run_chosen.connect(self.workspace.select_run)
        tabs.mixtures.step_requested.connect(self.describing.add_step_at)
        tabs.range_picked.connect(self.sidebar.prepare.add_range)
        self.results.alternatives.chosen.connect(self.solving.show_alternative)
        tabs.description_requested.connect(self.solving.describe_in_metabolites)
        tabs.limits_changed.connect(partial(self.sidebar.prepare.change_options, QUALITY.name))
        tabs.intervals_requested.connect(self.solving.add_intervals)
        tabs.anatomy_requested.connect(self.opening.add_anatomy)
        tabs.references_requested.connect(self.opening.add_references)
        tabs.compare_requested.connect(partial(self.context.attempt, self.compare))
        tabs.task_requested.connect(self.exporting.run_task)

    def _refresh(self) -> None:
        workspace = self.workspace
        page = self._bench if workspace.is_open else self.start
        if page is not self._pages.currentWidget():
            self._pages.setCurrentWidget(page)
            (self.sidebar.unmix if workspace.is_open else self.start.browse).setFocus()
        if workspace.is_open:
            name = workspace.path.stem if workspace.path else workspace.project.data.name
            self.setWindowTitle(f"{name.replace('[*]', '')}[*] – mrsunmix")
        else:
            self.setWindowTitle("mrsunmix[*]")
            self.start.show_recent(self.context.preferences.recent)
        self.setWindowModified(workspace.unsaved)
