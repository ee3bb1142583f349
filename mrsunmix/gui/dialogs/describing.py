"""Asking what the axis and the signal are."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.charts.words import signal_axis, spectral_axis
from mrsunmix.errors import UnmixError
from mrsunmix.gui.dialogs.frame import ActionDialog
from mrsunmix.gui.widgets.controls import label, show_text
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.general.describing import DESCRIBE, PROTON
from mrsunmix.preprocess.prepare import prepare


class DescribeDialog(ActionDialog):
    answered = Signal(object)  # the options of the step `describe`

    def __init__(self, parent: QWidget, data: Dataset, stated: Mapping[str, Any]) -> None:
        super().__init__(parent, DESCRIBE.label, "Apply")
        self._data = data
        as_read = (
            f"As read: {signal_axis(data).label} against {spectral_axis(data).label}, from "
            f"{data.axis[0]:.6g} at the first point to {data.axis[-1]:.6g} at the last. "
            "Fill in only what should change."
        )
        asked = [each for each in DESCRIBE.options if each.name != PROTON or not data.acquisition]
        self.form = OptionForm(blank="As read")
        self.form.show_options(asked, stated)
        self.fill(label(as_read, "muted"), self.form, growing=self.form)
        self.setMinimumWidth(480)

    def accept(self) -> None:
        try:
            stated = self.form.values()
            prepare(self._data, [Step(DESCRIBE.name, stated)])
        except UnmixError as refusal:
            show_text(self.form.problem, str(refusal))
            return
        super().accept()
        self.answered.emit(stated)
