"""Preparing the data whenever it changes, and running what the user asks for."""

from collections.abc import Callable, Sequence
from functools import partial
from time import sleep

from PySide6.QtCore import QObject, Signal

from mrsunmix import pipeline
from mrsunmix.errors import UnmixError
from mrsunmix.gui.context import Context
from mrsunmix.gui.dialogs.compare import CompareDialog
from mrsunmix.gui.worker import Job
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.pipeline import Inspection
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.intervals import seconds_for_intervals, with_intervals
from mrsunmix.workspace.plans import Plan, earlier_run, other_reading, suggested_rank

LONG_RUN_S = 60
_LARGE_VALUES = 2**22
_FIRST_DRAWING_S = 0.2


def _inspection_of(project: Project, monitor: Monitor) -> Inspection:
    if project.data.mixtures.size > _LARGE_VALUES:
        sleep(_FIRST_DRAWING_S)  # BLAS takes every core, and the window is laying itself out
    return pipeline.inspect(project.data, project.recipe.steps, monitor)


class Solving(QObject):
    solved = Signal(object)  # Result, just before it joins the runs
    finished = Signal(int)  # how many runs the request asked for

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
            self.run([Plan(project.recipe)])

    def compare(self) -> None:
        self._after_inspection(self._ask_what_to_compare)

    def show_other_reading(self) -> None:
        if (run := self._workspace.selected_run) is not None:
            self.run_unless_done(other_reading(run.result))

    def run(self, plans: Sequence[Plan]) -> None:
        self._banner.dismiss()
        self._after_inspection(partial(self._warn_or_start, plans, len(plans)))

    def run_unless_done(self, plans: Sequence[Plan]) -> None:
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
        dialog = CompareDialog(self._context.window, recipe, inspection.prepared, rank)
        dialog.chosen.connect(self._context.for_this_project(self.run_unless_done))
        dialog.open()

    def _start_the_new(self, plans: Sequence[Plan], inspection: Inspection) -> None:
        project, rank = self._workspace.project, suggested_rank(inspection)
        earlier = [earlier_run(project, plan, rank) for plan in plans]
        if new := [plan for plan, at in zip(plans, earlier, strict=True) if at is None]:
            self._warn_or_start(new, len(plans), inspection)
        elif earlier and earlier[-1] is not None:
            self._workspace.select_run(earlier[-1])
            self.finished.emit(len(plans))

    def _warn_or_start(self, plans: Sequence[Plan], asked: int, inspection: Inspection) -> None:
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
        self, plans: Sequence[Plan], asked: int, project: Project, inspection: Inspection
    ) -> None:
        failures: list[str] = []
        guarded = self._context.for_this_project
        for number, plan in enumerate(plans, 1):
            title = f"Run {number} of {len(plans)} ({plan.title})" if plans[1:] else "Unmixing"
            job = Job(
                title,
                partial(pipeline.run, project.data, plan.recipe, inspection=inspection),
                guarded(partial(self._take_result, plan, project.data_revision, asked)),
                guarded(partial(self._take_failure, plan, failures, len(plans))),
                plots_cost=True,
            )
            self._context.solver.submit(job)
            self._unmixing, self._asked = job, (project.data_revision, plan.recipe)

    def _take_result(self, plan: Plan, data_revision: int, asked: int, result: Result) -> None:
        self.solved.emit(result)
        self._workspace.add_run(result, plan.name_for(result), data_revision)
        self.finished.emit(asked)

    def _take_failure(
        self, plan: Plan, failures: list[str], asked: int, refusal: UnmixError
    ) -> None:
        failures.append(f"{plan.title}: {refusal}")
        heading = f"{len(failures)} of {asked} runs gave no result."
        self._banner.warn("\n".join([heading, *failures[:4]]) if asked > 1 else str(refusal))


def _duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    return counted(minutes, "minute") if minutes < 120 else counted(round(minutes / 60), "hour")
