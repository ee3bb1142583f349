"""Time and memory as ratios to a peer, or to a smaller problem, measured in the same run.

python -m benchmarks.speed [--only jobs peers scaling memory tensor methods]
    [--jobs mrsi baseline ...] [--against OTHER_CHECKOUT]
"""

import argparse
import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import mrsunmix
from benchmarks import scenarios
from benchmarks.speed_inputs import JOBS
from benchmarks.speed_jobs import seconds, time_jobs
from mrsunmix.methods.registry import get_method
from mrsunmix.model.arrays import Array

METHODS = ("auto", "els-als-exp", "cg-exp", "lm-sym")


def voxels(count: int, points: int, dtype: type = float) -> Array:
    """Three tissues at 20 dB, made in blocks so that building them leaves no memory peak."""
    rng = np.random.default_rng(0)
    spectra = scenarios.tissues(rng, 3, np.linspace(4.2, 0.5, points))
    mixtures = np.empty((count, points), dtype)
    for block in np.array_split(mixtures, max(1, count // 512)):
        block[:] = scenarios.with_noise(rng.dirichlet([0.4] * 3, len(block)) @ spectra, 20, rng)
    return mixtures


def report(what: str, ratio: float, goal: str) -> None:
    print(f"{what:72}{ratio:8.3f}   {goal}", flush=True)


def peers() -> None:
    from benchmarks.peers import pymcr_from_mixtures, pymcr_from_points, sklearn_nmf

    large, small = voxels(40_960, 467), voxels(4096, 467)
    ours = seconds(partial(mrsunmix.unmix, large, 3))
    nmf, gram = seconds(partial(sklearn_nmf, large, 3), 1), seconds(lambda: large.T @ large)
    report(f"auto ({ours:.2f} s) / scikit-learn NMF, 40,960 x 467", ours / nmf, "at most 1/3")
    report("auto / one Gram product, 40,960 x 467", ours / gram, "aim 3")
    ours = seconds(partial(mrsunmix.unmix, small, 3))
    for start, peer in (("mixtures", pymcr_from_mixtures), ("points", pymcr_from_points)):
        what = f"auto ({ours:.2f} s) / pyMCR from the purest {start}, 4,096 x 467"
        report(what, ours / seconds(partial(peer, small, 3), 1), "at most 1/10")


def scaling() -> None:
    sets = voxels(4096, 467), voxels(40_960, 467), voxels(4096, 4670)
    for method in METHODS:
        base, tall, wide = (seconds(partial(mrsunmix.unmix, x, 3, method), 2) for x in sets)
        report(
            f"{method}: 10 x the mixtures / 4,096 x 467 ({base:.2f} s)", tall / base, "at most 12"
        )
        report(f"{method}: 10 x the points / 4,096 x 467", wide / base, "at most 12")


def peak_over_data(method: str, count: int, points: int, dtype: type) -> float:
    def peak() -> int:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024

    mrsunmix.unmix(voxels(32, 64), 3, method)
    interpreter = peak()
    mixtures = voxels(count, points, dtype)
    mrsunmix.unmix(mixtures, 3, method)
    return (peak() - interpreter) / mixtures.nbytes


def memory() -> None:
    # A child of the fork server starts with its own peak; a spawned one inherits ours.
    context = get_context("forkserver")
    for method in METHODS:
        for count, points, dtype in ((40_960, 467, np.float64), (256 * 256, 1024, np.float32)):
            with ProcessPoolExecutor(1, context) as fresh:
                ratio = fresh.submit(peak_over_data, method, count, points, dtype).result()
            what = f"{method}: peak memory / data, {count:,} x {points} {dtype.__name__}"
            report(what, ratio, "at most 3")


def tensor() -> None:
    from benchmarks import speed_tensor

    speed_tensor.main()


def methods() -> None:
    data = mrsunmix.sample("metabolites")
    for method in (name for name in mrsunmix.available_methods() if not get_method(name).needs):
        took = seconds(partial(mrsunmix.unmix, data, method=method), 1)
        report(f"{method}: seconds on the metabolites sample", took, "about 2 or less")


def main() -> None:
    parts = {part.__name__: part for part in (memory, peers, scaling, tensor, methods)}
    names = ["jobs", *parts]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--against", type=Path, help="another checkout to time the jobs with")
    options = parser.parse_args()
    parts["jobs"] = partial(time_jobs, options.jobs, options.against)
    for name in options.only:
        parts[name]()


if __name__ == "__main__":
    main()
