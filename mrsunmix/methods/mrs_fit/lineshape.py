"""The nonlinear half of the model: how each term is shifted, phased and broadened.

Term k is the spectrum of

    b_k(t) exp((2 pi i (shift + shift_k) - pi (lorentz + width_k)) t) (exp(-gauss q(t)) + c(t)),

turned by exp(i (phase + slope (ppm - middle))), with q from `gaussian_exponent`. The complex
c(t) is a sum of fading steps that start flat at zero, so it changes a line's shape and not its
area; its imaginary part makes the line asymmetric. Lipids share a further shift, width and
phase, since they may come from outside the voxel.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from mrsunmix.methods.mrs_fit.basis import Basis
from mrsunmix.methods.mrs_fit.names import is_lipid
from mrsunmix.methods.mrs_fit.sampling import Sampling, gaussian_exponent
from mrsunmix.model.arrays import Array
from mrsunmix.spin.basis import power_tables

# Each step rises from one knot to the next but one. Times are in units of 1 / line width.
_KNOTS = np.array([0, 0.12, 0.26, 0.42, 0.62, 0.86, 1.2, 1.7])
_STEPS = len(_KNOTS) - 2

SHIFT, PHASE, SLOPE, LORENTZ, GAUSS, LIPID_SHIFT, LIPID_WIDTH, LIPID_PHASE = range(8)
SHAPE = slice(8, 8 + 2 * _STEPS)
COMMON = SHAPE.stop


def own_shifts(terms: int) -> slice:
    return slice(COMMON, COMMON + terms)


def own_widths(terms: int) -> slice:
    return slice(COMMON + terms, COMMON + 2 * terms)


@dataclass(frozen=True, eq=False)
class Terms:
    """The `spectra` (P, M) of unit amounts, and what their derivatives are made from."""

    spectra: Array
    decays: Array  # (P, points), before the common line shape
    gaussian: Array
    envelope: Array
    turn: Array


class LineModel:
    """`width` (ppm) sets the time scale of the steps; `fill` zero-fills the spectra."""

    def __init__(self, basis: Basis, sampling: Sampling, width: float, fill: int = 1) -> None:
        self.basis, self.sampling, self.width, self._fill = basis, sampling, width, fill
        self.count, self._time = len(basis.names), sampling.time
        self._inside, ppm = sampling.window(fill)
        self._from_middle = ppm - sampling.middle
        self.lipid = np.array([is_lipid(name) for name in basis.names])
        rise = (self._time * width - _KNOTS[:-2, None]) / (_KNOTS[2:] - _KNOTS[:-2])[:, None]
        self._steps = np.sin(np.pi / 2 * np.clip(rise, 0, 1)) ** 2 * np.exp(-self._time * width)

    def terms(self, theta: Array) -> Terms:
        shifts = theta[SHIFT] + theta[own_shifts(self.count)] + self.lipid * theta[LIPID_SHIFT]
        widths = theta[LORENTZ] + theta[own_widths(self.count)] + self.lipid * theta[LIPID_WIDTH]
        rates = (2j * np.pi * shifts - np.pi * widths) * self._time[1]
        coarse, fine = power_tables(rates, len(self._time))
        coarse[self.lipid] *= np.exp(1j * theta[LIPID_PHASE])
        decays = (coarse[:, :, None] * fine[:, None]).reshape(self.count, -1)[:, : len(self._time)]
        decays *= self.basis.decays
        gaussian, envelope = self._envelope(theta)
        turn = np.exp(1j * (theta[PHASE] + theta[SLOPE] * self._from_middle))
        return Terms(self._spectra(decays * envelope) * turn, decays, gaussian, envelope, turn)

    def derivatives(self, terms: Terms, amounts: Array) -> Array:
        """(parameters, M): of `amounts @ terms.spectra`, by each entry of theta."""
        present, whole = np.flatnonzero(amounts), amounts @ terms.decays
        decays = np.vstack([
            terms.decays[present] * (self._time * terms.envelope),
            self._steps * whole,
            -gaussian_exponent(self._time) * whole * terms.gaussian,
        ])  # fmt: skip
        spectra = self._spectra(decays) * terms.turn
        timed = np.zeros_like(terms.spectra)
        timed[present] = amounts[present, None] * spectra[: len(present)]
        fit, steps = amounts @ terms.spectra, spectra[len(present) : -1]
        rows = np.empty((COMMON + 2 * self.count, len(fit)), complex)
        for shift, width, moved in (
            (SHIFT, LORENTZ, timed.sum(axis=0)),
            (LIPID_SHIFT, LIPID_WIDTH, timed[self.lipid].sum(axis=0)),
            (own_shifts(self.count), own_widths(self.count), timed),
        ):
            rows[shift], rows[width] = 2j * np.pi * moved, -np.pi * moved
        rows[PHASE], rows[SLOPE] = 1j * fit, 1j * fit * self._from_middle
        rows[LIPID_PHASE] = 1j * (amounts * self.lipid) @ terms.spectra
        rows[GAUSS], rows[SHAPE][::2], rows[SHAPE][1::2] = spectra[-1], steps, 1j * steps
        return rows

    def _envelope(self, theta: Array) -> tuple[Array, Array]:
        gaussian = np.exp(-theta[GAUSS] * gaussian_exponent(self._time))
        return gaussian, gaussian + theta[SHAPE].copy().view(complex) @ self._steps

    def _spectra(self, decays: Array) -> Array:
        whole = fft.fft(decays, self._fill * len(self._time), overwrite_x=True)
        return whole.take(self._inside, axis=1)

    def singlet_width(self, theta: Array, own: float = 0.0) -> float:
        """Full width at half height, in ppm, of a singlet with `own` width beyond the common."""
        lorentz = theta[LORENTZ] + self.basis.width + own
        decay = self.sampling.line(self.sampling.centre, 0, lorentz) * self._envelope(theta)[1]
        line = fft.fftshift(fft.fft(decay, 8 * len(decay)).real)
        above = np.flatnonzero(line >= line.max() / 2)
        first, last = max(above[0], 1), min(above[-1], len(line) - 2)
        left = np.interp(line.max() / 2, line[[first - 1, first]], [first - 1, first])
        right = np.interp(line.max() / 2, line[[last + 1, last]], [last + 1, last])
        return float((right - left) * self.sampling.bandwidth / len(line))
