"""The reaction sample: a dye bleached through an intermediate, followed by UV-Vis."""

import numpy as np
from scipy.integrate import odeint

from mrsunmix.model.dataset import Dataset, References

# Centre and width (nm) and absorbance for 1 mM: a likeness of a dye, not reference data.
_BANDS = {
    "A": ((545, 30, 1.15), (505, 28, 0.35), (340, 25, 0.3)),
    "C": ((440, 34, 0.95), (335, 28, 0.35)),
    "D": ((355, 30, 0.8), (300, 22, 0.55)),
}


def reaction(rng: np.random.Generator) -> Dataset:
    """A + B -> C; C -> D at 0.4 /(mM min) and 0.08 /min, from 1 mM of A and 1.5 of B.

    B does not absorb.
    """
    minutes, wavelength = np.linspace(0, 30, 61), np.arange(300.0, 652, 2)

    def slopes(amounts: list[float], _: float) -> list[float]:
        first, second = 0.4 * amounts[0] * amounts[1], 0.08 * amounts[2]
        return [-first, -first, first - second, second]

    amounts = odeint(slopes, [1, 1.5, 0, 0], minutes, rtol=1e-10)[:, [0, 2, 3]]
    spectra = np.array(
        [
            sum(h * np.exp(-(((wavelength - at) / w) ** 2) / 2) for at, w, h in bands)
            for bands in _BANDS.values()
        ]
    )
    return Dataset(
        amounts @ spectra + 0.004 * rng.standard_normal((len(minutes), len(wavelength))),
        wavelength,
        "nm",
        references=References(tuple(_BANDS), spectra, amounts),
        times=minutes,
        time_units="min",
        signal="absorbance",
    )
