"""Raw MRSI with known tissues: residual water, and a phase and a shift for each voxel."""

from dataclasses import replace

import numpy as np

from mrsunmix.io.mrs.spectra import as_spectra
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Grid
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.preprocess.prepare import prepare
from mrsunmix.simulate.brain import TISSUES, composition, tissue_fractions
from mrsunmix.spin.metabolites import metabolite_decays
from tests.io.mrs.writers import DWELL, MHZ

SECONDS = np.arange(1024) * DWELL
LACTATE = TISSUES | {"Necrosis": {"NAA": 0.2, "Cho": 0.2, "Lac": 15}}
INVERTED = TISSUES | {"Necrosis": {"NAA": 0.2, "Lac": -15}, "Tumour": {"Cho": 6, "Cr": 2, "NAA": 1}}


def dataset(decays, **changes):
    data = as_spectra("scan", decays, Acquisition(MHZ, DWELL), UNWATCHED, conjugate=False)
    return replace(data, **changes)


def error(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def tissue_decays(tissues=TISSUES, linewidth=6.0):
    return composition(tissues) @ metabolite_decays(SECONDS, MHZ, linewidth)


def raw_mrsi(seed, snr=30.0, tissues=TISSUES, shape=(12, 10), shift_hz=8.0, water=30.0):
    """Decays (x, y, 1, N) and the tissues' own. `snr` is healthy NAA's height over the noise.

    `water` is its area over that of NAA's singlet. Its line is lopsided and varies by voxel.
    """
    rng = np.random.default_rng(seed)
    truth, count = tissue_decays(tissues), np.prod(shape)

    def each(low, high):
        return rng.uniform(low, high, (count, 1))

    decays = tissue_fractions(shape) @ truth
    for share, hertz in ((1.0, each(-2, 2)), (0.4, each(3, 12))):
        shape_in_time = np.exp(-np.pi * each(5, 10) * SECONDS - (each(0, 12) * SECONDS) ** 2)
        turn = np.exp(2j * np.pi * (hertz * SECONDS + each(0, 1)))
        decays = decays + 36 * water * share * each(0.3, 1) * shape_in_time * turn
    slope = Grid.full(shape).cells[:, None] % shape[1] / shape[1] - 0.5  # an imperfect shim
    shifts = shift_hz * (each(-0.7, 0.7) + 0.6 * slope) + rng.uniform(-6, 6)
    decays = decays * np.exp(2j * np.pi * (shifts * SECONDS + each(0, 1)))
    noise = np.fft.fft(truth[0]).real.max() / snr / np.sqrt(len(SECONDS))
    decays = decays + noise * rng.standard_normal((count, 2 * len(SECONDS))).view(complex)
    return decays.reshape(*shape, 1, -1), truth


def as_prepared(truth, steps):
    """The true decays after those of the steps that only change line shape and range."""
    shaping = [step for step in steps if step.name in ("apodise", "zero-fill", "real", "crop")]
    return prepare(dataset(truth), shaping).mixtures
