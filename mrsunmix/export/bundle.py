"""The folder of files that stands for one run."""

import os
from collections.abc import Collection
from functools import partial
from pathlib import Path

from mrsunmix.charts.chart import Chart
from mrsunmix.charts.figures import own_charts
from mrsunmix.charts.tables import result_tables
from mrsunmix.export.csv_file import write_csv
from mrsunmix.export.destination import inputs_of, make_folder, numbered, plain_name, protect_inputs
from mrsunmix.export.formats import EXPORTS, ExportFormat, Fill
from mrsunmix.io.access.atomic import all_or_none
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.table import Table
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.report.render import chart_bytes

BUNDLE = ("spectra-csv", "concentrations-csv", "hdf5", "report")
_TABLE, _FIGURE = "table-*.csv", "figure-*.png"


def bundle_formats(also: Collection[str] = ()) -> list[ExportFormat]:
    return [export for export in EXPORTS if export.name in (*BUNDLE, *also)]


def own_formats(run: Run) -> list[ExportFormat]:
    """A file for each table and figure that the run's model adds, the most telling first."""
    fills: list[tuple[str, str, Fill]] = [
        *((_TABLE, table.title, partial(_write_table, table)) for table in result_tables(run)),
        *((_FIGURE, chart.name, partial(_write_figure, chart)) for chart in own_charts(run)),
    ]
    formats: dict[str, ExportFormat] = {}
    for pattern, title, fill in fills:
        names = (pattern.replace("*", stem) for stem in numbered(plain_name(title.lower())))
        name = next(name for name in names if name not in formats)
        formats[name] = ExportFormat(name, title, name, lambda _: True, fill)
    return list(formats.values())


@sharing_cores()
def write_bundle(
    project: Project,
    run: Run,
    folder: str | os.PathLike[str],
    monitor: Monitor = UNWATCHED,
    also: Collection[str] = (),
) -> list[Path]:
    """Write the model's own files, the four usual ones, and those named in `also` that apply.

    Either all of them replace the earlier files, or none does.
    """
    folder = Path(folder)
    chosen = [*own_formats(run), *bundle_formats(also)]
    exports = {folder / export.filename: export for export in chosen if export.applies(run)}
    protect_inputs(exports, inputs_of(project))
    make_folder(folder)
    with all_or_none() as drafts:
        for path, export in exports.items():
            with drafts.of(path) as draft:
                export.fill(project, run, draft, monitor.at(f"Writing {path.name}"))
    return list(exports)


def earlier_exports(folder: str | os.PathLike[str], written: Collection[Path]) -> list[Path]:
    """Files in the folder that are named as exports but are not of the run just written."""
    patterns = (*(export.filename for export in EXPORTS), _TABLE, _FIGURE)
    paths = (path for pattern in patterns for path in sorted(Path(folder).glob(pattern)))
    return [path for path in paths if path not in written]


def _write_table(table: Table, _: Project, __: Run, path: Path, monitor: Monitor) -> None:
    write_csv(table, path, monitor)


def _write_figure(chart: Chart, _: Project, __: Run, path: Path, monitor: Monitor) -> None:
    path.write_bytes(chart_bytes(chart, "png", monitor))
