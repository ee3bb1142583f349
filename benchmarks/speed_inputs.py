"""The input files of the whole jobs that `benchmarks.speed` times."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import fft, ndimage

from benchmarks import scenarios
from mrsunmix.model.arrays import Array
from mrsunmix.simulate.scanner import HeadScan, raw_head
from tests.io.mrs.writers import write_nifti
from tests.preprocess.scans import raw_mrsi


@dataclass(frozen=True)
class Job:
    """`write` makes the input in a folder. `yardstick` is "FFT" or "Gram"."""

    title: str
    write: Callable[[Path], Path]
    yardstick: str
    settings: dict[str, Any] = field(default_factory=dict)
    beside_busy_core: bool = False


def _stored(folder: Path, mixtures: Array, **shape: tuple[int, int]) -> Path:
    with h5py.File(folder / "input.h5", "w") as file:
        file["mixtures"] = mixtures
        file.attrs.update(shape)
    return folder / "input.h5"


def slab(folder: Path) -> Path:
    return write_nifti(folder / "input.nii", raw_mrsi(0, shape=(32, 32))[0])


def whole_brain(slices: int, folder: Path) -> Path:
    """One simulated slice through a head, repeated with noise and a shift of its own."""
    rng = np.random.default_rng(0)
    head = raw_head(rng, HeadScan((64, 64), snr=1e4))
    decays = fft.ifft(fft.ifftshift(head.mixtures, axes=1)).astype(np.complex64)
    decays[:, 0] *= 2
    scan, points = head.acquisition, decays.shape[1]
    noise = np.abs(head.references.spectra[0]).max() / 30 / np.sqrt(points)
    volume = np.empty((64, 64, slices, points), np.complex64)
    for number in range(slices):
        turn = np.exp(2j * np.pi * rng.uniform(-3, 3) * scan.dwell_s * np.arange(points))
        hiss = noise * rng.standard_normal((len(decays), 2 * points)).view(complex)
        volume[:, :, number] = (decays * turn + hiss).reshape(64, 64, points)
    return write_nifti(folder / "input.nii", volume, unit=("sec", scan.dwell_s))


def spectra(count: int, rank: int, folder: Path, *, glow: float = 0, shift: float = 0) -> Path:
    """1,000 points at 30 dB, on a background of up to `glow`, moved by up to `shift` points."""
    rng = np.random.default_rng(0)
    pure, axis = scenarios.peaks(rng, rank, 1000), np.linspace(0, 1, 1000)
    mixtures = np.empty((count, 1000))
    for block in np.array_split(mixtures, count // 200):
        moved = ndimage.shift(pure, (0, rng.uniform(-shift, shift)), mode="nearest")
        block[:] = scenarios.with_noise(rng.dirichlet([0.5] * rank, len(block)) @ moved, 30, rng)
        heights, places = rng.uniform(0, 1, (2, len(block), 1))
        block += glow * heights * np.exp(-4 * (axis - places) ** 2)
    return _stored(folder, rng.permutation(mixtures))


def images(folder: Path, side: int = 2048) -> Path:
    """Eight blends of four stains, each with edges, texture and empty ground."""
    rng = np.random.default_rng(0)
    fields = ndimage.gaussian_filter(
        rng.standard_normal((2, 4, side // 4, side // 4)), (0, 0, 4, 4)
    )
    outline, texture = ndimage.zoom(fields / fields.std(), (1, 1, 4, 4), order=1)
    stains = ((outline > 0.3) * (1 + 0.3 * np.tanh(texture))).reshape(4, -1)
    blends = scenarios.with_noise(rng.dirichlet([1.0] * 4, 8) @ stains, 35, rng)
    return _stored(
        folder, blends.astype(np.float32).reshape(8, side, side), image_shape=(side,) * 2
    )


JOBS = {
    "mrsi": Job("Raw MRSI, 32 x 32 x 1024", slab, "FFT"),
    "baseline": Job(
        "baseline, 40,000 x 1,000", partial(spectra, 40_000, 4, glow=2), "Gram",
        {"steps": ["baseline"]},
    ),
    "align": Job(
        "align, 40,000 x 1,000", partial(spectra, 40_000, 4, shift=3), "FFT", {"steps": ["align"]}
    ),
    "images": Job("8 images of 2048 x 2048, rank 4", images, "Gram", {"rank": 4}),
    "rank-16": Job(
        "Rank 16, 4,000 x 1,000", partial(spectra, 4000, 16), "Gram", {"rank": 16},
        beside_busy_core=True,
    ),
    "quarter-brain": Job("Raw MRSI, 64 x 64 x 4 x 512", partial(whole_brain, 4), "FFT"),
    "brain": Job("Raw MRSI, 64 x 64 x 16 x 512", partial(whole_brain, 16), "FFT"),
}  # fmt: skip
