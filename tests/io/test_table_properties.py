"""Any small table, however it is written, gives back its numbers or asks; it is never misread."""

from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from mrsunmix.errors import AmbiguousFileError, UnmixError
from mrsunmix.io.loading import load
from tests.io.made_up import as_text, mixtures_on


@st.composite
def measurements(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    points, count = draw(st.integers(12, 70)), draw(st.integers(2, 20))
    steps = rng.uniform(0.5, 2, points) if draw(st.booleans()) else np.ones(points)
    start, step = draw(st.sampled_from([(400, 2), (-3.5, 0.0625), (1000.25, 12.5), (20, 1)]))
    axis = np.round(start + step * np.cumsum(steps), 4)[:: draw(st.sampled_from([1, -1]))]
    return axis, mixtures_on(axis, count, rng) * draw(st.sampled_from([1, -1, 1e-9, 4096]))


@st.composite
def spellings(draw):
    separator = draw(st.sampled_from([",", ";", "\t", "  ", " "]))
    decimal = "." if separator == "," else draw(st.sampled_from(".,"))
    end = draw(st.sampled_from(["", separator])) + draw(st.sampled_from(["\n", "\r\n", "\r"]))
    above = draw(st.sampled_from(["", "# run 12\n", "Exported 2024-01-02\nGain: 3\n\n"]))
    below = draw(st.sampled_from(["", "\n\n", "End of 1 table\n"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))

    def spell(rows):
        return (above + as_text(rows, separator, end).replace(".", decimal) + below).encode(
            encoding
        )

    return spell


def laid_out(layout, axis, mixtures, names):
    columns = [["nm", *names], *np.column_stack([axis, mixtures.T]).tolist()]
    rows = [list(row) for row in zip(*columns, strict=True)]
    long = [[row[0], *point] for row in rows[1:] for point in zip(axis, row[1:], strict=True)]
    return {
        "columns": columns,
        "rows": rows,
        "long": [["sample", "nm", "value"], *long],
        "pairs": [[cell for value in row[1:] for cell in (row[0], value)] for row in columns],
        "bare columns": columns[1:],
        "bare rows": [row[1:] for row in rows],
    }[layout]


@settings(max_examples=80)
@given(measurements(), spellings(), st.sampled_from(["columns", "rows", "long", "pairs"]))
def test_a_headed_table_opens_with_no_question(tmp_path_factory, measurement, spell, layout):
    axis, mixtures = measurement
    names = tuple(f"é{number}" for number in range(len(mixtures)))
    path = tmp_path_factory.getbasetemp() / "headed.txt"
    path.write_bytes(spell(laid_out(layout, axis, mixtures, names)))
    data = load(path)
    np.testing.assert_array_equal(data.mixtures, mixtures)
    np.testing.assert_array_equal(data.axis, axis)
    assert (data.labels, data.axis_units) == (names, "nm")


@settings(max_examples=80)
@given(measurements(), spellings(), st.sampled_from(["columns", "rows"]))
def test_a_bare_table_is_read_right_or_asks(tmp_path_factory, measurement, spell, way):
    axis, mixtures = measurement
    path = tmp_path_factory.getbasetemp() / "bare.txt"
    path.write_bytes(spell(laid_out(f"bare {way}", axis, mixtures, [""] * len(mixtures))))
    try:
        data = load(path)
    except AmbiguousFileError:
        data = load(path, orientation=way, has_axis=True)
    np.testing.assert_array_equal(data.mixtures, mixtures)
    np.testing.assert_array_equal(data.axis, axis)


@settings(max_examples=80)
@given(st.text('0123456789012,,;.\t \n\n\n-e"#xa', max_size=80))
def test_any_text_gives_data_or_a_refusal_of_our_own(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text(text)
    with suppress(AmbiguousFileError):
        try:
            assert np.isfinite(load(path).axis).all()
        except UnmixError as refusal:
            assert "unusual kind" not in str(refusal), "the parser crashed"
