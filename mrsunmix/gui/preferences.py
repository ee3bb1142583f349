"""What is kept between one start and the next, all in one folder."""

import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

HOME_VARIABLE = "MRSUNMIX_HOME"
_MOST_RECENT = 8


class Preferences:
    def __init__(self) -> None:
        usual = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
        self.home = Path(os.environ.get(HOME_VARIABLE) or Path(usual) / "mrsunmix")
        self.recovery_folder = self.home / "recovery"
        self.log_file = self.home / "errors.log"
        self._settings = QSettings(str(self.home / "settings.ini"), QSettings.Format.IniFormat)

    @property
    def recent(self) -> list[tuple[Path, ...]]:
        """Newest first. Files that were opened together stay together."""
        entries = str(self._settings.value("recent", "")).split("\n\n")
        return [tuple(map(Path, entry.split("\n"))) for entry in entries if entry]

    @recent.setter
    def recent(self, entries: Sequence[Sequence[Path]]) -> None:
        text = "\n\n".join("\n".join(map(str, paths)) for paths in entries[:_MOST_RECENT])
        self._settings.setValue("recent", text)

    def remember(self, paths: Sequence[Path]) -> None:
        entry = tuple(path.absolute() for path in paths)
        self.recent = [entry, *(other for other in self.recent if other != entry)]

    @property
    def folder(self) -> Path:
        """Where the last file was chosen."""
        return Path(str(self._settings.value("folder", str(Path.home()))))

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._settings.setValue("folder", str(folder))

    @property
    def theme(self) -> str:
        return str(self._settings.value("theme", "system"))

    @theme.setter
    def theme(self, choice: str) -> None:
        self._settings.setValue("theme", choice)

    @property
    def geometry(self) -> QByteArray:
        saved = self._settings.value("geometry")
        return saved if isinstance(saved, QByteArray) else QByteArray()

    @geometry.setter
    def geometry(self, geometry: QByteArray) -> None:
        self._settings.setValue("geometry", geometry)
        self._settings.sync()


def name_of(paths: Sequence[Path]) -> str:
    return paths[0].name + (f" and {len(paths) - 1} more" if len(paths) > 1 else "")
