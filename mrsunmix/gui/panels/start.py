"""The first page: open a file, drop one, or try a sample."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton, QWidget

from mrsunmix.gui.dialogs.about import NOT_FOR_DIAGNOSIS, PURPOSE, logo
from mrsunmix.gui.preferences import name_of
from mrsunmix.gui.widgets.controls import (
    STRETCH,
    boxed,
    button,
    column,
    label,
    row,
    scrolling,
    without_mnemonics,
)
from mrsunmix.simulate.samples import SAMPLES, Sample

_FORMATS = "CSV, Excel, HDF5, MATLAB, NIfTI-MRS, LCModel, JCAMP-DX, ENVI, Bruker, images and more"
_RECENT_SHOWN = 4
_WIDTH, _COLUMNS = 1060, 3


class _Card(QPushButton):
    def __init__(self, sample: Sample) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName(f"Open the sample: {sample.title}")
        self.setAccessibleDescription(sample.description)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        title, text = label(sample.title, "strong"), label(sample.description, "muted")
        self.setLayout(column(title, text, STRETCH, spacing=3, margin=12))

    def sizeHint(self) -> QSize:
        return QSize(_WIDTH // _COLUMNS, 3 * self.fontMetrics().lineSpacing() + 32)

    def minimumSizeHint(self) -> QSize:
        return QSize(_WIDTH // (_COLUMNS + 1), self.sizeHint().height())


class StartPage(QWidget):
    browse_requested = Signal()
    folder_requested = Signal()
    open_requested = Signal(object)  # Sequence[Path]

    def __init__(self) -> None:
        super().__init__()
        self.cards = {name: _Card(sample) for name, sample in SAMPLES.items()}
        self.recent_buttons: list[QPushButton] = []
        self._recent_list = column(spacing=0)
        self._recent = boxed(column(label("Recent", "heading"), self._recent_list))
        names = column(label("mrsunmix", "title"), label(PURPOSE, "muted"), spacing=0)
        page = boxed(
            column(
                STRETCH,
                row(logo(64), names, spacing=16),
                self._drop_zone(),
                column(label("Or try a sample", "heading"), self._samples(), spacing=8),
                self._recent,
                label(NOT_FOR_DIAGNOSIS, "muted"),
                STRETCH,
                spacing=18,
                margin=12,
            )
        )
        page.setMaximumWidth(_WIDTH)
        area = scrolling(page)
        area.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.setLayout(column(area))

    def show_recent(self, entries: Sequence[Sequence[Path]]) -> None:
        while (item := self._recent_list.takeAt(0)) and (line := item.widget()):
            line.hide()
            line.deleteLater()
        self.recent_buttons = []
        for paths in entries[:_RECENT_SHOWN]:
            title = without_mnemonics(self._shortened(name_of(paths)))
            link = button(title, partial(self.open_requested.emit, paths), "link", str(paths[0]))
            folder = label(self._shortened(str(paths[0].parent)), "muted", wrap=False)
            self.recent_buttons.append(link)
            self._recent_list.addWidget(boxed(row(link, folder, STRETCH, spacing=12)))
        self._recent.setVisible(bool(entries))

    def _shortened(self, text: str) -> str:
        return self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, _WIDTH * 2 // 5)

    def _drop_zone(self) -> QFrame:
        self.browse = button("Open files…", self.browse_requested.emit, "primary")
        folder = button("Open a folder…", self.folder_requested.emit, "secondary")
        invitation, formats = label("Drop your data here", "heading"), label(_FORMATS, "muted")
        for text in (invitation, formats):
            text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        zone = QFrame()
        zone.setProperty("role", "drop")
        buttons = row(STRETCH, self.browse, folder, STRETCH, spacing=10)
        zone.setLayout(column(invitation, buttons, formats, spacing=12, margin=20))
        return zone

    def _samples(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(10)
        for index, (name, card) in enumerate(self.cards.items()):
            card.clicked.connect(partial(self._open_sample, name))
            grid.addWidget(card, *divmod(index, _COLUMNS))
        return grid

    def _open_sample(self, name: str, *_: object) -> None:
        self.open_requested.emit([SAMPLES[name].path])
