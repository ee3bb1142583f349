"""How often `Result.apply` flags measured mixtures, as they are and with a foreign band added.

python benchmarks/applying.py FOLDER    # HDF5 files with `mixtures` and the attribute `true_rank`
"""

import sys
from pathlib import Path

import h5py
import numpy as np

import mrsunmix

SHARES = (0, 0.03, 0.1, 0.3)  # the band's length over the mixture's


def flags(mixtures, rank):
    """Two thirds of up to 300 mixtures are fitted, and the rest are new."""
    drawn = mixtures[np.random.default_rng(0).permutation(len(mixtures))[:300]]
    fitted, new = np.split(drawn, [2 * len(drawn) // 3])
    if len(fitted) <= rank:
        return np.empty((len(SHARES), 0))
    settings = {"bands": False, "max_iter": 60, "nonnegative_spectra": False}
    result = mrsunmix.unmix(fitted, rank, "mcr-als", **settings)
    band = np.exp(-(((np.linspace(0, 1, new.shape[1]) - 0.37) / 0.02) ** 2))
    bands = np.outer(np.linalg.norm(new, axis=1), band / np.linalg.norm(band))
    return np.array([result.apply(new + share * bands).flagged for share in SHARES])


if __name__ == "__main__":
    found = []
    for path in sorted(Path(sys.argv[1]).glob("*.h5")):
        with h5py.File(path) as file:
            found.append(flags(file["mixtures"][()].astype(float), int(file.attrs["true_rank"])))
        print(path.stem, found[-1].sum(axis=1), "of", found[-1].shape[1])
    for share, flagged in zip(SHARES, np.hstack(found), strict=True):
        print(f"Band of {share:.0%}: {flagged.mean():.0%} of {len(flagged)} flagged")
