"""Frozen data that the layers pass to each other. No I/O and no numerics."""
