"""What is open, and what is known of it."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from mrsunmix.gui.widgets.controls import STRETCH, button, column, label, row, tooltip
from mrsunmix.gui.widgets.fold import Fold
from mrsunmix.io.describe import describe
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.state import Workspace
from mrsunmix.workspace.steps import takes_references

_NAMES_SHOWN = 4


class DataPanel(QWidget):
    rereading_requested = Signal()
    description_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._shown: Dataset | None = None
        self.name, self.size_line = label(role="strong"), label(role="muted")
        self.references = label(role="muted")
        self.details = label(role="muted")
        self.details.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.read_again = button(
            "Read another way…",
            self.rereading_requested.emit,
            "link",
            "Choose what each column is, or swap rows and columns.",
        )
        self._fold = Fold("How it was read", column(self.details, self.read_again))
        self.add = QPushButton("Add  ▾")
        self.add.setProperty("role", "link")
        self.add.setCursor(Qt.CursorShape.PointingHandCursor)
        self.add.setToolTip("References, a table of samples, a library, and more")
        tip = "Say what the axis is, its units and range, and the kind of signal."
        self.describe = button("Axis and units…", self.description_requested.emit, "link", tip)
        title = label("Data", "heading", wrap=False)
        heading = row(title, STRETCH, self.describe, self.add, spacing=10)
        self.setLayout(
            column(heading, self.name, self.size_line, self.references, self._fold, spacing=3)
        )
        workspace.observe(self._refresh)

    def _refresh(self) -> None:
        data = self._workspace.project.data if self._workspace.is_open else None
        is_new, self._shown = data is not self._shown, data
        if data is not None:
            self.references.setText(_known_in_words(data, self._workspace.project.recipe.steps))
        if data is None or not is_new:
            return
        self.name.setText(data.name or "Untitled")
        self.name.setToolTip(tooltip("\n".join(self._workspace.project.sources[:10])))
        self.size_line.setText(size_in_words(data))
        self.describe.setVisible(data.image_shape is None)
        self.read_again.setVisible(bool(self._workspace.project.sources))
        self.details.setText(describe(data))
        self._fold.summary.setText(counted(len(data.notes), "note") if data.notes else "")
        self._fold.summary.setToolTip(tooltip("\n".join(data.notes)))


def size_in_words(data: Dataset) -> str:
    count, points = data.mixtures.shape
    if data.image_shape is not None:
        rows, columns = data.image_shape
        return f"{counted(count, 'image')}, {columns} wide and {rows} high"
    size = f"{counted(count, 'mixture')} of {counted(points, 'point')}"
    if data.grid is not None and count > 1:
        return f"{size}, on a {' × '.join(map(str, data.grid.shape))} map"
    return size


def _known_in_words(data: Dataset, steps: Sequence[Step] | None) -> str:
    lines = ["With references taken from the data"] * takes_references(steps)
    if (known := data.references) is not None:
        kind = "Known amounts" if known.spectra is None else "References"
        lines.append(f"{kind}: {_some_of(known.names)}")
    others = [
        *["times"] * (data.times is not None),
        *data.variables,
        *[counted(len(data.run_rows), "run")] * bool(data.runs),
        *["a water reference"] * (data.water is not None),
        *([f"a library of {len(data.library.names):,}"] if data.library else []),
    ]
    if others:
        lines.append(f"With {_some_of(others)}")
    return "\n".join(lines) or "No references (they are optional)"


def _some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return f"{', '.join(names[:_NAMES_SHOWN])}{more}"
