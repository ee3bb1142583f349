"""What the tabs are asked to show."""

from dataclasses import dataclass
from functools import cached_property

from mrsunmix.charts.evidence import is_applied, is_modelled
from mrsunmix.charts.fitted import model_charts
from mrsunmix.charts.parameters import parameters_chart
from mrsunmix.charts.tables import shown_tables
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Anatomy, Project, Run
from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.subspace import Subspace

MAP_CHARTS = ("maps", "ratio")  # a model's figures of these names belong on the Maps tab


@dataclass(frozen=True, eq=False)
class Scene:
    """All but the project follow the present steps, and are None until they are known."""

    project: Project
    prepared: Dataset | None = None
    evidence: RankEvidence | None = None
    subspace: Subspace | None = None

    @property
    def run(self) -> Run | None:
        selected = self.project.selected_run
        return None if selected is None else self.project.runs[selected]

    @property
    def outdated(self) -> bool:
        """Whether the data or the steps have changed since the selected run."""
        return self.run is not None and self.project.is_outdated(self.run)

    @property
    def is_applied(self) -> bool:
        return self.run is not None and is_applied(self.run.result)

    @property
    def anatomy(self) -> Anatomy | None:
        """New data may be of another subject."""
        return None if self.is_applied else self.project.anatomy

    @cached_property
    def leads_with_model(self) -> bool:
        """Whether tables and figures of its own say more about the run than its spectra do."""
        if self.run is None or not is_modelled(result := self.run.result):
            return self.is_applied
        has_parameters = result.data.grid is None and parameters_chart(result).panels
        return bool(self.is_applied or self.own_figures or has_parameters or shown_tables(self.run))

    @property
    def has_one_mixture(self) -> bool:
        data = self.run.result.data if self.run else self.prepared
        return data is not None and len(data.mixtures) == 1

    @cached_property
    def own_figures(self) -> frozenset[str]:
        """The names of the model's figures. Each replaces the general one of that name."""
        charts = model_charts(self.run.result.model, self.run, 0) if self.run else []
        return frozenset(chart.name for chart in charts)
