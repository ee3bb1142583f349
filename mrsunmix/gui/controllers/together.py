"""Every controller, made in the order in which they need each other."""

from mrsunmix.gui.context import Context
from mrsunmix.gui.controllers.adding import Adding
from mrsunmix.gui.controllers.describing import Describing
from mrsunmix.gui.controllers.exporting import Exporting
from mrsunmix.gui.controllers.keeping import Keeping
from mrsunmix.gui.controllers.opening import Opening
from mrsunmix.gui.controllers.solving import Solving


class Controllers:
    def __init__(self, context: Context) -> None:
        self.keeping, self.solving = Keeping(context), Solving(context)
        self.opening, self.exporting = Opening(context, self.keeping), Exporting(context)
        self.adding, self.describing = Adding(context, self.opening), Describing(context)
