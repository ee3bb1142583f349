"""Deep equality for the model's dataclasses, which compare by identity."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass

import numpy as np


def assert_same(found, expected, where=""):
    if isinstance(expected, np.generic):
        expected = expected.item()
    assert type(found) is type(expected), where
    if is_dataclass(expected):
        for field in fields(expected):
            name = field.name
            assert_same(getattr(found, name), getattr(expected, name), f"{where}.{name}")
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, err_msg=where, strict=True)
    elif isinstance(expected, Mapping):
        assert_same(tuple(sorted(found.items())), tuple(sorted(expected.items())), where)
    elif isinstance(expected, tuple):
        for position, pair in enumerate(zip(found, expected, strict=True)):
            assert_same(*pair, f"{where}[{position}]")
    else:
        assert found == expected or (found != found and expected != expected), where
