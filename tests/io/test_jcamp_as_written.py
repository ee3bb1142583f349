"""JCAMP-DX as makers write it, rather than as the standard does."""

import re

import numpy as np
import pytest

from mrsunmix.io.loading import load
from tests.io.made_up import notes, question, refusal

X, Y = 400 + 4.0 * np.arange(20), np.arange(20.0) ** 2


def block(table, title="a", **records):
    lines = "".join(f"##{label.replace('_', ' ')}= {value}\n" for label, value in records.items())
    return f"##TITLE= {title}\n{lines}{table}\n##END=\n"


def stepped(x=X, y=Y, title="a", **records):
    lines = (" ".join(f"{v:g}" for v in (x[at], *y[at : at + 4])) for at in range(0, len(y), 4))
    records = {"FIRSTX": X[0], "LASTX": X[-1], "NPOINTS": len(X)} | records
    return block("##XYDATA= (X++(Y..Y))\n" + "\n".join(lines), title, **records)


def paired(pairs, title="a", **records):
    return block(f"##XYPOINTS= (XY..XY)\n{pairs}", title, **records)


def read(tmp_path, text, **reading):
    (tmp_path / "a.jdx").write_text(text)
    return load(tmp_path / "a.jdx", **reading)


@pytest.mark.parametrize(
    "text",
    [
        stepped(),
        stepped(NPOINTS=21),
        stepped(NPOINTS=19),
        stepped(NPOINTS=26),
        stepped(NPOINTS=21, LASTX=X[-1] + 4),
        stepped(NPOINTS="", FIRSTX="", LASTX=""),
        stepped(FIRSTX=X[-1], LASTX=X[0]),
        stepped(X / 2, 2 * Y, XFACTOR=2, YFACTOR=0.5, NPOINTS=21),
        paired("\n".join(f"{x / 8}, {y}" for x, y in zip(X, Y, strict=True)), XFACTOR=8),
        paired("\n".join(f"{x:.0f},00, {y:.0f},0" for x, y in zip(X, Y, strict=True)), NPOINTS=20),
        paired(" ".join(f"{x:.0f},{y:.0f}" for x, y in zip(X, Y, strict=True)), NPOINTS=20),
        paired("\n".join(f"{x:.0f},0,{y:.0f},0" for x, y in zip(X, Y, strict=True)), NPOINTS=20),
        paired("\n".join(f"{x}, {y}" for x, y in zip(X, Y, strict=True))).replace(")\n", ") "),
        re.sub(r"(?<=\d) (\d+)", r" \1,0", stepped()),
        stepped(XFACTOR=0, YFACTOR=0),
    ],
    ids=range(15),
)
def test_every_value_stays_at_its_place(tmp_path, text):
    data = read(tmp_path, text)
    np.testing.assert_allclose([data.axis, data.mixtures[0]], [X, Y])


@pytest.mark.parametrize("lost", [0, 2, 4])
def test_a_lost_line_is_no_miscount(tmp_path, lost):
    lines = stepped().split("\n")
    del lines[5 + lost]
    (tmp_path / "a.jdx").write_text("\n".join(lines))
    assert "cut short" in refusal(tmp_path / "a.jdx")


def test_a_word_for_no_number_is_a_gap(tmp_path):
    data = read(tmp_path, paired("400,NaN\n401,0.2\n402,-Infinity\n403,1", NPOINTS=4))
    np.testing.assert_array_equal(data.mixtures, [[np.nan, 0.2, np.nan, 1]])


def test_differences_without_check_values(tmp_path):
    data = read(tmp_path, block("##XYDATA=(X++(Y..Y))\n1AJJ\n4EJJ", FIRSTX=1, LASTX=6, NPOINTS=6))
    assert data.mixtures.tolist() == [[1, 2, 3, 5, 6, 7]]


def test_uneven_pixels_follow_the_lines_own_positions(tmp_path):
    pixels = np.linspace(0, 1, 400)
    x = 400 + 350 * pixels - 50 * pixels**2
    data = read(tmp_path, stepped(x, pixels, NPOINTS=400, LASTX=700))
    np.testing.assert_allclose(data.axis, x, atol=0.01)


def test_the_signal_and_the_axis_are_named(tmp_path):
    data = read(tmp_path, stepped(XUNITS="1/CM", YUNITS="TRANSMITTANCE"))
    assert (data.signal, data.axis_name) == ("transmittance", "Wavenumber")
    data = read(tmp_path, stepped(XUNITS="1/CM", DATA_TYPE="RAMAN SPECTRUM"))
    assert (data.signal, data.axis_name) == ("", "Raman shift")


def test_transmittance_is_not_stacked_on_absorbance_as_it_is(tmp_path):
    text = stepped(y=Y / 400, YUNITS="ABSORBANCE")
    data = read(tmp_path, text + stepped(y=10 ** (-Y / 400), title="b", YUNITS="TRANSMITTANCE"))
    np.testing.assert_allclose(data.mixtures, [Y / 400] * 2, atol=1e-5)


def test_dark_and_reference_blocks_are_left_out(tmp_path):
    titles = ("PROCESSED SPECTRUM", "DARK SPECTRUM", "REFERENCE SPECTRUM")
    data = read(tmp_path, "".join(stepped(y=Y + n, title=t) for n, t in enumerate(titles)))
    assert data.mixtures.tolist() == [Y.tolist()]
    assert "DARK" in notes(data)


def test_spectra_of_different_kinds_are_a_question_and_peak_lists_are_not(tmp_path):
    listed = block("##PEAK TABLE= (XY..XY)\n410, 1", XUNITS="1/CM")
    text = stepped(XUNITS="1/CM") + listed + stepped(y=-Y, XUNITS="NANOMETERS")
    assert read(tmp_path, text, variable="nm").mixtures.tolist() == [(-Y).tolist()]
    assert len(question(tmp_path / "a.jdx").choices) == 2


def test_sticks_are_zero_between_their_peaks(tmp_path):
    for name, peaks in (("a", "41,200 43,999"), ("b", "43.1, 5; 57, 80")):
        text = block(f"##PEAK TABLE= (XY..XY)\n{peaks}", DATA_TYPE="MASS SPECTRUM", NPOINTS=2)
        (tmp_path / f"{name}.jdx").write_text(text)
    data = load(tmp_path)
    assert (data.axis.tolist(), data.axis_units) == ([41, 43, 57], "m/z")
    assert data.mixtures.tolist() == [[200, 999, 0], [0, 5, 80]]


def test_pages_of_a_mass_chromatogram_have_times(tmp_path):
    pages = "".join(
        f"##PAGE= T= {time}\n##NPOINTS= 2\n##DATA TABLE= (XY..XY), PEAKS\n{mass}, 1; 90, 2\n"
        for time, mass in ((272, 50), (301, 60))
    )
    records = {"DATA_TYPE": "MASS SPECTRUM", "SYMBOL": "X, Y, T", "UNITS": "M/Z, , SECONDS"}
    data = read(tmp_path, block(pages, **records))
    assert data.mixtures.tolist() == [[1, 0, 2], [0, 1, 2]]
    assert (data.times.tolist(), data.time_units) == ([272, 301], "s")
