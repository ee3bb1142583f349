"""Open seeded mutations of every kind of file, under a cap on memory and time (Linux only).

    python -m tests.io.mutations --count 2000 [FILE ...]

Each must give sound data or an UnmixError. With no files, made-up ones of every format are used.
Prints each fault with the number that reproduces it, and exits 1 if there are any.
"""

import argparse
import multiprocessing
import resource
import shutil
import signal
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from scipy.io import savemat

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import describe
from mrsunmix.io.loading import load
from mrsunmix.io.table.text import TEXT_TABLE
from tests.io import makers
from tests.io.made_up import MIXTURES
from tests.io.mrs import writers
from tests.io.test_bad_files import BINARY, TABLES, content_of
from tests.io.test_jcamp_as_written import paired, stepped

MEMORY_BYTES, CPU_SECONDS = 2**32, 10
EDGES = (0, 1, 2, -1, -4, 255, 2**15, 2**16 - 4, 2**24, 2**31 - 1, -(2**31))
WORDS = (b"", b"0", b"-1", b"1e308", b"1e-320", b"nan", b"inf", b"99999999999", b",", b"\n", b'"')


def write_originals(folder):
    decays, cube = writers.singlets(32), MIXTURES[:4, :6].reshape(2, 2, 6).astype("f4")
    for name in (*BINARY, *TABLES):
        (folder / name).write_bytes(content_of(name))
    savemat(folder / "old.mat", {"D": MIXTURES[:, :20], "nm": np.arange(400.0, 420)}, format="4")
    (folder / "blocks.jdx").write_text(stepped() + paired("400,1 476,2", "b", NPOINTS=2))
    origins = {makers.WDF_X: [0, 1, 2, 0, 1], makers.WDF_Y: [0, 0, 0, 1, 1]}
    series = [(makers.ABSORBANCE, MIXTURES[:2]), (makers.TRANSMITTANCE, MIXTURES[0])]
    header = "wavelength = {1,2,3,4,5,6}\nbbl = {1,1,0,1,1,1}\ndata ignore value = 0"
    return [
        *sorted(folder.iterdir()),
        makers.write_opus(folder / "a.0", series),
        makers.write_spc(folder / "a.spc", MIXTURES[:2], "i4"),
        makers.write_spc(folder / "own.spc", [[1, 2], [3, 4]], axes=[[4, 5], [5, 7]], x_type=9),
        makers.write_old_spc(folder / "old.spc", MIXTURES[:2]),
        makers.write_wdf(folder / "a.wdf", origins=origins),
        makers.write_omnic(folder / "a.spg", MIXTURES[:2]),
        makers.write_agilent(folder / "a.uv", version=31),
        makers.write_andi(folder / "a.cdf"),
        makers.write_envi(folder / "a.hdr", cube, header),
        makers.write_matlab_73(folder / "new.mat"),
        makers.write_bruker(folder / "10", np.arange(16)),
        writers.write_nifti(folder / "a.nii", np.tile(decays.T, (2, 2, 1, 1, 1))),
        writers.write_raw(folder / "a.raw", decays[0]),
        writers.write_basis(folder / "a.basis", decays),
        writers.write_jmrui(folder / "a.txt", decays),
        writers.write_fsl(folder / "a.json", decays[0]),
    ]


def mutated(content, number):
    """Half of the changes fall in the first kilobyte, where the sizes and offsets are."""
    rng, changed = np.random.default_rng(number), bytearray(content)
    for _ in range(rng.integers(1, 4)):
        reach = len(changed) if rng.random() < 0.5 else min(len(changed), 1024)
        at, length, kind = int(rng.integers(reach + 1)), int(rng.integers(1, 40)), rng.random()
        if kind < 0.05:
            del changed[at:]
        elif kind < 0.15:
            changed[at : at + length] = changed[at : at + length] * int(rng.choice([0, 2, 50]))
        elif kind < 0.4:
            changed[at : at + 1] = rng.bytes(1)
        elif b"\0" not in content:
            changed[at : at + length % 4] = WORDS[rng.integers(len(WORDS))]
        else:
            width, at = int(rng.choice([2, 4])), at - at % 2
            changed[at : at + width] = int(rng.choice(EDGES)).to_bytes(8, "little", signed=True)[
                :width
            ]
    return bytes(changed)


def fault_of(path):
    try:
        data = load(path)
        describe(data)
    except UnmixError as refusal:
        if "\n" in str(refusal):
            return "a refusal of several lines"
        has_crashed = f"as {TEXT_TABLE.label}: " in str(refusal)  # a table is never beyond words
        return f"the table parser raised {refusal.__context__!r}" if has_crashed else None
    except Exception as problem:
        return repr(problem)
    return None if np.isfinite(data.axis).all() else "an axis that is not finite"


def try_mutations(path, content, numbers, current, faults):
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    warnings.simplefilter("ignore")
    for current.value in numbers:
        path.write_bytes(mutated(content, current.value))
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)  # its signal ends the process
        if fault := fault_of(path):
            faults.value += 1
            print(f"{path.name}, mutation {current.value}: {fault}", flush=True)


def count_faults(path, count):
    """In a process of its own, which is replaced if it hangs or crashes."""
    context, content = multiprocessing.get_context("fork"), path.read_bytes()
    current, faults = context.Value("i", -1, lock=False), context.Value("i", 0, lock=False)
    if fault_of(path):  # also imports the reader's libraries, once
        raise SystemExit(f"{path.name} is faulty before any mutation.")
    while current.value + 1 < count:
        task = (path, content, range(current.value + 1, count), current, faults)
        (worker := context.Process(target=try_mutations, args=task)).start()
        worker.join()
        if worker.exitcode:
            faults.value += 1
            what = "hangs" if worker.exitcode == -signal.SIGPROF else f"ends with {worker.exitcode}"
            print(f"{path.name}, mutation {current.value}: {what}", flush=True)
    path.write_bytes(content)
    return faults.value


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=2000, help="mutations of each file")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        copies = [Path(shutil.copyfile(path, Path(folder, path.name))) for path in arguments.files]
        paths = copies or write_originals(Path(folder))
        faults = sum(count_faults(path, arguments.count) for path in paths)
    print(f"{faults} faults in {arguments.count} mutations of each of {len(paths)} files")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
