"""The menu bar: every command, its shortcut, and when it is available."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from mrsunmix.export.formats import EXPORTS
from mrsunmix.gui.dialogs.about import AboutDialog
from mrsunmix.gui.preferences import name_of
from mrsunmix.gui.theme import THEMES
from mrsunmix.gui.widgets.controls import tooltip, without_mnemonics
from mrsunmix.model.project import Run
from mrsunmix.simulate.samples import SAMPLES

if TYPE_CHECKING:
    from mrsunmix.gui.window import MainWindow

Key = QKeySequence.StandardKey
Condition = Callable[[], bool]


class Menus:
    """`actions` holds each command under its title, without mnemonic or ellipsis."""

    def __init__(self, window: "MainWindow") -> None:
        self._window, self._workspace = window, window.context.workspace
        self.actions: dict[str, QAction] = {}
        self._conditions: dict[QAction, Condition] = {}
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._unmix_menu(bar.addMenu("&Unmix"))
        self._view_menu(bar.addMenu("&View"))
        self._help_menu(bar.addMenu("&Help"))
        self._workspace.observe(self._refresh)
        self._refresh()

    def _file_menu(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        opening, keeping, exporting = window.opening, window.keeping, window.exporting
        add("&Open…", opening.browse, keys=Key.Open)
        add("Open a &folder…", opening.browse_folder, keys="Ctrl+Shift+O")
        self.recent = menu.addMenu("Open &recent")
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        samples = menu.addMenu("Open a sa&mple")
        for sample in SAMPLES.values():
            self._add(samples, sample.title, partial(opening.open, [sample.path]))
        add("Read another &way…", opening.read_again, self._has_files)
        menu.addSeparator()
        add("Add refere&nces…", opening.add_references, self._has_data)
        add("Add an anatom&y image…", opening.add_anatomy, self._is_placed_in_space)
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
        add("Save this &plot…", window.results.tabs.save_current_plot, self._has_data, "Ctrl+P")
        menu.addSeparator()
        add("&Close project", opening.close_project, self._has_data, "Ctrl+W")
        add("&Quit", window.close, keys="Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _edit_menu(self, menu: QMenu) -> None:
        window, workspace, add = self._window, self._workspace, partial(self._add, menu)
        add("&Undo", workspace.undo, lambda: bool(workspace.history.undo_label), Key.Undo)
        add("&Redo", workspace.redo, lambda: bool(workspace.history.redo_label), Key.Redo)
        menu.addSeparator()
        add(
            "&Copy this plot", window.results.tabs.copy_current_plot, self._has_data, "Ctrl+Shift+C"
        )
        add("Copy as &Python", window.exporting.copy_as_python, self._has_run)

    def _unmix_menu(self, menu: QMenu) -> None:
        window, add = self._window, partial(self._add, menu)
        has_alternative = partial(self._run_is, lambda run: run.result.alternative is not None)
        lacks_intervals = partial(self._run_is, lambda run: run.result.intervals is None)
        add("&Unmix", window.unmix, self._has_data, "Ctrl+R")
        add("&Compare…", window.compare, self._has_data, "Ctrl+Shift+R")
        add("Ca&ncel", window.activity.cancel_work, keys="Esc")
        menu.addSeparator()
        add("Show the &other reading", window.solving.show_other_reading, has_alternative)
        add("Add &intervals to concentrations", window.solving.add_intervals, lacks_intervals)
        menu.addSeparator()
        add("&Save recipe…", window.exporting.save_recipe, self._has_data)
        add("&Load recipe…", window.exporting.load_recipe, self._has_data)
        add("Unmix &many files…", window.show_batch, keys="Ctrl+B")

    def _view_menu(self, menu: QMenu) -> None:
        tabs = self._window.results.tabs
        for index in range(tabs.count()):
            show = partial(tabs.setCurrentIndex, index)
            self._add(menu, f"{tabs.tabText(index)} tab", show, self._has_data, f"Ctrl+{index + 1}")
        self._tab_actions = menu.actions()
        menu.aboutToShow.connect(self._name_tabs)
        menu.addSeparator()
        cost = menu.addAction("&Cost plot after a run")
        cost.setCheckable(True)
        cost.setChecked(True)
        cost.toggled.connect(self._window.results.keep_cost_plot)
        themes, group = menu.addMenu("&Theme"), QActionGroup(menu)
        for choice, title in THEMES.items():
            action = self._add(themes, title, partial(self._window.choose_theme, choice))
            action.setCheckable(True)
            action.setChecked(choice == self._window.context.preferences.theme)
            group.addAction(action)

    def _help_menu(self, menu: QMenu) -> None:
        window = self._window
        self._add(menu, "&Manual", window.show_manual, keys="F1")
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
        action.triggered.connect(lambda: self._window.context.attempt(command))
        if isinstance(keys, str):
            action.setShortcut(keys)
        else:
            action.setShortcuts(keys)
        if when is not None:
            self._conditions[action] = when
        return action

    def _list_recent(self) -> None:
        self.recent.clear()
        entries = self._window.context.preferences.recent
        for paths in entries:
            title = without_mnemonics(name_of(paths))
            action = self.recent.addAction(title, partial(self._window.opening.open, paths))
            action.setToolTip(tooltip(str(paths[0])))
        self.recent.addSeparator()
        self.recent.addAction("Clear the list", self._window.forget_recent).setEnabled(
            bool(entries)
        )

    def _name_tabs(self) -> None:
        for index, action in enumerate(self._tab_actions):
            action.setText(f"{self._window.results.tabs.tabText(index)} tab")

    def _has_data(self) -> bool:
        return self._workspace.is_open

    def _has_files(self) -> bool:
        return self._workspace.is_open and bool(self._workspace.project.sources)

    def _has_run(self) -> bool:
        return self._workspace.selected_run is not None

    def _run_is(self, test: Callable[[Run], bool]) -> bool:
        return (run := self._workspace.selected_run) is not None and test(run)

    def _is_placed_in_space(self) -> bool:
        grid = self._workspace.project.data.grid if self._workspace.is_open else None
        return grid is not None and grid.affine is not None

    def _refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(condition())
        for action in self.formats.actions():
            action.setVisible(self._conditions[action]())
        history = self._workspace.history
        self.actions["Undo"].setText(f"&Undo {history.undo_label or ''}".strip())
        self.actions["Redo"].setText(f"&Redo {history.redo_label or ''}".strip())
