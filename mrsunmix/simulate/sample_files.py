"""Writing the samples, in the HDF5 input layout and as CSV tables."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np

from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.simulate.brain import brain_mrsi, metabolite_mixtures
from mrsunmix.simulate.pictures import overlaid_pictures
from mrsunmix.simulate.tablet import raman_map

_BUILDERS = {
    "metabolites": metabolite_mixtures,
    "brain-mrsi": brain_mrsi,
    "raman": raman_map,
    "images": overlaid_pictures,
}


def write_samples(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, build in _BUILDERS.items():
        data = build(np.random.default_rng(0))
        # Digits far below the noise only fill the file. Binary fractions compress, and read
        # back from CSV as exactly the same numbers.
        mixtures = np.round(data.mixtures * 512) / 512
        known = data.references or References(())
        _write_hdf5(folder / f"{name}.h5", data, mixtures, known)
        if name == "metabolites":
            _write_tables(folder, data, mixtures, known)


def _write_hdf5(path: Path, data: Dataset, mixtures: Array, known: References) -> None:
    with atomic_path(path) as draft, h5py.File(draft, "w") as file:
        packed = {"compression": "gzip", "shuffle": True}
        file.create_dataset("mixtures", data=mixtures, **packed)
        file.create_dataset("references/spectra", data=known.spectra, **packed)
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


def _write_tables(folder: Path, data: Dataset, mixtures: Array, known: References) -> None:
    ppm = [f"{position:.6f}" for position in data.axis]
    spectra, amounts = np.round(np.asarray(known.spectra), 7), np.asarray(known.concentrations)
    _write_csv(folder / "metabolites.csv", ("ppm", *data.labels), ppm, mixtures.T)
    _write_csv(folder / "metabolites-references.csv", ("ppm", *known.names), ppm, spectra.T)
    header = ("mixture", *known.names)
    _write_csv(folder / "metabolites-concentrations.csv", header, data.labels, amounts)


def _write_csv(path: Path, header: Sequence[str], names: Sequence[str], values: Array) -> None:
    rows = [
        (name, *(f"{value:.12g}" for value in row)) for name, row in zip(names, values, strict=True)
    ]
    with atomic_path(path) as draft:
        draft.write_bytes("".join(",".join(row) + "\n" for row in (header, *rows)).encode())
