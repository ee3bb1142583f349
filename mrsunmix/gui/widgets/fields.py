"""One editor for each kind of option."""

import re
from contextlib import suppress
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QLineEdit, QSizePolicy, QWidget

from mrsunmix.errors import UnmixError
from mrsunmix.gui.widgets.controls import STRETCH, ComboBox, label, row, tooltip
from mrsunmix.model.options import Option

_EXAMPLE = re.compile(r"Such as .*?(?=\. |, or |, for |\.$)")


class Field(QWidget):
    """`edited` follows the user's changes only. `value` refuses what the option does not accept."""

    edited = Signal()
    typed = Signal()
    has_own_label = False
    is_wide = False

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.option = option
        self.setToolTip(tooltip(option.help))

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def _adopt(self, control: QWidget, *others: QWidget | None) -> None:
        control.setAccessibleName(self.option.label)
        control.setAccessibleDescription(self.option.help)
        self.setFocusProxy(control)
        self.setLayout(row(control, *others))


class TextField(Field):
    def __init__(self, option: Option, blank: str) -> None:
        super().__init__(option)
        self._blank = blank
        self._given: tuple[str | None, Any] = None, None
        self.is_wide = option.kind in ("rows", "ints") or _has_long_example(option)
        self.line = QLineEdit()
        self.line.setPlaceholderText(self._placeholder())
        self.line.editingFinished.connect(self.edited)
        self.line.textEdited.connect(self.typed)
        self._adopt(self.line)

    def value(self) -> Any:
        text = self.line.text()
        if text == self._given[0]:
            return self._given[1]  # the text may show fewer digits than the value has
        if not text.strip() and self.option.kind not in ("rows", "ints"):
            return self.option.default
        try:
            return self.option.parse(text)
        except UnmixError:
            raise UnmixError(
                f"“{self.option.label}” cannot be {text.strip()[:40]}. Give {self.option.accepts}."
            ) from None

    def set_value(self, value: Any) -> None:
        with suppress(UnmixError):
            if self.line.hasFocus() and self.line.text() and self.value() == value:
                return  # tidying the text would move the cursor under the user's hands
        self._given = "" if value is None else self.option.format(value), value
        self.line.setText(self._given[0])
        self.line.setCursorPosition(0)

    def _placeholder(self) -> str:
        if self.option.kind == "rows":
            return f"{':'.join(self.option.columns)}, …"
        if self.option.kind == "ints":
            return "None (or numbers, as in 1, 4, 7-9)"
        if self.option.kind in ("text", "amounts") and not self.option.default:
            example = _EXAMPLE.match(self.option.help)
            return example[0] if example else "name=value, …" * (self.option.kind == "amounts")
        default = self.option.default
        return self._blank if default is None else self.option.format(default)


def _has_long_example(option: Option) -> bool:
    """What needs a long example, such as a reaction scheme, needs the whole width too."""
    example = _EXAMPLE.match(option.help)
    return option.kind in ("text", "amounts") and example is not None and len(example[0]) > 16


class SwitchField(Field):
    has_own_label = True

    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.box = QCheckBox()
        self.box.clicked.connect(self.edited)
        # A tick box cannot wrap its own text, and some labels are wider than the panel.
        caption = _Caption(option.label, self.box)
        self._adopt(self.box, caption)

    def value(self) -> bool:
        return self.box.isChecked()

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))


class _Caption(QWidget):
    def __init__(self, text: str, box: QCheckBox) -> None:
        super().__init__()
        self._box = box
        self.setLayout(row(label(text)))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._box.click()


class ChoiceField(Field):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        if option.kind == "bool":
            entries: list[tuple[Any, str]] = [(True, "Yes"), (False, "No")]
        else:
            titles = option.choice_labels or tuple(map(str, option.choices))
            entries = list(zip(option.choices, titles, strict=True))
        if option.default is None:
            entries.insert(0, (None, "Automatic"))
        self._values = [value for value, _ in entries]
        self.is_wide = max(len(title) for _, title in entries) > 14
        self.combo = ComboBox(option.label)
        self.combo.addItems([title for _, title in entries])
        self.combo.activated.connect(self.edited)
        self._adopt(self.combo)

    def value(self) -> Any:
        return self._values[self.combo.currentIndex()]

    def set_value(self, value: Any) -> None:
        self.combo.setCurrentIndex(self._values.index(value))


class SubsetField(Field):
    def __init__(self, option: Option) -> None:
        super().__init__(option)
        self.boxes = {choice: QCheckBox(str(choice)) for choice in option.choices}
        for choice, box in self.boxes.items():
            box.setAccessibleName(f"{option.label}: {choice}")
            box.clicked.connect(self.edited)
        self.setLayout(row(*self.boxes.values(), STRETCH, spacing=14))

    def value(self) -> tuple[int, ...] | None:
        ticked = tuple(choice for choice, box in self.boxes.items() if box.isChecked())
        if not ticked and self.option.default is not None:
            raise UnmixError(f"Nothing is ticked under “{self.option.label}”. Tick at least one.")
        return ticked or None

    def set_value(self, value: Any) -> None:
        for choice, box in self.boxes.items():
            box.setChecked(choice in (value or ()))


def field_for(option: Option, blank: str) -> Field:
    """`blank` stands in an empty box whose option has no default."""
    if option.kind == "bool" and option.default is not None:
        return SwitchField(option)
    if option.kind in ("bool", "choice"):
        return ChoiceField(option)
    if option.kind == "ints" and option.choices:
        return SubsetField(option)
    return TextField(option, blank)
