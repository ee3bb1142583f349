"""The papers on joint diagonalisation, and the conditions under which each runs its solvers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    """`start` is one of `starts.PAPER_STARTS`. `compared` are the solvers in its experiments."""

    short: str
    citation: str
    start: str
    max_iter: int
    tol: float
    compared: tuple[str, ...]


EXPONENTIAL_PAPER = Paper(
    "Coloigner 2014, exponential",
    "Coloigner, Albera, Kachenoura, Noury and Senhadji, Semi-nonnegative joint diagonalization "
    "by congruence and semi-nonnegative ICA, Signal Processing 105, 185-197 (2014), "
    "doi:10.1016/j.sigpro.2014.05.017",
    "lognormal",
    2000,
    1e-8,
    ("els-als-exp", "cg-exp", "els-als-square", "acdc", "els-als", "lm"),
)
LINE_SEARCH_PAPER = Paper(
    "Coloigner 2014, line search",
    "Coloigner, Karfoul, Albera and Comon, Line search and trust region strategies for canonical "
    "decomposition of semi-nonnegative semi-symmetric 3rd order tensors, Linear Algebra and its "
    "Applications 450, 334-374 (2014), doi:10.1016/j.laa.2014.02.001",
    "squared-normal",
    2000,
    1e-12,
    ("cg-1step", "cg-2steps", "lm-sym", "a-lm-sym", "m-newton", "a-m-newton", "els-als", "lm"),
)
ACDC_LU_PAPER = Paper(
    "Wang 2013, ACDC+LU",
    "Wang, Albera, Kachenoura, Shu and Senhadji, Nonnegative joint diagonalization by congruence "
    "based on LU matrix factorization, IEEE Signal Processing Letters 20(8), 807-810 (2013), "
    "doi:10.1109/LSP.2013.2267797",
    "identity",
    2000,
    1e-4,
    ("acdc-lu", "acdc", "ffdiag", "luj1d", "uwedge"),
)
LU_QR_PAPER = Paper(
    "Wang 2014, JD+LU and JD+QR",
    "Wang, Albera, Kachenoura, Shu and Senhadji, Canonical polyadic decomposition of third-order "
    "semi-nonnegative semi-symmetric tensors using LU and QR matrix factorizations, EURASIP "
    "Journal on Advances in Signal Processing 2014:150 (2014), doi:10.1186/1687-6180-2014-150",
    "uniform",
    200,
    1e-5,
    ("jd-lu", "jd-qr", "acdc-lu", "acdc", "ffdiag", "luj1d", "qrj1d"),
)

PAPERS = (EXPONENTIAL_PAPER, LINE_SEARCH_PAPER, ACDC_LU_PAPER, LU_QR_PAPER)
