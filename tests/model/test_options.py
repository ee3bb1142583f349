import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.errors import UnmixError
from mrsunmix.model.options import Option, resolve_options

COUNT = Option("count", "", "", "int", 3, 1, 10)
LEVEL = Option("level", "", "", "float", None, 0)
SWITCH = Option("switch", "", "", "bool", True)
SHAPE = Option("shape", "", "", "choice", "flat", choices=("flat", "auto"))
ORDERS = Option("orders", "", "", "ints", (4,), choices=(2, 3, 4))
NUMBERS = Option("numbers", "", "", "ints", (), 1)
RANGES = Option("ranges", "", "", "rows", (), columns=("from", "to"))
OPTIONS = (COUNT, LEVEL, SWITCH, SHAPE, ORDERS, NUMBERS, RANGES)


@pytest.mark.parametrize(
    ("option", "given_value", "text", "value"),
    [
        (COUNT, np.int64(4), "4", 4),
        (LEVEL, np.float32(0.5), " 5e-1 ", 0.5),
        (LEVEL, None, "Automatic", None),
        (SWITCH, np.False_, "Off", False),
        (SHAPE, "auto", "auto", "auto"),
        (ORDERS, [4, 2, 2], "4, 2", (2, 4)),
        (NUMBERS, np.array([1, 5, 6, 7]), "5-7,1", (1, 5, 6, 7)),
        (RANGES, [[-1, 2.5]], "-1:2.5", ((-1.0, 2.5),)),
    ],
)
def test_given_and_typed_values_take_one_form_that_survives_json(option, given_value, text, value):
    assert option.check(given_value) == option.parse(text) == value
    assert option.parse(option.format(value)) == value
    assert option.check(json.loads(json.dumps(option.check(given_value)))) == value


@pytest.mark.parametrize(
    ("option", "value"),
    [
        (COUNT, 0), (COUNT, 11), (COUNT, 2.5), (COUNT, True), (COUNT, "3"), (COUNT, 10**400),
        (LEVEL, np.nan), (LEVEL, np.inf), (SWITCH, "no"), (SHAPE, "round"), (ORDERS, ()),
        (ORDERS, (5,)), (RANGES, [[1]]), (RANGES, 3), (SWITCH, np.ones((9, 9))),
    ],
)  # fmt: skip
def test_a_bad_value_is_refused_in_one_line_that_says_what_is_wanted(option, value):
    with pytest.raises(UnmixError) as refusal:
        option.check(value)
    text = str(refusal.value)
    assert option.name in text and option.accepts in text and "\n" not in text


@given(st.sampled_from(OPTIONS), st.text("0123456789-:,.e yesnauto", max_size=6))
def test_any_text_is_refused_or_read_as_a_valid_value(option, text):
    try:
        value = option.parse(text)
    except UnmixError as refusal:
        assert option.name in str(refusal)
    else:
        assert option.check(value) == value


def test_defaults_are_filled_in_and_unknown_names_refused():
    assert resolve_options((COUNT, SWITCH), {"count": 5}, "It") == {"count": 5, "switch": True}
    with pytest.raises(UnmixError, match=r"It has no option cuont\. Its options are count"):
        resolve_options((COUNT,), {"cuont": 5}, "It")
