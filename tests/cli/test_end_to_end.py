"""From files that other libraries wrote, through `mrsunmix run`, to what it exports."""

import csv
import gzip
import json
import zipfile
from pathlib import Path

import h5py
import nibabel
import nmrglue
import numpy as np
import openpyxl
import pytest
import scipy.io
import tifffile
from PIL import Image

import mrsunmix
from mrsunmix.export.bundle import BUNDLE
from mrsunmix.export.formats import EXPORTS
from mrsunmix.model.project import Project
from mrsunmix.store.project import save_project
from tests.io.mrs import writers

AXIS = 4.5 - 4 * np.arange(128) / 128
SPECTRA = np.exp(-(((AXIS - np.array([[1.25], [2.0], [3.5]])) / 0.12) ** 2))
NAMES = ["lactate", "acetate", "glycine"]
AMOUNTS = np.vstack([np.eye(3), np.random.default_rng(0).random((5, 3))]) * [3, 2, 1]
MIXTURES = AMOUNTS @ SPECTRA + np.random.default_rng(1).normal(0, 1e-4, (8, 128))
EVERY_EXPORT = " ".join(f"--export {each.name}" for each in EXPORTS if each.name not in BUNDLE)


def columns_of(path):
    """By heading, without its units."""
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    columns = zip(header, zip(*rows, strict=True), strict=True)
    return {name.partition(" (")[0]: cells for name, cells in columns}


def numbers(path, names):
    return np.array([columns_of(path)[name] for name in names], float)


def save_columns(path, names, spectra, axis=AXIS):
    header = ",".join(["ppm", *names])
    np.savetxt(path, np.c_[axis, spectra.T], delimiter=",", header=header, comments="")


def as_workbook():
    book = openpyxl.Workbook()
    for row in [["ppm", *"abcdefgh"], *np.c_[AXIS, MIXTURES.T].tolist()]:
        book.active.append(row)
    book.save("data.xlsx")


def as_folder():
    Path("data").mkdir()
    for number, mixture in enumerate(MIXTURES):
        np.savetxt(f"data/s{5 * number}.txt", np.c_[AXIS, mixture][:: 1 if number % 2 else -1])


def as_bruker():
    for number, mixture in enumerate(MIXTURES, 1):
        folder = Path(f"data/{number}/pdata/1")
        folder.mkdir(parents=True)
        power = -20 - number % 3
        procs = {"SI": 128, "SF": 500.0, "SW_p": 2000.0, "OFFSET": 4.5, "NC_proc": power}
        procs |= {"BYTORDP": 0, "DTYPP": 0, "_coreheader": ["##TITLE= x"], "_comments": []}
        nmrglue.bruker.write_jcamp(procs, str(folder / "procs"))
        counts = np.rint(mixture / 2.0**power).astype("<i4")
        nmrglue.bruker.write_binary(str(folder / "1r"), {}, counts, big=False)


WRITERS = {
    "rising.csv": lambda: save_columns("rising.csv", "abcdefgh", MIXTURES[:, ::-1], AXIS[::-1]),
    "falling.txt": lambda: np.savetxt("falling.txt", np.vstack([AXIS, MIXTURES])),
    "data.mat": lambda: scipy.io.savemat("data.mat", {"X": MIXTURES.T, "ppm": AXIS}),
    "data.xlsx": as_workbook,
    "data": as_folder,
    "data/": as_bruker,
}


@pytest.mark.parametrize("path", WRITERS)
def test_every_export_holds_the_planted_truth_whichever_way_the_axis_runs(cli, path):
    WRITERS[path]()
    save_columns("pure.csv", NAMES, SPECTRA)
    cli(f"run {path} --references pure.csv --no-bands {EVERY_EXPORT} --out out")
    np.testing.assert_allclose(numbers("out/concentrations.csv", NAMES).T, AMOUNTS, atol=0.01)
    axis, *spectra = numbers("out/spectra.csv", ["axis", *NAMES])
    np.testing.assert_allclose(np.array(spectra)[:, np.argsort(-axis)], SPECTRA, atol=0.01)
    header, *rows = openpyxl.load_workbook("out/result.xlsx")["Spectra"].values
    assert max(rows, key=lambda row: row[header.index("lactate")])[0] == pytest.approx(1.25)
    with h5py.File("out/result.h5") as file:
        lactate = file["spectra"][list(file["names"].asstr()).index("lactate")]
        assert file["axis"][lactate.argmax()] == pytest.approx(1.25)
    again = mrsunmix.load("out/spectra.jdx")
    lactate = again.mixtures[again.labels.index("lactate")]
    assert again.axis[lactate.argmax()] == pytest.approx(1.25)


def test_a_folder_of_pictures_gives_the_planted_images(cli):
    rng = np.random.default_rng(0)
    sources = rng.random((2, 24, 36)) * (rng.random((2, 24, 36)) < 0.4)
    Path("pictures").mkdir()
    for number, share in enumerate((0.2, 0.5, 0.9)):
        picture = 60000 * (share * sources[0] + (1 - share) * sources[1])
        Image.fromarray(picture.astype(np.uint16)).save(f"pictures/{number}.png")
    cli("run pictures --rank 2 --no-bands --export images-tiff --out out")
    images = tifffile.imread("out/images.tif")
    assert images.shape == sources.shape
    alike = np.corrcoef(images.reshape(2, -1), sources.reshape(2, -1))[:2, 2:]
    assert alike.max(axis=0).min() > 0.999
    exported = numbers("out/spectra.csv", list(columns_of("out/spectra.csv"))[1:])
    np.testing.assert_allclose(exported.reshape(images.shape), images, atol=1e-7)


def test_a_marked_pixel_of_a_masked_cube_keeps_its_place_in_every_export(cli):
    rng = np.random.default_rng(0)
    cube = rng.uniform(1, 2, (6, 8, 1)) * SPECTRA[0] + rng.normal(0, 1e-4, (6, 8, 128))
    cube[1, 6] = 5 * SPECTRA[2]
    cube[0, :3] = cube[4, 1] = np.nan
    with h5py.File("cube.h5", "w") as file:
        file["mixtures"], file["axis"] = cube, AXIS
    save_columns("pure.csv", NAMES[::2], SPECTRA[::2])
    cli(f"run cube.h5 --references pure.csv --method known-spectra {EVERY_EXPORT} --out out")
    row, column, glycine = numbers("out/concentrations.csv", ["row", "column", "glycine"])
    assert (row[glycine.argmax()], column[glycine.argmax()], len(row)) == (1, 6, 44)
    which = mrsunmix.load_result("out/result.h5").names.index("glycine")
    volume = nibabel.load("out/maps.nii.gz").get_fdata()[:, :, 0, which]
    for found in (volume, tifffile.imread("out/maps.tif")[which]):
        assert found[1, 6] == pytest.approx(5, abs=0.01)
        np.testing.assert_array_equal(np.isnan(found), np.isnan(cube[..., 0]))


def write_mrsi(path, shape, hot, affine):
    """NIfTI-MRS by the standard: a peak below the centre has a positive frequency."""
    time = np.arange(256) / 1000
    naa, choline = (np.exp((2j * np.pi * (4.65 - ppm) * 123.2 - 20) * time) for ppm in (2.01, 3.19))
    rng = np.random.default_rng(0)
    decays = rng.uniform(1, 2, (*shape, 1)) * naa + rng.normal(0, 1e-3, (*shape, 256))
    decays[hot] += 4 * choline
    image = nibabel.Nifti2Image(decays.astype(np.complex64), affine)
    image.header["pixdim"][4], image.header["intent_name"] = 1e-3, b"mrs_v0_9"
    image.header.set_xyzt_units("mm", "sec")
    image.header["descrip"] = image.header["aux_file"] = writers.PATIENT
    fields = {"SpectrometerFrequency": [123.2], "ResonantNucleus": ["1H"]}
    fields |= dict.fromkeys(("PatientName", "PatientID", "PatientDoB"), writers.PATIENT)
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension(44, json.dumps(fields).encode()))
    nibabel.save(image, path)


@pytest.mark.parametrize(
    ("shape", "hot"), [((5, 3, 1), (1, 2, 0)), ((4, 1, 3), (3, 0, 1)), ((3, 4, 2), (0, 3, 1))]
)
def test_a_hot_voxel_is_exported_where_it_lies_in_the_scanner(cli, shape, hot):
    affine = np.array([[-10, 0, 0, 40], [0, 8, 6, -20], [0, -6, 8, 5], [0, 0, 0, 1.0]])
    write_mrsi("scan.nii.gz", shape, hot, affine)
    cli("run scan.nii.gz --rank 2 --no-bands --export maps-nifti --out out")
    names = list(columns_of("out/spectra.csv"))
    axis, *spectra = numbers("out/spectra.csv", names)
    peaks = axis[np.argmax(spectra, axis=1)]
    np.testing.assert_allclose(np.sort(peaks), [2.01, 3.19], atol=0.03)
    place, which = (affine @ [*hot, 1])[:3], peaks.argmax()
    *xyz, choline = numbers("out/concentrations.csv", [*"xyz", names[1 + which]])
    np.testing.assert_allclose(np.array(xyz)[:, choline.argmax()], place)
    image = nibabel.load("out/maps.nii.gz")
    index = np.unravel_index(np.nanargmax(image.get_fdata()[..., which]), image.shape[:3])
    np.testing.assert_allclose((image.affine @ [*index, 1])[:3], place)
    again = mrsunmix.load("out/result.h5").grid
    index = (*np.unravel_index(choline.argmax(), again.shape), 0)[:3]
    np.testing.assert_allclose((again.affine @ [*index, 1])[:3], place)
    assert image.shape[:3] == shape
    np.testing.assert_allclose(image.affine, affine)


@pytest.mark.parametrize("references", ["", "--references pure.csv"])
def test_constraints_hold_in_the_exported_tables(cli, references):
    time = np.linspace(0, 6, 30)[:, None]
    amounts = np.hstack([np.exp(-time), time * np.exp(-time), 1 - np.exp(-time) * (1 + time)])
    noise = np.random.default_rng(0).normal(0, 0.01, (30, 128))
    save_columns("data.csv", [f"s{n}" for n in range(30)], amounts @ SPECTRA + noise)
    save_columns("pure.csv", NAMES, SPECTRA * [[2], [5], [0.3]])
    constraints = "--closure --unimodal concentrations --absent 3:1:2"
    cli(f"run data.csv {references} --method mcr-als --rank 3 {constraints} --no-bands --out out")
    names = list(columns_of("out/spectra.csv"))[1:]
    found = numbers("out/concentrations.csv", names)
    assert numbers("out/spectra.csv", names).min() >= 0 and found.min() >= 0
    np.testing.assert_allclose(found.sum(axis=0), 1, atol=1e-6)
    assert not found[2, :2].any()
    for profile in found:
        top = profile.argmax()
        assert (np.diff(profile[: top + 1]) >= -1e-9).all() and (
            np.diff(profile[top:]) <= 1e-9
        ).all()


def with_patient(kind, folder):
    decays = np.random.default_rng(0).uniform(0.5, 2, (4, 3)) @ writers.singlets(256)
    path, name = folder / f"scan.{kind}", writers.PATIENT
    if kind == "nii":
        write_mrsi(path, (3, 2, 1), (0, 0, 0), np.eye(4))
    elif kind == "txt":
        writers.write_jmrui(path, decays)
    elif kind == "raw":
        path.mkdir()
        for number, decay in enumerate(decays):
            writers.write_raw(path / f"{number}.raw", decay)
    else:
        rows = [[f"Patient: {name}"], ["PatientName", "sample", *AXIS]]
        rows += [[f"{name} {n}", f"s{n}", *mixture] for n, mixture in enumerate(MIXTURES)]
        path.write_text("\n".join(",".join(map(str, row)) for row in rows))
    return path


def unpacked(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return b"".join(map(archive.read, archive.namelist()))
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


@pytest.mark.parametrize("kind", ["nii", "txt", "raw", "csv"])
def test_no_output_names_the_patient_of_a_header_or_a_folder(cli, tmp_path, kind):
    folder = tmp_path / writers.PATIENT
    folder.mkdir()
    path = with_patient(kind, folder)
    printed = cli("info", path)
    printed += cli(f"run --rank 2 {EVERY_EXPORT} --save-recipe out/recipe.json --out out/run", path)
    cli("batch --recipe out/recipe.json --jobs 1 --out out/batch", path)
    written = [file for file in Path("out").rglob("*.*") if file.name != "inputs.csv"]
    assert len(written) > 12 and writers.PATIENT not in printed
    for file in written:
        assert writers.PATIENT.lower().encode() not in unpacked(file).lower(), file


def test_a_lone_component_comes_back_from_each_export_under_its_name_and_unit(cli):
    np.savetxt("data.csv", np.c_[AXIS, np.outer(SPECTRA[0], [1, 2, 3])], delimiter=",",
               header="axis (channel),a,b,c", comments="")  # fmt: skip
    cli("run data.csv --rank 1 --export jcamp --out out")
    result = mrsunmix.load_result("out/result.h5")
    for name in ("spectra.csv", "spectra.jdx", "result.h5"):
        known = mrsunmix.load("data.csv", references=f"out/{name}").references
        assert known.names == result.names
        np.testing.assert_allclose(known.spectra, result.spectra, atol=1e-8)
        assert mrsunmix.load(f"out/{name}").axis_units == "channel"


def test_a_result_keeps_its_times_and_the_name_that_the_window_would_give(cli):
    header = ",".join(map(str, ["time (min)", *AXIS]))
    np.savetxt("data.csv", np.c_[2.5 * np.arange(8), MIXTURES], delimiter=",", header=header)
    cli("run data.csv --no-bands --out out")
    assert "Run: Automatic, rank 3" in cli("info out/result.h5")
    again = mrsunmix.load("out/result.h5")
    assert (again.times[-1], again.time_units) == (17.5, "min")


def test_exports_of_an_earlier_run_do_not_pass_for_the_new_one(cli):
    save_columns("data.csv", "abcdefgh", MIXTURES)
    for command in ("run", "batch"):
        cli(f"{command} data.csv --no-bands --export excel --export jcamp --out {command}")
    assert "result.xlsx, spectra.jdx, not from this run" in cli("run data.csv --rank 2 --out run")
    Path("batch/data/spectra.jdx").write_text("edited")
    cli("batch data.csv --rank 2 --out batch")
    assert not Path("batch/data/result.xlsx").exists() and Path("batch/data/spectra.jdx").exists()


def test_a_project_is_never_read_as_a_bare_array(cli):
    save_project(Project(mrsunmix.sample("images")), "study.mrsunmix")
    with pytest.raises(mrsunmix.UnmixError, match="is a project"):
        mrsunmix.load("study.mrsunmix")
    cli("batch study.mrsunmix --no-bands --out out")
    result = mrsunmix.load_result("out/study/result.h5")
    assert result.data.image_shape and set(result.names) == set(result.data.references.names)
