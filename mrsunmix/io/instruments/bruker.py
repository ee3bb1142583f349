"""Processed Bruker NMR: `1r`, or the rows of a pseudo-2-D `2rr`, described by `procs`."""

from collections import Counter
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.inference.axes import is_monotonic
from mrsunmix.io.inference.vocabulary import natural_key
from mrsunmix.io.instruments.jcamp_syntax import records
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_SPECTRA = ("1r", "2rr")
_MEMBERS = (*_SPECTRA, "1i", "procs", "proc", "acqus", "acqu", "fid", "ser")


def is_bruker(path: Path) -> bool:
    """An experiment folder, a folder of its processed data, or one of their files."""
    if not path.is_dir() and path.name not in _MEMBERS:
        return False
    folder = path if path.is_dir() else path.parent
    return any((folder / name).is_file() for name in ("procs", "acqus")) or bool(_processed(folder))


def experiment_name(path: Path) -> str:
    """ "sample/10" for sample/10/pdata/1/1r, whose own name says nothing."""
    folder = path.absolute() if path.is_dir() else path.absolute().parent
    folder = next((up.parent for up in (folder, folder.parent) if up.name == "pdata"), folder)
    return f"{folder.parent.name}/{folder.name}" if folder.name.isdigit() else folder.name


def alike(
    experiments: list[Path], monitor: Monitor, *, is_study: bool
) -> tuple[list[Path], list[Path]]:
    """The processed experiments of the commonest kind, and the rest.

    Each sample of a study is often measured with several pulse programs, which do not mix.
    """
    kinds = {}
    for folder in experiments:
        monitor.check()
        if found := _processed(folder):
            acquired = _parameters(folder / "acqus") if (folder / "acqus").is_file() else {}
            kinds[folder] = (
                found[0].name,
                acquired.get("NUC1"),
                is_study and acquired.get("PULPROG"),
            )
    if not kinds:
        return experiments[:1], []  # reading it says what to do
    commonest = Counter(kinds.values()).most_common(1)[0][0]
    chosen = [folder for folder, kind in kinds.items() if kind == commonest]
    return chosen, [folder for folder in experiments if kinds.get(folder) != commonest]


def _processed(folder: Path) -> list[Path]:
    inner = "*/procs" if folder.name == "pdata" else "pdata/*/procs"
    homes = [
        folder,
        *sorted((p.parent for p in folder.glob(inner)), key=lambda p: natural_key(p.name)),
    ]
    paths = (home / name for home in homes for name in _SPECTRA)
    return [path for path in paths if path.is_file() and (path.parent / "procs").is_file()]


def _parameters(path: Path) -> dict[str, str]:
    # Not nmrglue's parser, which never returns from a file that is cut short inside a value.
    return {label.lstrip("$"): value for label, value in records(Source(path).text())}


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    from nmrglue.fileio.bruker import read_pdata_binary

    name = experiment_name(source.path)
    found = _processed(source.path if source.path.is_dir() else source.path.parent)
    if not found:
        raise UnmixError(
            f"{name} holds no processed spectrum (pdata/1/1r). Process it in TopSpin first, or "
            "convert in vivo data to NIfTI-MRS with spec2nii."
        )
    path = found[0]
    procs = _parameters(path.with_name("procs"))
    dimensions = [_parameters(path.with_name("proc2s")), procs] if path.name == "2rr" else [procs]
    shape = tuple(int(dimension["SI"]) for dimension in dimensions)
    is_float = int(procs.get("DTYPP", 0)) == 2
    check_size(shape, name, 24)
    if path.stat().st_size != np.prod(shape) * (8 if is_float else 4):
        raise UnmixError(f"The spectrum in {name} is not of its declared size. Copy it again.")
    tiles = tuple(int(dimension["XDIM"]) for dimension in dimensions) if len(shape) > 1 else None
    is_big_endian = int(procs.get("BYTORDP", 0)) == 1
    stored = read_pdata_binary(str(path), shape, tiles, is_big_endian, is_float)[1]
    spectra = stored.reshape(-1, shape[-1]) * 2.0 ** int(procs.get("NCPROC", 0))
    mhz = float(procs["SF"])
    axis = float(procs["OFFSET"]) - np.arange(shape[-1]) * float(procs["SWP"]) / mhz / shape[-1]
    if not is_monotonic(axis):
        raise UnmixError(f"The axis of {name} (OFFSET, SW_p, SF) makes no sense. Process it again.")
    notes = [f"Read pdata/{path.parent.name}, the first of {len(found)}."] if found[1:] else []
    filled = int(np.flatnonzero(spectra.any(axis=1)).max(initial=0)) + 1
    if filled < len(spectra):
        notes.append(f"Left out the last {len(spectra) - filled} rows, which are only padding.")
    nucleus = procs.get("AXNUC", "").strip("<>")
    acquisition = Acquisition(mhz, nucleus=nucleus if nucleus[:1].isdigit() else "1H")
    return Dataset(
        spectra[:filled],
        axis,
        "ppm",
        notes=tuple(notes),
        name=name,
        acquisition=acquisition,
        axis_name="Chemical shift",
    )


BRUKER = Reader("Bruker NMR", ("1r", "2rr"), lambda source: is_bruker(source.path), _read)
