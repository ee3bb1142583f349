"""Charts on screen."""

import PySide6.QtWidgets  # noqa: F401  (pyqtgraph takes whichever Qt binding is already loaded)
