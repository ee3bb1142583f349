"""Megapixel images are judged and unmixed on a lattice of their pixels, then fitted whole.

A few hundred thousand pixels settle the mixing as well as millions do.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg import eigvalsh

from mrsunmix.diagnostics.ambiguity.bands import find_ambiguity, spectra_bands
from mrsunmix.diagnostics.fit import measure_fit
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.result import Result
from mrsunmix.numerics.blocks import CACHED_VALUES, fill_spans, map_spans
from mrsunmix.numerics.nnls import fit_spectra
from mrsunmix.numerics.subspace import row_products, summed_blocks
from mrsunmix.pipeline.scaling import RELATIVE
from mrsunmix.preprocess.edits import transform

MOST_PIXELS = 2**19
_MOST_IMAGES = 640
_MISMATCH = 1.5  # of the energy in any one direction


def lattice_of(data: Dataset, monitor: Monitor) -> Dataset | None:
    """The images at every few pixels, if they are large and those hold every component.

    The stride is odd, so that it cannot keep to one colour of a sensor's mosaic.
    """
    shape, (count, pixels) = data.image_shape, data.mixtures.shape
    if shape is None or pixels <= MOST_PIXELS or count > _MOST_IMAGES:
        return None
    widest = 3
    while math.prod(-(-side // widest) for side in shape) > MOST_PIXELS // 2:
        widest += 2
    whole = _mean_products(data.mixtures, monitor)
    ridge = 1e-10 * np.trace(whole) * np.eye(count)
    for stride in range(widest, 1, -2):
        down, along = (np.arange(0, side, stride) for side in shape)
        kept = (down[:, None] * shape[1] + along).ravel()
        changes = {"axis": data.axis[kept], "image_shape": (len(down), len(along))}
        lattice = transform(data, partial(np.take, indices=kept, axis=1), monitor, **changes)
        ratios = eigvalsh(_mean_products(lattice.mixtures, monitor) + ridge, whole + ridge)
        if ratios[0] > 1 / _MISMATCH and ratios[-1] < _MISMATCH:
            return lattice
    return None


def _mean_products(images: Array, monitor: Monitor) -> Array:
    return summed_blocks(images.T, lambda _, block: block.T @ block, monitor) / images.shape[1]


def enlarged(result: Result, solution: Solution, problem: Problem, whole: Dataset) -> Result:
    """From the `result` of a `problem` on the lattice, to that of the `whole` images."""
    monitor = problem.monitor.at("Fitting every pixel")
    images, amounts = whole.mixtures, result.concentrations
    if (result.spectra >= 0).all():
        spectra = fit_spectra(images, amounts, monitor)
    else:
        spectra = np.ascontiguousarray(row_products(images.T, np.linalg.pinv(amounts), monitor).T)
    quiet, by_pixel = monitor.quiet(), spectra.T
    sums = map_spans(
        lambda at: np.abs(by_pixel[at]).sum(axis=0), len(by_pixel), len(spectra), quiet
    )
    areas = np.sum(list(sums), axis=0)
    areas = np.where(np.equal(result.units, RELATIVE) & (areas > 0), areas, 1.0)
    fill_spans(by_pixel, lambda at: by_pixel[at] / areas, len(spectra), quiet, CACHED_VALUES)
    amounts, bands, intervals = amounts * areas, result.bands, result.intervals
    noise = result.rank_evidence.noise
    fit = measure_fit(images, result.model or Bilinear(), amounts, spectra, noise, monitor)
    if bands and (ambiguity := find_ambiguity(problem.subspace, solution, monitor)):
        low, high = spectra_bands(ambiguity, problem.subspace, images, spectra, areas, monitor)
        bands = replace(
            bands,
            spectra_low=low,
            spectra_high=high,
            concentrations_low=bands.concentrations_low * areas,
            concentrations_high=bands.concentrations_high * areas,
        )
    if intervals:
        intervals = replace(intervals, low=intervals.low * areas, high=intervals.high * areas)
    return replace(
        result,
        concentrations=amounts,
        spectra=spectra,
        data=replace(whole, library=None),
        fit=fit,
        bands=bands,
        intervals=intervals,
        explanation=f"{result.explanation} The mixing was found from "
        f"{problem.mixtures.shape[1]:,} evenly spaced pixels, and then every pixel was fitted.",
    )
