"""The Rank tab: the evidence for how many components there are."""

from PySide6.QtCore import Signal

from mrsunmix.charts.chart import Panel, Points
from mrsunmix.charts.rank import rank_chart
from mrsunmix.gui.views.notice import Notice
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane
from mrsunmix.gui.widgets.controls import STRETCH, boxed, button, column, label, row
from mrsunmix.model.trust import RankEvidence
from mrsunmix.preprocess.wording import counted

_HOW_TO_READ = (
    "Each dot is the strength of one more pattern in the data. Dots well above the dashed line "
    "are components; those near or below it could be noise. Click a dot to use that number."
)
_UNCERTAIN = "The evidence is not clear-cut. Try one more and one fewer, and compare the results."


class RankTab(Tab):
    rank_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Rank")
        self.plot.clicked.connect(self._click)
        self.suggestion = label(role="heading")
        self.explanation = label()
        self.warnings = Notice("Warnings about the number of components")
        self.use = button("", self._use_suggestion)
        side = column(
            self.suggestion,
            self.explanation,
            self.warnings,
            row(self.use, STRETCH),
            label(_HOW_TO_READ, "muted"),
            STRETCH,
            spacing=10,
        )
        body = row(self.plot, side_pane(side, "The suggested rank"), spacing=0)
        self.assemble(
            [label("The rank is the number of components to look for.", "muted")], boxed(body)
        )

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        return *super().inputs(scene), scene.evidence

    def _evidence(self) -> RankEvidence | None:
        return self.scene.evidence if self.scene else None

    def draw(self, scene: Scene) -> None:
        if (evidence := scene.evidence) is None:
            self.explain(
                "No suggestion yet",
                "Once the data is prepared and can be unmixed, this tab shows how many "
                "components stand out from the noise.",
            )
            return
        result = scene.run.result if scene.run and not scene.outdated else None
        cautions = result.cautions if result else ()
        warnings = [caution.text for caution in cautions if caution.kind.startswith("rank")]
        self.warnings.say(warnings or [_UNCERTAIN] * (not evidence.certain))
        self.suggestion.setText(f"{counted(evidence.rank, 'component')} suggested")
        self.explanation.setText(evidence.explanation)
        self.use.setText(f"Use {counted(evidence.rank, 'component')}")
        self.plot.show_chart(rank_chart(evidence, result.rank if result else None))

    def _use_suggestion(self) -> None:
        if (evidence := self._evidence()) is not None:
            self.rank_chosen.emit(evidence.rank)

    def _click(self, panel: Panel, x: float) -> None:
        if any(isinstance(mark, Points) and round(x) in mark.x for mark in panel.marks):
            self.rank_chosen.emit(round(x))
