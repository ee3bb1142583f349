"""The manual, shown from its Markdown files."""

import re
from itertools import product
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QDesktopServices,
    QImage,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextTable,
)
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from mrsunmix.assets import DOCS
from mrsunmix.gui.widgets.controls import STRETCH, button, column, row

_TEXT_MARGIN = 24


class _Pages(QTextBrowser):
    """Qt's Markdown, with what it lacks: links to headings, pictures that fit, room to breathe."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Manual")
        self.setOpenLinks(False)
        self.anchorClicked.connect(self.follow)
        self.sourceChanged.connect(self._dress)

    def follow(self, link: QUrl) -> None:
        target = self.source().resolved(link)
        if target.scheme() in ("http", "https", "mailto"):
            QDesktopServices.openUrl(target)
        elif target.isLocalFile() and Path(target.toLocalFile()).is_file():
            if target.path().endswith(".md"):
                self.setSource(target, QTextDocument.ResourceType.MarkdownResource)
            else:
                QDesktopServices.openUrl(target)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(self.source().resolved(QUrl(name)).toLocalFile())
        room = self.viewport().width() - 3 * _TEXT_MARGIN
        if image.width() > room > 0:
            ratio = self.devicePixelRatio()
            image = image.scaledToWidth(
                int(room * ratio), Qt.TransformationMode.SmoothTransformation
            )
            image.setDevicePixelRatio(ratio)
        return image

    def _dress(self, source: QUrl) -> None:
        document = self.document()
        document.setDocumentMargin(_TEXT_MARGIN)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                self._dress_table(frame)
        wanted, block = None, document.begin()
        while block.isValid():
            _dress_block(block)
            if block.blockFormat().headingLevel() and _slug(block.text()) == source.fragment():
                wanted = block
            block = block.next()
        if wanted is not None:
            top = document.documentLayout().blockBoundingRect(wanted).top()
            self.verticalScrollBar().setValue(int(top))

    def _dress_table(self, table: QTextTable) -> None:
        style = table.format()
        style.setCellPadding(5)
        style.setBorderCollapse(True)
        style.setBorder(0)
        style.setTopMargin(6)
        style.setBottomMargin(10)
        table.setFormat(style)
        for place in product(range(table.rows()), range(table.columns())):
            cell = table.cellAt(*place)
            ruled = cell.format().toTableCellFormat()
            ruled.setBottomBorder(1)
            ruled.setBottomBorderBrush(self.palette().mid())
            ruled.setBottomBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
            cell.setFormat(ruled)


def _dress_block(block: QTextBlock) -> None:
    style = block.blockFormat()
    if style.headingLevel():
        style.setTopMargin(18)
        style.setBottomMargin(6)
    if style.hasProperty(QTextFormat.Property.BlockCodeFence):
        style.setNonBreakableLines(False)
        style.setLeftMargin(16)
    QTextCursor(block).setBlockFormat(style)


def _slug(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class ManualDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("mrsunmix manual")
        self.pages = _Pages()
        back, forward = button("Back", self.pages.backward), button("Forward", self.pages.forward)
        for control, available in (
            (back, self.pages.backwardAvailable),
            (forward, self.pages.forwardAvailable),
        ):
            control.setEnabled(False)
            available.connect(control.setEnabled)
        contents = button("Contents", self.show_page)
        bar = row(back, forward, contents, STRETCH, button("Close", self.close))
        self.setLayout(column(bar, self.pages, spacing=8, margin=10))
        self.resize(900, 640)

    def show_page(self, name: str = "index.md") -> None:
        self.show()
        self.raise_()
        self.pages.follow(QUrl.fromLocalFile(str(DOCS / name)))
        self.pages.setFocus()
