"""An MR scanner's own files, converted by spec2nii in a temporary folder.

spec2nii runs as a process of its own, so that it can be cancelled and nothing that it prints
about the patient is seen. The NIfTI-MRS reader then keeps only what describes the scan.
"""

import importlib.util
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.mrs.nifti import NIFTI_MRS
from mrsunmix.io.mrs.nifti_dimensions import answered
from mrsunmix.io.mrs.scanner_formats import Conversion, beside, conversion_of, philips_water
from mrsunmix.io.mrs.water_pairing import with_water
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor

_PROGRAM = "from spec2nii.spec2nii import main; main()"
_STEM = "scan"
_WATER = re.compile(r"ref|ecc|quant|water|rf_off|ovs")
_POLL_S = 0.1


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    with tempfile.TemporaryDirectory(prefix="mrsunmix-") as temporary:
        parts = _converted(source, Path(temporary, "scan"), monitor)
        scans = [part for part in parts if not _WATER.search(part)] or list(parts)
        chosen = scans[0]
        if len(scans) > 1:
            choices = {part: f"the scan {part}" for part in parts}
            cause = f"{source.name} holds {len(scans)} different scans."
            chosen = answered("variable", cause, choices, chosen, reading)
            reading = {**reading, "variable": None}
        data = _scan(parts[chosen], source, reading, monitor)
        waters = [parts[part] for part in _waters_of(chosen, scans, list(parts))]
        if not waters and (second := philips_water(source.path)):
            waters = list(_converted(Source(second), Path(temporary, "water"), monitor).values())
        return _with_own_water(data, waters[0], source, reading, monitor) if waters else data


def _converted(source: Source, folder: Path, monitor: Monitor) -> dict[str, Path]:
    """The NIfTI-MRS files, by what spec2nii adds to their names."""
    conversion = conversion_of(source) or Conversion("unknown")
    if not conversion.arguments:
        raise UnmixError(f"{source.name} is {conversion.kind}. {conversion.remedy}")
    if importlib.util.find_spec("spec2nii") is None:
        raise UnmixError(
            f"{source.name} is {conversion.kind}, which is opened through spec2nii. Install that "
            'with: python -m pip install "spec2nii>=0.8.5"'
        )
    folder.mkdir()
    command, *rest = map(str, conversion.arguments)
    status = _run([command, "-f", _STEM, "-o", str(folder), *rest], folder, monitor)
    files = sorted(folder.glob("*.nii.gz"))
    if status or not files:
        raise UnmixError(
            f"{source.name} is {conversion.kind} in which spec2nii found no spectra that it can "
            f"convert. If it is spectroscopy, run spec2nii {command} on it to see why."
        )
    names = (path.name.removeprefix(_STEM).removesuffix(".nii.gz").strip("_") for path in files)
    return {name or "main": path for name, path in zip(names, files, strict=True)}


def _run(arguments: list[str], folder: Path, monitor: Monitor) -> int:
    silent = subprocess.DEVNULL
    command = [sys.executable, "-c", _PROGRAM, *arguments]
    with subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, cwd=folder) as run:
        try:
            while True:
                monitor.check()
                try:
                    return run.wait(_POLL_S)
                except subprocess.TimeoutExpired:
                    continue
        finally:
            run.kill()


def _waters_of(chosen: str, scans: list[str], parts: list[str]) -> list[str]:
    """References without outer-volume suppression, which are meant for amounts, come first."""
    waters = [part for part in parts if part not in scans and part != chosen]
    if len(scans) > 1:
        waters = [part for part in waters if chosen in part]
    return sorted(waters, key=lambda part: not re.search("quant|no_ovs|grads_ovs_off", part))


def _scan(path: Path, source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    # Under the name that the user knows, for messages.
    named = Path(tempfile.mkdtemp(dir=path.parent), source.name)
    data = NIFTI_MRS.read(Source(path.rename(named)), reading, monitor)
    if header := source.suffix in (".sdat", ".spar") and beside(source.path, ".spar"):
        data = _as_philips_map(data, Source(header).text())
    is_edited = data.acquisition is not None and data.acquisition.sequence == "MEGA-PRESS"
    if is_edited and set(data.variables) == {"repeat"} and reading["condition"] is None:
        data = data.with_notes(
            "The file does not mark which scans were edited, so both kinds count as repeats. For "
            "their difference, convert it with spec2nii and its DIM_EDIT tag."
        )
    return replace(data, name=source.stem)


def _as_philips_map(data: Dataset, header: str) -> Dataset:
    """spec2nii takes the rows of an SDAT file for repeats, even when they are voxels."""
    sides = [re.search(rf"(?m)^dim{n}_pnts\s*:\s*(\d+)", header) for n in (3, 2)]
    shape = tuple(int(side[1]) if side else 1 for side in sides)
    if min(shape) < 2 or not re.search(r'(?m)^phase_encoding_enable\s*:\s*"?yes', header):
        return data
    if (slices := len(data.mixtures) / shape[0] / shape[1]) % 1:
        raise ValueError("the rows do not fill the map")
    grid = Grid.full(shape if slices == 1 else (int(slices), *shape))
    scan = data.acquisition and replace(data.acquisition, voxel_mm=())
    data = replace(data, grid=grid, labels=(), variables={}, times=None, acquisition=scan)
    return data.with_notes("The map is in the order of the file: left and right are not known.")


def _with_own_water(
    data: Dataset, path: Path, source: Source, reading: Reading, monitor: Monitor
) -> Dataset:
    try:
        water = _scan(path, source, {**reading, "condition": "all"}, monitor.quiet())
        return with_water(data, water).with_notes("Read the scan's water reference with it.")
    except Cancelled:
        raise
    except UnmixError as problem:
        return data.with_notes(f"Left out the scan's own water reference. {problem}")


SCANNER = Reader(
    "MR scanner data",
    ("*.rda", "*.sdat", "*.spar", "*.dat", "*.7", "*.dcm", "*.ima"),
    lambda source: conversion_of(source) is not None,
    _read,
)
