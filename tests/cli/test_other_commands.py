import configparser
import shlex
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from mrsunmix.methods.registry import METHODS
from mrsunmix.preprocess.registry import STEPS


def test_info_says_how_a_file_was_read(cli):
    printed = cli("info --sample brain-mrsi")
    assert "24 x 18" in printed and "ppm" in printed and "Preparation: none" in printed


def test_an_ambiguous_file_names_the_flag_that_settles_it(cli):
    with h5py.File("two.h5", "w") as file:
        file["first"], file["second"] = np.random.default_rng(0).random((2, 5, 40))
    assert "--variable" in cli("info two.h5", status=2)
    assert "5, each of 40" in cli("info two.h5 --variable second")


def test_a_label_cannot_steer_the_terminal(cli):
    with h5py.File("data.h5", "w") as file:
        file["mixtures"], file["labels"] = np.eye(2, 9), ["\x1b[2Ja", "b"]
    assert "\x1b" not in cli("info data.h5")


@pytest.mark.parametrize(("command", "registry"), [("methods", METHODS), ("steps", STEPS)])
def test_the_registries_are_listed_and_described(cli, command, registry):
    listed = cli(command)
    for name, entry in registry.items():
        assert name in listed and entry.summary in listed
        described = cli(command, name)
        assert all(option.help in described for option in entry.options)


def test_no_command_opens_the_window(cli, monkeypatch):
    calls = []
    monkeypatch.setattr("mrsunmix.gui.app.launch", lambda *a, **k: calls.append((*a, k)) or 0)
    Path("data.csv").touch()
    for line in ("", "data.csv", "--sample raman"):
        cli(line)
    none = {"sample": None}
    assert calls == [([], none), ([Path("data.csv")], none), ([], {"sample": "raman"})]


@pytest.mark.skipif(sys.platform != "linux", reason="menu entries are for Linux")
def test_the_launcher_entry_starts_this_python_and_can_be_removed(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "executable", '/my "own" env/bin/python')
    cli("launcher")
    parser = configparser.RawConfigParser()
    parser.read(tmp_path / "applications" / "mrsunmix.desktop")
    entry = parser["Desktop Entry"]
    command = shlex.split(entry["Exec"].replace("\\\\", "\\"))
    assert command == [sys.executable, "-P", "-m", "mrsunmix", "%F"]
    assert "<svg" in Path(entry["Icon"]).read_text()
    cli("launcher --remove")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]
