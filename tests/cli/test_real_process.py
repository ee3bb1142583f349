"""What only a process of its own can show: memory caps, signals and imports."""

import gzip
import io
import json
import os
import signal
import subprocess
import sys
import zipfile

import h5py
import nibabel
import numpy as np
import pytest

from mrsunmix import __version__
from mrsunmix.simulate.samples import SAMPLES
from tests.batch.cohort import local_workers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux limits and signals")

# One child serves every case, because starting Python costs more than all of the refusals.
CAPPED = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 * 2**30, 4 * 2**30))
from mrsunmix.cli import main
endings = {}
for name, words in json.loads(sys.argv[1]).items():
    with contextlib.redirect_stderr(io.StringIO()) as printed:
        endings[name] = main(["run", *words, "--out", "out"]), printed.getvalue()
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([endings, int(peak.split()[1]) * 1024, "PySide6" in sys.modules]))
"""
RAMAN = ["--sample", "raman"]
CASES = {
    "too many values": (["values.h5"], "2^30"),
    "more than fits": (["memory.h5"], "free memory"),
    "declared by an archive": (["packed.npz"], "limit"),
    "declared by a compressed image": (["packed.nii.gz"], "limit"),
    "link to another file": (["link.h5"], "another file"),
    "virtual data set": (["virtual.h5"], "another file"),
    "rank": ([*RAMAN, "--rank", "65"], "limit of 64"),
    "cumulant rank": ([*RAMAN, "--rank", "31", "--method", "els-als-exp"], "limit of 30"),
}


def write_oversized_files(folder):
    for name, shape in (("values.h5", (2**16, 2**15)), ("memory.h5", (2**15, 2**15))):
        with h5py.File(folder / name, "w") as file:
            file.create_dataset("mixtures", shape, float, chunks=(256, 256), compression="gzip")
    with h5py.File(folder / "link.h5", "w") as file:
        file["mixtures"] = h5py.ExternalLink(str(SAMPLES["raman"].path), "mixtures")
    with h5py.File(folder / "virtual.h5", "w") as file:
        layout = h5py.VirtualLayout((4, 4), float)
        layout[:] = h5py.VirtualSource("memory.h5", "mixtures", (2**15, 2**15))[:4, :4]
        file.create_virtual_dataset("mixtures", layout)
    header = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": (2**15, 2**15)}
    np.lib.format.write_array_header_1_0(header, fields)
    with zipfile.ZipFile(folder / "packed.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mixtures.npy", header.getvalue() + bytes(2**16))
    image = nibabel.Nifti2Header()
    image.set_data_dtype(np.complex64)
    image.set_data_shape((1024, 1024, 1, 2048))
    (folder / "packed.nii.gz").write_bytes(gzip.compress(image.binaryblock + bytes(2**16)))


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("capped")
    write_oversized_files(folder)
    lines = json.dumps({name: words for name, (words, _) in CASES.items()})
    command = [sys.executable, "-c", CAPPED, lines]
    ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stderr) == (0, "")
    return json.loads(ended.stdout)


def test_each_limit_is_refused_by_name_under_a_4_gib_cap(capped):
    endings, peak_bytes, loaded_qt = capped
    for name, (status, printed) in endings.items():
        assert status == 2 and printed.count("\n") == 1 and CASES[name][1] in printed, printed
    assert peak_bytes < 2**29  # so nothing was allocated first
    assert not loaded_qt


def command(*words):
    return [sys.executable, "-m", "mrsunmix", *map(str, words)]


def test_version_and_a_missing_display():
    assert subprocess.check_output(command("--version"), text=True) == f"mrsunmix {__version__}\n"
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in screens}
    ended = subprocess.run(command(), env=bare, capture_output=True, text=True, timeout=120)
    assert ended.returncode == 2 and ended.stderr.count("\n") == 1 and "display" in ended.stderr


def test_ctrl_c_ends_a_batch_and_its_workers_with_one_line(tmp_path):
    sources = [SAMPLES[name].path for name in ("raman", "images")]
    words = command("batch", *sources, "--jobs", 2, "--out", tmp_path)
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, process_group=0) as process:
        while len(workers := local_workers(process.pid)) < 2:
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.05)
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        printed = process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert printed.startswith("mrsunmix: Interrupted") and printed.count("\n") == 1
    assert not any(worker.is_running() for worker in workers)
