"""Asking what a scan's header does not say, so that a basis can be simulated."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.errors import Question, UnmixError
from mrsunmix.gui.dialogs.frame import ActionDialog
from mrsunmix.gui.widgets.controls import label, show_text
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.methods.mrs_fit.settings import OPTIONS

_WHY = (
    "The metabolites' spectra depend on how the scan was made, and the file does not say. "
    "If you have a basis for this protocol, cancel and add it as references instead."
)


class HeaderDialog(ActionDialog):
    """Nothing is filled in beforehand: a wrong echo time would give wrong numbers unnoticed."""

    answered = Signal(object)  # the method's options, by name

    def __init__(self, parent: QWidget, questions: Sequence[Question]) -> None:
        super().__init__(parent, "About this scan", "Fit")
        known = {option.name: option for option in OPTIONS}
        self.form = OptionForm(blank="From the protocol")
        self.form.show_options([replace(known[q.option], label=q.text) for q in questions], {})
        self.fill(label(_WHY, "muted"), self.form, growing=self.form)
        self.setMinimumWidth(480)

    def accept(self) -> None:
        try:
            answers = self.form.values()
            if None in answers.values():
                raise UnmixError("Answer each question, or cancel.")
        except UnmixError as refusal:
            show_text(self.form.problem, str(refusal))
            return
        super().accept()
        self.answered.emit(answers)
