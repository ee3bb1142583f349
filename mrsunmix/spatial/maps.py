"""Concentrations laid out in space: orientation, composites, ratios and anatomy."""

import itertools
from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Grid
from mrsunmix.model.project import Anatomy
from mrsunmix.model.result import Result

NOISE_MULTIPLE = 3.0  # a denominator must stand this many standard errors above zero
_LEAST_SHARE = 1e-3  # and above this share of its largest value, for data with no noise
_UNDERLAY_PIXELS = 320
_ENDS = (("L", "R"), ("P", "A"), ("I", "S"))  # the low and high end of each RAS+ axis


@dataclass(frozen=True, eq=False)
class MapView:
    """How a grid is turned to face the viewer.

    `axes` are the grid's axes that run down, across and through the screen, and `flips` says
    whether the first two are reversed. With an affine the view is radiological: the patient's
    right is on the left, and the front or the head is at the top. `sides` then holds the letters
    for the left, right, top and bottom edges, and `aspect` a voxel's height over its width.
    """

    grid: Grid
    axes: tuple[int, int, int] = (0, 1, 2)
    flips: tuple[bool, bool] = (False, False)
    sides: tuple[str, ...] = ()
    aspect: float = 1.0

    @classmethod
    def of(cls, grid: Grid) -> "MapView":
        shape = _three(grid.shape)
        through = 2 if shape[2] == 1 or 1 not in shape else shape.index(1)
        first, second = (axis for axis in range(3) if axis != through)
        if not _is_placed(grid.affine):
            return cls(grid, (first, second, through))
        steps = np.asarray(grid.affine)[:3, :3]
        sizes = np.linalg.norm(steps, axis=0)
        world = max(
            itertools.permutations(range(3)),
            key=lambda order: np.abs(steps / sizes)[order, range(3)].sum(),
        )
        across, down = sorted((first, second), key=lambda axis: world[axis])
        # The high end of each world axis goes to the left or the top.
        flips = bool(steps[world[down], down] > 0), bool(steps[world[across], across] > 0)
        sides = (*_ENDS[world[across]][::-1], *_ENDS[world[down]][::-1])
        return cls(grid, (down, across, through), flips, sides, sizes[down] / sizes[across])

    @property
    def shape(self) -> tuple[int, int, int]:
        """Rows, columns and slices on screen."""
        rows, columns, slices = (_three(self.grid.shape)[axis] for axis in self.axes)
        return rows, columns, slices

    def mixtures(self, slice_index: int) -> Array:
        """The row of the mixture at each place on screen, or -1 where there is none."""
        rows = np.full(int(np.prod(self.grid.shape)), -1)
        rows[self.grid.cells] = np.arange(len(self.grid.cells))
        plane = rows.reshape(_three(self.grid.shape)).transpose(self.axes)[:, :, slice_index]
        return plane[:: -1 if self.flips[0] else 1, :: -1 if self.flips[1] else 1]

    def mixture_at(self, x: float, y: float, slice_index: int) -> int | None:
        """Screen positions count columns and rows, with voxel centres at whole numbers."""
        found = self.mixtures_within((x, x), (y, y), slice_index)
        return int(found[0]) if len(found) else None

    def mixtures_within(
        self, x: tuple[float, float], y: tuple[float, float], slice_index: int
    ) -> Array:
        """The rows of those that a box on screen touches."""
        (left, right), (top, bottom) = np.round([x, y]).astype(int)
        plane = self.mixtures(slice_index)
        rows = plane[max(top, 0) : max(bottom + 1, 0), max(left, 0) : max(right + 1, 0)]
        return np.sort(rows[rows >= 0])

    def occupied(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The x and y edges of what holds mixtures in any slice, with a margin for the letters."""
        index = np.unravel_index(self.grid.cells, _three(self.grid.shape))
        edges = []
        for axis, is_flipped, size in zip(self.axes, self.flips, self.shape, strict=False):
            at = size - 1 - index[axis] if is_flipped else index[axis]
            margin = 0.5 + max(1, round(0.1 * np.ptp(at)))
            edges.append((max(at.min() - margin, -0.5), min(at.max() + margin, size - 0.5)))
        return edges[1], edges[0]

    def position(self, mixture: int) -> tuple[int, int, int]:
        """The x, y and slice at which a mixture is drawn."""
        index = np.unravel_index(self.grid.cells[mixture], _three(self.grid.shape))
        x, y, through = np.linalg.solve(self.to_index(), [*index, 1])[:3]
        return round(x), round(y), round(through)

    def to_index(self) -> Array:
        """The 4 x 4 matrix from (x, y, slice) on screen to the grid's index."""
        matrix = np.zeros((4, 4))
        matrix[self.axes[2], 2] = matrix[3, 3] = 1
        for screen, axis, flip in zip((1, 0), self.axes, self.flips, strict=False):
            matrix[axis, screen] = -1 if flip else 1
            matrix[axis, 3] = _three(self.grid.shape)[axis] - 1 if flip else 0
        return matrix


def _three(shape: tuple[int, ...]) -> tuple[int, ...]:
    return (*shape, 1, 1)[:3]


def _is_placed(affine: Array | None) -> bool:
    if affine is None or not np.isfinite(affine).all():
        return False
    return bool(np.linalg.matrix_rank(affine[:3, :3]) == 3)


def laid_out(values: Array, mixtures: Array) -> Array:
    """Each mixture's value at its place in `MapView.mixtures`, NaN elsewhere."""
    placed = np.asarray(values.take(mixtures, axis=0), float)
    placed[mixtures < 0] = np.nan
    return placed


def composite(amounts: Array, tops: Array, colours: Array) -> Array:
    """RGB from `amounts` (..., P): the components' colours mixed like light.

    Each component counts as a share of its own value in `tops`, so that weak ones show too.
    """
    light = np.maximum(amounts, 0) @ (colours / np.where(tops > 0, tops, np.inf)[:, None])
    return light / np.maximum(light.max(axis=-1, keepdims=True), 1.0)


def standard_errors(result: Result) -> Array:
    """(P,) least-squares error that noise puts on a concentration, given the spectra."""
    spectra = result.spectra
    gram = spectra @ spectra.T
    sizes = np.sqrt(np.maximum(np.diag(gram), np.finfo(float).tiny))
    # The small ridge gives duplicate spectra a huge error, where a pseudo-inverse would hide it.
    inverse = np.linalg.inv(gram / np.outer(sizes, sizes) + 1e-12 * np.eye(len(gram)))
    return np.nan_to_num(result.rank_evidence.noise) * np.sqrt(np.abs(np.diag(inverse))) / sizes


def ratio(result: Result, numerator: int, denominator: int) -> Array:
    """(I,) one concentration over another, NaN where the second cannot be told from zero."""
    above, below = result.concentrations[:, numerator], result.concentrations[:, denominator]
    noise = NOISE_MULTIPLE * standard_errors(result)[denominator]
    sound = below > max(noise, _LEAST_SHARE * below.max(), 0.0)
    return np.divide(above, below, out=np.full(len(above), np.nan), where=sound)


@dataclass(frozen=True, eq=False)
class Underlay:
    """Anatomy in the plane of a slice. `x` and `y` are its outer edges, in screen positions."""

    values: Array
    x: tuple[float, float]
    y: tuple[float, float]


def underlay(view: MapView, anatomy: Anatomy, slice_index: int) -> Underlay | None:
    """The anatomy through the middle of a slice; None if the two do not meet or are not placed."""
    affine = view.grid.affine
    if affine is None or not (_is_placed(affine) and _is_placed(anatomy.affine)):
        return None
    to_anatomy = np.linalg.inv(anatomy.affine) @ affine
    own, other = view.grid.placement, anatomy.placement
    if own and other and own.affine is not None and (shared := own.to_voxels_of(other)) is not None:
        to_anatomy = shared @ np.linalg.inv(own.affine) @ affine  # in a space that both files have
    to_anatomy = to_anatomy @ view.to_index()
    size = np.array(anatomy.volume.shape[:3])
    corners = np.array([(*c, 1) for c in itertools.product(*((-0.5, n - 0.5) for n in size))])
    reach = np.linalg.solve(to_anatomy, corners.T)[:2]
    # Enough anatomy round the map to find one's way, without shrinking the map to a speck.
    extent = np.array([view.shape[1], view.shape[0]])
    low = np.clip(reach.min(axis=1), -0.5 - 0.6 * extent, -0.5)
    high = np.clip(reach.max(axis=1), extent - 0.5, 1.6 * extent - 0.5)
    centres = (np.arange(_UNDERLAY_PIXELS) + 0.5) / _UNDERLAY_PIXELS
    x, y = np.meshgrid(*(low[axis] + centres * (high - low)[axis] for axis in range(2)))
    origin = to_anatomy[:3, 2] * slice_index + to_anatomy[:3, 3]
    index = [
        np.rint(to_anatomy[axis, 0] * x + to_anatomy[axis, 1] * y + origin[axis]).astype(int)
        for axis in range(3)
    ]
    inside = np.all([(at >= 0) & (at < n) for at, n in zip(index, size, strict=True)], axis=0)
    if not inside.any():
        return None
    values = np.full(x.shape, np.nan)
    values[inside] = anatomy.volume[tuple(at[inside] for at in index)]
    return Underlay(values, (float(low[0]), float(high[0])), (float(low[1]), float(high[1])))
