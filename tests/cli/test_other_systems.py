"""Windows and macOS, each by standing in for the one behaviour that differs."""

import os
import plistlib
import subprocess
import sys
from pathlib import Path

import pytest
from PIL import Image

from mrsunmix.cli import shortcuts
from mrsunmix.cli.wildcards import expanded
from mrsunmix.export import destination
from tests.batch.cohort import rows_of, write_scan

pytestmark = pytest.mark.usefixtures("reports_without_figures")
QUICK = "--method pure-mixtures --no-bands"


def test_wildcards_are_expanded_as_a_unix_shell_would(cli, tmp_path):
    for name in ("s10", "s2"):
        write_scan(tmp_path / "study [2024]" / f"{name}.h5")
    cli(f"batch 'study [2024]/*.h5' --out out --jobs 1 {QUICK}")
    assert [row["file"] for row in rows_of(tmp_path / "out" / "summary.csv")] == ["s2.h5", "s10.h5"]
    assert [Path(path).name for path in expanded(["*/s[12].h5"])] == ["s2.h5"]
    assert "No file matches *.spc" in cli("info *.spc", status=2)


def test_an_absent_drive_is_refused(cli, monkeypatch):
    monkeypatch.setattr(destination, "_identity", lambda path: None)  # not even a root exists
    assert "drive" in cli("run --sample metabolites --out results", status=2)


def test_a_batch_runs_in_processes_with_no_standard_streams(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.stdout = sys.stderr = None\n")
    scans = [write_scan(tmp_path / f"{n}.h5", seed=n) for n in range(2)]
    path = os.pathsep.join([str(tmp_path), str(Path(__file__).parents[2])])
    words = ["batch", *scans, "--out", tmp_path / "out", "--jobs", "2", *QUICK.split()]
    command = [sys.executable, "-m", "mrsunmix", *words]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": path}, check=True, timeout=300)
    assert {row["status"] for row in rows_of(tmp_path / "out" / "summary.csv")} == {"done"}


@pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")
def test_the_macos_application_starts_this_python(cli, tmp_path, monkeypatch):
    python = tmp_path / "it's my python"
    python.write_text('#!/bin/sh\necho "$@"\n')
    python.chmod(0o755)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(shortcuts, "sys", _System("darwin", python))
    cli("launcher")
    contents = tmp_path / "Applications" / "mrsunmix.app" / "Contents"
    described = plistlib.loads((contents / "Info.plist").read_bytes())
    printed = subprocess.check_output([contents / "MacOS" / described["CFBundleExecutable"]])
    assert printed.split() == [b"-P", b"-m", b"mrsunmix"]
    with Image.open(contents / "Resources" / described["CFBundleIconFile"]) as icon:
        assert icon.format == "ICNS"
    cli("launcher --remove")
    assert not list((tmp_path / "Applications").iterdir())


def test_the_windows_shortcut_starts_pythonw(cli, tmp_path, monkeypatch):
    def powershell(command, env, **_):
        if refuses:
            raise subprocess.CalledProcessError(1, command)
        Path(env["MRSUNMIX_LINK"]).write_text(f"{env['MRSUNMIX_PYTHON']}\n{env['MRSUNMIX_ICON']}")

    (tmp_path / "pythonw.exe").touch()
    roaming, refuses = tmp_path / "Roaming", True
    monkeypatch.setenv("APPDATA", str(roaming))
    monkeypatch.setattr(shortcuts, "sys", _System("win32", tmp_path / "python.exe"))
    monkeypatch.setattr(subprocess, "run", powershell)
    assert "pythonw.exe" in cli("launcher", status=2) and not roaming.exists()
    refuses = False
    cli("launcher")
    link = roaming / "Microsoft/Windows/Start Menu/Programs/mrsunmix.lnk"
    target, icon_path = link.read_text().splitlines()
    with Image.open(icon_path) as icon:
        assert (Path(target).name, icon.format) == ("pythonw.exe", "ICO")
    cli("launcher --remove")
    assert not [path for path in roaming.rglob("*") if path.is_file()]


class _System:
    def __init__(self, platform, executable):
        self.platform, self.executable = platform, str(executable)
