"""One marked voxel, followed from the file to the screen, under the mouse and out again."""

import nibabel
import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from mrsunmix.spin.metabolites import metabolite_decays
from tests.gui.user import pixels
from tests.io.mrs.writers import DWELL, MHZ, write_nifti

SHAPE, MARKED = (7, 4, 1), (5, 1, 0)
# The first index runs towards the patient's left, or towards the right; the second to the front.
# On screen, the patient's left is on the right and the front at the top.
ORIENTATIONS = {"flipped": (-10, (2, 5)), "plain": (10, (2, 1))}


def write_scan(path, affine):
    rng = np.random.default_rng(0)
    naa, creatine, choline = metabolite_decays(np.arange(512) * DWELL, MHZ, 5, ("NAA", "Cr", "Cho"))
    decays = rng.uniform(0.9, 1.1, (*SHAPE, 1)) * (naa + 0.7 * creatine + 0.2 * choline)
    decays[MARKED] = 0.2 * naa + 0.5 * creatine + choline
    return write_nifti(path, decays + rng.normal(0, 0.01, decays.shape), affine)


@pytest.mark.parametrize(("step", "on_screen"), ORIENTATIONS.values(), ids=ORIENTATIONS)
def test_a_marked_voxel_keeps_its_place(user, tmp_path, step, on_screen):
    affine = nibabel.affines.from_matvec(np.diag([step, 10, 15]), (30, -20, 5))
    user.open(write_scan(tmp_path / "scan.nii.gz", affine))
    user.type(user.sidebar.settings.rank, "2")
    result = user.unmix("pure-mixtures")
    at_choline = np.abs(result.data.axis - 3.19).argmin()
    lesion = int(result.spectra[:, at_choline].argmax())

    tab = user.show_tab("Maps")
    board = tab.plot.board
    user.wait_until(lambda: not board.drawing)
    index = [panel.subject for panel in board.chart.panels].index(lesion)
    area, picture = board.places[index].plot, pixels(board.sheet)
    xs = (area.left + (np.arange(7) + 0.5) / 7 * area.width).astype(int)
    ys = (area.bottom - (3.5 - np.arange(4)) / 4 * area.height).astype(int)
    colours = picture[np.ix_(ys, xs)]
    oddness = np.abs(colours - np.median(colours, axis=(0, 1))).sum(axis=2)
    row, column = np.unravel_index(oddness.argmax(), oddness.shape)
    assert (row, column) == on_screen

    QTest.mouseClick(board.sheet, Qt.LeftButton, pos=QPoint(int(xs[column]), int(ys[row])))
    assert np.unravel_index(result.data.grid.cells[tab.voxel], SHAPE) == MARKED
    assert result.data.axis[result.data.mixtures[tab.voxel].argmax()] == pytest.approx(
        3.19, abs=0.03
    )
    assert tab.voxel_plot.chart is not None

    maps = nibabel.load(user.export("Maps as NIfTI", tmp_path / "maps.nii.gz"))
    assert np.unravel_index(maps.get_fdata()[..., lesion].argmax(), maps.shape[:3]) == MARKED
    assert np.allclose(maps.affine, affine)

    head = nibabel.Nifti1Image(np.ones((60, 50, 20), np.float32).cumsum(0), np.diag([3, 3, 3, 1.0]))
    nibabel.save(head, tmp_path / "head.nii")
    user.will_pick(tmp_path / "head.nii")
    user.menu("Add an anatomy image")
    user.settle()
    assert user.workspace.project.anatomy.volume.shape == (60, 50, 20)
