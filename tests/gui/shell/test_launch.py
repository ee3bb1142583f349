"""Where no window can open, the remedy is printed and Qt never gets the chance to abort."""

import sys

import pytest

from mrsunmix.gui import display
from mrsunmix.gui.app import launch

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs these checks")


@pytest.fixture(autouse=True)
def bare_session(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def refusal(capsys, **keywords):
    assert launch([], **keywords) == 2
    (line,) = capsys.readouterr().err.splitlines()
    return line


def test_with_no_display_it_points_to_the_command_line(capsys):
    assert "mrsunmix run" in refusal(capsys)


@pytest.mark.parametrize(
    ("library", "package"), [("libxcb-cursor.so.0", "libxcb-cursor0"), ("libEGL.so.1", "libegl1")]
)
def test_a_missing_library_is_named_with_its_package(capsys, monkeypatch, library, package):
    monkeypatch.setenv("DISPLAY", "mock")
    monkeypatch.setattr(display, "_loads", lambda name: name != library)
    assert f"sudo apt install {package} " in refusal(capsys)


def test_a_display_that_does_not_answer_is_named(capsys, monkeypatch):
    monkeypatch.setenv("DISPLAY", "mock")
    monkeypatch.setattr(display, "_loads", lambda _: True)
    monkeypatch.setattr(display, "_x_server_answers", lambda: False)
    assert "mock does not answer" in refusal(capsys)


def test_an_unknown_sample_lists_the_real_ones(capsys):
    assert "brain-mrsi" in refusal(capsys, sample="liver")
