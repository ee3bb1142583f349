"""Simulated voxels with the faults of a scan. Their broad signals are not the fit's own."""

from dataclasses import replace

import numpy as np

from mrsunmix import Dataset, References
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.spin.basis import simulate_decays
from mrsunmix.spin.sequences import PulseSequence, sequence_kind

HEALTHY = {
    "NAA": 11, "NAAG": 1.5, "Cr": 4.5, "PCr": 3.5, "GPC": 1.1, "PCho": 0.5, "Ins": 6, "Glu": 9,
    "Gln": 3, "GABA": 1.2, "GSH": 1.5, "Tau": 1.2, "Asp": 2, "Lac": 0.5, "PE": 1.2, "Glc": 1,
}  # fmt: skip
TUMOUR = {"NAA": 2, "Cr": 2, "PCr": 2, "GPC": 2, "PCho": 2, "Ins": 7, "Glu": 4, "Gln": 6, "Lac": 8}
TOTALS = {"tNAA": "NAA NAAG", "tCr": "Cr PCr", "tCho": "GPC PCho", "Ins": "Ins", "Glx": "Glu Gln"}
SCAN = Acquisition(123.2, 1 / 1500, sequence="PRESS", echo_time_s=0.03)
POINTS = 512
# ppm, size and width in ppm at 3 T: Birch and others, Magn Reson Med 2017;77:34-43.
MACROMOLECULES = (
    (0.90, 0.72, 0.166), (1.21, 0.28, 0.150), (1.38, 0.38, 0.124), (1.63, 0.05, 0.059),
    (2.01, 0.45, 0.227), (2.09, 0.36, 0.160), (2.25, 0.36, 0.140), (2.61, 0.04, 0.041),
    (2.96, 0.20, 0.110), (3.11, 0.11, 0.140), (3.67, 0.64, 0.262), (3.80, 0.07, 0.093),
    (3.96, 1.00, 0.293),
)  # fmt: skip
FAT = (1.3, 1, 0.13), (0.9, 0.2, 0.13), (1.6, 0.1, 0.13), (2.05, 0.13, 0.13), (2.26, 0.1, 0.13)


def seconds(scan=SCAN):
    return np.arange(POINTS) * scan.dwell_s


def gaussians(lines, scan=SCAN):
    turns = seconds(scan) * scan.spectrometer_mhz
    return sum(
        size * np.exp(2j * np.pi * (ppm - 4.65) * turns - 3.56 * (width * turns) ** 2)
        for ppm, size, width in lines
    )


def metabolites(names, scan=SCAN):
    times = scan.echo_time_s or 0, scan.mixing_time_s or 0
    sequence = PulseSequence(sequence_kind(scan.sequence), *times)
    decays = simulate_decays(list(names), seconds(scan), scan.spectrometer_mhz, sequence)
    return decays * np.exp(-np.pi * 2.5 * seconds(scan))


def field_spread(rng, hertz=2.0, scan=SCAN):
    """The decay from a skewed spread of fields with this standard deviation."""
    fields = rng.gamma(3, size=200) * rng.choice([-1, 1])
    fields = (fields - fields.mean()) / fields.std() * hertz
    return np.exp(2j * np.pi * np.outer(seconds(scan), fields)).mean(axis=1)


def spectra_of(decays):
    decays = np.atleast_2d(decays) * np.r_[0.5, np.ones(POINTS - 1)]
    return np.fft.fftshift(np.fft.fft(decays), axes=1)


def axis_of(scan=SCAN):
    hertz = np.fft.fftshift(np.fft.fftfreq(POINTS, scan.dwell_s))
    return scan.centre_ppm + hertz / scan.spectrometer_mhz


def voxel(
    amounts=HEALTHY, *, seed=0, snr=60, scan=SCAN, hertz=2.0, macromolecules=20, extra=0, factor=1
):
    """One spectrum. `extra` is added to the decay, and then `factor` multiplies it."""
    rng = np.random.default_rng(seed)
    shape = field_spread(rng, hertz, scan)
    decay = np.array(list(amounts.values())) @ metabolites(amounts, scan) * shape
    noise = np.abs(spectra_of(decay).real).max() / snr * rng.normal(size=(POINTS, 2)) @ [1, 1j]
    decay = (decay + macromolecules * gaussians(MACROMOLECULES, scan) * shape + extra) * factor
    return Dataset(spectra_of(decay) + noise, axis_of(scan), "ppm", acquisition=scan)


def with_water(data, *, seed=0, hertz=2.0, millimolar=39_600, factor=1):
    shape = field_spread(np.random.default_rng(seed), hertz) * np.exp(-np.pi * 4 * seconds())
    return replace(data, water=spectra_of(2 * millimolar * shape * factor))


def with_basis(data, names=tuple(HEALTHY), scale=1.0):
    spectra = scale * spectra_of(metabolites(names, data.acquisition))
    return replace(data, references=References(names, spectra))


def stacked(voxels, **fields):
    return replace(voxels[0], mixtures=np.vstack([v.mixtures for v in voxels]), labels=(), **fields)


def totals_of(amounts):
    return np.array([sum(amounts.get(n, 0) for n in parts.split()) for parts in TOTALS.values()])


def clinic(count, seed, scan=SCAN):
    """Voxels with every fault at random, and their true totals (count, 5)."""
    rng, voxels, truths = np.random.default_rng(seed), [], []
    for _ in range(count):
        share = rng.choice([0, 0, 0.3, 0.7])
        amounts = {
            name: ((1 - share) * usual + share * TUMOUR.get(name, 0)) * rng.lognormal(0, 0.2)
            for name, usual in HEALTHY.items()
        }
        turns = np.exp(1j * rng.uniform(-np.pi, np.pi, 4))
        extra = rng.uniform(0, 1500) * turns[0] * gaussians([(4.67, 1, 0.08)], scan)
        extra += rng.uniform(0, 9) ** 2 * turns[1] ** 0.25 * gaussians(FAT, scan)
        extra += 30 * turns[2] * gaussians([(rng.uniform(1, 4.5), 1, 1.1)], scan)
        factor = turns[3] * np.exp(2j * np.pi * rng.uniform(-10, 10) * seconds(scan))
        quality = {"snr": rng.uniform(12, 80), "hertz": rng.uniform(1.2, 3.5)}
        seeded = {"seed": rng.integers(2**31), "macromolecules": rng.uniform(12, 28)}
        voxels.append(voxel(amounts, scan=scan, extra=extra, factor=factor, **quality, **seeded))
        truths.append(totals_of(amounts))
    return stacked(voxels), np.array(truths)
