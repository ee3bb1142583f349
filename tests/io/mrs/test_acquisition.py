import nibabel
import numpy as np
import pytest

from mrsunmix.errors import UnmixError
from mrsunmix.io.loading import load
from tests.io.mrs.test_nifti import DECAY, FLIPPED, scaled, sizes
from tests.io.mrs.writers import DWELL, MHZ, PATIENT, write_jmrui, write_nifti, write_raw


@pytest.mark.parametrize(
    ("stated", "sequence"),
    [
        ("%SiemensSeq%\\svs_se", "PRESS"),
        ("*svs_st", "STEAM"),
        ("PROBE-P", "PRESS"),
        ("SV_PRESS_30", "PRESS"),
        ("svs_slaser_dkd", "semi-LASER"),
        ("eja_svs_mpress", "MEGA-PRESS"),
        ("eja_svs_mslaser", ""),
        ("csi_fid", "FID"),
        ("rm_special", "spin echo"),
        (f"{PATIENT} Pressley, water suppress", ""),
    ],
)
def test_a_sequence_is_one_of_the_known_names(tmp_path, stated, sequence):
    data = load(write_nifti(tmp_path / "a.nii", DECAY, SequenceName=stated))
    assert data.acquisition.sequence == sequence


def test_times_are_in_seconds_and_sizes_in_millimetres(tmp_path):
    times = {"EchoTime": 20, "MixingTime": 0.01, "RepetitionTime": -1}
    scan = load(write_nifti(tmp_path / "a.nii", DECAY, FLIPPED, **times)).acquisition
    assert (scan.echo_time_s, scan.mixing_time_s, scan.repetition_time_s) == (0.02, 0.01, None)
    assert scan.voxel_mm == (10, 12, 15)
    extra = f"HZPPPM={MHZ}, DELTAT={DWELL}, ECHOT=30., SEQ='STEAM'"
    scan = load(write_raw(tmp_path / "a.raw", DECAY, extra=extra)).acquisition
    assert (scan.sequence, scan.echo_time_s) == ("STEAM", 0.03)


@pytest.mark.parametrize(("stated", "nucleus"), [("129Xe",) * 2, ("23NA", "23Na"), ("Li7", "7Li")])
def test_jmrui_keeps_a_named_nucleus(tmp_path, stated, nucleus):
    path = write_jmrui(tmp_path / "a.txt", DECAY[None])
    path.write_text(path.read_text().replace("TypeOfNucleus: 0E0", f"TypeOfNucleus: {stated}"))
    assert load(path).acquisition.nucleus == nucleus


@pytest.mark.parametrize("names", [["ON", "OFF"], [["ON"], ["OFF"]], ["edit_on", "edit_off"]])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_difference_is_on_minus_off_whatever_the_stored_sign(tmp_path, names, sign):
    header = {"dim_5": "DIM_DYN", "dim_6": "DIM_EDIT", "dim_6_header": {"EditCondition": names}}
    path = write_nifti(tmp_path / "a.nii", scaled([[[[[3, sign], [6, 2 * sign]]]]]), **header)
    difference = load(path, condition="difference")
    assert np.allclose(sizes(difference), [2, 4])
    assert difference.variables["edit difference"].all()
    variables = {key: list(v) for key, v in load(path, condition="all").variables.items()}
    assert variables == {"edit": [1, 1, 2, 2], "edit on": [1, 1, 0, 0], "repeat": [1, 2, 1, 2]}


def test_a_changing_repetition_time_sets_the_times_and_makes_no_repeats(tmp_path):
    header = {"dim_5": "DIM_DYN", "dim_5_header": {"RepetitionTime": [1, 2, 4]}}
    data = load(
        write_nifti(tmp_path / "a.nii", scaled([[[[1, 2, 3]]]]), RepetitionTime=9, **header)
    )
    assert data.times.tolist() == [0, 1, 3]
    assert set(data.variables) == {"set", "repetition time (s)"}


def test_water_is_averaged_in_phase_and_keeps_its_coils(tmp_path):
    path = write_nifti(tmp_path / "a.nii", scaled(np.ones((1, 1, 1, 2, 3))))
    turned = scaled([[[[[50, 50], [70, 70]]]]]) * [1, 1j]
    data = load(path, water=write_nifti(tmp_path / "w.nii", turned))
    assert np.allclose(data.water, [[50], [70]] * data.mixtures[0], rtol=1e-4)
    with pytest.raises(UnmixError, match="coil"):
        load(path, water=write_nifti(tmp_path / "w.nii", DECAY))
    with pytest.raises(UnmixError, match="itself"):
        load(path, water=path)


def test_each_subject_keeps_its_own_water(tmp_path):
    for name, size in (("a", 10), ("b", 30)):
        write_nifti(tmp_path / f"{name}.nii", scaled([[[[1, 1, 1]]]]), dim_5="DIM_DYN")
        write_nifti(tmp_path / f"w{name}.nii", scaled([[[[size, size]]]]), dim_5="DIM_DYN")
    data = load(tmp_path.glob("?.nii"), water=list(tmp_path.glob("w?.nii")))
    assert np.allclose(data.water[:, 9] / data.mixtures[:, 9], [10] * 3 + [30] * 3)


def test_water_of_another_length_comes_on_to_the_axis_of_the_data(tmp_path):
    path = write_nifti(tmp_path / "a.nii", DECAY[:128])
    data = load(path, water=write_raw(tmp_path / "a.h2o", 9 * DECAY, extra=""))
    assert np.allclose(data.water, 9 * data.mixtures, atol=1e-3 * np.abs(data.water).max())


def test_a_finer_mask_that_runs_the_other_way_marks_the_right_voxels(tmp_path):
    path = write_nifti(tmp_path / "a.nii", scaled(np.ones((4, 3, 1))), FLIPPED)
    affine = np.diag([2.0, 2, 2, 1])
    affine[:3, 3] = -0.5, -40.5, -10.5
    x, y, _ = np.indices((30, 30, 20)) * 2 + affine[:3, 3].reshape(3, 1, 1, 1)
    mask = tmp_path / "mask.nii.gz"
    nibabel.save(nibabel.Nifti1Image(((x > 26) & (y < -22)).astype("u1"), affine), mask)
    data = load(path, mask=mask)
    assert np.argwhere(data.grid.to_map(data.variables["mask"])).tolist() == [[0, 0], [1, 0]]
    nibabel.save(nibabel.Nifti1Image(np.ones((2, 2, 2)), np.eye(4)), mask)
    with pytest.raises(UnmixError, match="No voxel"):
        load(path, mask=mask)


def test_a_mask_is_placed_through_the_space_that_both_files_have(tmp_path):
    path = write_nifti(tmp_path / "a.nii", scaled(np.ones((4, 1, 3))), FLIPPED)
    image = nibabel.load(path, mmap=False)
    image.set_sform(FLIPPED, "scanner")
    nibabel.save(image, path)
    mask = nibabel.Nifti1Image(np.eye(12, dtype="u1")[5].reshape(4, 1, 3), np.eye(4))
    mask.set_sform(np.diag([-1, 1, 1, 1]), "mni")
    mask.set_qform(FLIPPED, "scanner")
    nibabel.save(mask, tmp_path / "mask.nii")
    data = load(path, mask=tmp_path / "mask.nii")
    assert np.flatnonzero(data.variables["mask"]).tolist() == [5]
    assert (data.grid.placement.shape, data.grid.placement.sform_code) == ((4, 1, 3), 1)
