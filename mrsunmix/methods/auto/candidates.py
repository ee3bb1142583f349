"""The answers that different assumptions give, at one rank and with one weighting."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mrsunmix.methods.geometry.search import Search, Searches
from mrsunmix.methods.sparse_ica.derivatives import Derivatives
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import pair_rows, unit_rows

OWN_PEAKS, PURE_MIXTURES, INDEPENDENT = "own-peaks", "pure-mixtures", "independent"
MIDWAY = "midway"
# Each strategy, and the value of the option `assume` that it rests on.
STRATEGIES = {
    "selectivity": OWN_PEAKS,
    "absences": PURE_MIXTURES,
    "purest": PURE_MIXTURES,
    "sparse-ica": INDEPENDENT,
}
# As each search ends; then moved to the nearest nonnegative answer; then one between two of those.
CANDIDATES = {
    **STRATEGIES,
    **{f"{name}-nonnegative": assumption for name, assumption in STRATEGIES.items()},
    MIDWAY: "",
}
_WORDS = (
    "Peaks of their own",
    "Components sometimes absent",
    "Purest mixtures",
    "Independent detail",
)
LABELS = dict(zip(CANDIDATES, (*_WORDS, *(f"{w}, refined" for w in _WORDS), "Midway"), strict=True))


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each search runs from the starts that the data suggests, up to `starts` of them."""

    searches: Searches
    starts: int

    @cached_property
    def derivatives(self) -> Derivatives:
        return Derivatives.of(self.searches.reduced)

    @cached_property
    def _runs(self) -> dict[str, Search]:
        searches, two = self.searches, min(2, self.starts)
        points, mixtures = searches.around_points().run(1), searches.around_mixtures().run(1)
        purest = searches.purest_mixtures(mixtures.unmixing).run(two)
        runs = {"selectivity": points, "absences": mixtures, "purest": purest}
        if self.derivatives.features:
            guesses = [points.unmixing, purest.unmixing]
            runs["sparse-ica"] = searches.independent(self.derivatives, guesses).run(two)
        return runs

    def search(self, name: str) -> Search:
        """The search that a candidate came from."""
        return self._runs.get(name.removesuffix("-nonnegative"), self._runs["selectivity"])

    @property
    def available(self) -> Array:
        """Which of `CANDIDATES` this data gives. The others stand in as copies."""
        return np.array(
            [a != INDEPENDENT or "sparse-ica" in self._runs for a in CANDIDATES.values()]
        )

    def unmixings(self) -> Array:
        """(len(CANDIDATES), P, P), with rows of unit length."""
        ends = np.array([unit_rows(self.search(name).unmixing) for name in STRATEGIES])
        feasible = self.searches.reduced.feasible(ends)
        # The two cones bound the feasible region from outside and from inside.
        outer, inner = feasible[:2]
        midway = unit_rows(outer + inner[pair_rows(outer, inner)[1]])
        return np.concatenate([ends, feasible, midway[None]])
