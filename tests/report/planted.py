"""Results made from known factors, so that tests of drawing need no solver."""

from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.fit import measure_fit
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.progress import UNWATCHED, StopReason
from mrsunmix.model.project import Anatomy, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Bands, Intervals, Match, RankEvidence
from mrsunmix.pipeline.scaling import REFERENCE_UNITS, RELATIVE

NOISE = 0.01
# Index i runs towards the patient's left in 10 mm steps, and j forwards in 8 mm steps.
FLIPPED = np.array([[-10.0, 0, 0, 25], [0, 8, 0, -30], [0, 0, 12, -12], [0, 0, 0, 1]])


def peaks(rank, points):
    """Component p has its one peak at (p + 1) / (rank + 1) of the axis."""
    centres = np.arange(1, rank + 1)[:, None] / (rank + 1)
    return 1 / (1 + ((np.linspace(0, 1, points) - centres) / 0.02) ** 2)


def planted_run(
    rank=3, count=12, points=200, *, spectra=None, amounts=None, references=True, name="", **data
):
    generator = np.random.default_rng(0)
    spectra = peaks(rank, points) if spectra is None else spectra
    amounts = generator.uniform(0.2, 1, (count, len(spectra))) if amounts is None else amounts
    rank, points = spectra.shape
    mixtures = generator.standard_normal((len(amounts), points), np.float32)
    mixtures *= NOISE
    mixtures += amounts.astype(np.float32) @ spectra.astype(np.float32)
    names = tuple(f"Known {row + 1}" for row in range(rank))
    if "image_shape" not in data:
        data = {"axis": np.linspace(0, 4, points), "axis_units": "ppm"} | data
    known = References(names, spectra, amounts) if references else None
    values = np.r_[np.geomspace(50, 5, rank), np.linspace(0.2, 0.1, 6)]
    result = Result(
        concentrations=amounts,
        spectra=spectra,
        cost=np.geomspace(1, 1e-4, 20),
        stop_reason=StopReason.CONVERGED,
        names=names if references else tuple(f"Component {row + 1}" for row in range(rank)),
        units=(REFERENCE_UNITS if references else RELATIVE,) * rank,
        data=Dataset(mixtures, references=known, **data),
        recipe=Recipe(rank=rank, steps=()),
        fit=measure_fit(mixtures, Bilinear(), amounts, spectra, NOISE, UNWATCHED),
        rank_evidence=RankEvidence(rank, values, 0.25, NOISE, "These stand above the noise."),
        matches=tuple(Match(row, row, 1.0) for row in range(rank)) if references else (),
    )
    return Run.of(result, name)


def with_result(run, **changes):
    return replace(run, result=replace(run.result, **changes))


def with_component(run, row, **changes):
    components = list(run.components)
    components[row] = replace(components[row], **changes)
    return replace(run, components=tuple(components))


def with_uncertainty(run):
    spectra, amounts = run.result.spectra, run.result.concentrations
    spread = 0.3 * spectra.sum(axis=0)
    width = np.full(len(spectra), 0.4)
    bands = Bands(0.7 * spectra, spectra + spread, 0.8 * amounts, 1.2 * amounts, width)
    intervals = Intervals(amounts - 0.05, amounts + 0.05, 0.95, 200)
    return with_result(run, bands=bands, intervals=intervals)


def marked_map(voxel=(1, 6, 2), shape=(5, 8, 3), affine=FLIPPED):
    """A run whose second component lies in one voxel only, and that voxel's row."""
    grid = Grid.full(shape, affine)
    amounts = np.zeros((len(grid.cells), 2))
    amounts[:, 0] = 1
    amounts[row := grid.mixture_at(voxel), 1] = 2
    return planted_run(amounts=amounts, rank=2, grid=grid), row


def anatomy_with_spot(voxel=(1, 6, 2)):
    """A head in 2 mm voxels, stored in another axis order, bright only round that map voxel."""
    affine = np.array([[0, 0, 2.0, -50], [-2, 0, 0, 50], [0, 2, 0, -30], [0, 0, 0, 1]])
    index = np.indices((50, 30, 50)).reshape(3, -1)
    world = affine[:3, :3] @ index + affine[:3, 3:]
    spot = np.linalg.norm(world - (FLIPPED @ [*voxel, 1])[:3, None], axis=0) < 5
    head = np.hypot(world[0] / 42, world[1] / 48) < 1
    return Anatomy((100.0 * spot + 30 * head).reshape(50, 30, 50), affine)
