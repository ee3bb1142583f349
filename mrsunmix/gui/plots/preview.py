"""A look at data before any unmixing, for dialogs."""

from mrsunmix.charts.mixtures import mixtures_chart
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.model.dataset import Dataset


class PreviewPlot(ChartView):
    def __init__(self) -> None:
        super().__init__("Preview of the data", "There is nothing to preview yet.")
        self.setMinimumSize(320, 180)

    def show_data(self, data: Dataset | None) -> None:
        self.show_chart(None if data is None else mixtures_chart(data))
