"""Each way of choosing the unmixing, as a search to which more starts can be added."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Solution
from mrsunmix.methods.geometry.cone import tightest_cone
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.methods.geometry.vertices import purest_members
from mrsunmix.methods.sparse_ica.cumulant_start import cumulant_unmixing
from mrsunmix.methods.sparse_ica.derivatives import NO_DETAIL, Derivatives, sparsest_derivatives
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.iteration import Trace, run_starts

Start = Callable[[int, np.random.Generator, Monitor], Trace[Array]]

_WORTH_SWEEPING = 0.01
_CONTRADICTION = 0.2
_WORST_CONDITION = 1e8


@dataclass(eq=False)
class Search:
    """`traces` hold each start's unmixing, best first. A cone is `swept` into both constraints."""

    reduced: Reduction
    stage: str
    start: Start
    swept: bool = False
    traces: list[Trace[Array]] = field(default_factory=list)

    def run(self, starts: int) -> "Search":
        problem = self.reduced.problem
        if starts > len(self.traces):
            monitor = problem.monitor.at(self.stage)
            self.traces = run_starts(
                self.start, monitor, starts=starts, seed=problem.seed, earlier=self.traces
            )
        return self

    @property
    def unmixing(self) -> Array:
        return self.traces[0].state

    def spectra(self, start: int = 0) -> Array:
        unmixing = self.traces[start].state
        if self.swept and self.reduced.negativity(unmixing) > _WORTH_SWEEPING:
            unmixing = self.reduced.feasible(unmixing[None])[0]
        return self.reduced.spectra(unmixing)

    def solution(self, unmixing: Array | None = None) -> Solution:
        """Of the best start, or of an `unmixing` that was derived from it."""
        ends = tuple(self.spectra(start) for start in range(len(self.traces)))
        spectra = ends[0] if unmixing is None else self.reduced.spectra(unmixing)
        return Solution(
            self.reduced.concentrations(spectra),
            spectra,
            self.traces[0].cost,
            self.traces[0].stop_reason,
            start_spectra=ends,
            start_costs=tuple(float(trace.cost[-1]) for trace in self.traces),
            cautions=self._cautions(),
        )

    def _cautions(self) -> tuple[Caution, ...]:
        if self.reduced.negativity(self.unmixing) < _CONTRADICTION:
            return ()
        text = (
            "Taken strictly, what this method assumes would make some amounts or spectra clearly "
            "negative, so it holds only roughly here. Check the rank, and compare other methods."
        )
        return (Caution("assumption", text),)


@dataclass(frozen=True, eq=False)
class Searches:
    """Each search takes the user's starting spectra, if there are any, for its first start."""

    reduced: Reduction
    max_iter: int
    tol: float

    @cached_property
    def _given(self) -> list[Array]:
        if (init := self.reduced.problem.init) is None:
            return []
        unmixing = self.reduced.unmixing_of(init)
        if np.linalg.cond(unmixing) > _WORST_CONDITION:
            raise UnmixError(
                "The starting spectra are too unlike this data, or too like each other, to start "
                "from. Leave them out, or start from others."
            )
        return [unmixing]

    def _corners(self, side: ScoreSet, number: int, rng: np.random.Generator) -> Array:
        """A start for the scores of one side: given, or from their extremes, or at random."""
        if number >= len(self._given):
            return side.corner_unmixing(rng if number > len(self._given) else None)
        is_points = side is self.reduced.points
        return self._given[0] if is_points else self.reduced.for_mixtures(self._given[0])

    def around_points(self) -> Search:
        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            return self._cone(self.reduced.points, number, rng, monitor)

        return Search(self.reduced, "Peaks of their own", start, swept=True)

    def around_mixtures(self) -> Search:
        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            return self._dual(self._cone(self.reduced.mixtures, number, rng, monitor))

        return Search(self.reduced, "Mixtures that lack a component", start, swept=True)

    def purest_mixtures(self, guess: Array | None = None) -> Search:
        """Starts from the extreme mixtures, then from any `guess`, then at random."""

        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            scores = self.reduced.clear_mixtures
            if number == 1 and guess is not None:
                corners = self.reduced.for_mixtures(guess)
            else:
                corners = self._corners(self.reduced.mixtures, number, rng)
            trace = purest_members(
                scores,
                corners,
                monitor,
                max_iter=self.max_iter,
                tol=self.tol,
                given=number < len(self._given),
            )
            return self._dual(trace)

        return Search(self.reduced, "Purest mixtures", start)

    def independent(self, derivatives: Derivatives, guesses: Sequence[Array] = ()) -> Search:
        """Starts from each of `guesses`, then from cumulant ICA, then at random."""
        if not derivatives.features:
            raise UnmixError(NO_DETAIL)
        scores, guesses = derivatives.pooled, [*self._given, *guesses]

        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            if number < len(guesses):
                first = guesses[number]
            elif number == len(guesses):
                first = cumulant_unmixing(self.reduced, monitor.quiet())
            else:
                first = scores.corner_unmixing(rng)
            trace = sparsest_derivatives(
                scores, first, monitor, max_iter=self.max_iter, tol=self.tol
            )
            return replace(trace, state=self.reduced.oriented(trace.state))

        return Search(self.reduced, "Independent detail", start)

    def _cone(
        self, scores: ScoreSet, number: int, rng: np.random.Generator, monitor: Monitor
    ) -> Trace[Array]:
        # A misfit that is not noise smears the zeros, and a spike would settle inside the scores.
        return tightest_cone(
            scores,
            self._corners(scores, number, rng),
            monitor,
            max_iter=self.max_iter,
            tol=self.tol,
            zeros=not self.reduced.components_vary and not self.reduced.noise_follows_signal,
        )

    def _dual(self, trace: Trace[Array]) -> Trace[Array]:
        return replace(trace, state=self.reduced.from_mixtures(trace.state))
