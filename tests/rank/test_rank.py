import h5py
import numpy as np
import pytest

from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.subspace import signal_subspace
from mrsunmix.rank.estimate import examine
from mrsunmix.rank.noise_floor import NoiseFloor
from tests.diagnostics.simulations import NOISES, peak_spectra, with_noise


def evidence(matrix):
    return examine(matrix, UNWATCHED)[1]


def clean(rng, count, rank, points=400):
    return rng.random((count, rank)) @ peak_spectra(rng, rank, points, width=min(0.008, 0.1 / rank))


def test_the_noise_and_its_edge_match_values_worked_by_hand():
    matrix = np.zeros((12, 103))
    matrix[range(12), range(12)] = [90, 60, 30, *[10] * 9]
    floor = NoiseFloor(signal_subspace(matrix, 12))
    # 900 of residual energy over 9 x 100 degrees of freedom; the edge is sqrt(9) + sqrt(100).
    assert floor.subspace.noise(3) == pytest.approx(1)
    assert floor.white_edge(3) == pytest.approx(13)
    assert floor.stands_apart(3) and not floor.stands_apart(4)


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("count", "rank", "snr_db"), [(4, 3, 40), (12, 3, 20), (150, 4, 15)])
def test_the_rank_is_right_in_every_kind_of_noise(noise, count, rank, snr_db):
    rng = np.random.default_rng(0)
    found = [evidence(with_noise(rng, clean(rng, count, rank), snr_db, noise)) for _ in range(10)]
    assert sum(each.rank == rank for each in found) >= 9


def test_the_evidence_shows_the_noise_and_a_threshold_between_signal_and_noise():
    rng = np.random.default_rng(1)
    found = evidence(clean(rng, 5000, 3, 100) + 0.05 * rng.standard_normal((5000, 100)))
    assert (found.rank, found.certain) == (3, True)
    assert found.noise == pytest.approx(0.05, rel=0.01)
    assert found.singular_values[2] > found.threshold > found.singular_values[3]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(("count", "rank"), [(4, 3), (30, 1), (60, 25)])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_data_without_noise(dtype, count, rank, scale):
    found = evidence((scale * clean(np.random.default_rng(2), count, rank)).astype(dtype))
    assert (found.rank, found.certain, found.noise) == (rank, True, 0)


def test_a_high_rank_in_a_large_matrix_is_not_taken_for_noise():
    rng = np.random.default_rng(3)
    assert evidence(with_noise(rng, clean(rng, 650, 25, 650), 30)).rank == 25


def test_as_many_components_as_mixtures_is_uncertain():
    rng = np.random.default_rng(4)
    found = evidence(with_noise(rng, clean(rng, 3, 3), 50))
    assert (found.rank, found.certain) == (3, False)


def test_noise_alone_is_said_to_be_so():
    found = evidence(np.random.default_rng(5).standard_normal((40, 200)))
    assert (found.rank, found.certain) == (1, False)
    assert "no signal" in found.explanation


def test_a_few_short_rows_of_noise_on_a_level_are_not_as_many_species():
    for seed in range(10):
        assert evidence(1.6 + np.random.default_rng(seed).normal(0, 0.8, (9, 47))).rank <= 2


def test_repeated_centred_or_interpolated_data_keeps_its_rank():
    rng = np.random.default_rng(6)
    data = with_noise(rng, clean(rng, 60, 3), 35)
    assert evidence(np.tile(data[:10], (2, 1))).rank == 3
    assert evidence(data[:12] - data[:12].mean(axis=0)).rank == 3
    assert evidence(np.repeat(data[:, ::8], 5, axis=1)).rank == 3


def test_a_cosmic_spike_is_not_a_component():
    rng = np.random.default_rng(7)
    data = with_noise(rng, clean(rng, 100, 3), 30)
    data[17, 211] += 2
    found = evidence(data)
    assert found.rank == 3 and "Spikes" in found.explanation


@pytest.mark.parametrize("offset", [0.015, 0.5])
def test_an_offset_is_named_and_is_no_species(offset):
    rng = np.random.default_rng(8)
    found = evidence(with_noise(rng, clean(rng, 40, 3), 40) + offset)
    assert found.rank == 3 and "constant offset" in found.explanation


def test_peaks_that_wander_are_named_and_are_no_species():
    rng, axis = np.random.default_rng(9), np.linspace(0, 1, 300)
    centres = np.array([0.2, 0.5, 0.8]) + 0.001 * rng.standard_normal((200, 3))
    peaks = 1 / (1 + ((axis - centres[..., None]) / 0.015) ** 2)
    data = np.einsum("ip,ipn->in", rng.random((200, 3)), peaks)
    found = evidence(with_noise(rng, data, 70, "smoothed"))
    assert found.rank == 3 and "shift" in found.explanation


@pytest.mark.parametrize(
    ("name", "ranks", "certain"),
    [
        ("carbs_raman", [3], True),
        ("hplc_dad_als2004", [4], True),
        ("jasper_ridge", [3, 4, 5], False),
        ("mrsi_tumor_notruth", [2, 3, 4], False),
        ("mrs_13c_rat_dynamic_notruth", [2, 3, 4, 5], False),
    ],
)
def test_public_data(public_data, name, ranks, certain):
    with h5py.File(public_data / "truth" / f"{name}.h5") as file:
        found = evidence(file["mixtures"][()].real.astype(float))
    assert found.rank in ranks and found.certain == certain
