"""Dataset + Recipe -> Result: the one path that the window, the CLI and Python all take."""

from mrsunmix.pipeline.applying import apply
from mrsunmix.pipeline.inspection import Inspection, inspect
from mrsunmix.pipeline.running import default_rank, expected_seconds, run
from mrsunmix.pipeline.starting import initial_spectra

__all__ = [
    "Inspection",
    "apply",
    "default_rank",
    "expected_seconds",
    "initial_spectra",
    "inspect",
    "run",
]
