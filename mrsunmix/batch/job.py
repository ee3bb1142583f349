"""The work on one file. It is the same in this process, in a local worker and on a cluster."""

import threading
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from mrsunmix import pipeline
from mrsunmix.batch import stamp
from mrsunmix.batch.findings import Findings
from mrsunmix.batch.opening import Companions, open_data
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.export.bundle import write_bundle
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.store.result import as_run, load_result

# matplotlib's settings belong to the process, and Dask workers have threads.
_ONE_AT_A_TIME = threading.Lock()


class Status(StrEnum):
    DONE = "done"
    RESUMED = "already done"
    FAILED = "failed"
    EARLIER = "earlier batch"


@dataclass(frozen=True)
class BatchJob:
    source: Path
    folder: Path
    recipe: Recipe
    references: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    companions: Companions = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of one input. A failed one has a `message` and no `findings`."""

    source: Path
    folder: Path
    status: Status
    message: str = ""
    findings: Findings | None = None


def run_job(job: BatchJob, monitor: Monitor = UNWATCHED) -> Outcome:
    """Only cancelling raises: one file's failure must not stop the rest."""
    try:
        with _ONE_AT_A_TIME, sharing_cores(1):
            status, result = _unmix_unless_done(job, monitor)
        return Outcome(job.source, job.folder, status, findings=Findings.of(result))
    except Cancelled:
        raise
    except UnmixError as refusal:
        return failure(job, str(refusal))
    except MemoryError:
        return failure(job, "It needs more than the limit of free memory. Run fewer jobs at once.")
    except Exception as fault:
        return failure(
            job,
            f"mrsunmix met a fault of its own ({type(fault).__name__}). "
            "Unmix this file on its own for the details, and please report them.",
        )


def failure(job: BatchJob, message: str) -> Outcome:
    if stamp.exists(job.folder):
        message += " Its folder still holds the result of an earlier batch."
    return Outcome(job.source, job.folder, Status.FAILED, message)


def discard_drafts(job: BatchJob) -> None:
    """Remove the hidden, half-written files that a killed worker leaves."""
    for draft in job.folder.glob(".????????.part.*"):
        with suppress(OSError):
            draft.unlink()


def _unmix_unless_done(job: BatchJob, monitor: Monitor) -> tuple[Status, Result]:
    data = open_data([job.source], job.references, job.companions, job.recipe.reading, monitor)
    fingerprint = stamp.fingerprint(data, job.recipe, job.also, monitor)
    if stamp.is_current(job.folder, fingerprint, monitor):
        return Status.RESUMED, load_result(job.folder / "result.h5")
    result = pipeline.run(data, job.recipe, monitor)
    project = Project(
        data,
        job.recipe,
        sources=(str(job.source),),
        reference_sources=job.references,
        companions=job.companions,
    )
    discard_drafts(job)
    written = write_bundle(project, as_run(result), job.folder, monitor, job.also)
    stamp.record(job.folder, fingerprint, written, monitor)
    return Status.DONE, result
