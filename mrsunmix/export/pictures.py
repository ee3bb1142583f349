"""Concentration maps and separated images, as NIfTI, TIFF and PNG."""

import gzip
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from mrsunmix.charts.tables import mixture_parameters
from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Grid
from mrsunmix.model.placement import Placement
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Run

_SCANNER = 1  # NIfTI's code for that space
_GAP = 4  # pixels between images
_LONGEST_NIFTI1_SIDE = 2**15 - 1


def write_maps_nifti(run: Run, path: Path, monitor: Monitor) -> None:
    """A volume for each component, placed as the source was. No orientation is made up."""
    described = {"components": _names(run), "units": run.result.units}
    _write_nifti(_volumes(run, run.result.concentrations.T, monitor), _grid(run), described, path)


def write_parameters_nifti(run: Run, path: Path, monitor: Monitor) -> None:
    """A volume for each parameter that a model fitted to each voxel."""
    if not (found := mixture_parameters(run.result)):
        raise UnmixError("This result has no parameters to map. Export the maps instead.")
    volumes = _volumes(run, [np.asarray(each.value) for each in found.values()], monitor)
    described = {"parameters": list(found), "units": [each.units for each in found.values()]}
    _write_nifti(volumes, _grid(run), described, path)


def _write_nifti(volumes: Array, grid: Grid, described: Mapping[str, object], path: Path) -> None:
    import nibabel

    placed = grid.placement
    if placed is not None and math.prod(placed.shape) == math.prod(grid.shape):
        volumes = volumes.reshape(*placed.shape, -1)
    else:
        placed = _placement_of(grid)
    is_small = max(volumes.shape) <= _LONGEST_NIFTI1_SIDE
    image = (nibabel.Nifti1Image if is_small else nibabel.Nifti2Image)(volumes, None)
    if placed.sform is not None:
        image.header.set_sform(placed.sform, placed.sform_code)
    if placed.qform is not None and np.linalg.det(placed.qform):
        image.header.set_qform(placed.qform, placed.qform_code)  # with its voxel sizes
    elif placed.voxel_mm:
        image.header.set_zooms((*placed.voxel_mm, 1))
    if placed.voxel_mm:
        image.header.set_xyzt_units("mm")
    names = json.dumps(described)
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", names.encode()))
    image.header["descrip"] = b"mrsunmix maps; for research, not for diagnosis"
    # Written as bytes, because nibabel refuses a name without its own suffix.
    content = image.to_bytes()
    path.write_bytes(gzip.compress(content, mtime=0) if path.suffix.lower() == ".gz" else content)


def _placement_of(grid: Grid) -> Placement:
    """For a map that did not come from NIfTI, whose affine is taken to be the scanner's."""
    if grid.affine is None:
        return Placement(grid.shape, ())
    sizes = tuple(np.linalg.norm(grid.affine[:3, :3], axis=0))
    return Placement(grid.shape, sizes, grid.affine, _SCANNER, grid.affine, _SCANNER)


def write_maps_tiff(run: Run, path: Path, monitor: Monitor) -> None:
    _write_tiff(
        _volumes(run, run.result.concentrations.T, monitor).transpose(2, 3, 0, 1), run, path
    )


def write_images_tiff(run: Run, path: Path, monitor: Monitor) -> None:
    monitor.check()
    _write_tiff(_images(run)[None], run, path)


def write_images_png(run: Run, path: Path, monitor: Monitor) -> None:
    """The images side by side, each stretched from black to white."""
    from PIL import Image, PngImagePlugin

    tiles = []
    for image in _images(run):
        monitor.check()
        grey = np.rint(255 * (image - image.min()) / (np.ptp(image) or 1)).astype(np.uint8)
        tiles.append(np.pad(grey, ((0, 0), (_GAP, 0)), constant_values=255))
    text = PngImagePlugin.PngInfo()
    text.add_itxt("Description", ", ".join(_names(run)))
    Image.fromarray(np.hstack(tiles)[:, _GAP:]).save(path, "PNG", pnginfo=text)


def _write_tiff(planes: Array, run: Run, path: Path) -> None:
    """(slice, component, row, column) as an ImageJ stack, which shows each page's name."""
    import tifffile

    metadata = {"axes": "ZCYX", "mode": "grayscale", "Labels": _names(run) * len(planes)}
    tifffile.imwrite(path, planes.astype(np.float32), imagej=True, metadata=metadata)


def _volumes(run: Run, quantities: Iterable[Array], monitor: Monitor) -> Array:
    """Three spatial dimensions, then the quantity; NaN where there is no mixture."""
    grid, maps = _grid(run), []
    for values in quantities:
        monitor.check()
        maps.append(grid.to_map(values).reshape((*grid.shape, 1, 1)[:3]))
    return np.stack(maps, axis=-1)


def _grid(run: Run) -> Grid:
    if run.result.data.grid is None:
        raise UnmixError("These mixtures do not form a map. Export the concentrations as CSV.")
    return run.result.data.grid


def _images(run: Run) -> Array:
    if run.result.data.image_shape is None:
        raise UnmixError("These mixtures are not images. Export the spectra as CSV.")
    return run.result.spectra.reshape(-1, *run.result.data.image_shape)


def _names(run: Run) -> list[str]:
    return [component.name.encode("utf-8", "replace").decode() for component in run.components]
