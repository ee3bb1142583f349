import numpy as np
import pytest

import mrsunmix
from mrsunmix.methods.registry import METHODS
from mrsunmix.workspace.remedies import for_refusal, in_window_words


@pytest.mark.parametrize(
    ("method", "shape", "rank"),
    [
        ("jd-lu", (3, 60), 4),
        ("mcr-als", (3, 60), 4),
        ("lm-sym", (40, 60), 31),
        ("acdc-lu", (3, 9), 4),
    ],
)
def test_a_refusal_in_the_window_has_no_code_names(method, shape, rank):
    with pytest.raises(mrsunmix.UnmixError) as refusal:
        mrsunmix.unmix(np.random.default_rng(0).random(shape), rank, method)
    said = in_window_words(str(refusal.value), method)
    assert METHODS[method].label in said
    assert not [name for name in METHODS if "-" in name and name in said]
    assert all(each.value != method for each in for_refusal(str(refusal.value), method))


def test_a_file_that_asks_a_question_is_not_answered_with_a_flag(tmp_path):
    np.savez(tmp_path / "two.npz", first=np.ones((5, 60)), second=np.ones((5, 60)))
    with pytest.raises(mrsunmix.AmbiguousFileError, match="--variable") as refusal:
        mrsunmix.load(tmp_path / "two.npz")
    said = in_window_words(str(refusal.value))
    assert "--" not in said and "Open one such file" in said
