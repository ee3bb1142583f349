"""What several files keep when they become one data set: signals, variables, runs and times."""

import os

import numpy as np
import pytest

from mrsunmix.io.collection.combine import combine
from mrsunmix.io.loading import load
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED
from tests.io.made_up import AXIS, MIXTURES, in_columns, in_rows, notes, refusal, write

equal, close = np.testing.assert_array_equal, np.testing.assert_allclose


def one(path, spectrum, heading):
    return write(path, in_columns(AXIS, spectrum[None], [heading]))


@pytest.mark.parametrize(("heading", "scale"), [("%T", 100), ("Transmittance", 1)])
def test_transmittance_beside_absorbance_is_converted(tmp_path, heading, scale):
    one(tmp_path / "a.csv", MIXTURES[0], "Abs")
    one(tmp_path / "b.csv", scale * 10 ** -MIXTURES[1], heading)
    data = load(tmp_path)
    close(data.mixtures, MIXTURES[:2], atol=1e-12)
    assert data.signal == "absorbance" and "Converted b from transmittance" in notes(data)


def test_other_signals_are_refused_and_unstated_ones_noted(tmp_path):
    files = [one(tmp_path / f"{n}.csv", MIXTURES[0], h) for n, h in enumerate(["Abs", "%R", "oak"])]
    assert "0 holds absorbance but 1 holds reflectance" in refusal(files[:2])
    data = load(files[::2])
    assert not data.signal and "Check that 2" in notes(data)


def test_series_of_unequal_length_are_runs_with_their_times_and_variables(tmp_path):
    write(tmp_path / "cold.csv", in_rows(AXIS, MIXTURES[:3], [0, 30, 90], "Time (s)"))
    rows = in_rows(AXIS, MIXTURES[3:], [0, 2], "Time (min)")
    extras = [["pH", "A (mM)"], [7, 1], [6, 2]]
    write(tmp_path / "warm.csv", [row + extra for row, extra in zip(rows, extras, strict=True)])
    data = load(tmp_path)
    equal(data.mixtures, MIXTURES)
    assert (data.runs, data.time_units) == (("cold",) * 3 + ("warm",) * 2, "s")
    equal(data.times, [0, 30, 90, 0, 120])
    equal(data.variables["pH"], [np.nan] * 3 + [7, 6])
    equal(data.references.concentrations.ravel(), [np.nan] * 3 + [1, 2])


def test_the_names_of_files_give_times_or_a_variable(tmp_path):
    times = [one(tmp_path / f"dye_{t}min.csv", MIXTURES[0], "Abs") for t in (0, 5, 10)]
    equal(load(times).times, [0, 5, 10])
    acids = [one(tmp_path / f"dye_pH{ph}.csv", MIXTURES[0], "Abs") for ph in (3.5, 7, 10)]
    equal(load(acids).variables["pH"], [3.5, 7, 10])
    assert not load(acids).runs


def test_dark_and_white_files_are_no_mixtures(tmp_path):
    spectra = {"dark": MIXTURES[4] / 100, "white": MIXTURES[3], "a": MIXTURES[0], "b": MIXTURES[1]}
    for name, spectrum in spectra.items():
        one(tmp_path / f"{name}.csv", spectrum, "counts")
    assert load(tmp_path).labels == ("a", "b")
    assert load(tmp_path, roles="white=signal, a=auxiliary").labels == ("b", "white")


def test_an_axis_in_a_file_of_its_own(tmp_path):
    (tmp_path / "map (Header).txt").write_text("SizeX = 2\nSizeY = 2\nXAxisUnit = rel. 1/cm\n")
    np.savetxt(tmp_path / "map (X-Axis).txt", AXIS)
    np.savetxt(tmp_path / "map (Y-Axis).txt", MIXTURES[:4].ravel())
    data = load(tmp_path)
    equal(data.mixtures, MIXTURES[:4])
    equal(data.axis, AXIS)
    assert (data.grid.shape, data.axis_name) == ((2, 2), "Raman shift")
    np.savetxt(axis := tmp_path / "wavelengths.csv", AXIS)
    np.savetxt(values := tmp_path / "spectra.csv", MIXTURES.T)
    equal(load([axis, values]).axis, AXIS)
    np.savetxt(axis, AXIS[1:])
    assert "does not fit" in refusal([axis, values])


def test_scans_keep_their_water_and_only_the_settings_that_they_share():
    scans = []
    for n in (1, 2):
        scan = Acquisition(spectrometer_mhz=123.2, sequence="PRESS", echo_time_s=0.03 * n)
        scans.append(
            Dataset(MIXTURES[:n], AXIS, name=str(n), acquisition=scan, water=MIXTURES[[n]])
        )
    data = combine(scans, UNWATCHED)
    equal(data.water, MIXTURES[[1, 2, 2]])
    assert (data.acquisition.sequence, data.acquisition.echo_time_s) == ("PRESS", None)


def test_files_on_two_drives(tmp_path, monkeypatch):
    def no_common_path(paths):
        raise ValueError("Paths don't have the same drive")

    monkeypatch.setattr(os.path, "commonpath", no_common_path)
    assert (
        load([one(tmp_path / f"{n}.csv", MIXTURES[n], "a") for n in (0, 1)]).name == tmp_path.name
    )
