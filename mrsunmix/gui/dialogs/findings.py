"""A figure and a table in a window of their own, to keep open beside the result."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from mrsunmix.charts.chart import Chart
from mrsunmix.gui.views.findings import FindingsView
from mrsunmix.gui.widgets.controls import STRETCH, button, column, row
from mrsunmix.model.table import Table


class FindingsDialog(QDialog):
    def __init__(self, parent: QWidget, table: Table, chart: Chart) -> None:
        super().__init__(parent)
        self.setWindowTitle(table.title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.findings = FindingsView()
        save = button("Save plot…", self.findings.plot.save_plot, "link")
        foot = row(save, STRETCH, button("Close", self.close), margin=10)
        self.setLayout(column(self.findings, foot, spacing=0))
        self.resize(940, 640)
        self.findings.show_findings([chart], [table], is_same=False)
