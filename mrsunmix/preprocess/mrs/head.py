"""Telling the brain of a 1H grid from the scalp and the air, by the spectra and where they lie."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import map_blocks
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.patterns import noise_levels
from mrsunmix.preprocess.step_type import is_complex, is_proton

MASK = "mask"
LIPID_PPM = (0.5, 1.8)

_NAA_PPM, _CREATINE_TO_INOSITOL_PPM = (1.85, 2.2), (2.9, 3.9)
_WIDTH_PPM = 0.09
_SPILL_NEAR, _SPILL_FAR = 0.1, 0.001  # of the lipid's energy, at most, in those two bands
_FAINT = 0.25  # of typical brain
_FATTY = 6.0  # times a voxel's own metabolites
_NOISE_SCATTER = 0.6  # the energy of noise in the bands seldom exceeds its mean by this share
_SMALLEST_PART = 0.1  # of the largest piece of brain


@dataclass(frozen=True, eq=False)
class Head:
    """Which rows are `brain` and which `scalp`; the rest are air, or too faint to use."""

    brain: Array
    scalp: Array


def is_proton_grid(data: Dataset) -> bool:
    bands = (LIPID_PPM, _CREATINE_TO_INOSITOL_PPM)
    covered = all(within(data.axis, [band]).sum() >= 8 for band in bands)
    return data.grid is not None and is_complex(data) and is_proton(data) and covered


def find_head(data: Dataset, monitor: Monitor) -> Head:
    """Brain has narrow peaks of metabolites, or is surrounded by voxels that do.

    Necrosis can look just like scalp, so lipid counts as scalp only outside the brain's outline,
    and only if that outline lies within the grid. A loaded mask overrules the outline.
    """
    from scipy import ndimage

    grid = data.grid or Grid.full((len(data.mixtures), 1))
    metabolites, lipid, noise = _strengths(data, monitor)
    clear = metabolites**2 > _NOISE_SCATTER * noise**2
    strong = metabolites[clear & (lipid < _FATTY * metabolites)]
    typical = np.median(strong[strong >= 0.3 * np.quantile(strong, 0.9)]) if len(strong) else 0.0
    if MASK in data.variables:
        brain = data.variables[MASK] > 0
        return Head(brain, ~brain & (lipid > np.maximum(2 * _FAINT * typical, noise)))
    if typical < np.median(noise):  # too noisy to judge voxel by voxel, or not brain at all
        return Head(np.ones(len(lipid), dtype=bool), np.zeros(len(lipid), dtype=bool))
    bright = _FAINT * typical
    found = _on_grid(grid, clear & (metabolites > bright) & (lipid < _FATTY * metabolites))
    pieces, _ = ndimage.label(found)
    sizes = np.bincount(pieces[found], minlength=1)
    found &= sizes[pieces] >= _SMALLEST_PART * sizes.max()
    signal = _on_grid(grid, np.hypot(metabolites, lipid) > np.maximum(bright, noise))
    brain, thin = np.zeros_like(found), int(np.argmin(found.shape))
    rim = np.ones(np.delete(found.shape, thin), dtype=bool)
    rim[1:-1, 1:-1] = False
    enclosed = np.mean(found.max(axis=thin)[rim]) < 0.5
    for plane, seen, result in zip(
        *(np.moveaxis(a, thin, 0) for a in (found, signal, brain)), strict=True
    ):
        inside = ndimage.binary_erosion(_hull(plane)) if enclosed else True
        result[:] = ndimage.binary_fill_holes(plane | (seen & inside))
    brain = brain.ravel()[grid.cells]
    return Head(brain, ~brain & (lipid > np.maximum(2 * bright, noise)))


def _strengths(data: Dataset, monitor: Monitor) -> tuple[Array, Array, Array]:
    """(I,) each: the norms of the metabolites' peaks and of the lipid, and what noise would add."""
    spectra, domain = data.mixtures, TimeDomain.of(data.mixtures, data.axis)
    bands = np.array(
        [within(data.axis, [b]) for b in (LIPID_PPM, _NAA_PPM, _CREATINE_TO_INOSITOL_PPM)]
    )

    def measure(rows: slice) -> Array:
        sharp = domain.sharpened(spectra[rows], _WIDTH_PPM, 2)
        return np.vstack([bands @ np.abs(sharp).astype(float).T ** 2, noise_levels(sharp) ** 2])

    *energies, noise = np.hstack(list(map_blocks(spectra, measure, monitor)))
    lipid, naa, rest = np.array(energies) - np.outer(bands.sum(axis=1), noise)
    lipid = np.maximum(lipid, 0)
    own = np.maximum(naa - _SPILL_NEAR * lipid, 0) + np.maximum(rest - _SPILL_FAR * lipid, 0)
    return np.sqrt(own), np.sqrt(lipid), np.sqrt(noise * bands[1:].sum())


def _on_grid(grid: Grid, chosen: Array) -> Array:
    """As a volume, which a slice is with a thickness of one."""
    return (grid.to_map(chosen) > 0).reshape((*grid.shape, 1, 1)[:3])


def _hull(plane: Array) -> Array:
    """The convex hull, as the cells that no straight edge can cut off."""
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    along = np.tensordot([np.cos(angles), np.sin(angles)], np.indices(plane.shape), (0, 0))
    reach = along[:, plane].max(axis=1, initial=-np.inf)
    return np.all(along <= reach[:, None, None] + 1e-6, axis=0)
