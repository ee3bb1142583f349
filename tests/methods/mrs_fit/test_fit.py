"""mrs-fit as it is used: planted amounts come back, and faults are named."""

from dataclasses import replace

import numpy as np
import pytest

from mrsunmix import Dataset, References, UnmixError, unmix
from mrsunmix.charts.fitted import model_charts, model_tables
from mrsunmix.charts.fitted.mrs import tissue_description
from mrsunmix.methods.mrs_fit.many import fit_all
from mrsunmix.methods.mrs_fit.settings import MissingSettingsError, open_questions
from mrsunmix.methods.mrs_fit.water import relaxation_factor
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Grid
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.project import Run
from tests.methods.model_contract import Example, checks_for
from tests.methods.mrs_fit import voxels
from tests.methods.mrs_fit.voxels import FAT, HEALTHY, SCAN, TOTALS, TUMOUR, gaussians, voxel

EXAMPLE = Example("mrs-fit", voxel(), voxel(seed=1))


def fit(data, **options):
    return unmix(data, method="mrs-fit", **options)


def value(result, name):
    return float(result.parameters[name].value[0])


def totals(result):
    return np.array([value(result, name) for name in TOTALS])


def assert_recovered(result, amounts=HEALTHY, within=0.12):
    """The singlets' ratios to within this, and Ins and Glx to within twice it.

    The margin is for the macromolecules, which are not those that the fit expects.
    """
    errors = totals(result) / voxels.totals_of(amounts)
    assert (np.abs(errors / errors[1] - 1) < within * np.array([1, 1, 1, 2, 2])).all(), errors


def kinds(result):
    return {caution.kind for caution in result.cautions}


@pytest.mark.parametrize("check", checks_for(EXAMPLE))
def test_the_contract(check):
    check(EXAMPLE)


def test_a_voxel_gets_the_fit_by_default_with_a_table_and_a_plot():
    result = unmix(voxel(snr=100))
    assert (result.recipe.method, result.confidence, result.cautions) == ("mrs-fit", "high", ())
    assert_recovered(result)
    table = dict(model_tables(result.model, Run.of(result))[0].columns)
    assert list(table["metabolite"][:5]) == list(TOTALS)
    assert table["ratio to tCr"][table["metabolite"] == "Lac"] < 0.2
    assert model_charts(result.model, Run.of(result), 0)[0].name == "fit"


@pytest.mark.parametrize(
    ("shift", "phase", "slope"), [(0.17, 150, 0), (-0.3, -60, 15), (0, 20, 120)]
)
def test_shift_and_phases_are_found(shift, phase, slope):
    data = voxel(factor=np.exp(2j * np.pi * shift * SCAN.spectrometer_mhz * voxels.seconds()))
    turn = np.exp(1j * np.radians(phase + slope * (data.axis - shift - 2.2)))
    result = fit(replace(data, mixtures=data.mixtures * turn))
    assert value(result, "shift") == pytest.approx(shift, abs=0.012)
    assert value(result, "phase0") == pytest.approx(phase, abs=12)
    assert value(result, "phase1") == pytest.approx(slope, abs=6)
    assert_recovered(result)


@pytest.mark.parametrize(
    "scan",
    [
        replace(SCAN, echo_time_s=0.144),
        replace(SCAN, sequence="STEAM", echo_time_s=0.02, mixing_time_s=0.01),
        Acquisition(297.2, 1 / 3000, sequence="semi-LASER", echo_time_s=0.028),
        Acquisition(63.9, 1 / 1000, sequence="spin echo", echo_time_s=0.135),
    ],
    ids=lambda scan: f"{scan.sequence}-{scan.spectrometer_mhz}",
)
def test_a_tumour_at_other_fields_and_echo_times(scan):
    broad = 20 * (scan.echo_time_s < 0.1)
    result = fit(voxel(TUMOUR, scan=scan, snr=150, hertz=1.3, macromolecules=broad))
    found = dict(zip(result.names, result.concentrations[0], strict=True))
    assert found["Lac"] == pytest.approx(8, rel=0.1)
    assert value(result, "tCho") == pytest.approx(4, rel=0.1)
    assert value(result, "tCr") == pytest.approx(4, rel=0.2)


def test_units_and_the_scale_of_a_given_basis_do_not_matter():
    data = voxels.with_water(voxels.with_basis(voxel()))
    scaled = replace(data, mixtures=1e-9 * data.mixtures, water=1e-9 * data.water)
    one, other = fit(data), fit(voxels.with_basis(scaled, scale=1e5))
    assert one.names[: len(HEALTHY)] == tuple(HEALTHY)
    np.testing.assert_allclose(totals(one), totals(other), rtol=1e-2)


def test_water_gives_millimolar_and_corrects_eddy_currents():
    eddy = np.exp(4j * np.exp(-voxels.seconds() / 0.015) * np.cos(voxels.seconds() / 0.004))
    seen = 39_600 * relaxation_factor(SCAN)
    bent = voxel(snr=100, macromolecules=0, factor=eddy)
    data = voxels.with_water(bent, millimolar=seen, factor=eddy)
    result = fit(data)
    np.testing.assert_allclose(totals(result), voxels.totals_of(HEALTHY), rtol=0.1)
    assert set(result.units) == {"mM"} and result.confidence == "high"
    assert "were corrected" in result.explanation and "39,600 mM" in result.explanation
    assert fit(data, eddy_currents="never").confidence != "high"
    corrected_by_scanner = fit(replace(voxel(snr=100), water=data.water))
    assert "none was made" in corrected_by_scanner.explanation
    with pytest.raises(UnmixError, match="no water reference"):
        result.apply(voxel())


def test_a_water_reference_of_another_gain_is_noticed():
    result = fit(voxels.with_water(voxel(), millimolar=1000))
    assert "implausible-millimolar" in kinds(result) and result.confidence != "high"


def test_an_empty_water_reference_gives_no_millimolar():
    data = voxel()
    result = fit(replace(data, water=np.zeros_like(data.mixtures)))
    assert "no-millimolar" in kinds(result) and "mM" not in result.units


def test_huge_water_and_lipid_of_its_own_phase_leave_the_metabolites():
    extra = 1e5j * gaussians([(4.7, 1, 0.07)]) + 60 * np.exp(0.7j) * gaussians(FAT)
    assert_recovered(fit(voxel(snr=100, extra=extra)))


@pytest.mark.parametrize(
    ("data", "kind", "confidence"),
    [
        (voxel(snr=0.3), "low-snr", "low"),
        (voxel(hertz=15, snr=100), "wide-lines", "low"),
        (voxel(extra=6000 * gaussians(FAT)), "strong-lipid", "low"),
        (voxel(extra=10 * gaussians([(1.1, 1, 0.04)])), "unexplained-peak", "medium"),
    ],
    ids=["noise", "shim", "lipid", "compound"],
)
def test_faults_are_named(data, kind, confidence):
    result = fit(data)
    assert kind in kinds(result) and result.confidence == confidence


def test_the_wrong_echo_time_is_noticed():
    assert fit(voxel(snr=100), echo_time_ms=144).confidence != "high"


def test_zero_filling_does_not_narrow_the_bounds():
    data = voxel(snr=30)
    decay = np.fft.ifft(np.fft.ifftshift(data.mixtures))
    axis = data.axis[0] + np.arange(1024) * np.diff(data.axis).mean() / 2
    filled = Dataset(np.fft.fftshift(np.fft.fft(decay, 1024)), axis, "ppm", acquisition=SCAN)
    errors = [fit(each).parameters["tNAA"].error for each in (data, filled)]
    np.testing.assert_allclose(*errors, rtol=0.05)


def test_bounds_cover_the_truth():
    data, truth = voxels.clinic(16, seed=5)
    found = fit(data).model.quantities
    scores = (found.ratios[:, :5] - truth / truth[:, [1]]) / found.ratio_errors[:, :5]
    scores = np.abs(np.delete(scores, 1, axis=1))
    assert (scores < 1.96).mean() > 0.85 and np.median(scores) > 0.3


def test_a_misfit_of_every_voxel_points_to_the_sequence_that_was_assumed():
    scan = Acquisition(297.2, 1 / 3000, sequence="spin echo", echo_time_s=0.04)
    unnamed = replace(scan, sequence="")
    data = voxels.stacked([voxel(scan=scan, seed=n, snr=200) for n in (0, 1)], acquisition=unnamed)
    assumed, told = fit(data), fit(data, sequence="spin-echo")
    assert "most often" in assumed.verdict.reason and "option sequence" in assumed.verdict.next_step
    assert told.confidence == "high"


def test_what_the_header_lacks_is_asked_for():
    bare = replace(voxel(), acquisition=replace(SCAN, sequence="", echo_time_s=None))
    assert [question.option for question in open_questions(bare, {})] == [
        "sequence",
        "echo_time_ms",
    ]
    with pytest.raises(MissingSettingsError, match=r"sequence.*echo_time_ms"):
        unmix(bare)
    with pytest.raises(MissingSettingsError, match="mixing_time_ms"):
        fit(bare, sequence="steam", echo_time_ms=20)
    with pytest.raises(MissingSettingsError, match="sequence"):
        fit(bare, echo_time_ms=144)
    assumed = fit(bare, echo_time_ms=30)
    assert kinds(assumed) == {"sequence-assumed"} and assumed.confidence == "medium"
    assert not open_questions(voxels.with_basis(replace(bare, acquisition=SCAN)), {})


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({"acquisition": replace(SCAN, sequence="MEGA-PRESS")}, {}, "editing pulses"),
        ({"variables": {"edit difference": [1]}}, {}, "editing pulses"),
        ({"acquisition": replace(SCAN, nucleus="31P")}, {}, "1H only"),
        ({}, {"steps": ["real"]}, "complex"),
        ({}, {"low_ppm": 4, "high_ppm": 1}, "range"),
        ({}, {"add_metabolites": "gold"}, "2HG"),
        ({}, {"omit_metabolites": "gold"}, "no gold"),
        ({}, {"first_echo_ms": 40}, "shorter than TE"),
        ({}, {"rank": 3}, "Leave the rank out"),
    ],
)
def test_refusals(changes, options, words):
    with pytest.raises(UnmixError, match=words):
        fit(replace(voxel(), **changes), **options)


def test_metabolites_can_be_added_and_left_out():
    result = fit(voxel(HEALTHY | {"Ace": 4}), add_metabolites="ace", omit_metabolites="Gly, mI")
    found = dict(zip(result.names, result.concentrations[0], strict=True))
    assert found["Ace"] == pytest.approx(4, rel=0.25) and not {"Gly", "Ins"} & set(found)


def test_another_nucleus_with_its_own_basis():
    scan = Acquisition(49.9, 1 / 2500, "31P", 0.0)
    seconds, amounts = voxels.seconds(scan), np.array([1.0, 4, 3, 3])
    lines = np.exp(np.outer(2j * np.pi * 49.9 * np.array([4.9, 0, -7.6, -16.2]) - 10, seconds))
    decay = amounts @ lines * np.exp(1j + (2j * np.pi * 15 - 25) * seconds)
    noise = np.random.default_rng(0).normal(size=(voxels.POINTS, 2)) @ [2, 2j]
    basis = References(("Pi", "PCr", "aATP", "bATP"), voxels.spectra_of(lines))
    spectra, axis = voxels.spectra_of(decay) + noise, voxels.axis_of(scan)
    result = fit(Dataset(spectra, axis, "ppm", references=basis, acquisition=scan))
    np.testing.assert_allclose(result.concentrations[0], amounts, rtol=0.08)


@pytest.fixture(scope="module")
def strip():
    rows = [voxel(), voxel(TUMOUR), voxel(snr=0.2), voxel(seed=2)]
    data = voxels.stacked(rows, grid=Grid.full((2, 2)))
    data = replace(data, mixtures=data.mixtures * [[1], [1], [1], [0]])
    return data, fit(data, steps=[])


def test_maps_leave_out_voxels_with_no_signal(strip):
    result = strip[1]
    maps, ratios, *_ = model_charts(result.model, Run.of(result), 0)
    assert list(result.model.usable) == [True, True, False, False]
    assert [panel.title for panel in maps.panels][:5] == list(TOTALS)
    shown = ratios.panels[0].marks[0].values
    np.testing.assert_allclose(np.sort(shown[np.isfinite(shown)]), [1.6 / 12.5, 2], rtol=0.3)


def test_workers_give_the_same_fits(strip):
    data, result = strip
    plan = result.model.plan
    fits = fit_all(plan, plan.decays(data.mixtures, data.axis), None, UNWATCHED, workers=2)
    np.testing.assert_allclose([each.amounts for each in fits], result.concentrations, 1e-6, 1e-9)


def test_tissue_components_are_described_in_metabolites():
    pure = np.vstack([voxel(each, snr=300).mixtures.real for each in (HEALTHY, TUMOUR)])
    inside = (voxels.axis_of() > 0.2) & (voxels.axis_of() < 4.2)
    mixtures = np.array([[1, 0], [0, 1], [0.5, 0.5], [0.8, 0.2]]) @ pure[:, inside]
    known = References(("healthy", "tumour"), pure[:, inside])
    data = Dataset(mixtures, voxels.axis_of()[inside], "ppm", references=known, acquisition=SCAN)
    table, chart = tissue_description(Run.of(unmix(data, method="known-spectra", steps=[])))
    columns = dict(table.columns)
    order = np.argsort(columns["component"])
    np.testing.assert_allclose(columns["tCho/tCr"][order], [0.2, 1], rtol=0.15)
    np.testing.assert_allclose(columns["tNAA/tCr"][order], [12.5 / 8, 0.5], rtol=0.2)
    assert columns["highest peaks"][order[0]].startswith("tNAA 100%") and len(chart.panels) == 2
