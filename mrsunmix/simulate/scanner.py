"""Brain MRS as a scanner delivers it: one voxel with its water, and a slice through a head."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.special import expit

from mrsunmix.io.mrs.spectra import as_spectra
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.project import Anatomy
from mrsunmix.spin.basis import simulate_decays
from mrsunmix.spin.metabolites import metabolite_decays
from mrsunmix.spin.sequences import PulseSequence

# Typical concentrations in mmol/l, with lipid in the units of `metabolite_decays`.
TISSUES: dict[str, dict[str, float]] = {
    "Healthy": {"NAA": 11, "NAAG": 1.5, "Cr": 4, "PCr": 4, "GPC": 1.1, "PCho": 0.6, "Ins": 5.5}
    | {"Glu": 9, "Gln": 2.5, "GABA": 1, "GSH": 1.2, "Tau": 1.3, "Asp": 1.5, "Lac": 0.4},
    "Tumour": {"NAA": 1.5, "Cr": 2, "PCr": 2, "GPC": 2.5, "PCho": 2.5, "Ins": 7, "Gly": 2}
    | {"Glu": 3, "Gln": 4.5, "Lac": 2.5, "Tau": 1},
    "Necrosis": {"Cr": 0.3, "PCho": 0.3, "Lac": 11, "Ala": 1.5, "Lip": 9},
}

_SCAN = Acquisition(123.2, 1 / 1200, sequence="PRESS", echo_time_s=0.03, repetition_time_s=2.0)
_VISIBLE_WATER_MM = 39600 * 0.865  # tissue's, having relaxed more than the metabolites
_FIELD_OF_VIEW_MM, _THICKNESS_MM = (180.0, 200.0), 15.0
_FINER = 4


@dataclass(frozen=True)
class HeadScan:
    """Places are in halves of the field of view, to the patient's right and front.

    `scalp` is its lipid over that of necrosis, `shim_hz` the spread of the field, `filtering`
    the depth of a cosine filter on k-space (0.46 is Hamming's), and `snr` healthy NAA's.
    """

    shape: tuple[int, int] = (18, 20)
    points: int = 512
    lesion: tuple[float, float] | None = (0.2, 0.15)
    scalp: float = 25.0
    shim_hz: float = 12.0
    delay_s: float = 0.0003
    filtering: float = 0.25
    snr: float = 35.0


def _tissue_decays(seconds: Array) -> Array:
    mhz, sequence = _SCAN.spectrometer_mhz, PulseSequence("press", _SCAN.echo_time_s or 0.0)
    names = sorted({name for tissue in TISSUES.values() for name in tissue} - {"Lip"})
    since = seconds - seconds[0]
    # The lines are simulated from time zero, so a delay is a shift along a finer grid of times.
    late = round(8 * seconds[0] / since[1])
    fine = np.arange(8 * len(seconds) + late) * since[1] / 8
    decays = simulate_decays(names, fine, mhz, sequence)[:, late::8] * np.exp(-4 * np.pi * seconds)
    decays = np.vstack([decays, metabolite_decays(seconds, mhz, 4.0, ["Lip"])])
    return (
        np.array([[t.get(name, 0.0) for name in (*names, "Lip")] for t in TISSUES.values()])
        @ decays
    )


def _noise(shape: tuple[int, ...], healthy: Array, snr: float, rng: np.random.Generator) -> Array:
    size = fft.fft(healthy).real.max() / snr / np.sqrt(len(healthy))
    return size * rng.standard_normal((*shape, 2)).view(complex)[..., 0]


def _spectra(decays: Array, voxel_mm: tuple[float, ...]) -> Dataset:
    return as_spectra("", decays, replace(_SCAN, voxel_mm=voxel_mm), UNWATCHED, conjugate=False)


def single_voxel(rng: np.random.Generator) -> Dataset:
    """Healthy brain, off resonance and out of phase, with eddy currents that the water shares."""
    seconds = np.arange(1024) * (_SCAN.dwell_s or 0.0)
    eddy = 0.8 * np.exp(-seconds / 0.04)
    shape = np.exp(-((9 * seconds) ** 2) + 1j * (2 * np.pi * 3.5 * seconds + 0.9 + eddy))
    healthy = _tissue_decays(seconds)[0] * shape
    water = 2 * _VISIBLE_WATER_MM * np.exp(-5 * np.pi * seconds) * shape
    decay = healthy + 0.002j * water + _noise(healthy.shape, np.abs(healthy) / 4, 60, rng)
    data = _spectra(np.array([decay, water]), (20.0, 20.0, 20.0))
    return replace(data, mixtures=data.mixtures[:1], labels=("Voxel",), water=data.mixtures[1:])


def _head(x: Array, y: Array, lesion: tuple[float, float] | None) -> tuple[Array, Array, Array]:
    """The three tissues' shares, the scalp's and the ventricles'."""

    def oval(centre: tuple[float, float], across: float, along: float, edge: float) -> Array:
        return expit((1 - np.hypot((x - centre[0]) / across, (y - centre[1]) / along)) / edge)

    brain = oval((0, 0), 0.7, 0.76, 0.008)
    scalp = oval((0, 0), 0.88, 0.92, 0.005) - oval((0, 0), 0.82, 0.865, 0.005)
    place = lesion or (9.0, 9.0)
    tumour, core = oval(place, 0.36, 0.34, 0.06), oval(place, 0.15, 0.13, 0.12)
    fluid = (oval((-0.13, -0.1), 0.06, 0.27, 0.15) + oval((0.1, -0.2), 0.05, 0.17, 0.15)) * (
        1 - tumour
    )
    return brain * np.array([(1 - tumour) * (1 - fluid), tumour - core, core]), scalp, fluid


def raw_head(rng: np.random.Generator, scan: HeadScan | None = None) -> Dataset:
    """Phase-encoded MRSI. The field and the coil's phase act before the encoding, as they do."""
    scan = scan or HeadScan()
    seconds = np.arange(scan.points) * (_SCAN.dwell_s or 0.0)
    x, y = np.meshgrid(
        *(np.linspace(-1, 1, 2 * _FINER * n + 1)[1::2] for n in scan.shape), indexing="ij"
    )
    shares, scalp, _ = _head(x, y, scan.lesion)
    across, along = (_encoding(n, scan.filtering) for n in scan.shape)
    late, turn = seconds + scan.delay_s, np.arctan2(y, x)
    tilt = rng.uniform(-1, 1, 6)
    hertz = scan.shim_hz * (tilt[0] * x / 2 + tilt[1] * y / 2 + 1.5 * np.maximum(y, 0) ** 2)
    hertz += scalp * 15 * np.sin(3 * turn + 3 * tilt[2])
    widths = scan.shim_hz * (0.35 + 0.25 * y + 0.15 * x)  # from the field across the slice
    coil = np.exp(1j * (2 * tilt[3] * x + 2 * tilt[4] * y + 3 * tilt[5]))
    sources = np.array(
        [
            *shares,
            scan.scalp * scalp * (1 + 0.4 * np.cos(2 * turn)),
            shares.sum(axis=0) * np.exp(3j * x),
        ]
    )
    fat = 9 * metabolite_decays(late, _SCAN.spectrometer_mhz, 14.0, ["Lip"])
    signals = np.vstack([_tissue_decays(late), fat, 250 * np.exp(-7 * np.pi * late)])
    sources, decays = (
        np.moveaxis(sources * coil, 0, -1),
        np.empty((*scan.shape, scan.points), complex),
    )
    for point, time in enumerate(late):
        spread = np.exp(2j * np.pi * hertz * time - (np.pi * widths * time) ** 2 / 2.77)
        decays[..., point] = across @ (sources @ signals[:, point] * spread) @ along.T
    truth = _tissue_decays(seconds) * np.exp(-((np.pi * 0.35 * scan.shim_hz * seconds) ** 2) / 2.77)
    decays += _noise(decays.shape, truth[0], scan.snr, rng)
    voxel = (*np.divide(_FIELD_OF_VIEW_MM, scan.shape).tolist(), _THICKNESS_MM)
    maps = (across @ shares @ along.T).reshape(3, -1).T
    known = References(tuple(TISSUES), _spectra(truth, voxel).mixtures, np.maximum(maps, 0))
    grid = Grid.full(scan.shape, _affine((*scan.shape, 1), voxel))
    return replace(_spectra(decays, voxel), grid=grid, references=known)


def _encoding(steps: int, filtering: float) -> Array:
    """(voxels, fine points): the point spread of `steps` phase encodings."""
    fine = (np.arange(_FINER * steps) + 0.5) / _FINER - 0.5
    waves = np.arange(1 - (steps + 1) // 2, (steps + 1) // 2) * 2 * np.pi / steps
    apart = np.subtract.outer(np.arange(steps), fine)[..., None]
    return np.cos(apart * waves) @ (1 - filtering + filtering * np.cos(waves)) / (_FINER * steps)


def _affine(shape: tuple[int, ...], voxel_mm: tuple[float, ...]) -> Array:
    affine = np.diag([*voxel_mm, 1.0])
    affine[:3, 3] = -(np.array(shape) - 1) / 2 * voxel_mm
    return affine


def head_anatomy() -> Anatomy:
    """An image with the contrast of T1 weighting, of the head in `raw_head`'s default scan."""
    shape = (144, 160, 1)
    x, y = np.meshgrid(*(np.linspace(-1, 1, 2 * n + 1)[1::2] for n in shape[:2]), indexing="ij")
    (healthy, tumour, necrosis), scalp, fluid = _head(x, y, HeadScan().lesion)
    folds = 0.84 + 0.06 * np.sin(19 * np.arctan2(y, x))
    white = expit((folds - np.hypot(x / 0.7, y / 0.76)) / 0.02)
    image = healthy * (115 + 45 * white) + 195 * tumour + 60 * necrosis + 245 * scalp + 25 * fluid
    voxel = (*np.divide(_FIELD_OF_VIEW_MM, shape[:2]).tolist(), _THICKNESS_MM)
    return Anatomy(np.clip(image, 0, 255).astype(np.uint8)[..., None], _affine(shape, voxel))
