import jcamp
import numpy as np
import pytest

import mrsunmix
from tests.export.runs import named, with_result
from tests.fixtures.version_1 import DATA, SPECTRA

AXES = {
    "descending": DATA.axis,
    "ascending through zero": np.linspace(-1e-3, 7e-3, 9),
    "uneven": np.geomspace(200, 3000, 9),
}


@pytest.mark.parametrize("axis", AXES.values(), ids=AXES)
@pytest.mark.parametrize("scale", [1e-12, 1e12])
def test_another_reader_finds_each_spectrum_on_its_axis(export, capsys, axis, scale):
    path = export("jcamp", with_result(named("NAA", "Cho"), spectra=scale * SPECTRA), axis=axis)
    blocks = jcamp.readfile(str(path))["children"]
    assert [(block["title"], block["xunits"]) for block in blocks] == [
        ("NAA", "PPM"),
        ("Cho", "PPM"),
    ]
    for block, spectrum in zip(blocks, SPECTRA, strict=True):
        np.testing.assert_allclose(block["x"], axis, rtol=1e-12, atol=1e-15)
        np.testing.assert_allclose(block["y"] / scale, spectrum, atol=1e-9)
    assert capsys.readouterr().out == ""  # where the reader reports failed checks


def test_our_own_reader_opens_it(export):
    again = mrsunmix.load(export("jcamp", named("NAA", "Cho")))
    assert (again.labels, again.axis_units) == (("NAA", "Cho"), "ppm")
    np.testing.assert_allclose(again.axis, DATA.axis)
    np.testing.assert_allclose(again.mixtures, SPECTRA, atol=1e-9)


def test_names_cannot_break_the_format(export):
    path = export("jcamp", named("café\n##END=", "$$" + "x" * 200), axis_units="cm⁻¹")
    assert max(map(len, path.read_text("ascii").splitlines())) <= 80
    first, second = jcamp.readfile(str(path))["children"]
    assert first["title"].startswith("cafe") and second["xunits"] == "1/CM"


@pytest.mark.parametrize(
    ("names", "titles"),
    [
        (("α-glucose", "β-glucose"), ["alpha-glucose", "beta-glucose"]),
        (("Δ9 5 µM", "λ"), ["Delta9 5 uM", "lambda"]),
        (("水", "油"), ["?", "? 2"]),
    ],
)
def test_names_and_units_beyond_ascii_stay_distinct(export, names, titles):
    blocks = jcamp.readfile(str(export("jcamp", named(*names), axis_units="µm")))["children"]
    assert [block["title"] for block in blocks] == titles
    assert blocks[0]["xunits"] == "MICROMETERS"
