"""The folder of files that stands for one run."""

import os
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path

from mrsunmix.export.destination import make_folder, protect_inputs
from mrsunmix.export.formats import EXPORTS, ExportFormat
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project, Run

BUNDLE = ("spectra-csv", "concentrations-csv", "hdf5", "report")


def bundle_formats(also: Collection[str] = ()) -> list[ExportFormat]:
    return [export for export in EXPORTS if export.name in (*BUNDLE, *also)]


def write_bundle(
    project: Project,
    run: Run,
    folder: str | os.PathLike[str],
    monitor: Monitor = UNWATCHED,
    also: Collection[str] = (),
) -> list[Path]:
    """Write the four usual files, and those of the exports named in `also` that apply.

    None replaces an earlier file until all are complete.
    """
    folder = Path(folder)
    exports = {
        folder / export.filename: export for export in bundle_formats(also) if export.applies(run)
    }
    protect_inputs(exports, (*project.sources, *project.reference_sources))
    make_folder(folder)
    with ExitStack() as drafts:
        for path, export in exports.items():
            draft = drafts.enter_context(atomic_path(path))
            export.fill(project, run, draft, monitor.at(f"Writing {path.name}"))
    return list(exports)


def earlier_exports(folder: str | os.PathLike[str], written: Collection[Path]) -> list[Path]:
    """Files in the folder that are named as exports but are not of the run just written."""
    paths = (Path(folder) / export.filename for export in EXPORTS)
    return [path for path in paths if path not in written and path.exists()]
