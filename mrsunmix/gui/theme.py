"""Light and dark colours. The plots take theirs from the same palette."""

from dataclasses import asdict, dataclass
from string import Template
from typing import cast

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from mrsunmix.assets import RESOURCES

THEMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


@dataclass(frozen=True)
class Colours:
    window: str
    base: str
    button: str
    hover: str
    line: str
    text: str
    muted: str
    disabled: str
    accent: str
    accent_hover: str
    on_accent: str
    tint: str
    problem: str
    problem_tint: str


LIGHT = Colours(
    window="#F3F5F8", base="#FFFFFF", button="#FFFFFF", hover="#E9EEF5", line="#D3D9E2",
    text="#1C2430", muted="#566172", disabled="#9AA3B0", accent="#0B66B1",
    accent_hover="#09558F", on_accent="#FFFFFF", tint="#E0EEFB", problem="#A8321C",
    problem_tint="#FDEBE4",
)  # fmt: skip
DARK = Colours(
    window="#24282F", base="#191C21", button="#313740", hover="#3A414C", line="#414854",
    text="#E5E8ED", muted="#A3ACB9", disabled="#6B7380", accent="#66B3F2",
    accent_hover="#8CC6F6", on_accent="#0E1B27", tint="#1F3850", problem="#FFA48F",
    problem_tint="#4A2A25",
)  # fmt: skip


class Theme(QObject):
    """Keeps the application in step with the user's choice and with the system."""

    def __init__(self, parent: QObject, choice: str) -> None:
        super().__init__(parent)
        app = self._app = cast(QApplication, QApplication.instance())
        # Some Linux desktops name no scheme, and only their palette tells.
        self._started_dark = app.palette().window().color().lightness() < 128
        self._choice = choice
        app.setStyle("Fusion")
        app.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, choice: str) -> None:
        self._choice = choice
        self._apply()

    def _is_dark(self) -> bool:
        if self._choice in ("light", "dark"):
            return self._choice == "dark"
        scheme = self._app.styleHints().colorScheme()
        return self._started_dark if scheme == Qt.ColorScheme.Unknown else scheme.name == "Dark"

    def _apply(self) -> None:
        colours = DARK if self._is_dark() else LIGHT
        size = self._app.font().pointSizeF()
        sheet = Template((RESOURCES / "window.qss").read_text(encoding="utf-8"))
        sizes = {"large": f"{size * 1.15:.1f}pt", "huge": f"{size * 2.4:.1f}pt"}
        self._app.setStyleSheet("")  # styled widgets would otherwise keep the old palette
        self._app.setPalette(_palette(colours))
        self._app.setStyleSheet(
            sheet.substitute(asdict(colours), resources=RESOURCES.as_posix(), **sizes)
        )


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.button), QColor(colours.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (colours.text, texts),
        (colours.base, (role.Base, role.ToolTipBase)),
        (colours.window, (role.AlternateBase,)),
        (colours.line, (role.Mid,)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.accent, (role.Highlight, role.Accent, role.Link, role.LinkVisited)),
        (colours.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.disabled))
    return palette
