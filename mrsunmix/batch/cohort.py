"""A whole batch: check it, give each file a folder, run the jobs and write the summary."""

import os
from collections.abc import Callable, Collection, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from mrsunmix.batch.cluster import run_on_cluster
from mrsunmix.batch.earlier import with_earlier
from mrsunmix.batch.folders import KEY_NAME, assign_folders
from mrsunmix.batch.job import BatchJob, Outcome, Status
from mrsunmix.batch.local import run_locally
from mrsunmix.batch.opening import Companions, beside
from mrsunmix.batch.summary import summary_table
from mrsunmix.errors import UnmixError
from mrsunmix.export.csv_file import write_csv
from mrsunmix.export.destination import check_folder, make_folder, protect_inputs
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.io.loading import Paths
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.recipe import Recipe
from mrsunmix.store.recipe import checked

_SUMMARY_NAME = "summary.csv"


@dataclass(frozen=True, eq=False)
class BatchSummary:
    """`outcomes` are in the order of the inputs; `table` is the summary's CSV file."""

    outcomes: tuple[Outcome, ...]
    table: Path

    @property
    def failures(self) -> tuple[Outcome, ...]:
        return tuple(outcome for outcome in self.outcomes if outcome.status is Status.FAILED)

    @property
    def text(self) -> str:
        """Such as "12 files: 9 done, 2 already done, 1 failed."."""
        statuses = [outcome.status for outcome in self.outcomes]
        counts = [f"{statuses.count(status)} {status}" for status in Status if status in statuses]
        return f"{len(statuses)} file{'s' * (len(statuses) > 1)}: {', '.join(counts)}."


def run_batch(
    paths: Iterable[str | os.PathLike[str]],
    recipe: Recipe,
    out: str | os.PathLike[str],
    *,
    references: Paths | None = None,
    companions: Companions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    also: Collection[str] = (),
    on_outcome: Callable[[Outcome], object] | None = None,
    monitor: Monitor = UNWATCHED,
) -> BatchSummary:
    """Unmix each path as a data set of its own, into a folder under `out`.

    A file that fails is reported in its outcome, and one that is already done is not repeated.
    `jobs` is the number of local processes, `scheduler` the address of a Dask cluster to use
    instead, and `also` names further exports. `on_outcome` hears of each file as it finishes.
    In the paths of `companions`, {folder} and {name} stand for those of each input.
    """
    sources, known, out = _absolute(paths), _absolute(references or ()), Path(out).absolute()
    _check(sources, known, out, jobs)
    second = {source: beside(source, companions or {}) for source in sources}
    waters = [each["water"] for each in second.values() if "water" in each]
    if len(set(waters)) < len(waters):
        raise UnmixError(
            "A water reference belongs to one scan, and several would share this one. Say where "
            'each lies, as in "{folder}/{name}_water.nii.gz".'
        )
    recipe = checked(recipe)
    make_folder(out)
    work = [
        BatchJob(source, folder, recipe, tuple(map(str, known)), tuple(also), second[source])
        for source, folder in zip(sources, assign_folders(sources, out), strict=True)
    ]
    finished: dict[Path, Outcome] = {}
    monitor.at(f"Unmixing files: 0 of {len(work)}").fraction(0)
    with closing(
        run_on_cluster(work, scheduler, monitor) if scheduler else run_locally(work, jobs, monitor)
    ) as arriving:
        for outcome in arriving:
            finished[outcome.source] = outcome
            if on_outcome:
                on_outcome(outcome)
            stage = f"Unmixing files: {len(finished)} of {len(work)}"
            replace(monitor, stage=stage).fraction(len(finished) / len(work))
    outcomes = tuple(finished[source] for source in sources)
    rows = with_earlier(finished, out / _SUMMARY_NAME, monitor)
    with atomic_path(out / _SUMMARY_NAME) as draft:
        write_csv(summary_table(rows), draft, monitor.quiet())
    return BatchSummary(outcomes, out / _SUMMARY_NAME)


def _absolute(paths: Paths) -> list[Path]:
    """Each path once. A link keeps its own name, which may be all that says what it holds."""
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths
    return list(dict.fromkeys(Path(p).absolute().parent.resolve() / Path(p).name for p in listed))


def _check(sources: list[Path], references: list[Path], out: Path, jobs: int | None) -> None:
    if not sources:
        raise UnmixError("The batch has no files. Give at least one.")
    if jobs is not None and jobs < 1:
        raise UnmixError(f"The number of jobs cannot be {jobs}. Give 1 or more.")
    if missing := [path.name for path in references if not path.exists()]:
        raise UnmixError(f"The references {missing[0]} do not exist. Check the path.")
    check_folder(out, [*sources, *references])
    protect_inputs([out / _SUMMARY_NAME, out / KEY_NAME], [*sources, *references])
