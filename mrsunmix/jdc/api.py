"""Joint diagonalisation of the caller's own slices."""

from collections.abc import Callable
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.multistart import diagonalise
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.registry import get_solver
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.starts import START_OPTION
from mrsunmix.limits import MAX_RANK, check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option, resolve_options
from mrsunmix.model.progress import Monitor, Progress, StopReason
from mrsunmix.numerics.threads import sharing_cores

_ASYMMETRY = 1e-5  # lets through slices that were computed in single precision
_WORKING_COPIES = 4


@dataclass(frozen=True, eq=False)
class Diagonalization:
    """Slice k is about `mixing` (I, P) @ diag(`diagonals`[k]) @ `mixing`.T.

    Columns have unit length, strongest first. `cost` is the solver's own, one value an
    iteration of the best start, on slices scaled to unit norm overall.
    """

    mixing: Array
    diagonals: Array
    cost: Array
    stop_reason: StopReason


@sharing_cores()
def joint_diagonalize(
    slices: ArrayLike,
    rank: int,
    method: str = "lm-sym",
    seed: int = 0,
    *,
    starts: int | None = None,
    max_iter: int | None = None,
    tol: float | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    cancel: Event | None = None,
    start: str = "data",
    **options: Any,
) -> Diagonalization:
    """Fit `rank` components to real symmetric `slices` (K, I, I).

    Parameters
    ----------
    slices : array (K, I, I)
    rank : int
    method : str
        A joint diagonaliser, such as "lm-sym" (nonnegative) or "ffdiag" (unconstrained).
    starts, max_iter, tol : optional
        By default the method's own.
    seed, on_progress, cancel
        As in `unmix`.
    start : str
        "data" works the first start out from the slices; "random" draws each as the solver's
        paper does.
    **options
        The solver's own: `shift` for modified Newton, `compression` and `inverses` for "jd-lu"
        and "jd-qr".

    Returns
    -------
    Diagonalization
        With `mixing` (I, P), `diagonals` (K, P), `cost` and `stop_reason`.

    Examples
    --------
    >>> import mrsunmix, numpy as np
    >>> a = np.array([[1.0, 0.2], [0.3, 1.0], [0.5, 0.5]])
    >>> slices = [a @ np.diag(c) @ a.T for c in ([1, 2], [3, -1], [0, 1])]
    >>> mrsunmix.joint_diagonalize(slices, 2).mixing.shape
    (3, 2)
    """
    solver = get_solver(method)
    stack = _checked_slices(slices)
    if rank is None:
        raise UnmixError(f"The rank is missing. Give a whole number from 1 to {MAX_RANK}.")
    whole = SliceSet.dense(stack)
    best = diagonalise(
        solver,
        whole,
        Option("rank", "", "", "int", None, 1, MAX_RANK).check(rank),
        Monitor(on_progress, cancel).at("Diagonalising"),
        seed=Option("seed", "", "", "int", 0, 0).check(seed),
        starts=Option("starts", "", "", "int", solver.starts, 1, 1000).check(starts),
        max_iter=Option("max_iter", "", "", "int", solver.max_iter, 1).check(max_iter),
        tol=Option("tol", "", "", "float", solver.tol, 0, 1).check(tol),
        start=START_OPTION.check(start),
        **resolve_options(solver.options, options, solver.name),
    )[0]
    diagonals = SliceFit(whole, best.state).diagonals
    order = np.argsort(-np.linalg.norm(diagonals, axis=0))
    size = np.vdot(whole.core, stack)
    return Diagonalization(
        best.state[:, order], size * diagonals[:, order], best.cost, best.stop_reason
    )


def _checked_slices(slices: ArrayLike) -> Array:
    remedy = "Give real symmetric matrices of one size, as an array of shape (K, I, I)."
    try:
        stack = np.asarray(slices)
    except (TypeError, ValueError) as problem:
        raise UnmixError(f"The slices differ in size. {remedy}") from problem
    if stack.dtype.kind not in "biuf":
        raise UnmixError(f"The slices are not real numbers. {remedy}")
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or stack.size == 0:
        raise UnmixError(f"The slices have shape {stack.shape}. {remedy}")
    check_size(stack.shape, "The set of slices", 8 * _WORKING_COPIES)
    stack = np.asarray(stack, dtype=float)
    largest = np.abs(stack).max()
    if not np.isfinite(largest):
        raise UnmixError("The slices hold NaN or infinite values. Remove or replace them.")
    if largest == 0:
        raise UnmixError("The slices are all zero. Check how they were computed.")
    skew = stack / 2 - stack.transpose(0, 2, 1) / 2
    asymmetry = np.abs(skew).max(axis=(1, 2))
    if asymmetry.max() > _ASYMMETRY * largest:
        raise UnmixError(
            f"Slice {asymmetry.argmax() + 1} is not symmetric. Average each slice with its "
            "transpose, and check that the slice index comes first."
        )
    return stack - skew
