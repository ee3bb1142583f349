"""The papers' experiments, as Markdown tables with the published figures in brackets.

python -m benchmarks.papers [--trials N] [--faces FILE] [--plot FILE] [--only NAME ...]
"""

import argparse
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import mrsunmix
from benchmarks import papers_slices as slices
from benchmarks import papers_sources as sources
from benchmarks.papers_tables import Table, save_plot

# Each with its number of trials.
EXPERIMENTS = {
    "exponential": (slices.exponential, 25),
    "metabolites": (sources.metabolites, 25),
    "line-search": (slices.line_search, 20),
    "high-rank": (slices.high_rank, 20),
    "acdc-lu": (slices.acdc_lu, 200),
    "lu-qr": (slices.lu_qr, 50),
    "non-square": (sources.non_square, 50),
    "wang-metabolites": (sources.wang_metabolites, 50),
    "hilbert": (sources.hilbert, 100),
}
ON_FACES: dict[str, tuple[Callable[..., list[Table]], int]] = {
    "face-pairs": (sources.face_pairs, 780),
    "face-pairs-slow": (partial(sources.face_pairs, methods=sources.SLOW_ON_FACES), 40),
    "six-faces": (sources.six_faces, 20),
}


def main() -> None:
    args, tables = _arguments(), list[Table]()
    experiments = dict(EXPERIMENTS)
    if args.faces:
        faces = mrsunmix.load(args.faces)
        experiments |= {name: (partial(run, faces), n) for name, (run, n) in ON_FACES.items()}
    for name in args.only:
        if name not in experiments:
            print(f"{name}: skipped, since --faces names no images", file=sys.stderr)
            continue
        began, (run, trials) = time.process_time(), experiments[name]
        own = run(args.trials or trials)
        print("\n".join(table.markdown() for table in own), flush=True)
        print(f"{name}: {time.process_time() - began:.0f} processor seconds\n", file=sys.stderr)
        tables += own
    if args.plot and tables:
        save_plot(tables, args.plot)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    names = [*EXPERIMENTS, *ON_FACES]
    parser.add_argument("--trials", type=count, help="the papers use 200 or 500")
    parser.add_argument("--faces", type=Path, help="a file or folder of images of one size")
    parser.add_argument("--plot", type=Path, help="a PNG file for the plots")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    return parser.parse_args()


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


if __name__ == "__main__":
    main()
