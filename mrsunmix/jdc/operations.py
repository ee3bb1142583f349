"""The papers' counts of the multiplications in one iteration, on k slices i x i at rank p.

They are for the algorithms as printed, on whole slices. Ours work in the signal subspace, and
take far fewer when there are many mixtures. Where a paper gives only an order of magnitude, its
constant is taken as 1, and each damped system is counted once.
"""

# Coloigner, Karfoul, Albera and Comon (2014), section 8.


def _gradient(i: int, k: int, p: int) -> float:
    return i**2 * p * (2 * p**3 + i * p + k) + k * p * (2 * k * p + i**2)


def _search(terms: int, i: int, k: int, p: int) -> float:
    return terms * i**2 * k * p + p**2 * (i + k)


def _cholesky(size: int) -> float:
    return size**3 + size**2


def cg_1step(i: int, k: int, p: int) -> float:
    return _gradient(i, k, p) + _search(5, i, k, p)


def cg_2steps(i: int, k: int, p: int) -> float:
    return _gradient(i, k, p) + _search(9, i, k, p)


def lm_sym(i: int, k: int, p: int) -> float:
    blocks = (i**2 + k**2) * p**2 + i**2 * p**2 * (i**2 + k * p)
    return _gradient(i, k, p) + blocks + _cholesky((i + k) * p)


def a_lm_sym(i: int, k: int, p: int) -> float:
    return _gradient(i, k, p) + (i**2 + k**2) * p**2 + _cholesky(i * p) + _cholesky(k * p)


def _hessian_blocks(i: int, k: int, p: int) -> float:
    return 4 * i**2 * p**4 + 5 * i**3 * p**3 + i * p**5 + i**2 * k * p + k**2 * p**2


def m_newton(i: int, k: int, p: int) -> float:
    between = (i * k + k**2 + i**2) * p**4 + k * p**5
    return cg_2steps(i, k, p) + _hessian_blocks(i, k, p) + between + _cholesky((i + k) * p)


def a_m_newton(i: int, k: int, p: int) -> float:
    return cg_2steps(i, k, p) + _hessian_blocks(i, k, p) + _cholesky(i * p) + _cholesky(k * p)


# Coloigner, Albera, Kachenoura, Noury and Senhadji (2014), section 3.4.


def cg_exp(i: int, k: int, p: int) -> float:
    return i**3 * p**2 + i**2 * (p**4 + k * p) + k**2 * p**2


def els_als_exp(i: int, k: int, p: int) -> float:
    return i**3 * (k * p**2 + p**3) + i * k * p**3


# Wang and others (2013), section II, and (2014), Table 1. Each nonnegative solver is counted as
# if every step needed its constraint. The last four are given slices p x p, so i is p.


def acdc(i: int, k: int, p: int) -> float:
    return i**2 * p * k


def acdc_lu(i: int, k: int, p: int) -> float:
    return (33 * i**2 + 7 * i) * k * p * (i - 1) + 4 / 3 * i**2 * k + i**3 + i**2


def jd_lu(i: int, k: int, p: int) -> float:
    return ((5 * i**2 + 16 * i - 7) * k + 4 * i) * i * (i - 1)


def jd_qr(i: int, k: int, p: int) -> float:
    return ((5 * i**2 + 15.5 * i + 21) * k + 7 * i) * i * (i - 1)


def luj1d(i: int, k: int, p: int) -> float:
    return (4 * i * k + i - 2 * k) * i * (i - 1)


def qrj1d(i: int, k: int, p: int) -> float:
    return (6 * i * k + 2.5 * i + 1.5 * k) * i * (i - 1)
