"""The baseline: smooth curves with complex sizes, in groups whose variance the data decides.

Broad humps serve rolling baselines, and narrower ones what the basis lacks. Residual water has
its own tails, and strong lipid its own detail, so neither loosens the baseline elsewhere.
"""

import numpy as np

from mrsunmix.methods.mrs_fit.sampling import Sampling
from mrsunmix.model.arrays import Array

LEVEL, BROAD, NARROW, WATER, LIPID = GROUPS = range(5)
WATER_PPM = 4.7

_SPACINGS = {BROAD: 0.7, NARROW: 0.17}
_NEXT_TAIL = 0.2  # each power of 1 / distance over the last: about water's width over its distance
_LIPID_PPM = np.r_[0.75:1.76:0.072, 1.95:2.4:0.072]


class Baseline:
    """`curves` (K, M) on the fitted points; `group` (K,) says which each belongs to."""

    def __init__(self, sampling: Sampling, protons: bool) -> None:
        self._sampling = sampling
        humps = [
            (centre, step * sampling.unit, group)
            for group, step in _SPACINGS.items()
            for centre in self._centres(step * sampling.unit)
        ]
        if protons:
            inside = (sampling.low - 0.1 < _LIPID_PPM) & (sampling.high > _LIPID_PPM)
            humps += [(centre, 0.072, LIPID) for centre in _LIPID_PPM[inside]]
        self._centre, self._spacing, groups = np.array(humps).T
        self._tails = np.arange(1, 4 if protons and sampling.high < WATER_PPM - 0.1 else 1)
        self.group = np.r_[groups, LEVEL, [WATER] * len(self._tails)].astype(int)
        self.curves = self.at(sampling.window()[1])
        self.gram = self.curves @ self.curves.T

    def _centres(self, step: float) -> Array:
        low, high = self._sampling.low, self._sampling.high
        count = int(np.ceil((high - low) / step)) + 1
        return (low + high) / 2 + step * (np.arange(count) - (count - 1) / 2)

    def at(self, ppm: Array) -> Array:
        humps = np.exp(
            -0.5 * ((ppm - self._centre[:, None]) / (0.75 * self._spacing[:, None])) ** 2
        )
        rows = [humps, np.ones(len(ppm))]
        if len(self._tails):
            nearness = (WATER_PPM - self._sampling.high) / (WATER_PPM - ppm)
            rows.append(_NEXT_TAIL ** (self._tails[:, None] - 1) * nearness ** self._tails[:, None])
        return np.vstack(rows)

    def shares(self, lipid: Array) -> Array:
        """Each curve's standard deviation against its group's, given the fitted `lipid` (M,)."""
        local = self.curves @ np.abs(lipid.real) / np.abs(self.curves).sum(axis=1)
        relative = local / (local[self.group == LIPID].max(initial=0) or 1.0)
        return np.where(self.group == LIPID, np.maximum(relative, 0.02), 1.0)
