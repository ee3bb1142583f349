import errno
import gzip
import os
import shutil
import zipfile
from dataclasses import replace
from itertools import count
from pathlib import Path
from threading import Event

import pytest

import mrsunmix
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.export.bundle import write_bundle
from mrsunmix.export.formats import EXPORTS
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.simulate.samples import SAMPLES
from tests.export.runs import named
from tests.fixtures.version_1 import PROJECT, RUN

pytestmark = pytest.mark.usefixtures("reports_without_figures")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def unpacked(path):
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as archive:
            return b"".join(map(archive.read, archive.namelist()))
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


def test_the_four_files(tmp_path):
    written = write_bundle(PROJECT, RUN, tmp_path / "new" / "folder")
    names = ["spectra.csv", "concentrations.csv", "result.h5", "report.html"]
    assert [path.name for path in written] == names
    assert set(contents(written[0].parent)) == set(names)


@pytest.mark.parametrize("sample", ["brain-mrsi", "images"])
def test_no_export_names_a_folder(tmp_path, sample):
    folder = tmp_path / "Jane Doe"
    folder.mkdir()
    source = shutil.copy(SAMPLES[sample].path, folder)
    data = mrsunmix.load(source, references=source)
    run = Run.of(mrsunmix.unmix(data, method="known-spectra"))
    project = Project(data, sources=(source,), reference_sources=(source,))
    written = write_bundle(project, run, folder, also=[export.name for export in EXPORTS])
    assert len(written) >= 7
    for path in written:
        assert b"Jane" not in unpacked(path).replace(b"\0", b""), path.name


def test_a_stopped_bundle_leaves_all_of_the_earlier_one(tmp_path):
    write_bundle(PROJECT, RUN, tmp_path)
    before, cancel = contents(tmp_path), Event()
    monitor = Monitor(lambda report: "report" in report.stage and cancel.set(), cancel)
    with pytest.raises(Cancelled):
        write_bundle(PROJECT, named("new", "names"), tmp_path, monitor)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["spectra.csv", "concentrations.csv", "report.html"])
def test_a_folder_in_the_place_of_a_file_changes_nothing(tmp_path, name):
    write_bundle(PROJECT, RUN, tmp_path)
    (tmp_path / name).unlink()
    before = contents(tmp_path)
    (tmp_path / name).mkdir()
    with pytest.raises(UnmixError, match=f"Could not write {name}"):
        write_bundle(PROJECT, named("new", "names"), tmp_path)
    (tmp_path / name).rmdir()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing", range(9))
def test_a_file_that_is_locked_at_any_moment_rolls_the_others_back(tmp_path, monkeypatch, failing):
    """Windows refuses to rename a file that Excel or a virus scanner has open."""
    write_bundle(PROJECT, RUN, tmp_path)
    before, calls, rename = contents(tmp_path), count(), Path.replace
    locked = []

    def rename_unless_locked(source, target):
        names = [path.name for path in (source, target) if not path.name.startswith(".")]
        if names and next(calls) == failing:
            locked.extend(names)
            raise PermissionError(errno.EACCES, "")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", rename_unless_locked)
    with pytest.raises(UnmixError, match="Close any program") as refusal:
        write_bundle(PROJECT, named("new", "names"), tmp_path, also=["jcamp"])
    assert f"Could not write {locked[0]}" in str(refusal.value)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("entry", [e for e in EXPORTS if e.applies(RUN)], ids=lambda e: e.name)
def test_a_full_disk_is_refused_by_the_files_own_name(tmp_path, monkeypatch, entry):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "")

    (tmp_path / entry.filename).write_text("earlier")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(UnmixError, match=f"Could not write {entry.filename} .*No space"):
        entry.write(PROJECT, RUN, tmp_path / entry.filename)
    assert contents(tmp_path) == {entry.filename: b"earlier"}


@pytest.mark.parametrize("given_as", ["file", "folder", "other name", "references"])
def test_an_input_is_never_replaced(tmp_path, given_as):
    folder = tmp_path / "data"
    folder.mkdir()
    (folder / "spectra.csv").write_text("precious")
    os.link(folder / "spectra.csv", tmp_path / "alias.csv")
    source = {"folder": folder, "other name": tmp_path / "alias.csv"}
    sources = (str(source.get(given_as, folder / "spectra.csv")),)
    field = "reference_sources" if given_as == "references" else "sources"
    project = replace(PROJECT, **{field: sources})
    with pytest.raises(UnmixError, match="replace one of the inputs"):
        write_bundle(project, RUN, folder)
    with pytest.raises(UnmixError, match="replace one of the inputs"):
        EXPORTS[0].write(project, RUN, folder / "spectra.csv")
    assert contents(folder) == {"spectra.csv": b"precious"}
