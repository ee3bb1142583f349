"""Redraw the manual's screenshots from the real window: `python docs/screenshots.py`.

It needs no display, and uses only the samples and settings of its own.
"""

import os
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEventLoop, QTimer

from mrsunmix.gui.app import application
from mrsunmix.gui.plots.board import Board
from mrsunmix.gui.preferences import HOME_VARIABLE
from mrsunmix.gui.views.amount_modes import Mode
from mrsunmix.gui.window import MainWindow
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.workspace.plans import across_methods
from mrsunmix.workspace.ready_sets import published_sets

IMAGES = Path(__file__).parent / "images"
SIZE = 1366, 720
COMPARED = ("auto", "mcr-als", "els-als-exp", "qp-nmf", "fastica")


class Camera:
    def __init__(self, window: MainWindow, folder: Path) -> None:
        self.window, self.tabs, self._folder = window, window.results.tabs, folder

    def settle(self) -> None:
        while True:
            loop = QEventLoop()
            QTimer.singleShot(100, loop.quit)
            loop.exec()
            working = any(worker.busy for worker in self.window.context.workers)
            if not working and not any(each.drawing for each in self.window.findChildren(Board)):
                return

    def unmix(self, sample: str) -> None:
        self.window.workspace.close()
        self.window.opening.open([SAMPLES[sample].path])
        self.settle()
        self.window.unmix()
        self.settle()

    def show_amounts(self, mode: Mode) -> None:
        tab = self.tabs.concentrations
        self.tabs.setCurrentWidget(tab)
        tab.mode.setCurrentText(mode)
        tab.redraw()

    def take(self, name: str) -> None:
        self.settle()
        picture = Image.fromqpixmap(self.window.grab()).convert("RGB")
        # A palette makes the file a third of the size.
        small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE)
        small.save(self._folder / f"{name}.png", optimize=True)


def take_all(window: MainWindow, folder: Path) -> None:
    window.choose_theme("light")
    window.resize(*SIZE)
    camera = Camera(window, folder)
    camera.unmix("metabolites")
    camera.take("components")

    window.workspace.remove_run(0)
    window.solving.run_unless_done(published_sets(window.workspace.project.recipe, 4)[1].runs)
    camera.take("convergence")

    camera.unmix("brain-voxel")
    camera.take("voxel")

    camera.unmix("head-mrsi")
    result = window.workspace.project.runs[0].result
    camera.show_amounts(Mode.MAPS)
    tumour = result.concentrations[:, result.names.index("Tumour")]
    camera.tabs.concentrations.voxel = int(abs(tumour - 0.6 * tumour.max()).argmin())
    camera.tabs.concentrations.redraw()
    camera.take("window")
    camera.show_amounts(Mode.PEAK_RATIO)
    camera.take("mrsi-ratio")

    camera.unmix("raman")
    camera.take("raman-components")
    camera.show_amounts(Mode.AGAINST)
    camera.take("raman-concentrations")

    camera.unmix("images")
    window.solving.run_unless_done(across_methods(window.workspace.project.recipe, COMPARED))
    camera.take("images-compare")


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update({HOME_VARIABLE: home, "QT_QPA_PLATFORM": "offscreen"})
        with application() as window:
            take_all(window, IMAGES)


if __name__ == "__main__":
    main()
