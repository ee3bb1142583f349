"""The registry entries of this family."""

from mrsunmix.methods.base import Method

MRS_METHODS: tuple[Method, ...] = ()
