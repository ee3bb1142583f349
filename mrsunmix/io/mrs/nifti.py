"""NIfTI-MRS (Clarke et al., Magn Reson Med 2022): single voxels, series and MRSI."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.mrs.nifti_dimensions import (
    COIL,
    DYNAMIC,
    EDIT,
    Dimension,
    choose_condition,
    choose_volume,
    dimensions_of,
    series_labels,
    series_variables,
)
from mrsunmix.io.mrs.nifti_file import is_nifti, placement_of, read_header, read_values, voxel_mm
from mrsunmix.io.mrs.numbers import number
from mrsunmix.io.mrs.sequences import sequence_named, with_timing
from mrsunmix.io.mrs.spectra import as_spectra, nucleus_named, settle_acquisition
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.placement import Placement
from mrsunmix.model.progress import Monitor

_MRS_EXTENSION = 44
_UNLOCALISED_MM = 1e4  # the standard's size for a dimension with no localisation
_SECONDS = {16: 1e-3, 24: 1e-6}  # by the code of the time unit; any other code means seconds


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    name, header = source.name, read_header(source)
    shape, fields = header.get_data_shape(), _mrs_fields(header, name)
    decays = read_values(source, header, shape, monitor)
    decays *= header.get_slope_inter()[0] or 1.0
    scan, notes = _acquisition(header, fields, name, reading)
    dimensions = dimensions_of(shape, fields)
    decays = decays.transpose(*range(len(shape) - 1, 3, -1), 0, 1, 2, 3)
    decays = decays.reshape(*(found.length for found in dimensions), *shape[:4])
    is_edited = any(found.tag == EDIT for found in dimensions)
    decays, dimensions, chosen = choose_condition(decays, dimensions, name, reading)
    notes += chosen
    if is_map := shape[:3] != (1, 1, 1):
        decays, dimensions, chosen = choose_volume(decays, dimensions, name, reading)
        notes += chosen
    coil_axes = [axis for axis, found in enumerate(dimensions) if found.tag == COIL]
    series = [found for found in dimensions if found.tag != COIL]
    coils = int(np.prod([dimensions[axis].length for axis in coil_axes]))
    decays = np.moveaxis(decays, coil_axes, range(-1 - len(coil_axes), -1))
    conjugate = not reading.get("mirror")
    data = as_spectra(name, decays, replace(scan, coils=coils), monitor, conjugate=conjugate)
    if is_map and not series:
        data = replace(data, grid=_grid(placement_of(header), coils))
    elif not is_map and [found.tag for found in series] == [DYNAMIC]:
        data = _with_times(data, series[0], scan.repetition_time_s, coils)
    if coils > 1:
        notes += (f"Each mixture has {coils} coils, which the step Combine coils joins.",)
    rows_each = coils * int(np.prod(shape[:3]))
    variables = {key: values.repeat(rows_each) for key, values in series_variables(series).items()}
    if is_edited and str(reading["condition"]).lower() == "difference":
        variables["edit difference"] = np.ones(len(data.mixtures))
    return replace(data, labels=_labels(shape[:3], series, coils), notes=notes, variables=variables)


def _mrs_fields(header: Any, name: str) -> dict[str, Any]:
    if header.get_data_dtype().kind != "c" or len(header.get_data_shape()) < 4:
        raise UnmixError(
            f"{name} is a NIfTI image, not MRS with complex decays. Open the spectra first, then "
            "add this file to their maps as anatomy."
        )
    found = [part.content for part in header.extensions if part.code == _MRS_EXTENSION]
    fields = json.loads(found[0].rstrip(b"\0").decode(errors="replace")) if found else {}
    if np.any(fields.get("kSpace")):
        raise UnmixError(f"{name} is still in k-space. Reconstruct it to voxels first.")
    return dict(fields)


def _acquisition(
    header: Any, fields: dict[str, Any], name: str, reading: Reading
) -> tuple[Acquisition, tuple[str, ...]]:
    def first(key: str) -> Any:
        value = fields.get(key)
        return value[0] if isinstance(value, list) and value else value

    dwell_s = float(header["pixdim"][4]) * _SECONDS.get(int(header["xyzt_units"]) & 56, 1.0)
    stated = nucleus_named(first("ResonantNucleus"))
    mhz = number(first("SpectrometerFrequency"))
    scan, notes = settle_acquisition(name, reading, dwell_s, mhz, stated or "1H")
    if not stated:
        notes += ("The file does not name the nucleus; it was taken to be 1H.",)
    centre = number(first("SpecFreqChemShift"))
    centre = (scan.centre_ppm if centre is None else centre) + (number(first("RxOffset")) or 0.0)
    scan = with_timing(scan, *map(first, ("EchoTime", "MixingTime", "RepetitionTime")))
    sequence = sequence_named(*map(first, ("SequenceName", "PulseSequenceFile", "ProtocolName")))
    if sequence == "PRESS" and any(fields.get(f"dim_{n}") == EDIT for n in (5, 6, 7)):
        sequence = "MEGA-PRESS"
    sizes = voxel_mm(header)
    sizes = sizes if sizes and max(sizes) < _UNLOCALISED_MM else ()
    return replace(scan, centre_ppm=centre, sequence=sequence, voxel_mm=sizes), notes


def _grid(placement: Placement, coils: int) -> Grid:
    """A single slice becomes a 2-D map, whichever of the three axes is the thin one."""
    shape, affine = placement.shape, placement.affine
    if 1 in shape:
        thin = max(axis for axis in range(3) if shape[axis] == 1)
        order = [axis for axis in range(3) if axis != thin]
        shape = tuple(shape[axis] for axis in order)
        affine = None if affine is None else affine[:, [*order, thin, 3]]
    grid = Grid.full(shape, affine)
    return replace(grid, cells=grid.cells.repeat(coils), placement=placement)


def _with_times(data: Dataset, series: Dimension, steady_s: float | None, coils: int) -> Dataset:
    """Each repetition time runs from its own scan to the next."""
    waits = series.numbers("RepetitionTime") or [steady_s or 0.0] * series.length
    if min(waits) <= 0:
        return data
    return replace(data, times=np.cumsum([0.0, *waits[:-1]]).repeat(coils), time_units="s")


def _labels(shape: tuple[int, ...], series: list[Dimension], coils: int) -> tuple[str, ...]:
    """Coils of one mixture share its label, which then outlives their combination."""
    labels = series_labels(series)
    if shape != (1, 1, 1):
        # Counted from 0, as maps and exports count them.
        shown = [length for length in shape if length > 1]
        voxels = [" ".join(map(str, index)) for index in np.ndindex(*shown)]
        starts = [f"{label}, voxel" for label in labels] or ["Voxel"]
        labels = tuple(f"{start} {voxel}" for start in starts for voxel in voxels)
    return tuple(label for label in labels or ("1",) for _ in range(coils))


NIFTI_MRS = Reader("NIfTI-MRS", ("*.nii", "*.nii.gz"), is_nifti, _read)
