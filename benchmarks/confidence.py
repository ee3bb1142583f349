"""How often each confidence word is right, on experiments that the networks were not fitted to.

python -m benchmarks.confidence [--trials 400] [--methods auto mcr-als ...]

`auto` runs with no settings; the other methods are given the true rank, and `known-spectra` the
true spectra. The table is Markdown.
"""

import argparse
from collections import Counter
from dataclasses import replace

import mrsunmix
from benchmarks.training.problems import Experiment, draw

FIRST_SEED = 2_000_000
WORDS = ("high", "medium", "low")


def solved(experiment: Experiment, method: str) -> mrsunmix.Result:
    if method == "auto":
        return mrsunmix.unmix(experiment.data, bands=False)
    if method == "known-spectra":
        names = tuple(map(str, range(len(experiment.spectra))))
        data = replace(experiment.data, references=mrsunmix.References(names, experiment.spectra))
        return mrsunmix.unmix(data, method=method)
    return mrsunmix.unmix(experiment.data, experiment.rank, method, bands=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--methods", nargs="+", default=["auto"])
    args = parser.parse_args()
    print("| Method | " + " | ".join(f"Right when {word}" for word in WORDS) + " | Rank right |")
    print("| --- " * 5 + "|")
    for method in args.methods:
        said, right, ranks = Counter(), Counter(), 0
        for experiment in map(draw, range(FIRST_SEED, FIRST_SEED + args.trials)):
            try:
                result = solved(experiment, method)
            except mrsunmix.UnmixError:
                continue
            said[result.confidence] += 1
            right[result.confidence] += experiment.miss(result.concentrations, result.spectra) <= 1
            ranks += result.rank == experiment.rank
        cells = [f"{right[word]} of {said[word]}" for word in WORDS]
        rank = f"{ranks / said.total():.0%}" if method == "auto" else "given"
        print(f"| `{method}` | {' | '.join(cells)} | {rank} |", flush=True)


if __name__ == "__main__":
    main()
