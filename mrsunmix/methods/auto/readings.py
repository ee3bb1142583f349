"""The two sides from which the data can be read: by its spectra, or by its mixtures."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from mrsunmix.methods.auto import support
from mrsunmix.methods.geometry.search import Search, Searches
from mrsunmix.methods.sparse_ica.derivatives import Derivatives
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.iteration import Trace
from mrsunmix.numerics.pairing import mean_distance

OWN_PEAKS, PURE_MIXTURES, INDEPENDENT = "own-peaks", "pure-mixtures", "independent"

# Independent detail counts for as much as mixtures spread evenly right up to the faces.
_INDEPENDENCE_SUPPORT = 0.06
_TOLERATED_DISAGREEMENT = 0.02
_FEATURES_PER_COMPONENT = 10
_SCATTERED = 0.3
_MOST_BY_NOISE = 0.04
_FIRM_SUPPORT = 0.12
_FIRM_CREDIBILITY = 0.85


@dataclass(frozen=True, eq=False)
class Reading:
    """`assumption` is the value of the option `assume` that gives this reading.

    It is `partial` if data of another kind could pass for it: spectra that share peaks, or
    mixtures that only brush past a face. A `decisive` one wins whatever the other's support.
    """

    assumption: str
    search: Search
    support: float
    partial: bool = False
    decisive: bool = False


@dataclass(frozen=True, eq=False)
class Readings:
    """Searches are kept, so that asking again with more starts only adds to them."""

    searches: Searches
    _disagreements: dict[Trace[Array], float] = field(default_factory=dict)

    @cached_property
    def _cone(self) -> Search:
        return self.searches.around_points()

    @cached_property
    def _detail(self) -> Derivatives:
        return Derivatives.of(self.searches.reduced)

    @cached_property
    def _ica(self) -> Search:
        return self.searches.independent(self._detail, [self._cone.run(1).unmixing])

    @cached_property
    def _faces(self) -> Search:
        return self.searches.around_mixtures()

    @cached_property
    def _corners(self) -> Search:
        return self.searches.purest_mixtures(self._faces.run(1).unmixing)

    def assuming(self, assumption: str, starts: int) -> Reading:
        return {
            OWN_PEAKS: self.own_peaks,
            PURE_MIXTURES: self.pure_mixtures,
            INDEPENDENT: self.independent,
        }[assumption](starts)

    def own_peaks(self, starts: int) -> Reading:
        search = self._cone.run(starts)
        found = support.points_support(search.reduced, search.unmixing)
        return Reading(OWN_PEAKS, search, found, partial=found < _FIRM_SUPPORT)

    def independent(self, starts: int) -> Reading:
        search = self._ica.run(starts)
        credibility = self._credibility(search)
        found = support.points_support(search.reduced, search.unmixing)
        found = credibility * max(found, _INDEPENDENCE_SUPPORT)
        partial = found < _FIRM_SUPPORT and credibility < _FIRM_CREDIBILITY
        return Reading(INDEPENDENT, search, found, partial)

    def pure_mixtures(self, starts: int) -> Reading:
        """Faces need no mixture to be pure. But strong noise, or components that vary, scatter
        the mixtures far outside the true faces, and then only the corners can be located."""
        reduced, faces = self.searches.reduced, self._faces.run(1)
        scatter = support.scatter(reduced, faces.unmixing)
        blurred = reduced.components_vary or scatter > _SCATTERED
        search = (self._corners if blurred else faces).run(starts)
        found = support.mixtures_support(reduced, search.unmixing)
        if blurred:
            # Corners leave mixtures outside or inside by chance, so the faces bound their support.
            found = max(found, support.mixtures_support(reduced, faces.unmixing))
            found = min(found, max(support.mixtures_on_faces(reduced, faces.unmixing).mean(), 0.0))
        # Noise alone carries some mixtures on to the faces.
        by_noise = min(scatter / 4, _MOST_BY_NOISE)
        return Reading(
            PURE_MIXTURES,
            search,
            max(found - by_noise, found / 3),
            partial=not blurred and support.is_lopsided(reduced, search.unmixing),
            decisive=support.fills_a_simplex(reduced, search.unmixing, found),
        )

    def by_spectra(self, starts: int) -> Reading:
        """Independent detail where that holds, as tails and baselines do not bias it."""
        has_detail = self._detail.features >= _FEATURES_PER_COMPONENT * self.searches.reduced.rank
        if not has_detail or self._credibility(self._ica.run(starts)) < 0.5:
            return self.own_peaks(starts)
        reading, cone = self.independent(starts), self.own_peaks(1)
        if mean_distance(reading.search.unmixing, cone.search.unmixing) > _TOLERATED_DISAGREEMENT:
            return reading
        # They are one answer, so the evidence for either counts.
        found = max(reading.support, cone.support)
        return replace(reading, support=found, partial=reading.partial and cone.partial)

    def _credibility(self, search: Search) -> float:
        """From 0 to 1: ICA must be confirmed, under another filter or by the cone."""
        reduced, unmixing = search.reduced, search.unmixing
        disagreement = mean_distance(unmixing, self._cone.unmixing)
        if disagreement > _TOLERATED_DISAGREEMENT / 4:
            best = search.traces[0]
            if best not in self._disagreements:  # two more solves, so only once for each answer
                self._disagreements[best] = support.detail_disagreement(
                    reduced, self._detail, unmixing
                )
            disagreement = min(disagreement, self._disagreements[best])
        agreement = 1 / (1 + (disagreement / _TOLERATED_DISAGREEMENT) ** 2)
        return agreement * support.feasibility(reduced, unmixing)
