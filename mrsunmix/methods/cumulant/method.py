"""Any joint diagonaliser as an unmixing method."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.cumulants import ORDERS
from mrsunmix.jdc.multistart import Attempt, diagonalise
from mrsunmix.jdc.registry import SOLVERS
from mrsunmix.jdc.solver import Solver
from mrsunmix.jdc.starts import START_OPTION
from mrsunmix.limits import MAX_CUMULANT_RANK
from mrsunmix.methods.base import Family, Method, Problem, Solution, starts_option, stopping_options
from mrsunmix.methods.cumulant.slices import DEFAULT_ORDERS, problem_slices
from mrsunmix.methods.cumulant.spectra import may_be_clipped, nonnegative_factors, subspace_spectra
from mrsunmix.model.convergence import Convergence
from mrsunmix.model.options import Option
from mrsunmix.model.trust import Caution

ORDERS_OPTION = Option(
    "orders",
    "Cumulant orders",
    "Which statistics must show the components to be independent. Order 4 suits most spectra.",
    "ints",
    DEFAULT_ORDERS,
    choices=ORDERS,
)
SHARPEN_OPTION = Option(
    "sharpen",
    "Sharpen",
    "Separate on smoothed slopes, in which overlapping components are far less alike.",
    "bool",
    True,
    advanced=True,
)
_WHITEN_OPTION = Option(
    "whiten",
    "Whiten",
    "Give weak components as much say as the tallest peak.",
    "bool",
    True,
    advanced=True,
)
_WEIGHTS_OPTION = Option(
    "order_weights",
    "Order weights",
    "With several orders: give each an equal say, or stack the cumulants as they are, as the "
    "papers do. The data's units then decide which order counts.",
    "choice",
    "balanced",
    choices=("balanced", "raw"),
    choice_labels=("Balanced", "Raw"),
    advanced=True,
)
_NONNEGATIVE_OPTION = Option(
    "nonnegative_spectra",
    "Nonnegative spectra",
    "Keep the spectra at or above zero. Automatic does so where only noise and leakage are lost.",
    "bool",
    None,
    advanced=True,
)


def solve(
    solver: Solver,
    problem: Problem,
    *,
    orders: Sequence[int],
    order_weights: str,
    sharpen: bool,
    nonnegative_spectra: bool | None,
    starts: int,
    max_iter: int,
    tol: float,
    start: str,
    whiten: bool,
    **own: Any,
) -> Solution:
    """`own` are the solver's options. `methods.published` has the settings of the papers."""
    rank, count = problem.rank, len(problem.mixtures)
    if rank > count and 4 not in orders:
        raise UnmixError(
            f"Finding {rank} components in {count} mixtures needs cumulants of order 4. Add that "
            "order, or lower the rank."
        )
    raw = order_weights == "raw" and len(orders) > 1
    slices = problem_slices(problem, orders, whiten=whiten, sharpen=sharpen, raw=raw)
    traces = diagonalise(
        solver,
        slices,
        rank,
        problem.monitor,
        seed=problem.seed,
        starts=starts,
        max_iter=max_iter,
        tol=tol,
        first=None if problem.init is None else problem.subspace.concentrations_for(problem.init),
        start=start,
        **own,
    )
    start_spectra = tuple(subspace_spectra(problem, trace.state) for trace in traces)
    mixing, spectra = traces[0].state, start_spectra[0]
    if nonnegative_spectra is None:
        published = not (whiten or sharpen)
        nonnegative_spectra = (
            solver.nonnegative and not published and may_be_clipped(problem, spectra)
        )
    if nonnegative_spectra:
        mixing, spectra = nonnegative_factors(problem, mixing, solver.nonnegative and rank <= count)
    return Solution(
        mixing,
        spectra,
        traces[0].cost,
        traces[0].stop_reason,
        cautions=_cautions(rank, count, len(slices.scales), orders),
        start_spectra=start_spectra,
        start_costs=tuple(float(trace.cost[-1]) for trace in traces),
        assumes_independence=True,
        convergence=Convergence(
            _objective(solver, orders, own, whitened=whiten, sharpened=sharpen, raw=raw),
            traces[0].origin,
            traces[0].seconds,
            _operations(solver, traces[0], orders),
        ),
    )


def _objective(solver: Solver, orders: Sequence[int], own: dict[str, Any], **treated: bool) -> str:
    """Names every setting that changes the cost."""
    settings = [f"order {'+'.join(map(str, orders))}", *(word for word in treated if treated[word])]
    if not solver.least_squares:
        for each in solver.options:
            settings.append(each.choice_labels[each.choices.index(own[each.name])])
    return f"{solver.objective} ({', '.join(settings)})"


def _operations(solver: Solver, attempt: Attempt, orders: Sequence[int]) -> float:
    """On the papers' array, which the solvers that need a square mixing compress to the rank."""
    if solver.operations is None:
        return float("nan")
    count, rank = attempt.state.shape
    size = count if solver.least_squares else rank
    slices = sum(size ** (order - 2) for order in orders)
    return float(len(attempt.cost) * solver.operations(size, slices, rank))


def _cautions(rank: int, count: int, directions: int, orders: Sequence[int]) -> tuple[Caution, ...]:
    if rank > count:
        text = (
            f"With {rank} components and only {count} mixtures, the concentrations can be "
            "estimated but the spectra are not unique. Measure more mixtures."
        )
    elif rank > directions:
        text = (
            f"The mixtures vary in fewer than {rank} independent ways, so the spectra are not "
            f"unique. Lower the rank to {directions}."
        )
    elif rank > 1 and set(orders) == {2}:
        text = (
            "Order 2 alone is one matrix, which many mixings fit equally well, so the answer is "
            "not unique. Add order 3 or 4."
        )
    else:
        return ()
    return (Caution("not-unique", text),)


def as_method(solver: Solver) -> Method:
    options = (
        ORDERS_OPTION,
        _WHITEN_OPTION,
        SHARPEN_OPTION,
        _WEIGHTS_OPTION,
        _NONNEGATIVE_OPTION,
        *solver.options,
        START_OPTION,
        starts_option(solver.starts),
        *stopping_options(solver.max_iter, solver.tol),
    )
    return Method(
        solver.name,
        solver.label,
        Family.SEMI_NONNEGATIVE_ICA if solver.nonnegative else Family.JOINT_DIAGONALISATION,
        solver.summary,
        solver.citation,
        partial(solve, solver),
        options,
        nonnegative_concentrations=solver.nonnegative,
        cost_never_rises=solver.monotone,
        rank_may_exceed_mixtures=solver.underdetermined,
        max_rank=MAX_CUMULANT_RANK,
        takes_init=True,
        seconds=partial(_seconds, solver),
    )


def _seconds(solver: Solver, mixtures: int, points: int, rank: int) -> float:
    statistics = points * (1e-7 * rank + 1e-11 * rank**4) + 5e-9 * mixtures * points
    return statistics + (solver.seconds(mixtures, rank) if solver.seconds else 0.0)


CUMULANT_METHODS = tuple(as_method(solver) for solver in SOLVERS.values())
