"""Where an excitation-emission matrix holds scattered light instead of fluorescence."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import grey_opening

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.noise import noise_from_differences

Ranges = Sequence[Sequence[float]] | None
_WATER_SHIFT = 3400e-7  # per nm: the O-H stretch at 3,400 per cm
_MOST_LINES, _SHORTEST, _ANGLES = 5, 5, 90
_PROMINENCE, _SKIRT, _FAINTEST = 0.1, 0.01, 0.01


def scatter_at(shape: Sequence[int], emission: Ranges, excitation: Ranges, width: float) -> Array:
    """The cells within `width` nm of Rayleigh scatter of both orders and of water's Raman line,
    and those with emission below the excitation. Each range is (first, last, count)."""
    counts = [tuple(row[2] for row in given or ()) for given in (emission, excitation)]
    turned = counts == [(shape[1],), (shape[0],)] and shape[0] != shape[1]
    if not (emission and excitation) or not (turned or counts == [(shape[0],), (shape[1],)]):
        raise UnmixError(
            f"The wavelengths do not match matrices of {shape[0]} × {shape[1]} points. Give both "
            "the emission and the excitation as first:last:count."
        )
    emitted, exciting = (np.linspace(a, b, int(n)) for a, b, n in (*emission, *excitation))
    emitted, raman = emitted[:, None], 1 / (1 / exciting - _WATER_SHIFT)
    cells = emitted < exciting + width
    cells |= (np.abs(emitted - 2 * exciting) < width) | (np.abs(emitted - raman) < width)
    return cells.T if turned else cells


def scatter_lines(image: Array, searched: Array) -> Array:
    """Which cells lie on narrow, slanting ridges of `searched`: the mean `image`, or what a fit
    leaves of it.

    Rayleigh and Raman scatter move with the excitation and fluorescence does not, so no
    wavelengths are needed. What is narrow along both axes is searched for straight lines, by a
    Hough transform, and each line is widened to its skirts.
    """
    if image.shape[0] < image.shape[1]:
        return scatter_lines(image.T, searched.T).T
    length, columns = image.shape
    found, known = np.zeros(image.shape, dtype=bool), np.isfinite(searched)
    if not known.any() or columns < _SHORTEST or length < 3 * _SHORTEST:
        return found
    noise = noise_from_differences(image.T[None], pooled=True)[0]
    reach, across = max(length // 5, 5) | 1, np.arange(length)[:, None]
    for _ in range(_MOST_LINES):
        # As walls, gaps and earlier lines make no ridge of the slope beside them.
        open_cells = known & ~found
        walled = np.where(open_cells, searched, np.nanmax(searched))
        under = np.maximum(
            grey_opening(walled, (reach, 1), mode="nearest"),
            grey_opening(walled, (1, max(columns // 3, 3) | 1), mode="nearest"),
        )
        ridge = np.where(open_cells, searched - under, np.nan)
        least = max(5 * noise, _FAINTEST * np.max(image - ridge, where=open_cells, initial=0))
        centre = _strongest_line(ridge, ridge > np.maximum(least, _PROMINENCE * image))
        if centre is None:
            break
        edge, skirts = max(_SKIRT * _typical(ridge, centre), least / 2), []
        for side in (-1, 1):
            low = (n for n in range(1, reach) if _typical(ridge, centre + side * n) <= edge)
            skirts.append(side * (1.25 * next(low, reach) + 0.5))
        found |= (across >= centre + skirts[0]) & (across <= centre + skirts[1])
    return found & known


def _along(image: Array, centres: Array) -> Array:
    """The value nearest to `centres` (..., columns) in each column; NaN beyond the image."""
    padded = np.pad(image, ((1, 1), (0, 0)), constant_values=np.nan)
    rows = np.clip(np.rint(centres).astype(int) + 1, 0, len(image) + 1)
    return padded[rows, np.arange(image.shape[1])]


def _typical(image: Array, centre: Array) -> float:
    values = _along(image, centre)
    return float(np.nanmedian(values)) if np.isfinite(values).any() else 0.0


def _strongest_line(ridge: Array, high: Array) -> Array | None:
    """Its row in each column. Two thirds of its cells must be `high`."""
    length, columns = ridge.shape
    votes = np.sqrt(np.where(high, ridge, 0 * ridge))
    best, line, middle = 0.0, None, np.arange(columns) - (columns - 1) / 2
    slants = np.linspace(0.1, 1.35, _ANGLES)
    for angle in (*slants, *-slants):
        rise = np.tan(angle) * length / columns * middle
        offsets = np.arange(-abs(rise[0]), length + abs(rise[0]), max(length / 400, 0.5))
        values = _along(votes, offsets[:, None] + rise)
        cells, voters = np.isfinite(values).sum(axis=1), (values > 0).sum(axis=1)
        enough = voters >= np.maximum(max(_SHORTEST, columns / 6), 2 / 3 * cells)
        scores = np.nansum(values, axis=1) * enough
        if scores.max() > best:
            best, line = scores.max(), offsets[scores.argmax()] + rise
    return line
