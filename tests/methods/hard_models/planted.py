"""Series with known constants, computed without the methods' own curves."""

import numpy as np
from scipy.integrate import odeint

from mrsunmix import Dataset

TIMES = np.linspace(0, 40, 40)


def bands(count, points=40):
    centres = np.linspace(0.2, 0.8, count)[:, None]
    return np.exp(-(((np.linspace(0, 1, points) - centres) / 0.15) ** 2))


def mixed(amounts, noise=0.002, seed=0, spectra=None, **conditions):
    clean = amounts @ (bands(amounts.shape[1]) if spectra is None else spectra)
    rng = np.random.default_rng(seed)
    return Dataset(
        clean + noise * np.abs(clean).max() * rng.standard_normal(clean.shape), **conditions
    )


def integrated(slopes, start, times=TIMES):
    return odeint(lambda c, _: slopes(*c), start, times, rtol=1e-11, atol=1e-13)


def chain(k1, k2):
    return integrated(lambda a, b, c: [-k1 * a, k1 * a - k2 * b, k2 * b], [1, 0, 0])


def bimolecular(b0=1.5):
    """A + B -> C -> D at 0.4 and 0.08."""

    def slopes(a, b, c, d):
        return [-0.4 * a * b, -0.4 * a * b, 0.4 * a * b - 0.08 * c, 0.08 * c]

    return integrated(slopes, [1, b0, 0, 0])


def values(result):
    return [each.value for each in result.parameters.values()]


def kinds(result):
    return {caution.kind for caution in result.cautions}
