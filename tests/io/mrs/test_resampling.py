import numpy as np
import pytest

from mrsunmix import load
from mrsunmix.spin.metabolites import metabolite_decays
from tests.io.mrs.writers import DWELL, MHZ, write_nifti


@pytest.mark.parametrize(("points", "faster"), [(512, 1), (1000, 1), (512, 2)])
def test_a_narrow_basis_keeps_its_proportions_on_a_coarser_axis(tmp_path, points, faster):
    def write(name, count, dwell):
        decays = metabolite_decays(np.arange(count) * dwell, MHZ, 1.0, ("NAA", "Cr", "Cho"))
        return write_nifti(tmp_path / name, decays.reshape(3, 1, 1, -1), unit=("sec", dwell))

    basis = write("basis.nii", 4096 * faster, DWELL / faster)
    data = load(write("scan.nii", points, DWELL), references=basis)
    found, expected = data.references.spectra / faster, data.mixtures
    errors = np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)
    assert errors.max() < 0.03  # a narrower bandwidth folds the tails back in
