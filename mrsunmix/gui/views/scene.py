"""What the tabs are asked to show."""

from dataclasses import dataclass

from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project, Run
from mrsunmix.model.trust import RankEvidence


@dataclass(frozen=True, eq=False)
class Scene:
    """`prepared` and `evidence` follow the present steps, and are None until they are known."""

    project: Project
    prepared: Dataset | None = None
    evidence: RankEvidence | None = None

    @property
    def run(self) -> Run | None:
        selected = self.project.selected_run
        return None if selected is None else self.project.runs[selected]

    @property
    def outdated(self) -> bool:
        """Whether the data or the steps have changed since the selected run."""
        return self.run is not None and self.project.is_outdated(self.run)
