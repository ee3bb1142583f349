"""Starting the application. Qt is imported only once it is known that it can start."""

import gc
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mrsunmix.assets import RESOURCES
from mrsunmix.errors import UnmixError
from mrsunmix.gui.display import check_display
from mrsunmix.gui.faults import FaultHook
from mrsunmix.simulate.samples import SAMPLES

if TYPE_CHECKING:
    from mrsunmix.gui.window import MainWindow

# One repaint takes the interpreter's lock hundreds of times, and waits this long for each
# while a solver runs. Python's default is 5 ms.
_SWITCH_INTERVAL_S = 1e-4
_COLLECTION_INTERVAL_S = 0.5


def launch(paths: Sequence[str | os.PathLike[str]] = (), sample: str | None = None) -> int:
    """Show the window until it is closed, and return the exit status."""
    try:
        files = [_sample_path(sample)] if sample else [Path(path) for path in paths]
        check_display()
    except UnmixError as refusal:
        print(refusal, file=sys.stderr)
        return 2
    with application() as window:
        from PySide6.QtWidgets import QApplication

        if files:
            window.opening.open(files)
        return QApplication.exec()


@contextmanager
def application() -> Iterator["MainWindow"]:
    """The window, shown, with the interpreter set up for it until the block ends."""
    gc.disable()  # in a worker, a collection could destroy widgets off their own thread
    from pyqtgraph.util.garbage_collector import GarbageCollector
    from PySide6.QtCore import QTimer
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    from mrsunmix.gui.window import MainWindow

    if QApplication.instance() is None:
        QApplication(["mrsunmix"])
    QApplication.setApplicationName("mrsunmix")
    QApplication.setDesktopFileName("mrsunmix")
    QApplication.setWindowIcon(QIcon(str(RESOURCES / "icon.png")))
    collector = GarbageCollector(_COLLECTION_INTERVAL_S)
    window = MainWindow()
    hook, interval = sys.excepthook, sys.getswitchinterval()
    sys.excepthook = FaultHook(window.context.preferences.log_file, window.report_fault)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    interrupt = signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window.close))
    window.show()
    gc.freeze()  # what exists now lives as long as the window, and need not be scanned again
    try:
        yield window
    finally:
        window.context.stop_workers()
        signal.signal(signal.SIGINT, interrupt)
        sys.excepthook = hook
        sys.setswitchinterval(interval)
        collector.timer.stop()
        gc.unfreeze()
        gc.enable()


def _sample_path(name: str) -> Path:
    if name not in SAMPLES:
        raise UnmixError(f"There is no sample {name!r}. Choose one of {', '.join(SAMPLES)}.")
    return SAMPLES[name].path
