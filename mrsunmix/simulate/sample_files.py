"""Writing the samples, in the HDF5 input layout and as CSV tables."""

import gzip
from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np

from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.io.table.sheet import spell
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.simulate.brain import brain_mrsi, metabolite_mixtures
from mrsunmix.simulate.pictures import overlaid_pictures
from mrsunmix.simulate.reaction import reaction
from mrsunmix.simulate.scanner import head_anatomy, raw_head, single_voxel
from mrsunmix.simulate.syrup import syrup_sample, syrups
from mrsunmix.simulate.tablet import raman_map

_BUILDERS = {
    "metabolites": metabolite_mixtures,
    "brain-mrsi": brain_mrsi,
    "brain-voxel": single_voxel,
    "head-mrsi": raw_head,
    "raman": raman_map,
    "syrups": syrup_sample,
    "reaction": reaction,
    "images": overlaid_pictures,
}
_STEPS_A_UNIT = {"syrups": 2**13, "brain-voxel": 1, "head-mrsi": 2**-6}


def write_samples(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, build in _BUILDERS.items():
        data = build(np.random.default_rng(0))
        # Digits far below the noise only fill the file. Binary fractions compress, and read
        # back from CSV as exactly the same numbers.
        steps = _STEPS_A_UNIT.get(name, 512)
        mixtures: Array = np.round(data.mixtures * steps) / steps
        mixtures = mixtures.astype(np.complex64) + 0 if np.iscomplexobj(mixtures) else mixtures
        known = data.references or References(())
        _write_hdf5(folder / f"{name}.h5", data, mixtures, known)
        if name == "metabolites":
            _write_tables(folder, data, mixtures, known)
        if name == "syrups":
            _write_syrup_tables(folder, data, mixtures, known)
    _write_anatomy(folder / "head-mrsi-anatomy.nii.gz")


def _write_anatomy(path: Path) -> None:
    import nibabel

    anatomy = head_anatomy()
    with atomic_path(path) as draft:
        image = nibabel.Nifti1Image(anatomy.volume, anatomy.affine)
        draft.write_bytes(gzip.compress(image.to_bytes(), mtime=0))


def _write_hdf5(path: Path, data: Dataset, mixtures: Array, known: References) -> None:
    with atomic_path(path) as draft, h5py.File(draft, "w") as file:
        packed = {"compression": "gzip", "shuffle": True}
        file.create_dataset("mixtures", data=mixtures, **packed)
        if known.spectra is not None:
            file.create_dataset("references/spectra", data=known.spectra, **packed)
        if data.times is not None:
            file.create_dataset("times", data=data.times).attrs["units"] = data.time_units
        if known.units:
            file["references/units"] = list(known.units)
        if known.names:
            file["references/concentrations"] = known.concentrations
            file["references/names"] = list(known.names)
        if data.image_shape is None:
            file.create_dataset("axis", data=data.axis).attrs["units"] = data.axis_units
        else:
            file.attrs["image_shape"] = data.image_shape
        if data.grid is None:
            file["labels"] = list(data.labels)
        else:
            file.attrs["grid_shape"] = data.grid.shape
        if data.acquisition is not None:
            file.attrs["spectrometer_mhz"] = data.acquisition.spectrometer_mhz
        if data.acquisition is not None and data.acquisition.dwell_s:
            _write_scan(file, data, data.acquisition)


def _write_scan(file: h5py.File, data: Dataset, scan: Acquisition) -> None:
    file.attrs["dwell_time_s"] = scan.dwell_s
    for field in ("sequence", "echo_time_s", "repetition_time_s", "voxel_mm"):
        file.attrs[field] = getattr(scan, field)
    if data.grid is not None:
        file.attrs["affine"] = data.grid.affine
    if data.water is not None:
        file["water"] = data.water.astype(np.complex64)


def _write_tables(folder: Path, data: Dataset, mixtures: Array, known: References) -> None:
    ppm = [f"{position:.6f}" for position in data.axis]
    spectra, amounts = np.round(np.asarray(known.spectra), 7), np.asarray(known.concentrations)
    _write_csv(folder / "metabolites.csv", ("ppm", *data.labels), ppm, mixtures.T)
    _write_csv(folder / "metabolites-references.csv", ("ppm", *known.names), ppm, spectra.T)
    header = ("mixture", *known.names)
    _write_csv(folder / "metabolites-concentrations.csv", header, data.labels, amounts)


def _write_syrup_tables(folder: Path, data: Dataset, mixtures: Array, known: References) -> None:
    axis, corner = [f"{position:g}" for position in data.axis], "Wavenumber (cm-1)"
    _write_csv(folder / "syrups.csv", (corner, *data.labels), axis, np.round(mixtures.T, 4))
    later = np.round(syrups(np.random.default_rng(1), 4)[0].T, 4)
    _write_csv(folder / "syrups-next-day.csv", (corner, "T1", "T2", "T3", "T4"), axis, later)
    amounts = np.asarray(known.concentrations)
    amounts = amounts[np.isfinite(amounts).any(axis=1)]
    header = ("Sample", *map("{} ({})".format, known.names, known.units))
    _write_csv(folder / "syrups-known.csv", header, data.labels[: len(amounts)], amounts)


def _write_csv(path: Path, header: Sequence[str], names: Sequence[str], values: Array) -> None:
    rows = [
        (name, *(spell(value) for value in row)) for name, row in zip(names, values, strict=True)
    ]
    with atomic_path(path) as draft:
        draft.write_bytes("".join(",".join(row) + "\n" for row in (header, *rows)).encode())
