import nibabel
import numpy as np
import pytest

from mrsunmix.errors import AmbiguousFileError, UnmixError
from mrsunmix.io.loading import load
from mrsunmix.io.mrs.anatomy import load_anatomy
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.prepare import prepare
from tests.io.mrs.writers import PATIENT, singlets, write_nifti

DECAY = singlets(256)[0]
FLIPPED = np.array([[-10, 0, 0, 40], [0, 12, 0, -30], [0, 0, 15, 5], [0, 0, 0, 1.0]])


def scaled(amounts):
    """Decays (x, y, z, N, ...) with these sizes (x, y, z, ...)."""
    return np.moveaxis(np.multiply.outer(np.array(amounts, float), DECAY), -1, 3)


def sizes(data):
    return data.mixtures.real.sum(axis=1) / (len(DECAY) * DECAY[0].real / 2)


@pytest.mark.parametrize("unit", [("unknown", 5e-4), ("msec", 0.5), ("usec", 500)])
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_every_time_unit_gives_the_same_axis(tmp_path, unit, kind):
    plain = load(write_nifti(tmp_path / "a.nii", DECAY))
    other = load(write_nifti(tmp_path / "b.nii", DECAY, unit=unit, kind=kind))
    assert np.allclose(other.axis, plain.axis, atol=1e-5)


@pytest.mark.parametrize(
    ("fields", "centre"),
    [
        ({"ResonantNucleus": ["2H"]}, 4.8),
        ({"ResonantNucleus": ["31P"]}, 0),
        ({"SpecFreqChemShift": 4.7, "RxOffset": -2.0}, 2.7),
        ({"ResonantNucleus": [PATIENT]}, 4.65),
    ],
)
def test_the_centre_follows_the_header(tmp_path, fields, centre):
    data = load(write_nifti(tmp_path / "a.nii", DECAY, **fields))
    assert data.axis[128] == pytest.approx(centre)
    assert PATIENT not in repr(vars(data))


@pytest.mark.parametrize(
    ("shape", "hot"), [((6, 4, 1), (1, 3, 0)), ((5, 4, 3), (4, 1, 2)), ((1, 4, 3), (0, 1, 2))]
)
def test_a_hot_voxel_keeps_its_place_in_the_scanner(tmp_path, shape, hot):
    amounts = np.ones(shape)
    amounts[hot] = 5
    data = load(write_nifti(tmp_path / "a.nii.gz", scaled(amounts), FLIPPED))
    assert data.grid.shape == tuple(length for length in shape if length > 1)
    found = np.argwhere(data.grid.to_map(sizes(data)) > 3)[0]
    assert np.allclose(data.grid.affine @ [*[*found, 0][:3], 1], FLIPPED @ [*hot, 1])


def test_repeats_become_a_time_series(tmp_path):
    decays = scaled([[[[1, 2, 3]]]])
    data = load(write_nifti(tmp_path / "a.nii", decays, dim_5="DIM_DYN", RepetitionTime=2.0))
    assert np.allclose(sizes(data), [1, 2, 3])
    assert data.times.tolist() == [0, 2, 4]


def test_labels_follow_their_rows_and_carry_no_free_text(tmp_path):
    decays = scaled([[[[[1, 10], [2, 20], [3, 30]]]]])
    headers = {"dim_5_header": {"Bval": [PATIENT] * 3}, "dim_6_header": {"Bval": [0, 900]}}
    data = load(write_nifti(tmp_path / "a.nii", decays, dim_5="DIM_DYN", dim_6=PATIENT, **headers))
    assert np.allclose(sizes(data), [1, 2, 3, 10, 20, 30])
    assert data.labels[4] == "Set 2 (Bval 900), repeat 2"
    assert PATIENT not in repr(vars(data))


def test_coils_cannot_pass_for_mixtures(tmp_path):
    amounts = np.multiply.outer(np.arange(1.0, 7).reshape(3, 2, 1), [1, 2, 3, 4])
    data = load(write_nifti(tmp_path / "a.nii", scaled(amounts)))  # dimension 5 is coils by default
    with pytest.raises(UnmixError, match="Combine coils"):
        prepare(data, [Step("real")])
    joined = prepare(data, [Step("combine-coils")])
    assert np.allclose(sizes(joined) / sizes(joined)[0], np.arange(1, 7), rtol=1e-3)
    assert joined.grid.cells.tolist() == list(range(6))
    assert joined.labels[3] == "Voxel 1 1"


def test_edit_conditions_are_a_question(tmp_path):
    header = {"dim_5": "DIM_EDIT", "dim_5_header": {"EditCondition": ["ON", "OFF"]}}
    path = write_nifti(tmp_path / "a.nii", scaled([[[[[3, 6], [1, 2]]]]]), **header)
    with pytest.raises(AmbiguousFileError) as raised:
        load(path)
    expected = {"ON": [3, 6], "OFF": [1, 2], "mean": [2, 4], "difference": [2, 4]}
    expected["all"] = [3, 1, 6, 2]
    for value, _ in raised.value.questions[0].choices:
        assert np.allclose(sizes(load(path, condition=value)), expected.pop(value))
    assert not expected
    with pytest.raises(UnmixError, match="one of ON, OFF"):
        load(path, condition="third")


def test_a_series_of_maps_is_a_question(tmp_path):
    amounts = np.multiply.outer(np.ones((3, 2, 1)), [1, 3])
    path = write_nifti(tmp_path / "a.nii", scaled(amounts), dim_5="DIM_DYN")
    with pytest.raises(AmbiguousFileError, match="2 maps"):
        load(path)
    assert np.allclose(sizes(load(path, "mean")), 2)
    assert np.allclose(sizes(load(path, "2")), 3)
    everything = load(path, "all")
    assert everything.grid is None
    assert np.allclose(sizes(everything), [1] * 6 + [3] * 6)


def test_what_cannot_be_read_says_why(tmp_path):
    with pytest.raises(AmbiguousFileError, match="frequency"):
        load(write_nifti(tmp_path / "a.nii", DECAY, SpectrometerFrequency=None))
    with pytest.raises(UnmixError, match="k-space"):
        load(write_nifti(tmp_path / "a.nii", DECAY, kSpace=[True, True, False]))
    content = bytearray(write_nifti(tmp_path / "a.nii", DECAY).read_bytes())
    content[24:40] = np.array([4096, 4096], "<i8").tobytes()
    (tmp_path / "a.nii").write_bytes(content)
    with pytest.raises(UnmixError, match="limit"):
        load(tmp_path / "a.nii")


def test_anatomy_matches_nibabel_and_is_not_taken_for_spectra(tmp_path):
    volume = np.random.default_rng(0).uniform(-50, 900, (7, 5, 3))
    nibabel.save(
        nibabel.Nifti1Image(volume, FLIPPED, dtype=np.int16), path := tmp_path / "a.nii.gz"
    )
    anatomy = load_anatomy(path)
    assert np.allclose(anatomy.volume, nibabel.load(path).get_fdata(), atol=1e-3)
    assert np.allclose(anatomy.affine, FLIPPED)
    with pytest.raises(UnmixError, match="anatomy"):
        load(path)
    with pytest.raises(UnmixError, match="anatomical"):
        load_anatomy(write_nifti(tmp_path / "b.nii", DECAY))
