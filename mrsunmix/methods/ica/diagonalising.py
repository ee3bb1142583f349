"""JADE and SOBI: Givens rotations jointly diagonalise K matrices of the whitened signals.

The cost is the share of the squared entries that lies off the diagonals. It never rises, and
a sweep takes O(K P^3).
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mrsunmix.jdc.cumulants import cumulant
from mrsunmix.jdc.jacobi.congruence import Congruence
from mrsunmix.jdc.jacobi.indirect import orthogonal_sweep
from mrsunmix.jdc.slices import unit_norm
from mrsunmix.limits import MAX_CUMULANT_RANK
from mrsunmix.methods.base import Family, Method, Problem, Solution, stopping_options
from mrsunmix.methods.ica.rotation import NEGATIVE_INPUT, Steps, Whitened, separate
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor

_MOST_AUTOMATIC_LAGS = 100


def _sweeps(matrices: Array, rotation: Array, monitor: Monitor) -> Steps:
    state = Congruence(unit_norm(matrices), rotation)
    while True:
        orthogonal_sweep(state, monitor)
        yield state.columns.copy(), float(state.off_diagonal().sum())


def _jade(problem: Problem, *, orders: Sequence[int], max_iter: int, tol: float) -> Solution:
    """The matrices are all the slices of the cumulants; with order 3 too, this is eJADE."""
    whitened, shape = Whitened.of(problem), (-1, problem.rank, problem.rank)
    slices = [cumulant(whitened.signals, order, problem.monitor).reshape(shape) for order in orders]
    steps = partial(_sweeps, np.concatenate(slices))
    return separate(problem, whitened, steps, max_iter=max_iter, tol=tol)


def _sobi(problem: Problem, *, lags: int | None, max_iter: int, tol: float) -> Solution:
    whitened = Whitened.of(problem)
    steps = partial(_sweeps, lagged_covariances(whitened.centred, lags, problem.monitor))
    return separate(problem, whitened, steps, max_iter=max_iter, tol=tol)


def lagged_covariances(signals: Array, lags: int | None, monitor: Monitor) -> Array:
    """Symmetrised covariances at lags 1, 2, ..., of signals (P, N) with unit variance.

    With no `lags`, they end where the mean autocorrelation has halved: longer lags mostly pair
    the peaks of one component with those of another.
    """
    rank, points = signals.shape
    covariances = []
    for lag in range(1, min(lags or _MOST_AUTOMATIC_LAGS, points - 1) + 1):
        monitor.check()
        product = signals[:, lag:] @ signals[:, :-lag].T / (points - lag)
        covariances.append((product + product.T) / 2)
        if lags is None and lag > 1 and np.trace(product) < rank / 2:
            break
    return np.array(covariances)


_ORDERS = Option(
    "orders",
    "Cumulant orders",
    "Order 4 is JADE. Orders 3 and 4 are eJADE, which also uses the skew of the spectra.",
    "ints",
    (4,),
    choices=(3, 4),
)
_LAGS = Option(
    "lags",
    "Lags",
    "The longest shift, in points, at which the components must be uncorrelated.",
    "int",
    minimum=1,
    maximum=1000,
    advanced=True,
)

JADE = Method(
    name="jade",
    label="JADE",
    family=Family.CLASSICAL_ICA,
    summary="An ICA with nothing random in it, for a few components whose peaks hardly overlap.",
    citation="Cardoso and Souloumiac, Blind beamforming for non-Gaussian signals, IEE "
    "Proceedings F 140(6), 362-370 (1993), doi:10.1049/ip-f-2.1993.0054; "
    "eJADE: Moreau, IEEE Transactions on Signal "
    "Processing 49(3), 530-541 (2001)",
    solve=_jade,
    options=(_ORDERS, *stopping_options(200, 1e-10)),
    negative_input=NEGATIVE_INPUT,
    nonnegative_concentrations=False,
    cost_never_rises=True,
    max_rank=MAX_CUMULANT_RANK,
    takes_init=True,
    seconds=lambda count, points, rank: 0.01 + 2e-11 * points * rank**4 + 3e-7 * rank**5,
)

SOBI = Method(
    name="sobi",
    label="SOBI",
    family=Family.CLASSICAL_ICA,
    summary="For components that differ in smoothness, such as narrow lines over broad ones.",
    citation="Belouchrani, Abed-Meraim, Cardoso and Moulines, A blind source separation technique "
    "using second-order statistics, IEEE Transactions on Signal Processing 45(2), 434-444 (1997), "
    "doi:10.1109/78.554307",
    solve=_sobi,
    options=(_LAGS, *stopping_options(200, 1e-10)),
    negative_input=NEGATIVE_INPUT,
    nonnegative_concentrations=False,
    cost_never_rises=True,
    takes_init=True,
    seconds=lambda count, points, rank: 0.01 + rank**2 * (1e-3 + 1e-8 * points),
)
