import json
from dataclasses import replace

import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence

from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.placement import Placement
from tests.export.runs import with_result
from tests.fixtures.version_1 import AFFINE, CONCENTRATIONS, DATA, RUN


def pages(path):
    with Image.open(path) as image:
        return np.array([np.array(page) for page in ImageSequence.Iterator(image)])


def marked_run():
    """A 2 x 3 x 4 map, zero but for the second component at (1, 0, 2)."""
    concentrations = np.zeros((2, 3, 4, 2))
    concentrations[1, 0, 2, 1] = 7
    data = Dataset(np.ones((24, 9)), grid=Grid.full((2, 3, 4), AFFINE))
    return with_result(data=data, concentrations=concentrations.reshape(24, 2))


@pytest.mark.parametrize("filename", ["maps.nii", "maps.nii.gz"])
def test_a_marked_voxel_keeps_its_place_in_the_head(export, filename):
    image = nibabel.load(export("maps-nifti", marked_run(), filename))
    assert np.argwhere(image.get_fdata()).tolist() == [[1, 0, 2, 1]]
    for affine, code in (image.get_sform(coded=True), image.get_qform(coded=True)):
        assert code == 1
        np.testing.assert_allclose(affine, AFFINE, atol=1e-5)
    assert json.loads(image.header.extensions[0].content)["components"] == ["NAA", "Tumour α"]


def test_a_map_without_an_affine_claims_no_orientation(export):
    image = nibabel.load(export("maps-nifti", grid=replace(DATA.grid, affine=None)))
    assert (image.header["sform_code"], image.header["qform_code"]) == (0, 0)
    expected = np.insert(CONCENTRATIONS, 4, np.nan, axis=0).reshape(2, 3, 1, 2)
    np.testing.assert_array_equal(image.get_fdata(), expected)


@pytest.mark.parametrize("codes", [(0, 0), (4, 0), (0, 1), (4, 1)])
def test_a_coronal_slice_keeps_its_shape_voxel_sizes_and_spaces(export, codes):
    sform, qform = np.diag([2.0, 9, 4, 1]) + np.eye(4, k=3), np.diag([-2.0, 9, 4, 1])
    forms = (sform if codes[0] else None), codes[0], (qform if codes[1] else None), codes[1]
    grid = replace(Grid.full((6, 5)), placement=Placement((6, 1, 5), (2.0, 9.0, 4.0), *forms))
    amounts = np.arange(60.0).reshape(30, 2)
    run = with_result(data=Dataset(np.ones((30, 9)), grid=grid), concentrations=amounts)
    image = nibabel.load(export("maps-nifti", run))
    np.testing.assert_array_equal(image.get_fdata(), amounts.reshape(6, 1, 5, 2))
    assert image.header.get_zooms()[:3] == (2, 9, 4)
    np.testing.assert_equal((*image.get_sform(coded=True), *image.get_qform(coded=True)), forms)


def test_tiff_maps_have_a_named_page_for_each_slice_and_component(export):
    path = export("maps-tiff", marked_run())
    assert np.argwhere(pages(path).reshape(4, 2, 2, 3)).tolist() == [[2, 1, 1, 0]]
    with tifffile.TiffFile(path) as file:
        assert file.imagej_metadata["Labels"] == ["NAA", "Tumour α"] * 4


def test_separated_images_keep_their_shape_and_values(export):
    images = np.random.default_rng(0).standard_normal((2, 3, 5))
    data = Dataset(np.ones((5, 15)), image_shape=(3, 5))
    run = with_result(RUN, data=data, spectra=images.reshape(2, 15))
    np.testing.assert_array_equal(pages(export("images-tiff", run)), images.astype(np.float32))
    (sheet,) = pages(export("images-png", run))
    for tile, image in zip((sheet[:, :5], sheet[:, -5:]), images, strict=True):
        np.testing.assert_allclose(tile / 255, (image - image.min()) / np.ptp(image), atol=0.002)
