"""A run's warnings, folded to their headlines where they would crowd out the components."""

from collections.abc import Sequence
from dataclasses import replace

from mrsunmix.charts.evidence import further_cautions, headlines
from mrsunmix.gui.views.notice import Notice
from mrsunmix.gui.views.remedies import RemedyButtons
from mrsunmix.gui.widgets.controls import STRETCH, button, row
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution
from mrsunmix.workspace.remedies import for_cautions, for_verdict, in_window_words

_MOST_LETTERS = 240


class CautionCard(Notice):
    def __init__(self, narrow: bool = False) -> None:
        super().__init__("Warnings about this result")
        self._cautions: Sequence[Caution] = ()
        self._unfolded = False
        self.more = button("", self._toggle, "link")
        self.remedies = RemedyButtons(stacked=narrow)
        self._column.addLayout(row(self.more, STRETCH))
        self._column.addWidget(self.remedies)

    def show_result(self, result: Result | None) -> None:
        """What its verdict has not said or offered already."""
        if result is None:
            self.show_cautions(())
            return
        cautions, method = further_cautions(result), result.recipe.method
        self.show_cautions([replace(c, text=in_window_words(c.text, method)) for c in cautions])
        offered = for_verdict(result)
        self.remedies.offer([r for r in for_cautions(result, cautions) if r not in offered])

    def show_cautions(self, cautions: Sequence[Caution]) -> None:
        if cautions != self._cautions:
            self._cautions, self._unfolded = cautions, False
        texts = [caution.text for caution in cautions]
        is_long = len(texts) > 1 and sum(map(len, texts)) > _MOST_LETTERS
        self.say(headlines(cautions) if is_long and not self._unfolded else texts)
        self.more.setText("Show less" if self._unfolded else "Why, and what to do")
        self.more.setVisible(is_long)

    def _toggle(self) -> None:
        self._unfolded = not self._unfolded
        self.show_cautions(self._cautions)
