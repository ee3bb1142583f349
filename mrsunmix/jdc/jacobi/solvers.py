"""The registry entries of the sweeping solvers."""

from functools import partial

from mrsunmix.jdc.jacobi.columns import acdc, acdc_lu
from mrsunmix.jdc.jacobi.indirect import (
    Sweep,
    ffdiag_sweep,
    lu_sweep,
    qr_sweep,
    unconstrained_steps,
)
from mrsunmix.jdc.jacobi.inverted import PairStep, inverted_steps, rotate_pair, shear_pair
from mrsunmix.jdc.solver import Solver

_AFSARI = (
    "Afsari, Simple LU and QR based non-orthogonal matrix joint diagonalization, ICA 2006, "
    "Lecture Notes in Computer Science 3889 (2006)"
)


def _inverted(name: str, label: str, summary: str, first: PairStep) -> Solver:
    return Solver(
        name,
        label,
        summary,
        "Wang, Albera, Kachenoura, Shu and Senhadji, Canonical polyadic decomposition of "
        "third-order semi-nonnegative semi-symmetric tensors using LU and QR matrix "
        "factorizations, EURASIP Journal on Advances in Signal Processing 2014:150 (2014), "
        "doi:10.1186/1687-6180-2014-150",
        partial(inverted_steps, first),
        monotone=False,
        max_iter=200,
        tol=1e-5,
        patience=2,
        seconds=lambda mixtures, rank: rank**2 * (0.04 + 1e-6 * mixtures),
    )


def _indirect(name: str, label: str, summary: str, citation: str, sweep: Sweep) -> Solver:
    return Solver(
        name,
        label,
        summary,
        citation,
        partial(unconstrained_steps, sweep),
        nonnegative=False,
        monotone=False,
        max_iter=500,
        patience=2,
        seconds=lambda mixtures, rank: 0.003 * rank**2 + 1e-7 * mixtures * rank**2,
    )


JACOBI_SOLVERS = (
    Solver(
        "acdc-lu",
        "ACDC+LU",
        "For independent components in a few noisy mixtures.",
        "Wang, Albera, Kachenoura, Shu and Senhadji, Nonnegative joint diagonalization by "
        "congruence based on LU matrix factorization, IEEE Signal Processing Letters 20(8), "
        "807-810 (2013), "
        "doi:10.1109/LSP.2013.2267797",
        acdc_lu,
        least_squares=True,
        starts=2,
        max_iter=300,
        tol=1e-5,
        seconds=lambda mixtures, rank: rank**2 * (0.07 + 5e-5 * mixtures),
    ),
    _inverted(
        "jd-lu",
        "JD+LU",
        "For independent components in many mixtures, when a quick answer is wanted.",
        shear_pair,
    ),
    _inverted(
        "jd-qr",
        "JD+QR",
        "A check on JD+LU, which reaches for the same answer with rotations.",
        rotate_pair,
    ),
    Solver(
        "acdc",
        "ACDC",
        "Shows what the least-squares fit of the cumulants gives when concentrations may be "
        "negative.",
        "Yeredor, Non-orthogonal joint diagonalization in the least-squares sense with "
        "application in blind source separation, IEEE Transactions on Signal Processing 50(7), "
        "1545-1553 (2002)",
        acdc,
        nonnegative=False,
        underdetermined=True,
        least_squares=True,
        seconds=lambda mixtures, rank: rank * (0.02 + 1e-5 * mixtures),
    ),
    _indirect(
        "ffdiag",
        "FFDIAG",
        "The quickest way to many independent components, if concentrations may be negative.",
        "Ziehe, Laskov, Nolte and Müller, A fast algorithm for joint diagonalization with "
        "non-orthogonal transformations and its application to blind source separation, Journal "
        "of Machine Learning Research 5, 777-800 (2004)",
        ffdiag_sweep,
    ),
    _indirect(
        "luj1d",
        "LUJ1D",
        "The classical counterpart of JD+LU, for when concentrations may be negative.",
        _AFSARI,
        lu_sweep,
    ),
    _indirect(
        "qrj1d",
        "QRJ1D",
        "The classical counterpart of JD+QR, for when concentrations may be negative.",
        _AFSARI,
        qr_sweep,
    ),
)
