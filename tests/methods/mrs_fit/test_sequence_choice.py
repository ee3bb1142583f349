"""A scan whose header names no sequence."""

from dataclasses import replace

import numpy as np
import pytest

from mrsunmix import load, unmix
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.spin.sequences import SEQUENCES
from tests.methods.mrs_fit.voxels import HEALTHY, SCAN, gaussians, totals_of, voxel

HIGH_FIELD = replace(SCAN, spectrometer_mhz=297.0, dwell_s=1 / 3600, mixing_time_s=0.02)


def unnamed(kind, **faults):
    data = voxel(scan=replace(HIGH_FIELD, sequence=SEQUENCES[kind]), **faults)
    return replace(data, acquisition=replace(HIGH_FIELD, sequence=""))


@pytest.mark.parametrize("kind", ["press", "steam", "slaser", "j-refocused"])
def test_it_is_told_from_the_spectrum_and_said_to_be_assumed(kind):
    result = unmix(unnamed(kind))
    assert f"so {SEQUENCES[kind]} was assumed" in result.verdict.reason
    assert result.confidence == "medium"
    _, creatine, _, _, glx = totals_of(HEALTHY)
    assert result.parameters["Glx/tCr"].value[0] == pytest.approx(glx / creatine, rel=0.2)


@pytest.mark.parametrize(
    "faults", [{"snr": 4}, {"extra": 25 * gaussians([(2.45, 1, 0.05)], HIGH_FIELD)}]
)
def test_noise_or_an_artefact_is_no_reason_to_leave_press(faults):
    assert unmix(unnamed("press", **faults)).model.plan.sequence.startswith("PRESS")


def test_a_sequence_that_is_given_is_kept_however_it_fits():
    result = unmix(unnamed("slaser"), method="mrs-fit", sequence="press")
    assert result.model.plan.sequence.startswith("PRESS") and not result.model.plan.sequence_assumed


def test_new_scans_keep_the_sequence_unless_they_name_their_own():
    result = unmix(unnamed("slaser"))
    assert result.apply(unnamed("slaser", snr=4)).model.plan.sequence.startswith("semi-LASER")
    assert result.apply(voxel(scan=HIGH_FIELD)).model.plan.sequence.startswith("PRESS")


def test_a_measured_j_refocused_slice(public_data):
    data = load(public_data / "mrs" / "human_7T_mrsi.nii.gz")
    middle = np.flatnonzero(np.isin(data.grid.cells, 24 * np.arange(11, 15) + 10))
    result = unmix(take_mixtures(data, middle), method="mrs-fit", steps=[])
    assert result.model.plan.sequence.startswith("J-refocused")
    assert np.median(result.parameters["misfit"].value) < 1.2
