"""The rows that earlier batches left in the same folder, which the summary keeps."""

import csv
from collections.abc import Mapping
from pathlib import Path

from mrsunmix.batch.findings import Findings
from mrsunmix.batch.folders import assigned_folders
from mrsunmix.batch.job import Outcome, Status
from mrsunmix.errors import UnmixError
from mrsunmix.model.progress import Monitor
from mrsunmix.store.result import load_result


def with_earlier(
    finished: Mapping[Path, Outcome], summary: Path, monitor: Monitor
) -> list[Outcome]:
    """Every input of the folder so far. One whose result has been deleted has no row."""
    failures, outcomes = _failures(summary), []
    for source, folder in assigned_folders(summary.parent).items():
        monitor.check()
        if source in finished:
            outcomes.append(finished[source])
        elif folder.name in failures:
            outcomes.append(Outcome(source, folder, Status.FAILED, failures[folder.name]))
        elif (folder / "result.h5").exists():
            outcomes.append(_stored(source, folder))
    return outcomes


def _stored(source: Path, folder: Path) -> Outcome:
    try:
        findings = Findings.of(load_result(folder / "result.h5"))
    except UnmixError as refusal:
        return Outcome(source, folder, Status.EARLIER, str(refusal))
    return Outcome(source, folder, Status.EARLIER, findings=findings)


def _failures(summary: Path) -> dict[str, str]:
    """A file that failed left nothing but its row."""
    try:
        with summary.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = list(csv.DictReader(file, restval=""))
        return {row["folder"]: row["messages"] for row in rows if row["status"] == Status.FAILED}
    except (OSError, KeyError, csv.Error):
        return {}
