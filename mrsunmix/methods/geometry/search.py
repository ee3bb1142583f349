"""Each way of choosing the unmixing, as a search to which more starts can be added."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Solution
from mrsunmix.methods.geometry.cone import tightest_cone
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.scores import Scores
from mrsunmix.methods.geometry.vertices import purest_members
from mrsunmix.methods.sparse_ica.cumulant_start import cumulant_unmixing
from mrsunmix.methods.sparse_ica.derivatives import Derivatives, sparsest_derivatives
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.iteration import Trace, run_starts

Start = Callable[[int, np.random.Generator, Monitor], Trace[Array]]

_SWEEPS = 10
_WORTH_SWEEPING = 0.01
_CONTRADICTION = 0.2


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

    def spectra(self, start: int = 0, points: slice = slice(None)) -> Array:
        unmixing = self.traces[start].state
        outside = self.swept and self.reduced.negativity(unmixing) > _WORTH_SWEEPING
        return self.reduced.spectra(unmixing, _SWEEPS if outside else 0, points)

    def solution(self) -> Solution:
        spectra = tuple(self.spectra(start) for start in range(len(self.traces)))
        return Solution(
            self.reduced.concentrations(spectra[0]),
            spectra[0],
            self.traces[0].cost,
            self.traces[0].stop_reason,
            start_spectra=spectra,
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
    reduced: Reduction
    max_iter: int
    tol: float

    def around_points(self) -> Search:
        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            return self._cone(self.reduced.points, rng if number else None, monitor)

        return Search(self.reduced, "Peaks of their own", start, swept=True)

    def around_mixtures(self) -> Search:
        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            return self._dual(self._cone(self.reduced.mixtures, rng if number else None, monitor))

        return Search(self.reduced, "Mixtures that lack a component", start, swept=True)

    def purest_mixtures(self, guess: Array | None = None) -> Search:
        """Starts from the extreme mixtures, then from any `guess`, then at random."""

        def start(number: int, rng: np.random.Generator, monitor: Monitor) -> Trace[Array]:
            scores = self.reduced.clear_mixtures
            if number == 1 and guess is not None:
                corners = self.reduced.for_mixtures(guess)
            else:
                corners = self.reduced.mixtures.corner_unmixing(rng if number else None)
            trace = purest_members(scores, corners, monitor, max_iter=self.max_iter, tol=self.tol)
            return self._dual(trace)

        return Search(self.reduced, "Purest mixtures", start)

    def independent(self, derivatives: Derivatives, guesses: Sequence[Array] = ()) -> Search:
        """Starts from each of `guesses`, then from cumulant ICA, then at random."""
        if not derivatives.features:
            raise UnmixError(
                "A component is flat, or the axis too short, so there is no detail to separate. "
                "Remove the baseline, lower the rank or try another method."
            )
        scores = derivatives.pooled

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
        self, scores: Scores, rng: np.random.Generator | None, monitor: Monitor
    ) -> Trace[Array]:
        # A misfit that is not noise smears the zeros, and a spike would settle inside the scores.
        return tightest_cone(
            scores,
            scores.corner_unmixing(rng),
            monitor,
            max_iter=self.max_iter,
            tol=self.tol,
            zeros=not self.reduced.components_vary and not self.reduced.noise_follows_signal,
        )

    def _dual(self, trace: Trace[Array]) -> Trace[Array]:
        return replace(trace, state=self.reduced.from_mixtures(trace.state))
