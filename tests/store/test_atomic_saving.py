"""Whatever stops a save, the previous file stays whole."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from mrsunmix.errors import UnmixError
from mrsunmix.store.project import open_project, save_project
from tests.fixtures.version_1 import PROJECT
from tests.store.equality import assert_same

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits and signals")

CHILD = """
import os, resource, signal, sys
import numpy as np
from mrsunmix import Dataset, UnmixError
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project
from mrsunmix.store.project import save_project
project = Project(Dataset(np.ones((1000, 1000))))
"""


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "work.mrsunmix"
    save_project(PROJECT, path)
    yield path
    assert_same(open_project(path), PROJECT)


def child(code, path):
    command = [sys.executable, "-c", CHILD + code, path]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@posix_only
def test_a_disk_that_fills_at_any_point(saved):
    code = """
save_project(project, sys.argv[1] + ".whole")
size = os.path.getsize(sys.argv[1] + ".whole")
os.remove(sys.argv[1] + ".whole")
for room in (0, 100, 5000, size // 2, size - 1):
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, resource.RLIM_INFINITY))
    try:
        save_project(project, sys.argv[1])
    except UnmixError as refusal:
        print(refusal)
"""
    ended = child(code, saved)
    assert (ended.returncode, ended.stderr) == (0, "")
    assert ended.stdout.count("Could not write work.mrsunmix") == 5
    assert list(saved.parent.iterdir()) == [saved]


@posix_only
def test_a_kill_in_mid_save(saved):
    code = """
def kill(report):
    if (report.fraction or 0) > 0.5:
        os.kill(os.getpid(), signal.SIGKILL)
save_project(project, sys.argv[1], Monitor(kill))
"""
    assert child(code, saved).returncode == -signal.SIGKILL


@pytest.mark.parametrize(
    ("owner", "call", "number"),
    [(Path, "touch", errno.EROFS), (Path, "replace", errno.EACCES), (os, "fsync", errno.ENOSPC)],
)
def test_a_read_only_folder_or_a_late_failure(saved, monkeypatch, owner, call, number):
    def fail(*arguments, **keywords):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(owner, call, fail)
    with pytest.raises(UnmixError, match=f"work.mrsunmix.*{os.strerror(number)}"):
        save_project(type(PROJECT)(PROJECT.data), saved)
    assert list(saved.parent.iterdir()) == [saved]
