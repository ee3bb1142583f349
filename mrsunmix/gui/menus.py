"""The menu bar: every command, its shortcut, and when it is available."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from mrsunmix.charts.overview import is_map
from mrsunmix.export.bundle import own_formats
from mrsunmix.export.formats import EXPORTS
from mrsunmix.gui.context import Context
from mrsunmix.gui.controllers.together import Controllers
from mrsunmix.gui.dialogs.about import AboutDialog
from mrsunmix.gui.panels.results import ResultsArea
from mrsunmix.gui.preferences import name_of
from mrsunmix.gui.theme import THEMES
from mrsunmix.gui.widgets.controls import tooltip, without_mnemonics
from mrsunmix.methods.mrs_fit.tissue import can_describe
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.preprocess.step_type import is_complex, is_spectra
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.workspace.companions import COMPANIONS
from mrsunmix.workspace.intervals import can_have_intervals
from mrsunmix.workspace.plans import can_start_from

Key = QKeySequence.StandardKey
Command = Callable[[], object]
Condition = Callable[[], bool]


@dataclass(frozen=True)
class WindowCommands:
    """Those that only the window itself can carry out."""

    unmix: Command
    compare: Command
    cancel: Command
    show_batch: Command
    show_manual: Command
    forget_recent: Command
    choose_theme: Callable[[str], None]


class Menus:
    """`actions` holds each command under its title, without mnemonic or ellipsis."""

    def __init__(
        self,
        bar: QMenuBar,
        context: Context,
        controllers: Controllers,
        results: ResultsArea,
        commands: WindowCommands,
    ) -> None:
        self._context, self._workspace = context, context.workspace
        self._controllers, self._results, self._commands = controllers, results, commands
        self._own_formats: list[QAction] = []
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, Condition] = {}
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._unmix_menu(bar.addMenu("&Unmix"))
        self._view_menu(bar.addMenu("&View"))
        self._help_menu(bar.addMenu("&Help"))
        self._workspace.observe(self._refresh)
        self._refresh()

    def _file_menu(self, menu: QMenu) -> None:
        each, add = self._controllers, partial(self._add, menu)
        opening, keeping, exporting = each.opening, each.keeping, each.exporting
        add("&Open…", opening.browse, keys=Key.Open)
        add("Open a &folder…", opening.browse_folder, keys="Ctrl+Shift+O")
        self.recent = menu.addMenu("Open &recent")
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        samples = menu.addMenu("Open a sa&mple")
        for sample in SAMPLES.values():
            self._add(samples, sample.title, partial(opening.open, [sample.path]))
        add("Read another &way…", opening.read_again, self._has_files)
        add("Ax&is and units…", each.describing.describe, partial(self._data_is, is_spectra))
        menu.addSeparator()
        self.additions = self._additions_menu(menu.addMenu("A&dd"))
        add("App&ly to new data…", each.adding.apply_to_new_data, self._has_run, "Ctrl+Shift+A")
        menu.addSeparator()
        add("&Save project", keeping.save, self._has_data, Key.Save)
        add("Save project &as…", keeping.save_as, self._has_data, "Ctrl+Shift+S")
        menu.addSeparator()
        add("&Export…", exporting.export_all, self._has_run, "Ctrl+E")
        self.formats = menu.addMenu("E&xport in one format")
        self._conditions[self.formats.menuAction()] = self._has_run
        for kind in EXPORTS:
            applies = partial(self._run_is, kind.applies)
            self._add(self.formats, f"{kind.label}…", partial(exporting.export, kind), applies)
        self.formats.aboutToShow.connect(self._list_own_formats)
        add("Save this &plot…", self._results.tabs.save_current_plot, self._has_data, "Ctrl+P")
        menu.addSeparator()
        add("&Close project", opening.close_project, self._has_data, "Ctrl+W")
        add("&Quit", self._context.window.close, keys="Ctrl+Q").setMenuRole(
            QAction.MenuRole.QuitRole
        )

    def _additions_menu(self, menu: QMenu) -> QMenu:
        """Only what suits the data is listed."""
        opening, adding = self._controllers.opening, self._controllers.adding
        menu.setToolTipsVisible(True)
        self._conditions[menu.menuAction()] = self._has_data
        additions: tuple[tuple[str, Command, Callable[[Dataset], bool], str], ...] = (
            ("Add refere&nces…", opening.add_references, lambda _: True,
             "Known pure spectra or a basis, to lay over the result and to name its parts."),
            ("&Table of samples…", adding.edit_samples, lambda _: True,
             "Known concentrations, pH, times or runs: typed, pasted or read from a file."),
            ("Add a &library folder…", adding.add_library, lambda data: not data.image_shape,
             "Many spectra, in which each component is looked up."),
            ("Add a &water reference…", adding.add_water, is_complex,
             "An unsuppressed scan, for amounts in mM and to correct eddy currents."),
            ("Add a &mask…", adding.add_mask, is_map,
             "A NIfTI image that is 0 outside the voxels to use."),
            ("Add an anatom&y image…", opening.add_anatomy, _is_placed_in_space,
             "A NIfTI image to show under the maps."),
        )  # fmt: skip
        for title, command, suits, tip in additions:
            self._add(menu, title, command, partial(self._data_is, suits)).setToolTip(tooltip(tip))
        menu.addSeparator()
        has_references = partial(self._data_is, lambda data: data.references is not None)
        self._add(menu, "Remove the references", self._workspace.remove_references, has_references)
        for keyword, companion in COMPANIONS.items():
            remove = partial(self._workspace.remove_companion, keyword)
            is_there = partial(self._was_added, keyword)
            self._add(menu, f"Remove the {companion.noun}", remove, is_there)
        return menu

    def _edit_menu(self, menu: QMenu) -> None:
        workspace, add = self._workspace, partial(self._add, menu)
        add("&Undo", workspace.undo, lambda: bool(workspace.history.undo_label), Key.Undo)
        add("&Redo", workspace.redo, lambda: bool(workspace.history.redo_label), Key.Redo)
        menu.addSeparator()
        add("&Copy this plot", self._results.tabs.copy_current_plot, self._has_data, "Ctrl+Shift+C")
        add("Copy as &Python", self._controllers.exporting.copy_as_python, self._has_run)

    def _unmix_menu(self, menu: QMenu) -> None:
        commands, add = self._commands, partial(self._add, menu)
        solving, exporting = self._controllers.solving, self._controllers.exporting
        add("&Unmix", commands.unmix, self._has_data, "Ctrl+R")
        add("&Compare…", commands.compare, self._has_data, "Ctrl+Shift+R")
        add("Ca&ncel", commands.cancel, keys="Esc")
        menu.addSeparator()
        for title, command, test in (
            ("Start &from this run", solving.start_from_run, can_start_from),
            ("Add &intervals to concentrations", solving.add_intervals, can_have_intervals),
            ("&Describe in metabolites…", solving.describe_in_metabolites, can_describe),
        ):
            add(title, command, partial(self._result_is, test))
        menu.addSeparator()
        add("&Save recipe…", exporting.save_recipe, self._has_data)
        add("&Load recipe…", exporting.load_recipe, self._has_data)
        add("Unmix &many files…", commands.show_batch, keys="Ctrl+B")

    def _view_menu(self, menu: QMenu) -> None:
        for place in range(self._results.tabs.count()):
            show = partial(self._show_tab, place)
            self._add(menu, f"Tab {place + 1}", show, self._has_data, f"Ctrl+{place + 1}")
        self._tab_actions = menu.actions()
        self._results.drawn.connect(self._name_tabs)
        self._name_tabs()
        menu.addSeparator()
        cost = menu.addAction("&Cost plot after a run")
        cost.setCheckable(True)
        cost.setChecked(True)
        cost.toggled.connect(self._results.keep_cost_plot)
        themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
        for choice, title in THEMES.items():
            action = self._add(themes, title, partial(self._commands.choose_theme, choice))
            action.setCheckable(True)
            action.setChecked(choice == self._context.preferences.theme)
            group.addAction(action)

    def _help_menu(self, menu: QMenu) -> None:
        window = self._context.window
        self._add(menu, "&Manual", self._commands.show_manual, keys="F1")
        about = self._add(menu, "&About mrsunmix", lambda: AboutDialog(window).open())
        about.setMenuRole(QAction.MenuRole.AboutRole)

    def _add(
        self,
        menu: QMenu,
        title: str,
        command: Callable[[], object],
        when: Condition | None = None,
        keys: str | QKeySequence.StandardKey = "",
    ) -> QAction:
        action = self.actions[title.replace("&", "").rstrip("…")] = menu.addAction(title)
        action.triggered.connect(lambda: self._context.attempt(command))
        if isinstance(keys, str):
            action.setShortcut(keys)
        else:
            action.setShortcuts(keys)
        if when is not None:
            self._conditions[action] = when
        return action

    def _list_recent(self) -> None:
        self.recent.clear()
        entries = self._context.preferences.recent
        for paths in entries:
            title = without_mnemonics(name_of(paths))
            action = self.recent.addAction(title, partial(self._controllers.opening.open, paths))
            action.setToolTip(tooltip(str(paths[0])))
        self.recent.addSeparator()
        self.recent.addAction("Clear the list", self._commands.forget_recent).setEnabled(
            bool(entries)
        )

    def _list_own_formats(self) -> None:
        """The tables and figures of the run's model come first."""
        while self._own_formats:
            self.formats.removeAction(old := self._own_formats.pop())
            old.deleteLater()
        run, first = self._workspace.selected_run, self.formats.actions()[0]
        for kind in own_formats(run) if run else ():
            what = "Table" if kind.filename.endswith(".csv") else "Figure"
            action = QAction(without_mnemonics(f"{what}: {kind.label}…"), self.formats)
            export = partial(self._controllers.exporting.export, kind)
            action.triggered.connect(lambda *_, export=export: self._context.attempt(export))
            self.formats.insertAction(first, action)
            self._own_formats.append(action)

    def _show_tab(self, place: int) -> None:
        for tab in self._results.tabs.offered[place : place + 1]:
            self._results.tabs.setCurrentWidget(tab)

    def _name_tabs(self) -> None:
        tabs = self._results.tabs
        titles = [tabs.tabText(tabs.indexOf(tab)) for tab in tabs.offered]
        for place, action in enumerate(self._tab_actions):
            action.setVisible(place < len(titles))
            action.setText(f"{titles[place]} tab" if place < len(titles) else "")

    def _has_data(self) -> bool:
        return self._workspace.is_open

    def _has_files(self) -> bool:
        return self._workspace.is_open and bool(self._workspace.project.sources)

    def _was_added(self, keyword: str) -> bool:
        return self._workspace.is_open and keyword in self._workspace.project.companions

    def _has_run(self) -> bool:
        return self._workspace.selected_run is not None

    def _run_is(self, test: Callable[[Run], bool]) -> bool:
        return (run := self._workspace.selected_run) is not None and test(run)

    def _result_is(self, test: Callable[[Result], bool]) -> bool:
        return self._run_is(lambda run: test(run.result))

    def _data_is(self, test: Callable[[Dataset], bool]) -> bool:
        return self._workspace.is_open and test(self._workspace.project.data)

    def _refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        for action in (*self.formats.actions(), *self.additions.actions()):
            if action in self._conditions:
                action.setVisible(self._conditions[action]())
        history = self._workspace.history
        self.actions["Undo"].setText(f"&Undo {history.undo_label or ''}".strip())
        self.actions["Redo"].setText(f"&Redo {history.redo_label or ''}".strip())


def _is_placed_in_space(data: Dataset) -> bool:
    return is_map(data) and data.grid is not None and data.grid.affine is not None
