"""Small files made of the same three peaks, in amounts that the tests choose."""

import csv
from contextlib import suppress

import h5py
import numpy as np
import psutil

from mrsunmix.model.recipe import Recipe
from mrsunmix.store.result import load_result

RECIPE = Recipe("pure-mixtures", bands=False)
AXIS = np.linspace(1, 4, 60)


def peaks(axis=AXIS):
    spectra = np.exp(-(((axis - np.array([[1.5], [2.5], [3.5]])) / 0.2) ** 2))
    return spectra / spectra.sum(axis=1, keepdims=True)


def write_scan(path, amounts=(3, 2, 0), axis=AXIS, seed=0):
    """The mean concentration of each peak is its entry in `amounts`."""
    rng = np.random.default_rng(seed)
    concentrations = np.vstack([np.eye(3), rng.random((9, 3))])
    mixtures = (concentrations * amounts / concentrations.mean(axis=0)) @ peaks(axis)
    path.parent.mkdir(parents=True, exist_ok=True)
    with h5py.File(path, "w") as file:
        file["mixtures"] = mixtures + 1e-5 * rng.standard_normal(mixtures.shape)
        file["axis"] = axis
    return path


def write_references(path, names, spectra):
    np.savetxt(path, np.c_[AXIS, spectra.T], delimiter=",", header=f"axis,{names}", comments="")
    return path


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def assert_same_results(summary, expected):
    assert summary.table.read_text() == expected.table.read_text()
    for ours, theirs in zip(summary.outcomes, expected.outcomes, strict=True):
        found, wanted = (load_result(each.folder / "result.h5") for each in (ours, theirs))
        np.testing.assert_array_equal(found.spectra, wanted.spectra)
        np.testing.assert_array_equal(found.concentrations, wanted.concentrations)


def local_workers(parent=None):
    """The worker processes that this process, or the one with that id, has started."""
    workers = []
    for child in psutil.Process(parent).children():
        with suppress(psutil.Error):
            workers += [child] if "LokyProcess" in " ".join(child.cmdline()) else []
    return workers
