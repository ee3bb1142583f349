"""Rank accuracy in every kind of noise, and the coverage of bands and intervals.

    python benchmarks/trust.py [rank] [bands] [intervals] [--trials N] [--seed S]

Every data set is simulated, so that the truth is known. The tables are Markdown.
"""

import argparse
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

import mrsunmix
from tests.diagnostics import simulations as sim

Row = tuple[str, ...]

KINDS = {
    "own peaks, pure mixtures": (sim.peak_spectra, sim.sparse_amounts),
    "own peaks, blends only": (sim.peak_spectra, sim.blended_amounts),
    "broad, pure mixtures": (sim.broad_spectra, sim.sparse_amounts),
    "broad, blends only": (sim.broad_spectra, sim.blended_amounts),
}
RANK_CASES = ((4, 3, 35), (8, 3, 25), (30, 5, 20), (600, 3, 10))  # mixtures, rank, dB


def rank(rng: np.random.Generator, trials: int) -> Iterator[Row]:
    yield "Noise", *(f"{count} mixtures, rank {size}, {db} dB" for count, size, db in RANK_CASES)
    for noise in ("none, float32", *sim.NOISES):
        cells = []
        for count, size, snr_db in RANK_CASES:
            right = 0
            for _ in range(4 * trials):
                data = rng.random((count, size)) @ sim.peak_spectra(rng, size)
                noisy = noise in sim.NOISES
                data = sim.with_noise(rng, data, snr_db, noise) if noisy else data.astype("f4")
                right += mrsunmix.estimate_rank(data) == size
            cells.append(f"{right / (4 * trials):.0%}")
        yield noise, *cells


def planted(
    rng: np.random.Generator, kind: str, size: int, noise: str = "white"
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    spectra, amounts = KINDS[kind][0](rng, size), KINDS[kind][1](rng, 40, size)
    return sim.with_noise(rng, amounts @ spectra, 35, noise), amounts, spectra


def bands(rng: np.random.Generator, trials: int) -> Iterator[Row]:
    yield "Data", "Noise", "Spectra inside", "Concentrations inside", "Median width"
    for kind, noise in product(KINDS, ("white", "smoothed", "signal-dependent")):
        figures = []
        for trial in range(trials):
            data, amounts, spectra = planted(rng, kind, 2 + trial % 3, noise)
            result = mrsunmix.unmix(data, len(spectra))
            figures.append(
                (*sim.band_coverage(result, amounts, spectra), result.bands.width.mean())
            )
        inside, width = np.mean(figures, axis=0), np.median(figures, axis=0)[2]
        yield kind, noise, f"{inside[0]:.1%}", f"{inside[1]:.1%}", f"{width:.2f}"


def intervals(rng: np.random.Generator, trials: int) -> Iterator[Row]:
    yield "Method", "Data", "Noise", "Truth inside the 95% interval"
    unique, *others = KINDS
    cases = [("known-spectra", unique, noise) for noise in sim.NOISES]
    cases += [("auto", kind, "white") for kind in (unique, *others)]
    for method, kind, noise in cases:
        inside = []
        for _ in range(trials if method != "auto" else max(trials // 2, 1)):
            data, amounts, spectra = planted(rng, kind, 3, noise)
            known = mrsunmix.Dataset(data, references=mrsunmix.References(("A", "B", "C"), spectra))
            result = mrsunmix.unmix(known, 3, method, bands=False, bootstrap=200)
            truth = sim.on_scale_of(result, amounts, spectra)[0]
            inside.append(
                np.mean((result.intervals.low <= truth) & (truth <= result.intervals.high))
            )
        yield f"`{method}`", kind, noise, f"{np.mean(inside):.0%}"


def main() -> None:
    tables = {table.__name__: table for table in (rank, bands, intervals)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    parser.add_argument("--trials", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if unknown := set(args.tables) - set(tables):
        parser.error(f"there is no table {', '.join(unknown)}")
    for name in args.tables or tables:
        for number, row in enumerate(tables[name](np.random.default_rng(args.seed), args.trials)):
            print(f"| {' | '.join(row)} |", flush=True)
            if number == 0:
                print("| --- " * len(row) + "|")
        print()


if __name__ == "__main__":
    main()
