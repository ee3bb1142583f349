"""An anatomical NIfTI image, to show under maps."""

import os
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.access.source import Source
from mrsunmix.io.mrs.nifti_file import is_nifti, placement_of, read_header, read_values
from mrsunmix.model.arrays import Array
from mrsunmix.model.placement import Placement
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Anatomy


def load_anatomy(path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> Anatomy:
    """The image's first volume and its affine. Nothing else of the header is kept."""
    volume, placement = read_volume(path, monitor)
    if placement.affine is None:
        raise UnmixError(
            f"{Path(path).name} does not say where it lies in the scanner, so it cannot go under "
            "a map. Convert it again with dcm2niix."
        )
    return Anatomy(volume, placement.affine, placement=placement)


def read_volume(path: str | os.PathLike[str], monitor: Monitor) -> tuple[Array, Placement]:
    source = Source(Path(path))
    with plain_refusals(source.name, "NIfTI"):
        if not is_nifti(source):
            raise UnmixError(f"{source.name} is not a NIfTI image. Convert it with dcm2niix.")
        header = read_header(source)
        if header.get_data_dtype().kind not in "iuf":
            raise UnmixError(
                f"{source.name} holds spectra or colours, not a grey image. Choose an "
                "anatomical scan."
            )
        placement = placement_of(header)
        shape = placement.shape
        volume = read_values(source, header, shape, monitor).astype(np.float32, copy=False)
        slope, intercept = header.get_slope_inter()
    if slope is not None:
        volume *= slope
        volume += intercept
    return np.nan_to_num(volume, copy=False, posinf=0, neginf=0), placement
