"""The Rank tab: the evidence for how many components there are."""

from PySide6.QtCore import Signal

from mrsunmix.charts.chart import Panel, Points
from mrsunmix.charts.evidence import rank_matters
from mrsunmix.charts.rank import evolving_chart, is_series, rank_chart
from mrsunmix.gui.views.notice import Notice
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane
from mrsunmix.gui.widgets.controls import STRETCH, ComboBox, boxed, button, column, label, row
from mrsunmix.methods.registry import method_of
from mrsunmix.model.trust import RankEvidence
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.knowledge import fixed_rank

_HOW_TO_READ = (
    "Each dot is the strength of one more pattern in the data. Those near or below the dashed "
    "line could be noise. Grey ones above it look like drift or other artefacts, and not like "
    "species. Click a dot to use that number."
)
_HOW_TO_READ_SERIES = (
    "The local rank: how many components are present up to each mixture, and from it onwards. "
    "It means something only if the mixtures follow each other in this order."
)
_MODES = (
    "Strength of each pattern (singular values)",
    "Where each appears (evolving factor analysis)",
)
_UNCERTAIN = "The evidence is not clear-cut. Try one more and one fewer, and compare the results."


class RankTab(Tab):
    rank_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Rank")
        self.plot.placeholder = "There are too few mixtures in a row to follow the components."
        self.plot.clicked.connect(self._click)
        self.suggestion = label(role="heading")
        self.explanation = label()
        self.warnings = Notice("Warnings about the number of components")
        self.use = button("", self._use_suggestion)
        self.mode = ComboBox("What to show")
        self.mode.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.mode.addItems(list(_MODES))
        self.mode.activated.connect(self.redraw)
        self._how_to_read = label(role="muted")
        side = column(
            self.suggestion,
            self.explanation,
            self.warnings,
            row(self.use, STRETCH),
            self._how_to_read,
            STRETCH,
            spacing=10,
        )
        body = row(self.plot, side_pane(side, "The suggested rank"), spacing=0)
        self.assemble(
            [self.mode, label("The rank is the number of components to look for.", "muted")],
            boxed(body),
        )

    def suits(self, scene: Scene) -> bool:
        recipe, run = scene.project.recipe, scene.run
        if scene.has_one_mixture or scene.is_applied:
            return False
        method = method_of(recipe, scene.project.data)
        if method.rank_of and fixed_rank(method.name):  # only a series can still test the model
            return not method.takes_complex and is_series(scene.project.data)
        return run is None or run.result.recipe.method != method.name or rank_matters(run.result)

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        return *super().inputs(scene), scene.evidence, scene.project.recipe.method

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
        self.use.setVisible(not fixed_rank(scene.project.recipe.method))
        data = scene.prepared
        is_ordered = data is not None and data.grid is None and data.image_shape is None
        self.mode.setVisible(is_ordered)
        chart, how = rank_chart(evidence, result.rank if result else None), _HOW_TO_READ
        if data is not None and is_ordered and self.mode.currentIndex():
            chart, how = evolving_chart(data, evidence, scene.subspace), _HOW_TO_READ_SERIES
        self._how_to_read.setText(how)
        self.plot.show_chart(chart)

    def _use_suggestion(self) -> None:
        if (evidence := self._evidence()) is not None:
            self.rank_chosen.emit(evidence.rank)

    def _click(self, panel: Panel, x: float) -> None:
        if any(isinstance(mark, Points) and round(x) in mark.x for mark in panel.marks):
            self.rank_chosen.emit(round(x))
