"""Whole jobs, from the file to the exported report, each in a fresh process."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psutil
from scipy import fft

import mrsunmix
from benchmarks.speed_inputs import JOBS, Job
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.threads import sharing_cores

_HERE = Path(__file__).resolve().parent
_MIB = 2**20


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def time_jobs(names: Iterable[str], against: Path | None) -> None:
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            job = JOBS[name]
            source = job.write(Path(folder))
            print(f"\n{job.title} (load average {psutil.getloadavg()[0]:.1f})", flush=True)
            ours = _run(job, source, _HERE.parent)
            _describe(ours)
            _compare(name, mrsunmix.load(source).mixtures, ours)
            if job.beside_busy_core:
                _beside_busy_core(job, source, _HERE.parent, ours)
            if against is not None:
                other = _run(job, source, against)
                ratios = (ours[key] / other[key] for key in ("seconds", "unmixed", "cpu"))
                print(f"  {against}: {_totals(other)}")
                print(
                    "  over that: {:.2f} in all, {:.2f} to the result, {:.2f} of CPU".format(
                        *ratios
                    )
                )


def _run(job: Job, source: Path, checkout: Path) -> dict[str, Any]:
    arguments = [
        _HERE / "speed_process.py",
        source,
        source.parent / "out",
        json.dumps(job.settings),
    ]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return json.loads(subprocess.check_output([sys.executable, *arguments], env=environment))


def _totals(run: dict[str, Any]) -> str:
    return (
        f"{run['seconds']:.2f} s in all, {run['unmixed']:.2f} s to the result, "
        f"{run['cpu']:.2f} s of CPU, {run['peak'] / _MIB:.0f} MiB, rank {run['rank']}"
    )


def _describe(run: dict[str, Any]) -> None:
    print(f"  {_totals(run)}")
    for stage, took in run["stages"].items():
        if took > 0.02 * run["seconds"]:
            print(f"    {stage:36}{took:7.2f} s")
    growth = (run["peak"] - run["interpreter"]) / run["data"]
    print(f"  peak above the interpreter / data: {growth:.1f}")
    print("  longest wait for Cancel: {:.2f} s ({})".format(*run["deaf"]))
    print("  longest without a report: {:.2f} s ({})".format(*run["silent"]))


@sharing_cores(1)  # the peers too are quickest on one BLAS thread
def _compare(name: str, mixtures: Array, run: dict[str, Any]) -> None:
    yardstick = JOBS[name].yardstick
    wide = mixtures if len(mixtures) < mixtures.shape[1] else mixtures.T
    unit = seconds(lambda: fft.fft(mixtures) if yardstick == "FFT" else wide @ wide.T, 1)
    print(f"  in all / one {yardstick} ({unit:.3f} s): {run['seconds'] / unit:.0f}")
    if name not in _PEERS:
        return
    stage, peer, sample, loop = _PEERS[name]
    try:
        loop(mixtures[:1])
    except ImportError:
        print(f"  {peer} cannot be imported")
        return
    theirs = seconds(lambda: loop(mixtures[:sample]), 1) * len(mixtures) / sample
    ratio = run["stages"][stage] / theirs
    print(f"  {stage} / {peer} ({theirs:.0f} s, scaled from {sample} spectra): {ratio:.2g}")


def _pybaselines_loop(rows: Array) -> None:
    from pybaselines import Baseline

    fitter = Baseline(check_finite=False)
    for row in rows:
        fitter.arpls(row, lam=1e6)


def _hsvd_loop(rows: Array) -> None:
    from hlsvdpropy import hlsvd

    for decay in fft.ifft(rows):
        hlsvd(decay, 25, 0.5)


_PEERS = {
    "baseline": ("Remove baseline", "a pybaselines loop", 500, _pybaselines_loop),
    "mrsi": ("Remove water", "hlsvdpropy", 4, _hsvd_loop),
}


@contextmanager
def _busy_core() -> Iterator[None]:
    spinner = subprocess.Popen([sys.executable, "-c", "while True: pass"])
    try:
        yield
    finally:
        spinner.kill()
        spinner.wait()


def _beside_busy_core(job: Job, source: Path, checkout: Path, idle: dict[str, Any]) -> None:
    with _busy_core():
        busy = _run(job, source, checkout)
    ratios = (busy[key] / idle[key] for key in ("seconds", "unmixed"))
    print("  with one core taken / without: {:.2f} in all, {:.2f} to the result".format(*ratios))
