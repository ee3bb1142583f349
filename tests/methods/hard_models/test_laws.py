"""Planted constants are recovered, and what the data cannot say is said."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from scipy.optimize import fsolve

from mrsunmix import Dataset, References, UnmixError, unmix
from mrsunmix.charts.fitted import model_charts, model_tables
from mrsunmix.methods.hard_models.rate_laws import exponentials
from mrsunmix.model.project import Run
from tests.methods.hard_models.planted import TIMES, bands, bimolecular, chain, kinds, mixed, values
from tests.methods.model_contract import Example, checks_for

CHAIN = mixed(chain(0.3, 0.06), times=TIMES)
SECOND_ORDER = {"method": "kinetics", "scheme": "A + B -> C; C -> D", "starts": 2}
EXAMPLE = Example("kinetics", CHAIN, options={"scheme": "A -> B -> C", "starts": 1})


def kinetics(data, scheme, **options):
    return unmix(data, method="kinetics", scheme=scheme, **options)


@pytest.mark.parametrize("check", checks_for(EXAMPLE))
def test_the_contract(check):
    check(EXAMPLE)


def test_second_order_in_any_units():
    data = mixed(1e-6 * bimolecular()[:, [0, 2, 3]], times=1e-9 * TIMES)
    result = unmix(data, initial={"A": 1e-6, "B": 1.5e-6}, silent="B", **SECOND_ORDER)
    assert values(result) == pytest.approx([0.4e15, 0.08e9], rel=0.01)
    assert (result.names, result.confidence) == (("A", "C", "D"), "high")


def test_tied_spectra_are_freed_by_a_known_one_or_a_second_run():
    data, initial = mixed(bimolecular(), times=TIMES), {"A": 1, "B": 1.5}
    tied = unmix(data, initial=initial, **SECOND_ORDER)
    assert values(tied) == pytest.approx([0.4, 0.08], rel=0.02)
    assert "not-unique" in kinds(tied) and tied.apply(data).confidence == "low"
    known = replace(data, references=References(("B",), bands(4)[[1]]))
    both = np.vstack([bimolecular(), bimolecular(3)])
    runs = mixed(both, times=np.tile(TIMES, 2), runs=np.repeat(["a", "b"], len(TIMES)))
    for result in (
        unmix(known, initial=initial, known="B", **SECOND_ORDER),
        unmix(runs, initial={"A": 1, "B": [1.5, 3]}, **SECOND_ORDER),
    ):
        np.testing.assert_allclose(result.spectra, bands(4), atol=0.03)
        assert "not-unique" not in kinds(result)


def test_swapped_constants_are_named_and_can_be_chosen():
    data = mixed(chain(0.06, 0.3), times=TIMES)
    result = kinetics(data, "A -> B -> C")
    assert values(result) == pytest.approx([0.06, 0.3], rel=0.03)
    assert "swappable" in kinds(result) and result.confidence == "medium"
    other = kinetics(data, "A -> B -> C", guess={"k1": 1})
    assert values(other) == pytest.approx([0.3, 0.06], rel=0.03)
    assert values(kinetics(data, "A -> B -> C", init=other)) == pytest.approx(
        values(other), rel=1e-3
    )


@pytest.mark.parametrize("noise", [0, 0.002])
def test_one_relaxation_fixes_only_the_sum_of_a_reversible_step(noise):
    left = 0.25 + 0.75 * np.exp(-0.2 * TIMES)
    data = mixed(np.column_stack([left, 1 - left]), noise, times=TIMES)
    result = kinetics(data, "A <=> B")
    assert [each.error for each in result.parameters.values()] == [np.inf, np.inf]
    assert result.confidence == "low" and "sum" in result.verdict.reason
    assert values(kinetics(data, "A <=> B", fixed={"k2": 0.05}))[0] == pytest.approx(0.15, rel=0.01)


@pytest.mark.parametrize("scheme", ["A -> B", "A -> B -> C", "A -> B -> C -> D"])
def test_a_wrong_scheme_is_not_trusted(scheme):
    assert (
        kinetics(mixed(bimolecular()[:, [0, 2, 3]], times=TIMES), scheme, starts=2).confidence
        != "high"
    )


def test_an_unmodelled_component_leaves_the_constants_alone():
    stray = 0.4 * np.exp(-(((TIMES - 15) / 6) ** 2))
    data = mixed(np.column_stack([chain(0.3, 0.06), stray]), times=TIMES)
    assert kinetics(data, "A -> B -> C").confidence == "low"
    result = kinetics(data, "A -> B -> C", unmodelled=1)
    assert sorted(values(result)) == pytest.approx([0.06, 0.3], rel=0.05)
    assert np.corrcoef(result.concentrations[:, 3], stray)[0, 1] > 0.95


def test_a_diprotic_acid_is_counted_and_a_blank_ph_is_measured():
    ph = np.linspace(2, 10, 21)
    forms = 10 ** np.column_stack([0 * ph, ph - 4.5, 2 * ph - 11.7])
    forms /= forms.sum(axis=1, keepdims=True)
    result = unmix(
        mixed(forms, variables={"PH": np.where(ph == 6, np.nan, ph)}), method="titration"
    )
    assert values(result) == pytest.approx([4.5, 7.2], abs=0.02)
    np.testing.assert_allclose(result.concentrations, forms, atol=0.01)


@pytest.mark.parametrize("ratio", ["1:2", "2:1"])
def test_two_binding_steps(ratio):
    centre, ligand = np.full(20, 0.1), np.geomspace(0.01, 8, 20)

    def forms(free):
        weights = np.column_stack([free**0, 20 * free, 20 * free**2])
        return centre[:, None] * weights / weights.sum(axis=1, keepdims=True)

    free = fsolve(lambda free: free + forms(free) @ [0, 1, 2] - ligand, ligand)
    first, second = ("Host", "guest") if ratio == "1:2" else ("Guest", "host")
    data = mixed(forms(free), variables={f"{first} (mM)": centre, f"[{second}] (mM)": ligand})
    result = unmix(data, method="binding", stoichiometry=ratio, silent=second, starts=3)
    assert values(result) == pytest.approx([20, 1], rel=0.05)
    assert result.parameters["K1"].units == "1/mM"


def test_decays_are_counted_even_in_a_single_trace():
    curves = np.exp(-np.outer(TIMES, [0.05, 0.6, 0]))
    data = mixed(curves, 5e-4, spectra=np.array([[1.0], [2], [-1]]), times=TIMES)
    assert values(unmix(data, method="decays", background=True)) == pytest.approx(
        [0.05, 0.6], rel=0.05
    )


def test_a_pulse_and_its_chirp_are_fitted():
    times, spectra = np.append(np.arange(0, 3, 0.04), np.geomspace(3, 60, 25)), bands(2) + 0.3
    pulses = [np.array([1 + delay, 0.3]) for delay in np.linspace(-0.3, 0.3, 40)]
    traces = [
        exponentials(np.array([0.1, 1.5]), times, p) @ s
        for p, s in zip(pulses, spectra.T, strict=True)
    ]
    data = mixed(np.transpose(traces), spectra=np.eye(40), times=times)
    result = unmix(data, 2, "decays", response=True, chirp=True, starts=2)
    assert values(result) == pytest.approx([0.1, 1.5, 1, 0.3], rel=0.04)


def test_errors_allow_for_noise_shared_by_all_wavelengths():
    curves, misses = np.exp(-np.outer(TIMES, [0.1])), []
    for seed in range(25):
        wobble = 1 + 0.02 * np.random.default_rng([1, seed]).standard_normal(curves.shape)
        rate = unmix(
            mixed(curves * wobble, seed=seed, times=TIMES), 1, "decays", starts=1
        ).parameters["rate1"]
        misses.append((rate.value - 0.1) / rate.error)
    assert 0.6 < np.sqrt(np.mean(np.square(misses))) < 1.5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scheme": "A + B -> C"}, "starting amounts"),
        ({"scheme": "A + B -> C", "initial": {"A": 1}}, "B is not there"),
        ({"scheme": "A -> B", "initial": {"X": 1}}, "no 'X'"),
        ({"scheme": "A -> B", "initial": {"A": [1, 2]}}, "1 run"),
        ({"scheme": "A -> B", "silent": "A, B"}, "Every species"),
        ({"scheme": "A -> B", "fixed": {"k1": 0}}, "above 0"),
        ({"scheme": "A -> B", "known": "A"}, "no complete reference"),
        ({"scheme": "A -> B", "start": 99}, "earlier start"),
        ({"scheme": "2 A -> B", "response": True}, "first-order"),
        ({"scheme": "A -> B -> C", "rank": 2}, "rank cannot be 2"),
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(UnmixError, match=message):
        unmix(CHAIN, method="kinetics", **options)


def test_too_few_mixtures_are_refused():
    with pytest.raises(UnmixError, match="too few"):
        kinetics(Dataset(CHAIN.mixtures[:4], times=TIMES[:4]), "A -> B -> C")


def test_the_model_is_drawn_over_the_model_free_concentrations():
    run = Run.of(EXAMPLE.result)
    rings, *_, line = model_charts(run.result.model, run, 0)[0].panels[0].marks
    np.testing.assert_allclose(rings.y, chain(0.3, 0.06)[:, 0], atol=0.01)
    np.testing.assert_allclose(np.interp(TIMES, line.x, line.y), chain(0.3, 0.06)[:, 2], atol=0.01)
    constants = dict(model_tables(run.result.model, run)[0].columns)
    assert (constants["95% from"] < constants["value"]).all()


@pytest.mark.parametrize(
    ("name", "options", "expected", "within"),
    [
        (
            "kinetics_bijlsma",
            {"method": "kinetics", "scheme": "A -> B -> C"},
            [0.311, 0.0262],
            0.03,
        ),
        ("binding_musketeer", {"method": "binding"}, [3804], 0.03),
        ("ph_titration_gfp", {"method": "titration"}, [8.0], 0.006),
        ("dosy_quinine_geraniol_camphene", {"method": "decays"}, [4.7, 7.3, 10.1], 0.15),
    ],
)
def test_measured_constants(public_data, name, options, expected, within):
    with h5py.File(public_data / "measured" / f"{name}.h5") as file:
        given = {key: column[()] for key, column in file["model"].items() if key != "parameters"}
        if "totals_molar" in given:
            given["host"], given["guest"] = given["totals_molar"].T
        variables = {key: given[key] for key in ("ph", "b", "host", "guest") if key in given}
        data = Dataset(file["mixtures"][()], times=given.get("time_min"), variables=variables)
    result = unmix(data, **options)
    assert values(result) == pytest.approx(expected, rel=within)
    assert result.confidence != "low"


def test_measured_transient_absorption(public_data):
    with h5py.File(public_data / "measured" / "transient_perylene_calixarene.h5") as file:
        data = Dataset(file["mixtures"][()], file["axis"][()], times=file["model/time_ps"][()])
    scheme = "S1 -> S2; S1 -> S3; S2 -> S4; S3 -> S4; S4 ->"
    pulse = {"response": True, "chirp": True, "artefact": True, "starts": 3}
    result = kinetics(data, scheme, alike="S2 = S3", fixed={"k1": 2.09, "k2": 7.41}, **pulse)
    assert values(result)[2:5] == pytest.approx([0.484, 0.0369, 0.0193], rel=0.15)
