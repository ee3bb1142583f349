"""Empty, cut, damaged and oversized files get a refusal: no other exception, and no hang."""

import gzip
import io
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import tifffile
from PIL import Image
from scipy.io import savemat

from mrsunmix.errors import UnmixError
from mrsunmix.io.loading import load
from tests.io.made_up import AXIS, MIXTURES, NAMES, as_text, in_columns, in_rows, refusal

PICTURES = np.random.default_rng(0).integers(0, 256, (3, 20, 30), np.uint8)


def write_hdf5(file):
    with h5py.File(file, "w") as hdf5:
        hdf5.update({"mixtures": MIXTURES, "axis": AXIS})


def write_workbook(file):
    book = openpyxl.Workbook()
    for row in in_columns():
        book.active.append(row)
    book.save(file)


def write_jcamp(file):
    head = "##TITLE=a\n##JCAMP-DX=5\n##FIRSTX=0\n##LASTX=80\n##NPOINTS=81\n##XYDATA=(X++(Y..Y))\n"
    file.write((head + "".join(f"{8 * n}AJTk%Lj2jJ0\n" for n in range(10)) + "80A\n").encode())


STRUCT = {"s": {"D": MIXTURES[:, :8], "names": np.array(NAMES, object), "f": AXIS[:8]}}
BINARY = {
    "a.h5": write_hdf5,
    "a.mat": lambda file: savemat(file, STRUCT),
    "packed.mat": lambda file: savemat(file, STRUCT, do_compression=True),
    "a.npy": lambda file: np.save(file, MIXTURES),
    "a.npz": lambda file: np.savez_compressed(file, a=MIXTURES),
    "a.xlsx": write_workbook,
    "a.png": lambda file: Image.fromarray(PICTURES[0]).save(file, "PNG"),
    "a.jpg": lambda file: Image.fromarray(PICTURES[0]).save(file, "JPEG"),
    "a.tif": lambda file: tifffile.imwrite(file, PICTURES, photometric="minisblack"),
    "a.csv.gz": lambda file: file.write(gzip.compress(as_text(in_columns()).encode())),
    "a.dx": write_jcamp,
}
TABLES = {
    "columns.csv": in_columns(AXIS[:20], MIXTURES[:, :20]),
    "rows.csv": in_rows(AXIS[:20], MIXTURES[:, :20]),
    "map.csv": [["x", "y", *AXIS[:9]], *([n % 2, n // 2, *MIXTURES[n, :9]] for n in range(4))],
    "long.csv": [[n, AXIS[point], MIXTURES[n, point]] for n in range(3) for point in range(9)],
    "pairs.csv": [[AXIS[n], MIXTURES[0, n], AXIS[n + 1], MIXTURES[1, n]] for n in range(12)],
}


def content_of(name):
    if name in TABLES:
        return as_text(TABLES[name]).encode()
    BINARY[name](file := io.BytesIO())
    return file.getvalue()


def mutated(content, rng, is_text):
    changed = bytearray(content)
    for _ in range(rng.integers(1, 5)):
        at, length = rng.integers(len(changed)), rng.integers(1, 30)
        if is_text:
            letters = rng.choice(list(b'0189.,,;\n\n\t "#-enx\xff'), rng.integers(3)).tolist()
            changed[at : at + rng.choice([0, 1, length])] = letters
        else:
            changed[at] = rng.integers(256)
    return bytes(changed)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [*BINARY, *TABLES])
def test_mutations_give_data_or_a_refusal(tmp_path, name):
    content, rng = content_of(name), np.random.default_rng(0)
    (path := tmp_path / name).write_bytes(content)
    assert load(path).mixtures.size
    for _ in range(60):
        path.write_bytes(mutated(content, rng, name in TABLES or name == "a.dx"))
        try:
            assert load(path).mixtures.ndim == 2
        except UnmixError as problem:
            assert "\n" not in str(problem)
            assert name not in TABLES or "unusual kind" not in str(problem), "the parser crashed"


@pytest.mark.parametrize("name", BINARY)
@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_a_file_cut_short_is_refused(tmp_path, name, share):
    content = content_of(name)
    (tmp_path / name).write_bytes(content[: int(share * len(content))])
    assert name in refusal(tmp_path / name)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b" \r\n", "is empty"),
        (b"name,colour\noak,green\n", "no table of numbers"),
        (b"nm,a,b\n", "no table of numbers"),
        (b"Dear Jane,\nthe 3 samples came on 4 May.\n", "numbers"),
        (b"nm,a,b\n400,1,2\n", "only one point"),
        (bytes(range(256)), "not in a format"),
    ],
)
def test_what_is_not_data_is_refused(tmp_path, content, cause):
    (tmp_path / "a.csv").write_bytes(content)
    assert cause in refusal(tmp_path / "a.csv")


def test_what_is_not_there_is_refused(tmp_path):
    assert "No such file" in refusal(tmp_path / "absent.csv")
    assert "holds no file" in refusal(tmp_path)
    assert "No file" in refusal([])
    assert "no option" in refusal(tmp_path, orientaton="rows")


@pytest.mark.parametrize("kind", ["link", "virtual", "storage"])
def test_hdf5_that_points_to_another_file_is_refused(tmp_path, kind):
    write_hdf5(other := str(tmp_path / "other.h5"))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        if kind == "link":
            file["deep/inside"] = h5py.ExternalLink(other, "/")
            file["mixtures"] = h5py.SoftLink("/deep/inside/mixtures")
        elif kind == "virtual":
            layout = h5py.VirtualLayout(MIXTURES.shape, float)
            layout[:] = h5py.VirtualSource(other, "mixtures", MIXTURES.shape)
            file.create_virtual_dataset("mixtures", layout)
        else:
            file.create_dataset("mixtures", (5, 60), "u1", external=[(other, 0, 300)])
    assert "another file" in refusal(tmp_path / "a.h5")


def write_oversized(folder):
    for name, shape in (("values", (2**16, 2**15)), ("memory", (2**15, 2**15))):
        with h5py.File(folder / f"{name}.h5", "w") as file:
            file.create_dataset("mixtures", shape, float, chunks=True)
        with (folder / f"{name}.npy").open("wb") as file:
            header = {"descr": "<f8", "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
        (folder / f"{name}.pgm").write_bytes(b"P5\n%d %d\n255\n\0\1" % shape)
        (folder / f"{name}.img").write_bytes(bytes(8))
        (folder / f"{name}.hdr").write_text(
            "ENVI\nsamples = {}\nlines = 1\nbands = {}\ndata type = 5\n".format(*shape)
        )
    (folder / "bomb.csv.gz").write_bytes(gzip.compress(b"0,0\n" * 2**20) * 100)
    (folder / "wide.csv").write_text("1," * 10**5 + "\n" + "1\n" * 10**5)
    (folder / "a.dx").write_bytes(content_of("a.dx").replace(b"=81", b"=9999999999"))
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8) + bytes(1000))
    tag = struct.pack("<II", 15, len(packed))
    (folder / "bomb.mat").write_bytes(content_of("a.mat")[:128] + tag + packed)
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(folder / "corners.xlsx")
    with zipfile.ZipFile(folder / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(2**26 + 1))


UNDER_A_CAP = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**32, 2**32))
from mrsunmix.errors import UnmixError
from mrsunmix.io.loading import load
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        load(path)
    except UnmixError as refusal:
        print(refusal)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces an address-space cap")
def test_oversized_files_name_the_limit_under_a_4_gib_cap(tmp_path):
    write_oversized(tmp_path)
    command = [sys.executable, "-c", UNDER_A_CAP, tmp_path]
    refusals = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert len(refusals.splitlines()) == len(list(tmp_path.iterdir()))
    assert [line for line in refusals.splitlines() if "limit" not in line] == []
