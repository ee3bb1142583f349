"""QP-NMF: least squares for the spectra, log-barrier quadratic programming for the rest.

Minimises (|Y - A S|^2 + lambda |A|^2) / |Y|^2 over A (I, P) >= 0 with columns that sum to 1 and
S (P, N) >= 0, where the rows of Y have unit variance (Zdunek and Cichocki, Algorithm 2), at
O(I N P + I P^3) an iteration. The penalty pulls the columns of A together until the spectra
touch zero, which picks one of the many factorisations that fit. The cost can rise.

Departures from the paper:
- The barrier weight is negative, and the penalty stays when entries are held at zero.
- By default A starts as points of the data, and is drawn again if the penalty erases a
  component. From the paper's uniform random values, that happens in about one start in ten.
- By default lambda eases down to a value set by the weakest component and the noise.
- The concentrations returned are refitted to the unscaled data, without the penalty.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from mrsunmix.methods.base import (
    Family,
    Method,
    Problem,
    Solution,
    starts_option,
    stopping_options,
)
from mrsunmix.methods.nmf.factors import (
    NEGATIVE_INPUT,
    NMF_START_OPTION,
    NonnegativeFactors,
    Steps,
    factorise,
    given_factors,
    misfit,
)
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.numerics.blocks import spans
from mrsunmix.numerics.nnls import fit_concentrations
from mrsunmix.numerics.projections import successive_projections
from mrsunmix.numerics.subspace import row_blocks, row_products

# The paper's rho, epsilon_A, epsilon, L, tau and eta.
_BARRIER_DECAY = 1e-3
_AT_ZERO = 1e-6
_SMALLEST_VALUE = 1e-9
_INNER_STEPS = 4
_STEP_MARGIN = 0.9995
_SMALL_GAP = 1e-4

# Lambda as a share of the smallest eigenvalue of S S'.
_LEAST_SHARE, _SHARE_PER_NOISE, _MOST_SHARE = 0.002, 0.2, 0.1
_PILOT_STEPS = 2  # longer runs with no penalty drift until a component collapses
_EASING = 0.98

# A component this far below lambda never recovers.
_ERASED = 0.1
_REDRAWS = 3


@dataclass(frozen=True, eq=False)
class _Scaled:
    """Y = `weights` (I, 1) times the mixtures, without a copy of them; `energy` is |Y|^2."""

    problem: Problem
    weights: Array
    energy: float

    @classmethod
    def of(cls, problem: Problem) -> "_Scaled":
        blocks = row_blocks(problem.mixtures, problem.monitor)
        variance, mean = np.hstack([(block.var(axis=1), block.mean(axis=1)) for _, block in blocks])
        power = variance + mean**2
        spread = np.sqrt(np.where(variance > 1e-12 * power, variance, power))
        weights = np.divide(1, spread, out=np.zeros(len(spread)), where=spread > 0)
        energy = float(power @ weights**2) * problem.mixtures.shape[1]
        return cls(problem, weights[:, None], energy)

    def spectra_for(self, mixing: Array) -> Array:
        unmixing = np.linalg.pinv(mixing) * self.weights.T
        spectra = np.zeros((mixing.shape[1], self.problem.mixtures.shape[1]))
        for rows, block in row_blocks(self.problem.mixtures, self.problem.monitor):
            spectra += unmixing[:, rows] @ block
        return np.maximum(spectra, _SMALLEST_VALUE)

    def project_on(self, spectra: Array) -> Array:
        return row_products(self.problem.mixtures, spectra, self.problem.monitor) * self.weights


def barrier_solve(gram: Array, cross: Array) -> Array:
    """A few interior-point steps, from all ones, towards the A >= 0 that minimises
    tr(A gram A') / 2 - tr(cross A'). Each step is one P x P solve a row."""
    mixing, identity = np.ones(cross.shape), np.eye(len(gram))
    gap = float(np.sum(cross - mixing @ gram))
    for _ in range(_INNER_STEPS):
        barrier = -_BARRIER_DECAY * abs(gap) / mixing.size
        free = mixing >= _AT_ZERO
        inverse = free / np.maximum(mixing, _AT_ZERO)
        systems = np.where(free[:, :, None] & free[:, None, :], gram, identity)
        systems -= barrier * inverse[:, :, None] ** 2 * identity
        target = np.linalg.solve(systems, (free * cross - 2 * barrier * inverse)[:, :, None])[
            ..., 0
        ]
        step = target - mixing
        reach = np.abs(step * inverse).max()
        mixing = free * (mixing + step * _STEP_MARGIN / max(reach, _STEP_MARGIN))
        gap = barrier * float(np.sum(2 - target[free] / mixing[free]))
        if abs(gap) < _SMALL_GAP * np.linalg.norm(mixing):
            break
    return mixing


def _steps(
    data: _Scaled,
    penalty: float,
    last_penalty: float,
    start: int,
    rng: np.random.Generator,
    drawn: bool = False,
) -> Steps:
    if start == 0 and data.problem.init is not None:
        mixing = data.weights * given_factors(data.problem, data.problem.init).concentrations
    elif drawn:
        mixing = rng.random((len(data.weights), data.problem.rank))
    else:
        mixing = data.weights * _spread_points(data.problem, rng if start else None)
    redraws = 0 if drawn else _REDRAWS
    while True:
        mixing = mixing / np.maximum(mixing.sum(axis=0), _SMALLEST_VALUE)
        spectra = data.spectra_for(mixing)
        gram, cross = spectra @ spectra.T, data.project_on(spectra)
        weakest, strongest = np.linalg.eigvalsh(gram)[[0, -1]]
        if weakest < _ERASED * penalty and redraws:
            mixing, redraws = data.weights * _spread_points(data.problem, rng), redraws - 1
            continue
        gram += max(penalty, 1e-13 * strongest) * np.eye(len(gram))
        yield NonnegativeFactors(mixing, spectra), misfit(data.energy, gram, cross.T, mixing.T)
        blocks = spans(len(cross), gram.size, data.problem.monitor)
        parts = [barrier_solve(gram, cross[rows]) for rows in blocks]
        mixing, penalty = np.vstack(parts), max(_EASING * penalty, last_penalty)


def _spread_points(problem: Problem, rng: np.random.Generator | None) -> Array:
    """Columns (I, P) of the denoised data, each far from the span of those before it: the
    farthest, or with `rng` one drawn by its squared distance."""
    subspace = problem.subspace.leading(problem.rank)
    chosen = successive_projections(subspace.right, problem.rank, rng)
    return np.abs(subspace.left * subspace.values @ subspace.right[:, chosen])


def _automatic_penalties(data: _Scaled) -> tuple[float, float]:
    """The first and last lambda, as shares of the weakest component's unpenalised strength.

    A large share converges quickly and a small one has less bias. Clipping noise at zero
    pushes the columns of A apart, so more noise needs a larger share to end with.
    """
    problem, subspace = data.problem, data.problem.subspace
    *_, (pilot, _) = islice(_steps(data, 0.0, 0.0, 0, np.random.default_rng(0)), _PILOT_STEPS)
    noise = subspace.noise(problem.rank) * np.sqrt(subspace.shape[1])
    signal = max(subspace.values[problem.rank - 1], 1e-12 * subspace.values[0])
    share = min(_LEAST_SHARE + _SHARE_PER_NOISE * noise / signal, _MOST_SHARE)
    strength = float(np.linalg.eigvalsh(pilot.spectra @ pilot.spectra.T)[0])
    return _MOST_SHARE * strength, share * strength


def _solve(
    problem: Problem,
    *,
    regularization: float | None,
    start: str,
    starts: int,
    max_iter: int,
    tol: float,
) -> Solution:
    data = _Scaled.of(problem)
    first, last = _automatic_penalties(data) if regularization is None else (regularization,) * 2
    begin = partial(_steps, data, first, last, drawn=start == "random")
    solution = factorise(problem, begin, starts=starts, max_iter=max_iter, tol=tol)
    concentrations = fit_concentrations(problem.mixtures, solution.spectra, problem.monitor)
    return replace(solution, concentrations=concentrations)


_REGULARIZATION = Option(
    "regularization",
    "Regularisation",
    "How hard the components are pulled apart; the paper uses 100 to 2000. Automatic follows "
    "the size and noise of the data.",
    "float",
    minimum=0,
    advanced=True,
)

QP_NMF = Method(
    name="qp-nmf",
    label="NMF, quadratic programming",
    family=Family.NMF,
    summary="For spectra or images that overlap heavily, as long as each falls to zero in places: "
    "photographs need true blacks.",
    citation="Zdunek and Cichocki, Nonnegative matrix factorization with quadratic programming, "
    "Neurocomputing 71, 2309-2320 (2008)",
    solve=_solve,
    options=(_REGULARIZATION, NMF_START_OPTION, starts_option(2), *stopping_options(1500, 1e-6)),
    negative_input=NEGATIVE_INPUT,
    nonnegative_spectra=True,
    takes_init=True,
    seconds=lambda count, points, rank: 0.2 + count * (1e-6 * points + 3e-5 * rank**2),
)
