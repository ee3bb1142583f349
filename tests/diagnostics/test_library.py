"""Components are looked up in a library of spectra on other axes."""

import numpy as np
import pytest

from mrsunmix import Dataset, Step, UnmixError, unmix
from mrsunmix.diagnostics.identity import identify, named_by_library
from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.known.library import attach_library, with_library
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.numerics.rebinning import rebinned

RNG = np.random.default_rng(0)
CENTRES, HEIGHTS = RNG.uniform(500, 1700, (400, 8)), RNG.uniform(0.2, 1, (400, 8))
AXIS = np.linspace(1800, 450, 450)


def substances(rows, axis, width=8.0):
    peaks = HEIGHTS[rows, :, None] / (1 + ((axis - CENTRES[rows, :, None]) / width) ** 2)
    return peaks.sum(axis=1)


def mixtures():
    amounts = np.vstack([np.eye(2), RNG.random((10, 2))])
    return Dataset(
        amounts @ substances([3, 41], AXIS) + RNG.normal(0, 0.003, (12, 450)), AXIS, "cm-1"
    )


def test_a_narrow_peak_keeps_its_area_on_a_coarse_axis():
    fine, coarse = np.linspace(0, 100, 5001), np.arange(-10.0, 111, 5)
    moved = rebinned(np.exp(-(((fine - 51.7) / 0.2) ** 2))[None, ::-1], fine[::-1], coarse)[0]
    assert 5 * np.nansum(moved) == pytest.approx(0.2 * np.sqrt(np.pi), rel=1e-3)
    assert np.isnan(moved[[0, 1, -2, -1]]).all() and np.isfinite(moved[2:-2]).all()


def test_a_shifted_broadened_component_on_a_baseline_is_found_and_a_stranger_is_not():
    axis = np.linspace(200, 3200, 1700)
    names = tuple(f"s{row}" for row in range(399))
    source = Dataset(substances(slice(399), axis), axis, "cm-1", names)
    data = with_library(Dataset(np.ones((1, 450)), AXIS, "cm-1"), [source], "")
    found = substances([7, 250, 399], AXIS + 4, 11.0) + AXIS / 900 + RNG.normal(0, 0.02, (3, 450))
    identities = identify(found, data, UNWATCHED)
    assert [identity.name for identity in identities] == ["s7", "s250", None]
    renamed = named_by_library(("Mine", "Unknown 1", "Unknown 2"), identities)
    assert renamed == ("Mine", "s250", "Unknown 2")


def test_transmittance_against_wavelength_is_converted():
    microns = np.linspace(5, 22, 900)
    passed = 100 * 10 ** -substances(slice(5), 1e4 / microns)
    source = Dataset(passed, microns, "µm", tuple("abcde"), signal="transmittance")
    data = with_library(mixtures(), [source], "")
    (identity,) = identify(substances([3], AXIS), data, UNWATCHED)
    assert identity.name == "d" and identity.candidates[0][1] > 0.97


@pytest.mark.parametrize("attach", [attach_library, attach_references])
def test_a_folder_names_the_components_and_is_not_fitted(attach, tmp_path):
    for row in range(70):
        axis = np.linspace(400 + row, 1900 - row, 400 + row)
        table = np.column_stack([axis, substances([row], axis)[0]])
        np.savetxt(tmp_path / f"s{row}.csv", table, "%.5f", ",", header="cm-1,counts", comments="")
    data = attach(mixtures(), tmp_path)
    assert data.references is None and len(data.library.names) == 70
    result = unmix(data, 2, "mcr-als", steps=[Step("crop", {"ranges": [(480, 1750)]})])
    assert set(result.names) == {"s3", "s41"} and result.data.library is None


def test_files_that_do_not_belong_are_named(tmp_path):
    (tmp_path / "solvents" / "polar").mkdir(parents=True)
    for name, axis in (("far", np.linspace(3000, 4000, 50)), ("solvents/polar/near", AXIS)):
        table = np.column_stack([axis, np.cos(axis / 50)])
        np.savetxt(tmp_path / f"{name}.csv", table, delimiter=",", header="cm-1,A", comments="")
    (tmp_path / "broken.csv").write_text("nothing here")
    data = attach_library(mixtures(), tmp_path)
    assert data.library.names == ("near",)
    assert "far" in data.notes[-2] and "broken.csv" in data.notes[-1]
    with pytest.raises(UnmixError, match="covers the data's range"):
        attach_library(mixtures(), tmp_path / "far.csv")
