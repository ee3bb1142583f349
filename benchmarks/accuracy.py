"""The error of `auto` beside its peers on simulated experiments, as a Markdown table.

python -m benchmarks.accuracy [--trials 10] [--seed 1000] [--files FILE...]

With files that hold their own reference spectra, it scores those instead.
"""

import argparse
from collections.abc import Iterable, Iterator

import numpy as np

import mrsunmix
from benchmarks.peers import PEERS
from benchmarks.scenarios import SOLVABLE, UNSOLVABLE
from mrsunmix.numerics.pairing import mean_distance

WRONG = 0.03


def experiments(files: list[str], seeds: range) -> Iterator[tuple[str, Iterable[tuple]]]:
    for data in map(mrsunmix.load, files):
        yield data.name, [(data.mixtures.astype(float), data.references.spectra)]
    if not files:
        for name, scenario in (SOLVABLE | UNSOLVABLE).items():
            yield name, map(scenario.draw, seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--files", nargs="+", default=[])
    args = parser.parse_args()
    columns = ["Experiment", "`auto`", *PEERS, "Wrong", "Wrong and high"]
    print("| " + " | ".join(columns) + " |\n|" + " --- |" * len(columns))
    for name, trials in experiments(args.files, range(args.seed, args.seed + args.trials)):
        errors, silent = [], 0
        for mixtures, truth in trials:
            result = mrsunmix.unmix(mixtures, len(truth))
            found = [result.spectra, *(peer(mixtures, len(truth)) for peer in PEERS.values())]
            errors.append([mean_distance(truth, spectra) for spectra in found])
            silent += errors[-1][0] > WRONG and result.confidence == "high"
        means = " | ".join(f"{error:.4f}" for error in np.mean(errors, axis=0))
        wrong = sum(row[0] > WRONG for row in errors)
        print(f"| {name} | {means} | {wrong} | {silent} |", flush=True)


if __name__ == "__main__":
    main()
