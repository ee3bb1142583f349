"""The evidence on how far a result can be trusted."""

from collections.abc import Iterable
from dataclasses import dataclass

from mrsunmix.model.arrays import Array

HIGH, MEDIUM, LOW = "high", "medium", "low"
_PARTS_OF_VERDICT = ("rank-uncertain", "not-unique", "weak-evidence", "second-reading")


@dataclass(frozen=True)
class Caution:
    """A warning in plain words. `kind` is a stable key, such as "rank-low" or "not-unique"."""

    kind: str
    text: str

    @property
    def is_in_verdict(self) -> bool:
        """Whether the confidence says this already, so that it need not be shown beside it."""
        return self.kind in _PARTS_OF_VERDICT


@dataclass(frozen=True)
class Verdict:
    """How far to rely on a result: "high", "medium" or "low", why, and what would help most."""

    confidence: str
    reason: str
    next_step: str = ""

    def further(self, cautions: Iterable[Caution]) -> tuple[Caution, ...]:
        """The warnings that this does not already say."""
        said = f"{self.reason} {self.next_step}"
        return tuple(c for c in cautions if not c.is_in_verdict and c.text not in said)


@dataclass(frozen=True, eq=False)
class RankEvidence:
    """The leading singular values, and the level that noise alone would reach."""

    rank: int
    singular_values: Array
    threshold: float
    noise: float  # standard deviation of one value
    explanation: str
    certain: bool = True
    chances: Array | None = None  # the probability of each number of species, from 1 up


@dataclass(frozen=True, eq=False)
class Fit:
    explained_variance: float  # 1 - |residual|^2 / |data|^2
    lack_of_fit: float  # |residual| / |data|
    residual_to_noise: float  # near 1 when only noise is left; NaN if the noise is unknown
    mixture_lack_of_fit: Array  # (I,)
    worst_mixtures: tuple[int, ...]  # rows, worst first
    negativity: float  # share of the concentrations' absolute sum that is negative


@dataclass(frozen=True)
class Match:
    """A component paired with a reference, both by row. `similarity` is their cosine."""

    component: int
    reference: int
    similarity: float


@dataclass(frozen=True)
class Identity:
    """A library's best candidates for a component; `name` is None where nothing fits."""

    name: str | None
    candidates: tuple[tuple[str, float], ...]
    library: str


@dataclass(frozen=True, eq=False)
class Stability:
    """`similarity` (P,): each component's lowest cosine among the starts that fit as well."""

    starts: int
    agreeing_starts: int
    similarity: Array


@dataclass(frozen=True, eq=False)
class Bands:
    """The range of the other solutions that fit as well, on the result's own scale."""

    spectra_low: Array
    spectra_high: Array
    concentrations_low: Array
    concentrations_high: Array
    width: Array  # (P,) area of each spectrum's band, less its noise, over the spectrum's area


@dataclass(frozen=True, eq=False)
class Intervals:
    """Bootstrap intervals (I, P) on the concentrations."""

    low: Array
    high: Array
    level: float
    resamples: int
