"""The result file: one run, with the prepared data that it was fitted to and no file paths."""

import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.store.codec import encode
from mrsunmix.store.consistency import check_run
from mrsunmix.store.formats import RESULT
from mrsunmix.store.reading import Contents, reading
from mrsunmix.store.writing import Writer, writing

_SCAN_ATTRIBUTES = (
    "spectrometer_mhz", "nucleus", "centre_ppm", "sequence", "echo_time_s", "mixing_time_s",
    "repetition_time_s", "voxel_mm",
)  # fmt: skip


def save_result(
    result: Result | Run, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED
) -> None:
    """Write an HDF5 file with `spectra`, `concentrations`, `axis` and the rest at its root.

    Parameters
    ----------
    result : Result
        It is saved whole, with its prepared data, and can be applied after `load_result`.
    path : str or path
        A file already there is replaced only once the new one is complete.

    Examples
    --------
    >>> import mrsunmix
    >>> result = mrsunmix.unmix(mrsunmix.sample("raman"), 3, "mcr-als")
    >>> mrsunmix.save_result(result, "tablet.h5")
    >>> mrsunmix.load_result("tablet.h5").rank
    3
    """
    if not isinstance(result, Result | Run):
        raise UnmixError("That is not a result. Give what unmix returned, then the file's name.")
    run = result if isinstance(result, Run) else as_run(result)
    named = replace(run.result, names=tuple(component.name for component in run.components))
    with writing(path, RESULT, monitor) as writer:
        manifest = {
            "name": run.name,
            "components": [encode(component, type(component)) for component in run.components],
            "result": encode(named, Result, writer),
        }
        writer.put_manifest(manifest)
        _add_input_layout(writer, named.data)


def as_run(result: Result, data_revision: int = 0) -> Run:
    """Named as the window names a run."""
    method = METHODS.get(result.recipe.method)
    label = method.label if method else result.recipe.method
    return Run.of(result, f"{label}, rank {result.rank}", data_revision)


def load_result(path: str | os.PathLike[str]) -> Result:
    """The result that `save_result` or `mrsunmix run` wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Result
        See `save_result` for an example.
    """
    with reading(Path(path), UNWATCHED) as contents:
        return read_run(contents).result


def read_run(contents: Contents) -> Run:
    run: Run = contents.record(RESULT, Run)
    check_run(run)
    return run


def _add_input_layout(writer: Writer, data: Dataset) -> None:
    """Second names at the root, where h5py users and `load` look for them."""
    for name in ("mixtures", "axis", "labels", "references", "times", "runs"):
        if name in writer.file["data"]:
            writer.file[name] = writer.file["data"][name]
    writer.put_attribute("axis", "units", data.axis_units)
    if data.times is not None:
        writer.put_attribute("times", "units", data.time_units)
    for number, name in enumerate(data.variables):
        stored = writer.file[f"data/variables/{number}"]
        writer.file[f"variables/{name if _is_path(name, data) else f'#{number + 1}'}"] = stored
    described: dict[str, object] = {"signal": data.signal, "axis_name": data.axis_name}
    if data.acquisition is not None:
        described |= {name: getattr(data.acquisition, name) for name in _SCAN_ATTRIBUTES}
        described["dwell_time_s"] = data.acquisition.dwell_s
    for name, value in described.items():
        if value not in (None, "", ()):
            writer.put_attribute("/", name, value)
    if data.image_shape:
        writer.put_attribute("/", "image_shape", data.image_shape)
    if data.grid and np.array_equal(data.grid.cells, np.arange(math.prod(data.grid.shape))):
        writer.put_attribute("/", "grid_shape", data.grid.shape)
        if data.grid.affine is not None:
            writer.file.attrs["affine"] = data.grid.affine


def _is_path(name: str, data: Dataset) -> bool:
    """Whether HDF5, which takes a slash for a folder, can hold a variable under its own name."""
    inside_another = any(name.startswith(f"{other}/") for other in data.variables)
    plain = name.isprintable() and not name.startswith("#")
    return plain and not inside_another and not {"", "."} & set(name.split("/"))
