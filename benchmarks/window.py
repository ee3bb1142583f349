"""How responsive the window is: python benchmarks/window.py [start] [cube] [cycles]

start   seconds from a new process to the first painted window
cube    the longest stall of the event loop, and the delay of Cancel, while a
        256 x 256 x 1024 float32 cube is loaded, solved, drawn and saved
cycles  threads, widgets and memory over 200 cycles of run, cancel and reload

It uses the screen if there is one; set QT_QPA_PLATFORM=offscreen or use xvfb-run otherwise.
"""

import argparse
import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from mrsunmix.gui.app import application
from mrsunmix.gui.preferences import HOME_VARIABLE
from mrsunmix.model.recipe import Recipe
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.workspace.plans import PlannedRun

CUBE = (256, 256, 1024)
ENDLESS = Recipe("nmf-mu", options={"starts": 1000, "max_iter": 100_000, "tol": 0})
FIRST_PAINT = """
import time
from mrsunmix.gui.app import application
with application() as window:
    from PySide6.QtTest import QTest
    QTest.qWaitForWindowExposed(window)
    window.repaint()
    print(time.process_time(), flush=True)
"""


def measure_start(folder, repeats=5):
    """After one start that is not counted, which compiles the modules as installing does."""
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder / "compiled")}
    command, walls, cpus = [sys.executable, "-c", FIRST_PAINT], [], []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | compiled) as child:
            cpus.append(float(child.stdout.readline()))
            walls.append(time.perf_counter() - began)
    wall, cpu = statistics.median(walls[1:]), statistics.median(cpus[1:])
    print(f"Start to first paint, median of {repeats}: {wall:.2f} s ({cpu:.2f} s of CPU)")


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def settle(window):
    while any(worker.busy for worker in window.context.workers):
        wait(0.005)


class StallWatch:
    """A timer that should tick every 5 ms; the longest gap between ticks is the stall.

    The window's own CPU time in a gap is given too, which other programs do not inflate.
    """

    def __init__(self, window):
        self._window = window
        self._timer = QTimer(window, interval=5, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    def _tick(self):
        now = _clocks()
        self._longest, self._last = np.maximum(self._longest, now - self._last), now

    def report(self, title, action):
        self._longest, self._last, began = np.zeros(2), _clocks(), time.perf_counter()
        self._timer.start()
        action()
        settle(self._window)
        seconds = time.perf_counter() - began
        wait(0.5)  # drawing goes on after the work is done
        self._timer.stop()
        wall, cpu = 1000 * self._longest
        print(f"{title:<24}{seconds:6.2f} s   longest stall {wall:4.0f} ms ({cpu:.0f} ms of CPU)")


def _clocks():
    return np.array([time.perf_counter(), time.thread_time()])


def write_cube(path):
    rng = np.random.default_rng(0)
    centres = rng.uniform(0, CUBE[2], (3, 6, 1))
    spectra = np.exp(-(((np.arange(CUBE[2]) - centres) / 8) ** 2)).sum(axis=1)
    with h5py.File(path, "w") as file:
        cube = file.create_dataset("mixtures", CUBE, np.float32)
        file.attrs["grid_shape"] = CUBE[:2]
        for row in range(CUBE[0]):
            amounts = rng.dirichlet([0.5] * 3, CUBE[1])
            cube[row] = amounts @ spectra + rng.normal(0, 0.01, CUBE[1:])


def cancel_delay(window, start, after):
    """None if the work was over before Cancel could be pressed."""
    start()
    wait(after)
    if not window.activity.cancel.isVisible():
        return None
    began = time.perf_counter()
    window.activity.cancel.click()
    while window.context.solver.busy or window.context.files.busy:
        wait(0.002)
    return time.perf_counter() - began


def report_cancel(window, title, start, moments):
    delays = [cancel_delay(window, start, after) for after in moments]
    delays = [delay for delay in delays if delay is not None]
    longest = f"{1000 * max(delays):5.0f} ms" if delays else "too quick to cancel"
    print(f"{'Cancel ' + title:<24}longest of {len(delays)}: {longest}")


def run_endlessly(window):
    window.solving.run([PlannedRun(replace(ENDLESS, steps=()))])
    for offer in window.context.banner.buttons[:1]:
        offer.click()  # Run anyway


def measure_cube(window, folder):
    path, tabs, watch = folder / "cube.h5", window.results.tabs, StallWatch(window)
    write_cube(path)
    report_cancel(window, "while loading", lambda: window.opening.open([path]), (0.02, 0.05, 0.1))
    window.workspace.close()
    watch.report("Load, prepare and draw", lambda: window.opening.open([path]))
    watch.report("Unmix and draw", window.unmix)
    assert window.workspace.project.runs, window.context.banner.text
    for index in range(tabs.count()):
        watch.report(f"Show {tabs.tabText(index)}", lambda at=index: tabs.setCurrentIndex(at))
    watch.report("Write a recovery copy", window.keeping.write_copy)
    report_cancel(window, "auto", window.unmix, (0.05, 0.2, 0.4, 0.8, 1.6))
    report_cancel(window, "nmf-mu", lambda: run_endlessly(window), (0.1, 0.5, 1, 2))
    window.workspace.close()


def measure_cycles(window, cycles=200):
    process = psutil.Process()
    print("cycle  threads  widgets  memory (MiB)")
    for cycle in range(1, cycles + 1):
        window.opening.open([SAMPLES["metabolites"].path])
        settle(window)
        window.unmix()
        settle(window)
        assert window.workspace.project.runs, window.context.banner.text
        assert cancel_delay(window, lambda: run_endlessly(window), 0.12) is not None
        window.workspace.close()
        if cycle == 10 or cycle % 50 == 0:
            settle(window)
            gc.collect()
            widgets, memory = len(QApplication.allWidgets()), process.memory_info().rss / 2**20
            print(f"{cycle:5}{process.num_threads():9}{widgets:9}{memory:14.1f}", flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", default=["start", "cube", "cycles"])
    parts = parser.parse_args().parts
    with tempfile.TemporaryDirectory() as folder:
        os.environ[HOME_VARIABLE] = folder
        if "start" in parts:
            measure_start(Path(folder))
        with application() as window:
            window.resize(1366, 700)
            wait(2)  # a person takes this long to choose a file
            if "cycles" in parts:
                measure_cycles(window)
            if "cube" in parts:
                measure_cube(window, Path(folder))
        if (log := window.context.preferences.log_file).exists():
            sys.exit(log.read_text())


if __name__ == "__main__":
    main()
