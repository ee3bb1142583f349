"""Every export, in the order in which it is offered."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mrsunmix.charts.peaks import peaks_table
from mrsunmix.charts.tables import mixture_parameters
from mrsunmix.errors import UnmixError
from mrsunmix.export import pictures
from mrsunmix.export.csv_file import write_csv
from mrsunmix.export.destination import inputs_of, protect_inputs
from mrsunmix.export.excel import write_workbook
from mrsunmix.export.jcamp import write_jcamp
from mrsunmix.export.tables import Table, bands_table, concentrations_table, spectra_table
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.report.html import report_html
from mrsunmix.store.result import save_result

Fill = Callable[[Project, Run, Path, Monitor], None]


@dataclass(frozen=True)
class ExportFormat:
    """`fill` writes straight to a path; `write` is the safe way to call it."""

    name: str
    label: str
    filename: str
    applies: Callable[[Run], bool]
    fill: Fill

    def write(
        self, project: Project, run: Run, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED
    ) -> None:
        protect_inputs([Path(path)], inputs_of(project))
        with atomic_path(path) as draft:
            self.fill(project, run, draft, monitor.at(f"Writing {Path(path).name}"))


def _of_run(write: Callable[[Run, Path, Monitor], None]) -> Fill:
    return lambda _, run, path, monitor: write(run, path, monitor)


def _csv(table_of: Callable[[Run], Table]) -> Fill:
    return lambda _, run, path, monitor: write_csv(table_of(run), path, monitor)


def _result(_: Project, run: Run, path: Path, monitor: Monitor) -> None:
    try:
        save_result(run, path, monitor)
    except UnmixError as refusal:
        # `path` is a draft, so leave the wording to the caller, who knows the real name.
        if isinstance(refusal.__cause__, OSError):
            raise refusal.__cause__ from None
        raise


def _report(project: Project, run: Run, path: Path, monitor: Monitor) -> None:
    path.write_text(report_html(project, run, monitor), encoding="utf-8", errors="replace")


def _always(run: Run) -> bool:
    return True


def _has_images(run: Run) -> bool:
    return run.result.data.image_shape is not None


def _has_spectra(run: Run) -> bool:
    return not _has_images(run)


def _has_bands(run: Run) -> bool:
    return run.result.bands is not None


def _has_maps(run: Run) -> bool:
    return run.result.data.grid is not None


def _has_parameter_maps(run: Run) -> bool:
    return _has_maps(run) and bool(mixture_parameters(run.result))


EXPORTS = (
    ExportFormat("spectra-csv", "Spectra as CSV", "spectra.csv", _always, _csv(spectra_table)),
    ExportFormat(
        "concentrations-csv", "Concentrations as CSV", "concentrations.csv",
        _always, _csv(concentrations_table),
    ),
    ExportFormat("excel", "Excel workbook", "result.xlsx", _always, _of_run(write_workbook)),
    ExportFormat("hdf5", "Whole result as HDF5", "result.h5", _always, _result),
    ExportFormat("report", "Report as HTML", "report.html", _always, _report),
    ExportFormat("jcamp", "Spectra as JCAMP-DX", "spectra.jdx", _has_spectra, _of_run(write_jcamp)),
    ExportFormat("bands-csv", "Spectral bands as CSV", "bands.csv", _has_bands, _csv(bands_table)),
    ExportFormat("peaks-csv", "Peak table as CSV", "peaks.csv", _has_spectra, _csv(peaks_table)),
    ExportFormat(
        "maps-nifti", "Maps as NIfTI", "maps.nii.gz", _has_maps, _of_run(pictures.write_maps_nifti)
    ),
    ExportFormat(
        "parameters-nifti", "Maps of parameters as NIfTI", "parameters.nii.gz",
        _has_parameter_maps, _of_run(pictures.write_parameters_nifti),
    ),
    ExportFormat(
        "maps-tiff", "Maps as TIFF", "maps.tif", _has_maps, _of_run(pictures.write_maps_tiff)
    ),
    ExportFormat(
        "images-tiff", "Separated images as TIFF", "images.tif",
        _has_images, _of_run(pictures.write_images_tiff),
    ),
    ExportFormat(
        "images-png", "Separated images as PNG", "images.png",
        _has_images, _of_run(pictures.write_images_png),
    ),
)  # fmt: skip
