"""The registry entries of this family."""

from mrsunmix.methods.base import Method

HARD_MODEL_METHODS: tuple[Method, ...] = ()
