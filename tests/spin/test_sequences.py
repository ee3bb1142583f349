"""The simulated basis, against closed forms and against a basis from another program."""

import h5py
import numpy as np
import pytest

from mrsunmix.spin.basis import USUAL_METABOLITES, simulate_decays
from mrsunmix.spin.sequences import SEQUENCES, PulseSequence, is_edited, lines, sequence_kind
from mrsunmix.spin.systems import BASIS_SYSTEMS, SpinSystem

J = 7.0
FAR_APART = SpinSystem((1.0, 4.0), {12: J})


def first_spin(sequence, mhz=20_000):
    positions, areas = lines(FAR_APART, mhz, sequence)
    return areas[positions < 2].sum()


@pytest.mark.parametrize("kind", SEQUENCES)
def test_a_singlet_keeps_its_protons_and_its_phase(kind):
    positions, areas = lines(SpinSystem((2.008,), copies=3), 123.2, PulseSequence(kind, 0.03, 0.01))
    np.testing.assert_allclose([*positions, *areas], [2.008, 3], atol=1e-9)


@pytest.mark.parametrize("kind", ["press", "slaser", "spin-echo"])
@pytest.mark.parametrize("echo", [0.03, 0.1, 1 / J])
def test_a_weakly_coupled_doublet_follows_the_cosine_of_j(kind, echo):
    assert first_spin(PulseSequence(kind, echo)) == pytest.approx(
        np.cos(np.pi * J * echo), abs=2e-3
    )


@pytest.mark.parametrize("echo", [0.034, 0.1, 1 / J])
def test_j_refocusing_returns_a_weakly_coupled_pair_in_phase(echo):
    positions, areas = lines(FAR_APART, 20_000, PulseSequence("j-refocused", echo))
    np.testing.assert_allclose(areas[positions < 2], [0.5, 0.5], atol=2e-3)


def test_steam_follows_the_product_operators():
    """The in-phase part leaves cos^2(pi J TE / 2); the rest beats at the shift difference."""
    echo, beat = 0.06, 1 / (3 * 20_000)
    found = [first_spin(PulseSequence("steam", echo, 0.01 + beat * n / 4)) for n in range(4)]
    assert np.mean(found) == pytest.approx(np.cos(np.pi * J * echo / 2) ** 2, abs=5e-3)


def test_more_refocusing_pulses_keep_more_of_a_strongly_coupled_signal():
    (glutamate,) = BASIS_SYSTEMS["Glu"]
    kept = [lines(glutamate, 64, PulseSequence(k, 0.04))[1].sum() for k in ("spin-echo", "slaser")]
    assert kept[0].real < kept[1].real < 5


def test_lines_outside_the_bandwidth_do_not_fold_in():
    decay = simulate_decays(["Cr"], np.arange(64) / 100, 100.0, PulseSequence(), centre_ppm=3.0)
    np.testing.assert_allclose(np.abs(decay), 3)


@pytest.mark.parametrize(
    ("header", "kind"),
    [("PRESS", "press"), ("svs_se", "press"), ("svs_st", "steam"), ("semi-LASER", "slaser"),
     ("spin echo", "spin-echo"), ("FID", "fid"), ("J-refocused", "j-refocused"), ("", None),
     ("phase", None)],
)  # fmt: skip
def test_header_names(header, kind):
    assert sequence_kind(header) == kind and not is_edited(header)


def test_the_basis_agrees_with_that_of_the_fitting_challenge(public_data):
    with h5py.File(public_data / "mrs" / "fitting_challenge.h5") as file:
        theirs = dict(zip(file["basis/names"].asstr(), file["basis/fids"][:], strict=True))
    seconds = np.arange(2048) * 2.5e-4
    ppm = 4.65 + np.fft.fftfreq(2048, 2.5e-4) / 123.22
    ours = simulate_decays(
        USUAL_METABOLITES, seconds, 123.22, PulseSequence("press", 0.03, 0, 0.011)
    )
    cosines = {}
    for name, decay in zip(USUAL_METABOLITES, ours, strict=True):
        pair = decay * np.exp(-np.pi * 2 * seconds), theirs[name]  # their lines are 2 Hz wide
        one, other = np.fft.fft(pair * np.exp(-np.pi * 4 * seconds))[:, (ppm > 0.2) & (ppm < 4.2)]
        cosines[name] = np.vdot(one, other).real / np.linalg.norm(one) / np.linalg.norm(other)
        assert np.linalg.norm(one) == pytest.approx(np.linalg.norm(other), rel=0.13), name
    assert min(cosines.values()) > 0.97 and np.median(list(cosines.values())) > 0.995, cosines
