"""What a method is given, what it returns, and how it describes itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from mrsunmix.limits import MAX_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.convergence import Convergence
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import FittedModel, Parameter
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor, StopReason
from mrsunmix.model.recipe import Step
from mrsunmix.model.result import Alternative
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.numerics.subspace import Subspace


class Family(StrEnum):
    AUTOMATIC = "Automatic"
    MODELS = "Models and calibration"
    CURVE_RESOLUTION = "Curve resolution"
    SEMI_NONNEGATIVE_ICA = "Semi-nonnegative ICA"
    NMF = "Nonnegative matrix factorisation"
    CLASSICAL_ICA = "Classical ICA"
    JOINT_DIAGONALISATION = "Unconstrained joint diagonalisation"


@dataclass(frozen=True, eq=False)
class Problem:
    """`data` is real, finite, not all zero, read-only and in its own units; it may be float32.

    `subspace` has at least `rank` triplets, or as many as the data allows. A method that
    `takes_complex` or `takes_missing` values gets them; `subspace` is then that of the real part,
    with zeros in the gaps. `init` (rank, N) holds spectra to start from.
    """

    data: Dataset
    rank: int
    subspace: Subspace
    seed: int
    monitor: Monitor
    init: Array | None = None
    rank_chances: Array | None = None  # as in `RankEvidence`, where they are known already

    @property
    def mixtures(self) -> Array:
        return self.data.mixtures


@dataclass(frozen=True, eq=False)
class Solution:
    """`concentrations` (I, P) @ `spectra` (P, N) is the fit, in the data's units.

    The pipeline fixes scale and order, unless a constraint pins them (`keep_scale`,
    `keep_order`). `start_spectra` and `start_costs` are where every start ended, best first.
    `assumes_independence` asks for the components to be checked for dependence.
    `is_blind` is False where known spectra or other constraints rule out rotations that
    nonnegativity alone would allow.

    A method with a `model` of its own answers for itself: the model gives the fit, the scale and
    order are kept, and the `names`, `units`, `cautions` and `verdict` are the method's. It may
    find another number of components than was asked for, and give as `data` the real form of the
    mixtures that its fit describes (phased and cropped, say).
    """

    concentrations: Array
    spectra: Array
    cost: Array
    stop_reason: StopReason
    explanation: str = ""
    cautions: tuple[Caution, ...] = ()
    alternative: Alternative | None = None
    start_spectra: tuple[Array, ...] = ()
    start_costs: tuple[float, ...] = ()
    assumes_independence: bool = False
    is_blind: bool = True
    keep_scale: bool = False
    keep_order: bool = False
    model: FittedModel | None = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    verdict: Verdict | None = None
    data: Dataset | None = None
    convergence: Convergence | None = None


@dataclass(frozen=True)
class Method:
    """A registry entry. `solve(problem, **options)` gets every option, checked.

    `summary` is one plain sentence on when to use it, `negative_input` its policy for negative
    values. The flags are promises under default options, which the contract tests hold it to.
    `seconds(mixtures, points, rank)` is a rough run time, for a notice before long runs.

    `needs` says in words what the method must be given besides mixtures. `rank_of(prepared,
    options, asked, suggested)` is the rank where the model decides it. `default_steps(data)`
    replaces the usual preparation. The automatic method hands over the data that one `claims`.
    """

    name: str
    label: str
    family: Family
    summary: str
    citation: str
    solve: Callable[..., Solution]
    options: tuple[Option, ...] = ()
    negative_input: str = "Used as they are."
    nonnegative_concentrations: bool = True
    nonnegative_spectra: bool = False
    cost_never_rises: bool = False
    needs_references: bool = False  # the rank is then the number of reference spectra
    rank_may_exceed_mixtures: bool = False
    max_rank: int = MAX_RANK
    seconds: Callable[[int, int, int], float] | None = None
    needs: str = ""
    takes_complex: bool = False
    takes_missing: bool = False
    takes_init: bool = False  # it starts from `Problem.init`; other methods are never given one
    rank_of: Callable[[Dataset, Mapping[str, Any], int | None, int], int] | None = None
    default_steps: Callable[[Dataset], Sequence[Step]] | None = None
    claims: Callable[[Dataset], bool] | None = None


def starts_option(default: int) -> Option:
    help_text = "How many times to solve: once from a guess made from the data, then at random."
    return Option("starts", "Starts", help_text, "int", default, 1, 1000, advanced=True)


def stopping_options(max_iter: int, tol: float) -> tuple[Option, Option]:
    limit_help = "The most iterations that one start may take."
    tol_help = "Stop when the cost changes by less than this fraction in one iteration."
    return (
        Option("max_iter", "Iteration limit", limit_help, "int", max_iter, 1, 1e7, advanced=True),
        Option("tol", "Tolerance", tol_help, "float", tol, 0, 1, advanced=True),
    )
