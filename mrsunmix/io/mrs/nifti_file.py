"""The NIfTI container, for spectra and for anatomy: nibabel's header, and values in chunks."""

from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.placement import Placement
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import BLOCK_BYTES

_LAST_SPACE = 5
_MILLIMETRES = {1: 1e3, 3: 1e-3}  # by the code of the spatial unit: metres, micrometres


def is_nifti(source: Source) -> bool:
    return source.head[344:348] == b"n+1\0" or source.head[4:8] == b"n+2\0"


def read_header(source: Source) -> Any:
    from nibabel.nifti1 import Nifti1Header
    from nibabel.nifti2 import Nifti2Header

    kind = Nifti2Header if source.head[4:8] == b"n+2\0" else Nifti1Header
    with source.open() as file:
        return kind.from_fileobj(file, check=False)  # checking prints to standard error


def read_values(source: Source, header: Any, shape: tuple[int, ...], monitor: Monitor) -> Array:
    """The first values in the file, as an array of `shape`, unscaled."""
    kind = header.get_data_dtype()
    if min(shape) < 1:
        raise UnmixError(f"{source.name} declares an empty array. Export it again.")
    check_size(shape, source.name, 2 * max(kind.itemsize, 4))
    values = np.empty(shape[::-1], kind)
    buffer = values.reshape(-1).view(np.uint8).data
    with source.open() as file:
        file.seek(max(header.get_data_offset(), header.single_vox_offset))
        for first in range(0, len(buffer), BLOCK_BYTES):
            monitor.fraction(first / len(buffer))
            part = buffer[first : first + BLOCK_BYTES]
            if file.readinto(part) != len(part):
                raise UnmixError(f"{source.name} is cut short. Copy it again.")
    return values.T.astype(kind.newbyteorder("="), copy=False)


def voxel_mm(header: Any) -> tuple[float, ...]:
    """The three sides of a voxel, or none if the file does not give them."""
    sides = np.abs(header["pixdim"][1:4]) * _MILLIMETRES.get(int(header["xyzt_units"]) & 7, 1.0)
    return tuple(map(float, sides)) if np.isfinite(sides).all() and sides.all() else ()


def placement_of(header: Any) -> Placement:
    """Both affines, from voxel index to RAS+ millimetres; one that is unusable counts as absent."""
    header["pixdim"][0] = -1 if header["pixdim"][0] < 0 else 1  # the standard allows 0 for 1
    sform, qform = (_affine(header, form) for form in ("sform", "qform"))
    return Placement(
        (*map(int, header.get_data_shape()), 1, 1)[:3],
        voxel_mm(header),
        sform,
        0 if sform is None else int(header["sform_code"]),
        qform,
        0 if qform is None else int(header["qform_code"]),
    )


def _affine(header: Any, form: str) -> Array | None:
    from nibabel.spatialimages import HeaderDataError

    if not 0 < header[f"{form}_code"] <= _LAST_SPACE:
        return None
    try:
        affine = header.get_sform() if form == "sform" else header.get_qform()
    except (HeaderDataError, ValueError):
        return None
    affine[:3] *= _MILLIMETRES.get(int(header["xyzt_units"]) & 7, 1.0)
    return affine if np.isfinite(affine).all() and np.linalg.det(affine) else None
