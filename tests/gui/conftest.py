"""Every window test keeps its files to itself, and fails on a leaked thread or a slot's exception.

pytest-qt catches exceptions in slots. Under `window` the application's own hook takes over, so
there it is an entry in the error log that fails the test.
"""

import weakref

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QThread
from shiboken6 import isValid

from mrsunmix.gui.app import application
from mrsunmix.gui.preferences import HOME_VARIABLE
from tests.gui.user import User


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Where settings, recovery copies and the log go."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv(HOME_VARIABLE, str(folder))
    return folder


@pytest.fixture(autouse=True)
def no_leaked_threads(monkeypatch):
    started = weakref.WeakSet()
    start = QThread.start

    def watched_start(thread, *arguments):
        started.add(thread)
        start(thread, *arguments)

    monkeypatch.setattr(QThread, "start", watched_start)
    yield
    running = [thread for thread in started if isValid(thread) and thread.isRunning()]
    for thread in running:
        thread.wait(10_000)
    assert not running, "the test left a thread running"


@pytest.fixture
def window(qapp, home, no_leaked_threads):
    palette = qapp.palette()
    with application() as window:
        window.resize(1366, 700)
        yield window
    window.hide()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    qapp.setStyleSheet("")
    qapp.setPalette(palette)
    log = home / "errors.log"
    assert not log.exists(), log.read_text()


@pytest.fixture
def user(window, monkeypatch):
    return User(window, monkeypatch)
