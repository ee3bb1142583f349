"""Dataset + Recipe -> Result: the one path that the window, the CLI and Python all take."""

from mrsunmix.pipeline.inspection import Inspection, inspect
from mrsunmix.pipeline.running import expected_seconds, run

__all__ = ["Inspection", "expected_seconds", "inspect", "run"]
