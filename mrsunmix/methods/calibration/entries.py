"""The registry entries of this family."""

from mrsunmix.methods.base import Method

CALIBRATION_METHODS: tuple[Method, ...] = ()
