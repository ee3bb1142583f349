"""The figures and tables that belong to one kind of fitted model."""

from mrsunmix.charts.fitted import calibration, hard_models, mrs
from mrsunmix.charts.fitted.dispatch import model_charts, model_maps, model_tables

__all__ = ["calibration", "hard_models", "model_charts", "model_maps", "model_tables", "mrs"]
