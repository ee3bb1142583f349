"""A run's warnings, folded to their headlines where they would crowd out the components."""

from collections.abc import Sequence

from mrsunmix.charts.evidence import headlines
from mrsunmix.gui.views.notice import Notice
from mrsunmix.gui.widgets.controls import STRETCH, button, row
from mrsunmix.model.trust import Caution

_MOST_LETTERS = 240


class CautionCard(Notice):
    def __init__(self) -> None:
        super().__init__("Warnings about this result")
        self._cautions: Sequence[Caution] = ()
        self._unfolded = False
        self.more = button("", self._toggle, "link")
        self._column.addLayout(row(self.more, STRETCH))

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
