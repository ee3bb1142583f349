"""JCAMP-DX, Bruker, pictures, scanner files, and the public files of real instruments."""

import jcamp
import nmrglue
import numpy as np
import pytest
import tifffile
from PIL import Image

from mrsunmix.io.describe import describe
from mrsunmix.io.loading import file_filters, load
from tests.io.made_up import notes, question, refusal
from tests.io.makers import write_bruker

equal = np.testing.assert_array_equal

VALUES = [1, 2, 3, 3, 2, 1, 0, -1, -2, -3]
PACKINGS = {
    "plain": "10 1 2 3 3 2\n15 1 0 -1 -2 -3",
    "exponents": "10 1E0 2.0E+00 30e-1 3 2\n15 1 0 -1 -2 -3",
    "packed": "10+1+2+3+3+2+1+0-1-2-3",
    "squeezed": "10ABCCBA@abc",
    "differences": "10AJJ%j\n14Bjjjjj\n19c",
    "repeats": "10AJT%jX $$ comment\n19c",
}


def jcamp_block(table, title="a", count=10):
    return (
        f"##TITLE={title}\n##JCAMP-DX=4.24\n##OWNER=Jane Doe\n##XUNITS=1/CM\n##FIRSTX=10\n"
        f"##LASTX=19\n##YFACTOR=0.5\n##NPOINTS={count}\n{table}\n##END=\n"
    )


@pytest.mark.parametrize("packing", PACKINGS)
def test_jcamp_packings(tmp_path, packing):
    (tmp_path / "a.txt").write_text(jcamp_block(f"##XYDATA=(X++(Y..Y))\n{PACKINGS[packing]}"))
    data = load(tmp_path / "a.txt")
    equal(2 * data.mixtures, [VALUES])
    equal(data.axis, range(10, 20))
    assert data.axis_units == "cm-1"
    assert "Doe" not in describe(data)


@pytest.mark.parametrize("table", ["10AJJ%j", "10AJJ%j\n14Cjjjjj\n19b", "10As99999999999"])
def test_jcamp_that_fails_its_own_checks_is_refused(tmp_path, table):
    (tmp_path / "a.dx").write_text(jcamp_block(f"##XYDATA=(X++(Y..Y))\n{table}"))
    assert "cut short or damaged" in refusal(tmp_path / "a.dx")


def test_jcamp_linked_blocks_and_points(tmp_path):
    points = "; ".join(f"{x}, {y}" for x, y in enumerate(VALUES, 10))
    blocks = jcamp_block(f"##XYPOINTS=(XY..XY)\n{points}", "one")
    blocks += jcamp_block(f"##XYDATA=(X++(Y..Y))\n{PACKINGS['packed']}", "two")
    (tmp_path / "a.jdx").write_text(f"##TITLE=both\n##JCAMP-DX=5\n##BLOCKS=2\n{blocks}##END=\n")
    data = load(tmp_path / "a.jdx")
    equal(2 * data.mixtures, [VALUES, VALUES])
    assert data.labels == ("one", "two")


def test_jcamp_ntuples_give_the_real_page_in_ppm(tmp_path):
    (tmp_path / "a.dx").write_text(
        "##TITLE=a\n##JCAMP-DX=5\n##DATA TYPE=NMR SPECTRUM\n##.OBSERVE FREQUENCY=100\n"
        "##.SHIFT REFERENCE=(INTERNAL, CDCl3, 1, 8.5)\n##NTUPLES=NMR SPECTRUM\n##SYMBOL=X,R,I,N\n"
        "##VAR_DIM=10,10,10,2\n##UNITS=HZ,,,\n##FIRST=900,1,0,1\n##LAST=0,-3,0,2\n"
        "##FACTOR=100,2,3,1\n##PAGE=N=1\n##DATA TABLE=(X++(R..R)), XYDATA\n9ABCCBA@abc\n"
        "##PAGE=N=2\n##DATA TABLE=(X++(I..I)), XYDATA\n9@S0\n##END NTUPLES=\n##END=\n"
    )
    data = load(tmp_path / "a.dx")
    equal(data.mixtures / 2, [VALUES])
    np.testing.assert_allclose(data.axis, 8.5 - np.arange(10))


@pytest.mark.filterwarnings("ignore:JCAMP")
def test_jcamp_agrees_with_other_libraries(public_data):
    folder = public_data / "formats" / "jcamp"
    equal(load(folder / "BRUKDIF.DX").mixtures[0], nmrglue.jcampdx.read(folder / "BRUKDIF.DX")[1])
    theirs = jcamp.readfile(str(folder / "PE1800.DX"))
    np.testing.assert_allclose(load(folder / "PE1800.DX").mixtures[0], theirs["y"])


def test_bruker_spectra_are_scaled_and_placed(tmp_path):
    spectrum = np.zeros(1024)
    spectrum[799] = 4096  # 0.01 ppm a point, down from 10
    write_bruker(tmp_path / "urine" / "10", spectrum, -3, "<")
    write_bruker(tmp_path / "urine" / "9", spectrum, 5, ">")
    data = load(tmp_path / "urine")
    equal(data.mixtures, [spectrum, spectrum])
    assert data.labels == ("urine/9", "urine/10")
    assert data.axis[799] == pytest.approx(2.01)
    assert "Doe" not in describe(data)
    equal(load(tmp_path / "urine/9/pdata/1/1r").mixtures, [spectrum])
    (tmp_path / "urine/9/pdata/1/1r").write_bytes(bytes(100))
    assert "declared size" in refusal(tmp_path / "urine")


PICTURES = np.random.default_rng(0).integers(0, 65536, (3, 12, 20), np.uint16)


@pytest.mark.parametrize("suffix", ["png", "tif", "pgm"])
def test_pictures_keep_16_bits(tmp_path, suffix):
    for name, picture in zip(("1", "2", "10"), PICTURES, strict=True):
        Image.fromarray(picture).save(tmp_path / f"{name}.{suffix}")
    data = load(tmp_path)
    assert (data.image_shape, data.labels) == ((12, 20), ("1", "2", "10"))
    equal(data.mixtures, PICTURES.reshape(3, -1))


def test_tiff_pages_are_mixtures_unless_there_are_very_many(tmp_path):
    path = tmp_path / "a.tif"
    first, *rest = map(Image.fromarray, PICTURES)
    for compression in (None, "tiff_lzw"):
        first.save(path, save_all=True, append_images=rest, compression=compression)
        equal(load(path).mixtures, PICTURES.reshape(3, -1))
    tifffile.imwrite(path, np.ones((100, 5, 6), np.float32))
    assert question(path).guess == "columns"
    assert load(path, orientation="columns").grid.shape == (5, 6)


def test_colour(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.moveaxis(PICTURES, 0, -1), photometric="rgb")
    equal(load(tmp_path / "a.tif").mixtures, PICTURES.reshape(3, -1))
    for name in "bc":
        Image.new("RGB", (20, 12), (200, 100, 0)).save(tmp_path / f"{name}.jpg")
    data = load([tmp_path / "b.jpg", tmp_path / "c.jpg"])
    np.testing.assert_allclose(data.mixtures, np.full((2, 240), 118.5), atol=1)
    assert "grey" in notes(data)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("IM0001", bytes(128) + b"DICM Jane Doe"),
        ("a.rda", b">>> Begin of header <<<\nPatientName: Jane Doe\n1 2\n3 4\n"),
        ("a.SPAR", b"patient_name : Jane Doe\nsamples : 1024\n"),
        ("a.sdat", bytes(range(200))),
        ("P12345.7", bytes(range(200))),
        ("scan.dat", bytes(4) + b"\2\0\0\0" + bytes(range(200))),
    ],
)
def test_scanner_files_are_sent_to_spec2nii(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    assert "spec2nii" in refusal(tmp_path / name)
    assert "Doe" not in refusal(tmp_path)


@pytest.mark.parametrize(
    ("file", "shape", "grid"),
    [
        ("formats/horiba/map.txt", (398, 616), (20, 20)),
        ("formats/horiba/ts.txt", (100, 1024), None),
        ("formats/renishaw/laser.txt.gz", (84, 140), None),
        ("formats/renishaw/paracetamol.txt", (1, 4064), None),
        ("formats/witec/Witec-Map_full.txt", (25, 1024), (5, 5)),
        ("formats/perkinelmer/flu1.txt", (1, 181), None),
        ("formats/andor/ASCII-Andor-Solis.asc", (5, 63), None),
        ("formats/orange/4-angle-ftir_multiin1.tab", (4, 129), (2, 2)),
        ("formats/matlab/Map.mat", (25, 1024), (5, 5)),
        ("formats/matlab/shot1.mat", (32, 2048), None),
        ("formats/matlab/bundles.mat", (50, 144), None),
        ("formats/nexus/nexus_dls_example.nxs", (100, 15), (10, 10)),
        ("formats/hspy/CuZn_EELS_mapping_tutorial.hspy", (2000, 162), (50, 40)),
        ("truth/faces_orl.h5", (40, 112 * 92), None),
    ],
)
def test_public_files_open_with_no_question(public_data, file, shape, grid):
    data = load(public_data / file)
    assert (data.mixtures.shape, data.grid and data.grid.shape) == (shape, grid)


def test_the_first_file_filter_covers_the_others():
    (_, every), *each, _ = file_filters()
    assert {"*.csv", "*.CSV", "*.nii.gz"} <= set(every)
    assert all(set(patterns) <= set(every) for _, patterns in each)


def test_the_rows_of_a_bruker_series_are_put_together_from_tiles(tmp_path):
    rows = np.arange(4 * 32).reshape(4, 32) * [[1], [1], [1], [0]]
    write_bruker(tmp_path, rows[0], 0, "<")
    home = tmp_path / "pdata" / "1"
    (home / "1r").unlink()
    (home / "procs").write_text((home / "procs").read_text() + "##$XDIM= 8\n")
    (home / "proc2s").write_text("##$SI= 4\n##$XDIM= 2\n")
    rows.reshape(2, 2, 4, 8).swapaxes(1, 2).astype("<i4").tofile(home / "2rr")
    equal(load(tmp_path).mixtures, rows[:3])
