"""Preparing the data whenever it changes, and running what the user asks for."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from mrsunmix import pipeline
from mrsunmix.charts.chart import Chart
from mrsunmix.charts.fitted.mrs import tissue_description
from mrsunmix.errors import UnmixError
from mrsunmix.gui.context import Context
from mrsunmix.gui.dialogs.compare import CompareDialog
from mrsunmix.gui.dialogs.findings import FindingsDialog
from mrsunmix.gui.dialogs.header import HeaderDialog
from mrsunmix.gui.worker import Job
from mrsunmix.methods.mrs_fit.settings import MissingSettingsError
from mrsunmix.methods.registry import method_of
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.model.table import Table
from mrsunmix.pipeline import Inspection
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.intervals import seconds_for_intervals, with_intervals
from mrsunmix.workspace.plans import (
    PlannedRun,
    alternatives_of,
    earlier_run,
    plan_of,
    started_from,
    suggested_rank,
    with_method,
)
from mrsunmix.workspace.steps import leaves_offset_open, preparation_of

LONG_RUN_S = 60


def _inspection_of(project: Project, monitor: Monitor) -> Inspection:
    method = method_of(project.recipe, project.data)
    return pipeline.inspect(project.data, project.recipe.steps, monitor, method)


class Solving(QObject):
    solved = Signal(object)  # Result, just before it joins the runs
    finished = Signal(int)  # how many runs the request asked for
    task_requested = Signal(str, object)  # as in the tabs

    def __init__(self, context: Context) -> None:
        super().__init__(context.window)
        self._context = context
        self._workspace, self._banner = context.workspace, context.banner
        self._inspected: Project | None = None
        self._inspecting: Job | None = None
        self._when_inspected: Callable[[Inspection], None] | None = None
        self._unmixing: Job | None = None
        self._asked: tuple[int, Recipe] | None = None
        self._complaint = ""
        self._epoch = self._workspace.epoch
        self._workspace.observe(self._follow_workspace)

    def unmix(self) -> None:
        """A second click, while the same run is still under way, does not repeat it."""
        project, job = self._workspace.project, self._unmixing
        is_repeat = job is not None and self._context.solver.is_pending(job)
        if not (is_repeat and self._asked == (project.data_revision, project.recipe)):
            self.run([PlannedRun(project.recipe)])

    def compare(self) -> None:
        self._after_inspection(self._ask_what_to_compare)

    def show_alternative(self, index: int) -> None:
        if (run := self._workspace.selected_run) is None:
            return
        plan = plan_of(alternatives_of(run.result)[index], run.result)
        self._workspace.adopt_steps(plan.recipe.steps or ())
        self.run_unless_done([plan])

    def start_from_run(self) -> None:
        if (run := self._workspace.selected_run) is not None:
            self._workspace.change_settings(
                started_from(self._workspace.project.recipe, run.result)
            )
            self._banner.inform(
                f"The next run starts from the spectra of “{run.name}”. Choose the method and its "
                "constraints, then click Unmix."
            )

    def describe_in_metabolites(self, options: Mapping[str, Any] | None = None) -> None:
        if (run := self._workspace.selected_run) is None:
            return

        def show(found: tuple[Table, Chart]) -> None:
            dialog = FindingsDialog(self._context.window, *found)
            dialog.findings.task_requested.connect(self.task_requested)
            dialog.show()

        def failed(refusal: UnmixError) -> None:
            if not self._ask_for_settings(refusal, options or {}, self.describe_in_metabolites):
                self._banner.warn(str(refusal))

        work, guarded = partial(tissue_description, run, options), self._context.for_this_project
        job = Job("Describing the components", work, guarded(show), guarded(failed))
        self._context.solver.submit(job)

    def run(self, plans: Sequence[PlannedRun]) -> None:
        self._banner.dismiss()
        self._after_inspection(partial(self._warn_or_start, plans, len(plans)))

    def run_unless_done(self, plans: Sequence[PlannedRun]) -> None:
        """A result that is in the list already is shown, and not worked out again."""
        self._banner.dismiss()
        self._after_inspection(partial(self._start_the_new, plans))

    def add_intervals(self) -> None:
        if (run := self._workspace.selected_run) is None:
            return
        result = run.result
        done = self._context.for_this_project(partial(self._workspace.add_intervals, result))
        job = Job("Finding intervals", partial(with_intervals, result), done)
        start = partial(self._context.solver.submit, job)
        self._ask_if_long(seconds_for_intervals(result), start)

    def _follow_workspace(self) -> None:
        workspace = self._workspace
        if self._epoch != workspace.epoch:
            self._epoch = workspace.epoch
            self._context.solver.cancel()
            self._inspected = self._inspecting = self._when_inspected = self._unmixing = None
        if not workspace.is_open:
            return
        if self._inspected is None or not workspace.is_prepared_like(self._inspected):
            self._inspect()

    def _inspect(self, then: Callable[[Inspection], None] | None = None) -> None:
        """One inspection at a time: a newer one replaces it, and whatever waited for it."""
        if self._inspecting is not None:
            self._inspecting.cancel.set()
        if self._complaint and self._banner.text == self._complaint:
            self._banner.dismiss()
        project = self._inspected = self._workspace.project
        self._when_inspected = then
        self._inspecting = Job(
            "Preparing the data",
            partial(_inspection_of, project),
            partial(self._take_inspection, project),
            self._complain,
        )
        self._context.solver.submit(self._inspecting)

    def _take_inspection(self, project: Project, inspection: Inspection) -> None:
        self._inspecting = None
        waiting, self._when_inspected = self._when_inspected, None
        self._workspace.set_inspection(project, inspection)
        if inspection.refusal:
            self._complain(inspection.refusal)
        elif waiting is not None:
            waiting(inspection)

    def _complain(self, refusal: UnmixError | str) -> None:
        self._inspecting = self._when_inspected = None
        self._complaint = str(refusal)
        self._banner.warn(self._complaint)

    def _after_inspection(self, action: Callable[[Inspection], None]) -> None:
        inspection = self._workspace.inspection
        if inspection is not None and inspection.refusal:
            self._complain(inspection.refusal)
        elif inspection is not None:
            action(inspection)
        elif self._inspecting is not None and self._context.solver.is_pending(self._inspecting):
            self._when_inspected = action
        else:
            self._inspect(action)

    def _ask_what_to_compare(self, inspection: Inspection) -> None:
        recipe = self._workspace.project.recipe
        rank = recipe.rank or suggested_rank(inspection)
        data = self._workspace.project.data
        dialog = CompareDialog(self._context.window, recipe, data, rank)
        dialog.chosen.connect(self._context.for_this_project(self.run_unless_done))
        dialog.open()

    def _start_the_new(self, plans: Sequence[PlannedRun], inspection: Inspection) -> None:
        project, rank = self._workspace.project, suggested_rank(inspection)
        earlier = [earlier_run(project, plan, rank) for plan in plans]
        if new := [plan for plan, at in zip(plans, earlier, strict=True) if at is None]:
            self._warn_or_start(new, len(plans), inspection)
        elif earlier and earlier[-1] is not None:
            self._workspace.select_run(earlier[-1])
            self.finished.emit(len(plans))

    def _warn_or_start(
        self, plans: Sequence[PlannedRun], asked: int, inspection: Inspection
    ) -> None:
        start = partial(self._start, plans, asked, self._workspace.project, inspection)
        self._ask_if_long(sum(plan.expected_seconds(inspection) for plan in plans), start)

    def _ask_if_long(self, seconds: float, start: Callable[[], None]) -> None:
        if seconds < LONG_RUN_S:
            start()
            return
        self._banner.inform(
            f"On this data that may take about {_duration(seconds)}. Cropping, binning or "
            "another method would be quicker. You can cancel at any time.",
            ("Run anyway", start),
            ("Not now", self._banner.dismiss),
        )

    def _start(
        self, plans: Sequence[PlannedRun], asked: int, project: Project, inspection: Inspection
    ) -> None:
        failures: list[str] = []
        guarded = self._context.for_this_project
        for number, plan in enumerate(plans, 1):
            title = f"Run {number} of {len(plans)} ({plan.title})" if plans[1:] else "Unmixing"
            ways = (preparation_of(each, project.data) for each in (plan.recipe, project.recipe))
            # The pipeline compares the steps itself, but not what the method can take.
            shared = inspection if len({way[1:] for way in ways}) == 1 else None
            free = leaves_offset_open(project, plan.recipe)
            job = Job(
                title,
                partial(
                    pipeline.run, project.data, plan.recipe, inspection=shared, any_offset=free
                ),
                guarded(partial(self._take_result, plan, project.data_revision, asked)),
                guarded(partial(self._take_failure, plan, failures, len(plans))),
                plots_cost=True,
            )
            self._context.solver.submit(job)
            self._unmixing, self._asked = job, (project.data_revision, plan.recipe)

    def _take_result(
        self, plan: PlannedRun, data_revision: int, asked: int, result: Result
    ) -> None:
        self.solved.emit(result)
        self._workspace.add_run(result, plan.name_for(result), data_revision)
        self.finished.emit(asked)

    def _take_failure(
        self, plan: PlannedRun, failures: list[str], asked: int, refusal: UnmixError
    ) -> None:
        if asked == 1 and self._ask_for_settings(refusal, plan.recipe.options, self._fit_with):
            return
        failures.append(f"{plan.title}: {refusal}")
        heading = f"{len(failures)} of {asked} runs gave no result."
        self._banner.warn("\n".join([heading, *failures[:4]]) if asked > 1 else str(refusal))

    def _ask_for_settings(
        self,
        refusal: UnmixError,
        options: Mapping[str, Any],
        retry: Callable[[Mapping[str, Any]], None],
    ) -> bool:
        """Whether the refusal was for something that a scan's header lacks, now being asked."""
        if not isinstance(refusal, MissingSettingsError) or not refusal.questions:
            return False
        dialog = HeaderDialog(self._context.window, refusal.questions)
        again = self._context.for_this_project(lambda answers: retry({**options, **answers}))
        dialog.answered.connect(again)
        dialog.open()
        return True

    def _fit_with(self, options: Mapping[str, Any]) -> None:
        method = self._workspace.method
        own = {each.name: options[each.name] for each in method.options if each.name in options}
        recipe = with_method(self._workspace.project.recipe, method.name)
        self._workspace.change_settings(replace(recipe, options=own))
        self.unmix()


def _duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    return counted(minutes, "minute") if minutes < 120 else counted(round(minutes / 60), "hour")
