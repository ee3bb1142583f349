"""Measured voxels beside LCModel, and the hard cases of the ISMRM 2016 fitting challenge."""

from dataclasses import replace

import h5py
import numpy as np
import pytest

from mrsunmix import load, unmix
from tests.io.mrs.writers import write_nifti
from tests.methods.mrs_fit.voxels import TOTALS, totals_of

LCMODEL = {
    "philips": ("formats/lcmodel/3t.basis", {"tNAA": 1.31, "tCho": 0.25, "Ins": 0.91}),
    "siemens": ("mrs/press3T_30ms.BASIS", {"tNAA": 1.11, "tCho": 0.21, "Ins": 0.83}),
}


@pytest.mark.parametrize("simulated", [False, True])
@pytest.mark.parametrize("scanner", LCMODEL)
def test_measured_voxels_agree_with_lcmodel(public_data, scanner, simulated):
    basis, ratios = LCMODEL[scanner]
    path = public_data / "mrs" / f"svs_{scanner}_te30.nii.gz"
    result = unmix(load(path, references=None if simulated else public_data / basis))
    for name, ratio in ratios.items():
        assert result.parameters[f"{name}/tCr"].value[0] == pytest.approx(ratio, rel=0.15), name
    lactate = result.concentrations[0, result.names.index("Lac")]
    assert lactate < 0.15 * result.parameters["tCr"].value[0]


@pytest.mark.parametrize("number", range(22, 29))
def test_hard_challenge_sets_are_right_or_flagged(public_data, tmp_path, number):
    with h5py.File(public_data / "mrs" / "fitting_challenge.h5") as file:
        decay, water = file["fids"][number - 1], file["water_fids"][number - 1]
        names, amounts = file["matched_fit/names"].asstr(), file["matched_fit/concentrations"]
        truth = totals_of(dict(zip(names, amounts[number - 1], strict=True)))
    scan = {"unit": ("sec", 2.5e-4), "SpectrometerFrequency": [123.22], "EchoTime": 0.03}
    basis = public_data / "mrs" / "press3T_30ms.BASIS"
    data = load(write_nifti(tmp_path / "a.nii", decay, **scan), references=basis)
    water = load(write_nifti(tmp_path / "b.nii", water, **scan)).mixtures
    result = unmix(replace(data, water=water))
    found = np.array([result.parameters[name].value[0] for name in TOTALS])
    if number in (22, 23):
        assert (np.abs(found / truth - 1) < [0.1, 0.1, 0.1, 0.2, 0.15]).all(), found
        assert result.confidence == "high"
    else:
        assert result.cautions and result.confidence == ("low" if number in (24, 28) else "medium")
