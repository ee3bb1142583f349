"""The registry entries of the sweeping solvers."""

from functools import partial
from typing import Any

from mrsunmix.jdc import operations
from mrsunmix.jdc.jacobi.columns import acdc, acdc_lu
from mrsunmix.jdc.jacobi.compression import compressed_fit
from mrsunmix.jdc.jacobi.indirect import (
    Sweep,
    ffdiag_sweep,
    lu_sweep,
    qr_sweep,
    unconstrained_steps,
    uwedge_sweep,
)
from mrsunmix.jdc.jacobi.inverted import (
    COMPRESSION_OPTION,
    INVERSES_OPTION,
    PairStep,
    inverted_steps,
    rotate_pair,
    shear_pair,
)
from mrsunmix.jdc.papers import ACDC_LU_PAPER, LU_QR_PAPER, Paper
from mrsunmix.jdc.solver import Solver

_AFSARI = (
    "Afsari, Simple LU and QR based non-orthogonal matrix joint diagonalization, ICA 2006, "
    "Lecture Notes in Computer Science 3889 (2006)"
)


def _inverted(name: str, label: str, summary: str, first: PairStep, **settings: Any) -> Solver:
    return Solver(
        name,
        label,
        summary,
        LU_QR_PAPER.citation,
        partial(inverted_steps, first),
        LU_QR_PAPER,
        options=(COMPRESSION_OPTION, INVERSES_OPTION),
        published={"compression": "nn-comp", "inverses": "slices"},
        objective="Off-diagonal part of the inverses",
        monotone=False,
        max_iter=200,
        tol=1e-5,
        patience=2,
        seconds=lambda mixtures, rank: rank**2 * (0.04 + 1e-6 * mixtures),
        **settings,
    )


def _indirect(
    name: str, label: str, summary: str, citation: str, sweep: Sweep, paper: Paper, **settings: Any
) -> Solver:
    return Solver(
        name,
        label,
        summary,
        citation,
        partial(unconstrained_steps, sweep),
        paper,
        objective="Off-diagonal part",
        nonnegative=False,
        monotone=False,
        max_iter=500,
        patience=2,
        seconds=lambda mixtures, rank: 0.003 * rank**2 + 1e-7 * mixtures * rank**2,
        **settings,
    )


JACOBI_SOLVERS = (
    Solver(
        "acdc-lu",
        "ACDC+LU",
        "For independent components: the cost of Levenberg-Marquardt, lowered by slow sweeps.",
        ACDC_LU_PAPER.citation,
        acdc_lu,
        ACDC_LU_PAPER,
        operations=operations.acdc_lu,
        least_squares=True,
        starts=2,
        max_iter=300,
        tol=1e-5,
        seconds=lambda mixtures, rank: rank**2 * (0.07 + 5e-5 * mixtures),
    ),
    _inverted(
        "jd-lu",
        "JD+LU",
        "For independent components: works on inverted cumulants, and so has its own answer.",
        shear_pair,
        operations=operations.jd_lu,
    ),
    _inverted(
        "jd-qr",
        "JD+QR",
        "A check on JD+LU, which reaches for the same answer with rotations.",
        rotate_pair,
        operations=operations.jd_qr,
    ),
    Solver(
        "nn-comp",
        "NN-COMP",
        "A baseline that first compresses the mixtures to as many as there are components.",
        "Wang, Kachenoura, Albera, Karfoul, Shu and Senhadji, Nonnegative compression for "
        "semi-nonnegative independent component analysis, IEEE Sensor Array and Multichannel "
        "Signal Processing Workshop, 81-84 (2014)",
        compressed_fit,
        LU_QR_PAPER,
        objective="Least-squares misfit after compression",
        operations=operations.lm_sym,
        max_iter=500,
        patience=2,
        seconds=lambda mixtures, rank: rank * (0.03 + 1e-6 * mixtures * rank + 1e-7 * rank**6),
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
        LU_QR_PAPER,
        operations=operations.acdc,
        nonnegative=False,
        underdetermined=True,
        least_squares=True,
        seconds=lambda mixtures, rank: rank * (0.02 + 1e-5 * mixtures),
    ),
    _indirect(
        "ffdiag",
        "FFDIAG",
        "A baseline that takes a few cheap steps, and lets concentrations be negative.",
        "Ziehe, Laskov, Nolte and Müller, A fast algorithm for joint diagonalization with "
        "non-orthogonal transformations and its application to blind source separation, Journal "
        "of Machine Learning Research 5, 777-800 (2004)",
        ffdiag_sweep,
        LU_QR_PAPER,
    ),
    _indirect(
        "uwedge",
        "U-WEDGE",
        "A baseline that seeks the same answer as FFDIAG, with steps that are never shortened.",
        "Tichavský and Yeredor, Fast approximate joint diagonalization incorporating weight "
        "matrices, IEEE Transactions on Signal Processing 57(3), 878-891 (2009)",
        uwedge_sweep,
        ACDC_LU_PAPER,
    ),
    _indirect(
        "luj1d",
        "LUJ1D",
        "The classical counterpart of JD+LU, for when concentrations may be negative.",
        _AFSARI,
        lu_sweep,
        LU_QR_PAPER,
        operations=operations.luj1d,
    ),
    _indirect(
        "qrj1d",
        "QRJ1D",
        "The classical counterpart of JD+QR, for when concentrations may be negative.",
        _AFSARI,
        qr_sweep,
        LU_QR_PAPER,
        operations=operations.qrj1d,
    ),
)
