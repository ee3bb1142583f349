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


def save_result(
    result: Result | Run, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED
) -> None:
    """Write an HDF5 file with `spectra`, `concentrations`, `axis` and the rest at its root."""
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
    """The result that `save_result` or `mrsunmix run` wrote."""
    with reading(Path(path), UNWATCHED) as contents:
        return read_run(contents).result


def read_run(contents: Contents) -> Run:
    run: Run = contents.record(RESULT, Run)
    check_run(run)
    return run


def _add_input_layout(writer: Writer, data: Dataset) -> None:
    """Second names at the root, where h5py users and `load` look for them."""
    for name in ("mixtures", "axis", "labels", "references", "times"):
        if name in writer.file["data"]:
            writer.file[name] = writer.file["data"][name]
    writer.put_attribute("axis", "units", data.axis_units)
    if data.times is not None:
        writer.put_attribute("times", "units", data.time_units)
    if data.image_shape:
        writer.put_attribute("/", "image_shape", data.image_shape)
    if data.grid and np.array_equal(data.grid.cells, np.arange(math.prod(data.grid.shape))):
        writer.put_attribute("/", "grid_shape", data.grid.shape)
        if data.grid.affine is not None:
            writer.file.attrs["affine"] = data.grid.affine
