"""Accuracy, coverage of the bounds and speed of mrs-fit: `python -m benchmarks.mrs_fit`."""

import argparse
import time
from dataclasses import replace
from itertools import product

import numpy as np

import mrsunmix
from mrsunmix.methods.mrs_fit.many import fit_all
from mrsunmix.methods.mrs_fit.plan import plan_for
from mrsunmix.methods.mrs_fit.settings import FitSettings
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.spin.sequences import SEQUENCES
from tests.methods.mrs_fit.voxels import SCAN, TOTALS, clinic, totals_of, with_basis


def row(title: str, values: np.ndarray) -> None:
    print(f"| {title} |", " | ".join("" if np.isnan(v) else f"{v:.1f}" for v in values), "|")


def accuracy(count: int, seed: int) -> None:
    """The peer is known-spectra, given the true basis; it alone gets a free scale factor."""
    data, truth = clinic(count, seed)
    voxels = [take_mixtures(data, np.array([each])) for each in range(count)]
    began = time.process_time()
    fits = [mrsunmix.unmix(voxel).model.quantities for voxel in voxels]
    ours, began = time.process_time() - began, time.process_time()
    peers = [mrsunmix.unmix(with_basis(v), method="known-spectra", bands=False) for v in voxels]
    theirs = time.process_time() - began
    peer = [totals_of(dict(zip(p.names, p.concentrations[0], strict=True))) for p in peers]
    peer_ratio, arrays = peer / truth, ("amounts", "errors", "ratios", "ratio_errors")
    found = replace(fits[0], **{a: np.vstack([getattr(fit, a) for fit in fits]) for a in arrays})
    print("| Percent |", " | ".join(TOTALS), "|\n" + "| --- " * 6 + "|")
    error = np.abs(found.amounts[:, :5] - truth)
    row("Median error", 100 * np.median(error / truth, axis=0))
    peer_error = np.abs(peer_ratio / np.median(peer_ratio[:, :2]) - 1)
    row("Median error of `known-spectra`", 100 * np.median(peer_error, axis=0))
    row("Median CRLB", np.nanmedian(found.crlb_percent[:, :5], axis=0))
    ratio_error = np.abs(found.ratios[:, :5] - truth / truth[:, [1]])
    for title, scores in (
        ("Amounts", error / found.errors[:, :5]),
        ("Ratios", ratio_error / found.ratio_errors[:, :5]),
    ):
        for bounds in (1, 2):
            share = np.where(np.isnan(scores).all(axis=0), np.nan, np.mean(scores < bounds, axis=0))
            row(f"{title} within {bounds} CRLB", 100 * share)
    print(f"\nCPU a spectrum: {ours / count:.3f} s, {ours / theirs:.2f} times known-spectra's")


def unnamed_sequence(count: int, seed: int) -> None:
    """How often a voxel's sequence is told without a header, and how far its ratios move."""
    print(
        "| Scan | Told right | Ins | Glx | Ins, as PRESS | Glx, as PRESS |\n" + "| --- " * 6 + "|"
    )
    cases = [(kind, None) for kind in ("press", "slaser", "j-refocused", "steam")]
    for tesla, (kind, stated_mixing) in product((3, 7), [*cases, ("steam", 0.02)]):
        mhz = SCAN.spectrometer_mhz * tesla / 3
        scan = replace(SCAN, spectrometer_mhz=mhz, dwell_s=SCAN.dwell_s * 3 / tesla, sequence="")
        data = clinic(count, seed, replace(scan, sequence=SEQUENCES[kind], mixing_time_s=0.02))[0]
        right, as_press = (
            mrsunmix.unmix(data, method="mrs-fit", steps=[], sequence=told).model.quantities.ratios
            for told in (None, "press")
        )
        bare = replace(data, acquisition=replace(scan, mixing_time_s=stated_mixing))
        fits = [mrsunmix.unmix(take_mixtures(bare, np.array([n]))).model for n in range(count)]
        unnamed = np.vstack([fit.quantities.ratios for fit in fits])
        change = np.hstack([each[:, 3:5] / right[:, 3:5] - 1 for each in (unnamed, as_press)])
        told = sum(fit.plan.if_unnamed == kind for fit in fits)
        name = SEQUENCES[kind] + " with TM" * bool(stated_mixing)
        row(f"{name}, {tesla} T | {told}", 100 * np.nanmedian(np.abs(change), axis=0))


def cores(count: int, seed: int) -> None:
    data = clinic(count, seed)[0]
    plan, seconds = plan_for(data, FitSettings()), []
    for workers in (1, None):
        began = time.perf_counter()
        fit_all(plan, plan.decays(data.mixtures, data.axis), None, UNWATCHED, workers)
        seconds.append(time.perf_counter() - began)
    print(f"{count} spectra: {seconds[0]:.1f} s on one core, {seconds[1]:.1f} s on all")


def main() -> None:
    tasks = {"accuracy": accuracy, "unnamed-sequence": unnamed_sequence, "cores": cores}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", nargs="?", choices=tasks, default="accuracy")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    tasks[options.task](options.count, options.seed)


if __name__ == "__main__":
    main()
