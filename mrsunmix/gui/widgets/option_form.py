"""A form built from typed options, so that a new method or step needs no window code."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.errors import UnmixError
from mrsunmix.gui.widgets.controls import boxed, column, label, row, show_text
from mrsunmix.gui.widgets.fields import Field, field_for
from mrsunmix.model.options import Option


class OptionForm(QWidget):
    """`edited` is emitted when every entry is acceptable; otherwise the form says what is not."""

    edited = Signal()
    typed = Signal()  # a key was pressed in a box, which may not be finished

    def __init__(self, blank: str = "Automatic") -> None:
        super().__init__()
        self._blank = blank
        self.fields: dict[str, Field] = {}
        self.problem = label(role="problem")
        self._shown: dict[str, Any] | None = None
        self._body = QWidget()
        self._layout = column(self._body, self.problem)
        self.setLayout(self._layout)
        self.problem.hide()

    def show_options(self, options: Sequence[Option], values: Mapping[str, Any]) -> None:
        """What the user is typing is left alone unless the options or their values are new."""
        if list(options) != [field.option for field in self.fields.values()]:
            self._rebuild(options)
        wanted = {option.name: option.check(values.get(option.name)) for option in options}
        if wanted != self._shown:
            self._shown = wanted
            for name, value in wanted.items():
                self.fields[name].set_value(value)
            show_text(self.problem, "")
        self.setVisible(bool(options))

    def forget_typing(self) -> None:
        """Let the next `show_options` replace whatever has been typed."""
        self._shown = None

    def values(self) -> dict[str, Any]:
        return {name: field.value() for name, field in self.fields.items()}

    def _rebuild(self, options: Sequence[Option]) -> None:
        for field in self.fields.values():
            field.blockSignals(True)  # losing focus would report an edit to the wrong owner
        self.fields = {option.name: field_for(option, self._blank) for option in options}
        self._shown = None
        body = boxed(column(*(self._labelled(field) for field in self.fields.values())))
        self._layout.replaceWidget(self._body, body)
        self._body.hide()
        self._body.deleteLater()
        self._body = body
        body.show()

    def _labelled(self, field: Field) -> QWidget:
        field.edited.connect(self.check)
        field.typed.connect(self.typed)
        if field.has_own_label:
            return field
        caption = label(field.option.label)
        caption.setToolTip(field.toolTip())
        if field.is_wide:
            return boxed(column(caption, field, spacing=3))
        layout = row(caption, field)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        return boxed(layout)

    def check(self) -> None:
        try:
            self.values()
        except UnmixError as refusal:
            show_text(self.problem, str(refusal))
        else:
            show_text(self.problem, "")
            self.edited.emit()
