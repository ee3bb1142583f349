"""Measurements that are spread over several files, or that fill a folder."""

from pathlib import Path

from mrsunmix.io.inference.vocabulary import natural_key
from mrsunmix.io.instruments import bruker
from mrsunmix.io.instruments.agilent import run_in
from mrsunmix.io.instruments.envi import header_beside
from mrsunmix.io.mrs.scanner_formats import is_dicom_series, philips_main_file
from mrsunmix.model.progress import Monitor


def is_one_measurement(folder: Path) -> bool:
    """A Bruker experiment, an Agilent run or a DICOM series."""
    return bruker.is_bruker(folder) or run_in(folder) is not None or is_dicom_series(folder)


def main_file_of(path: Path) -> Path | None:
    """The file whose reader also reads this one, if there is one."""
    return header_beside(path) or philips_main_file(path)


def measurement_folders_in(folder: Path, monitor: Monitor) -> tuple[list[Path], list[Path]]:
    """The folders below this one that are alike measurements, and those that are not alike."""
    inner = _folders(folder)
    if runs := [path for path in inner if run_in(path)]:
        return runs, []
    if experiments := [path for path in inner if bruker.is_bruker(path)]:
        return bruker.alike(experiments, monitor, is_study=False)
    for sample in inner:
        monitor.check()
        experiments += [path for path in _folders(sample) if bruker.is_bruker(path)]
    # Beside loose files, a sample or two is more likely the raw data that they were made from.
    loose = sum(path.is_file() for path in folder.glob("[!.]*")) if experiments else 0
    if len({path.parent for path in experiments}) < max(1, loose / 2):
        return [], []
    return bruker.alike(experiments, monitor, is_study=True)


def _folders(folder: Path) -> list[Path]:
    try:
        found = [path for path in folder.iterdir() if path.is_dir() and path.name[0] != "."]
    except PermissionError:
        return []
    return sorted(found, key=lambda path: natural_key(path.name))
