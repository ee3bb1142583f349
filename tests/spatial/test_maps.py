from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from mrsunmix.model.dataset import Grid
from mrsunmix.model.project import Anatomy
from mrsunmix.spatial.maps import MapView, composite, ratio, standard_errors, underlay
from tests.report.planted import FLIPPED, NOISE, peaks, planted_run

TOWARDS = {"R": (0, 1), "L": (0, -1), "A": (1, 1), "P": (1, -1), "S": (2, 1), "I": (2, -1)}


def placed(order, signs, tilt):
    affine = np.eye(4)
    turn = Rotation.from_rotvec(np.radians(tilt) * np.array([0.6, 0.48, 0.64])).as_matrix()
    affine[:3, :3] = turn @ (np.eye(3)[:, order] * signs * np.array([7, 9, 11]))
    affine[:3, 3] = 3, -4, 5
    return affine


AFFINES = st.builds(
    placed,
    st.permutations(range(3)),
    st.tuples(*[st.sampled_from((-1, 1))] * 3),
    st.floats(-25, 25),
)
SHAPES = st.sampled_from([(4, 6), (4, 6, 3), (1, 4, 6), (4, 1, 6), (4, 6, 1)])


@given(AFFINES, SHAPES)
def test_the_letters_tell_the_truth_and_clicks_invert_positions(affine, shape):
    view = MapView.of(Grid.full(shape, affine))
    rows = view.mixtures(0)

    def world(mixture):
        return affine @ [*(*np.unravel_index(mixture, shape), 0)[:3], 1]

    for letter, step in zip(view.sides[::2], (rows[0, :2], rows[:2, 0]), strict=True):
        axis, sign = TOWARDS[letter]
        move = world(step[0]) - world(step[1])
        assert np.abs(move).argmax() == axis and np.sign(move[axis]) == sign
    assert view.sides[0] in "RA" and view.sides[2] in "AS"
    for mixture in range(0, np.prod(shape), 5):
        assert view.mixture_at(*view.position(mixture)) == mixture


@given(AFFINES, AFFINES)
def test_the_underlay_is_the_anatomy_at_each_place_in_the_scanner(affine, other):
    other = other @ np.array([[0.4, 0, 0, -8], [0, 0.4, 0, -8], [0, 0, 0.4, -8], [0, 0, 0, 1]])
    index = np.indices((40, 40, 40)).reshape(3, -1)
    slope = np.array([1.0, 2, 3])
    volume = (slope @ (other[:3, :3] @ index + other[:3, 3:])).reshape(40, 40, 40)
    view = MapView.of(Grid.full((3, 4, 2), affine))
    x, y, through = view.position(view.grid.mixture_at((2, 1, 1)))
    under = underlay(view, Anatomy(volume, other), through)
    row, column = (
        int(np.interp(at, ends, (0, len(under.values))))
        for at, ends in ((y, under.y), (x, under.x))
    )
    assert under.values[row, column] == pytest.approx(slope @ (affine @ [2, 1, 1, 1])[:3], abs=13)


def test_anatomy_that_is_elsewhere_or_data_with_no_position_gives_no_underlay():
    far = np.eye(4)
    far[2, 3] = 500
    volume = np.ones((4, 4, 4))
    assert underlay(MapView.of(Grid.full((5, 8), FLIPPED)), Anatomy(volume, far), 0) is None
    for affine in (None, np.zeros((4, 4))):
        view = MapView.of(Grid.full((5, 8), affine))
        assert view.sides == () and underlay(view, Anatomy(volume, np.eye(4)), 0) is None


def test_a_masked_grid_keeps_each_mixture_in_its_cell():
    view = MapView.of(Grid((6, 8), np.array([3, 17, 46])))
    assert np.argwhere(view.mixtures(0) >= 0).tolist() == [[0, 3], [2, 1], [5, 6]]
    assert [view.mixture_at(*at, 0) for at in [(1.3, 1.6), (0, 0), (-1, 2), (1, 6)]] == [1] + [
        None
    ] * 3


def test_standard_errors_are_the_scatter_of_least_squares():
    spectra = peaks(3, 100) + 0.3 * np.array([[1], [2], [0]])
    result = planted_run(spectra=spectra, count=3000).result
    fitted = np.linalg.lstsq(spectra.T, result.data.mixtures.T)[0].T
    scatter = (fitted - result.concentrations).std(axis=0)
    np.testing.assert_allclose(standard_errors(result), scatter, rtol=0.05)


def test_a_ratio_is_masked_within_three_standard_errors_of_zero():
    result = planted_run(rank=2, count=5).result
    error = standard_errors(result)[1]
    assert error < NOISE
    amounts = np.column_stack([np.ones(5), [0.5, 3.1 * error, 2.9 * error, 0, -1]])
    found = ratio(replace(result, concentrations=amounts), 0, 1)
    np.testing.assert_allclose(found, [2, 1 / (3.1 * error), np.nan, np.nan, np.nan])


def test_a_composite_gives_each_component_its_colour_whatever_its_size():
    amounts = np.array([[1000, 0], [0, 1e-3], [1000, 1e-3], [-5, 0], [np.nan, np.nan]])
    mixed = composite(amounts, np.array([1000, 1e-3]), np.array([[1, 0, 0], [1, 1, 0]]))
    np.testing.assert_allclose(mixed[:4], [[1, 0, 0], [1, 1, 0], [1, 0.5, 0], [0, 0, 0]])
    assert np.isnan(mixed[4]).all()


@given(AFFINES, st.sets(st.integers(0, 20 * 16 * 3 - 1), min_size=1, max_size=4))
def test_a_cropped_map_holds_every_mixture_and_little_else(affine, cells):
    view = MapView.of(Grid((20, 16, 3), np.array(sorted(cells)), affine))
    x, y = view.occupied()
    found = [view.mixtures_within(x, y, at) for at in range(3)]
    assert sorted(np.concatenate(found)) == list(range(len(cells)))
    places = np.array([view.position(row) for row in range(len(cells))])
    for (low, high), at in zip((x, y), places.T, strict=False):
        assert at.min() - 3 < low < at.min() <= at.max() < high < at.max() + 3
