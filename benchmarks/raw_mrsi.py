"""Raw MRSI from file to tissue spectra on the defaults: `python -m benchmarks.raw_mrsi`."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import mrsunmix
from mrsunmix.numerics.pairing import mean_distance
from tests.io.mrs.writers import write_nifti
from tests.preprocess.scans import INVERTED, LACTATE, TISSUES, as_prepared, raw_mrsi

CASES = {"Lipid and lactate": TISSUES, "Lactate alone": LACTATE, "Inverted lactate": INVERTED}


def trial(folder: Path, seed: int, snr: float, tissues: dict) -> tuple[float, int]:
    """Mean 1 - cos^2 against the true tissues, and the rank that was chosen."""
    decays, truth = raw_mrsi(seed, snr, tissues, shape=(16, 12))
    result = mrsunmix.unmix(mrsunmix.load(write_nifti(folder / "scan.nii", decays)), bands=False)
    truth = as_prepared(truth, result.recipe.steps)
    return mean_distance(truth, result.spectra), result.rank


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--snr", type=float, nargs="+", default=[10, 20, 50])
    options = parser.parse_args()
    print("| Necrotic tissue | SNR | Median error | Worst | Rank 3 found |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name, tissues in CASES.items():
            for snr in options.snr:
                trials = [trial(Path(folder), seed, snr, tissues) for seed in range(options.seeds)]
                errors, ranks = np.transpose(trials)
                figures = f"{np.median(errors):.4f} | {errors.max():.4f}"
                print(f"| {name} | {snr:g} | {figures} | {sum(ranks == 3)} of {len(ranks)} |")


if __name__ == "__main__":
    main()
