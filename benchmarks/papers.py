"""The papers' main experiments, as Markdown tables with the published figures in brackets.

python -m benchmarks.papers [--trials 10] [--faces FOLDER] [--plots FOLDER] [--only NAME ...]
"""

import argparse
import sys
import time
from pathlib import Path

from benchmarks import papers_slices as slices
from benchmarks import papers_sources as sources
from benchmarks.papers_tables import save_plot

EXPERIMENTS = {
    "noise": lambda args: [
        slices.against_noise(args.trials),
        slices.square_against_noise(args.trials),
    ],
    "collinearity": lambda args: [
        slices.against_collinearity(args.trials),
        slices.against_size(args.trials),
    ],
    "mixtures": lambda args: [sources.against_mixtures(args.trials)],
    "metabolites": lambda args: [sources.metabolites(rank, args.trials) for rank in (2, 3)],
    "faces": lambda args: [sources.faces(args.faces, args.pairs)],
    "hilbert": lambda args: [sources.hilbert(args.starts)],
}
PLOTTED = ("noise", "collinearity", "mixtures")


def main() -> None:
    args = _arguments()
    for name in args.only:
        if name == "faces" and args.faces is None:
            print("faces: skipped, since --faces names no folder", file=sys.stderr)
            continue
        began = time.process_time()
        tables = EXPERIMENTS[name](args)
        print("\n".join(table.markdown() for table in tables), flush=True)
        print(f"{name}: {time.process_time() - began:.0f} processor seconds\n", file=sys.stderr)
        if args.plots and name in PLOTTED:
            args.plots.mkdir(parents=True, exist_ok=True)
            save_plot(tables, args.plots / f"papers-{name}.png")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=count, default=10, help="the papers use 200 or 500")
    parser.add_argument("--starts", type=count, default=100, help="for the Hilbert test")
    parser.add_argument("--faces", type=Path, help="a folder of images of one size")
    parser.add_argument("--pairs", type=count, help="how many pairs of faces (default: all)")
    parser.add_argument("--plots", type=Path, help="a folder for the plots")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, default=list(EXPERIMENTS))
    return parser.parse_args()


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


if __name__ == "__main__":
    main()
