import numpy as np
import pytest

from mrsunmix import Step
from mrsunmix.preprocess.prepare import prepare
from tests.preprocess.scans import dataset, tissue_decays


@pytest.mark.parametrize("part", ["real", "magnitude"])
def test_filling_and_taking_a_part_together_equal_one_after_the_other(part):
    data, steps = dataset(tissue_decays()), [Step("zero-fill"), Step("real", {"part": part})]
    together, apart = prepare(data, steps), prepare(prepare(data, steps[:1]), steps[1:])
    np.testing.assert_array_equal(together.mixtures, apart.mixtures)
    for found, wanted in zip(together.preparation, apart.preparation, strict=True):
        assert found.step == wanted.step
        np.testing.assert_array_equal(found.axis, wanted.axis)
