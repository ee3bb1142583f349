"""Raw MRSI from file to tissue spectra on the defaults: `python -m benchmarks.raw_mrsi`."""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import mrsunmix
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.preprocess.prepare import default_steps, prepare
from mrsunmix.simulate.scanner import HeadScan, raw_head
from tests.io.mrs.writers import write_nifti
from tests.preprocess.scans import INVERTED, LACTATE, TISSUES, as_prepared, raw_mrsi

CASES = {"Lipid and lactate": TISSUES, "Lactate alone": LACTATE, "Inverted lactate": INVERTED}
HEADS = {
    "As the sample": HeadScan(),
    "No filter on k-space": HeadScan(filtering=0),
    "Four times the scalp lipid": HeadScan(scalp=100),
    "Poor shim, delay of 1.3 ms": HeadScan(shim_hz=20, delay_s=0.0013),
    "SNR 8": HeadScan(snr=8),
    "Lesion at the surface": HeadScan(lesion=(0.52, 0.1)),
}


def trial(folder: Path, seed: int, snr: float, tissues: dict) -> tuple[float, int]:
    """Mean 1 - cos^2 against the true tissues, and the rank that was chosen."""
    decays, truth = raw_mrsi(seed, snr, tissues, shape=(16, 12))
    result = mrsunmix.unmix(mrsunmix.load(write_nifti(folder / "scan.nii", decays)), bands=False)
    truth = as_prepared(truth, result.recipe.steps)
    return mean_distance(truth, result.spectra), result.rank


def head_trial(seed: int, scan: HeadScan) -> list[float]:
    """Each tissue map's correlation with the truth, the rank, and the preparation's CPU seconds."""
    data = raw_head(np.random.default_rng(seed), scan)
    blind, began = replace(data, references=None), time.process_time()
    prepared = prepare(blind, default_steps(blind))
    seconds = time.process_time() - began
    result = mrsunmix.unmix(prepared, steps=[], bands=False)
    truth = data.references.concentrations[prepared.grid.cells]
    likeness = np.corrcoef(truth.T, result.concentrations.T)[:3, 3:]
    return [*likeness.max(axis=1), result.rank, seconds]


def print_heads(seeds: int) -> None:
    print("| Head | Healthy | Tumour | Necrosis | Rank 3 found | Seconds |\n" + "| --- " * 6 + "|")
    for name, scan in HEADS.items():
        trials = np.array([head_trial(seed, scan) for seed in range(seeds)])
        *maps, _, seconds = np.median(trials, axis=0)
        figures = " | ".join(f"{value:.2f}" for value in maps)
        print(f"| {name} | {figures} | {sum(trials[:, 3] == 3)} of {seeds} | {seconds:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--snr", type=float, nargs="+", default=[10, 20, 50])
    parser.add_argument("--heads", action="store_true", help="whole slices, with scalp and air")
    options = parser.parse_args()
    if options.heads:
        print_heads(options.seeds)
        return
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
